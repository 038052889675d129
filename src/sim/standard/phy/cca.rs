//! Clear channel assessment (CCA) at the events that call for it.
//!
//! The end of a PPDU is known from its start, so a test finds until when a channel is busy, and its turning idle
//! takes no event.

use std::hint::select_unpredictable;

use super::{Levels, Phy, Transmission};
use crate::radio::{Ticks, Width};
use crate::sim::standard::channel::{ALL_SUBCHANNELS, Signal, in_steps};
use crate::sim::standard::frame::{OccupiedChannel, RadioId, Subchannels};
use crate::sim::vector::ones;

/// What one radio's tests have found.
#[derive(Clone, Default)]
pub(super) struct Cca {
    /// While the primary is known to be busy, a new signal needs no test of summed CCA. This is the end of that time.
    known_busy_until: Ticks,
    /// The power that must arrive, and last past that time, to make it longer. It is [`in_steps`].
    headroom: i64,
    primary_busy_until: Ticks,
    /// By the width of the secondary channel. Only event-driven CCA keeps these.
    secondary_busy_until: [Ticks; Width::COUNT],
    /// The subchannels that were idle when the last RTS for the radio started.
    pub idle_before_rts: Subchannels,
}

impl Cca {
    /// A PPDU that the radio is not locked on keeps the primary busy. Returns until when that now is.
    pub fn on_ppdu_sensed(&mut self, ends_at: Ticks) -> Ticks {
        self.primary_busy_until = self.primary_busy_until.max(ends_at);
        self.primary_busy_until
    }

    /// What was worked out for the old threshold says nothing of the new one.
    pub fn on_new_levels(&mut self) {
        self.known_busy_until = Ticks::ZERO;
    }

    #[inline]
    pub fn is_busy_through(&self, time: Ticks) -> bool {
        self.primary_busy_until >= time
    }

    /// Under summed CCA, says whether a signal that arrives could make the primary busy for longer than is known.
    #[inline(always)]
    pub fn needs_test_for(&mut self, signal: &Signal, on_primary: i32, now: Ticks) -> bool {
        self.headroom -= select_unpredictable(signal.ends_at > self.known_busy_until, i64::from(on_primary), 0);
        self.known_busy_until = select_unpredictable(self.headroom > 0, self.known_busy_until, Ticks::ZERO);
        self.known_busy_until <= now
    }

    #[inline]
    pub fn secondary_busy_until(&self, width: Width) -> Ticks {
        self.secondary_busy_until[width.doublings()]
    }
}

/// A PPDU that triggers a test.
#[derive(Clone, Copy)]
pub(super) struct Trigger<'s> {
    pub signal: &'s Signal,
    /// A bit for each secondary channel that it is on, by width. None if it is on the primary.
    pub secondaries: u8,
}

impl Phy {
    /// A radio's own PPDU has ended. Returns until when its primary is busy, if it is.
    #[inline]
    pub fn test_after_sending(&mut self, radio: RadioId, now: Ticks) -> Option<Ticks> {
        self.test_channel(radio, None, now)
    }

    /// A PPDU that a radio was locked on has ended. Returns until when its primary is busy, if it is.
    #[inline]
    pub fn test_after_reception(&mut self, radio: RadioId, ended: &Transmission, now: Ticks) -> Option<Ticks> {
        self.test_channel(radio, Some(Trigger { signal: &ended.signal, secondaries: 0 }), now)
    }

    /// PHY-CCARESET: the radio drops the PPDU that it is locked on. Returns until when its primary is busy, if it is.
    pub fn reset_cca(&mut self, radio: RadioId, now: Ticks) -> Option<Ticks> {
        let own = &mut self.radios[radio];
        own.receiver.drop_lock_until(now);
        (own.cca.primary_busy_until, own.cca.known_busy_until) = (now, Ticks::ZERO);
        if self.ns3.summed_cca { None } else { self.test_channel(radio, None, now) }
    }

