//! What a radiotap header says of a PPDU. The fields, their order and their bits are those of radiotap.org.

use super::{Put, doublings};
use crate::radio::{Band, Code, Db, Format, RuSize, SHORT_GUARD, Scheme, Ticks};
use crate::sim::trace::{Capture, Traced};

/// The place of an MPDU in its PPDU.
#[derive(Clone, Copy)]
pub(super) struct Part {
    /// The same for all MPDUs of one PPDU.
    pub ppdu: u32,
    pub is_last: bool,
}

/// Each by its bit in the word that says which are present.
enum Field {
    Tsft = 0,
    Flags = 1,
    Rate = 2,
    Channel = 3,
    TxPower = 10,
    Ht = 19,
    AmpduStatus = 20,
    Vht = 21,
    He = 23,
    Tlvs = 28,
}

struct Header {
    bytes: Vec<u8>,
    present: u32,
}

impl Header {
    /// Starts a field, whose bytes are then to be appended. Fields must come in their order.
    fn open(&mut self, field: Field, alignment: usize) -> &mut Vec<u8> {
        self.present |= 1 << field as u32;
        self.bytes.resize(self.bytes.len().next_multiple_of(alignment), 0);
        &mut self.bytes
    }

    fn tlv(&mut self, kind: u16, words: &[u32]) {
        let bytes = self.open(Field::Tlvs, 4);
        bytes.put16(kind);
        bytes.put16(4 * words.len() as u16);
        words.iter().for_each(|&word| bytes.put32(word));
    }

    fn finish(mut self) -> Vec<u8> {
        let length = self.bytes.len() as u16;
        self.bytes[2..4].copy_from_slice(&length.to_le_bytes());
        self.bytes[4..8].copy_from_slice(&self.present.to_le_bytes());
        self.bytes
    }
}

pub(super) fn header(frame: &Traced, capture: &Capture, part: Part) -> Vec<u8> {
    const HAS_FCS: u8 = 0x10;
    const OFDM: u16 = 0x40;
    let mut header = Header { bytes: vec![0; 8], present: 0 };
    header.open(Field::Tsft, 8).extend((frame.starts_at + capture.preamble).whole_micros().0.to_le_bytes());
    header.open(Field::Flags, 1).push(HAS_FCS);
    let data = frame.data.map(|(scheme, mpdus, _)| (scheme, mpdus)).or(frame.unit().map(|unit| (unit.scheme, 1)));
    if capture.format == Format::NonHt {
        let mbps = capture.basic_mbps.or(data.map(|(scheme, _)| scheme.non_ht_mbps())).unwrap_or_default();
        header.open(Field::Rate, 1).push(2 * mbps as u8);
    }
    let band = frame.channels[0].0.unwrap_or(Band::Ghz5);
    header.open(Field::Channel, 2).put16(band.centre_mhz(capture.primary) as u16);
    header.bytes.put16(OFDM | if band == Band::Ghz2_4 { 0x80 } else { 0x100 });
    if let Some(power) = frame.power {
        header.open(Field::TxPower, 1).push(Db::of(power.0).0.round() as i8 as u8);
    }
    if let Some((scheme, mpdus)) = data {
        let mode =
            Mode { scheme, doublings: doublings(frame), guard: capture.guard, unit: frame.unit().map(|own| own.size) };
        if capture.format == Format::Ht {
            mode.ht(&mut header);
        }
        if mpdus > 1 || capture.format >= Format::Vht {
            header.open(Field::AmpduStatus, 4).put32(part.ppdu);
            header.bytes.put32(0x4 | u32::from(part.is_last) << 3);
        }
        match capture.format {
            Format::NonHt | Format::Ht => {}
            Format::Vht => mode.vht(&mut header),
            Format::He => mode.he(&mut header, capture.colour, !frame.is_from_ap),
            Format::Eht => mode.eht(&mut header, capture.colour, !frame.is_from_ap),
        }
    }
    header.finish()
}

