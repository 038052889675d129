//! Simulates plans side by side, in the same buildings and on the same clients and seeds.

use rayon::prelude::*;

use super::goal::Fate;
use super::site::{Plan, Site, retune};
use crate::error::Result;
use crate::runner::Progress;
use crate::scenario::settings::Assignment;
use crate::scenario::{Scenario, Wlan};
use crate::seed;
use crate::sim::{Outcome, Simulation};

/// Draws of buildings, clients and seeds. Those of two purposes have nothing in common.
pub(super) struct Trials<'s> {
    pub site: &'s Site,
    pub progress: &'s dyn Progress,
    seed: u64,
    /// The trials take these in turn, and these take the site's buildings in turn.
    pub draws: Vec<Scenario>,
}

fn saturate(wlan: &mut Wlan) {
    let saturated = Assignment::new("traffic", &"saturated".into()).expect("that is a kind of traffic");
    wlan.flows.iter_mut().for_each(|flow| flow.overrides.remove(saturated.setting));
    std::iter::once(&mut wlan.ap).chain(&mut wlan.stations).for_each(|node| node.overrides.remove(saturated.setting));
    wlan.overrides.insert(saturated);
}

impl<'s> Trials<'s> {
    /// Each simulation has this many seconds of warm-up, and as many that count.
    pub fn new(site: &'s Site, purpose: &str, draws: usize, seconds: f64, progress: &'s dyn Progress) -> Self {
        let seed = seed::derive(site.request.seed, purpose, 0);
        let draw = |nth: usize| {
            let building = site.buildings[nth % site.buildings.len()].make(&site.scenario);
            let mut scenario = building.with_clients_drawn(seed::derive(seed, "clients", nth as u64));
            let network = &mut scenario.settings.network;
            if site.buildings.len() > 1 {
                network.shadowing_seed = seed::derive(seed, "shadowing", nth as u64);
            }
            (network.warmup_s, network.duration_s, scenario.listing) = (seconds, seconds, None);
            scenario
        };
        let draws = (0..draws.next_multiple_of(site.buildings.len())).into_par_iter().map(draw).collect();
        Self { site, progress, seed, draws }
    }

    fn run(&self, scenario: &Scenario, trial: usize) -> Result<Outcome> {
        let is_stopped = || self.progress.is_stopped();
        Simulation::new(scenario, seed::derive(self.seed, "trial", trial as u64)).with_stop(&is_stopped).run()
    }

    /// How these APs fare under a plan with no others about. A site with loads is simulated saturated too.
    pub fn simulate(&self, plan: &Plan, aps: &[usize], trial: usize) -> Result<Vec<Fate>> {
        let drawn = &self.draws[trial % self.draws.len()];
        let mut scenario = Scenario { settings: drawn.settings, walls: drawn.walls.clone(), ..Scenario::default() };
        for &ap in aps {
            let mut wlan = drawn.wlans[ap].clone();
            if !self.site.aps[ap].choices.is_empty() {
                retune(&mut wlan, plan[ap], self.site.given[ap]);
            }
            scenario.wlans.push(wlan);
        }
        let whole_ms = 1e3 * (drawn.settings.network.warmup_s + drawn.settings.network.duration_s);
        let delay_ms = |traffic: &crate::sim::TrafficOutcome| {
            traffic.mean_delay_ms.or((traffic.offered + traffic.queued_at_start > 0).then_some(whole_ms))
        };
        let fate = |wlan: &crate::sim::WlanOutcome| Fate {
            mbps: wlan.throughput_mbps,
            delay_ms: wlan.traffic.as_ref().and_then(delay_ms),
            room_mbps: None,
        };
        let mut fates = Vec::from_iter(self.run(&scenario, trial)?.wlans.iter().map(fate));
        if self.site.has_loads() {
            scenario
                .wlans
                .iter_mut()
                .zip(aps)
                .filter(|&(_, &ap)| self.site.aps[ap].counts)
                .for_each(|(wlan, _)| saturate(wlan));
            fates
                .iter_mut()
                .zip(self.run(&scenario, trial)?.wlans)
                .for_each(|(fate, wlan)| fate.room_mbps = Some(wlan.throughput_mbps));
        }
        Ok(fates)
    }

    /// Those of the fates of these APs that the goal counts.
    pub fn counted(&self, aps: &[usize], fates: &[Fate]) -> Vec<Fate> {
        aps.iter().zip(fates).filter(|&(&ap, _)| self.site.aps[ap].counts).map(|(_, fate)| *fate).collect()
    }
}
