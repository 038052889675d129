//! One episode: a paused run that goes on by a step after each action.

use bondlab::binding::Start;
use bondlab::{PausedRun, Policy, Reading, Result};

use crate::task::Task;

pub struct Episode {
    pub run: PausedRun,
    /// Of the last step, for every WLAN.
    pub readings: Vec<Reading>,
    /// The first, for each learner.
    homes: Vec<Reading>,
}

impl Episode {
    /// It runs one step with no action, so that there is something to observe. A `baseline` takes the place of the
    /// agents, and gets the widest channel that they could have.
    pub fn start(
        task: &Task,
        deployment: u32,
        seed: u64,
        baseline: Option<Policy>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Self> {
        let start = Start { width: baseline.as_ref().and(task.widest()), policy: baseline };
        let mut scenario = task.deployments.draw(deployment, &task.learners, &start)?;
        scenario.set("duration_s", task.step.as_secs_f64() * (f64::from(task.steps) + 1.0))?;
        let mut run = PausedRun::new(&scenario, seed)?;
        let readings = run.advance_unless(task.step, is_stopped).read();
        Ok(Self { homes: task.learners.iter().map(|&wlan| readings[wlan].clone()).collect(), run, readings })
    }

    /// `actions` has those of each learner in turn, or nothing under a baseline.
    pub fn act(&mut self, task: &Task, actions: &[usize]) -> Result<()> {
        let mut all = actions.chunks(task.knobs.len()).zip(&task.learners).zip(&self.homes);
        all.try_for_each(|((action, &wlan), home)| self.run.change(wlan, task.change(action, home)).map(drop))
    }

    pub fn step(&mut self, task: &Task, actions: &[usize], is_stopped: &dyn Fn() -> bool) -> Result<()> {
        self.act(task, actions)?;
        self.readings = self.run.advance_unless(task.step, is_stopped).read();
        Ok(())
    }
}
