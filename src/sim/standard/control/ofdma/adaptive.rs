//! A scheduler that a vendor might ship: it mixes sizes, and uses OFDMA only where that saves airtime. Its rules are assumed.
//!
//! The *worth* of a turn is the time that its packets would take if each station were served alone. It tries splits of the
//! channel among more and fewer stations, and takes the one whose worth is greatest for the time that it costs.
//!
//! Polls, and triggers that only MU EDCA makes necessary, cost more than they are worth. On a busy medium it pays for those
//! from an allowance. When that is spent, polls wait, and stations with packets are released to contend.

use std::time::Duration;

use super::split::Split;
use super::{Allocation, Candidate, OfdmaScheduler, OfdmaTurn, Outlook};
use crate::radio::RuSize;

/// A turn must be worth this many times its cost, since both are estimates.
const LEAST_GAIN: f32 = 1.02;
/// The allowance grows by this share of the time, and by what triggers save, up to so much.
const ALLOWANCE: f32 = 0.025;
const MOST_SAVED_US: f32 = 1_000.0;
/// If the medium was idle for this long, nobody else wanted it.
const UNWANTED_AFTER: Duration = Duration::from_micros(500);
/// Without RTS and CTS, each doubling of the saturated contenders adds at least this share of time in collisions.
const COLLISIONS_PER_DOUBLING: f32 = 0.05;
const SYMBOL_US: f32 = 14.4;

#[derive(Clone, Copy, Default)]
struct Appraisal {
    worth_us: f32,
    cost_us: f32,
    payload_us: f32,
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
    /// Whether triggers spare the stations their collisions, as they do under MU EDCA without RTS and CTS.
    spares_collisions: bool,
    saved_us: f32,
    /// These three are as of the latest outlook.
    now: Duration,
    is_medium_wanted: bool,
    polls_by_trigger: bool,
    split: Split,
    /// Room for the candidates that may be served.
    eligible: Vec<usize>,
}

impl AdaptiveUnits {
    pub fn new(spares_collisions: bool) -> Self {
        Self {
            spares_collisions,
            saved_us: 0.0,
            now: Duration::ZERO,
            is_medium_wanted: false,
            polls_by_trigger: false,
            split: Split::default(),
            eligible: Vec::new(),
        }
    }

    fn may_spend(&self) -> bool {
        !self.is_medium_wanted || self.saved_us >= 0.0
    }

    fn book(&mut self, Appraisal { worth_us, cost_us, .. }: Appraisal) {
        if self.is_medium_wanted {
            self.saved_us += worth_us - cost_us;
        }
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
        self.book(Appraisal { cost_us: overhead_us(allocation) + answers.fold(0.0, f32::max), ..Appraisal::default() });
    }

    /// Gives out the best split, among so many stations at least.
    fn share(&mut self, allocation: &mut Allocation, least_stations: usize) -> Appraisal {
        self.list(allocation, |own| own.is_due && own.has_packets());
        let (mut best, mut stations) = ((0, Appraisal::default()), self.eligible.len());
        if stations < least_stations {
            return best.1;
        }
        let is_uplink = allocation.turn() == OfdmaTurn::Uplink;
        let saturated = allocation.candidates().iter().filter(|own| own.has_packets() && own.alone.is_full).count();
        let crowding = if is_uplink && self.spares_collisions { (saturated.max(1) as f32).log2() } else { 0.0 };
        self.split.begin(allocation);
        while stations >= least_stations {
            self.split.give_out(allocation, &self.eligible[..stations]);
            let own = appraise(allocation, 1.0 + COLLISIONS_PER_DOUBLING * crowding);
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
        let (mut worth_us, mut payload_us) = (0.0, least_us);
        for (own, _, size) in allocation.placed() {
            let (alone, each) = (&own.alone, own.bytes.unwrap_or(0) as f32 / own.mpdus as f32);
            let room = longest_us * own.bytes_per_us[size as usize] - allocation.costs.tail_bytes as f32;
            let sent = ((room / each + 0.01) as u32).min(own.mpdus);
            // What is left of a short queue needs an exchange after all.
            let is_overhead_saved = alone.is_full || sent == own.mpdus;
            let saved_us = alone.payload_us + if is_overhead_saved { alone.overhead_us } else { 0.0 };
            let crowded = if alone.is_full { collisions } else { 1.0 };
            worth_us += saved_us * sent as f32 / alone.mpdus as f32 * alone.shared_delivery * crowded;
            payload_us = payload_us.max(time_us(allocation, own, size, (sent as f32 * each) as u32));
        }
        Appraisal { worth_us, cost_us: overhead_us + payload_us, payload_us }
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
        let elapsed_us = 1e6 * (outlook.now - std::mem::replace(&mut self.now, outlook.now)).as_secs_f32();
        self.saved_us = (self.saved_us + ALLOWANCE * elapsed_us).min(MOST_SAVED_US);
        self.is_medium_wanted = outlook.idle_for < UNWANTED_AFTER || outlook.has_downlink;
        let should_poll = outlook.has_stale && !outlook.has_polled && self.may_spend();
        self.polls_by_trigger = should_poll && !outlook.has_buffer_reports;
        match turn {
            OfdmaTurn::Poll => should_poll && outlook.has_buffer_reports,
            _ => self.polls_by_trigger || outlook.is_uplink_due,
        }
    }

    fn allocate(&mut self, allocation: &mut Allocation) {
        let turn = allocation.turn();
        let has_stale = allocation.candidates().iter().any(|own| own.is_stale);
        if turn == OfdmaTurn::Downlink {
            // The first candidate's turn has come, so it is not left out.
            let first = allocation.candidates()[0].station;
            if !self.share(allocation, 2).pays() || allocation.placed().all(|(own, ..)| own.station != first) {
                allocation.clear();
            }
        } else if has_stale && (turn == OfdmaTurn::Poll || self.polls_by_trigger) {
            self.poll(allocation);
        } else if turn == OfdmaTurn::Uplink {
            let best = self.share(allocation, 1);
            if best.pays() || (self.may_spend() && allocation.placed().any(|(own, ..)| own.is_held)) {
                self.book(best);
            } else {
                allocation.clear();
            }
        }
    }
}
