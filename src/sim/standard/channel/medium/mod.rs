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

use super::{Air, Antenna, Division, Signal};
use crate::sim::VectorLevel;
use crate::sim::standard::frame::{OccupiedChannel, RadioId};
use fast::{Fast, SumsAt};

/// Which form a run is to use. Only tests choose more than the vector instructions.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    /// `None` for the plain form.
    pub level: Option<VectorLevel>,
    /// `None` leaves it to the scenario.
    pub division: Option<Division>,
}

impl Form {
    #[cfg(test)]
    pub const PLAIN: Self = Self { level: None, division: None };

    pub fn fast(level: VectorLevel) -> Self {
        Self { level: Some(level), division: None }
    }
}

#[derive(Clone)]
pub(crate) enum Medium {
    Fast(Fast),
    #[cfg(test)]
    Plain,
}

/// Reads the power at one antenna.
#[derive(Clone, Copy)]
pub(crate) enum Meter<'a> {
    Fast(SumsAt<'a>),
    #[cfg(test)]
    Plain(super::Spot<'a>),
}

impl Meter<'_> {
    /// The summed power of all signals on some subchannels.
    #[inline(always)]
    pub fn level(self, subchannels: OccupiedChannel) -> f64 {
        match self {
            Self::Fast(sums) => sums.level(subchannels),
            #[cfg(test)]
            Self::Plain(spot) => plain::level(spot, subchannels),
        }
    }

    /// What other signals put on some subchannels of a PPDU, which is on the air and arrives with `power` on each.
    #[inline(always)]
    pub fn interference(self, subchannels: OccupiedChannel, power: f64) -> f64 {
        let rest = self.level(subchannels) - power * f64::from(subchannels.count());
        if rest > 0.0 { rest } else { 0.0 }
    }
}

impl Medium {
    pub fn new(air: &Air, form: Form) -> Self {
        match form.level {
            #[cfg(test)]
            None => Self::Plain,
            level => Self::Fast(Fast::new(air, level.unwrap_or_else(VectorLevel::best))),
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

    #[inline(always)]
    pub fn on_signal_start(&mut self, air: &Air, signal: &Signal) {
        if let Some(fast) = self.memory() {
            fast.add(air, signal, 1.0);
        }
    }

    #[inline(always)]
    pub fn on_signal_end(&mut self, air: &Air, signal: &Signal) {
        if let Some(fast) = self.memory() {
            fast.add(air, signal, -1.0);
        }
    }

    /// Works the far field out anew.
    pub fn refresh_far_field(&mut self, air: &mut Air) {
        self.memory().into_iter().for_each(|fast| fast.add_far_field(air, -1.0));
        air.refresh_far_field();
        self.memory().into_iter().for_each(|fast| fast.add_far_field(air, 1.0));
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

    #[inline(always)]
    pub fn meter<'a>(&'a self, _air: &'a Air, at: Antenna) -> Meter<'a> {
        match self {
            Self::Fast(fast) => Meter::Fast(fast.sums_at(at)),
            #[cfg(test)]
            Self::Plain => Meter::Plain(_air.at(at)),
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
