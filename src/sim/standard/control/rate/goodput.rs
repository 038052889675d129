//! What an MCS delivers in the long run, given how many of its packets survive.

use super::{Attempt, RateChoice};
use crate::radio::Scheme;

/// One scheme of a link at one width. An A-MSDU counts as one packet here.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rung {
    pub scheme: Scheme,
    /// The PHY rate.
    pub mbps: f64,
    /// The SNR at which half of the packets survive, as a ratio.
    pub needed_snr: f64,
    /// In a full A-MPDU.
    pub packets: u32,
    /// The time of one packet.
    pub packet_us: f64,
    /// The time of an exchange beside its packets: backoff, protection, preamble and response.
    pub overhead_us: f64,
    /// The link's part of the block-ack window.
    pub window: u32,
    /// The chance that a packet survives the noise.
    pub survival: f64,
    /// The chance that the response does.
    pub response_survival: f64,
    /// The share of the time in which fading lets the two ends detect each other's preambles.
    pub in_reach: f64,
    /// The share of that in which it also spares the payload. A fade takes a whole exchange, or leaves it alone.
    pub fade_survival: f64,
}

/// What one doubling of the least contention window adds to a mean backoff.
const DOUBLING_US: f64 = 72.0;

impl Rung {
    /// A full A-MPDU of it.
    #[inline]
    pub(super) fn choice(&self) -> RateChoice {
        RateChoice::new(self.scheme.mcs.0).with_streams(self.scheme.streams)
    }

    #[inline]
    pub(super) fn was_used_for(&self, attempt: &Attempt) -> bool {
        (self.scheme.mcs.0, self.scheme.streams) == (attempt.mcs, attempt.streams)
    }

    /// The same, as it fares when the peer is known to be in reach, such as after its CTS.
    pub(super) fn once_in_reach(&self) -> Self {
        Self { in_reach: 1.0, ..*self }
    }

    fn exchange_survival(&self) -> f64 {
        self.in_reach * self.fade_survival * self.response_survival
    }

    /// In packets per µs.
    pub(super) fn against_noise(&self) -> f64 {
        self.exchange_survival() * self.goodput(self.survival)
    }

    /// The share of its packets that are confirmed against noise alone.
    pub(super) fn confirmed_share(&self) -> f64 {
        self.exchange_survival() * self.survival
    }

    /// In packets per µs, if each survives with this chance. A lost packet holds back the window, so that the next
    /// A-MPDUs are short, and an A-MPDU that is lost whole doubles the backoff.
    #[inline]
    pub(super) fn goodput(&self, survival: f64) -> f64 {
        self.goodput_with(survival, self.overhead_us, 1.0 - survival)
    }

    /// [`Self::against_noise`] in a crowd, where a short A-MPDU costs far more. Each access takes the exchanges of several
    /// others. And after a collision its sender may start again into the longer one, so that both fail once more.
    pub(super) fn against_noise_in_a_crowd(&self) -> f64 {
        const OTHERS: f64 = 4.0;
        const TRIES_PER_STALL: i32 = 3;
        let exchange_us = self.overhead_us + f64::from(self.packets) * self.packet_us;
        let stalling = 1.0 - self.survival.powi(TRIES_PER_STALL);
        self.exchange_survival() * self.goodput_with(self.survival, self.overhead_us + OTHERS * exchange_us, stalling)
    }

    /// The window stalls as it would if this share of packets were lost.
    #[inline]
    fn goodput_with(&self, survival: f64, overhead_us: f64, stalling: f64) -> f64 {
        let (full, window) = (f64::from(self.packets), f64::from(self.window));
        if survival >= 1.0 {
            return full / (overhead_us + full * self.packet_us);
        } else if survival <= 0.0 {
            return 0.0;
        }
        let sent = (window / exchanges_per_window(window, stalling) / survival).clamp(1.0, full);
        let all_lost = (1.0 - survival).powi(sent as i32);
        sent * survival / (overhead_us + sent * self.packet_us + DOUBLING_US * all_lost * (1.0 + 2.0 * all_lost))
    }
}

/// How many exchanges it takes for a window to move on by its own length, if each sends all that the window allows.
///
/// The window moves by d = window / exchanges in each. A packet that needs j more tries holds it up by j exchanges, less
/// its distance ahead in units of d. Summed over j, the share lossʲ of packets counts (2j - 1) d + 1 times.
fn exchanges_per_window(window: f64, loss: f64) -> f64 {
    const MOST_TRIES: u32 = 32;
    // A rational function that is within 3% of 1 - (1 - exp(-x)) / x, the mean hold-up.
    let hold_up = |x: f64| x * (x + 3.0) / (x * (x + 4.0) + 6.0);
    let next = |exchanges: f64| {
        let shares = std::iter::successors(Some(loss), |share| Some(share * loss));
        let counts =
            shares.zip(0..MOST_TRIES).map(|(share, more)| share * (f64::from(2 * more + 1) * window / exchanges + 1.0));
        1.0 + counts.take_while(|&count| count > 0.01).map(hold_up).sum::<f64>()
    };
    next(next(1.5))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    /// Selective repeat, played out.
    fn played(window: usize, loss: f64) -> f64 {
        let (mut random, mut missing, mut moved) = (crate::seed::stream(1, "window", 0), Vec::new(), 0);
        for _ in 0..5_000 {
            missing.resize(window, true);
            missing.iter_mut().for_each(|is_missing| *is_missing &= random.random::<f64>() < loss);
            moved += missing.drain(..missing.iter().take_while(|&&is_missing| !is_missing).count()).len();
        }
        5_000.0 * window as f64 / moved as f64
    }

    #[test]
    fn the_stall_of_a_window_is_that_of_selective_repeat() {
        for window in [1, 5, 64, 256, 1_024] {
            for loss in [0.001, 0.01, 0.05, 0.2, 0.4] {
                let ratio = exchanges_per_window(window as f64, loss) / played(window, loss);
                assert!((0.9..1.1).contains(&ratio), "{ratio} for {loss} in a window of {window}");
            }
        }
    }
}
