//! Takes the engine through a run in steps that its caller chooses.

use super::World;
use super::measurement::{Scan, Totals};
use crate::error::Result;
use crate::radio::Micros;
use crate::scenario::Scenario;
use crate::sim::reading::Reading;
use crate::sim::schedule::Schedule;
use crate::sim::standard::channel::Form;
use crate::sim::{Outcome, VectorLevel};

/// Between two looks of the scanning radios. It is prime, so that it keeps no step with periodic frames.
const LOOK_EVERY: Micros = Micros(1_999);

#[derive(Clone)]
pub(crate) struct Stepper {
    world: World,
    schedule: Schedule,
    warnings: Vec<String>,
    /// These three count from the end of the warm-up.
    elapsed: Micros,
    looks_at: Micros,
    read_at: Micros,
    /// These two are by BSS, and as of the last reading.
    totals: Vec<Totals>,
    scans: Vec<Scan>,
}

impl Stepper {
    pub fn new(scenario: &Scenario, seed: u64) -> Result<Self> {
        let (world, warnings) = World::new(scenario, seed, Form::fast(VectorLevel::best()), Default::default())?;
        Ok(Self {
            schedule: Schedule::new(&scenario.settings.network, world.has_agents(), 0),
            warnings,
            elapsed: Micros::ZERO,
            looks_at: LOOK_EVERY,
            read_at: Micros::ZERO,
            totals: vec![Totals::default(); world.mac.bsss.len()],
            scans: vec![Scan::default(); world.mac.bsss.len()],
            world,
        })
    }

    pub fn elapsed(&self) -> Micros {
        self.elapsed
    }

    pub fn left(&self) -> Micros {
        self.world.mac.window.closes_at - self.world.mac.window.opens_at - self.elapsed
    }

    /// Does up to this much of the warm-up, and says whether more is left.
    pub fn warm_up(&mut self, most: Micros) -> bool {
        let to = (self.world.mac.now.whole_micros() + most).min(self.world.mac.window.opens_at);
        self.schedule.advance(&mut self.world, to);
        to < self.world.mac.window.opens_at
    }

    pub fn advance(&mut self, by: Micros) {
        let (opens_at, to) = (self.world.mac.window.opens_at, self.elapsed + by.min(self.left()));
        while self.elapsed < to {
            self.elapsed = to.min(self.looks_at);
            self.schedule.advance(&mut self.world, opens_at + self.elapsed);
            if self.elapsed == self.looks_at {
                self.world.look_around(&mut self.scans);
                self.looks_at += LOOK_EVERY;
            }
        }
    }

    pub fn read(&mut self, scenario: &Scenario) -> Vec<Reading> {
        let length = self.elapsed - std::mem::replace(&mut self.read_at, self.elapsed);
        self.world.look(|world| {
            let all = world.mac.bsss.iter().zip(&mut self.totals).zip(&mut self.scans).zip(&scenario.wlans);
            all.map(|(((bss, totals), scan), wlan)| {
                let set = scenario.settings.with(&wlan.overrides).with(&wlan.ap.overrides);
                let after = if length > Micros::ZERO { world.totals(bss) } else { *totals };
                world.reading(bss, &set, [std::mem::replace(totals, after), after], &std::mem::take(scan), length)
            })
            .collect()
        })
    }

    /// The payload that a WLAN has delivered since the warm-up.
    pub fn delivered_bits(&self, wlan: usize) -> u64 {
        self.world.totals(&self.world.mac.bsss[wlan]).bits
    }

    pub fn reconfigure(&mut self, wlan: usize, scenario: &Scenario) -> Result<()> {
        self.world.reconfigure(wlan, scenario)
    }

    pub fn outcome(&mut self) -> Result<Outcome> {
        Ok(Outcome {
            wlans: self.world.results()?,
            warnings: self.warnings.clone(),
            frames: Vec::new(),
            trace: Vec::new(),
            interim: Default::default(),
        })
    }
}
