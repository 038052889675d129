//! Decides which signals a node hears one by one, and works out the gains of their paths.
//!
//! A large network is divided into areas of neighbouring WLANs. The WLANs in and around an area are *near* it, and all
//! others make up its [far field](super::far_field). The cost of a signal then no longer grows with the network, and no
//! table holds every pair of nodes.

mod clusters;

use std::ops::Range;

use super::area::{Area, GROUP, NearGains};
use super::far_field::{FarField, Sources};
use super::signal::{Antenna, Seat};
use crate::error::Result;
use crate::scenario::{Column, Gains, NodeId, Paths, limits};
use clusters::{Bounds, Cluster};

/// The mean gain from a cluster is that from up to so many of its APs, spread evenly over it.
const SAMPLES: usize = 4;

/// How a network is divided.
#[derive(Clone, Copy)]
pub(crate) struct Division {
    pub wlans_in_area: usize,
    /// A WLAN is near an area if any of its nodes is within this distance of the box around the area's nodes.
    pub reach_m: f64,
    /// Over a path with less gain than this, no PPDU is sensed.
    pub audible_gain: f64,
    /// The distance is raised until so many WLANs are near, the area's own included.
    pub least_near: usize,
    /// If a greater share of the pairs of nodes would be near, a single area is quicker.
    pub most_near_share: f64,
}

impl Division {
    pub fn new(reach_m: f64, audible_gain: f64) -> Self {
        Self { wlans_in_area: 32, reach_m, audible_gain, least_near: 128, most_near_share: 0.5 }
    }
}

/// For each node, the areas that it is near.
#[derive(Clone)]
pub(super) struct Seats {
    /// By column: where its seats start, and last where all end.
    starts: Vec<u32>,
    seats: Vec<Seat>,
}

impl Seats {
    fn new(by_column: &[Vec<Seat>]) -> Self {
        let ends = by_column.iter().scan(0, |count, seats| {
            *count += seats.len() as u32;
            Some(*count)
        });
        Self { starts: [0].into_iter().chain(ends).collect(), seats: by_column.concat() }
    }

    #[inline(always)]
    pub fn of(&self, node: Antenna) -> &[Seat] {
        let column = node.column.index();
        &self.seats[self.starts[column] as usize..self.starts[column + 1] as usize]
    }

    /// A node's seat in the area of a listener, if it is near that.
    #[inline(never)]
    pub fn beside(&self, node: Antenna, listener: Antenna) -> Option<Seat> {
        self.of(node).iter().copied().find(|seat| seat.area == listener.seat.area)
    }
}

pub(crate) struct Layout {
    pub(super) areas: Vec<Area>,
    pub(super) seats: Seats,
    pub(super) far_field: Option<FarField>,
    /// By node.
    antennas: Vec<Antenna>,
}

/// One area, before its gains are worked out.
struct Draft {
    /// The near nodes, the members first.
    near: Vec<usize>,
    members: usize,
    far: Vec<Range<usize>>,
}

impl Draft {
    fn gains(&self) -> usize {
        NearGains::length(self.members, self.near.len()) + self.members * self.far.len()
    }
}

impl Layout {
    /// `queued` is the number of arrivals that the run's queues may hold, since those need memory too.
    pub fn new(paths: &Paths<'_>, division: Option<Division>, queued: f64) -> Result<Self> {
        let nodes_of = nodes_by_wlan(paths);
        let pairs = |drafts: &[Draft]| drafts.iter().map(|own| own.members * own.near.len()).sum::<usize>() as f64;
        if let Some(division) = division
            && let (wlans, drafts) = divide(paths, &nodes_of, division)
            && pairs(&drafts) <= division.most_near_share * (paths.nodes() as f64).powi(2)
        {
            limits::check_memory(drafts.iter().map(Draft::gains).sum::<usize>() * size_of::<f32>(), queued)?;
            let mut ranks = vec![0; wlans.len()];
            wlans.iter().enumerate().for_each(|(rank, &wlan)| ranks[wlan] = rank);
            let sources =
                drafts.iter().map(|draft| sources(paths, draft, division, |rank| nodes_of[wlans[rank]].start));
            return Ok(Self {
                far_field: Some(FarField::new(ranks, sources.collect())),
                ..Self::of_areas(paths, &drafts)
            });
        }
        limits::check_table(paths.nodes())?;
        limits::check_memory(Gains::bytes(paths.nodes()), queued)?;
        let mut near = Vec::from_iter(0..paths.nodes());
        near.sort_by_key(|&node| !paths.is_ap(node));
        let whole = Draft { members: near.len(), near, far: Vec::new() };
        Ok(Self::seated(paths, &[whole], [NearGains::of_all(Gains::new(paths))]))
    }

    pub fn antenna(&self, node: NodeId) -> Antenna {
        self.antennas[node.index()]
    }

    /// The gain between two nodes of one WLAN.
    pub fn within_wlan(&self, one: NodeId, other: NodeId) -> f64 {
        let [one, other] = [one, other].map(|node| self.antenna(node).seat);
        self.areas[one.area()].gains.to(one)[other.local()].into()
    }

