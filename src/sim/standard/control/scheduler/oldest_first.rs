//! Serves the station with the oldest packet. Busy stations then get equal packet rates, however slow one of them is.

use std::time::Duration;

use super::{Backlog, Scheduler, least_by};

#[derive(Clone)]
pub(crate) struct OldestFirst {
    /// A station that has waited this long for a turn goes first, so that the long queues of others cannot block it.
    patience: Duration,
    /// By station, from 1.
    last_turns: Vec<Duration>,
}

impl OldestFirst {
    pub fn new(stations: usize, patience: Duration) -> Self {
        Self { patience, last_turns: vec![Duration::ZERO; 1 + stations] }
    }
}

impl Scheduler for OldestFirst {
    fn pick(&mut self, now: Duration, backlogs: &[Backlog]) -> usize {
        let overdue_before = now.saturating_sub(self.patience);
        least_by(backlogs, |backlog| {
            let waits_since = backlog.oldest_arrival.max(self.last_turns[backlog.station]);
            (waits_since.min(overdue_before), backlog.oldest_arrival)
        })
    }

    fn on_exchange(&mut self, now: Duration, station: usize, _: Duration) {
        self.last_turns[station] = now;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_packet_goes_first_until_another_station_has_waited_too_long() {
        let (ms, mut scheduler) = (Duration::from_millis, OldestFirst::new(2, Duration::from_millis(100)));
        let backlogs = [(1, 10), (2, 300)].map(|(station, at)| Backlog { station, oldest_arrival: ms(at), packets: 1 });
        scheduler.on_exchange(ms(390), 1, ms(1));
        assert_eq!([399, 401].map(|now| scheduler.pick(ms(now), &backlogs)), [0, 1]);
    }
}
