//! Which subchannels have been idle for a PIFS. That is looked up when a radio is about to send, and not followed.

use super::Phy;
use crate::radio::{Format, Ticks, Width};
use crate::sim::standard::channel::{Signal, WIDEST};
use crate::sim::standard::frame::timing::PIFS;
use crate::sim::standard::frame::{OccupiedChannel, RadioId, Subchannels};

impl Phy {
    /// The subchannels of a radio that were idle for the PIFS before `until`. The primary is always among them.
    #[inline]
    pub fn idle_subchannels(&self, radio: RadioId, until: Ticks) -> Subchannels {
        let (own, cca) = (self.config(radio), &self.radios[radio].cca);
        let (whole, levels) = (own.channel.whole, &own.levels);
        if whole.width == Width::Mhz20 {
            return Subchannels::only(own.channel.primary);
        }
        let bits = |secondary: OccupiedChannel| secondary.used_bits() << (secondary.first - whole.first);
        let secondaries = own.channel.secondary_widths().map(|width| own.channel.secondary(width));
        let busy = if self.ns3.event_driven_cca && !own.punctures {
            secondaries.filter(|secondary| cca.secondary_busy_until(secondary.width) + PIFS > until).map(bits).sum()
        } else {
            let (energy, ppdus) = self.powers_by_subchannel(radio, until);
            if own.format == Format::Eht {
                let is_busy = |&offset: &usize| energy[offset] >= levels.energy || ppdus[offset] >= levels.secondary;
                (0..whole.range().len()).filter(is_busy).map(|offset| 1 << offset).sum()
            } else {
                // An older receiver judges whole secondaries, and PPDUs there by their power in any 40 MHz.
                let is_busy = |secondary: &OccupiedChannel| {
                    let first = usize::from(secondary.first - whole.first);
                    let within = first..first + secondary.range().len();
                    energy[within.clone()].iter().sum::<f64>() >= levels.energy * f64::from(secondary.width.channels())
                        || ppdus[within].chunks(2).any(|pair| pair.iter().sum::<f64>() >= levels.secondary)
                };
                secondaries.filter(is_busy).map(bits).sum::<u16>()
            }
        };
        let idle = OccupiedChannel { punctured: busy, ..whole }.used_bits();
        Subchannels::within(whole, idle | 1 << (own.channel.primary - whole.first))
    }

    /// The subchannels that were idle before the last wide RTS for a radio. Its CTS may clear only those.
    #[inline]
    pub fn idle_before_rts(&self, radio: RadioId) -> Subchannels {
        self.radios[radio].cca.idle_before_rts
    }

    pub(super) fn note_idle_before_rts(&mut self, radio: RadioId, rts_starts_at: Ticks) {
        self.radios[radio].cca.idle_before_rts = self.idle_subchannels(radio, rts_starts_at);
    }

    /// For each subchannel of a radio: all the power on it, and that of the PPDUs which use it and are not ignored.
    #[inline(always)]
    fn powers_by_subchannel(&self, radio: RadioId, until: Ticks) -> ([f64; WIDEST], [f64; WIDEST]) {
        let (own, mut energy, mut ppdus) = (self.config(radio), [0.0; WIDEST], [0.0; WIDEST]);
        let is_noticed = |signal: &Signal| {
            self.air.received(signal, own.antenna) * self.air.shape(signal).share(own.channel.whole.range())
                >= own.levels.faint
        };
        self.air.in_pifs_before(until, is_noticed, |signal| {
            let power = self.air.received(signal, own.antenna);
            let counted = if own.may_ignore(signal, power) { 0.0 } else { power as f32 };
            let [shares, used] = self.air.shape(signal).by_subchannel(own.channel.whole.first);
            for offset in 0..WIDEST {
                energy[offset] += power as f32 * shares[offset];
                ppdus[offset] += counted * used[offset];
            }
        });
        (energy.map(f64::from), ppdus.map(f64::from))
    }
}
