//! Which subchannels have been idle for a PIFS. That is looked up when a radio is about to send, and not followed.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::cca::FoundBusy;
use super::{Phy, RadioConfig};
use crate::radio::{Format, LONGEST_PPDU, Ticks, Width};
use crate::sim::standard::channel::Signal;
use crate::sim::standard::frame::timing::PIFS;
use crate::sim::standard::frame::{OccupiedChannel, OperatingChannel, RadioId, Subchannels};

/// The bits of those secondary channels that pass a test.
#[inline(always)]
fn busy_secondaries(channel: OperatingChannel, is_busy: impl Fn(OccupiedChannel) -> bool) -> u16 {
    let mut busy = 0;
    for secondary in channel.secondary_widths().map(|width| channel.secondary(width)) {
        busy |= (secondary.used_bits() * u16::from(is_busy(secondary))) << (secondary.first - channel.whole.first);
    }
    busy
}

impl Phy {
    /// The subchannels of a radio that were idle for the PIFS before `until`. The primary is always among them.
    #[inline(always)]
    pub fn idle_subchannels(&self, radio: RadioId, until: Ticks) -> Subchannels {
        self.idle_but_for(radio, until, None)
    }

    /// `later` is a signal on the air that began at `until`.
    #[inline(never)]
    fn idle_but_for(&self, radio: RadioId, until: Ticks, later: Option<&Signal>) -> Subchannels {
        let own = self.config(radio);
        let whole = own.channel.whole;
        let busy = match () {
            () if whole.width == Width::Mhz20 => 0,
            () if self.ns3.event_driven_cca && !own.punctures => self.busy_by_events(radio, until),
            () if self.are_secondaries_quiet(own, until, later) => 0,
            () => self.busy_by_power(own, until),
        };
        let idle = OccupiedChannel { punctured: busy, ..whole }.used_bits();
        Subchannels::within(whole, idle | 1 << (own.channel.primary - whole.first))
    }

    /// This and the next give a bit for each subchannel that was busy, counted from the first.
    #[inline(always)]
    fn busy_by_events(&self, radio: RadioId, until: Ticks) -> u16 {
        let (own, cca) = (self.config(radio), &self.radios[radio].secondary_cca);
        let is_busy = |secondary: OccupiedChannel| {
            let FoundBusy { at, threshold } = cca.found_busy[secondary.width.doublings()];
            at > Ticks::ZERO
                && at + LONGEST_PPDU + PIFS > until
                && self.air.at(own.antenna).stayed_loud(secondary, threshold, at, until)
        };
        busy_secondaries(own.channel, is_busy)
    }

    #[inline(always)]
    fn busy_by_power(&self, own: &RadioConfig, until: Ticks) -> u16 {
        let (whole, levels) = (own.channel.whole, &own.levels);
        let is_ignored = |signal: &Signal, power| own.may_ignore(signal, power);
        let here = self.air.at(own.antenna);
        let [mut energy, mut ppdus] = here.powers_in_pifs_before(until, whole, levels.faint, is_ignored);
        if let Some(far) = here.audible_from_afar(whole) {
            // Far PPDUs are weak and of other BSSs, so spatial reuse ignores them.
            let share = f32::from(levels.obss_pd == 0.0 || own.colour == 0);
            for (offset, power) in far.enumerate() {
                energy[offset] += power;
                ppdus[offset] += share * power;
            }
        }
        let (count, mut busy) = (whole.range().len(), 0);
        let has_energy = |offsets: Range<usize>| {
            energy[offsets.clone()].iter().map(|&own| f64::from(own)).sum::<f64>()
                >= levels.energy * offsets.len() as f64
        };
        if own.format == Format::Eht {
            let is_busy =
                |offset: usize| has_energy(offset..offset + 1) | (f64::from(ppdus[offset]) >= levels.secondary);
            return (0..count).map(|offset| u16::from(is_busy(offset)) << offset).sum();
        }
        // An older receiver judges whole secondaries, and PPDUs there by their power in any 40 MHz.
        ppdus[usize::from(own.channel.primary - whole.first)] = 0.0;
        for (nth, &[one, other]) in ppdus[..count].as_chunks().0.iter().enumerate() {
            busy |= (0b11 * u16::from(f64::from(one) + f64::from(other) >= levels.secondary)) << (2 * nth);
        }
        busy_secondaries(own.channel, |secondary| {
            let first = usize::from(secondary.first - whole.first);
            (busy >> first & secondary.used_bits() != 0) | has_energy(first..first + secondary.range().len())
        })
    }

    /// The subchannels that were idle before the last wide RTS for a radio. Its CTS may clear only those.
    #[inline]
    pub fn idle_before_rts(&self, radio: RadioId) -> Subchannels {
        self.radios[radio].secondary_cca.idle_before_rts
    }

    pub(super) fn note_idle_before_rts(&mut self, radio: RadioId, rts: &Signal) {
        self.radios[radio].secondary_cca.idle_before_rts = self.idle_but_for(radio, rts.starts_at, Some(rts));
    }

    /// Whether the medium's sums show, with no look at single signals, that no secondary channel can have been busy.
    #[inline(always)]
    fn are_secondaries_quiet(&self, own: &RadioConfig, until: Ticks, later: Option<&Signal>) -> bool {
        let (meter, here, whole) = (self.meter(own), self.air.at(own.antenna), own.channel.whole);
        let ended: f64 = here.ended_in_pifs_before(until).iter().map(|signal| here.received(signal)).sum();
        let (later_power, later_on) = later.map_or((0.0, 0), |signal| {
            (self.air.received(signal, own.antenna), signal.channel.used().bits_within(whole))
        });
        let on = |offset: u8| {
            let level = meter.level(OccupiedChannel::single(whole.first + offset))
                - later_power * f64::from(later_on >> offset & 1);
            select_unpredictable(whole.first + offset == own.channel.primary, 0.0, level)
        };
        let loudest = (0..whole.width.channels() / 2).map(|pair| on(2 * pair) + on(2 * pair + 1)).fold(0.0, f64::max);
        // The margin is for rounding.
        loudest + 2.0 * ended < 0.9 * own.levels.secondary.min(own.levels.energy)
    }
}
