//! The medium as it is defined: every question is answered from the list of signals.

use super::InRange;
use super::exact_sums::{BASE, add_share};
use crate::sim::standard::channel::{Air, Signal, Spot};
use crate::sim::standard::frame::OccupiedChannel;

pub(super) fn level(here: Spot<'_>, subchannels: OccupiedChannel) -> f64 {
    let of = |signal: &Signal| {
        let shares =
            here.spectrum.shape(signal.shape).shares.iter().filter(|(subchannel, _)| subchannels.contains(*subchannel));
        shares.map(|(_, share)| add_share(BASE, here.received(signal), *share) - BASE).sum::<f64>()
    };
    here.signals().iter().map(of).sum::<f64>() + here.far_on(subchannels)
}

pub(super) fn in_range(air: &Air, signal: &Signal) -> InRange {
    let mut in_range = InRange::default();
    in_range.consider_all(air, signal, &Vec::from_iter((0..air.receivers.len()).map(Into::into)));
    in_range
}
