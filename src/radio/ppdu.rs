//! How long the standard's PPDUs last.

use super::generation::SHORT_GUARD;
use super::puncturing::{self, Holes};
use super::{Ampdu, Db, Format, Generation, Mcs, Rate, RuSize, Ticks, Width};

/// aPPDUMaxTime.
pub(crate) const LONGEST_PPDU: Ticks = Ticks::micros(5_484);
/// L-STF, L-LTF and L-SIG, which every PPDU starts with.
pub(crate) const NON_HT_PREAMBLE: Ticks = Ticks::micros(20);
/// Below this a receiver does not lock on a preamble.
pub(crate) const LEAST_PREAMBLE_SINR: Db = Db(4.0);
/// The service field and the tail.
const FRAMING_BITS: u64 = 22;
/// A symbol before HE, with the usual guard interval.
const OLDER_SYMBOL: Ticks = Ticks::micros(4);
/// The rates of 802.11a/g.
const NON_HT_MBPS: [u32; 8] = [6, 9, 12, 18, 24, 36, 48, 54];
/// The data tones of one HT or VHT stream, from 20 MHz up.
const OLDER_TONES: [u32; 4] = [52, 108, 234, 468];

/// The code that protects a payload, which with the MCS decides its error curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    /// Binary convolutional coding.
    Bcc,
    /// Low-density parity check.
    Ldpc,
    /// BCC at the eight rates of 802.11a/g, which are not those of MCS 0 to 7.
    NonHt,
}

/// How a payload is modulated and coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    pub mcs: Mcs,
    pub streams: u8,
    pub code: Code,
}

impl Scheme {
    /// The data bits that one tone carries in a symbol, over all streams.
    #[inline]
    pub fn bits_per_tone(self) -> f32 {
        self.mcs.bits_per_tone() * f32::from(self.streams)
    }

    /// Whether HE and EHT must use LDPC. This is as widely reported; the standard's text was not at hand.
    #[inline]
    pub fn needs_ldpc(mcs: Mcs, streams: u8, width: Width) -> bool {
        (width > Width::Mhz20) | (mcs > Mcs(9)) | (streams > 4)
    }

    /// For the code [`Code::NonHt`].
    pub fn non_ht_mbps(self) -> u32 {
        NON_HT_MBPS[usize::from(self.mcs.0)]
    }
}

/// The rates of control frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BasicRate {
    Mbps6,
    Mbps12,
    Mbps24,
}

impl BasicRate {
    /// The highest that is not above the non-HT equivalent of the frame that is answered.
    #[inline]
    pub fn answering(scheme: Scheme) -> Self {
        match (scheme.mcs.0, scheme.code) {
            (0, _) | (1, Code::NonHt) => Self::Mbps6,
            (1 | 2, _) | (3, Code::NonHt) => Self::Mbps12,
            _ => Self::Mbps24,
        }
    }

    pub fn mbps(self) -> u32 {
        6 << self as u32
    }

    pub const fn duration(self, bytes: u32) -> Ticks {
        let symbols = (8 * bytes as u64 + FRAMING_BITS).div_ceil(24).div_ceil(1 << self as u32);
        Ticks(NON_HT_PREAMBLE.0 + Ticks::micros(4 * symbols).0)
    }
}

/// Where ns-3's PPDUs differ from the standard's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quirks {
    /// An HE or EHT training field lasts 8 µs at any guard interval.
    pub fixed_ltf: bool,
    /// A symbol may hold a fraction of a bit.
    pub fractional_bits: bool,
    /// EHT-SIG goes at the MCS of the data, and not in two symbols.
    pub eht_sig_at_data_mcs: bool,
    /// VHT has no SIG-B, and a PPDU with the short guard interval is not filled up to a multiple of 4 µs.
    pub short_older_ppdus: bool,
}

/// What the two ends of a link have agreed on for their data PPDUs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkMode {
    pub generation: Generation,
    /// The most that both have.
    pub streams: u8,
    pub guard: Ticks,
    /// The packet extension, after the last data symbol.
    pub extension: Ticks,
    /// `None` for LDPC just where the standard requires it.
    pub code: Option<Code>,
    pub quirks: Quirks,
}

impl LinkMode {
    /// The scheme of an MCS that the generation has, or of the next lower one if it lacks that at this width.
    #[inline]
    pub fn scheme(&self, mcs: Mcs, streams: u8, width: Width) -> Scheme {
        let mcs = Mcs(mcs.0 - u8::from(!self.generation.has_mcs(mcs, streams, width)));
        let by_rule = if Scheme::needs_ldpc(mcs, streams, width) { Code::Ldpc } else { Code::Bcc };
        Scheme { mcs, streams, code: self.code.unwrap_or(by_rule) }
    }

