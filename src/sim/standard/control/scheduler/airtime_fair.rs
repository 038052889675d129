//! Serves the station that has had the least airtime, so that a slow one takes no more of the air than a fast one.

use std::time::Duration;

use super::{Backlog, Scheduler, least_by};

#[derive(Clone)]
pub(crate) struct AirtimeFair {
    /// By station, from 1.
    airtimes: Vec<Duration>,
    /// That of the station which was served last. A station that was idle starts from here, and saves nothing up.
    floor: Duration,
}

impl AirtimeFair {
    pub fn new(stations: usize) -> Self {
        Self { airtimes: vec![Duration::ZERO; 1 + stations], floor: Duration::ZERO }
    }

    #[inline]
    pub fn airtime_of(&self, station: usize) -> Duration {
        self.airtimes[station].max(self.floor)
    }
}

impl Scheduler for AirtimeFair {
    fn pick(&mut self, _: Duration, backlogs: &[Backlog]) -> usize {
        least_by(backlogs, |backlog| (self.airtime_of(backlog.station), backlog.oldest_arrival))
    }

    fn on_exchange(&mut self, _: Duration, station: usize, airtime: Duration) {
        self.floor = self.floor.max(self.airtimes[station]);
        self.airtimes[station] = self.floor + airtime;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stations_get_equal_airtime_and_one_that_was_idle_has_saved_none() {
        let (mut scheduler, mut turns) = (AirtimeFair::new(2), [0_u32; 2]);
        let backlogs = [1, 2].map(|station| Backlog { station, oldest_arrival: Duration::ZERO, packets: 1 });
        (0..50).for_each(|_| scheduler.on_exchange(Duration::ZERO, 1, Duration::from_millis(1)));
        for _ in 0..100 {
            let index = scheduler.pick(Duration::ZERO, &backlogs);
            scheduler.on_exchange(Duration::ZERO, index + 1, Duration::from_millis([1, 4][index]));
            turns[index] += 1;
        }
        assert!(turns[0].abs_diff(80) <= 1, "{turns:?}");
    }
}
