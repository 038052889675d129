//! A rough formula for the APs' throughputs, a hundred thousand times quicker than a simulation.
//!
//! It only proposes plans, and simulations choose among them. Its constants are not fitted: each proposal draws its
//! own, so that proposals differ where the formula is unsure.
//!
//! An AP shares its time with those that it defers to. The others interfere with its clients, whose rate follows
//! from their SINR.

use rand::RngExt;

use super::goal::{FLOOR_MBPS, Goal};
use super::paths::{Paths, SAMPLES};
use super::site::{Plan, Site, Tuning};
use crate::radio::{Db, Dbm, RealChannel, Width, mask, puncturing};
use crate::seed::Stream;

/// The uncertain constants, each from 0 to 1 over its range.
#[derive(Clone, Copy)]
pub(super) struct Beliefs([f32; 10]);

impl Beliefs {
    pub fn draw(random: &mut Stream) -> Self {
        Self(random.random())
    }

    pub fn varied(self, random: &mut Stream) -> Self {
        Self(self.0.map(|own| (own + random.random_range(-0.15..0.15)).clamp(0.0, 1.0)))
    }

    /// How much the `nth` of three buildings counts.
    pub fn in_building(self, nth: usize) -> f32 {
        0.05 + self.0[6 + nth].powi(2)
    }

    /// By how much the loads may grow. Planning for more than today's leaves room to spare.
    fn growth(self) -> f64 {
        self.ratio_within(9, -5.0, 25.0).max(1.0).into()
    }

    fn within(self, index: usize, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0[index]
    }

    fn ratio_within(self, index: usize, low_db: f32, high_db: f32) -> f32 {
        Db(self.within(index, low_db, high_db).into()).ratio() as f32
    }
}

/// What a PPDU on one channel does to an AP on another.
#[derive(Clone, Copy, Default)]
struct Overlap {
    /// The share of its power that falls there.
    power: f32,
    /// Its power on each 20 MHz over the level that makes that AP defer, per mW. Zero if they have no part in common.
    sensed: f32,
    /// How much of that AP's time it then takes.
    weight: f32,
}

/// A tuning, ready for arithmetic.
#[derive(Clone, Copy)]
pub(super) struct Setting {
    pub tuning: Tuning,
    /// Among the site's channels.
    index: usize,
    power_mw: f32,
    /// What is left of a throughput after its [toll](Site::toll).
    kept: f32,
}

/// What does not depend on beliefs.
pub(super) struct Menu {
    channels: Vec<RealChannel>,
    /// By AP: its choices, or else just how it is set.
    pub settings: Vec<Vec<Setting>>,
}

impl Menu {
    pub fn new(site: &Site) -> Self {
        let mut channels = Vec::new();
        let mut of_ap = |ap: usize| {
            let all = if site.aps[ap].choices.is_empty() { &site.given[ap..=ap] } else { &site.aps[ap].choices };
            let setting = |&tuning: &Tuning| {
                let index = channels.iter().position(|&own| own == tuning.channel).unwrap_or(channels.len());
                channels.extend((index == channels.len()).then_some(tuning.channel));
                Setting {
                    tuning,
                    index,
                    kept: 1.0 - site.toll(ap, tuning) as f32,
                    power_mw: Dbm(site.legal_power_dbm(ap, tuning)).milliwatts().0 as f32,
                }
            };
            all.iter().map(setting).collect()
        };
        Self { settings: (0..site.aps.len()).map(&mut of_ap).collect(), channels }
    }

    fn overlaps(&self, beliefs: Beliefs) -> Vec<Overlap> {
        let (primary_mw, secondary_mw) = (Dbm(-82.0).milliwatts().0 as f32, Dbm(-72.0).milliwatts().0 as f32);
        let (reach, on_secondary) = (beliefs.ratio_within(0, -5.0, 7.0), beliefs.within(1, 0.3, 1.2));
        let of = |own: RealChannel, other: RealChannel| {
            let offset = |number| own.band.centre_mhz(number) - other.band.centre_mhz(other.centre());
            let share =
                |number| mask::overlap(other.width, offset(number)) + mask::leakage(other.width, offset(number), false);
            let lanes = f32::from(other.width.channels());
            let (level, weight) = match () {
                () if !own.overlaps(other) => (f32::INFINITY, 0.0),
                () if other.place_of(own.primary).is_some() => (primary_mw, 1.0),
                () => (secondary_mw, on_secondary),
            };
            Overlap {
                power: own.numbers().map(share).sum::<f64>() as f32 / lanes,
                sensed: reach / lanes / level,
                weight,
            }
        };
        self.channels.iter().flat_map(|&own| self.channels.iter().map(move |&other| of(own, other))).collect()
    }
}

