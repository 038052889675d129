//! The signals on the air, and the paths that they take.

use super::fading::{FadeKey, Fading, Pair};
use super::history::History;
use super::signal::{Antenna, Party, Signal, arriving};
use super::spectrum::{Shape, Spectrum};
use crate::radio::Ticks;
use crate::scenario::Gains;
use crate::sim::standard::frame::timing::{DETECTION, PIFS};
use crate::sim::standard::frame::{OccupiedChannel, OperatingChannel, RadioId, ResourceUnit, Subchannel};
use crate::sim::vector::ones;

/// Where a radio listens, and from which levels a signal concerns it.
#[derive(Clone, Copy)]
pub(crate) struct Listening {
    pub antenna: Antenna,
    pub channel: OperatingChannel,
    /// The least power at which it detects a preamble.
    pub preamble_level: f64,
    /// That power for its peers: a station's AP, or an AP's stations.
    pub peer_level: f64,
    pub party: Party,
    pub antennas: u8,
    pub cca_trigger: CcaTrigger,
}

impl Listening {
    /// The least power at which it detects the preamble of this signal.
    #[inline]
    pub(super) fn level_for(&self, signal: &Signal) -> f64 {
        let is_peer = (signal.party.bss == self.party.bss) & (signal.party.is_ap != self.party.is_ap);
        if is_peer { self.peer_level } else { self.preamble_level }
    }
}

/// The signals that make a radio test whether its channel is busy.
#[derive(Clone, Copy)]
pub(crate) enum CcaTrigger {
    /// The radio never contends, so no signal does.
    None,
    /// Those that put this much on its primary.
    Primary(f64),
    /// Those that put this much on its whole channel, for each 20 MHz of their own width.
    Channel(f64),
}

/// The signals that have ended are cleared out once there are this many.
const FEW_ENDED: usize = 8;

#[derive(Clone)]
pub(crate) struct Air {
    pub gains: Gains,
    pub fading: Option<Fading>,
    pub spectrum: Spectrum,
    /// By radio.
    pub receivers: Vec<Listening>,
    /// The signals on the air. Those that end last come first.
    pub signals: Vec<Signal>,
    /// The signals that ended within the last PIFS, and perhaps some older ones.
    ended: Vec<Signal>,
    pub history: History,
}

impl Air {
    pub fn new(gains: Gains, fading: Option<Fading>, spectrum: Spectrum, receivers: Vec<Listening>) -> Self {
        Self { gains, fading, spectrum, receivers, signals: Vec::new(), ended: Vec::new(), history: History::default() }
    }

    #[inline(always)]
    pub fn add(&mut self, signal: Signal) {
        self.history.note(&signal, signal.starts_at, 1.0);
        let ends_earlier = |other: &&Signal| (other.ends_at, other.radio) < (signal.ends_at, signal.radio);
        // A control frame mostly ends before all others.
        match self.signals.iter().rev().take_while(ends_earlier).count() {
            0 => self.signals.push(signal),
            earlier => self.signals.insert(self.signals.len() - earlier, signal),
        }
    }

    /// Takes off the signal that ends first.
    #[inline]
    pub fn remove_first(&mut self) {
        let signal = self.signals.pop().expect("a PPDU ends only while it is on the air");
        self.note_end(signal);
    }

    /// Takes off a radio's signal, which is among those that end first.
    #[inline]
    pub fn remove(&mut self, radio: RadioId) {
        let place = self.signals.iter().rposition(|signal| signal.radio == radio);
        let signal = self.signals.remove(place.expect("a PPDU ends only while it is on the air"));
        self.note_end(signal);
    }

    #[inline(always)]
    fn note_end(&mut self, signal: Signal) {
        self.history.note(&signal, signal.ends_at, -1.0);
        if self.ended.first().is_some_and(|oldest| oldest.ends_at + PIFS <= signal.ends_at)
            && self.ended.len() >= FEW_ENDED
        {
            self.ended.retain(|old| old.ends_at + PIFS > signal.ends_at);
        }
        self.ended.push(signal);
    }

    #[inline]
    pub fn shape(&self, signal: &Signal) -> &Shape {
        self.spectrum.shape(signal.shape)
    }

    /// The fading of a signal that starts now, from a radio with this primary.
    #[inline]
    pub fn fade_key(&self, primary: Subchannel, now: Ticks) -> FadeKey {
        self.fading.as_ref().map_or_else(FadeKey::default, |fading| fading.key(fading.block_at(now), primary, 0))
    }

    /// `gain` is that of the path from a signal's sender to the antenna.
    #[inline(always)]
    fn faded(&self, signal: &Signal, at: Antenna, gain: f32) -> f64 {
        let fade = |fading: &Fading| gain * fading.gain(signal.fade, Pair::of(signal.from.column, at.column));
        arriving(signal.power, self.fading.as_ref().map_or(gain, fade))
    }

