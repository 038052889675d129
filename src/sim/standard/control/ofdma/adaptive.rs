//! A scheduler that a vendor might ship: it mixes sizes, and uses OFDMA only where that saves airtime. Its rules are assumed.
//!
//! The *worth* of a turn is the time that its packets would take if each station were served alone. It tries splits of the
//! channel among more and fewer stations, and takes the one whose worth is greatest for the time that it costs.
//!
//! Polls, and triggers that only MU EDCA makes necessary, cost more than they are worth. On a busy medium it pays for
//! those from an allowance. When that is spent, it releases the stations to contend.

use std::time::Duration;

use super::split::Split;
use super::{Allocation, Candidate, OfdmaScheduler, OfdmaTurn, Outlook};
use crate::radio::RuSize;

/// A turn must be worth this many times its cost, since both are estimates.
const LEAST_GAIN: f32 = 1.02;
/// A turn counts as this much longer if it keeps saturated EMLSR stations from a link that may be faster.
const COST_OF_BINDING: f32 = 1.25;
/// The allowance grows by this share of the time, and by what triggers save, up to so much.
const ALLOWANCE: f32 = 0.025;
const MOST_SAVED_US: f32 = 20_000.0;
/// If the medium was idle for this long, nobody else wanted it.
const UNWANTED_AFTER: Duration = Duration::from_micros(500);
/// Without RTS and CTS, each doubling of the saturated contenders adds at least this share of time in collisions.
const COLLISIONS_PER_DOUBLING: f32 = 0.05;
/// Without them, a poll that the AP contends for just for its own sake may collide with long data. This is its mean cost.
const POLL_COLLISION_US: f32 = 1_000.0;
/// Saturated stations are unlike if one delivers this many times what another does. Before it triggers such stations, the
/// AP watches so many frames for each, to learn what contention delivers.
const UNLIKE: f32 = 1.2;
const FRAMES_TO_WATCH: u32 = 8;
const SYMBOL_US: f32 = 14.4;

#[derive(Clone, Copy, Default)]
struct Appraisal {
    worth_us: f32,
    cost_us: f32,
    payload_us: f32,
    bytes: f32,
}

impl Appraisal {
    fn is_better_than(self, other: Self) -> bool {
        self.worth_us * other.cost_us.max(1.0) > other.worth_us * self.cost_us
    }

    fn pays(self) -> bool {
        self.worth_us > LEAST_GAIN * self.cost_us
    }
}

#[derive(Clone)]
pub(crate) struct AdaptiveUnits {
    has_rts: bool,
    has_mu_edca: bool,
    saved_us: f32,
    /// That of the latest call of `wants`.
    outlook: Option<Outlook>,
    split: Split,
    /// Room for the candidates that may be served.
    eligible: Vec<usize>,
}

impl AdaptiveUnits {
    pub fn new(has_rts: bool, has_mu_edca: bool) -> Self {
        Self { has_rts, has_mu_edca, saved_us: 0.0, outlook: None, split: Split::default(), eligible: Vec::new() }
    }

    fn is_medium_wanted(&self) -> bool {
        self.outlook.is_none_or(|outlook| outlook.idle_for < UNWANTED_AFTER || outlook.has_downlink)
    }

    fn may_spend(&self) -> bool {
        !self.is_medium_wanted() || self.saved_us >= 0.0
    }

    fn book(&mut self, worth_us: f32, cost_us: f32) {
        if self.is_medium_wanted() {
            self.saved_us += worth_us - cost_us;
        }
    }

    /// On a busy medium only a station that is held needs a poll. The others contend, and report with their data.
    fn should_poll(&self) -> bool {
        let has_reason =
            |outlook: Outlook| if self.is_medium_wanted() { outlook.has_stale_held } else { outlook.has_stale };
        self.outlook.is_some_and(|outlook| has_reason(outlook) && !outlook.has_polled) && self.may_spend()
    }

    fn list(&mut self, allocation: &Allocation, test: impl Fn(&Candidate) -> bool) {
        let fits = |index| RuSize::PLAIN.iter().any(|&size| allocation.fits(index, size));
        let all = allocation.candidates().iter().enumerate().filter(|&(index, own)| test(own) && fits(index));
        self.eligible.clear();
        self.eligible.extend(all.map(|(index, _)| index).take(allocation.most_stations()));
    }

