//! How long MPDUs are: one packet or an A-MSDU of several, alone or in an A-MPDU.

use super::Format;

const LLC_BYTES: u32 = 8;
/// The QoS header and the FCS.
const HEADER_BYTES: u32 = 26 + 4;
/// Before each packet of an A-MSDU.
const SUBFRAME_HEADER_BYTES: u32 = 14;
/// Before each MPDU of an A-MPDU.
const DELIMITER_BYTES: u32 = 4;

/// The packets of one MPDU. Two or more make an A-MSDU.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Mpdu {
    pub packets: u32,
    /// Their length as an A-MSDU.
    pub amsdu_bytes: u32,
}

impl Mpdu {
    pub fn of_one(packet_bits: u32) -> Self {
        Self::default().with(packet_bits)
    }

    /// As many packets as an A-MSDU of this length holds, or else one.
    pub fn fullest(packet_bits: u32, most_amsdu_bytes: u32) -> Self {
        let first = Self::of_one(packet_bits);
        let padded = first.amsdu_bytes.next_multiple_of(4);
        let more = most_amsdu_bytes.saturating_sub(first.amsdu_bytes) / padded;
        Self { packets: 1 + more, amsdu_bytes: first.amsdu_bytes + more * padded }
    }

    /// With one more packet. Each but the last is padded to four bytes.
    #[must_use]
    #[inline]
    pub fn with(self, packet_bits: u32) -> Self {
        let subframe = SUBFRAME_HEADER_BYTES + LLC_BYTES + packet_bits.div_ceil(8);
        Self { packets: self.packets + 1, amsdu_bytes: self.amsdu_bytes.next_multiple_of(4) + subframe }
    }

    /// From its header to its FCS.
    #[inline]
    pub fn bytes(self) -> u32 {
        HEADER_BYTES + self.amsdu_bytes - if self.packets == 1 { SUBFRAME_HEADER_BYTES } else { 0 }
    }

    /// What it takes of an A-MPDU, with its delimiter and padding.
    #[inline]
    pub fn bytes_in_ampdu(self) -> u32 {
        (DELIMITER_BYTES + self.bytes()).next_multiple_of(4)
    }
}

/// The MPDUs of one PPDU.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Ampdu {
    pub mpdus: u32,
    /// With every delimiter. The last MPDU is not padded.
    pub bytes: u32,
}

impl Ampdu {
    #[must_use]
    #[inline]
    pub fn with(self, mpdu: Mpdu) -> Self {
        Self { mpdus: self.mpdus + 1, bytes: self.bytes.next_multiple_of(4) + DELIMITER_BYTES + mpdu.bytes() }
    }

    /// As many MPDUs of one length as both limits allow, which may be none.
    #[inline]
    pub fn of_equal(mpdu: Mpdu, most: Self) -> Self {
        let (each, last) = (mpdu.bytes_in_ampdu(), DELIMITER_BYTES + mpdu.bytes());
        let mpdus = (most.bytes.saturating_add(each - last) / each).min(most.mpdus);
        Self { mpdus, bytes: (mpdus * each).saturating_sub(each - last) }
    }

    #[inline]
    pub fn is_within(self, most: Self) -> bool {
        self.mpdus <= most.mpdus && self.bytes <= most.bytes
    }

    /// What its PPDU carries. Before VHT a lone MPDU goes without a delimiter.
    #[inline]
    pub fn psdu_bytes(self, format: Format) -> u32 {
        self.bytes - if self.mpdus == 1 && format < Format::Vht { DELIMITER_BYTES } else { 0 }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn lengths_are_those_of_ns3() {
        let (packet, any) = (Mpdu::of_one(12_000), u32::MAX);
        let lone = Ampdu::default().with(packet);
        assert_eq!(
            [Format::NonHt, Format::Ht, Format::Vht].map(|format| lone.psdu_bytes(format)),
            [1_538, 1_538, 1_542]
        );
        assert_eq!(
            Ampdu::of_equal(packet, Ampdu { mpdus: any, bytes: 65_535 }),
            Ampdu { mpdus: 42, bytes: 42 * 1_544 - 2 }
        );
        let amsdu = Mpdu::fullest(12_000, 7_935);
        assert_eq!((amsdu.packets, amsdu.bytes()), (5, 5 * 1_524 - 2 + 30));
    }

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn the_fullest_is_what_adding_one_at_a_time_gives(bits in 1..20_000_u32, amsdu_bytes in 0..12_000_u32, mpdus in 0..70_u32, bytes in 0..200_000_u32) {
            let longer = std::iter::successors(Some(Mpdu::of_one(bits)), |mpdu| Some(mpdu.with(bits)).filter(|next| next.amsdu_bytes <= amsdu_bytes));
            let (mpdu, most) = (longer.last().unwrap(), Ampdu { mpdus, bytes });
            prop_assert_eq!(Mpdu::fullest(bits, amsdu_bytes), mpdu);
            let longer = std::iter::successors(Some(Ampdu::default()), |ampdu| Some(ampdu.with(mpdu)).filter(|next| next.is_within(most)));
            prop_assert_eq!(Some(Ampdu::of_equal(mpdu, most)), longer.last());
        }
    }
}
