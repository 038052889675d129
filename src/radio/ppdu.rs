//! How long the standard's PPDUs last.

use super::{Db, Mcs, Rate, Ticks, Width};

/// aPPDUMaxTime.
pub(crate) const LONGEST_PPDU: Ticks = Ticks::micros(5_484);
/// L-STF, L-LTF and L-SIG, which every PPDU starts with.
pub(crate) const NON_HT_PREAMBLE: Ticks = Ticks::micros(20);
/// Below this a receiver does not lock on a preamble.
pub(crate) const LEAST_PREAMBLE_SINR: Db = Db(4.0);
/// The service field and the tail.
const FRAMING_BITS: u64 = 22;
/// LLC, the QoS header and the FCS.
const MPDU_OVERHEAD_BYTES: u32 = 8 + 26 + 4;
const DELIMITER_BYTES: u32 = 4;

/// The Wi-Fi Alliance's numbers for 802.11ax, be and the draft of bn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Generation {
    WiFi6 = 6,
    WiFi7,
    WiFi8,
}

impl Generation {
    pub fn has_eht(self) -> bool {
        self >= Self::WiFi7
    }

    pub fn highest_mcs(self) -> Mcs {
        if self.has_eht() { Mcs::HIGHEST_EHT } else { Mcs::HIGHEST }
    }

    pub fn widest(self) -> Width {
        if self.has_eht() { Width::Mhz320 } else { Width::Mhz160 }
    }

    pub fn largest_window(self) -> u32 {
        if self.has_eht() { 1_024 } else { 256 }
    }

    pub fn largest_ampdu_bytes(self) -> u32 {
        if self.has_eht() { 15_523_200 } else { 6_500_631 }
    }
}

/// The rates of control frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BasicRate {
    Mbps6,
    Mbps12,
    Mbps24,
}

impl BasicRate {
    /// The highest that is not above the non-HT equivalent of the frame that is answered.
    pub fn answering(mcs: Mcs) -> Self {
        match mcs.0 {
            0 => Self::Mbps6,
            1 | 2 => Self::Mbps12,
            _ => Self::Mbps24,
        }
    }

    pub const fn duration(self, bytes: u32) -> Ticks {
        let symbols = (8 * bytes as u64 + FRAMING_BITS).div_ceil(24).div_ceil(1 << self as u32);
        Ticks(NON_HT_PREAMBLE.0 + Ticks::micros(4 * symbols).0)
    }
}

/// All that decides the length of a link's A-MPDUs, but for their rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DataFormat {
    pub preamble: Ticks,
    pub extension: Ticks,
    symbol: Ticks,
    /// With its delimiter and padding.
    pub mpdu_bytes: u32,
    /// The last MPDU is not padded.
    padding_bytes: u32,
}

impl DataFormat {
    /// With `has_fixed_ltf` a training field lasts 8 µs at any guard interval.
    pub fn new(generation: Generation, streams: u32, guard: Ticks, has_fixed_ltf: bool, packet_bits: u32) -> Self {
        let ltf = match guard {
            _ if has_fixed_ltf => Ticks::micros(8),
            Ticks(32) => Ticks(128) + guard,
            _ => Ticks(64) + guard,
        };
        // RL-SIG, SIG-A or U-SIG, and the STF; EHT adds two symbols of EHT-SIG.
        let fields = Ticks::micros(4 + 8 + 4 + if generation.has_eht() { 8 } else { 0 });
        let bytes = packet_bits.div_ceil(8) + MPDU_OVERHEAD_BYTES + DELIMITER_BYTES;
        Self {
            preamble: NON_HT_PREAMBLE + fields + ltf * if streams == 1 { 1 } else { streams.next_multiple_of(2) },
            extension: Ticks::ZERO,
            symbol: Ticks(128) + guard,
            mpdu_bytes: bytes.next_multiple_of(4),
            padding_bytes: bytes.next_multiple_of(4) - bytes,
        }
    }

    /// An EHT format whose EHT-SIG goes at the MCS of the data, as in ns-3, in place of the usual two symbols.
    #[inline]
    pub fn with_eht_sig_at(self, mcs: Mcs, width: Width) -> Self {
        let symbols_at_mcs_0: u64 = [2, 2, 3, 3, 5][width.doublings()];
        let times_faster = [1, 2, 3, 4, 6][usize::from(mcs.0.min(4))];
        Self {
            preamble: self.preamble - Ticks::micros(8) + Ticks::micros(4 * symbols_at_mcs_0.div_ceil(times_faster)),
            ..self
        }
    }

    #[inline]
    pub fn duration(&self, packets: u32, rate: Rate) -> Ticks {
        let bytes = u64::from(packets * self.mpdu_bytes - self.padding_bytes);
        self.preamble + Ticks(self.symbol.0 * rate.symbols_for(8 * bytes + FRAMING_BITS)) + self.extension
    }

    /// The most packets whose PPDU lasts no longer than this.
    #[inline]
    pub fn packets_in(&self, time: Ticks, rate: Rate) -> u32 {
        let symbols = time.since(self.preamble + self.extension).0 / self.symbol.0;
        self.packets_in_bytes((rate.bits_in(symbols).saturating_sub(FRAMING_BITS) / 8) as u32)
    }

    #[inline]
    pub fn packets_in_bytes(&self, bytes: u32) -> u32 {
        (bytes + self.padding_bytes) / self.mpdu_bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_those_of_ns3() {
        let format = DataFormat::new(Generation::WiFi6, 1, Ticks(8), true, 12_000);
        assert_eq!(format.duration(64, Mcs(7).rate_on(980)), Ticks(22_472));
        assert_eq!([0, 4].map(|mcs| format.packets_in(LONGEST_PPDU, Mcs(mcs).rate_on(234))), [3, 22]);
        let block_acks = [BasicRate::Mbps6, BasicRate::Mbps12, BasicRate::Mbps24].map(|rate| rate.duration(56));
        assert_eq!(block_acks, [100, 60, 40].map(Ticks::micros));
    }

    #[test]
    fn the_top_rate_of_one_stream_is_2882_mbps() {
        assert_eq!((Mcs(13).rate_on(3_920).bits_in(1) as f64 / 13.6).round(), 2_882.0);
    }
}
