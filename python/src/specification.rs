//! Turns the arguments of an environment into its task.

use std::time::Duration;

use bondlab::binding::{self, Arena, Deployments, Learners, Needs};
use bondlab::{Change, Result};
use pyo3::prelude::*;

use crate::convert::{Source, options};
use crate::setting::Level;
use crate::task::{Knob, Reward, Task};

/// The attributes of `bondlab._task.Specification`.
#[derive(FromPyObject)]
pub struct Specification {
    scenario: Option<Source>,
    has_files: bool,
    changes: Vec<String>,
    channels: Option<String>,
    /// `None` for all, and an empty name for the first.
    learners: Option<Vec<String>>,
    actions: Vec<(String, Option<Vec<Level>>)>,
    reward: String,
    step_us: u64,
    steps: u32,
    scan: bool,
}

impl Specification {
    /// A bad argument stops the user here, and not in mid-training. It also returns the notes and warnings.
    pub fn into_task(mut self) -> Result<(Task, Vec<String>)> {
        let step = Duration::from_micros(self.step_us);
        // `reset` runs one step more.
        let duration = step * (self.steps + 1);
        self.changes.push(format!("duration_s={}", duration.as_secs_f64()));
        let channels = self.channels.as_deref();
        let (deployments, mut remarks) = match self.scenario {
            Some(source) => {
                let (name, scenario, _, remarks) = binding::load(source.into(), &options(self.changes, None))?;
                (Deployments::given(vec![(name, scenario)], channels)?, remarks)
            }
            None if self.has_files => Deployments::of_files(self.changes, channels)?,
            None => Deployments::generated(self.changes, channels)?,
        };
        let knob = |(key, levels): (String, _)| Knob::new(&key, levels, deployments.channels());
        let knobs = self.actions.into_iter().map(knob).collect::<Result<Vec<_>>>()?;
        let reward = Reward::named(&self.reward)?;
        let changes = (knobs.iter().filter(|knob| !knob.tunes()))
            .flat_map(|knob| knob.levels.iter().map(|&level| knob.setting.add_to(Change::new(), level)));
        let needs = Needs {
            learners: match self.learners {
                None => Learners::All,
                Some(names) if names == [""] => Learners::First,
                Some(names) => Learners::Named(names),
            },
            changes: changes.collect::<Result<_>>()?,
            has_load: reward == Reward::Delay,
        };
        let (arena, warnings) = Arena::new(deployments, needs)?;
        remarks.extend(warnings);
        Ok((Task { arena, knobs, reward, step, scans: self.scan }, remarks))
    }
}
