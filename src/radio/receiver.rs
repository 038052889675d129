//! What a frame puts on each basic channel, and what a node makes of the sum.

use super::{BasicChannel, Channel, Db, Dbm, Milliwatts, Width};

/// How a frame's power is spread over the band.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spectrum {
    /// Whether n basic channels get 1/n each, or the whole power each.
    pub split: bool,
    /// A flanking channel's power over that of a channel inside; zero for no leakage.
    pub leakage: f64,
}

impl Spectrum {
    /// The share of the transmit power on each basic channel inside a frame.
    pub fn inside(&self, width: Width) -> f64 {
        if self.split { 1.0 / f64::from(width.channels()) } else { 1.0 }
    }

    /// The share of the transmit power that a frame on `channel` puts on `basic`.
    pub fn share(&self, channel: Channel, basic: BasicChannel) -> f64 {
        if channel.contains(basic) {
            self.inside(channel.width())
        } else if channel.flanks().contains(basic) {
            self.inside(channel.width()) * self.leakage
        } else {
            0.0
        }
    }
}

/// A sensed power, as a whole number of small steps of the listener's CCA threshold.
///
/// Integer sums do not depend on the order of their terms, so every engine finds a channel busy at
/// the same instant. A step is 54 dB below the threshold.
pub(crate) type Steps = i32;

/// The thresholds of one node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Receiver {
    pub cca: Milliwatts,
    pub capture: f64,
    pub noise: Milliwatts,
    steps_per_milliwatt: f64,
}

impl Receiver {
    /// A channel is busy from this sum up.
    pub const BUSY: Steps = 1 << 18;

    pub fn new(cca: Dbm, capture: Db, noise: Dbm) -> Self {
        let cca = cca.milliwatts();
        let steps_per_milliwatt = f64::from(Self::BUSY) / cca.0;
        Self { cca, capture: capture.ratio(), noise: noise.milliwatts(), steps_per_milliwatt }
    }

    /// `power` to the nearest step. Beyond the range of the type it saturates.
    #[inline]
    pub fn steps(&self, power: Milliwatts) -> Steps {
        (power.0 * self.steps_per_milliwatt + 0.5) as Steps
    }

    /// Whether frames of these powers make a basic channel busy. Noise is not counted.
    pub fn is_busy(&self, powers: impl IntoIterator<Item = Milliwatts>) -> bool {
        powers.into_iter().map(|power| self.steps(power)).fold(0, Steps::saturating_add) >= Self::BUSY
    }

    /// Whether a frame with this `signal` on a basic channel survives the other power there.
    pub fn can_decode(&self, signal: Milliwatts, interference: Milliwatts) -> bool {
        signal >= self.cca && signal >= (self.noise + interference) * self.capture
    }

    /// The most interference that `signal` survives, if it can be decoded at all.
    pub fn tolerance(&self, signal: Milliwatts) -> Option<Milliwatts> {
        self.can_decode(signal, Milliwatts(0.0)).then(|| signal * self.capture.recip() - self.noise)
    }
}