/// What the others do to one AP.
#[derive(Clone, Copy, Default)]
struct Burden {
    contenders: f64,
    /// At each sampled client, in mW.
    interference: [f64; SAMPLES],
}

impl Burden {
    fn add(&mut self, other: Self, sign: f64) {
        self.contenders += sign * other.contenders;
        self.interference.iter_mut().zip(other.interference).for_each(|(own, other)| *own += sign * other);
    }
}

/// A plan under some beliefs, whose worth is kept up to date as APs change.
pub(super) struct Sketch<'s> {
    site: &'s Site,
    paths: &'s Paths,
    channels: usize,
    overlaps: Vec<Overlap>,
    beliefs: Beliefs,
    /// The SINR that a real link needs beyond Shannon's bound, and the weight of interference beside noise.
    gap: f32,
    harm: f32,
    noise_mw: f32,
    /// By AP, and `None` if it is saturated.
    loads_mbps: Vec<Option<f64>>,
    pub settings: Vec<Setting>,
    burdens: Vec<Burden>,
    worths: Vec<f32>,
}

impl<'s> Sketch<'s> {
    /// The plan must be one that the site allows.
    pub fn new(site: &'s Site, paths: &'s Paths, menu: &Menu, beliefs: Beliefs, plan: &Plan) -> Self {
        let setting =
            |(all, tuning): (&Vec<Setting>, &Tuning)| *all.iter().find(|own| own.tuning == *tuning).unwrap_or(&all[0]);
        let mut sketch = Self {
            site,
            paths,
            channels: menu.channels.len(),
            overlaps: menu.overlaps(beliefs),
            beliefs,
            gap: beliefs.ratio_within(2, -2.0, 8.0),
            harm: beliefs.ratio_within(3, -6.0, 6.0),
            noise_mw: site.scenario.settings.network.noise_dbm.milliwatts().0 as f32,
            loads_mbps: site
                .aps
                .iter()
                .map(|ap| ap.load_mbps.map(|mbps| mbps * if ap.counts { beliefs.growth() } else { 1.0 }))
                .collect(),
            settings: menu.settings.iter().zip(plan).map(setting).collect(),
            burdens: Vec::new(),
            worths: Vec::new(),
        };
        sketch.burdens = (0..plan.len()).map(|ap| sketch.burden_of(ap, sketch.settings[ap])).collect();
        sketch.worths = (0..plan.len()).map(|ap| sketch.worth(ap, sketch.settings[ap], &sketch.burdens[ap])).collect();
        sketch
    }

    /// `None` if their channels are far apart.
    fn effect(&self, ap: usize, own: Setting, from: usize, other: Setting) -> Option<Burden> {
        /// About what 20 MHz carry. A lighter load is on the air for only a part of the time.
        const FULL_LOAD_MBPS: f64 = 100.0;
        let overlap = self.overlaps[own.index * self.channels + other.index];
        if overlap.power == 0.0 {
            return None;
        }
        let activity = self.loads_mbps[from].map_or(1.0, |mbps| (mbps / FULL_LOAD_MBPS).min(1.0) as f32);
        let margin = (overlap.sensed * other.power_mw * self.paths.between[ap][from]).min(1e6).powi(2);
        let defers = margin / (1.0 + margin);
        let leaking = activity * (1.0 - defers) * overlap.power * other.power_mw;
        Some(Burden {
            contenders: (activity * defers * overlap.weight).into(),
            interference: self.paths.to_clients[ap][from].map(|gain| (gain * leaking).into()),
        })
    }