/// All that decides the rate of a data PPDU.
struct Mode {
    scheme: Scheme,
    doublings: u32,
    guard: Ticks,
    /// Only in an MU or a trigger-based PPDU.
    unit: Option<RuSize>,
}

impl Mode {
    fn ldpc(&self) -> u8 {
        (self.scheme.code == Code::Ldpc).into()
    }

    fn short_guard(&self) -> u8 {
        (self.guard == SHORT_GUARD).into()
    }

    /// 0, 1 and 2 for 0.8, 1.6 and 3.2 µs.
    fn he_guard(&self) -> u32 {
        (self.guard.0 / 8).ilog2()
    }

    fn ht(&self, header: &mut Header) {
        const KNOWN: u8 = 0x7F;
        let flags = self.doublings as u8 | self.short_guard() << 2 | self.ldpc() << 4;
        header.open(Field::Ht, 1).extend([KNOWN, flags, self.scheme.mcs.0 + 8 * (self.scheme.streams - 1)]);
    }

    fn vht(&self, header: &mut Header) {
        const STBC_GUARD_AND_WIDTH_KNOWN: u16 = 0x45;
        let (width, user) = ([0, 1, 4, 11][self.doublings as usize], self.scheme.mcs.0 << 4 | self.scheme.streams);
        header.open(Field::Vht, 2).put16(STBC_GUARD_AND_WIDTH_KNOWN);
        header.bytes.extend([self.short_guard() << 2, width, user, 0, 0, 0, self.ldpc(), 0, 0, 0]);
    }

    fn he(&self, header: &mut Header, colour: u8, is_uplink: bool) {
        /// The colour, direction, MCS, DCM, coding, STBC and width, and then the guard.
        const KNOWN: [u16; 2] = [0x42F4, 0x2];
        let third = u16::from_le_bytes([colour | u8::from(is_uplink) << 7, self.scheme.mcs.0 | self.ldpc() << 5]);
        let unit = self.unit.and_then(|size| RuSize::PLAIN.iter().position(|&own| own == size));
        let format = unit.map_or(0, |_| 2 + u16::from(is_uplink));
        let fifth = (unit.map_or(self.doublings, |level| 4 + level as u32) | self.he_guard() << 4) as u16;
        let bytes = header.open(Field::He, 2);
        [KNOWN[0] | format, KNOWN[1], third, 0, fifth, self.scheme.streams.into()]
            .into_iter()
            .for_each(|word| bytes.put16(word));
    }

    fn eht(&self, header: &mut Header, colour: u8, is_uplink: bool) {
        const U_SIG: u16 = 33;
        /// The version, width, direction and colour.
        const COMMON_KNOWN: u32 = 0xF;
        const EHT: u16 = 34;
        const GUARD_KNOWN: u32 = 0x4;
        const UNIT_KNOWN: u32 = 0x40_0000;
        /// The MCS, coding and streams, and that this user's data follow.
        const USER_KNOWN: u32 = 0x96;
        let common = COMMON_KNOWN | self.doublings << 15 | u32::from(is_uplink) << 18 | u32::from(colour) << 19;
        header.tlv(U_SIG, &[common, 0, 0]);
        let [ldpc, mcs, streams] = [self.ldpc(), self.scheme.mcs.0, self.scheme.streams].map(u32::from);
        let mut words = [0; 11];
        (words[0], words[1]) = (GUARD_KNOWN, self.he_guard() << 7);
        if let Some(size) = self.unit {
            words[0] |= UNIT_KNOWN;
            words[2] = [0, 1, 8, 2, 9, 3, 4, 10, 5, 11, 12, 6, 13, 14, 15, 7][size as usize];
        }
        words[10] = USER_KNOWN | ldpc << 19 | mcs << 20 | streams << 24;
        header.tlv(EHT, &words);
    }
}
