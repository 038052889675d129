//! What reaches one antenna: the near signals one by one, and the far ones as a sum.

use std::hint::select_unpredictable;

use super::area::Area;
use super::fading::{Fading, Pair};
use super::history::Edge;
use super::signal::{Antenna, LOUDEST_MW, Signal, arriving};
use super::spectrum::{Spectrum, WIDEST};
use crate::radio::Ticks;
use crate::sim::hints::{fetch, rarely};
use crate::sim::standard::frame::timing::{DETECTION, PIFS};
use crate::sim::standard::frame::{OccupiedChannel, RadioId, ResourceUnit, Subchannel};

/// The signals and edges that its methods take must be its own, or those of its area's history.
#[derive(Clone, Copy)]
pub(crate) struct Spot<'a> {
    pub(super) area: &'a Area,
    pub(super) antenna: Antenna,
    /// From each near node.
    pub(super) gains: &'a [f32],
    pub(super) fading: Option<&'a Fading>,
    pub(super) spectrum: &'a Spectrum,
}

/// The power of a signal at an antenna, if the path from its sender has this gain without fading.
#[inline(always)]
pub(super) fn faded(fading: Option<&Fading>, signal: &Signal, at: Antenna, gain: f32) -> f64 {
    let fade = |fading: &Fading| gain * fading.gain(signal.fade, Pair::of(signal.from.column, at.column));
    arriving(signal.power, if rarely(fading.is_some()) { fading.map_or(gain, fade) } else { gain })
}

impl<'a> Spot<'a> {
    pub fn has_fading(self) -> bool {
        self.fading.is_some()
    }

    /// A divided network outgrows the processor's caches, so a walk over many signals asks for their gains first.
    #[inline(always)]
    pub fn fetch_gains(self) {
        if rarely(!self.area.far.is_empty()) {
            fetch(self.gains);
        }
    }