    /// Every scheme that the link has at a width, by streams and then by MCS.
    pub fn schemes(&self, width: Width) -> impl Iterator<Item = Scheme> {
        let of_streams = move |streams| {
            let all = (0..=self.generation.highest_mcs().0).map(Mcs);
            all.filter(move |&mcs| self.generation.has_mcs(mcs, streams, width))
                .map(move |mcs| self.scheme(mcs, streams, width))
        };
        (1..=self.streams).flat_map(of_streams)
    }

    #[inline(always)]
    pub fn timing(&self, scheme: Scheme, width: Width, holes: Holes) -> Timing {
        let (format, Scheme { mcs, streams, .. }) = (self.generation.format(), scheme);
        let training_fields = training_fields(streams);
        let rate_on = |tones: u32| mcs.rate_on(tones * u32::from(streams));
        let (fields, symbol, rate) = match format {
            Format::NonHt => (Ticks::ZERO, OLDER_SYMBOL, Rate::whole(4 * scheme.non_ht_mbps())),
            Format::Ht | Format::Vht => {
                // HT-SIG or VHT-SIG-A and the STF take three symbols, and VHT-SIG-B one.
                let has_sig_b = format == Format::Vht && !self.quirks.short_older_ppdus;
                let fields = OLDER_SYMBOL * (3 + training_fields + u32::from(has_sig_b));
                (fields, Ticks(32) + self.guard, rate_on(OLDER_TONES[width.doublings()]))
            }
            Format::He | Format::Eht => {
                // RL-SIG, SIG-A or U-SIG, and the STF.
                let fields = Ticks::micros(4 + 8 + 4) + self.eht_sig(mcs, width) + self.he_ltf() * training_fields;
                (fields, self.he_symbol(), rate_on(puncturing::data_tones(width, holes)))
            }
        };
        Timing {
            format,
            preamble: NON_HT_PREAMBLE + fields,
            extension: self.extension,
            symbol,
            rate: if self.quirks.fractional_bits { rate } else { rate.in_whole_bits() },
            is_filled_up: self.guard == SHORT_GUARD && !self.quirks.short_older_ppdus,
        }
    }

    /// The same link in a trigger-based PPDU, whose guard interval is 1.6 µs at least.
    #[must_use]
    #[inline]
    pub fn when_triggered(self) -> Self {
        Self { guard: self.guard.max(Ticks(16)), ..self }
    }

    /// RL-SIG, SIG-A and an STF of 8 µs follow the legacy preamble. `streams` are the most that any station sends.
    #[inline]
    pub fn trigger_based_preamble(&self, streams: u8) -> Ticks {
        NON_HT_PREAMBLE + Ticks::micros(4 + 8 + 8) + self.he_ltf() * training_fields(streams)
    }

    /// It has a SIG-B, which lists the users at the lowest MCS of any, and at MCS 5 at most. From 40 MHz up, two halves of
    /// the list go side by side. EHT-SIG is assumed to be as long, with 32 more common bits at 320 MHz.
    #[inline]
    pub fn multi_user_preamble(&self, width: Width, users: u32, lowest: Mcs, streams: u8) -> Ticks {
        let listed = if width == Width::Mhz20 { users } else { users.div_ceil(2) };
        let bits = [18, 18, 27, 43, 75][width.doublings()] + 52 * (listed / 2) + 31 * (listed % 2);
        let sig_b = OLDER_SYMBOL * bits.div_ceil([26, 52, 78, 104, 156, 208][usize::from(lowest.0.min(5))]);
        NON_HT_PREAMBLE + Ticks::micros(4 + 8 + 4) + sig_b + self.he_ltf() * training_fields(streams)
    }

    /// Of one user's part of a PPDU with this preamble.
    #[inline]
    pub fn timing_on_unit(&self, scheme: Scheme, size: RuSize, preamble: Ticks) -> Timing {
        Timing {
            format: self.generation.format(),
            preamble,
            extension: self.extension,
            symbol: self.he_symbol(),
            rate: scheme.mcs.rate_on(size.data_tones() * u32::from(scheme.streams)).in_whole_bits(),
            is_filled_up: false,
        }
    }

    #[inline]
    pub fn he_symbol(&self) -> Ticks {
        Ticks(128) + self.guard
    }

    #[inline]
    fn he_ltf(&self) -> Ticks {
        match self.guard {
            _ if self.quirks.fixed_ltf => Ticks::micros(8),
            Ticks(32) => Ticks(128) + self.guard,
            _ => Ticks(64) + self.guard,
        }
    }

    #[inline]
    fn eht_sig(&self, mcs: Mcs, width: Width) -> Ticks {
        let symbols = match self.generation.has_eht() {
            false => 0,
            true if self.quirks.eht_sig_at_data_mcs => {
                let at_mcs_0: u32 = [2, 2, 3, 3, 5][width.doublings()];
                at_mcs_0.div_ceil([1, 2, 3, 4, 6][usize::from(mcs.0.min(4))])
            }
            true => 2,
        };
        OLDER_SYMBOL * symbols
    }
}

