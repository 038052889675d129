//! Some episodes of one task, stepped side by side. All three environments are made of this.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use bondlab::binding::{self, bad_input};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rayon::prelude::*;

use crate::convert::raise;
use crate::episode::{Baseline, Episode};
use crate::observation::{self, MEASURES};
use crate::paused::{SHORT_WORK, take};
use crate::setting::Level;
use crate::specification::Specification;
use crate::task::Task;
use crate::wait::watched;
use crate::workers::Workers;

/// The deployment and the seed of a new episode, by its place.
type Starts = HashMap<usize, (u32, u64)>;
/// Observations as 32-bit floats, then rewards and measures as 64-bit ones, and which episodes are over.
type Seen<'py> = (Bound<'py, PyByteArray>, Bound<'py, PyByteArray>, Bound<'py, PyByteArray>, Vec<bool>);

#[pyclass(frozen)]
pub struct Episodes {
    task: Arc<Task>,
    episodes: Mutex<Vec<Option<Episode>>>,
    workers: Mutex<Workers>,
    #[pyo3(get)]
    remarks: Vec<String>,
}

#[pymethods]
impl Episodes {
    #[classattr]
    const MEASURES: [&'static str; MEASURES.len()] = MEASURES;

    #[new]
    fn new(py: Python<'_>, specification: Specification, count: usize, jobs: Option<usize>) -> PyResult<Self> {
        let (task, remarks) = watched(py, None, |_| specification.into_task())?;
        task.arena.check_memory(count).map_err(raise)?;
        let episodes = Mutex::new((0..count).map(|_| None).collect());
        Ok(Self { task: task.into(), episodes, workers: Workers::new(jobs).into(), remarks })
    }

    /// The same task, with each episode where it has got to.
    fn copy(&self) -> PyResult<Self> {
        let episodes = take(&self.episodes)?;
        self.task.arena.check_memory(episodes.len()).map_err(raise)?;
        let copies = episodes.iter().map(|episode| episode.as_ref().map(Episode::try_clone).transpose());
        Ok(Self {
            task: self.task.clone(),
            episodes: copies.collect::<bondlab::Result<Vec<_>>>().map_err(raise)?.into(),
            workers: Workers::new(take(&self.workers)?.jobs).into(),
            remarks: Vec::new(),
        })
    }

    fn learners(&self) -> Vec<String> {
        self.task.arena.learners().to_vec()
    }

    fn action_values(&self) -> Vec<Vec<Level>> {
        self.task.knobs.iter().map(|knob| knob.levels.clone()).collect()
    }

    fn observation_names(&self) -> Vec<String> {
        observation::names(&self.task)
    }

    /// Begins new episodes at some places, and leaves the others as they are.
    fn reset<'py>(&self, py: Python<'py>, starts: Starts, baseline: Option<&str>) -> PyResult<Seen<'py>> {
        let baseline = baseline.map(Baseline::named).transpose().map_err(raise)?;
        self.each(py, f64::INFINITY, |place, episode, is_stopped| {
            if let Some(&(deployment, seed)) = starts.get(&place) {
                *episode = Some(Episode::start(&self.task, deployment, seed, baseline, is_stopped)?);
            }
            Ok(())
        })
    }

    /// Steps every episode but those that `starts` begins anew. `actions` are by episode, learner and knob.
    fn step<'py>(&self, py: Python<'py>, actions: Vec<usize>, starts: Starts) -> PyResult<Seen<'py>> {
        let each = self.task.arena.learners().len() * self.task.knobs.len();
        let work = (take(&self.episodes)?.len() * self.task.arena.wlans()) as f64 * self.task.step.as_secs_f64();
        self.each(py, work, |place, episode, is_stopped| match (starts.get(&place), &mut *episode) {
            (Some(&(deployment, seed)), _) => {
                Episode::start(&self.task, deployment, seed, None, is_stopped).map(|new| *episode = Some(new))
            }
            (None, Some(own)) if !own.run.is_over() => {
                own.step(&self.task, actions.chunks(each).nth(place).unwrap_or(&[]), is_stopped)
            }
            _ => Err(no_episode()),
        })
    }

    /// The measures of all WLANs of an episode, and which of those learn.
    fn measures<'py>(&self, py: Python<'py>, place: usize) -> PyResult<(Bound<'py, PyByteArray>, Vec<usize>)> {
        self.with(place, |episode| {
            let values = Vec::from_iter(episode.readings.iter().flat_map(observation::measures));
            Ok((bytes(py, &values, f64::to_ne_bytes), episode.learners().collect()))
        })
    }

    fn render<'py>(&self, py: Python<'py>, place: usize) -> PyResult<(Bound<'py, PyByteArray>, u32, u32)> {
        let (pixels, width, height) = self.with(place, |episode| binding::map_pixels(episode.run.scenario()))?;
        Ok((PyByteArray::new(py, &pixels), width, height))
    }

    fn scenario(&self, place: usize) -> PyResult<String> {
        self.with(place, |episode| Ok(episode.run.scenario().to_toml()))
    }
}