    /// Asks the stale stations, for as short an answer as may be.
    fn poll(&mut self, allocation: &mut Allocation) {
        self.list(allocation, |own| own.is_stale);
        self.split.begin(allocation);
        self.split.give_out(allocation, &self.eligible);
        allocation.limit_payload(Duration::ZERO);
        let answers = allocation.placed().map(|(own, _, size)| time_us(allocation, own, size, own.least_bytes));
        let may_collide = !self.has_rts && self.outlook.is_some_and(|outlook| !outlook.has_downlink);
        let risk_us =
            if may_collide && allocation.candidates().iter().any(|own| !own.is_held) { POLL_COLLISION_US } else { 0.0 };
        self.book(0.0, overhead_us(allocation) + answers.fold(0.0, f32::max) + risk_us);
    }

    /// The first candidate's turn has come, so it is not left out. Where others wait with full queues, they may not slow it.
    fn take_downlink(&mut self, allocation: &mut Allocation) {
        let (best, first) = (self.share(allocation, 2), &allocation.candidates()[0]);
        let is_slower = are_unlike(allocation) && best.bytes < first.lone_bytes_per_us() * best.cost_us;
        if !best.pays() || is_slower || allocation.placed().all(|(own, ..)| own.station != first.station) {
            allocation.clear();
        }
    }

    fn take_uplink(&mut self, allocation: &mut Allocation) {
        let best = self.share(allocation, 1);
        let (contention, is_mixed) = (allocation.contention, are_unlike(allocation));
        let has_watched = contention.frames >= FRAMES_TO_WATCH * saturated(allocation).count() as u32;
        // Contention favours the near stations, and a trigger must keep up with that.
        let worth_us = match is_mixed {
            true => best.bytes / contention.bytes_per_us().max(f32::MIN_POSITIVE) * self.crowding(allocation),
            false => best.worth_us,
        };
        let is_needed = allocation.placed().any(|(own, ..)| own.is_held);
        let keeps_up = !self.is_medium_wanted() || worth_us > LEAST_GAIN * best.cost_us;
        if (is_needed && self.may_spend()) || (best.pays() && keeps_up && (is_needed || has_watched || !is_mixed)) {
            return self.book(worth_us.min(best.worth_us.max(2.0 * best.cost_us)), best.cost_us);
        }
        allocation.clear();
        if allocation.costs.is_all_the_room {
            release(allocation, Candidate::has_packets);
        }
    }

    /// How many times as long the saturated stations would take with their collisions, which MU EDCA spares them.
    fn crowding(&self, allocation: &Allocation) -> f32 {
        let are_spared = allocation.turn() == OfdmaTurn::Uplink && self.has_mu_edca && !self.has_rts;
        1.0 + if are_spared {
            COLLISIONS_PER_DOUBLING * (saturated(allocation).count().max(1) as f32).log2()
        } else {
            0.0
        }
    }

    /// Gives out the best split, among so many stations at least. TCP's acknowledgments go down singly: they set the pace of
    /// their stations, which collide more if all get theirs at once.
    fn share(&mut self, allocation: &mut Allocation, least_stations: usize) -> Appraisal {
        let is_uplink = allocation.turn() == OfdmaTurn::Uplink;
        self.list(allocation, |own| own.is_due && own.has_packets() && (is_uplink || !own.has_acks));
        let (mut best, mut stations) = ((0, Appraisal::default()), self.eligible.len());
        if stations < least_stations {
            return best.1;
        }
        let crowding = self.crowding(allocation);
        self.split.begin(allocation);
        while stations >= least_stations {
            self.split.give_out(allocation, &self.eligible[..stations]);
            let own = appraise(allocation, crowding);
            best = if own.is_better_than(best.1) { (stations, own) } else { best };
            stations = allocation.placed().len().next_power_of_two() / 2;
        }
        if best.1.pays() || is_uplink {
            self.split.give_out(allocation, &self.eligible[..best.0]);
            allocation.limit_payload(Duration::from_secs_f32(1e-6 * (best.1.payload_us + SYMBOL_US)));
        }
        best.1
    }
}

fn saturated(allocation: &Allocation) -> impl Iterator<Item = &Candidate> {
    allocation.candidates().iter().filter(|own| own.has_packets() && own.alone.is_full)
}

/// Whether the total depends on which of the saturated stations get the air.
fn are_unlike(allocation: &Allocation) -> bool {
    let rates = saturated(allocation).map(Candidate::lone_bytes_per_us);
    let (slowest, fastest) = rates.fold((f32::MAX, 0.0), |(least, most), own| (own.min(least), own.max(most)));
    fastest > UNLIKE * slowest
}

