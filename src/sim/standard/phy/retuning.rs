//! A radio that stops listening, moves to another channel, or is set up anew.

use super::cca::{Cca, SecondaryCca};
use super::{Phy, RadioConfig};
use crate::radio::{RealChannel, Ticks};
use crate::sim::standard::frame::{OperatingChannel, RadioId};

impl Phy {
    /// The radio gives up any reception, and misses all that starts before this instant.
    pub fn deafen(&mut self, radio: RadioId, until: Ticks) {
        self.radios[radio].receiver.drop_lock_until(until);
    }

    /// The radio forgets what it has sensed, and is on another channel.
    pub fn tune(&mut self, radio: RadioId, channel: OperatingChannel) {
        let own = &mut self.radios[radio];
        (own.config.channel, own.cca, own.secondary_cca) = (channel, Cca::default(), SecondaryCca::default());
        self.air.receivers[radio].channel = channel;
        self.medium.on_retuning(radio);
    }

    /// A radio that has missed the preambles senses its primary as it does a secondary. Returns until when that is
    /// busy, if it is.
    pub fn sense_after_deafness(&mut self, radio: RadioId, now: Ticks) -> Option<Ticks> {
        let levels = self.config(radio).levels;
        let threshold = if self.ns3.summed_cca { levels.preamble } else { levels.secondary };
        let mut test = self.cca_test(radio, now);
        test.of_primary(threshold.min(levels.energy)).max(test.of_mid_packet())
    }

    /// Takes over the colour, the powers and the levels of another configuration.
    pub fn reconfigure(&mut self, radio: RadioId, new: &RadioConfig) {
        let own = &mut self.radios[radio].config;
        let have_levels_changed = own.levels.preamble != new.levels.preamble;
        (own.colour, own.levels, own.power, own.limited_power) = (new.colour, new.levels, new.power, new.limited_power);
        if have_levels_changed {
            self.air.receivers[radio] = own.listening(&self.ns3);
            self.radios[radio].cca.on_new_levels();
            self.medium.on_new_levels();
        }
    }

    /// Sets whether the radio's MAC hears of every header of another BSS.
    pub fn report_other_bss(&mut self, radio: RadioId, is_wanted: bool) {
        self.radios[radio].config.reports_other_bss = is_wanted;
    }

    /// Makes the medium keep its sums on a channel that no radio has had so far.
    pub fn take_into_use(&mut self, channel: RealChannel) {
        if !self.air.spectrum.has(channel) {
            self.air.signals().for_each(|signal| self.medium.on_signal_end(&self.air, signal));
            self.air.spectrum.widen(channel);
            self.air.signals().for_each(|signal| self.medium.on_signal_start(&self.air, signal));
        }
    }
}
