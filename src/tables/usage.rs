//! How often the features of some WLANs came into play.

use crate::runner::WlanRecord;
use crate::sim::Usage;

/// The sum of one count over the sum of another, which may be that of the answered exchanges.
fn ratio<'w>(
    wlans: impl IntoIterator<Item = &'w WlanRecord>,
    part_and_whole: impl Fn(&Usage, u64) -> [u64; 2],
) -> Option<f64> {
    let of_wlan = |wlan: &WlanRecord| {
        let sim = wlan.simulated.as_ref()?;
        Some(part_and_whole(&wlan.additions.as_ref()?.usage, sim.attempts - sim.losses.iter().sum::<u64>()))
    };
    let [part, whole] =
        wlans.into_iter().filter_map(of_wlan).fold([0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]);
    (whole > 0).then(|| part as f64 / whole as f64)
}

/// Among the answered exchanges.
pub(super) fn share_of_exchanges<'w>(
    wlans: impl IntoIterator<Item = &'w WlanRecord>,
    count: fn(&Usage) -> u64,
) -> Option<f64> {
    ratio(wlans, |usage, answered| [count(usage), answered])
}

pub(super) fn multi_user_share<'w>(wlans: impl IntoIterator<Item = &'w WlanRecord>) -> Option<f64> {
    share_of_exchanges(wlans, |usage| usage.multi_user_exchanges)
}

pub(super) fn stations_per_multi_user<'w>(wlans: impl IntoIterator<Item = &'w WlanRecord>) -> Option<f64> {
    ratio(wlans, |usage, _| [usage.multi_user_stations, usage.multi_user_exchanges])
}

pub(super) fn coordinated_share<'w>(wlans: impl IntoIterator<Item = &'w WlanRecord>) -> Option<f64> {
    share_of_exchanges(wlans, |usage| usage.coordinated_exchanges)
}
