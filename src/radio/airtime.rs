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

    /// An A-MPDU.
    #[inline(always)]
    pub fn data(&self, packets: u32, packet_bits: u32, rate: Rate) -> Micros {
        let payload = u64::from(packets) * u64::from(self.packet_overhead_bits + packet_bits);
        let symbols = rate.symbols_for(u64::from(self.frame_overhead_bits) + payload);
        self.he_preamble + Micros(symbols * self.he_symbol.0)
    }
}
