//! Clear channel assessment, on the primary channel and on the secondaries.
//!
//! The end of a PPDU is known from its start, so a test finds until when a channel is busy, and its turning idle
//! takes no event.

use std::hint::select_unpredictable;

use super::air::{Signal, arriving};
use super::medium::Medium;
use super::radio::Tuning;
use super::spectrum::Span;
use super::timing::PIFS;
use super::world::World;
use crate::radio::{Ticks, Width};
use crate::scenario::settings::Puncturing;

/// The widths of a radio's secondary channels.
fn secondaries(channel: Span) -> impl Iterator<Item = Width> {
    Width::ALL.into_iter().take(channel.width.doublings())
}

impl<M: Medium> World<M> {
    /// Until when the sum over some lanes is at or above a threshold, if it is now.
    #[inline]
    fn busy_until(&self, radio: usize, lanes: Span, threshold: f64) -> Option<Ticks> {
        let antenna = self.radios[radio].antenna;
        let is_loud = self.medium.level(&self.air, antenna, lanes) >= threshold;
        if is_loud { self.air.loud_until(antenna, lanes, threshold, self.now) } else { None }
    }

    /// Marks the primary busy if its power is at or above a threshold, and says whether it is.
    #[inline]
    pub(super) fn test_primary(&mut self, radio: usize, threshold: f64) -> bool {
        let Some(until) = self.busy_until(radio, Span::single(self.radios[radio].tuning.primary), threshold) else {
            return false;
        };
        let own = &mut self.radios[radio];
        own.freeze(self.now);
        own.settled_until = Ticks::ZERO;
        own.primary_busy_until = if self.rules.summed_cca { until } else { until.max(own.primary_busy_until) };
        true
    }

    /// A PPDU has been on the air long enough to be sensed. Those that could lock on it have done so.
    ///
    /// Few radios have anything to learn from it. They are listed first, without a branch that would often be guessed
    /// wrong: each is written to the list, which grows only if it belongs there.
    pub(super) fn sense_arrival(&mut self, signal: &Signal) {
        let (mut tests, mut count) = (std::mem::take(&mut self.tests), 0);
        let (now, shape, gains) = (self.now, self.air.shape(signal), self.air.gains.around(signal.from.node));
        let has_prompts = self.rules.summed_cca || self.rules.event_driven_cca;
        for &radio in &self.contenders {
            let own = &mut self.radios[radio];
            let is_loud = self.medium.level(&self.air, own.antenna, Span::EVERYTHING) >= own.levels.energy;
            if has_prompts {
                let power =
                    arriving(signal.power, gains[own.antenna.column.index()]) * shape.share(own.tuning.channel.range());
                let is_noticed = power >= own.levels.faint * f64::from(signal.span.width.channels());
                let is_news = shape.reaches(own.tuning.primary) & (signal.ends_at > own.settled_until);
                own.settled_until = select_unpredictable(is_news, Ticks::ZERO, own.settled_until);
                let is_free = own.takes_note_of(signal, now) & (radio != signal.radio) & (power > 0.0);
                tests[count] = (radio, is_noticed);
                count += usize::from(is_free & select_unpredictable(is_noticed, own.settled_until <= now, is_loud));
            } else {
                // A radio that is sending or locked makes this test when that ends.
                tests[count] = (radio, false);
                count += usize::from(is_loud & shape.reaches(own.tuning.primary) & (own.listens_from <= now));
            }
        }
        for &(radio, is_noticed) in &tests[..count] {
            if self.test_channel(radio, is_noticed.then_some(signal)) {
                self.rearm(radio);
            }
        }
        self.tests = tests;
    }

    /// Tests a radio's channel, prompted by a PPDU or by none, and says whether it marked the primary anew.
    /// As in ns-3, the first band that is found busy is the only one marked.
    #[inline]
    pub(super) fn test_channel(&mut self, radio: usize, prompt: Option<&Signal>) -> bool {
        let (levels, Tuning { channel, primary }) = (self.radios[radio].levels, self.radios[radio].tuning);
        if self.rules.summed_cca && prompt.is_some() {
            if self.radios[radio].settled_until > self.now {
                return false;
            } else if self.test_primary(radio, levels.preamble) {
                self.radios[radio].settled_until = self.radios[radio].primary_busy_until;
                return true;
            }
        }
        if !self.rules.event_driven_cca {
            return self.test_primary(radio, levels.energy);
        }
        if let Some(signal) = prompt.filter(|signal| !signal.span.contains(primary)) {
            let width = if signal.is_non_ht { Width::Mhz20 } else { signal.span.width };
            for band in secondaries(channel).map(|width| channel.secondary(primary, width)) {
                let is_wide = band.width.min(width) >= Width::Mhz80;
                let threshold = (levels.mid_packet * if is_wide { 2.0 } else { 1.0 })
                    .max(levels.obss_pd * f64::from(width.channels()));
                if band.lanes() & signal.span.lanes() != 0 && self.test_secondary(radio, band, threshold) {
                    return false;
                }
            }
        }
        if self.medium.level(&self.air, self.radios[radio].antenna, Span::EVERYTHING) < levels.energy {
            return false;
        }
        if self.test_primary(radio, levels.energy) {
            return true;
        }
        secondaries(channel).any(|width| {
            self.test_secondary(radio, channel.secondary(primary, width), levels.energy * f64::from(width.channels()))
        });
        false
    }

    fn test_secondary(&mut self, radio: usize, band: Span, threshold: f64) -> bool {
        let until = self.busy_until(radio, band, threshold);
        until.inspect(|&until| self.radios[radio].secondary_busy_until[band.width.doublings()] = until).is_some()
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
    fn powers_by_place(&self, radio: usize, until: Ticks) -> ([f64; 16], [f64; 16]) {
        let own = &self.radios[radio];
        let (channel, mut energy, mut ppdus) = (Span { holes: 0, ..own.tuning.channel }, [0.0; 16], [0.0; 16]);
        for signal in self.air.in_pifs_before(until) {
            let (power, shape) = (self.air.received(signal, own.antenna), self.air.shape(signal));
            if power < own.levels.faint || shape.reach & channel.lanes() == 0 {
                continue;
            }
            let counted = if own.may_ignore(signal, power) { 0.0 } else { power };
            for (place, lane) in channel.range().enumerate() {
                energy[place] += power * shape.share(lane..lane + 1);
                ppdus[place] += counted * f64::from(signal.span.contains(lane as u8));
            }
        }
        (energy, ppdus)
    }
}
