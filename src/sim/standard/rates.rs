//! The rates that a link could use, from which rate control starts.

use super::flow::Route;
use super::radio::Radio;
use super::rate_control::{Rate, RateControl};
use super::rules::Rules;
use super::timing::{CTS, RTS, SIFS, SLOT};
use crate::radio::{LONGEST_PPDU, Mcs, Ticks, Width, puncturing};
use crate::scenario::Gains;

/// Every rate of a route, with what it would carry against noise alone.
pub(super) fn rate_control(
    route: &Route,
    radios: &[Radio],
    gains: &Gains,
    rules: &Rules,
    has_rts: bool,
) -> RateControl {
    let (from, to) = (&radios[route.sender], &radios[route.peer]);
    let gain = gains.between(from.antenna.node, to.antenna.node) * from.band_gain;
    // A mean backoff after AIFS, and the answer.
    let overhead = SIFS + SLOT * 10 + SIFS + CTS + if has_rts { RTS + SIFS + CTS + SIFS } else { Ticks::ZERO };
    let widths = Width::EVERY.into_iter().filter(|&width| width <= route.widest);
    RateControl::new(widths.flat_map(|width| {
        let lanes = u32::from(width.channels());
        let snr = |from: &Radio, to: &Radio, lanes| {
            let power = from.power.on_each(lanes).0 * gain;
            Some(power / to.levels.noise).filter(|&snr| power >= to.levels.preamble && snr >= rules.least_preamble_sinr)
        };
        let snr = snr(to, from, if rules.narrow_responses { 1 } else { lanes }).and(snr(from, to, lanes));
        (0..=from.generation.min(to.generation).highest_mcs().0).map(Mcs).map(move |mcs| {
            let rate = mcs.rate_on(puncturing::data_tones(width, 0) * route.streams);
            let packets = route.format.packets_in(LONGEST_PPDU, rate).clamp(1, route.most_packets);
            let throughput = f64::from(packets) / (route.format.duration(packets, rate) + overhead).as_micros();
            let curve = &rules.data_curves[usize::from(mcs.0)];
            Rate::new(width, mcs, throughput, snr.map_or(0.0, |snr| curve.survival(snr, route.format.mpdu_bytes)))
        })
    }))
}
