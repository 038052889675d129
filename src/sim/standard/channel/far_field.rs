//! The *far field*: what all the signals that are not near an area put on its members.
//!
//! Far signals are too many to leave out, but their sum hardly moves. So the sum is worked out from the signals that are on
//! the air at one instant, and holds until the next such instant. Far WLANs count in clusters, which are the larger the
//! farther they are, as in the method of Barnes and Hut.

use std::ops::Range;

use super::area::Area;
use super::signal::{LOUDEST_MW, in_whole_steps};
use super::spectrum::Spectrum;
use crate::radio::{Micros, Ticks};
use crate::sim::standard::frame::SUBCHANNELS;

/// By now the first PPDUs of a run are on the air.
const FIRST_AT: Micros = Micros(251);
/// About the length of a full PPDU. It is prime, so that it keeps no step with periodic traffic.
const EVERY: Micros = Micros(2_999);

/// The clusters that are far from one area.
#[derive(Clone, Default)]
pub(super) struct Sources {
    /// The ranks of each cluster's WLANs.
    pub clusters: Vec<Range<usize>>,
    /// The PPDUs of so many first clusters are strong enough to count in the test of a secondary channel.
    pub audible: usize,
    /// A row for each cluster, with its mean gain to each member.
    pub gains: Vec<f32>,
}

#[derive(Clone)]
pub(super) struct FarField {
    /// By WLAN: its place in an order in which each cluster's WLANs follow each other.
    ranks: Vec<usize>,
    /// By area.
    sources: Vec<Sources>,
    due_at: Ticks,
}

impl FarField {
    pub fn new(ranks: Vec<usize>, sources: Vec<Sources>) -> Self {
        Self { ranks, sources, due_at: FIRST_AT.into() }
    }

    pub fn due_at(&self) -> Ticks {
        self.due_at
    }

    pub fn refresh(&mut self, areas: &mut [Area], spectrum: &Spectrum) {
        self.due_at += EVERY.into();
        let (radiated, mut sums) = (self.radiated(areas, spectrum), Vec::new());
        for (area, Sources { clusters, audible, gains }) in areas.iter_mut().zip(&self.sources) {
            area.far.resize(SUBCHANNELS, Vec::new());
            area.far_audible.resize(SUBCHANNELS, Vec::new());
            for ((far, far_audible), below) in area.far.iter_mut().zip(&mut area.far_audible).zip(&radiated) {
                far.clear();
                far_audible.clear();
                if below.is_empty() {
                    continue;
                }
                sums.clear();
                sums.resize(area.members, 0.0);
                for (nth, (cluster, gains)) in clusters.iter().zip(gains.chunks(area.members)).enumerate() {
                    let power = (below[cluster.end] - below[cluster.start]) as f32;
                    sums.iter_mut().zip(gains).for_each(|(sum, gain)| *sum += power * gain);
                    if nth + 1 == *audible {
                        far_audible.extend(&sums);
                    }
                }
                far.extend(sums.iter().map(|&sum| in_whole_steps(f64::from(sum).min(LOUDEST_MW))));
            }
        }
    }

    /// For each subchannel, the power that the WLANs below each rank radiate on it. A list is empty where none does.
    fn radiated(&self, areas: &[Area], spectrum: &Spectrum) -> Vec<Vec<f64>> {
        let mut radiated = vec![Vec::new(); SUBCHANNELS];
        for signal in areas.iter().flat_map(Area::own_signals) {
            for &(subchannel, share) in &spectrum.shape(signal.shape).shares {
                let by_rank = &mut radiated[usize::from(subchannel)];
                by_rank.resize(self.ranks.len() + 1, 0.0);
                by_rank[self.ranks[signal.party.bss as usize] + 1] += signal.power * share;
            }
        }
        for by_rank in &mut radiated {
            (1..by_rank.len()).for_each(|rank| by_rank[rank] += by_rank[rank - 1]);
        }
        radiated
    }
}
