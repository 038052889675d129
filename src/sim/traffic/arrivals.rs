//! When packets reach a queue, and for which station.

use rand::RngExt;
use rand_distr::Exp1;

use super::timetable::Timetable;
use crate::radio::Micros;
use crate::scenario::settings::{Traffic, WlanSettings};
use crate::seed::Stream;

/// Packets that arrive together for one station.
pub(in crate::sim) struct Batch {
    pub arrives_at: Micros,
    pub link: usize,
    pub packets: u32,
}

/// The arrivals of one WLAN or flow, each for one of `links` stations. They have a random stream of their own, so they are the same however
/// late they are looked at.
#[derive(Clone)]
pub(in crate::sim) struct Arrivals {
    random: Stream,
    links: u32,
    packets: u32,
    is_regular: bool,
    mean_gap_us: f64,
    /// The exact time of the next batch at the nominal load.
    clock_us: f64,
    timetable: Option<Timetable>,
    /// When it does arrive: at a whole microsecond.
    next_at: Micros,
}

impl Arrivals {
    /// `None` unless the traffic is Poisson, constant or bursty.
    pub fn new(settings: &WlanSettings, links: u32, timetable: Option<Timetable>, mut random: Stream) -> Option<Self> {
        let packets = match settings.traffic {
            Traffic::Bursty => settings.burst_packets,
            Traffic::Poisson | Traffic::Constant => 1,
            _ => return None,
        };
        let is_regular = settings.traffic == Traffic::Constant;
        let mean_gap_us = 1e6 * f64::from(packets) / settings.load_packets_per_s?;
        // A random phase keeps constant-rate WLANs from all starting in one instant.
        let first: f64 = if is_regular { random.random() } else { random.sample(Exp1) };
        let clock_us = if mean_gap_us.is_finite() { first * mean_gap_us } else { f64::INFINITY };
        let mut arrivals =
            Self { random, links, packets, is_regular, mean_gap_us, clock_us, timetable, next_at: Micros::ZERO };
        arrivals.advance(0.0);
        Some(arrivals)
    }

    #[inline]
    fn advance(&mut self, gap_us: f64) {
        self.clock_us += gap_us;
        self.next_at =
            Micros(self.timetable.as_ref().map_or(self.clock_us, |table| table.stretch(self.clock_us)) as u64);
    }

    #[inline]
    pub fn next_at(&self) -> Micros {
        self.next_at
    }

    /// The next batch, if it arrives before `time`.
    #[inline]
    pub fn take_before(&mut self, time: Micros) -> Option<Batch> {
        let arrives_at = self.next_at();
        if arrives_at >= time {
            return None;
        }
        let link = if self.links > 1 { self.random.random_range(0..self.links) as usize } else { 0 };
        let gaps = if self.is_regular { 1.0 } else { self.random.sample(Exp1) };
        self.advance(self.mean_gap_us * gaps);
        Some(Batch { arrives_at, link, packets: self.packets })
    }
}
