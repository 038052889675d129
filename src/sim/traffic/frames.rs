//! Periodic frames of video, as in 3GPP TR 38.838. Their sizes and their jitter are normal, and truncated.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::Timetable;
use super::burst::Message;
use crate::radio::Micros;
use crate::scenario::settings::WlanSettings;
use crate::seed::Stream;

/// A frame differs from the mean by this part of it at most.
const SIZE_LIMIT: f64 = 0.5;
/// In standard deviations.
const JITTER_LIMIT: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Frames {
    random: Stream,
    timetable: Option<Timetable>,
    /// The regular instant of the next frame. Jitter does not move it.
    clock_us: f64,
    period_us: f64,
    jitter_us: f64,
    mean_bytes: f64,
    size_deviation: f64,
}

impl Frames {
    /// Each flow has a phase of its own. Jitter is narrowed where it would let one frame pass another.
    pub fn new(settings: &WlanSettings, timetable: Option<Timetable>, mut random: Stream) -> Self {
        let period_us = 1e6 / settings.frame_rate_hz;
        let bytes_per_s = settings.load().unwrap_or(0.0) * f64::from(settings.packet_bits) / 8.0;
        Self {
            clock_us: if bytes_per_s > 0.0 { period_us * random.random::<f64>() } else { f64::INFINITY },
            random,
            timetable,
            period_us,
            jitter_us: (1e3 * settings.frame_jitter_ms).min(period_us / 2.0 / JITTER_LIMIT),
            mean_bytes: bytes_per_s / settings.frame_rate_hz,
            size_deviation: settings.frame_size_deviation,
        }
    }

    /// It is drawn again until it lies within the limit.
    fn truncated_normal(&mut self, deviation: f64, limit: f64) -> f64 {
        loop {
            let value = deviation * self.random.sample::<f64, _>(StandardNormal);
            if value.abs() <= limit {
                return value;
            }
        }
    }
}

impl Iterator for Frames {
    type Item = Message;

    /// A step of the load changes the size of the frames, and not their rate.
    fn next(&mut self) -> Option<Message> {
        while self.clock_us.is_finite() {
            let regular_us = self.clock_us;
            let (factor, until_us) = self.timetable.as_ref().map_or((1.0, 0.0), |table| table.factor_at(regular_us));
            if factor == 0.0 {
                self.clock_us += ((until_us - regular_us) / self.period_us).floor().max(1.0) * self.period_us;
                continue;
            }
            self.clock_us += self.period_us;
            let at_us = regular_us + self.truncated_normal(self.jitter_us, JITTER_LIMIT * self.jitter_us);
            let bytes = factor * self.mean_bytes * (1.0 + self.truncated_normal(self.size_deviation, SIZE_LIMIT));
            return Some(Message { at: Micros(at_us as u64), bytes: (bytes.round() as u64).max(1) });
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::settings::Traffic;

    fn frames(frame_rate_hz: f64) -> Vec<Message> {
        let load_packets_per_s = Some(2_500.0);
        let settings =
            WlanSettings { traffic: Traffic::Frames, load_packets_per_s, frame_rate_hz, ..Default::default() };
        Frames::new(&settings, None, crate::seed::stream(1, "frames", 0)).take(20_000).collect()
    }

    fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
    }

    /// A normal law that is cut at two deviations keeps 0.88 of its deviation.
    #[test]
    fn sizes_and_jitter_have_their_laws_and_jitter_does_not_add_up() {
        let frames = frames(60.0);
        let (mean, deviation) = mean_and_deviation(&Vec::from_iter(frames.iter().map(|frame| frame.bytes as f64)));
        assert!(
            (mean / 62_500.0 - 1.0).abs() < 0.003 && (deviation / mean - 0.105).abs() < 0.003,
            "{mean} {deviation}"
        );
        let offsets =
            Vec::from_iter(frames.iter().zip(0..).map(|(frame, nth)| frame.at.0 as f64 - f64::from(nth) * 1e6 / 60.0));
        let (phase, jitter) = mean_and_deviation(&offsets);
        assert!(
            (jitter - 1_760.0).abs() < 30.0 && offsets.iter().all(|offset| (offset - phase).abs() < 4_050.0),
            "{jitter}"
        );
    }

    #[test]
    fn no_frame_passes_another() {
        assert!(frames(500.0).is_sorted_by_key(|frame| frame.at));
    }
}
