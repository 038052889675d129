//! One of several equal parts of an experiment.

use std::str::FromStr;

use crate::plan::{Plan, Run};

/// Part `number` of `count`, counted from 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    pub number: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };
    pub const MOST: u32 = 100_000;

    /// The number of the shard that does the `index`th run of the first round, or any later run.
    ///
    /// Runs are dealt out in turn. With a target precision whole points are, because only a process
    /// that has all of a point's runs can tell whether it needs more. So they are with pilots, which are then run once.
    pub fn owner(count: u32, plan: &Plan, index: usize, run: Run) -> u32 {
        let turn = if plan.manifest.precision.is_some() || plan.has_pilots { run.point } else { index };
        (turn % count as usize) as u32 + 1
    }

    pub fn owns(self, plan: &Plan, index: usize, run: Run) -> bool {
        Self::owner(self.count, plan, index, run) == self.number
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(number, count)| number.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(number, count)| Self { number, count });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.number) && shard.count <= Self::MOST)
            .ok_or_else(|| format!("write I/N with I from 1 to N, such as 3/8; N is at most {}", Self::MOST))
    }
}