    /// The near signals on the air. Those that end last come first.
    #[inline(always)]
    pub fn signals(self) -> &'a [Signal] {
        &self.area.signals
    }

    /// Those that have been on the air long enough to be sensed.
    #[inline(always)]
    pub fn sensed_by(self, now: Ticks) -> impl Iterator<Item = &'a Signal> {
        self.signals().iter().filter(move |signal| signal.starts_at + DETECTION <= now)
    }

    /// The power of a signal on each subchannel that it uses.
    #[inline(always)]
    pub fn received(self, signal: &Signal) -> f64 {
        faded(self.fading, signal, self.antenna, self.gains[signal.from.seat.local()])
    }

    /// What the far signals put on some subchannels.
    #[inline(always)]
    pub(super) fn far_on(self, subchannels: OccupiedChannel) -> f64 {
        if rarely(!self.area.far.is_empty()) { self.area.far_on(self.antenna.seat, subchannels) } else { 0.0 }
    }

    /// What the far signals that are not too faint to be sensed put on each subchannel of a channel, if there are any.
    #[inline(always)]
    pub fn audible_from_afar(self, channel: OccupiedChannel) -> Option<impl Iterator<Item = f32>> {
        let on = move |subchannel: usize| self.area.far_audible[subchannel].get(self.antenna.seat.local());
        rarely(!self.area.far.is_empty()).then(move || channel.range().map(move |own| on(own).copied().unwrap_or(0.0)))
    }

    /// What the near signals that do not use a subchannel put on it.
    #[inline(always)]
    pub fn leakage_into(self, subchannel: Subchannel) -> f64 {
        let share = self.spectrum.shares_on(OccupiedChannel::single(subchannel));
        let beside = |signal: &Signal| f64::from(!signal.channel.contains(subchannel));
        self.signals().iter().map(|signal| self.received(signal) * share(signal.shape) * beside(signal)).sum()
    }

    /// What the signals of all radios but one put on a resource unit that is smaller than a subchannel.
    #[inline]
    pub fn others_on_partial(self, unit: ResourceUnit, except: RadioId) -> f64 {
        let others = self.signals().iter().filter(|signal| signal.radio != except);
        let near =
            others.map(|signal| self.received(signal) * self.spectrum.shape(signal.shape).share_on_partial(unit));
        near.sum::<f64>() + self.far_on(unit.channel) * unit.share_of_tones()
    }

    /// Until when the signals that have been sensed by now keep the sum over some subchannels at or above a threshold, and
    /// how far below it those that last longer leave the sum.
    #[inline(always)]
    pub(super) fn loud_until(self, subchannels: OccupiedChannel, threshold: f64, now: Ticks) -> Option<(Ticks, f64)> {
        let (mut headroom, share) = (threshold - self.far_on(subchannels), self.spectrum.shares_on(subchannels));
        for signal in self.signals() {
            if rarely(signal.starts_at + DETECTION > now) {
                continue;
            }
            let power = self.received(signal) * share(signal.shape);
            if power >= headroom {
                return Some((signal.ends_at, headroom));
            }
            headroom -= power;
        }
        None
    }

    /// Whether the signals that were sensed at an earlier instant have kept the sum over some subchannels at or above a
    /// threshold into the PIFS before `until`.
    #[inline(always)]
    pub fn stayed_loud(self, subchannels: OccupiedChannel, threshold: f64, sensed_at: Ticks, until: Ticks) -> bool {
        let (mut headroom, share) = (threshold - self.far_on(subchannels), self.spectrum.shares_on(subchannels));
        let mut take = |signal: &Signal| {
            headroom -=
                self.received(signal) * share(signal.shape) * f64::from(signal.starts_at + DETECTION <= sensed_at);
        };
        self.signals().iter().for_each(&mut take);
        self.ended_in_pifs_before(until).iter().rev().for_each(take);
        headroom <= 0.0
    }

    #[inline(always)]
    pub fn ended_in_pifs_before(self, until: Ticks) -> &'a [Signal] {
        let recent = self.area.ended.iter().rev().take_while(|old| old.ends_at + PIFS > until).count();
        &self.area.ended[self.area.ended.len() - recent..]
    }

    /// Of the near signals that could be sensed at some time in the PIFS before `until`, which is no more than a moment ago:
    /// all their power on each subchannel of a channel, and that of the PPDUs which use it and are not ignored. Signals
    /// that put less than `faint` on the whole channel do not count.
    #[inline(always)]
    pub fn powers_in_pifs_before(
        self,
        until: Ticks,
        channel: OccupiedChannel,
        faint: f64,
        is_ignored: impl Fn(&Signal, f64) -> bool,
    ) -> [[f32; WIDEST]; 2] {
        match channel.width.channels() {
            ..=4 => self.powers_on::<4>(until, channel, faint, is_ignored),
            5..=8 => self.powers_on::<8>(until, channel, faint, is_ignored),
            _ => self.powers_on::<WIDEST>(until, channel, faint, is_ignored),
        }
    }

    /// A signal that does not count adds zeros, which spares a branch that would often be guessed wrong.
    #[inline(always)]
    fn powers_on<const COUNT: usize>(
        self,
        until: Ticks,
        channel: OccupiedChannel,
        faint: f64,
        is_ignored: impl Fn(&Signal, f64) -> bool,
    ) -> [[f32; WIDEST]; 2] {
        let ([mut energy, mut ppdus], share) = ([[0.0; WIDEST]; 2], self.spectrum.shares_on(channel));
        for signals in [self.signals(), self.ended_in_pifs_before(until)] {
            for signal in signals {
                let power = self.received(signal);
                let counts = (signal.starts_at + DETECTION <= until) & (power * share(signal.shape) >= faint);
                let kept = |is_kept: bool| f32::from_bits(select_unpredictable(is_kept, (power as f32).to_bits(), 0));
                let (as_energy, as_ppdu) = (kept(counts), kept(counts & !is_ignored(signal, power)));
                let [shares, used] = self.spectrum.shape(signal.shape).by_subchannel::<COUNT>(channel.first);
                for offset in 0..COUNT {
                    energy[offset] += as_energy * shares[offset];
                    ppdus[offset] += as_ppdu * used[offset];
                }
            }
        }
        [energy, ppdus]
    }

    /// The fading of an edge's signal.
    #[inline(always)]
    fn fade_of(self, edge: &Edge) -> f32 {
        self.fading.map_or(1.0, |fading| fading.gain(edge.fade, Pair::of(edge.from, self.antenna.column)))
    }

    /// The change that an edge makes to the power on each subchannel that its signal uses.
    #[inline(always)]
    fn step(self, edge: &Edge, fade: f32) -> f64 {
        (edge.power * f64::from(self.gains[usize::from(edge.local)] * fade)).clamp(-LOUDEST_MW, LOUDEST_MW)
    }

    /// The change that an edge makes to the power on a resource unit that is smaller than a subchannel.
    #[inline]
    pub fn effect_on_partial(self, edge: &Edge, unit: ResourceUnit) -> f64 {
        self.step(edge, self.fade_of(edge)) * self.spectrum.shape(edge.shape).share_on_partial(unit)
    }

    /// Gives the change that an edge makes to the power on a channel that has no hole, without fading.
    #[inline(always)]
    pub fn plain_effects(self, subchannels: OccupiedChannel) -> impl Fn(&Edge) -> f64 {
        let share = self.spectrum.shares_on(subchannels);
        move |edge| self.step(edge, 1.0) * share(edge.shape)
    }

    /// The same in any case.
    #[inline(always)]
    pub fn effects(self, subchannels: OccupiedChannel) -> impl Fn(&Edge) -> f64 {
        let share = self.spectrum.shares_on(subchannels);
        move |edge| {
            self.step(edge, self.fade_of(edge))
                * if subchannels.punctured == 0 {
                    share(edge.shape)
                } else {
                    self.spectrum.shape(edge.shape).share_on_punctured(subchannels)
                }
        }
    }
}