    /// Gives each node its seats. `gains` are by area.
    fn seated(paths: &Paths<'_>, drafts: &[Draft], gains: impl IntoIterator<Item = NearGains>) -> Self {
        let columns = Column::of_all(paths);
        let (mut seats, mut antennas) = (vec![Vec::new(); columns.len()], vec![Antenna::default(); columns.len()]);
        let mut areas = Vec::<Area>::new();
        for (Draft { near, members, .. }, gains) in drafts.iter().zip(gains) {
            let first_group = areas.last().map_or(0, |area| area.groups.end);
            for (local, &node) in near.iter().enumerate() {
                let (seat, column) = (Seat { area: areas.len() as u16, local: local as u16 }, columns[node]);
                seats[column.index()].push(seat);
                if local < *members {
                    antennas[node] = Antenna { column, seat, group: (first_group + local / GROUP) as u16 };
                }
            }
            areas.push(Area::new(gains, near[..*members].iter().map(|&node| columns[node]).collect(), first_group));
        }
        Self { areas, seats: Seats::new(&seats), far_field: None, antennas }
    }

    /// Shadowing is drawn node by node, for the paths to all earlier nodes, so the gains are filled in that order.
    fn of_areas(paths: &Paths<'_>, drafts: &[Draft]) -> Self {
        let mut layout =
            Self::seated(paths, drafts, drafts.iter().map(|own| NearGains::zero(own.members, own.near.len())));
        for (node, &antenna) in layout.antennas.iter().enumerate() {
            let (gain, home) = (paths.to_earlier(node), antenna.seat);
            let is_earlier = |&(_, &other): &(usize, &usize)| other < node;
            for (sender, &other) in drafts[home.area()].near.iter().enumerate().filter(is_earlier) {
                layout.areas[home.area()].gains.set(home.local(), sender, gain(other));
            }
            for seat in layout.seats.of(antenna) {
                let Draft { near, members, .. } = &drafts[seat.area()];
                for (member, &other) in near[..*members].iter().enumerate().filter(is_earlier) {
                    layout.areas[seat.area()].gains.set(member, seat.local(), gain(other));
                }
            }
        }
        layout
    }
}

fn nodes_by_wlan(paths: &Paths<'_>) -> Vec<Range<usize>> {
    let starts = Vec::from_iter((0..paths.nodes()).filter(|&node| paths.is_ap(node)).chain([paths.nodes()]));
    starts.array_windows().map(|&[start, end]| start..end).collect()
}

/// Returns the WLANs by rank, and the areas.
fn divide(paths: &Paths<'_>, nodes_of: &[Range<usize>], division: Division) -> (Vec<usize>, Vec<Draft>) {
    let bounds =
        Vec::from_iter(nodes_of.iter().map(|nodes| Bounds::around(nodes.clone().map(|node| paths.position(node)))));
    let mut wlans = Vec::from_iter(0..nodes_of.len());
    let all = Cluster::of(&mut wlans, 0, &bounds, division.wlans_in_area);
    let draft = |part: &Cluster| {
        let mut reach_m = division.reach_m;
        let (near, far) = loop {
            match all.seen_from(part, reach_m) {
                (near, _) if near.len() < division.least_near.min(wlans.len()) => reach_m = 1.1 * reach_m + 1.0,
                enough => break enough,
            }
        };
        let mut near = Vec::from_iter(near.iter().flat_map(|rank| {
            let is_member = part.ranks.contains(rank);
            nodes_of[wlans[*rank]].clone().map(move |node| (!is_member, !paths.is_ap(node), node))
        }));
        near.sort_unstable();
        let members = near.partition_point(|&(is_outside, ..)| !is_outside);
        Draft { near: near.iter().map(|&(.., node)| node).collect(), members, far }
    };
    let drafts = all.parts(division.wlans_in_area).into_iter().map(draft).collect();
    (wlans, drafts)
}

fn sources(paths: &Paths<'_>, draft: &Draft, division: Division, ap_at_rank: impl Fn(usize) -> usize) -> Sources {
    let mean_gain = |cluster: &Range<usize>, member: usize| {
        let count = cluster.len().min(SAMPLES);
        let aps = (0..count).map(|nth| ap_at_rank(cluster.start + (2 * nth + 1) * cluster.len() / (2 * count)));
        aps.map(|ap| paths.mean(ap, member) / count as f32).sum::<f32>().min(f32::MAX)
    };
    let members = &draft.near[..draft.members];
    let gains_of = |cluster: &Range<usize>| Vec::from_iter(members.iter().map(|&member| mean_gain(cluster, member)));
    let is_audible = |gains: &[f32]| f64::from(gains.iter().sum::<f32>()) >= division.audible_gain * gains.len() as f64;
    let (audible, faint): (Vec<_>, Vec<_>) =
        draft.far.iter().map(|cluster| (cluster.clone(), gains_of(cluster))).partition(|(_, gains)| is_audible(gains));
    let (count, (clusters, gains)): (_, (_, Vec<_>)) = (audible.len(), audible.into_iter().chain(faint).unzip());
    Sources { clusters, audible: count, gains: gains.concat() }
}
