//! The questions that a medium answers.

use crate::radio::Width;
use crate::sim::standard::air::{Air, Alertness};
use crate::sim::standard::signal::{Antenna, Signal, in_steps};
use crate::sim::standard::spectrum::{Span, Tuning};

/// A radio that detects a preamble, with the power on its primary.
#[derive(Clone, Copy)]
pub(in crate::sim::standard) struct Hearer {
    pub radio: usize,
    pub power: f64,
}

/// A radio that a signal makes test its channel.
#[derive(Clone, Copy)]
pub(in crate::sim::standard) struct Sensor {
    pub radio: u32,
    /// The power that it puts on its primary, `in_steps` and rounded up.
    pub on_primary: i32,
    /// A bit for each of its secondary channels that the signal is on, by width. None if it is on the primary.
    pub secondaries: u8,
}

/// Those that a signal concerns, in any order.
#[derive(Default)]
pub(in crate::sim::standard) struct Audience {
    pub hearers: Vec<Hearer>,
    pub sensors: Vec<Sensor>,
}

impl Audience {
    /// Adds a radio, as far as it belongs.
    #[inline]
    pub(super) fn consider(&mut self, air: &Air, signal: &Signal, radio: usize) {
        let (ear, shape) = (&air.ears[radio], air.shape(signal));
        let (power, primary) = (air.received_from(signal, ear.antenna), usize::from(ear.tuning.primary));
        if signal.span.contains(ear.tuning.primary) && power >= ear.sensitivity {
            self.hearers.push(Hearer { radio, power });
        }
        let is_alerted = match ear.alertness {
            Alertness::None => false,
            Alertness::Primary(least) => power * shape.share(primary..primary + 1) >= least,
            Alertness::Channel(least) => {
                power * shape.share(ear.tuning.channel.range()) >= least * f64::from(signal.span.width.channels())
            }
        };
        if is_alerted {
            let Tuning { channel, primary: lane } = ear.tuning;
            let is_on = |&doublings: &usize| {
                channel.secondary(lane, Width::EVERY[doublings]).lanes() & signal.span.lanes() != 0
            };
            let secondaries = (0..channel.width.doublings())
                .filter(|_| !signal.span.contains(lane))
                .filter(is_on)
                .map(|doublings| 1 << doublings)
                .sum();
            self.sensors.push(Sensor {
                radio: radio as u32,
                on_primary: (in_steps(power * shape.share(primary..primary + 1)) + 1).min(i32::MAX.into()) as i32,
                secondaries,
            });
        }
    }
}

pub(in crate::sim::standard) trait Medium {
    /// A signal has been put on the air.
    fn start(&mut self, air: &Air, signal: &Signal);
    /// It has been taken off.
    fn end(&mut self, air: &Air, signal: &Signal);
    /// The summed power of all signals on some lanes.
    fn level(&self, air: &Air, at: Antenna, lanes: Span) -> f64;
    /// Lends out the audience of a signal, by a swap with `lent`.
    fn lend_audience(&mut self, air: &Air, signal: &Signal, lent: &mut Audience);
    /// The last that was lent must come back before the next.
    fn take_back(&mut self, _lent: &mut Audience) {}
    /// A radio has moved to another channel.
    fn note_retuning(&mut self, _radio: usize) {}
}

/// Numbers from 256 to 512 have just 44 bits after the point. A sum starts clear of the lower end, since taking its
/// last term off may undershoot by half a step before the rounding.
pub(super) const BASE: f64 = 257.0;

/// Adds a share of a power to such a sum. The one rounding is of the term alone, whatever the sum: a share has its
/// last bit set, so no product lies halfway between two steps.
#[inline(always)]
pub(super) fn add_share(sum: f64, power: f64, share: f64) -> f64 {
    power.mul_add(share, sum)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{BASE, add_share};
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(1_000))]

        #[test]
        fn a_term_that_is_taken_off_leaves_no_residue(dbm in -140.0..0.0, share in 1e-4..1.0_f64) {
            let (power, share) = (10_f64.powf(dbm / 10.0), f64::from_bits(share.to_bits() | 1));
            prop_assert_eq!(add_share(add_share(BASE, power, share), -power, share), BASE);
        }
    }
}