fn no_episode() -> bondlab::Error {
    bad_input(
        "no episode is under way".to_owned(),
        "call `reset` first, and again after an episode is truncated, interrupted or pickled",
    )
}

fn bytes<'py, T: Copy, const N: usize>(
    py: Python<'py>,
    values: &[T],
    convert: fn(T) -> [u8; N],
) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, Vec::from_iter(values.iter().copied().map(convert)).as_flattened())
}

impl Episodes {
    fn with<T>(&self, place: usize, look: impl FnOnce(&Episode) -> bondlab::Result<T>) -> PyResult<T> {
        take(&self.episodes)?.get(place).and_then(Option::as_ref).ok_or_else(no_episode).and_then(look).map_err(raise)
    }

    /// Does something to each episode without the GIL, and returns what their agents then see.
    fn each<'py>(
        &self,
        py: Python<'py>,
        work: f64,
        act: impl Fn(usize, &mut Option<Episode>, &dyn Fn() -> bool) -> bondlab::Result<()> + Sync,
    ) -> PyResult<Seen<'py>> {
        let (episodes, workers) = (&mut *take(&self.episodes)?, &mut *take(&self.workers)?);
        let pool = if episodes.len() > 1 { Some(workers.pool()?) } else { None };
        let mut all = |is_stopped: &(dyn Fn() -> bool + Sync)| {
            let one = |(place, episode): (usize, &mut Option<Episode>)| {
                let done = act(place, episode, is_stopped);
                // A step that was cut short would put the episode out of step.
                episode.take_if(|_| is_stopped());
                done
            };
            match pool {
                Some(pool) => pool.install(|| episodes.par_iter_mut().with_max_len(1).enumerate().try_for_each(one)),
                None => episodes.iter_mut().enumerate().try_for_each(one),
            }
        };
        if work < 10.0 * SHORT_WORK {
            py.detach(|| all(&|| false)).map_err(raise)?;
        } else {
            watched(py, None, |watch| all(&|| watch.is_stopped()))?;
        }
        let (mut observations, mut rewards, mut measures, mut are_over) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for episode in episodes.iter() {
            let episode @ Episode { run, readings, .. } = episode.as_ref().ok_or_else(|| raise(no_episode()))?;
            for wlan in episode.learners() {
                observation::observe(&self.task, &readings[wlan], &mut observations);
                rewards.push(self.task.reward.of(readings, wlan));
                measures.extend(observation::measures(&readings[wlan]));
            }
            are_over.push(run.is_over());
        }
        let wide = |values: &[f64]| bytes(py, values, f64::to_ne_bytes);
        Ok((bytes(py, &observations, f32::to_ne_bytes), wide(&rewards), wide(&measures), are_over))
    }
}
