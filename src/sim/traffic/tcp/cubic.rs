//! The congestion window of CUBIC (RFC 9438), in segments.

use std::time::Duration;

use crate::radio::Micros;

const INITIAL: f64 = 10.0;
/// What a receiver allows: about the 6 MB of Linux.
const LARGEST: f64 = 4_096.0;
/// What a loss leaves of the window.
const BETA: f64 = 0.7;
/// In segments per s³.
const C: f64 = 0.4;
/// The least growth in a round trip, at which CUBIC is as quick as Reno.
const RENO_GROWTH: f64 = 3.0 * (1.0 - BETA) / (1.0 + BETA);

/// How long the cubic curve takes to climb from nothing to the largest window.
pub(crate) fn longest_tcp_climb() -> Duration {
    Duration::from_secs_f64((LARGEST / C).cbrt())
}

/// The time since slow start or the last cut ended.
#[derive(Clone, Copy)]
struct Epoch {
    began_at: Micros,
    /// K: when the curve is back at the window of the last loss.
    plateau_s: f64,
    /// What Reno would have by now.
    reno: f64,
}

#[derive(Clone)]
pub(super) struct Cubic {
    window: f64,
    /// Slow start ends here.
    threshold: f64,
    at_last_loss: f64,
    epoch: Option<Epoch>,
}

impl Default for Cubic {
    fn default() -> Self {
        Self { window: INITIAL, threshold: LARGEST, at_last_loss: 0.0, epoch: None }
    }
}

impl Cubic {
    pub fn window(&self) -> u64 {
        self.window as u64
    }

    pub fn on_acknowledged(&mut self, segments: u64, now: Micros) {
        let (window, round_trips) = (self.window, (segments as f64 / self.window).min(1.0));
        if window < self.threshold {
            self.window = (window + segments as f64).min(self.threshold);
            return;
        }
        let below_s3 = (self.at_last_loss - window).max(0.0) / C;
        let epoch = self.epoch.get_or_insert_with(|| Epoch { began_at: now, plateau_s: below_s3.cbrt(), reno: window });
        let curve = self.at_last_loss + C * (now.since(epoch.began_at).seconds() - epoch.plateau_s).powi(3);
        epoch.reno += RENO_GROWTH * round_trips;
        self.window =
            (window + (curve.clamp(window, 1.5 * window) - window) * round_trips).max(epoch.reno).min(LARGEST);
    }

    pub fn on_loss(&mut self) {
        self.threshold = (BETA * self.window).max(2.0);
        (self.at_last_loss, self.window, self.epoch) = (self.window, self.threshold, None);
    }

    /// It starts again from one segment.
    pub fn on_timeout(&mut self) {
        if self.window > 1.0 {
            self.on_loss();
        }
        self.window = 1.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From 1,280, K is the cube root of 960, or 9.9 s. Round trips of 100 ms leave Reno far behind.
    #[test]
    fn the_window_doubles_until_a_loss_and_is_back_after_k_seconds() {
        let mut cubic = Cubic::default();
        (0..7).for_each(|_| cubic.on_acknowledged(cubic.window(), Micros::ZERO));
        assert_eq!(cubic.window(), 1_280);
        cubic.on_loss();
        let windows = Vec::from_iter((0..150).map(|nth| {
            cubic.on_acknowledged(cubic.window(), Micros(100_000 * nth));
            cubic.window()
        }));
        assert_eq!([windows[0], windows[50], windows[99], windows[149]], [896, 1_233, 1_280, 1_331]);
    }
}
