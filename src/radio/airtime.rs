//! How long frames last (the paper's Appendix C).

use super::{Micros, Rate};

/// The fixed parts of a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameFormat {
    pub legacy_preamble: Micros,
    pub legacy_symbol: Micros,
    pub he_preamble: Micros,
    pub he_symbol: Micros,
    /// The service field and the tail, once per frame.
    pub frame_overhead_bits: u32,
    /// The delimiter and the MAC header, once per packet.
    pub packet_overhead_bits: u32,
}

impl FrameFormat {
    /// An RTS, CTS or block ACK of this length.
    pub fn control(&self, bits: u32) -> Micros {
        let symbols = Rate::LEGACY.symbols_for((self.frame_overhead_bits + bits).into());
        self.legacy_preamble + Micros(symbols * self.legacy_symbol.0)
    }

    /// The most packets of an A-MPDU that lasts no longer than this.
    pub fn packets_in(&self, span: Micros, packet_bits: u32, rate: Rate) -> u32 {
        let symbols = span.since(self.he_preamble).0 / self.he_symbol.0;
        let payload = rate.bits_in(symbols).saturating_sub(self.frame_overhead_bits.into());
        u32::try_from(payload / u64::from(self.packet_overhead_bits + packet_bits)).unwrap_or(u32::MAX)
    }

    /// An A-MPDU.
    #[inline(always)]
    pub fn data(&self, packets: u32, packet_bits: u32, rate: Rate) -> Micros {
        let payload = u64::from(packets) * u64::from(self.packet_overhead_bits + packet_bits);
        let symbols = rate.symbols_for(u64::from(self.frame_overhead_bits) + payload);
        self.he_preamble + Micros(symbols * self.he_symbol.0)
    }
}
