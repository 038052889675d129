//! What spatial streams cost, and what spare antennas gain.
//!
//! With independent Rayleigh paths and the power split over s streams, a zero-forcing receiver with r antennas gets each
//! stream with the gain Gamma(r − s + 1) / s: the sum of r − s + 1 *branches* of mean 1, over s. Spare antennas at the
//! sender gain nothing, since there is no beamforming.

pub(crate) const MOST_ANTENNAS: usize = 8;

/// The gain of a payload's SINR without fading, by the receiver's antennas and then by streams.
#[derive(Clone)]
pub(crate) struct StreamGains([[f64; MOST_ANTENNAS]; MOST_ANTENNAS]);

impl StreamGains {
    /// The mean in dB of the gain above, less that of a lone antenna. With `is_as_in_ns3` it is r / s.
    pub fn new(is_as_in_ns3: bool) -> Self {
        let gain = |antennas: usize, streams: usize| {
            let Some(spare) = antennas.checked_sub(streams) else { return 0.0 };
            // The digamma function at n + 1, less that at 1, is the nth harmonic number.
            let harmonic: f64 = (1..=spare).map(|nth| 1.0 / nth as f64).sum();
            (if is_as_in_ns3 { antennas as f64 } else { harmonic.exp() }) / streams as f64
        };
        Self(std::array::from_fn(|antennas| std::array::from_fn(|streams| gain(antennas + 1, streams + 1))))
    }

    /// As a ratio. It is zero for more streams than antennas.
    #[inline]
    pub fn of(&self, antennas: u8, streams: u8) -> f64 {
        self.0[usize::from(antennas - 1) % MOST_ANTENNAS][usize::from(streams - 1) % MOST_ANTENNAS]
    }
}
