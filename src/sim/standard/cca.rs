//! Clear channel assessment, on the primary channel and on the secondaries.
//!
//! The end of a PPDU is known from its start, so a test finds until when a channel is busy, and its turning idle
//! takes no event.

use std::hint::select_unpredictable;

use super::medium::{Medium, Sensor};
use super::rules::Levels;
use super::signal::{Signal, in_steps};
use super::spectrum::{PLACES, Span, Tuning};
use super::timing::PIFS;
use super::world::World;
use crate::radio::{Ticks, Width};
use crate::scenario::settings::Puncturing;
use crate::sim::vector::ones;

/// The widths of a radio's secondary channels.
fn secondaries(channel: Span) -> impl Iterator<Item = Width> {
    Width::ALL.into_iter().take(channel.width.doublings())
}

impl<M: Medium> World<M> {
    /// Until when the sum over some lanes is at or above a threshold, if it is now, and its headroom after that.
    #[inline(always)]
    fn busy_until(&self, radio: usize, lanes: Span, threshold: f64) -> Option<(Ticks, f64)> {
        let antenna = self.radios[radio].antenna;
        let is_loud = self.medium.level(&self.air, antenna, lanes) >= threshold;
        if is_loud { self.air.loud_until(antenna, lanes, threshold, self.now) } else { None }
    }

    /// Marks the primary busy if its power is at or above a threshold, and says whether it is.
    #[inline(always)]
    pub(super) fn test_primary(&mut self, radio: usize, threshold: f64) -> bool {
        let Some((until, headroom)) =
            self.busy_until(radio, Span::single(self.radios[radio].tuning.primary), threshold)
        else {
            return false;
        };
        let own = &mut self.radios[radio];
        own.freeze(self.now);
        (own.settled_until, own.headroom) = (Ticks::ZERO, in_steps(headroom).min(i32::MAX.into()));
        own.primary_busy_until = if self.rules.summed_cca { until } else { until.max(own.primary_busy_until) };
        true
    }

    /// A PPDU has been on the air long enough to be sensed. Those that could lock on it have done so.
    #[inline]
    pub(super) fn sense_arrival(&mut self, signal: &Signal, sensors: &[Sensor]) {
        let (now, has_prompts) = (self.now, self.rules.has_prompts());
        for sensors in sensors.chunks(u64::BITS as usize) {
            // Few have anything to learn. They are found first, without a branch that would often be guessed wrong.
            let curious = sensors.iter().rev().fold(0, |curious, sensor| {
                let own = &mut self.radios[sensor.radio as usize];
                let is_curious = if has_prompts {
                    own.headroom -=
                        select_unpredictable(signal.ends_at > own.settled_until, i64::from(sensor.on_primary), 0);
                    own.settled_until = select_unpredictable(own.headroom > 0, own.settled_until, Ticks::ZERO);
                    own.takes_note_of(signal, now) & (own.settled_until <= now)
                } else {
                    // A radio that is sending or locked makes this test when that ends.
                    own.listens_from <= now
                };
                curious << 1 | u64::from(is_curious)
            });
            for sensor in ones(curious).map(|place| sensors[place]) {
                let radio = sensor.radio as usize;
                if self.test_channel(radio, Some((signal, sensor.secondaries))) {
                    self.rearm(radio);
                }
            }
        }
    }

    /// Tests a radio's channel, prompted by a PPDU or by none, and says whether it marked the primary anew. The PPDU
    /// comes with a bit for each secondary channel that it is on, unless it is on the primary too.
    /// As in ns-3, the first band that is found busy is the only one marked.
    #[inline(always)]
    pub(super) fn test_channel(&mut self, radio: usize, prompt: Option<(&Signal, u8)>) -> bool {
        let own = &self.radios[radio];
        let Levels { preamble, mid_packet, energy, obss_pd, .. } = own.levels;
        if self.rules.summed_cca && prompt.is_some() {
            if own.settled_until > self.now {
                return false;
            } else if self.test_primary(radio, preamble) {
                self.radios[radio].settled_until = self.radios[radio].primary_busy_until;
                return true;
            }
        }
        let everything = self.medium.level(&self.air, self.radios[radio].antenna, Span::EVERYTHING);
        if self.rules.event_driven_cca
            && everything >= mid_packet
            && let Some((signal, secondaries)) = prompt
        {
            let width = if signal.is_non_ht { Width::Mhz20 } else { signal.span.width };
            for band in ones(secondaries.into()).map(|doublings| Width::EVERY[doublings]) {
                let is_wide = band.min(width) >= Width::Mhz80;
                let threshold =
                    (mid_packet * if is_wide { 2.0 } else { 1.0 }).max(obss_pd * f64::from(width.channels()));
                if self.test_secondary(radio, band, threshold) {
                    return false;
                }
            }
        }
        everything >= energy && self.test_energy(radio, everything)
    }

