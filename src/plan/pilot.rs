//! Which runs a point's pilot has, and what its choice is stored by.
//!
//! Each point has a pilot of its own, which depends on nothing else in the manifest. So a sweep that is extended, by values
//! or by deployments, keeps its lengths and its runs.

use xxhash_rust::xxh3::xxh3_128;

use super::{Lengths, Plan, Run, RunKey};

/// The runs of a pilot.
const PILOT_RUNS: usize = 8;
/// Large networks differ less from each other, so a pilot takes no more runs than have this many WLANs, or else the fewest.
const PILOT_WLANS: usize = 800;
const FEWEST_PILOT_RUNS: usize = 3;

/// The runs from which one point's lengths are chosen.
pub(crate) struct Pilot {
    pub runs: Vec<Run>,
    /// The first half of those again, each with another seed.
    pub twins: Vec<Run>,
    /// Whether all are of one deployment.
    pub has_one_deployment: bool,
}

impl Plan {
    /// The points whose lengths are yet to be chosen.
    pub fn open_pilots(&self) -> Vec<usize> {
        (0..self.points.len())
            .filter(|&point| !self.points[point].auto.is_empty() && self.points[point].chosen.is_none())
            .collect()
    }

    /// The first deployments of a point, whether or not the experiment has as many. Files are repeated if they are too few.
    pub fn pilot(&self, point: usize) -> Pilot {
        let (own, first) = (&self.points[point], Run { point, deployment: 0, repeat: 0 });
        let count =
            (PILOT_WLANS / own.size(&self.manifest, first).0.max(1)).clamp(FEWEST_PILOT_RUNS, PILOT_RUNS) as u32;
        let deployments =
            if self.manifest.reads_files { self.manifest.inputs.deployments.len().max(1) as u32 } else { count };
        let runs = Vec::from_iter((0..count).map(|nth| Run {
            point,
            deployment: nth % deployments,
            repeat: nth / deployments,
        }));
        let twin = |&run: &Run| Run { repeat: run.repeat + count.div_ceil(deployments), ..run };
        Pilot {
            twins: runs[..runs.len().div_ceil(2)].iter().map(twin).collect(),
            runs,
            has_one_deployment: deployments == 1,
        }
    }

    /// The key that a run will have once its point has these lengths.
    pub fn key_with(&self, run: Run, lengths: Lengths) -> RunKey {
        self.points[run.point].run_key(&self.manifest, run, Some(lengths))
    }

    /// What a point's [`Lengths`] are stored by.
    pub fn pilot_key(&self, point: usize) -> RunKey {
        let keys = self.pilot(point).runs.into_iter().map(|run| self.points[point].run_key(&self.manifest, run, None));
        RunKey(xxh3_128(&Vec::from_iter(keys.flat_map(|key| key.0.to_le_bytes()))))
    }

    /// The warm-up and the duration that a point's runs have, or would have by default.
    pub fn lengths_s(&self, point: usize) -> [f64; 2] {
        let (_, settings) = self.points[point].size(&self.manifest, Run { point, deployment: 0, repeat: 0 });
        [settings.warmup_s, settings.duration_s]
    }
}
