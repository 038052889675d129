//! Buildings that the planner is not told of, and a baseline that shares no code with it.

use bondlab::{Band, Position, Result, Scenario, Width, Wlan, simulate};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

const ROOM_M: f64 = 6.0;
const CLIENT_DRAWS: u64 = 12;

/// A primary and a width.
pub type Tuning = (u8, Width);
/// In dBm, by the AP that listens, and `None` if it is not heard.
pub type Levels = Vec<Vec<Option<f64>>>;

/// Uniform on a square, and at least 5 m apart.
pub fn places(aps: usize, m2_per_ap: f64, random: &mut Xoshiro256PlusPlus) -> Vec<[f64; 2]> {
    let (side_m, mut places) = ((aps as f64 * m2_per_ap).sqrt(), Vec::<[f64; 2]>::new());
    while places.len() < aps {
        let [x, y] = [(); 2].map(|()| (10.0 * random.random_range(0.0..side_m)).round() / 10.0);
        if places.iter().all(|other| (other[0] - x).hypot(other[1] - y) >= 5.0) {
            places.push([x, y]);
        }
    }
    places
}

/// Over the APs, with 1 Mb/s added to each as the planner does.
pub fn geometric_mean(plan: &Scenario, seeds: std::ops::Range<u64>) -> Result<f64> {
    let (mut plan, count) = (plan.clone(), (seeds.end - seeds.start) as f64);
    plan.set("warmup_s", 1)?.set("duration_s", 1)?;
    let of = |seed| {
        let wlans = simulate(&plan, seed)?.wlans;
        Ok((wlans.iter().map(|wlan| (wlan.throughput_mbps + 1.0).ln()).sum::<f64>() / wlans.len() as f64).exp() - 1.0)
    };
    Ok(seeds.map(of).sum::<Result<f64>>()? / count)
}

pub struct Truth {
    places: Vec<[f64; 2]>,
    exponent: f64,
    /// Its deviation in dB, and its seed.
    shadowing: (f64, u64),
    /// The ends of each, and its loss in dB.
    walls: Vec<([[f64; 2]; 2], f64)>,
}

impl Truth {
    pub fn open(places: Vec<[f64; 2]>, exponent: f64, shadowing_db: f64, seed: u64) -> Self {
        Self { places, exponent, shadowing: (shadowing_db, seed), walls: Vec::new() }
    }

    /// Half of the sides of a grid of rooms have a wall, of 3 to 12 dB.
    pub fn with_walls(places: Vec<[f64; 2]>, random: &mut Xoshiro256PlusPlus) -> Self {
        let rooms = (places.as_flattened().iter().copied().fold(0.0, f64::max) / ROOM_M) as i32 + 2;
        let mut walls = Vec::new();
        for (column, row, [right, up]) in
            (0..2 * rooms * rooms).map(|nth| (nth / 2 % rooms, nth / 2 / rooms, [nth % 2, 1 - nth % 2]))
        {
            let corner = |column: i32, row: i32| [column, row].map(|nth| ROOM_M * f64::from(nth) - 3.05);
            if random.random_bool(0.5) {
                walls.push(([corner(column, row), corner(column + right, row + up)], random.random_range(3.0..12.0)));
            }
        }
        Self { places, exponent: 2.4, shadowing: (0.0, 0), walls }
    }

