//! What gets from each AP to the other APs and to their clients.

use super::site::Site;
use crate::scenario::{Gains, Scenario, lay_out};

/// Of each AP, this many clients stand for all.
pub(super) const SAMPLES: usize = 4;

/// Gains as ratios, in the band that is planned.
pub(super) struct Paths {
    /// By AP, then by AP.
    pub between: Vec<Vec<f32>>,
    /// By the clients' AP, then by the sending AP.
    pub to_clients: Vec<Vec<[f32; SAMPLES]>>,
}

impl Paths {
    /// `drawn` is the site's scenario, with some draw of clients.
    pub fn new(site: &Site, drawn: &Scenario) -> Self {
        let mut scenario = drawn.clone();
        scenario.wlans.iter_mut().for_each(|wlan| wlan.stations.truncate(SAMPLES));
        let (network, (cells, nodes)) = (&scenario.settings.network, lay_out(&scenario));
        let (gains, in_band) = (
            Gains::new(&crate::scenario::Paths::new(&scenario, &nodes)),
            network.loss().extra_in(site.palette.band).ratio(),
        );
        let to_node = |node: usize| {
            cells
                .iter()
                .map(|from| (gains.between(from.ap, crate::scenario::NodeId::new(node)) / in_band) as f32)
                .collect::<Vec<_>>()
        };
        let to_clients = cells.iter().zip(&scenario.wlans).map(|(cell, wlan)| {
            let samples: [_; SAMPLES] =
                std::array::from_fn(|nth| to_node(cell.ap.index() + 1 + nth % wlan.stations.len()));
            (0..cells.len()).map(|from| std::array::from_fn(|nth| samples[nth][from])).collect()
        });
        Self { to_clients: to_clients.collect(), between: cells.iter().map(|cell| to_node(cell.ap.index())).collect() }
    }
}