    /// `everything` is all the power that reaches the radio.
    fn test_energy(&mut self, radio: usize, everything: f64) -> bool {
        let (energy, channel) = (self.radios[radio].levels.energy, self.radios[radio].tuning.channel);
        let is_marked = self.test_primary(radio, energy);
        if !is_marked && self.rules.event_driven_cca {
            let thresholds = secondaries(channel).map(|width| (width, energy * f64::from(width.channels())));
            thresholds
                .take_while(|&(_, threshold)| everything >= threshold)
                .any(|(width, threshold)| self.test_secondary(radio, width, threshold));
        }
        is_marked
    }

    #[inline(always)]
    fn test_secondary(&mut self, radio: usize, width: Width, threshold: f64) -> bool {
        let Tuning { channel, primary } = self.radios[radio].tuning;
        let until = self.busy_until(radio, channel.secondary(primary, width), threshold);
        until.inspect(|&(until, _)| self.radios[radio].secondary_busy_until[width.doublings()] = until).is_some()
    }

    /// A bit for each place of a radio's channel that was idle for the PIFS before `until`. The primary's is set.
    #[inline]
    pub(super) fn idle_places(&self, radio: usize, until: Ticks) -> u16 {
        let own = &self.radios[radio];
        let Tuning { channel, primary } = own.tuning;
        if channel.width == Width::Mhz20 {
            return 1;
        }
        let places = |band: Span| band.places() << (band.first - channel.first);
        let bands = secondaries(channel).map(|width| channel.secondary(primary, width));
        let busy = if self.rules.event_driven_cca && self.bsss[own.bss].settings.puncturing == Puncturing::Off {
            let is_busy = |band: &Span| own.secondary_busy_until[band.width.doublings()] + PIFS > until;
            bands.filter(is_busy).map(places).sum()
        } else {
            let (energy, ppdus) = self.powers_by_place(radio, until);
            if own.generation.has_eht() {
                let is_busy =
                    |&place: &usize| energy[place] >= own.levels.energy || ppdus[place] >= own.levels.mid_packet;
                (0..channel.range().len()).filter(is_busy).map(|place| 1 << place).sum()
            } else {
                // An HE receiver judges whole secondaries, and PPDUs there by their power in any 40 MHz.
                let is_busy = |band: &Span| {
                    let within = usize::from(band.first - channel.first)..band.range().end - usize::from(channel.first);
                    energy[within.clone()].iter().sum::<f64>() >= own.levels.energy * f64::from(band.width.channels())
                        || ppdus[within].chunks(2).any(|pair| pair.iter().sum::<f64>() >= own.levels.mid_packet)
                };
                bands.filter(is_busy).map(places).sum::<u16>()
            }
        };
        Span { holes: busy, ..channel }.places() | 1 << (primary - channel.first)
    }

    /// All power on each place of a radio's channel, and that of the PPDUs which use the place and are not ignored.
    fn powers_by_place(&self, radio: usize, until: Ticks) -> ([f64; PLACES], [f64; PLACES]) {
        let (own, mut energy, mut ppdus) = (&self.radios[radio], [0.0; PLACES], [0.0; PLACES]);
        let is_noticed = |signal: &Signal| {
            self.air.received(signal, own.antenna) * self.air.shape(signal).share(own.tuning.channel.range())
                >= own.levels.faint
        };
        self.air.in_pifs_before(until, is_noticed, |signal| {
            let power = self.air.received(signal, own.antenna);
            let counted = if own.may_ignore(signal, power) { 0.0 } else { power as f32 };
            let [shares, used] = self.air.shape(signal).by_place(own.tuning.channel.first);
            for place in 0..PLACES {
                energy[place] += power as f32 * shares[place];
                ppdus[place] += counted * used[place];
            }
        });
        (energy.map(f64::from), ppdus.map(f64::from))
    }
}