    /// The power of a signal on each subchannel that it uses, as it would be without fading.
    #[inline]
    pub fn unfaded(&self, signal: &Signal, at: Antenna) -> f64 {
        arriving(signal.power, self.gains.around(signal.from.node)[at.column.index()])
    }

    /// How much more than [`Self::received`] the best of a radio's antennas gets of a signal on its primary. A preamble
    /// is detected on any of them.
    #[inline]
    pub fn diversity(&self, signal: &Signal, at: &Listening) -> f32 {
        let Some(fading) = self.fading.as_ref().filter(|_| at.antennas > 1) else { return 1.0 };
        let (pair, block) = (Pair::of(signal.from.column, at.antenna.column), fading.block_at(signal.starts_at));
        let first = fading.gain(signal.fade, pair);
        let others = fading.branches(pair, block, at.channel.primary, at.antennas).skip(1);
        others.fold(first.into(), f64::max) as f32 / first
    }

    /// The power of a signal on each subchannel that it uses. This is quickest for many signals at one antenna.
    #[inline]
    pub fn received(&self, signal: &Signal, at: Antenna) -> f64 {
        self.faded(signal, at, self.gains.around(at.node)[signal.from.column.index()])
    }

    /// [`Self::received`], in the form that is quickest for one signal at many antennas.
    #[inline]
    pub fn received_from(&self, signal: &Signal, at: Antenna) -> f64 {
        self.faded(signal, at, self.gains.around(signal.from.node)[at.column.index()])
    }

    /// The signals that have been on the air long enough to be sensed. Those that end last come first.
    #[inline]
    pub fn sensed_by(&self, now: Ticks) -> impl Iterator<Item = &Signal> {
        self.signals.iter().filter(move |signal| signal.starts_at + DETECTION <= now)
    }

    /// What the signals that do not use a subchannel put on it.
    #[inline(always)]
    pub fn leakage_into(&self, at: Antenna, subchannel: Subchannel) -> f64 {
        let share = self.spectrum.shares_on(OccupiedChannel::single(subchannel).range());
        let beside = self.signals.iter().filter(|signal| !signal.channel.contains(subchannel));
        beside.map(|signal| self.received(signal, at) * share(signal.shape)).sum()
    }

    /// What the signals of all radios but one put on a resource unit that is smaller than a subchannel.
    #[inline]
    pub fn others_on_partial(&self, at: Antenna, unit: ResourceUnit, except: RadioId) -> f64 {
        let others = self.signals.iter().filter(|signal| signal.radio != except);
        others.map(|signal| self.received(signal, at) * self.shape(signal).share_on_partial(unit)).sum()
    }

    /// What the other signals that ended in the same instant as the last put on some subchannels. With this, it makes
    /// no difference which of them was taken off first.
    #[inline]
    pub fn just_ended(&self, at: Antenna, subchannels: OccupiedChannel) -> f64 {
        match &self.ended[..] {
            [earlier @ .., last] if earlier.last().is_some_and(|other| other.ends_at == last.ends_at) => {
                let together = earlier.iter().rev().take_while(|signal| signal.ends_at == last.ends_at);
                together
                    .map(|signal| self.received(signal, at) * self.shape(signal).share_on_punctured(subchannels))
                    .sum()
            }
            _ => 0.0,
        }
    }

    /// Until when the signals that have been sensed by now keep the sum over some subchannels at or above a threshold, and
    /// how far below it those that last longer leave the sum.
    #[inline(never)]
    pub fn loud_until(
        &self,
        at: Antenna,
        subchannels: OccupiedChannel,
        threshold: f64,
        now: Ticks,
    ) -> Option<(Ticks, f64)> {
        let (mut headroom, gains, share) =
            (threshold, self.gains.around(at.node), self.spectrum.shares_on(subchannels.range()));
        for signal in self.sensed_by(now) {
            let power = self.faded(signal, at, gains[signal.from.column.index()]) * share(signal.shape);
            if power >= headroom {
                return Some((signal.ends_at, headroom));
            }
            headroom -= power;
        }
        None
    }

    /// Visits the signals that pass a test, of those that could be sensed at some time in the PIFS before `until`,
    /// which is no more than a moment ago.
    #[inline]
    pub fn in_pifs_before(&self, until: Ticks, test: impl Fn(&Signal) -> bool, mut visit: impl FnMut(&Signal)) {
        for signals in [&self.signals, &self.ended].into_iter().flat_map(|all| all.chunks(u64::BITS as usize)) {
            let passes = |signal: &Signal| {
                (signal.starts_at + DETECTION <= until) & (signal.ends_at + PIFS > until) & test(signal)
            };
            let passed = signals.iter().rev().fold(0, |bits, signal| bits << 1 | u64::from(passes(signal)));
            ones(passed).for_each(|place| visit(&signals[place]));
        }
    }
}