    fn burden_of(&self, ap: usize, own: Setting) -> Burden {
        let mut burden = Burden::default();
        let others = self.settings.iter().enumerate().filter(|&(from, _)| from != ap);
        others
            .filter_map(|(from, &other)| self.effect(ap, own, from, other))
            .for_each(|effect| burden.add(effect, 1.0));
        burden
    }

    /// An AP's term of the goal.
    fn worth(&self, ap: usize, own: Setting, burden: &Burden) -> f32 {
        const SYMBOL_US: f32 = 13.6;
        const MOST_BITS_PER_TONE: f32 = 8.33;
        const AMPDU_BITS: f32 = 790_000.0;
        const LONGEST_US: f32 = 5_400.0;
        if !self.site.aps[ap].counts {
            return 0.0;
        }
        let (width, overhead_us): (Width, _) = (own.tuning.channel.width, self.beliefs.within(4, 150.0, 700.0));
        let (tones, noise) = (puncturing::data_tones(width, 0) as f32, self.noise_mw * f32::from(width.channels()));
        let (mut bits, mut time_us) = (0.0, 0.0);
        for (gain, interference) in self.paths.to_clients[ap][ap].into_iter().zip(burden.interference) {
            let sinr = own.power_mw * gain / (noise + self.harm * interference.max(0.0) as f32);
            let rate = (1.0 + sinr / self.gap).log2().clamp(1e-3, MOST_BITS_PER_TONE) * tones / SYMBOL_US;
            let length_us = (AMPDU_BITS / rate).min(LONGEST_US);
            (bits, time_us) = (bits + rate * length_us, time_us + length_us + overhead_us);
        }
        let capacity = bits / time_us / (1.0 + self.beliefs.within(5, 0.5, 1.5) * burden.contenders.max(0.0) as f32);
        // Beyond its load an AP gains only a little safety.
        let mbps = self.loads_mbps[ap]
            .map_or(capacity, |load| capacity.min(load as f32 + 0.05 * (capacity - load as f32)))
            + FLOOR_MBPS as f32;
        let (mbps, capacity) = (own.kept * mbps, own.kept * capacity);
        match self.site.request.goal {
            Goal::ProportionalFairness => mbps.ln(),
            Goal::Total => mbps,
            Goal::Worst => -(100.0 / mbps).powi(3),
            Goal::Delay => capacity.ln(),
        }
    }

    /// What it is worth to give a typical AP e times its throughput.
    pub fn unit(&self) -> f32 {
        let mut sizes: Vec<_> = self.worths.iter().filter(|worth| **worth != 0.0).map(|worth| worth.abs()).collect();
        sizes.sort_by(f32::total_cmp);
        match (self.site.request.goal, sizes.get(sizes.len() / 2)) {
            (Goal::Total, Some(&median)) => median,
            (Goal::Worst, Some(&median)) => 3.0 * median,
            _ => 1.0,
        }
    }

    /// Calls `each` with every AP that a change touches, and its new burden and worth.
    fn follow(&self, ap: usize, new: Setting, mut each: impl FnMut(usize, Burden, f32)) {
        for (other, &own) in self.settings.iter().enumerate().filter(|&(other, _)| other != ap) {
            let effects = [(self.settings[ap], -1.0), (new, 1.0)]
                .map(|(setting, sign)| Some((self.effect(other, own, ap, setting)?, sign)));
            if effects.iter().any(Option::is_some) {
                let mut burden = self.burdens[other];
                effects.into_iter().flatten().for_each(|(effect, sign)| burden.add(effect, sign));
                each(other, burden, self.worth(other, own, &burden));
            }
        }
        let burden = self.burden_of(ap, new);
        each(ap, burden, self.worth(ap, new, &burden));
    }

    /// What the plan would gain by a change.
    pub fn gain(&self, ap: usize, new: Setting) -> f32 {
        let mut gain = 0.0;
        self.follow(ap, new, |other, _, worth| gain += worth - self.worths[other]);
        gain
    }

    pub fn set(&mut self, ap: usize, new: Setting) {
        let mut touched = Vec::new();
        self.follow(ap, new, |other, burden, worth| touched.push((other, burden, worth)));
        for (other, burden, worth) in touched {
            (self.burdens[other], self.worths[other]) = (burden, worth);
        }
        self.settings[ap] = new;
    }
}
