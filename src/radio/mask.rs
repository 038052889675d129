//! The transmit mask: how much of a PPDU's power falls outside its channel.

use super::{Db, Width};

/// In a hole, relative to a channel of 20 MHz that is in use.
pub(crate) const IN_A_HOLE: Db = Db(-20.0);

/// The share of its width that a PPDU fills, which sets the density that the mask is relative to.
const FILLED: f64 = 0.95;
const FILLED_NON_HT: f64 = 0.8;

/// The share of a channel of 20 MHz that a PPDU covers, if their centres are this far apart.
pub(crate) fn overlap(width: Width, offset_mhz: f64) -> f64 {
    (f64::from(width.mhz()) / 2.0 + 10.0 - offset_mhz.abs()).clamp(0.0, 20.0) / 20.0
}

/// The power that leaks on a channel of 20 MHz whose centre is this far from the PPDU's, relative to one inside it.
///
/// The mask is -20 dBr just past the edge, -28 dBr at the width from the centre, and -40 dBr half a width further,
/// where it ends.
pub(crate) fn leakage(width: Width, offset_mhz: f64, is_non_ht: bool) -> f64 {
    let width = f64::from(width.mhz());
    let (near, far) = (offset_mhz.abs() - 10.0, offset_mhz.abs() + 10.0);
    let slope = |(from, Db(top)): (f64, Db), (to, Db(bottom)): (f64, Db)| {
        let density = |at: f64| Db(top + (bottom - top) * (at.clamp(from, to) - from) / (to - from)).ratio();
        (density(near) - density(far)) * (to - from) / Db(top - bottom).ratio().ln()
    };
    let corners = [(width / 2.0, Db(-20.0)), (width, Db(-28.0)), (1.5 * width, Db(-40.0))];
    let outside = slope(corners[0], corners[1]) + slope(corners[1], corners[2]);
    outside / if is_non_ht { FILLED_NON_HT } else { FILLED } / 20.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Measured in ns-3.44, in dB relative to the whole power.
    #[test]
    fn the_mask_leaks_what_ns3_does() {
        for (width, measured) in [
            (Width::Mhz20, &[-25.6][..]),
            (Width::Mhz40, &[-26.1, -35.5]),
            (Width::Mhz80, &[-27.7, -31.8, -36.6, -42.6]),
            (Width::Mhz160, &[-29.9, -31.9, -33.9, -35.9, -38.4, -41.4, -44.4, -47.4]),
        ] {
            let share = |nth: usize| {
                leakage(width, f64::from(width.mhz()) / 2.0 + 10.0 + 20.0 * nth as f64, false)
                    / f64::from(width.channels())
            };
            for (nth, measured) in measured.iter().enumerate() {
                assert!((Db::of(share(nth)).0 - measured).abs() < 0.3, "{width:?} {nth}: {:?}", Db::of(share(nth)));
            }
            assert_eq!(share(measured.len()), 0.0);
        }
    }
}
