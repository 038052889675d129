//! The resource units of one turn, while a scheduler gives them out.

use std::time::Duration;

use super::{Candidate, OfdmaTurn};
use crate::radio::{RuSize, Ticks, Width};
use crate::sim::standard::frame::{OccupiedChannel, ResourceUnit};

/// What a turn takes beside its payload, as far as that can be known before its units are.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Costs {
    pub fixed_us: f32,
    pub per_station_us: f32,
    /// The time that the block acks of a downlink turn would take on one tone.
    pub ack_tone_us: f32,
    /// What follows each A-MPDU.
    pub tail_bytes: u32,
    /// The longest that the payload may be.
    pub room_us: f32,
    /// Whether the AP will have no more time later, as it would in a new TXOP or back on its primary.
    pub is_all_the_room: bool,
    /// Whether a candidate with a full queue uses EMLSR, and so could not be served on another link meanwhile.
    pub binds_radios: bool,
}

/// What an AP has lately received from stations that won the medium themselves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Contention {
    pub frames: u32,
    /// These two are sums in which older frames weigh less.
    bytes: f32,
    time_us: f32,
}

impl Contention {
    /// So many bytes have arrived in an exchange of this length, with its backoff.
    #[inline]
    pub fn on_frame(&mut self, bytes: u32, time_us: f32) {
        const AGEING: f32 = 1.0 - 1.0 / 256.0;
        self.frames = self.frames.saturating_add(1);
        (self.bytes, self.time_us) = (AGEING * self.bytes + bytes as f32, AGEING * self.time_us + time_us);
    }

    pub fn bytes_per_us(&self) -> f32 {
        self.bytes / self.time_us.max(1.0)
    }
}

/// The resource units of one turn, for an [`OfdmaScheduler`](crate::OfdmaScheduler) to give out. Nothing that it
/// [accepts](Self::add) is illegal.
#[derive(Clone, Debug)]
pub struct Allocation {
    turn: OfdmaTurn,
    channel: OccupiedChannel,
    most_stations: usize,
    pub(crate) costs: Costs,
    pub(crate) candidates: Vec<Candidate>,
    /// Each with the index of its candidate.
    placed: Vec<(usize, ResourceUnit, RuSize)>,
    /// The slots in use, by subchannel of the channel.
    taken: [u16; 16],
    longest_payload: Ticks,
    /// The indices of the candidates that are to contend again.
    pub(crate) released: Vec<usize>,
    pub(crate) contention: Contention,
}

impl Allocation {
    pub(crate) fn new(most_stations: u32) -> Self {
        Self {
            turn: OfdmaTurn::Downlink,
            channel: OccupiedChannel::single(0),
            most_stations: most_stations as usize,
            costs: Costs::default(),
            candidates: Vec::new(),
            placed: Vec::new(),
            taken: [0; 16],
            longest_payload: Ticks::NEVER,
            released: Vec::new(),
            contention: Contention::default(),
        }
    }

    /// Starts another turn, with no candidates yet.
    #[inline]
    pub(crate) fn begin(&mut self, turn: OfdmaTurn, channel: OccupiedChannel) {
        (self.turn, self.channel) = (turn, channel);
        self.candidates.clear();
        self.released.clear();
        self.clear();
    }

    /// What the units are for.
    pub fn turn(&self) -> OfdmaTurn {
        self.turn
    }

    /// Of the channel, which the WLAN's policy has chosen for the first candidate. It may have holes.
    pub fn width(&self) -> Width {
        self.channel.width
    }

    /// The setting `ofdma_max_stations`.
    pub fn most_stations(&self) -> usize {
        self.most_stations
    }

    /// There is at least one, and each station comes once. Those that would be served first without OFDMA come first.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// How many places the empty channel has for a unit of this size.
    #[inline]
    pub fn places(&self, size: RuSize) -> usize {
        ResourceUnit::places(size, self.channel, self.candidates[0].has_eht) as usize
    }

