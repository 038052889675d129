//! The usual ways to pick channels, each at one width.

use rand::seq::{IndexedRandom, SliceRandom};

use super::paths::Paths;
use super::site::{Plan, Site, Tuning};
use crate::radio::{Band, Dbm, RealChannel, Width};
use crate::seed::Stream;

/// An AP defers to a neighbour whose beacons reach it at this level.
const HEARD: Dbm = Dbm(-82.0);
/// Of an AP's power, so much counts in the channel next to its own.
const ADJACENT: f64 = 0.01;
/// Least congested keeps the best of so many starts, each of at most so many rounds.
const STARTS: usize = 20;
const MOST_ROUNDS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Method {
    Random,
    LeastCongested,
    Dsatur,
    Acs,
}

#[derive(Clone, Copy)]
pub(super) struct Baseline {
    pub method: Method,
    pub width: Width,
}

impl Baseline {
    /// Each method, at each width that every planned AP can have.
    pub fn all(site: &Site) -> Vec<Self> {
        let widths = Width::EVERY.into_iter().filter(|&width| !blocks(site, width).is_empty());
        let methods = [Method::Random, Method::LeastCongested, Method::Dsatur, Method::Acs];
        widths.flat_map(|width| methods.map(|method| Self { method, width })).collect()
    }

    pub fn name(self) -> String {
        let method = ["random", "least congested", "DSATUR", "ACS"][self.method as usize];
        format!("{method}, {} MHz", self.width.mhz())
    }

    /// Powers stay as they are given.
    pub fn plan(self, site: &Site, paths: &Paths, random: &mut Stream) -> Plan {
        let mut order: Vec<_> = site.planned().collect();
        order.shuffle(random);
        let mut channels: Vec<_> = site.given.iter().map(|own| Some(own.channel)).collect();
        order.iter().for_each(|&ap| channels[ap] = None);
        let powers: Vec<_> = site.given.iter().map(|own| Dbm(own.power_dbm).milliwatts().0).collect();
        let levels = paths
            .between
            .iter()
            .map(|row| row.iter().zip(&powers).map(|(&gain, power)| f64::from(gain) * power).collect())
            .collect();
        let mut air = Survey { levels, channels, blocks: blocks(site, self.width) };
        // Ties go by chance. Taking the lowest would crowd neighbours into adjacent channels.
        air.blocks.shuffle(random);
        match self.method {
            Method::Random => order.iter().for_each(|&ap| air.channels[ap] = air.blocks.choose(random).copied()),
            Method::LeastCongested => air.least_congested(&mut order, random),
            Method::Dsatur => air.dsatur(order.clone()),
            Method::Acs => order.iter().for_each(|&ap| air.channels[ap] = air.acs(ap)),
        }
        let (mut plan, mut settled) =
            (site.given.clone(), Vec::from_iter((0..site.aps.len()).filter(|ap| !order.contains(ap))));
        for ap in order {
            let mut primaries = Vec::from_iter(primaries(site, ap, air.channels[ap].unwrap_or(air.blocks[0])));
            primaries.shuffle(random);
            // The quietest primary is that which the fewest others cover, and then that which the fewest have for theirs.
            let noise = |own: RealChannel| {
                let primary = own.narrowed(Width::Mhz20);
                let on_it = |other: usize, channel: RealChannel| {
                    if channel.overlaps(primary) { air.levels[ap][other] } else { 0.0 }
                };
                let covering = (0..plan.len()).filter_map(|other| Some(on_it(other, air.channels[other]?)));
                (
                    covering.sum::<f64>(),
                    settled.iter().map(|&other| on_it(other, plan[other].channel.narrowed(Width::Mhz20))).sum::<f64>(),
                )
            };
            let channel = if self.method == Method::Random {
                primaries[0]
            } else {
                least(primaries.iter().copied(), noise).unwrap_or(primaries[0])
            };
            plan[ap] = Tuning { channel, ..plan[ap] };
            settled.push(ap);
        }
        plan
    }
}

/// The first of those with the least cost.
fn least<T: Copy, C: PartialOrd>(all: impl Iterator<Item = T>, cost: impl Fn(T) -> C) -> Option<T> {
    all.map(|own| (cost(own), own)).reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|(_, own)| own)
}

/// A block with each primary that an AP may have in it.
fn primaries(site: &Site, ap: usize, block: RealChannel) -> impl Iterator<Item = RealChannel> {
    let all = (0..block.width.channels()).map(move |place| block.with_primary_at(place));
    all.filter(move |&channel| site.aps[ap].choices.iter().any(|own| own.channel == channel))
}

fn blocks(site: &Site, width: Width) -> Vec<RealChannel> {
    site.palette
        .blocks(width)
        .filter(|&block| site.planned().all(|ap| primaries(site, ap, block).next().is_some()))
        .collect()
}

