//! BSS colour, and OBSS-PD with its limit on power.

use super::radio::{PowerLimit, Radio};
use super::signal::Signal;
use crate::radio::{Db, Dbm, Ticks};

/// The most power that a radio may use after it has ignored a PPDU: TX_PWRref less the rise of its level.
pub(super) fn reduced_power(obss_pd: Dbm) -> Dbm {
    Dbm(21.0) + Db(-(obss_pd.0 + 82.0))
}

impl Radio {
    /// Non-HT frames have no colour.
    #[inline]
    pub fn is_other_colour(&self, signal: &Signal) -> bool {
        (signal.colour != 0) & (self.colour != 0) & (signal.colour != self.colour)
    }

    /// `power` is that on one lane.
    #[inline]
    pub fn may_ignore(&self, signal: &Signal, power: f64) -> bool {
        (power < self.levels.obss_pd) & self.is_other_colour(signal)
    }

    /// Takes the primary for idle at the end of a header. The limit lapses with the PPDU unless a packet waits.
    pub fn ignore(&mut self, signal: &Signal, now: Ticks) {
        (self.listens_from, self.held_until, self.primary_busy_until) = (now, now, now);
        self.settled_until = Ticks::ZERO;
        let is_wanting = self.edcafs.iter().any(|edcaf| edcaf.ready_at < signal.ends_at);
        let lapses_at = if is_wanting { Ticks::NEVER } else { signal.ends_at };
        self.power_limit = Some(PowerLimit { lapses_at, is_in_use: false });
    }

    /// The power on each lane of a PPDU that starts now. By the standard the limit holds for a whole TXOP and spares
    /// answers; `is_for_one_ppdu` makes it hold for the next PPDU of any kind.
    #[inline]
    pub fn power_for(&mut self, lanes: u32, now: Ticks, is_for_one_ppdu: bool) -> f64 {
        let usual = self.power.on_each(lanes).0;
        let Some(limit) = self.power_limit.as_mut().filter(|limit| limit.is_in_use || now < limit.lapses_at) else {
            return usual;
        };
        if is_for_one_ppdu {
            self.power_limit = None;
        } else if self.txop.is_some() {
            limit.is_in_use = true;
        } else {
            return usual;
        }
        usual.min(self.reduced_power / f64::from(lanes))
    }

    /// A TXOP has ended.
    #[inline]
    pub fn lift_power_limit(&mut self) {
        self.power_limit.take_if(|limit| limit.is_in_use);
    }
}
