//! What a PPDU says, and how it is coded.

use super::spectrum::Span;
use crate::radio::{BasicRate, Mcs, NON_HT_PREAMBLE, Ticks};
use crate::sim::trace::Kind;

#[derive(Clone, Copy, Debug)]
pub(super) enum Coding {
    /// Non-HT, and duplicated on each lane.
    Control {
        rate: BasicRate,
        bytes: u32,
    },
    Data {
        mcs: Mcs,
        is_eht: bool,
        packets: u32,
        mpdu_bytes: u32,
        extension: Ticks,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Ppdu {
    pub kind: Kind,
    /// The radio that it is for. A CF-End names its own sender.
    pub to: usize,
    pub flow: usize,
    pub span: Span,
    pub coding: Coding,
    pub preamble: Ticks,
    pub duration: Ticks,
    /// The end of the time that it reserves.
    pub reserves_until: Ticks,
}

impl Ppdu {
    pub fn control(kind: Kind, to: usize, flow: usize, span: Span, rate: BasicRate, bytes: u32) -> Self {
        let (coding, duration) = (Coding::Control { rate, bytes }, rate.duration(bytes));
        Self { kind, to, flow, span, coding, preamble: NON_HT_PREAMBLE, duration, reserves_until: Ticks::ZERO }
    }

    #[must_use]
    pub fn reserving(self, reserves_until: Ticks) -> Self {
        Self { reserves_until, ..self }
    }

    /// The lanes that a receiver decodes it on.
    #[inline]
    pub fn decoded_on(&self, primary: u8) -> Span {
        if matches!(self.coding, Coding::Data { .. }) { self.span } else { Span::single(primary) }
    }
}