    /// Returns until when the primary is busy, if the test finds that anew. Under event-driven CCA, the first channel
    /// that is found busy is the only one marked.
    #[inline(always)]
    pub(super) fn test_channel(&mut self, radio: RadioId, trigger: Option<Trigger<'_>>, now: Ticks) -> Option<Ticks> {
        let own = &self.radios[radio];
        let Levels { preamble, secondary, energy, obss_pd, mid_packet, .. } = own.config.levels;
        if self.ns3.summed_cca && trigger.is_some() {
            if own.cca.known_busy_until > now {
                return None;
            } else if let Some(until) = self.test_primary(radio, preamble.min(energy), now) {
                self.radios[radio].cca.known_busy_until = until;
                return Some(until);
            }
        }
        let everything = self.level(radio, ALL_SUBCHANNELS);
        if self.ns3.event_driven_cca
            && everything >= secondary
            && let Some(Trigger { signal, secondaries }) = trigger
        {
            let width = if signal.is_non_ht { Width::Mhz20 } else { signal.channel.width };
            for band in ones(secondaries.into()).map(|doublings| Width::EVERY[doublings]) {
                let is_wide = band.min(width) >= Width::Mhz80;
                let threshold =
                    (secondary * if is_wide { 2.0 } else { 1.0 }).max(obss_pd * f64::from(width.channels()));
                if self.test_secondary(radio, band, threshold, now) {
                    return None;
                }
            }
        }
        let by_energy = if everything >= energy { self.test_energy(radio, everything, now) } else { None };
        if everything >= mid_packet { by_energy.max(self.test_mid_packet(radio, now)) } else { by_energy }
    }

    /// Marks the primary busy for the PPDUs on it that the radio detects without their preambles, and returns until when.
    pub(super) fn test_mid_packet(&mut self, radio: RadioId, now: Ticks) -> Option<Ticks> {
        let own = self.config(radio);
        let is_detected = |signal: &&Signal| {
            let power = self.air.received(signal, own.antenna);
            power >= own.levels.mid_packet
                && signal.channel.contains(own.channel.primary)
                && !own.may_ignore(signal, power)
        };
        let ends_at = self.air.sensed_by(now).find(is_detected)?.ends_at;
        Some(self.radios[radio].cca.on_ppdu_sensed(ends_at))
    }

    /// `everything` is all the power that reaches the radio.
    #[inline(always)]
    fn test_energy(&mut self, radio: RadioId, everything: f64, now: Ticks) -> Option<Ticks> {
        let (energy, channel) = (self.config(radio).levels.energy, self.config(radio).channel);
        let busy_until = self.test_primary(radio, energy, now);
        if busy_until.is_none() && self.ns3.event_driven_cca {
            let thresholds = channel.secondary_widths().map(|width| (width, energy * f64::from(width.channels())));
            thresholds
                .take_while(|&(_, threshold)| everything >= threshold)
                .any(|(width, threshold)| self.test_secondary(radio, width, threshold, now));
        }
        busy_until
    }

    /// Marks the primary busy if its power is at or above a threshold, and returns until when.
    #[inline(always)]
    pub(super) fn test_primary(&mut self, radio: RadioId, threshold: f64, now: Ticks) -> Option<Ticks> {
        let (until, headroom) = self.loud_until(radio, self.config(radio).channel.primary_20(), threshold, now)?;
        let cca = &mut self.radios[radio].cca;
        (cca.known_busy_until, cca.headroom) = (Ticks::ZERO, in_steps(headroom).min(i32::MAX.into()));
        cca.primary_busy_until = if self.ns3.summed_cca { until } else { until.max(cca.primary_busy_until) };
        Some(cca.primary_busy_until)
    }

    #[inline(always)]
    fn test_secondary(&mut self, radio: RadioId, width: Width, threshold: f64, now: Ticks) -> bool {
        let loud = self.loud_until(radio, self.config(radio).channel.secondary(width), threshold, now);
        loud.inspect(|&(until, _)| self.radios[radio].cca.secondary_busy_until[width.doublings()] = until).is_some()
    }

    /// Until when the sum over some subchannels is at or above a threshold, if it is now, and its headroom after that.
    #[inline(always)]
    fn loud_until(&self, radio: RadioId, on: OccupiedChannel, threshold: f64, now: Ticks) -> Option<(Ticks, f64)> {
        let is_loud = self.level(radio, on) >= threshold;
        if is_loud { self.air.loud_until(self.config(radio).antenna, on, threshold, now) } else { None }
    }
}
