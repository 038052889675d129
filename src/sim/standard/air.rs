//! The signals on the air, and the paths that they take. Powers here are plain numbers, in mW.

use std::collections::VecDeque;

use super::spectrum::{Shape, ShapeId, Span, Spectrum};
use super::timing::{DETECTION, PIFS};
use crate::radio::Ticks;
use crate::scenario::{Column, Gains, NodeId};

/// No receiver gets more than this on a lane. The cap keeps sums of powers exact; see `medium`.
pub(super) const LOUDEST_MW: f64 = 1.0;

/// A PPDU, as far as it is mere power.
#[derive(Clone, Copy, Debug)]
pub(super) struct Signal {
    pub radio: usize,
    pub from: Antenna,
    pub span: Span,
    pub shape: ShapeId,
    /// Zero for none.
    pub colour: u8,
    pub is_non_ht: bool,
    /// Radiated on each lane of the span, less what its band loses beyond the table of gains.
    pub power: f64,
    pub starts_at: Ticks,
    pub ends_at: Ticks,
}

/// A node's row and column in the table of gains.
#[derive(Clone, Copy, Debug)]
pub(super) struct Antenna {
    pub node: NodeId,
    pub column: Column,
}

/// Where and how keenly a radio listens.
#[derive(Clone, Copy)]
pub(super) struct Ear {
    pub antenna: Antenna,
    pub primary: u8,
    /// The least power at which it detects a preamble.
    pub sensitivity: f64,
}

pub(super) struct Air {
    pub gains: Gains,
    pub spectrum: Spectrum,
    /// By radio.
    pub ears: Vec<Ear>,
    /// Those that end last come first.
    pub signals: Vec<Signal>,
    /// Those that ended within the last PIFS, and perhaps some older ones.
    ended: VecDeque<Signal>,
}

impl Air {
    pub fn new(gains: Gains, spectrum: Spectrum, ears: Vec<Ear>) -> Self {
        Self { gains, spectrum, ears, signals: Vec::new(), ended: VecDeque::new() }
    }

    #[inline]
    pub fn add(&mut self, signal: Signal) {
        let ending_earlier =
            self.signals.iter().rev().take_while(|other| (other.ends_at, other.radio) < (signal.ends_at, signal.radio));
        self.signals.insert(self.signals.len() - ending_earlier.count(), signal);
    }

    /// Takes off the signal that ends first.
    #[inline]
    pub fn remove_first(&mut self) {
        let signal = self.signals.pop().expect("a PPDU ends only while it is on the air");
        while self.ended.pop_front_if(|old| old.ends_at + PIFS <= signal.ends_at).is_some() {}
        self.ended.push_back(signal);
    }

    #[inline]
    pub fn shape(&self, signal: &Signal) -> &Shape {
        self.spectrum.shape(signal.shape)
    }

    /// On each lane of its span. Quickest for many signals at one antenna.
    #[inline]
    pub fn received(&self, signal: &Signal, at: Antenna) -> f64 {
        arriving(signal.power, self.gains.around(at.node)[signal.from.column.index()])
    }

    /// Until when the signals that have been sensed by now keep the sum over some lanes at or above a threshold.
    #[inline]
    pub fn loud_until(&self, at: Antenna, lanes: Span, threshold: f64, now: Ticks) -> Option<Ticks> {
        let (mut sum, gains) = (0.0, self.gains.around(at.node));
        let last = self.signals.iter().find(|signal| {
            let is_sensed = f64::from(signal.starts_at + DETECTION <= now);
            sum += is_sensed
                * arriving(signal.power, gains[signal.from.column.index()])
                * self.shape(signal).share(lanes.range());
            sum >= threshold
        });
        last.map(|signal| signal.ends_at)
    }

    /// The signals that could be sensed at some time in the PIFS before `until`, which is no more than a moment ago.
    #[inline]
    pub fn in_pifs_before(&self, until: Ticks) -> impl Iterator<Item = &Signal> {
        let all = self.signals.iter().chain(&self.ended);
        all.filter(move |signal| signal.starts_at + DETECTION <= until && signal.ends_at + PIFS > until)
    }
}

#[inline(always)]
pub(super) fn arriving(power: f64, gain: f32) -> f64 {
    let power = power * f64::from(gain);
    if power < LOUDEST_MW { power } else { LOUDEST_MW }
}
