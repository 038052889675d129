//! The bytes of 802.11 frames. Each is as long as it was on the air, and all payload is zeros.

use super::trigger::{self, Variant};
use super::{Put, doublings};
use crate::radio::{Micros, Mpdu, Ticks};
use crate::sim::trace::{Bitmap, Capture, CapturedMpdu, Contents, Kind, Traced, TracedUnit};

type Address = [u8; 6];

const BROADCAST: Address = [0xFF; 6];
const FCS_BYTES: usize = 4;
/// LLC and SNAP, with the EtherType that IEEE sets aside for experiments.
const LLC: [u8; 8] = [0xAA, 0xAA, 0x03, 0, 0, 0, 0x88, 0xB5];
/// An RTS that is longer than this is an MU-RTS.
const RTS_BYTES: u32 = 20;
/// The type of a block ack, or of a request for one.
const COMPRESSED: u16 = 0x4;

/// The first byte of a frame, which is its type and subtype.
enum Type {
    Trigger = 0x24,
    Beacon = 0x80,
    BlockAckRequest = 0x84,
    QosData = 0x88,
    BlockAck = 0x94,
    Rts = 0xB4,
    Cts = 0xC4,
    QosNull = 0xC8,
    Ack = 0xD4,
    ActionNoAck = 0xE0,
    CfEnd = 0xE4,
}

/// What the MPDUs of one PPDU share.
struct Ppdu<'f> {
    frame: &'f Traced,
    capture: &'f Capture,
    ap: Address,
    receiver: Address,
    sender: Address,
}

/// Each MPDU of a PPDU, with its FCS.
pub(super) fn mpdus(frame: &Traced, capture: &Capture, ssid: &str) -> Vec<Vec<u8>> {
    // A locally administered address of the link, the WLAN and the node, each counted from 1. The AP is node 0.
    let address = |link: usize, wlan: usize, node: usize| {
        let [wlan, node] = [wlan + 1, node].map(|number| (number as u16).to_be_bytes());
        [0x02, link as u8 + 1, wlan[0], wlan[1], node[0], node[1]]
    };
    let own = |node| address(frame.link, frame.wlan, node);
    let (ap, station) = (own(0), frame.station.map_or(BROADCAST, |station| own(station + 1)));
    let partner = frame.partner.filter(|_| frame.station.is_none()).map(|(wlan, link)| address(link, wlan, 0));
    let (receiver, sender) = if frame.is_from_ap { (partner.unwrap_or(station), ap) } else { (ap, station) };
    let ppdu = Ppdu { frame, capture, ap, receiver, sender };
    let mut mpdus = match &capture.contents {
        Contents::Mpdus(mpdus) => mpdus.iter().map(|mpdu| ppdu.data(mpdu)).chain(ppdu.mu_bar(mpdus)).collect(),
        Contents::Trigger { answers, stations } => vec![ppdu.trigger(*answers, stations)],
        Contents::Acks(acks) => vec![ppdu.multi_sta_block_ack(acks)],
        Contents::Bitmap(bitmap) => vec![ppdu.block_ack(bitmap)],
        Contents::Beacon { interval } => vec![ppdu.beacon(*interval, ssid)],
        Contents::Plain => vec![ppdu.plain()],
    };
    mpdus.iter_mut().for_each(|bytes| bytes.put32(crc32fast::hash(bytes)));
    mpdus
}

/// A sequence number as frames carry it, after the four bits of the fragment.
fn sequence_control(number: u64) -> u16 {
    (number as u16) << 4
}

/// Its start, whose low bits give its length, and then its bits.
fn put_bitmap(bytes: &mut Vec<u8>, Bitmap { start, arrived }: &Bitmap) {
    let size = match arrived.len() {
        256 => 0x4,
        512 => 0x8,
        1_024 => 0xA,
        _ => 0,
    };
    bytes.put16(sequence_control(*start) | size);
    bytes.extend(arrived.chunks(8).map(|bits| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit))));
}

