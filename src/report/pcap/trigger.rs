//! The bodies of trigger frames, in the form of IEEE 802.11ax. It has no words for 320 MHz or for multiple RUs, so a unit of
//! Wi-Fi 7 is named by its largest part, within its own 160 MHz.

use crate::radio::{Code, RuSize, Ticks};
use crate::sim::trace::TracedUnit;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variant {
    Basic = 0,
    MuBar = 2,
    MuRts = 3,
    BufferPoll = 4,
}

/// The Common Info field, for answers that last this long on a channel of 20 MHz doubled this often.
pub(super) fn common_info(variant: Variant, answers: Ticks, doublings: u32) -> [u8; 8] {
    const SENSES_ABOVE_LENGTH: u64 = 76;
    const GUARD_OF_1_6_US: u64 = 1;
    let symbols = answers.since(Ticks::micros(20)).0.div_ceil(Ticks::micros(4).0);
    let length = if variant == Variant::MuRts { 0 } else { (3 * symbols).saturating_sub(5) };
    let senses = variant == Variant::MuRts || length > SENSES_ABOVE_LENGTH;
    let guard = if variant == Variant::MuRts { 0 } else { GUARD_OF_1_6_US };
    (variant as u64 | length << 4 | u64::from(senses) << 17 | u64::from(doublings.min(3)) << 18 | guard << 20)
        .to_le_bytes()
}

/// The User Info field of an MU-RTS, which names the width of the CTS. Stations are counted from 0.
pub(super) fn cts_info(station: usize, doublings: u32) -> [u8; 5] {
    five_bytes((station as u64 + 1) | [61, 65, 67, 68][doublings.min(3) as usize] << 13)
}

/// The User Info field of any other trigger.
pub(super) fn user_info(station: usize, unit: &TracedUnit) -> [u8; 5] {
    let (scheme, is_upper_80) = (unit.scheme, u64::from(unit.offset / 4 % 2));
    let mode = u64::from(scheme.code == Code::Ldpc) | u64::from(scheme.mcs.0) << 1 | u64::from(scheme.streams - 1) << 9;
    five_bytes((station as u64 + 1) | is_upper_80 << 12 | index_of(unit) << 13 | mode << 20)
}

fn five_bytes(bits: u64) -> [u8; 5] {
    std::array::from_fn(|nth| bits.to_le_bytes()[nth])
}

/// The number of a unit within its 80 MHz.
fn index_of(unit: &TracedUnit) -> u64 {
    let (subchannel, slot) = (u64::from(unit.offset % 4), unit.slots.as_ref().map_or(0, |slots| slots.start.into()));
    match unit.size {
        RuSize::Tones26 => 9 * subchannel + subchannel / 2 + slot,
        RuSize::Tones52 | RuSize::Tones52And26 => 37 + 4 * subchannel + [0, 1, 1, 1, 2, 2, 3, 3][slot as usize % 8],
        RuSize::Tones106 | RuSize::Tones106And26 => 53 + 2 * subchannel + u64::from(slot > 0),
        RuSize::Tones242 => 61 + subchannel,
        RuSize::Tones484 | RuSize::Tones484And242 => 65 + subchannel / 2,
        size if size < RuSize::Tones2x996 => 67,
        _ => 68,
    }
}