    fn loss_db(&self, from: [f64; 2], to: [f64; 2]) -> f64 {
        let is_left =
            |a: [f64; 2], b: [f64; 2], c: [f64; 2]| (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
        let is_crossed = |[a, b]: [[f64; 2]; 2]| {
            is_left(a, b, from) != is_left(a, b, to) && is_left(from, to, a) != is_left(from, to, b)
        };
        let walls_db: f64 = self.walls.iter().filter(|wall| is_crossed(wall.0)).map(|wall| wall.1).sum();
        46.4 + 10.0 * self.exponent * (from[0] - to[0]).hypot(from[1] - to[1]).max(1.0).log10() + walls_db
    }

    /// At 15 dBm, each with an error of 2 dB, down to -92 dBm.
    pub fn signals(&self, random: &mut Xoshiro256PlusPlus) -> Levels {
        let mut level = |from, to| {
            let dbm = (15.0 - self.loss_db(from, to) + 2.0 * random.sample::<f64, _>(StandardNormal)).round();
            (from != to && dbm >= -92.0).then_some(dbm)
        };
        self.places.iter().map(|&to| self.places.iter().map(|&from| level(from, to)).collect()).collect()
    }

    /// Each AP has four clients within 8 m, where it is the strongest.
    fn scenario(&self, plan: &[Tuning], draw: u64) -> Result<Scenario> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(draw);
        let mut wlans = Vec::new();
        for (nth, (&ap @ [x_m, y_m], &(primary, width))) in self.places.iter().zip(plan).enumerate() {
            let is_served = |&at: &[f64; 2]| {
                (at[0] - x_m).hypot(at[1] - y_m) <= 8.0
                    && self.places.iter().all(|&other| self.loss_db(other, at) >= self.loss_db(ap, at))
            };
            let near = std::iter::repeat_with(|| ap.map(|metres| metres + random.random_range(-8.0..8.0)));
            let clients = near.filter(is_served).take(4).map(|[x_m, y_m]| Position { x_m, y_m, z_m: 1.0 });
            let wlan = clients.fold(Wlan::new(format!("AP{nth}"), Position { x_m, y_m, z_m: 2.5 }), Wlan::with_station);
            wlans.push(wlan.with_real_channel(Band::Ghz5, primary, width)?);
        }
        let mut scenario = Scenario::new(wlans);
        scenario
            .set("profile", "standard")?
            .set("path_loss", "log-distance")?
            .set("path_loss_exponent", self.exponent)?;
        scenario.set("shadowing_db", self.shadowing.0)?.set("shadowing_seed", self.shadowing.1 as f64)?;
        for &(ends, loss_db) in &self.walls {
            let [from, to] = ends.map(|[x, y]| Position::new(x, y));
            scenario.add_wall(from, to, loss_db);
        }
        Ok(scenario)
    }

    /// The mean over some draws of clients, each with the plan that is given for it.
    pub fn throughput(&self, plan: impl Fn(u64) -> Vec<Tuning> + Sync) -> Result<f64> {
        let of = |draw| geometric_mean(&self.scenario(&plan(draw), draw)?, draw..draw + 1);
        Ok((0..CLIENT_DRAWS).into_par_iter().map(of).sum::<Result<f64>>()? / CLIENT_DRAWS as f64)
    }
}

/// Every AP counts by its power, and by a hundredth of that in the next block. It keeps the best of 20 starts, and each AP takes
/// the quietest primary. `channels` are runs such as `36-64`.
pub fn least_congested(levels: &Levels, channels: &str, width: Width, seed: u64) -> Vec<Tuning> {
    let (mut random, span) = (Xoshiro256PlusPlus::seed_from_u64(seed), (width.mhz() / 5) as u8);
    let runs = channels
        .split(',')
        .filter_map(|run| run.split_once('-'))
        .filter_map(|(low, high)| low.parse::<u8>().ok().zip(high.parse().ok()));
    let mut blocks = Vec::from_iter(runs.flat_map(|(low, high)| (low..=high).step_by(span.into())));
    let heard = |ap: usize, share: &dyn Fn(usize) -> f64| -> f64 {
        levels[ap].iter().enumerate().filter_map(|(other, dbm)| Some(share(other) * 10_f64.powf((*dbm)? / 10.0))).sum()
    };
    let cost = |plan: &[u8], ap: usize, block: u8| {
        heard(ap, &|other| {
            if plan[other] == block {
                1.0
            } else if plan[other].abs_diff(block) == span {
                0.01
            } else {
                0.0
            }
        })
    };
    let least = |all: &[u8], cost: &dyn Fn(u8) -> f64| {
        all.iter().copied().min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap_or(0)
    };
    let (mut order, mut best) = (Vec::from_iter(0..levels.len()), (f64::MAX, Vec::new()));
    for _ in 0..20 {
        let mut plan = vec![255; levels.len()];
        order.shuffle(&mut random);
        blocks.shuffle(&mut random);
        for &ap in order.iter().cycle().take(10 * order.len()) {
            plan[ap] = least(&blocks, &|block| cost(&plan, ap, block));
        }
        let total = (0..plan.len()).map(|ap| cost(&plan, ap, plan[ap])).sum();
        best = if total < best.0 { (total, plan) } else { best };
    }
    let mut primaries = vec![0; levels.len()];
    for ap in order {
        let mut own = Vec::from_iter((best.1[ap]..best.1[ap] + span).step_by(4));
        own.shuffle(&mut random);
        primaries[ap] = least(&own, &|primary| heard(ap, &|other| f64::from(primaries[other] == primary)));
    }
    primaries.into_iter().map(|primary| (primary, width)).collect()
}
