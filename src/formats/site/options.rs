//! What the user may add to a list of APs.

use crate::radio::Band;
use crate::scenario::settings::rules::{Or, Real, Switch, Whole};
use crate::scenario::settings::{BANDS, settings_group};

settings_group! {
    /// They are given beside the list, as flags or with `--set`.
    struct SiteOptions {
        /// Whether positions and heights are in feet.
        feet: bool = false, Switch;
        /// The metres in one unit of position, such as a pixel.
        scale_m: Option<f64> = None, Or(Real(1e-6, 1e6), "none");
        /// The band of the rows that do not show theirs.
        band_ghz: Option<Band> = None, Or(BANDS, "auto");
        /// The active clients of an AP that lists none.
        clients: u32 = 4, Whole(1, 2_000);
        /// How far a client may be from its AP. `auto` is 0.6 of the usual distance between APs, from 3 to 10 m.
        client_radius_m: Option<f64> = None, Or(Real(0.5, 1_000.0), "auto");
        /// The load of an AP that lists none.
        load_mbps: Option<f64> = None, Or(Real(0.0, 100_000.0), "saturated");
        /// The load of each neighbour that a scan has heard.
        neighbour_load_mbps: f64 = 10.0, Real(0.0, 100_000.0);
    }
}