#[inline]
fn training_fields(streams: u8) -> u32 {
    u32::from(if streams == 1 { 1 } else { streams.next_multiple_of(2) })
}

/// How long the PPDUs of one scheme on one channel last.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub format: Format,
    pub preamble: Ticks,
    pub extension: Ticks,
    symbol: Ticks,
    rate: Rate,
    /// Whether the payload lasts a multiple of 4 µs, although its symbols are shorter.
    is_filled_up: bool,
}

impl Timing {
    #[inline]
    pub fn duration(&self, ampdu: Ampdu) -> Ticks {
        let payload =
            self.symbol.0 * self.rate.symbols_for(8 * u64::from(ampdu.psdu_bytes(self.format)) + FRAMING_BITS);
        let payload = if self.is_filled_up { payload.next_multiple_of(OLDER_SYMBOL.0) } else { payload };
        self.preamble + Ticks(payload) + self.extension
    }

    /// From the start of the PPDU until so many of its bytes have passed, which may be within a symbol.
    #[inline]
    pub fn time_to_byte(&self, bytes: u32) -> Ticks {
        self.preamble + Ticks(self.rate.symbols_for(self.symbol.0 * (8 * u64::from(bytes) + FRAMING_BITS)))
    }

    /// The longest A-MPDU whose PPDU lasts no longer than this, nor than any PPDU may.
    #[inline]
    pub fn bytes_in(&self, time: Ticks) -> u32 {
        let Ticks(payload) = time.min(LONGEST_PPDU).since(self.preamble + self.extension);
        let payload = if self.is_filled_up { payload - payload % OLDER_SYMBOL.0 } else { payload };
        (self.rate.bits_in(payload / self.symbol.0).saturating_sub(FRAMING_BITS) / 8) as u32
    }

    /// The PHY rate.
    pub fn mbps(&self) -> f64 {
        const SYMBOLS: u32 = 12;
        self.rate.bits_in(SYMBOLS.into()) as f64 / (self.symbol * SYMBOLS).as_micros()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::radio::Mpdu;

    fn timing(generation: Generation, [mcs, streams]: [u8; 2], width: Width, guard: u64, quirks: Quirks) -> Timing {
        let mode = LinkMode { generation, streams, guard: Ticks(guard), extension: Ticks::ZERO, code: None, quirks };
        mode.timing(mode.scheme(Mcs(mcs), streams, width), width, 0)
    }

    fn packets(mpdus: u32, bytes: u32) -> Ampdu {
        Ampdu::of_equal(Mpdu::of_one(12_000), Ampdu { mpdus, bytes })
    }

    #[test]
    fn durations_are_those_of_ns3() {
        let ns3 = Quirks { fixed_ltf: true, fractional_bits: true, eht_sig_at_data_mcs: true, short_older_ppdus: true };
        let he = |mcs, width| timing(Generation::WiFi6, [mcs, 1], width, 8, ns3);
        assert_eq!(he(7, Width::Mhz80).duration(packets(64, u32::MAX)), Ticks(22_472));
        assert_eq!([0, 4].map(|mcs| packets(64, he(mcs, Width::Mhz20).bytes_in(Ticks::NEVER)).mpdus), [3, 22]);
        let non_ht = timing(Generation::WiFi3, [7, 1], Width::Mhz20, 8, ns3);
        assert_eq!(non_ht.duration(packets(1, u32::MAX)), Ticks::micros(252));
        let block_acks = [BasicRate::Mbps6, BasicRate::Mbps12, BasicRate::Mbps24].map(|rate| rate.duration(56));
        assert_eq!(block_acks, [100, 60, 40].map(Ticks::micros));
    }

    /// One packet takes 8 symbols of 3.6 µs, which are filled up to 32 µs.
    #[test]
    fn vht_has_a_sig_b_and_fills_up_its_short_symbols() {
        let vht = timing(Generation::WiFi5, [9, 1], Width::Mhz80, 4, Quirks::default());
        assert_eq!(vht.duration(packets(1, u32::MAX)), Ticks::micros(40 + 32));
        assert_eq!([71, 72].map(|us| packets(9, vht.bytes_in(Ticks::micros(us))).mpdus), [0, 1]);
    }

    #[test]
    fn the_top_rates_are_those_on_the_boxes() {
        use Generation::*;
        let tops =
            [(WiFi3, 1, 8), (WiFi4, 4, 4), (WiFi5, 8, 4), (WiFi6, 8, 8), (WiFi7, 1, 8)].map(|(own, streams, guard)| {
                timing(own, [own.highest_mcs().0, streams], own.widest(), guard, Quirks::default()).mbps().round()
            });
        assert_eq!(tops, [54.0, 600.0, 6_933.0, 9_608.0, 2_882.0]);
    }
}