fn release(allocation: &mut Allocation, test: fn(&Candidate) -> bool) {
    for index in 0..allocation.candidates().len() {
        if test(&allocation.candidates()[index]) {
            allocation.release(index);
        }
    }
}

fn time_us(allocation: &Allocation, own: &Candidate, size: RuSize, bytes: u32) -> f32 {
    (bytes + allocation.costs.tail_bytes) as f32 / own.bytes_per_us[size as usize]
}

fn overhead_us(allocation: &Allocation) -> f32 {
    let (costs, narrowest) = (allocation.costs, allocation.placed().map(|(.., size)| size.data_tones()).min());
    let acks_us = (costs.ack_tone_us / narrowest.unwrap_or(1) as f32 / SYMBOL_US).ceil() * SYMBOL_US;
    costs.fixed_us + costs.per_station_us * allocation.placed().len() as f32 + acks_us
}

/// The best length of payload for the units that are given out. It is one with which some station's A-MPDU is just
/// through, or the longest that there is room for.
fn appraise(allocation: &Allocation, collisions: f32) -> Appraisal {
    let (overhead_us, room_us) = (overhead_us(allocation), allocation.costs.room_us);
    let least_us =
        allocation.placed().map(|(own, _, size)| time_us(allocation, own, size, own.least_bytes)).fold(0.0, f32::max);
    let within = |longest_us: f32| {
        let (mut worth_us, mut payload_us, mut bytes) = (0.0, least_us, 0.0);
        for (own, _, size) in allocation.placed() {
            let (alone, each) = (&own.alone, own.bytes.unwrap_or(0) as f32 / own.mpdus as f32);
            let room = longest_us * own.bytes_per_us[size as usize] - allocation.costs.tail_bytes as f32;
            let sent = ((room / each + 0.01) as u32).min(own.mpdus);
            // What is left of a short queue needs an exchange after all.
            let is_overhead_saved = alone.is_full || sent == own.mpdus;
            let saved_us = alone.payload_us + if is_overhead_saved { alone.overhead_us } else { 0.0 };
            let crowded = if alone.is_full { collisions } else { 1.0 };
            worth_us += saved_us * sent as f32 / alone.mpdus as f32 * alone.shared_delivery * crowded;
            bytes += sent as f32 * each * alone.shared_delivery.min(1.0);
            payload_us = payload_us.max(time_us(allocation, own, size, (sent as f32 * each) as u32));
        }
        let binding = if allocation.costs.binds_radios { COST_OF_BINDING } else { 1.0 };
        Appraisal { worth_us, cost_us: binding * (overhead_us + payload_us), payload_us, bytes }
    };
    let (mut best, mut last_us) = (Appraisal::default(), 0.0);
    for (own, _, size) in allocation.placed() {
        let longest_us = time_us(allocation, own, size, own.bytes.unwrap_or(0)).min(room_us).max(least_us);
        if std::mem::replace(&mut last_us, longest_us) != longest_us {
            best = Some(within(longest_us)).filter(|own| own.is_better_than(best)).unwrap_or(best);
        }
    }
    best
}

impl OfdmaScheduler for AdaptiveUnits {
    fn wants(&mut self, turn: OfdmaTurn, outlook: &Outlook) -> bool {
        let elapsed = outlook.now - self.outlook.replace(*outlook).map_or(Duration::ZERO, |last| last.now);
        self.saved_us = (self.saved_us + ALLOWANCE * 1e6 * elapsed.as_secs_f32()).min(MOST_SAVED_US);
        match turn {
            OfdmaTurn::Poll => outlook.has_buffer_reports && self.should_poll(),
            _ => outlook.is_uplink_due || self.should_poll() || (outlook.has_stale_held && !self.may_spend()),
        }
    }

    /// Without `buffer_reports` it polls with a Basic trigger.
    fn allocate(&mut self, allocation: &mut Allocation) {
        let has_stale = allocation.candidates().iter().any(|own| own.is_stale);
        match allocation.turn() {
            OfdmaTurn::Downlink => self.take_downlink(allocation),
            _ if has_stale && self.should_poll() => self.poll(allocation),
            OfdmaTurn::Poll => {}
            OfdmaTurn::Uplink => {
                if !self.may_spend() {
                    release(allocation, |own| own.is_stale);
                }
                if self.outlook.is_some_and(|outlook| outlook.is_uplink_due) {
                    self.take_uplink(allocation);
                }
            }
        }
    }
}
