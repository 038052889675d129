//! Finds the learners in each deployment, and keeps from episodes the deployments that do not suit their task.

use super::deployments::Deployments;
use super::idle::Effects;
use super::seat::Seat;
use crate::error::{Error, Result};
use crate::radio::Width;
use crate::scenario::{Policy, Scenario, Wlan, limits};
use crate::seed;
use crate::sim::{Change, PausedRun};

/// A generator is tried on this many deployments, or on fewer if they are large.
const MOST_TRIALS: usize = 32;
const FEWEST_TRIALS: usize = 4;
const WLANS_IN_ALL_TRIALS: usize = 8_000;
/// The deployments from this number up are kept for comparisons.
const HELD_OUT: u32 = 1 << 31;

/// The WLANs that learn.
#[allow(missing_docs)]
pub enum Learners {
    First,
    All,
    Named(Vec<String>),
}

/// What a task asks of a deployment.
pub struct Needs {
    /// It must have them, in the band of the spectrum.
    pub learners: Learners,
    /// Each learner must be able to make each of these changes, none of which is of its channel.
    pub changes: Vec<Change>,
    /// Whether each learner must have a flow that is not saturated.
    pub has_load: bool,
}

/// Deployments that suit a task. Nothing that it accepted fails later, on a draw or on an action.
pub struct Arena {
    deployments: Deployments,
    needs: Needs,
    /// Of the learners.
    names: Vec<String>,
    /// These two are of the largest deployment that was tried.
    wlans: usize,
    bytes: f64,
}

impl Arena {
    /// Tries every scenario that was given, or the first deployments of a generator. It also returns warnings, on those
    /// that will be passed over and on actions that have no effect in any.
    pub fn new(deployments: Deployments, needs: Needs) -> Result<(Self, Vec<String>)> {
        let (first, given) = (deployments.get(0)?, deployments.given_names().len());
        let sample = (WLANS_IN_ALL_TRIALS / first.wlans.len()).clamp(FEWEST_TRIALS, MOST_TRIALS);
        let trials: Vec<_> =
            (0..if given > 0 { given } else { sample } as u32).map(|nth| deployments.get(nth)).collect();
        let largest = trials.iter().flatten().max_by_key(|scenario| scenario.wlans.len()).unwrap_or(&first);
        let names = match &needs.learners {
            Learners::First => vec![first.wlans[0].name.clone()],
            Learners::All => largest.wlans.iter().map(|wlan| wlan.name.clone()).collect(),
            Learners::Named(names) => names.clone(),
        };
        let mut arena = Self { wlans: largest.wlans.len(), bytes: 0.0, deployments, needs, names };
        let (count, mut faults, mut effects) = (trials.len(), Vec::new(), Effects::default());
        for (nth, trial) in trials.into_iter().enumerate() {
            match trial.and_then(|scenario| arena.prepare(scenario)) {
                Ok((scenario, learners)) => {
                    arena.bytes = arena.bytes.max(PausedRun::bytes_for(&scenario));
                    arena.needs.changes.iter().try_for_each(|&change| effects.try_out(&scenario, &learners, change))?;
                }
                Err(error) if given > 0 => {
                    return Err(error.about(format_args!("{}", arena.deployments.given_names()[nth])));
                }
                Err(error) => faults.push(error),
            }
        }
        let unfit = format!("{} of the first {count} deployments do not suit the task", faults.len());
        match faults.first() {
            Some(fault) if faults.len() == count => Err(fault.clone()),
            Some(fault) if 4 * faults.len() > 3 * count => Err(fault.clone().about(format_args!("{unfit}"))),
            fault => {
                let why = fault.map(|fault| fault.to_string().trim_start_matches("error: ").to_owned());
                let mut warnings = effects.warnings("the action");
                warnings.extend(why.map(|why| format!("{unfit}, and episodes pass over such ones: {why}")));
                Ok((arena, warnings))
            }
        }
    }

    /// The channels of 20 MHz that agents may use.
    pub fn channels(&self) -> &[u8] {
        self.deployments.channels()
    }

    /// The names of the learners.
    pub fn learners(&self) -> &[String] {
        &self.names
    }

