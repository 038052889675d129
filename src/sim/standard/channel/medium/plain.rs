//! The medium as it is defined: every question is answered from the list of signals.

use super::InRange;
use super::exact_sums::{BASE, add_share};
use crate::sim::standard::channel::{Air, Antenna, Signal};
use crate::sim::standard::frame::OccupiedChannel;

pub(super) fn level(air: &Air, at: Antenna, subchannels: OccupiedChannel) -> f64 {
    let of = |signal: &Signal| {
        let shares = air.shape(signal).shares.iter().filter(|(subchannel, _)| subchannels.contains(*subchannel));
        shares.map(|(_, share)| add_share(BASE, air.received(signal, at), *share) - BASE).sum::<f64>()
    };
    air.signals.iter().map(of).sum()
}

pub(super) fn in_range(air: &Air, signal: &Signal) -> InRange {
    let mut in_range = InRange::default();
    (0..air.receivers.len()).for_each(|radio| in_range.consider(air, signal, radio.into()));
    in_range
}
