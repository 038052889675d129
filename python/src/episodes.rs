//! Some episodes of one task, stepped side by side. All three environments are made of this.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::Duration;

use bondlab::Policy;
use bondlab::binding::{self, Deployments, Start, bad_input};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::convert::{Source, failure, options, raise};
use crate::episode::Episode;
use crate::observation::{self, MEASURES};
use crate::paused::{SHORT_WORK, take};
use crate::task::{Knob, Reward, Task};
use crate::wait::watched;

/// The attributes of `bondlab._task.Specification`.
#[derive(FromPyObject)]
pub struct Specification {
    scenario: Option<Source>,
    changes: Vec<String>,
    channels: Option<String>,
    /// `None` for all.
    learners: Option<Vec<String>>,
    actions: Vec<(String, Option<Vec<Option<f64>>>)>,
    reward: String,
    step_us: u64,
    steps: u32,
    scan: bool,
}

/// The deployment and the seed of a new episode, by its place.
type Starts = HashMap<usize, (u32, u64)>;
/// Observations as 32-bit floats, then rewards and measures as 64-bit ones, and which episodes are over.
type Seen<'py> = (Bound<'py, PyByteArray>, Bound<'py, PyByteArray>, Bound<'py, PyByteArray>, Vec<bool>);

#[pyclass(frozen)]
pub struct Episodes {
    task: Task,
    episodes: Mutex<Vec<Option<Episode>>>,
    /// Only several episodes have one.
    pool: Option<ThreadPool>,
    /// In WLANs times seconds.
    work_per_step: f64,
    #[pyo3(get)]
    learners: Vec<String>,
    #[pyo3(get)]
    remarks: Vec<String>,
}

#[pymethods]
impl Episodes {
    #[classattr]
    const MEASURES: [&'static str; MEASURES.len()] = MEASURES;

    #[new]
    fn new(py: Python<'_>, specification: Specification, count: usize, jobs: Option<usize>) -> PyResult<Self> {
        let pool = (count > 1).then(|| ThreadPoolBuilder::new().num_threads(jobs.unwrap_or(0)).build());
        let pool = pool.transpose().map_err(|cause| failure(&format!("cannot start the threads: {cause}")))?;
        let (task, names, remarks) = watched(py, None, |watch| specification.into_task(&|| watch.is_stopped()))?;
        Ok(Self {
            episodes: Mutex::new((0..count).map(|_| None).collect()),
            work_per_step: (count * names.len()) as f64 * task.step.as_secs_f64(),
            learners: task.learners.iter().map(|&wlan| names[wlan].clone()).collect(),
            task,
            pool,
            remarks,
        })
    }

    fn action_values(&self) -> Vec<Vec<Option<f64>>> {
        self.task.knobs.iter().map(Knob::values).collect()
    }

    fn observation_names(&self) -> Vec<String> {
        observation::names(&self.task)
    }

    /// Begins new episodes at some places, and leaves the others as they are.
    fn reset<'py>(&self, py: Python<'py>, starts: Starts, baseline: Option<&str>) -> PyResult<Seen<'py>> {
        let baseline = baseline.map(str::parse::<Policy>).transpose().map_err(raise)?;
        self.each(py, f64::INFINITY, |place, episode, is_stopped| {
            if let Some(&(deployment, seed)) = starts.get(&place) {
                *episode = Some(Episode::start(&self.task, deployment, seed, baseline.clone(), is_stopped)?);
            }
            Ok(())
        })
    }

    /// Steps every episode but those that `starts` begins anew. `actions` are by episode, learner and knob.
    fn step<'py>(&self, py: Python<'py>, actions: Vec<usize>, starts: Starts) -> PyResult<Seen<'py>> {
        let each = self.task.learners.len() * self.task.knobs.len();
        self.each(py, self.work_per_step, |place, episode, is_stopped| match (starts.get(&place), &mut *episode) {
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
        let values =
            self.with(place, |episode| Ok(Vec::from_iter(episode.readings.iter().flat_map(observation::measures))))?;
        Ok((bytes(py, &values, f64::to_ne_bytes), self.task.learners.clone()))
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
        "call `reset` first, and again after an episode is truncated or interrupted",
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
        let episodes = &mut *take(&self.episodes)?;
        let mut all = |is_stopped: &(dyn Fn() -> bool + Sync)| {
            let one = |(place, episode): (usize, &mut Option<Episode>)| {
                let done = act(place, episode, is_stopped);
                // A step that was cut short would put the episode out of step.
                episode.take_if(|_| is_stopped());
                done
            };
            match &self.pool {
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
            let Episode { run, readings, .. } = episode.as_ref().ok_or_else(|| raise(no_episode()))?;
            for &wlan in &self.task.learners {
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

impl Specification {
    /// Also returns the names of the WLANs, and the notes and warnings.
    fn into_task(self, is_stopped: &dyn Fn() -> bool) -> bondlab::Result<(Task, Vec<String>, Vec<String>)> {
        let (deployments, remarks) = match self.scenario {
            Some(source) => {
                let (_, scenario, _, remarks) = binding::load(source.into(), &options(self.changes, None))?;
                (Deployments::given(scenario, self.channels.as_deref())?, remarks)
            }
            None => (Deployments::generated(self.changes, self.channels.as_deref())?, Vec::new()),
        };
        let first = deployments.draw(0, &[], &Start::default())?;
        let names: Vec<_> = first.wlans().iter().map(|wlan| wlan.name().to_owned()).collect();
        let index = |name: &String| match names.iter().position(|own| own == name) {
            None if name.is_empty() => Ok(0),
            found => found.ok_or_else(|| {
                bad_input(format!("there is no WLAN `{name}`"), &format!("the first is `{}`", names[0]))
            }),
        };
        let knob = |(key, values): (String, _)| Knob::new(&key, values, deployments.channels());
        let task = Task {
            learners: self
                .learners
                .map_or(Ok((0..names.len()).collect()), |given| given.iter().map(index).collect())?,
            knobs: self.actions.into_iter().map(knob).collect::<bondlab::Result<_>>()?,
            reward: Reward::named(&self.reward)?,
            step: Duration::from_micros(self.step_us),
            steps: self.steps,
            scans: self.scan,
            deployments,
        };
        try_out(&task, is_stopped)?;
        Ok((task, names, remarks))
    }
}

/// Takes every value of every action once, so that a bad one stops the user now and not in mid-training.
fn try_out(task: &Task, is_stopped: &dyn Fn() -> bool) -> bondlab::Result<()> {
    let mut episode = Episode::start(task, 0, 0, None, is_stopped)?;
    if task.reward == Reward::Delay && task.learners.iter().any(|&wlan| episode.readings[wlan].delay_ms.is_none()) {
        return Err(bad_input(
            "saturated traffic has no delay to reward".to_owned(),
            "set traffic=\"poisson\" and `load_packets_per_s`",
        ));
    }
    let sizes: Vec<_> = task.knobs.iter().map(|knob| knob.values().len()).collect();
    let mut trials = 0..sizes.iter().copied().max().unwrap_or(0);
    trials.try_for_each(|nth| {
        episode.act(task, &Vec::from_iter(sizes.iter().map(|size| nth % size)).repeat(task.learners.len()))
    })
}