impl Ppdu<'_> {
    fn header(&self, kind: Type, flags: u8, addresses: &[Address]) -> Vec<u8> {
        let mut bytes = vec![kind as u8, flags];
        bytes.put16(self.capture.reserves.0.div_ceil(Ticks::micros(1).0).min(0x7FFF) as u16);
        bytes.extend(addresses.as_flattened());
        bytes
    }

    /// The length of a frame that is not data, less its FCS.
    fn length(&self) -> usize {
        self.capture.bytes as usize - FCS_BYTES
    }

    fn tid(&self) -> u16 {
        [6, 5, 0, 1][self.capture.category as usize]
    }

    fn plain(&self) -> Vec<u8> {
        match self.frame.kind {
            Kind::Rts if self.capture.bytes > RTS_BYTES => self.call(Variant::MuRts),
            Kind::TxopShare | Kind::ApTrigger => self.call(Variant::MuRts),
            Kind::Invite | Kind::ApPoll => self.call(Variant::BufferPoll),
            Kind::ApResponse => self.response_of_ap(),
            Kind::TxopReturn => self.txop_return(),
            Kind::Rts => self.header(Type::Rts, 0, &[self.receiver, self.sender]),
            Kind::Cts => self.header(Type::Cts, 0, &[self.receiver]),
            Kind::CfEnd => self.header(Type::CfEnd, 0, &[BROADCAST, self.ap]),
            Kind::QosNull => {
                let mut bytes = self.header(Type::QosNull, 0x1, &[self.receiver, self.sender, self.ap]);
                bytes.put32(u32::from(self.tid()) << 16);
                bytes
            }
            _ => self.header(Type::Ack, 0, &[self.receiver]),
        }
    }

    /// It acknowledges nothing, and has only the length of the draft's.
    fn response_of_ap(&self) -> Vec<u8> {
        let entries = (self.length() - self.multi_sta_block_ack(&[]).len()) / 2;
        self.multi_sta_block_ack(&vec![(0, None); entries])
    }

    /// The draft's action has no number that tools know, so this is that of no vendor.
    fn txop_return(&self) -> Vec<u8> {
        const VENDOR_SPECIFIC: u8 = 127;
        let mut bytes = self.header(Type::ActionNoAck, 0, &[self.receiver, self.sender, self.receiver]);
        bytes.extend([0, 0, VENDOR_SPECIFIC, 0x02]);
        bytes.resize(self.length(), 0);
        bytes
    }

    /// A trigger whose answer takes the whole channel.
    fn call(&self, variant: Variant) -> Vec<u8> {
        let mut bytes = self.header(Type::Trigger, 0, &[self.receiver, self.sender]);
        bytes.extend(trigger::common_info(variant, Ticks::ZERO, doublings(self.frame)));
        bytes.extend(trigger::cts_info(self.frame.station.unwrap_or(0), doublings(self.frame)));
        bytes.resize(self.length(), 0xFF);
        bytes
    }

    fn trigger(&self, answers: Ticks, stations: &[(usize, TracedUnit)]) -> Vec<u8> {
        let variant = match self.frame.kind {
            Kind::Rts => Variant::MuRts,
            Kind::BufferPoll => Variant::BufferPoll,
            _ => Variant::Basic,
        };
        let mut bytes = self.header(Type::Trigger, 0, &[self.receiver, self.sender]);
        bytes.extend(trigger::common_info(variant, answers, doublings(self.frame)));
        for (station, unit) in stations {
            bytes.extend(match variant {
                Variant::MuRts => trigger::cts_info(*station, doublings(self.frame)),
                _ => trigger::user_info(*station, unit),
            });
            bytes.extend((variant == Variant::Basic).then_some(0));
        }
        bytes.resize(self.length(), 0xFF);
        bytes
    }

    /// What follows these MPDUs, if they are in an MU PPDU.
    fn mu_bar(&self, mpdus: &[CapturedMpdu]) -> Option<Vec<u8>> {
        let unit = self.frame.unit().filter(|_| self.frame.is_from_ap)?;
        let mut bytes = self.header(Type::Trigger, 0, &[self.receiver, self.sender]);
        let (answers, scheme) = self.capture.block_ack?;
        bytes.extend(trigger::common_info(Variant::MuBar, answers, doublings(self.frame)));
        bytes.extend(trigger::user_info(self.frame.station?, &TracedUnit { scheme, ..unit.clone() }));
        bytes.put16(COMPRESSED | self.tid() << 12);
        bytes.put16(sequence_control(mpdus.first()?.number));
        Some(bytes)
    }

    fn multi_sta_block_ack(&self, acks: &[(usize, Option<Bitmap>)]) -> Vec<u8> {
        const MULTI_STA: u16 = 11 << 1;
        const ALL_ACK: u16 = 1 << 11 | 14 << 12;
        let mut bytes = self.header(Type::BlockAck, 0, &[self.receiver, self.sender]);
        bytes.put16(MULTI_STA);
        for (station, bitmap) in acks {
            bytes.put16((*station as u16 + 1) | bitmap.as_ref().map_or(ALL_ACK, |_| self.tid() << 12));
            bitmap.iter().for_each(|own| put_bitmap(&mut bytes, own));
        }
        bytes
    }

    fn block_ack(&self, bitmap: &Bitmap) -> Vec<u8> {
        let kind = if self.frame.kind == Kind::BlockAck { Type::BlockAck } else { Type::BlockAckRequest };
        let mut bytes = self.header(kind, 0, &[self.receiver, self.sender]);
        bytes.put16(COMPRESSED | self.tid() << 12);
        put_bitmap(&mut bytes, bitmap);
        bytes
    }

    /// After the SSID and the rates, elements of no vendor fill it up.
    fn beacon(&self, interval: Micros, ssid: &str) -> Vec<u8> {
        const ESS_WITH_QOS: u16 = 0x0201;
        const RATES: [u8; 10] = [1, 8, 0x8C, 0x12, 0x98, 0x24, 0xB0, 0x48, 0x60, 0x6C];
        const VENDOR_SPECIFIC: u8 = 221;
        let mut bytes = self.header(Type::Beacon, 0, &[BROADCAST, self.ap, self.ap]);
        let sent_at = self.frame.starts_at.whole_micros();
        bytes.put16(sequence_control(sent_at.0 / interval.0));
        bytes.extend(sent_at.0.to_le_bytes());
        bytes.put16((interval.0 / 1_024) as u16);
        bytes.put16(ESS_WITH_QOS);
        let ssid = &ssid[..ssid.floor_char_boundary(20)];
        bytes.extend([&[0, ssid.len() as u8], ssid.as_bytes(), &RATES].concat());
        while let left @ 1.. = self.length() - bytes.len() {
            let (size, before) = (if left > 250 { 200 } else { left }, bytes.len());
            bytes.extend([VENDOR_SPECIFIC, size as u8 - 2, 0x02]);
            bytes.resize(before + size, 0);
        }
        bytes
    }

    fn data(&self, &CapturedMpdu { number, is_retry, mpdu }: &CapturedMpdu) -> Vec<u8> {
        let flags = if self.frame.is_from_ap { 0x2 } else { 0x1 } | u8::from(is_retry) << 3;
        let mut bytes = self.header(Type::QosData, flags, &[self.receiver, self.sender, self.ap]);
        bytes.put16(sequence_control(number));
        bytes.put16(self.tid() | u16::from(mpdu.packets > 1) << 7);
        if mpdu.packets == 1 {
            bytes.extend(LLC);
        } else {
            for length in subframes(mpdu) {
                let before = bytes.len();
                bytes.extend([&self.receiver[..], &self.sender, &(length as u16 - 14).to_be_bytes(), &LLC].concat());
                bytes.resize(before + length.next_multiple_of(4) as usize, 0);
            }
        }
        bytes.resize(mpdu.bytes() as usize - FCS_BYTES, 0);
        bytes
    }
}

/// The lengths of an A-MSDU's subframes, before their padding. Only their sum is known, so they are as equal as may be.
fn subframes(Mpdu { packets, amsdu_bytes }: Mpdu) -> impl Iterator<Item = u32> {
    let (least, mean) = (Mpdu::of_one(1).amsdu_bytes, amsdu_bytes / packets);
    let last_after = |padded: u32| amsdu_bytes.saturating_sub((packets - 1) * padded);
    let padded = Some(mean.next_multiple_of(4)).filter(|&own| last_after(own) >= least).unwrap_or(mean / 4 * 4);
    let last = last_after(padded);
    std::iter::repeat_n(if last.next_multiple_of(4) == padded { last } else { padded }, packets as usize - 1)
        .chain([last])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn subframes_fill_their_amsdu(sizes in proptest::collection::vec(prop_oneof![1..40_u32, 1..12_000_u32], 2..30)) {
            let mpdu = sizes.iter().fold(Mpdu::default(), |mpdu, &bits| mpdu.with(bits));
            let again = subframes(mpdu).fold(Mpdu::default(), |mpdu, length| mpdu.with(8 * (length - 22)));
            prop_assert_eq!(again, mpdu);
        }
    }
}
