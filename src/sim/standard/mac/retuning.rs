//! Retuning: the one way in which a radio stops listening and starts again, whether NPCA, EMLSR, an agent or a paused
//! run asks for it. It always ends with the radio sensing what is already on the air.

use super::Mac;
use crate::radio::Ticks;
use crate::sim::standard::frame::OperatingChannel;

/// Why a radio may be deaf, and until when.
#[derive(Clone, Copy)]
pub(super) struct Deafness {
    switching_until: Ticks,
    /// Its station's single radio is on another link.
    lent_until: Ticks,
    /// When it is to sense the air again. Never, if it is not deaf or does not contend.
    senses_at: Ticks,
}

impl Deafness {
    pub const NONE: Self = Self { switching_until: Ticks::ZERO, lent_until: Ticks::ZERO, senses_at: Ticks::NEVER };

    #[inline]
    pub fn senses_at(&self) -> Ticks {
        self.senses_at
    }
}

impl Mac<'_> {
    /// A radio that is in no exchange moves, and is deaf for `delay`.
    pub(super) fn retune(&mut self, channel: OperatingChannel, delay: Ticks) {
        self.own.deafness.switching_until = self.now + delay;
        self.stop_listening();
        self.own.access.on_retuning();
        self.phy.tune(self.id, channel);
        self.return_to_contention();
    }

    /// The radio's BSS moves for good, so its NAV means nothing any more.
    pub fn switch_channel(&mut self, channel: OperatingChannel, npca_channel: Option<OperatingChannel>, delay: Ticks) {
        self.own.npca.set_channel(npca_channel);
        self.phy.report_other_bss(self.id, npca_channel.is_some());
        self.own.categories.iter_mut().for_each(|category| _ = category.swap_guard(Default::default()));
        self.retune(channel, delay);
        self.own.access.nav.take();
        self.schedule_access();
    }

    /// The radio of an EMLSR station serves another link until this instant.
    pub(super) fn lend_radio(&mut self, until: Ticks) {
        self.own.deafness.lent_until = until;
        self.stop_listening();
        self.schedule_access();
    }

    fn stop_listening(&mut self) {
        let until = self.own.deafness.switching_until.max(self.own.deafness.lent_until);
        self.own.deafness.senses_at = if self.own.contends() { until } else { Ticks::NEVER };
        self.own.access.on_occupied(self.now, until);
        self.phy.deafen(self.id, until);
    }

    /// The radio has missed the preambles of what is on the air, and senses that in mid-packet.
    pub(super) fn start_listening(&mut self) {
        self.own.deafness.senses_at = Ticks::NEVER;
        let busy_until = self.phy.sense_after_deafness(self.id, self.now);
        self.note_cca(busy_until);
        self.schedule_access();
    }
}
