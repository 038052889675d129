//! Clear channel assessment (CCA) at the events that call for it.
//!
//! The end of a PPDU is known from its start, so a test finds until when a channel is busy, and its turning idle
//! takes no event.

use std::hint::select_unpredictable;

use super::{Phy, RadioConfig, Transceiver, Transmission};
use crate::radio::{Ticks, Width};
use crate::sim::hints::rarely;
use crate::sim::standard::channel::{ALL_SUBCHANNELS, Air, Meter, Signal, in_steps};
use crate::sim::standard::frame::{RadioId, Subchannels};
use crate::sim::standard::ns3::Departures;
use crate::sim::vector::ones;

/// The latest test that found a secondary channel busy. Most are never asked about, so how long the channel stays busy
/// is worked out only when the radio is about to send.
#[derive(Clone, Copy, Default)]
pub(super) struct FoundBusy {
    pub at: Ticks,
    pub threshold: f64,
}

/// A sum that is this many times a threshold is above it however its terms are rounded.
const SURELY: f64 = 1.001;

/// What one radio's tests have found of its primary channel.
#[derive(Clone, Default)]
pub(super) struct Cca {
    /// While the primary is known to be busy, a new signal needs no test of summed CCA. This is the end of that time.
    known_busy_until: Ticks,
    /// The power that must arrive, and last past that time, to make it longer. It is [`in_steps`].
    headroom: i64,
    primary_busy_until: Ticks,
}

/// What one radio has found of its secondary channels.
#[derive(Clone, Default)]
pub(super) struct SecondaryCca {
    /// By the width of the secondary channel. Only event-driven CCA keeps these.
    pub found_busy: [FoundBusy; Width::COUNT],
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
    #[inline(always)]
    pub fn test_after_sending(&mut self, radio: RadioId, now: Ticks) -> Option<Ticks> {
        self.cca_test(radio, now).of_channel(None)
    }

    /// A PPDU that a radio was locked on has ended. Returns until when its primary is busy, if it is.
    #[inline(always)]
    pub fn test_after_reception(&mut self, radio: RadioId, ended: &Transmission, now: Ticks) -> Option<Ticks> {
        self.cca_test(radio, now).of_channel(Some(Trigger { signal: &ended.signal, secondaries: 0 }))
    }

    /// PHY-CCARESET: the radio drops the PPDU that it is locked on. Returns until when its primary is busy, if it is.
    pub fn reset_cca(&mut self, radio: RadioId, now: Ticks) -> Option<Ticks> {
        let own = &mut self.radios[radio];
        own.receiver.drop_lock_until(now);
        (own.cca.primary_busy_until, own.cca.known_busy_until) = (now, Ticks::ZERO);
        if self.ns3.summed_cca { None } else { self.cca_test(radio, now).of_channel(None) }
    }

    #[inline(always)]
    pub(super) fn cca_test(&mut self, radio: RadioId, now: Ticks) -> CcaTest<'_> {
        let Transceiver { cca, secondary_cca, config, .. } = &mut self.radios[radio];
        CcaTest {
            meter: self.medium.meter(&self.air, config.antenna),
            cca,
            secondary_cca,
            own: config,
            air: &self.air,
            ns3: &self.ns3,
            now,
        }
    }
}

/// One radio, while it tests its channel. The tests of the primary return until when that is busy, if they find it so.
pub(super) struct CcaTest<'p> {
    cca: &'p mut Cca,
    secondary_cca: &'p mut SecondaryCca,
    own: &'p RadioConfig,
    meter: Meter<'p>,
    air: &'p Air,
    ns3: &'p Departures,
    now: Ticks,
}

