//! What all APs share.

use super::air::Air;
use super::calendar::Calendar;
use super::headroom::Headroom;
use super::layout::Layout;
use super::medium::Medium;
use super::route::Routes;
use super::tuning::Tuning;
use crate::radio::Micros;
use crate::scenario::{Network, Timing};
use crate::sim::paper::thresholds::WidthThresholds;

/// All that is not one AP's own.
pub(super) struct World<'n> {
    pub network: &'n Network,
    pub timing: Timing,
    pub calendar: Calendar,
    pub layout: Layout,
    pub medium: Medium,
    pub air: Air,
    pub headroom: Headroom,
    pub routes: Routes,
    /// For each node.
    pub nav_ends_at: Box<[Micros]>,
    /// For each node under `first_frame_nav`, and else empty.
    pub nav_began_at: Box<[Micros]>,
    pub width_thresholds: WidthThresholds,
}

impl<'n> World<'n> {
    pub fn new(network: &'n Network, tuning: Tuning) -> Self {
        let layout = Layout::new(network, tuning.is_large(network));
        Self {
            network,
            timing: network.timing,
            // Each WLAN has its next event, and at most one frame that is yet to be overheard.
            calendar: Calendar::new(2 * network.cells.len()),
            medium: Medium::new(layout.blocks()),
            layout,
            air: Air::new(network, tuning),
            headroom: Headroom::new(network),
            routes: Routes::new(network, tuning.route_budget_bytes),
            nav_began_at: vec![Micros::NEVER; if network.has_first_frame_nav() { network.radios.len() } else { 0 }]
                .into(),
            width_thresholds: WidthThresholds::new(),
            nav_ends_at: vec![Micros::ZERO; network.radios.len()].into(),
        }
    }
}
