//! The value of `load_steps`: when a load changes in mid-run, and by what factor.

use super::rules::Rule;
use super::value::Value;
use crate::intern::Pool;
use crate::scenario::limits;

const LARGEST_FACTOR: f64 = 1_000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LoadStep {
    pub from_s: f64,
    pub factor: f64,
}

/// At least one, in the order of their times.
pub(crate) type LoadSteps = &'static [LoadStep];

/// As text the steps are `2:3,5:1`.
pub(super) struct Steps;

impl Rule<LoadSteps> for Steps {
    fn read(&self, value: &Value) -> Option<LoadSteps> {
        static KEPT: Pool<[LoadStep]> = Pool::new();
        let number = |text: &str, most| text.trim().parse().ok().filter(|number| (0.0..=most).contains(number));
        let step = |text: &str| {
            let (time, factor) = text.split_once(':')?;
            Some(LoadStep { from_s: number(time, limits::DURATION_S)?, factor: number(factor, LARGEST_FACTOR)? })
        };
        let steps: Vec<_> = value.to_string().split(',').map(step).collect::<Option<_>>()?;
        steps.is_sorted_by(|one, next| one.from_s < next.from_s).then(|| KEPT.intern(steps))
    }

    fn write(&self, steps: &LoadSteps) -> Value {
        steps.iter().map(|step| format!("{}:{}", step.from_s, step.factor)).collect::<Vec<_>>().join(",").into()
    }

    fn describe(&self) -> String {
        format!(
            "pairs of a rising time in seconds and a factor up to {LARGEST_FACTOR}, as in [[2, 3], [5, 1]] or \"2:3,5:1\""
        )
    }
}
