//! When a flow's traffic starts, changes and stops.

use std::ops::Range;

use crate::radio::Micros;
use crate::scenario::settings::WlanSettings;

/// A stretch of time in which the load is a constant multiple of the nominal one.
#[derive(Clone, Copy)]
struct Stretch {
    from_us: f64,
    factor: f64,
    /// The time that the nominal load would have taken to offer all that came before.
    nominal_us: f64,
}

/// The stretches in order, the first from time 0.
#[derive(Clone)]
pub(in crate::sim) struct Timetable(Vec<Stretch>);

impl Timetable {
    /// `None` if the traffic never changes. Times count from the end of the warm-up, which has the load of time 0.
    pub fn new(settings: &WlanSettings, warmup_s: f64) -> Option<Self> {
        let steps = settings.load_steps.filter(|_| settings.traffic.has_load()).unwrap_or_default();
        let mut changes_s = Vec::from_iter(steps.iter().map(|step| step.from_s).chain(settings.stop_s));
        changes_s.extend((settings.start_s > 0.0).then_some(settings.start_s));
        changes_s.first()?;
        changes_s.sort_by(f64::total_cmp);
        let factor_at = |time_s: f64| {
            let is_on = time_s >= settings.start_s && settings.stop_s.is_none_or(|stop_s| time_s < stop_s);
            f64::from(is_on) * steps.iter().rfind(|step| step.from_s <= time_s).map_or(1.0, |step| step.factor)
        };
        let mut stretches = vec![Stretch { from_us: 0.0, factor: factor_at(0.0), nominal_us: 0.0 }];
        for time_s in changes_s {
            let (last, from_us) = (stretches[stretches.len() - 1], (1e6 * (warmup_s + time_s)).round());
            let nominal_us = last.nominal_us + last.factor * (from_us - last.from_us);
            stretches.push(Stretch { from_us, factor: factor_at(time_s), nominal_us });
        }
        Some(Self(stretches))
    }

    /// When a packet arrives that the nominal load would bring at this time. It is infinite if the traffic has stopped.
    ///
    /// Stretching time in this way keeps a Poisson process one, and constant gaps constant.
    pub fn stretch(&self, nominal_us: f64) -> f64 {
        let within = self.0[self.0.partition_point(|stretch| stretch.nominal_us <= nominal_us) - 1];
        if within.factor == 0.0 {
            f64::INFINITY
        } else {
            within.from_us + (nominal_us - within.nominal_us) / within.factor
        }
    }

    /// The factor on the load at a time, and until when it holds.
    pub fn factor_at(&self, time_us: f64) -> (f64, f64) {
        let next = self.0.partition_point(|stretch| stretch.from_us <= time_us);
        (self.0[next - 1].factor, self.0.get(next).map_or(f64::INFINITY, |stretch| stretch.from_us))
    }

    /// From when until when traffic is on that has no load, and so is on for one stretch only.
    pub fn span(&self) -> Range<Micros> {
        let from_us = self.stretch(0.0);
        let end = self.0.iter().find(|stretch| stretch.from_us > from_us && stretch.factor == 0.0);
        Micros(from_us as u64)..end.map_or(Micros::NEVER, |stretch| Micros(stretch.from_us as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::settings::{Assignment, Settings, Traffic};

    #[test]
    fn packets_come_closer_while_the_load_is_raised_and_not_at_all_outside_its_span() {
        let mut settings = Settings::default();
        settings.apply(&Assignment::new("load_steps", &"2:4,3:0,5:1".into()).unwrap());
        let settings = WlanSettings { traffic: Traffic::Constant, start_s: 1.0, stop_s: Some(6.0), ..settings.wlan };
        let timetable = Timetable::new(&settings, 0.5).unwrap();
        let arrivals_s = [0.0, 1.0, 3.0, 5.0, 5.5, 6.0].map(|nominal_s| timetable.stretch(1e6 * nominal_s) / 1e6);
        assert_eq!(arrivals_s, [1.5, 2.5, 3.0, 5.5, 6.0, f64::INFINITY]);
    }
}
