//! What an AP measures between two readings of a paused run. Looking changes nothing in the run.

use super::bss::Bss;
use super::signal::Signal;
use super::spectrum::{LANES, Span, lane};
use super::world::World;
use crate::radio::{Band, Db, Micros, mask};
use crate::sim::reading::{ChannelReading, Reading};

/// The looks of an AP's scanning radio, by lane.
#[derive(Clone)]
pub(super) struct Survey {
    looks: u32,
    /// Those at which its own WLAN was sending there, so that nothing else could be seen.
    blinded: [u32; LANES],
    busy: [u32; LANES],
    /// In mW.
    strongest: [f32; LANES],
}

impl Default for Survey {
    fn default() -> Self {
        Self { looks: 0, blinded: [0; LANES], busy: [0; LANES], strongest: [0.0; LANES] }
    }
}

/// The counters of a BSS since the warm-up.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    bits: u64,
    airtime_us: f64,
    answered: u64,
    lost: u64,
    /// Only packets of unsaturated flows have a delay.
    delayed: u64,
    delay_ms: f64,
}

fn each_lane(mut lanes: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize)?;
        lanes &= lanes - 1;
        Some(lane)
    })
}

impl<M> World<M> {
    /// The lanes that a signal uses and, in 2.4 GHz, those that it overlaps.
    fn covered_by(&self, signal: &Signal) -> u128 {
        let (band, first) = self.air.spectrum.channel(signal.span.first.into());
        if band != Band::Ghz2_4 {
            return signal.span.lanes();
        }
        let centre_mhz = band.centre_mhz(first) + f64::from(signal.span.width.mhz()) / 2.0 - 10.0;
        let is_covered = |&number: &u8| mask::overlap(signal.span.width, band.centre_mhz(number) - centre_mhz) > 0.0;
        band.numbers().filter(is_covered).map(|number| 1 << lane(band, number)).sum()
    }

    /// Each AP notes the PPDUs that reach it at its CCA threshold or above.
    pub(super) fn look_around(&self, surveys: &mut [Survey]) {
        let signals: Vec<_> = self
            .air
            .signals
            .iter()
            .map(|signal| (signal, self.radios[signal.radio].bss, self.covered_by(signal)))
            .collect();
        for (index, (bss, survey)) in self.bsss.iter().zip(surveys).enumerate() {
            let ap = &self.radios[bss.radios.start];
            let blinded = signals.iter().filter(|(_, from, _)| *from == index).fold(0, |all, (.., lanes)| all | lanes);
            let mut busy = 0;
            for &(signal, _, lanes) in &signals {
                let power = self.air.received(signal, ap.antenna);
                if power >= ap.levels.preamble {
                    busy |= lanes & !blinded;
                    each_lane(lanes & !blinded)
                        .for_each(|lane| survey.strongest[lane] = survey.strongest[lane].max(power as f32));
                }
            }
            survey.looks += 1;
            each_lane(blinded).for_each(|lane| survey.blinded[lane] += 1);
            each_lane(busy).for_each(|lane| survey.busy[lane] += 1);
        }
    }

    pub(super) fn totals(&self, bss: &Bss) -> Totals {
        let (flows, counts) = (&self.flows[bss.flows.clone()], self.counts_so_far(bss));
        let delays = || flows.iter().filter_map(|flow| Some(&flow.load.as_ref()?.books.delays));
        Totals {
            bits: flows.iter().map(|flow| flow.tally.delivered * u64::from(flow.packet_bits)).sum(),
            airtime_us: counts.airtime.iter().map(|time| time.as_micros()).sum(),
            answered: counts.answered,
            lost: counts.losses.total(),
            delayed: delays().map(|delays| delays.count()).sum(),
            delay_ms: delays().map(|delays| delays.total_ms()).sum(),
        }
    }

    /// For the time of this length, over which its totals went from `before` to `after`.
    pub(super) fn reading(&self, bss: &Bss, [before, after]: [Totals; 2], survey: &Survey, length: Micros) -> Reading {
        let (link, ap, length_us) = (bss.links[0].channel, &self.radios[bss.radios.start], length.0.max(1) as f64);
        let dbm = |milliwatts: f64| (Db::of(milliwatts).0 * 1e4).round() / 1e4;
        let channel = |number| {
            let lane = usize::from(lane(link.band, number));
            let seen = survey.looks - survey.blinded[lane];
            ChannelReading {
                channel: number,
                is_own: Span::of(link).contains(lane as u8),
                busy_share: (seen > 0).then(|| f64::from(survey.busy[lane]) / f64::from(seen)),
                strongest_dbm: (survey.busy[lane] > 0).then(|| dbm(survey.strongest[lane].into())),
            }
        };
        let stations = self.radios[ap.device.end..bss.radios.end].iter().filter(|radio| radio.link == 0);
        let heard = stations.map(|own| {
            own.power.on_each(1).0 * own.band_gain * self.air.gains.between(ap.antenna.node, own.antenna.node)
        });
        Reading {
            throughput_mbps: (after.bits - before.bits) as f64 / length_us,
            airtime: (after.airtime_us - before.airtime_us) / length_us,
            attempts: after.answered + after.lost - before.answered - before.lost,
            failures: after.lost - before.lost,
            delay_ms: match after.delayed - before.delayed {
                0 => self.longest_wait_ms(bss),
                packets => Some((after.delay_ms - before.delay_ms) / packets as f64),
            },
            channel: link.primary,
            width: link.width,
            tx_power_dbm: dbm(ap.power.whole.0),
            obss_pd_dbm: bss.settings.obss_pd_dbm.map(|level| level.0),
            weakest_station_dbm: dbm(heard.fold(f64::MAX, f64::min)),
            channels: link.band.numbers().map(channel).collect(),
        }
    }

    /// `None` if all its flows are saturated.
    fn longest_wait_ms(&self, bss: &Bss) -> Option<f64> {
        let (now, loaded) =
            (self.now.whole_micros(), self.flows[bss.flows.clone()].iter().filter(|flow| flow.load.is_some()));
        loaded.map(|flow| now.since(flow.waiting.oldest().unwrap_or(now))).max().map(|wait| 1e3 * wait.seconds())
    }
}
