//! How much power is where, and which radios a signal concerns. This is all that the PHY asks of the medium.
//!
//! It has a plain form, which is its definition, and a fast one, which gives the very same results.

mod exact_sums;
mod faded_rows;
mod fast;
mod in_range;
#[cfg(test)]
mod plain;
mod ranges;

pub(crate) use in_range::{Decoding, InRange, Sensing};

use super::{Air, Antenna, Signal};
use crate::sim::VectorLevel;
use crate::sim::standard::frame::{OccupiedChannel, RadioId};
use fast::Fast;

/// Which form a run is to use.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Fast(VectorLevel),
    #[cfg(test)]
    Plain,
}

#[derive(Clone)]
pub(crate) enum Medium {
    Fast(Fast),
    #[cfg(test)]
    Plain,
}

impl Medium {
    pub fn new(air: &Air, form: Form) -> Self {
        match form {
            Form::Fast(level) => Self::Fast(Fast::new(air, level)),
            #[cfg(test)]
            Form::Plain => Self::Plain,
        }
    }

    /// What the medium remembers. The plain form remembers nothing.
    #[inline(always)]
    fn memory(&mut self) -> Option<&mut Fast> {
        match self {
            Self::Fast(fast) => Some(fast),
            #[cfg(test)]
            Self::Plain => None,
        }
    }

    #[inline]
    pub fn on_signal_start(&mut self, air: &Air, signal: &Signal) {
        if let Some(fast) = self.memory() {
            fast.add::<true>(air, signal);
        }
    }

    #[inline]
    pub fn on_signal_end(&mut self, air: &Air, signal: &Signal) {
        if let Some(fast) = self.memory() {
            fast.add::<false>(air, signal);
        }
    }

    pub fn on_retuning(&mut self, radio: RadioId) {
        if let Some(fast) = self.memory() {
            fast.ranges.note_retuning(radio);
        }
    }

    /// A radio has got another CCA threshold.
    pub fn on_new_levels(&mut self) {
        if let Some(fast) = self.memory() {
            fast.ranges.forget_all();
        }
    }

    /// The summed power of all signals on some subchannels.
    #[inline(always)]
    pub fn level(&self, _air: &Air, at: Antenna, subchannels: OccupiedChannel) -> f64 {
        match self {
            Self::Fast(fast) => fast.level(at, subchannels),
            #[cfg(test)]
            Self::Plain => plain::level(_air, at, subchannels),
        }
    }

    /// Lends out the radios in range of a signal, by a swap with `lent`. They must be taken back before the next loan.
    #[inline(always)]
    pub fn lend_in_range(&mut self, air: &Air, signal: &Signal, lent: &mut InRange) {
        match self {
            Self::Fast(fast) => fast.ranges.lend(air, signal, lent),
            #[cfg(test)]
            Self::Plain => *lent = plain::in_range(air, signal),
        }
    }

    #[inline]
    pub fn take_back(&mut self, lent: &mut InRange) {
        if let Some(fast) = self.memory() {
            fast.ranges.take_back(lent);
        }
    }
}