    /// Whether the candidate at an index can use a unit of this size, and has time for its first MPDU there.
    #[inline]
    pub fn fits(&self, candidate: usize, size: RuSize) -> bool {
        self.candidates.get(candidate).is_some_and(|own| {
            let rate = own.bytes_per_us[size as usize];
            rate > 0.0 && (own.least_bytes + self.costs.tail_bytes) as f32 <= rate * self.costs.room_us
        })
    }

    /// Gives the candidate at an index the lowest free unit of a size that it can use, so give out large ones first.
    /// Says whether there was one. There is none if it does not [fit](Self::fits), has one already, or is one too many.
    #[inline]
    pub fn add(&mut self, candidate: usize, size: RuSize) -> bool {
        let is_welcome = self.placed.len() < self.most_stations && self.placed.iter().all(|own| own.0 != candidate);
        let found = (is_welcome && self.fits(candidate, size)).then(|| self.free_unit(candidate, size, |_| true));
        let Some(unit) = found.flatten() else { return false };
        self.toggle(unit);
        self.placed.push((candidate, unit, size));
        true
    }

    /// Lets the candidate at an index contend again, if MU EDCA holds it. It is assumed that it hears of that at once.
    pub fn release(&mut self, candidate: usize) {
        self.released.extend(self.candidates.get(candidate).filter(|own| own.is_held).map(|_| candidate));
    }

    /// Takes back every unit, and any limit.
    #[inline]
    pub fn clear(&mut self) {
        self.placed.clear();
        (self.taken, self.longest_payload) = ([0; 16], Ticks::NEVER);
    }

    /// The payload otherwise lasts until the longest A-MPDU is through, as far as the PPDU and the TXOP allow. Each station
    /// still has time for one MPDU.
    pub fn limit_payload(&mut self, longest: Duration) {
        self.longest_payload = Ticks::within(longest);
    }

    #[inline]
    pub(crate) fn channel(&self) -> OccupiedChannel {
        self.channel
    }

    #[inline]
    pub(crate) fn longest_payload(&self) -> Ticks {
        self.longest_payload
    }

    #[inline]
    pub(crate) fn placed(&self) -> impl ExactSizeIterator<Item = (&Candidate, ResourceUnit, RuSize)> + Clone {
        self.placed.iter().map(|&(index, unit, size)| (&self.candidates[index], unit, size))
    }

    /// Gives the `nth` that was placed a larger unit around its own, if one is free and faster. Says whether it has.
    pub(super) fn grow(&mut self, nth: usize, size: RuSize) -> bool {
        let (candidate, own, own_size) = self.placed[nth];
        let rates = &self.candidates[candidate].bytes_per_us;
        if rates[size as usize] <= rates[own_size as usize] {
            return false;
        }
        self.toggle(own);
        let larger = self.free_unit(candidate, size, |unit| unit.covers(own));
        self.toggle(larger.unwrap_or(own));
        larger.map(|unit| self.placed[nth] = (candidate, unit, size)).is_some()
    }

    #[inline]
    fn free_unit(&self, candidate: usize, size: RuSize, test: impl Fn(ResourceUnit) -> bool) -> Option<ResourceUnit> {
        let is_free = |unit: ResourceUnit| self.offsets(unit).all(|offset| self.taken[offset] & unit.slots.bits() == 0);
        let Candidate { reach, has_eht, .. } = self.candidates[candidate];
        ResourceUnit::find(size, reach, has_eht, |unit| is_free(unit) && test(unit))
    }

    #[inline]
    fn offsets(&self, unit: ResourceUnit) -> impl Iterator<Item = usize> + use<> {
        let bits = u64::from(unit.channel.used_bits()) << (unit.channel.first - self.channel.first);
        crate::sim::vector::ones(bits).map(|offset| offset % 16)
    }

    /// Takes a free unit into use, or frees one.
    #[inline]
    fn toggle(&mut self, unit: ResourceUnit) {
        self.offsets(unit).for_each(|offset| self.taken[offset] ^= unit.slots.bits());
    }
}
