//! Beacons, as airtime. Nobody needs what they say, and they get no response and set no NAV.
//!
//! ```text
//! others  ====== any exchange ======|
//! AP              due . . . . . . . |PIFS|beacon ===|
//! ```
//!
//! A beacon goes without a backoff, as in ns-3. So those of several APs that fell due during one exchange collide.

use rand::RngExt;

use super::Mac;
use crate::radio::{BasicRate, Ticks};
use crate::seed::Stream;
use crate::sim::standard::frame::timing::PIFS;
use crate::sim::standard::frame::{FlowId, Ppdu};
use crate::sim::trace::Kind;

/// When the beacons of one radio are due.
#[derive(Clone, Copy)]
pub(super) struct Beacons {
    due_at: Ticks,
    interval: Ticks,
    /// The end of the latest wait for a service period.
    held_until: Ticks,
}

impl Beacons {
    /// With a random phase.
    pub fn every(interval: Ticks, mut random: Stream) -> Self {
        let due_at = Ticks::micros(random.random_range(0..interval.whole_micros().0));
        Self { due_at, interval, held_until: Ticks::ZERO }
    }

    /// When the next goes, if the medium is idle from `idle_at` on.
    #[inline(never)]
    pub fn next_at(&self, idle_at: Ticks) -> Ticks {
        self.due_at.max(self.held_until).max(idle_at + PIFS)
    }

    /// Any others that have fallen due in the meantime are skipped.
    fn on_sending(&mut self, now: Ticks) {
        self.due_at = now + self.interval - Ticks((now - self.due_at).0 % self.interval.0);
    }
}

impl Mac<'_> {
    /// A beacon keeps clear of service periods, as an exchange does.
    pub(super) fn send_beacon(&mut self) {
        let (primary, bytes) = (self.phy.config(self.id).channel.primary_20(), self.bss.settings.beacon_bytes);
        let beacon = Ppdu::control(Kind::Beacon, self.id, FlowId::NONE, primary, BasicRate::Mbps6, bytes);
        if let Some(until) = self.waits_for_periods_until(beacon.vector.duration) {
            self.own.beacons.iter_mut().for_each(|beacons| beacons.held_until = until);
            return self.schedule_access();
        }
        self.own.beacons.iter_mut().for_each(|beacons| beacons.on_sending(self.now));
        self.send(&beacon);
    }
}
