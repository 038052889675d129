//! The medium as it is defined: every question is answered from the list of signals.

use super::interface::{Audience, BASE, Medium, add_share};
use crate::sim::standard::air::Air;
use crate::sim::standard::signal::{Antenna, Signal};
use crate::sim::standard::spectrum::Span;

pub(in crate::sim::standard) struct Plain;

impl Medium for Plain {
    fn start(&mut self, _: &Air, _: &Signal) {}

    fn end(&mut self, _: &Air, _: &Signal) {}

    fn level(&self, air: &Air, at: Antenna, lanes: Span) -> f64 {
        let of = |signal: &Signal| {
            let shares = air.shape(signal).shares.iter().filter(|(lane, _)| lanes.contains(*lane));
            shares.map(|(_, share)| add_share(BASE, air.received(signal, at), *share) - BASE).sum::<f64>()
        };
        air.signals.iter().map(of).sum()
    }

    fn lend_audience(&mut self, air: &Air, signal: &Signal, lent: &mut Audience) {
        *lent = Audience::default();
        (0..air.ears.len()).for_each(|radio| lent.consider(air, signal, radio));
    }
}
