//! The usual ways to pick channels, each at one width.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::paths::Paths;
use super::site::{Plan, Site, Tuning, can_be_configured};
use crate::radio::{Band, Dbm, RealChannel, Width};
use crate::seed::Stream;

/// An AP counts a neighbour whose beacons reach it at this level.
const HEARD: Dbm = Dbm(-82.0);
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
        match self.method {
            Method::Random => order.iter().for_each(|&ap| air.channels[ap] = air.blocks.choose(random).copied()),
            Method::LeastCongested => {
                // Ties go by chance. Taking the lowest would crowd neighbours into adjacent channels.
                air.blocks.shuffle(random);
                air.least_congested(&order);
            }
            Method::Dsatur => air.dsatur(order.clone()),
            Method::Acs => order.iter().for_each(|&ap| air.channels[ap] = air.acs(ap)),
        }
        let mut plan = site.given.clone();
        for ap in order {
            let mut channel = air.channels[ap].unwrap_or(air.blocks[0]);
            if self.method != Method::Acs {
                channel = channel.with_primary_at(random.random_range(0..self.width.channels()));
            }
            plan[ap] = Tuning { channel, ..plan[ap] };
        }
        plan
    }
}

fn blocks(site: &Site, width: Width) -> Vec<RealChannel> {
    let suits_all =
        |block: RealChannel| site.planned().all(|ap| site.aps[ap].choices.iter().any(|own| own.channel == block));
    site.palette.blocks(width).filter(|&block| can_be_configured(block) && suits_all(block)).collect()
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

    /// How many neighbours overlap a block, and their summed power.
    fn crowd(&self, ap: usize, block: RealChannel) -> (usize, f64) {
        let there = self.neighbours(ap).filter(|&other| self.channels[other].is_some_and(|own| own.overlaps(block)));
        there.fold((0, 0.0), |(count, power), other| (count + 1, power + self.levels[ap][other]))
    }

    /// The first block of those with the least cost.
    fn best<C: PartialOrd>(&self, cost: impl Fn(RealChannel) -> C) -> Option<RealChannel> {
        let all = self.blocks.iter().map(|&block| (cost(block), block));
        all.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|(_, block)| block)
    }

    fn least_congested(&mut self, order: &[usize]) {
        for _ in 0..MOST_ROUNDS {
            let before = self.channels.clone();
            for &ap in order {
                self.channels[ap] = self.best(|block| (self.crowd(ap, block), Some(block) != self.channels[ap]));
            }
            if self.channels == before {
                break;
            }
        }
    }

    /// Brélaz (1979). The colours are blocks that do not overlap.
    fn dsatur(&mut self, mut left: Vec<usize>) {
        let all = std::mem::take(&mut self.blocks);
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
            self.channels[ap] = self.best(|block| self.crowd(ap, block).1);
        }
    }

    /// hostapd's choice when an AP starts, among the APs that have started before it. It goes by the busy share of
    /// each channel, which is taken to be n / (n + 1) where n neighbours are heard.
    fn acs(&self, ap: usize) -> Option<RealChannel> {
        let band = self.blocks[0].band;
        let busy = |number: u8| {
            let count =
                RealChannel::around(band, number, Width::Mhz20).next().map(|own| self.crowd(ap, own).0 as f64)?;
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
        let block = self.best(cost)?;
        let places = 0..if band == Band::Ghz2_4 { 1 } else { block.width.channels() };
        places
            .min_by(|&a, &b| {
                busy(block.number_at(a)).unwrap_or(0.0).total_cmp(&busy(block.number_at(b)).unwrap_or(0.0))
            })
            .map(|place| block.with_primary_at(place))
    }
}
