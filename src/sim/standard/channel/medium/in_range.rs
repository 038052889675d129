//! The radios that a signal concerns.

use crate::radio::Width;
use crate::sim::standard::channel::{Air, CcaTrigger, Signal, in_steps};
use crate::sim::standard::frame::RadioId;

/// A radio in decoding range: the signal covers its primary, and is strong enough for its preamble to be detected.
#[derive(Clone, Copy)]
pub(crate) struct Decoding {
    pub radio: RadioId,
    diversity: f32,
    /// On each subchannel.
    pub power: f64,
}

impl Decoding {
    #[must_use]
    #[inline]
    pub fn with_power(self, power: f64) -> Self {
        Self { power, ..self }
    }

    /// The power of the preamble at the best of the radio's antennas.
    #[inline]
    pub fn preamble_power(self) -> f64 {
        self.power * f64::from(self.diversity)
    }
}

/// A radio in sensing range: the signal makes it test its channel.
#[derive(Clone, Copy)]
pub(crate) struct Sensing {
    pub radio: RadioId,
    /// The power that the signal puts on its primary, [`in_steps`] and rounded up.
    pub on_primary: i32,
    /// A bit for each of its secondary channels that the signal is on, by width. None if it is on the primary.
    pub secondaries: u8,
}

/// Each list is in any order.
#[derive(Clone, Default)]
pub(crate) struct InRange {
    pub decoding: Vec<Decoding>,
    pub sensing: Vec<Sensing>,
}

impl InRange {
    /// Adds each of some radios to the lists that it belongs in.
    #[inline(never)]
    pub(super) fn consider_all(&mut self, air: &Air, signal: &Signal, radios: &[RadioId]) {
        for &radio in radios {
            let own = &air.receivers[radio];
            let (power, diversity) = (air.received(signal, own.antenna), air.diversity(signal, own));
            self.consider_at(air, signal, Decoding { radio, diversity, power });
        }
    }

    /// Whether a signal would concern a radio at all, if it arrived with this power.
    pub(super) fn would_concern(&mut self, air: &Air, signal: &Signal, radio: RadioId, power: f64) -> bool {
        self.clear();
        self.consider_at(air, signal, Decoding { radio, diversity: 1.0, power });
        !(self.decoding.is_empty() && self.sensing.is_empty())
    }

    pub(super) fn clear(&mut self) {
        self.decoding.clear();
        self.sensing.clear();
    }

    #[inline(always)]
    fn consider_at(&mut self, air: &Air, signal: &Signal, arrival @ Decoding { radio, power, .. }: Decoding) {
        let (own, shape) = (&air.receivers[radio], air.shape(signal));
        let is_on_primary = signal.channel.contains(own.channel.primary);
        if is_on_primary && arrival.preamble_power() >= own.level_for(signal) {
            self.decoding.push(arrival);
        }
        let on_primary = || power * shape.share(own.channel.primary_20().range());
        let is_triggered = match own.cca_trigger {
            CcaTrigger::None => false,
            CcaTrigger::Primary(least) => on_primary() >= least,
            CcaTrigger::Channel(least) => {
                power * shape.share(own.channel.whole.range()) >= least * f64::from(signal.channel.width.channels())
            }
        };
        if is_triggered {
            let is_on = |&width: &Width| {
                !is_on_primary && !(own.channel.secondary(width).used() & signal.channel.used()).is_empty()
            };
            self.sensing.push(Sensing {
                radio,
                on_primary: (in_steps(on_primary()) + 1).min(i32::MAX.into()) as i32,
                secondaries: own.channel.secondary_widths().filter(is_on).map(|width| 1 << width.doublings()).sum(),
            });
        }
    }
}