/// What APs can tell of each other from beacons.
struct Survey {
    /// In mW, by the AP that listens.
    levels: Vec<Vec<f64>>,
    /// `None` until an AP has chosen.
    channels: Vec<Option<RealChannel>>,
    blocks: Vec<RealChannel>,
}

impl Survey {
    fn neighbours(&self, ap: usize) -> impl Iterator<Item = usize> {
        let least = HEARD.milliwatts().0;
        (0..self.channels.len()).filter(move |&other| self.levels[ap][other] >= least)
    }

    /// The power that an AP hears in a block, of every AP however faint.
    fn congestion(&self, ap: usize, block: RealChannel) -> f64 {
        let share = |own: RealChannel| {
            let apart_mhz = (own.band.centre_mhz(own.centre()) - block.band.centre_mhz(block.centre())).abs();
            match apart_mhz - f64::from(own.width.mhz() + block.width.mhz()) / 2.0 {
                ..0.0 => 1.0,
                0.0..10.0 => ADJACENT,
                _ => 0.0,
            }
        };
        self.channels.iter().zip(&self.levels[ap]).filter_map(|(own, level)| Some(share((*own)?) * level)).sum()
    }

    fn least_congested(&mut self, order: &mut [usize], random: &mut Stream) {
        let (unset, mut best) = (self.channels.clone(), (f64::INFINITY, self.channels.clone()));
        for _ in 0..STARTS {
            self.channels.clone_from(&unset);
            order.shuffle(random);
            self.blocks.shuffle(random);
            for _ in 0..MOST_ROUNDS {
                let before = self.channels.clone();
                for &ap in order.iter() {
                    self.channels[ap] = least(self.blocks.iter().copied(), |block| {
                        (self.congestion(ap, block), Some(block) != self.channels[ap])
                    });
                }
                if self.channels == before {
                    break;
                }
            }
            let total = order.iter().filter_map(|&ap| Some(self.congestion(ap, self.channels[ap]?))).sum();
            if total < best.0 {
                best = (total, self.channels.clone());
            }
        }
        self.channels = best.1;
    }

    /// Brélaz (1979). The colours are blocks that do not overlap, and each AP in its turn takes the least congested.
    fn dsatur(&mut self, mut left: Vec<usize>) {
        let mut all = std::mem::take(&mut self.blocks);
        all.sort_by_key(|block| block.centre());
        for block in all {
            if self.blocks.iter().all(|colour| !colour.overlaps(block)) {
                self.blocks.push(block);
            }
        }
        let neighbours: Vec<Vec<_>> = (0..self.channels.len()).map(|ap| self.neighbours(ap).collect()).collect();
        while !left.is_empty() {
            let urgency = |&index: &usize| {
                let own = &neighbours[left[index]];
                let is_seen = |colour: &&RealChannel| {
                    own.iter().any(|&other| self.channels[other].is_some_and(|own| own.overlaps(**colour)))
                };
                (self.blocks.iter().filter(is_seen).count(), own.len())
            };
            let ap = left.remove((0..left.len()).max_by_key(urgency).unwrap_or(0));
            self.channels[ap] = least(self.blocks.iter().copied(), |block| self.congestion(ap, block));
        }
    }

    /// hostapd's choice when an AP starts, among the APs that have started before it. It goes by the busy share of
    /// each channel, which is taken to be n / (n + 1) where n neighbours are heard, and then by the noise, which
    /// the fainter APs raise.
    fn acs(&self, ap: usize) -> Option<RealChannel> {
        let band = self.blocks[0].band;
        let busy = |number: u8| {
            let own = RealChannel::around(band, number, Width::Mhz20).next()?;
            let count = self
                .neighbours(ap)
                .filter(|&other| self.channels[other].is_some_and(|other| other.overlaps(own)))
                .count() as f64;
            Some(count / (count + 1.0))
        };
        let cost = |block: RealChannel| {
            let beside: &[(i8, f64)] =
                if band == Band::Ghz2_4 { &[(-2, 0.55), (-1, 0.85), (1, 0.85), (2, 0.55)] } else { &[] };
            let terms = block.numbers().flat_map(|number| {
                [(0, 1.0)]
                    .iter()
                    .chain(beside)
                    .filter_map(move |&(offset, weight)| Some((busy(number.checked_add_signed(offset)?)?, weight)))
            });
            let (sum, weights) =
                terms.fold((0.0, 0.0), |(sum, weights), (busy, weight)| (sum + busy * weight, weights + weight));
            sum / weights * if band == Band::Ghz2_4 && [1, 6, 11].contains(&block.primary) { 0.8 } else { 1.0 }
        };
        least(self.blocks.iter().copied(), |block| (cost(block), self.congestion(ap, block)))
    }
}