    /// About how many WLANs a deployment has.
    pub fn wlans(&self) -> usize {
        self.wlans
    }

    /// Refuses this many episodes side by side if they would not fit in the memory that the process may use.
    pub fn check_memory(&self, episodes: usize) -> Result<()> {
        let bytes = self.bytes * episodes as f64;
        if limits::is_available(bytes) {
            return Ok(());
        }
        let (what, help) = match episodes {
            1 => ("an environment needs".to_owned(), "use fewer WLANs or stations"),
            _ => (format!("{episodes} environments need"), "lower `num_envs`, or use fewer WLANs or stations"),
        };
        Err(Error::input(format!("{what} about {:.1} GB, more than this process may use", bytes / 1e9))
            .help(format!("{help}, or give it more memory")))
    }

    /// A run in the deployment of this number, and a seat for each learner. If a generated deployment does not suit, the
    /// number leads to others until one does. A `policy` takes the place of the learners' own.
    pub fn open(&self, mut number: u32, seed: u64, policy: Option<&Policy>) -> Result<(PausedRun, Vec<Seat>)> {
        let (asked, mut attempt) = (number, 0);
        let (mut scenario, learners) = loop {
            match self.deployments.get(number).and_then(|scenario| self.prepare(scenario)) {
                Err(_) if self.deployments.given_names().is_empty() => attempt += 1,
                prepared => break prepared?,
            }
            number = (asked & HELD_OUT) | (seed::derive(asked.into(), "redraw", attempt) as u32 % HELD_OUT);
        };
        let mut seats = Vec::new();
        for index in learners {
            let wlan = &mut scenario.wlans[index];
            // A policy that moves the primary itself would fight the agent.
            let own = Some(&wlan.policy).filter(|policy| policy.rule(Width::Mhz20).is_some());
            wlan.policy = policy.or(own).cloned().unwrap_or(Policy::AlwaysMax);
            seats.push(Seat::new(&scenario, index, &self.deployments.palette));
        }
        Ok((PausedRun::new(&scenario, seed)?, seats))
    }

    /// Finds the learners of a deployment. It fails if the deployment does not suit.
    fn prepare(&self, scenario: Scenario) -> Result<(Scenario, Vec<usize>)> {
        scenario.validate()?;
        let learners = self.find_learners(&scenario)?;
        learners.iter().try_for_each(|&index| self.check_learner(&scenario, &scenario.wlans[index]))?;
        Ok((scenario, learners))
    }

    fn find_learners(&self, scenario: &Scenario) -> Result<Vec<usize>> {
        const IDLE: &str =
            "under `station_placement = \"map\"` an AP that no station joins is left out, so raise `stations`";
        let wlans = &scenario.wlans;
        let find = |name: &String| {
            wlans.iter().position(|wlan| wlan.name == *name).ok_or_else(|| {
                Error::input(format!("there is no WLAN `{name}`"))
                    .help(format!("name the learners among those that there are, from `{}` on; {IDLE}", wlans[0].name))
            })
        };
        match self.needs.learners {
            Learners::First => Ok(vec![0]),
            Learners::All if wlans.len() > self.names.len() => {
                Err(Error::input("the number of WLANs varies").help(format!("name the `learners`; {IDLE}")))
            }
            _ => self.names.iter().map(find).collect(),
        }
    }

    fn check_learner(&self, scenario: &Scenario, wlan: &Wlan) -> Result<()> {
        let band = self.deployments.palette.band;
        if wlan.real_links().first().is_none_or(|link| link.band != band) {
            return Err(Error::input(format!("WLAN {} is not in the {band} band", wlan.name))
                .help("the WLANs that learn must be in the band of the first"));
        }
        if self.needs.has_load && scenario.flows_of(wlan).iter().all(|flow| !flow.settings.traffic.is_offered()) {
            return Err(Error::input(format!(
                "the saturated or TCP traffic of WLAN {} has no delay to reward",
                wlan.name
            ))
            .help("set traffic=\"poisson\" and `load_packets_per_s`"));
        }
        self.needs.changes.iter().try_for_each(|change| change.applied_to(wlan)?.validate(&scenario.settings))
    }
}
