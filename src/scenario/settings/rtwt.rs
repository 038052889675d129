//! The value of `rtwt`: when the service periods of a WLAN are.

use super::rules::{Rule, Whole};
use super::value::Value;
use crate::radio::{Micros, Ticks};
use crate::scenario::Periods;

/// The keys of its table, each with the values that it takes.
pub(crate) const SCHEDULE_KEYS: [(&str, Whole); 3] = [
    ("period_us", Whole(256, 100_000_000)),
    ("duration_us", Whole(1, 100_000_000)),
    ("offset_us", Whole(0, 100_000_000)),
];
/// The offset that gives each WLAN the next stretch of the period.
pub(crate) const STAGGERED: &str = "staggered";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Schedule {
    period: Micros,
    duration: Micros,
    /// `None` if it is [`STAGGERED`].
    offset: Option<Micros>,
}

impl Schedule {
    /// For the WLAN at an index of its scenario.
    pub fn periods_of(self, wlan: usize) -> Periods {
        let staggered = || Micros(wlan as u64 % (self.period.0 / self.duration.0) * self.duration.0);
        let [first_at, every, length] =
            [self.offset.unwrap_or_else(staggered), self.period, self.duration].map(Ticks::from);
        Periods { first_at, every, length }
    }
}

/// As text a schedule is `8000:1000:0`. To have none is `off`, or `false`.
pub(super) struct Schedules;

impl Rule<Option<Schedule>> for Schedules {
    fn read(&self, value: &Value) -> Option<Option<Schedule>> {
        let text = value.to_string().to_lowercase();
        let (period, duration, offset) = match Vec::from_iter(text.split(':').map(str::trim))[..] {
            ["off" | "false"] => return Some(None),
            [period, duration] => (period, duration, "0"),
            [period, duration, offset] => (period, duration, offset),
            _ => return None,
        };
        let micros = |text: &str, nth: usize| SCHEDULE_KEYS[nth].1.read(&Value::Number(text.parse().ok()?));
        let offset = if offset == STAGGERED { None } else { Some(micros(offset, 2)?) };
        let (period, duration) = (micros(period, 0)?, micros(duration, 1)?);
        (duration < period).then_some(Some(Schedule { period, duration, offset }))
    }

    fn write(&self, value: &Option<Schedule>) -> Value {
        let Some(Schedule { period, duration, offset }) = value else { return "off".into() };
        format!("{}:{}:{}", period.0, duration.0, offset.map_or(STAGGERED.to_owned(), |own| own.0.to_string())).into()
    }

    fn describe(&self) -> String {
        "a table such as `{ period_us = 8000, duration_us = 1000, offset_us = 0 }`, or the same as \"8000:1000:0\", with a period of at least 256 µs and a shorter duration, or \"off\""
            .to_owned()
    }
}
