//! Sums of powers that do not depend on the order of their terms.
//!
//! Each term is rounded to 2⁻⁴⁴ mW, which is -132 dBm, and sums of such numbers are exact.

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
