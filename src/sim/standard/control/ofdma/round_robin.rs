//! The round robin that ns-3 has: equal resource units, for the stations that have had the least of them.
//!
//! It alternates down and up, and uses OFDMA whether that pays or not. Three stations become two, since no size divides
//! a channel by three.

use std::time::Duration;

use super::{Allocation, OfdmaScheduler, OfdmaTurn, Outlook};
use crate::radio::RuSize;

/// A station that is never served saves up no more credit than this, in µs.
const MOST_CREDIT: f64 = 1e6;

#[derive(Clone)]
pub(crate) struct RoundRobin {
    /// For the uplink and for the downlink: each station with its credit, the richest first.
    lists: [Vec<(usize, f64)>; 2],
    was_downlink_last: bool,
    was_last_trigger_a_poll: bool,
    /// Room for the candidates that are picked.
    picked: Vec<usize>,
}

impl RoundRobin {
    pub fn new(stations: usize) -> Self {
        let list = Vec::from_iter((1..=stations).map(|station| (station, 0.0)));
        Self {
            lists: [list.clone(), list],
            was_downlink_last: false,
            was_last_trigger_a_poll: false,
            picked: Vec::new(),
        }
    }
}

/// The size that divides the channel into as many units as may be, up to so many, and their number.
fn equal_units(allocation: &Allocation, most: usize) -> (RuSize, usize) {
    let mut best = (RuSize::Tones26, 0);
    for &size in RuSize::PLAIN.iter().rev().filter(|size| size.width() <= allocation.width()) {
        match allocation.places(size) {
            places if places > most && best.1 == 0 => return (size, most),
            places if places > most => break,
            places if places > best.1 => best = (size, places),
            _ => {}
        }
    }
    best
}

impl OfdmaScheduler for RoundRobin {
    fn wants(&mut self, turn: OfdmaTurn, outlook: &Outlook) -> bool {
        match turn {
            OfdmaTurn::Poll => {
                outlook.has_buffer_reports && (self.was_downlink_last || !(outlook.has_downlink || outlook.has_polled))
            }
            _ => self.was_downlink_last || self.was_last_trigger_a_poll || !outlook.has_downlink,
        }
    }

    fn allocate(&mut self, allocation: &mut Allocation) {
        let turn = allocation.turn();
        let list = &self.lists[usize::from(turn == OfdmaTurn::Downlink)];
        let (mut size, count) = equal_units(allocation, allocation.most_stations().min(list.len()));
        // A station that is too slow for such a unit goes alone when its turn comes.
        if turn == OfdmaTurn::Downlink && !allocation.fits(0, size) {
            return;
        }
        let candidates = allocation.candidates();
        let offered = list.iter().filter_map(|&(station, _)| candidates.iter().position(|own| own.station == station));
        let wanted = offered.filter(|&index| {
            allocation.fits(index, size) && (turn == OfdmaTurn::Poll || candidates[index].bytes != Some(0))
        });
        self.picked.clear();
        self.picked.extend(wanted.take(count));
        if (1..count).contains(&self.picked.len()) {
            let (larger, fewer) = equal_units(allocation, self.picked.len());
            self.picked.truncate(fewer);
            size = larger;
        }
        // A narrow or a far station may need a smaller unit than the others.
        for &index in &self.picked {
            RuSize::PLAIN.iter().rev().filter(|&&own| own <= size).any(|&own| allocation.add(index, own));
        }
    }

    fn on_turn(&mut self, turn: OfdmaTurn, stations: &[usize], duration: Duration) {
        self.was_downlink_last = turn == OfdmaTurn::Downlink;
        if !self.was_downlink_last {
            self.was_last_trigger_a_poll = turn == OfdmaTurn::Poll;
        }
        if turn == OfdmaTurn::Poll || stations.is_empty() {
            return;
        }
        let (list, us) =
            (&mut self.lists[usize::from(self.was_downlink_last)], duration.as_nanos() as u64 as f64 * 1e-3);
        let (gain, price) = (us / list.len() as f64, us / stations.len() as f64);
        for (station, credit) in list.iter_mut() {
            *credit = (*credit + gain).min(MOST_CREDIT) - if stations.contains(station) { price } else { 0.0 };
        }
        list.sort_by(|one, other| other.1.total_cmp(&one.1));
    }
}
