//! Retuning: the one way in which a radio moves to another channel, whoever asks for it.

use super::Mac;
use crate::radio::Ticks;
use crate::sim::standard::frame::OperatingChannel;

impl Mac<'_> {
    /// A radio that is in no exchange moves, and is deaf for `delay`. It has missed the preambles there, and senses only
    /// in mid-packet.
    pub(super) fn retune(&mut self, channel: OperatingChannel, delay: Ticks) {
        self.own.access.on_retuning(self.now, self.now + delay);
        self.phy.deafen(self.id, self.now + delay);
        self.phy.tune(self.id, channel);
        let busy_until = self.phy.sense_mid_packet(self.id, self.now);
        self.note_cca(busy_until);
        self.return_to_contention();
    }

    /// The radio's BSS moves for good, so its NAV means nothing any more.
    pub fn switch_channel(&mut self, channel: OperatingChannel, npca_channel: Option<OperatingChannel>, delay: Ticks) {
        self.own.npca.set_channel(npca_channel);
        self.phy.report_other_bss(self.id, npca_channel.is_some());
        self.own.access.nav.take();
        self.retune(channel, delay);
    }
}
