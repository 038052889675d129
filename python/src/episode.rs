//! One episode: a paused run that goes on by a step after each action.

use bondlab::binding::{Seat, SeatedLearner, bad_input};
use bondlab::{Change, PausedRun, Policy, Reading, Result};

use crate::task::Task;

/// One of the simulator's own policies, which takes the place of the agents.
#[derive(Clone, Copy)]
pub enum Baseline {
    /// It keeps its primary, and takes the widest channel that an agent could.
    AlwaysMax,
    Learn,
}

impl Baseline {
    pub fn named(name: &str) -> Result<Self> {
        match name {
            "AM" => Ok(Self::AlwaysMax),
            "LEARN" => Ok(Self::Learn),
            _ => Err(bad_input(format!("unknown baseline `{name}`"), "use AM or LEARN")),
        }
    }
}

pub struct Episode {
    pub run: PausedRun,
    /// Of the last step, for every WLAN.
    pub readings: Vec<Reading>,
    seats: Vec<Seat>,
    /// One for each seat under the baseline `LEARN`, and else none.
    bandits: Vec<SeatedLearner>,
}

impl Episode {
    /// It runs one step with no action, so that there is something to observe. A baseline begins after that step too.
    pub fn start(
        task: &Task,
        deployment: u32,
        seed: u64,
        baseline: Option<Baseline>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Self> {
        let (mut run, seats) = task.arena.open(deployment, seed, baseline.and(Some(&Policy::AlwaysMax)))?;
        let (readings, mut bandits) = (run.advance_unless(task.step, is_stopped).read(), Vec::new());
        match baseline {
            Some(Baseline::AlwaysMax) => {
                let change = task.widths()?.into_iter().max().into_iter().fold(Change::new(), Change::with_width);
                seats.iter().try_for_each(|seat| seat.steer(&mut run, change))?;
            }
            Some(Baseline::Learn) => {
                let (primaries, widths) = (task.primaries(), task.widths()?);
                bandits.extend(seats.iter().map(|seat| SeatedLearner::new(seat, &primaries, &widths, seed)));
            }
            None => {}
        }
        Ok(Self { run, readings, seats, bandits })
    }

    pub fn try_clone(&self) -> Result<Self> {
        let (readings, seats, bandits) = (self.readings.clone(), self.seats.clone(), self.bandits.clone());
        Ok(Self { run: self.run.try_clone()?, readings, seats, bandits })
    }

    /// The index of each learner among the WLANs.
    pub fn learners(&self) -> impl Iterator<Item = usize> {
        self.seats.iter().map(|seat| seat.wlan)
    }

    /// `actions` has those of each learner in turn, or nothing under a baseline.
    pub fn step(&mut self, task: &Task, actions: &[usize], is_stopped: &dyn Fn() -> bool) -> Result<()> {
        let run = &mut self.run;
        for (action, seat) in actions.chunks(task.knobs.len()).zip(&self.seats) {
            seat.steer(run, task.change(action)?)?;
        }
        let ends_at = run.time() + task.step;
        self.bandits.iter_mut().for_each(|bandit| bandit.sense(&self.readings, task.scans));
        while let Some(next) = self.bandits.iter_mut().min_by_key(|bandit| bandit.due_at())
            && next.due_at() < ends_at
        {
            run.advance_unless(next.due_at().saturating_sub(run.time()), is_stopped);
            if is_stopped() {
                return Ok(());
            }
            next.act(run)?;
        }
        self.readings = run.advance_unless(ends_at.saturating_sub(run.time()), is_stopped).read();
        Ok(())
    }
}