impl CcaTest<'_> {
    /// All the tests that the rules ask for. Under event-driven CCA, the first channel that is found busy is the only
    /// one marked.
    #[inline(always)]
    pub fn of_channel(&mut self, trigger: Option<Trigger<'_>>) -> Option<Ticks> {
        let (levels, primary) = (&self.own.levels, self.own.channel.primary_20());
        if self.ns3.summed_cca && trigger.is_some() {
            if self.cca.known_busy_until > self.now {
                return None;
            } else if let Some(until) =
                self.of_primary(if levels.preamble < levels.energy { levels.preamble } else { levels.energy })
            {
                self.cca.known_busy_until = until;
                return Some(until);
            }
        }
        // No test can find more power than this.
        let most = self.meter.level(if self.ns3.event_driven_cca { ALL_SUBCHANNELS } else { primary });
        if let Some(Trigger { signal, secondaries: secondaries @ 1.. }) = trigger
            && self.ns3.event_driven_cca
            && most >= levels.secondary
        {
            let width = if signal.is_non_ht { Width::Mhz20 } else { signal.channel.width };
            for band in ones(secondaries.into()).map(|doublings| Width::EVERY[doublings]) {
                let is_wide = band.min(width) >= Width::Mhz80;
                let threshold = (levels.secondary * if is_wide { 2.0 } else { 1.0 })
                    .max(levels.obss_pd * f64::from(width.channels()));
                if self.of_secondary(band, threshold) {
                    return None;
                }
            }
        }
        let by_energy = if most >= levels.energy { self.of_energy(most) } else { None };
        // The margin is for the rounding of the sums.
        if rarely(2.0 * most >= levels.mid_packet) { by_energy.max(self.of_mid_packet()) } else { by_energy }
    }

    /// Marks the primary busy for the PPDUs on it that the radio detects without their preambles.
    #[inline(always)]
    pub fn of_mid_packet(&mut self) -> Option<Ticks> {
        Some(self.cca.on_ppdu_sensed(end_of_mid_packet(self.air, self.own, self.now)?))
    }

    /// `most` is all the power that reaches the radio.
    #[inline(always)]
    fn of_energy(&mut self, most: f64) -> Option<Ticks> {
        let (energy, channel) = (self.own.levels.energy, self.own.channel);
        let busy_until = self.of_primary(energy);
        if busy_until.is_none() && self.ns3.event_driven_cca {
            for width in channel.secondary_widths() {
                let threshold = energy * f64::from(width.channels());
                if most < threshold || self.of_secondary(width, threshold) {
                    break;
                }
            }
        }
        busy_until
    }

    /// Marks the primary busy if its power is at or above a threshold.
    #[inline(always)]
    pub fn of_primary(&mut self, threshold: f64) -> Option<Ticks> {
        let primary = Some(self.own.channel.primary_20()).filter(|&primary| self.meter.level(primary) >= threshold)?;
        let (until, headroom) = self.air.loud_until(self.own.antenna, primary, threshold, self.now)?;
        let cca = &mut *self.cca;
        (cca.known_busy_until, cca.headroom) = (Ticks::ZERO, in_steps(headroom).min(i32::MAX.into()));
        cca.primary_busy_until = if self.ns3.summed_cca { until } else { until.max(cca.primary_busy_until) };
        Some(cca.primary_busy_until)
    }

    #[inline(always)]
    fn of_secondary(&mut self, width: Width, threshold: f64) -> bool {
        let secondary = self.own.channel.secondary(width);
        let level = self.meter.level(secondary);
        let is_plain =
            (level < threshold) | (level >= SURELY * threshold) & self.air.is_all_sensed(self.own.antenna, self.now);
        let is_busy = match rarely(!is_plain) {
            false => level >= threshold,
            true => self.air.loud_until(self.own.antenna, secondary, threshold, self.now).is_some(),
        };
        let found = &mut self.secondary_cca.found_busy[width.doublings()];
        *found = select_unpredictable(is_busy, FoundBusy { at: self.now, threshold }, *found);
        is_busy
    }
}

#[inline(never)]
fn end_of_mid_packet(air: &Air, own: &RadioConfig, now: Ticks) -> Option<Ticks> {
    let here = air.at(own.antenna);
    let is_detected = |signal: &&Signal| {
        let power = here.received(signal);
        power >= own.levels.mid_packet && signal.channel.contains(own.channel.primary) && !own.may_ignore(signal, power)
    };
    here.sensed_by(now).find(is_detected).map(|signal| signal.ends_at)
}
