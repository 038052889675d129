//! What an AP measures between two readings of a paused run. Looking changes nothing in the run.

use super::World;
use crate::radio::{Band, Db, Micros, mask};
use crate::scenario::Direction;
use crate::scenario::settings::Settings;
use crate::sim::reading::{ApReading, ChannelReading, Reading};
use crate::sim::standard::channel::Signal;
use crate::sim::standard::frame::{OccupiedChannel, SUBCHANNELS, Subchannels, subchannel};
use crate::sim::standard::mac::{ApCounts, Bss, Flow};

/// The looks of an AP's scanning radio, by subchannel.
#[derive(Clone)]
pub(super) struct Scan {
    looks: u32,
    /// Those at which it was sending there, or heard one of its stations, so that nothing else could be seen.
    blinded: [u32; SUBCHANNELS],
    busy: [u32; SUBCHANNELS],
    /// In mW.
    strongest: [f32; SUBCHANNELS],
}

impl Default for Scan {
    fn default() -> Self {
        Self { looks: 0, blinded: [0; SUBCHANNELS], busy: [0; SUBCHANNELS], strongest: [0.0; SUBCHANNELS] }
    }
}

/// The delivered packets of unsaturated flows, and the sum of their delays.
#[derive(Clone, Copy, Default)]
struct Delayed {
    packets: u64,
    total_ms: f64,
}

impl Delayed {
    fn of<'f>(flows: impl Iterator<Item = &'f Flow>) -> Self {
        flows.filter_map(|flow| flow.queue.books()).fold(Self::default(), |sum, (books, _)| Self {
            packets: sum.packets + books.delays.count(),
            total_ms: sum.total_ms + books.delays.total_ms(),
        })
    }

    fn mean_ms_since(self, before: Self) -> Option<f64> {
        (self.packets > before.packets)
            .then(|| (self.total_ms - before.total_ms) / (self.packets - before.packets) as f64)
    }
}

/// The counters of a BSS since the warm-up.
#[derive(Clone, Copy, Default)]
pub(super) struct Totals {
    pub bits: u64,
    airtime_us: f64,
    answered: u64,
    lost: u64,
    delayed: Delayed,
    delayed_down: Delayed,
    dropped: u64,
    at_ap: ApCounts,
}

fn is_down(flow: &&Flow) -> bool {
    flow.direction == Direction::Down
}

impl World {
    /// The subchannels that a signal uses and, in 2.4 GHz, those that it overlaps.
    fn covered_by(&self, signal: &Signal) -> Subchannels {
        let (band, first) = self.mac.phy.air().spectrum.number_of(signal.channel.first.into());
        if band != Band::Ghz2_4 {
            return signal.channel.used();
        }
        let centre_mhz = band.centre_mhz(first) + f64::from(signal.channel.width.mhz()) / 2.0 - 10.0;
        let is_covered = |&number: &u8| mask::overlap(signal.channel.width, band.centre_mhz(number) - centre_mhz) > 0.0;
        band.numbers()
            .filter(is_covered)
            .fold(Subchannels::default(), |all, number| all | Subchannels::only(subchannel(band, number)))
    }

    /// Each AP notes the PPDUs that reach it at its CCA threshold or above.
    pub(super) fn look_around(&self, scans: &mut [Scan]) {
        for (index, (bss, scan)) in self.mac.bsss.iter().zip(scans).enumerate() {
            let ap = self.mac.phy.config(bss.radios.first());
            let here = self.mac.phy.air().at(ap.antenna);
            let least_heard = ap.levels.sensitivity.max(ap.levels.noise).min(ap.levels.preamble);
            let is_own = |signal: &&Signal| {
                signal.party.bss as usize == index && (signal.party.is_ap || here.received(signal) >= least_heard)
            };
            let own = here.signals().iter().filter(is_own);
            let blinded = own.fold(Subchannels::default(), |all, signal| all | self.covered_by(signal));
            let mut busy = Subchannels::default();
            for signal in here.signals() {
                let power = here.received(signal);
                if power >= ap.levels.preamble {
                    let seen = self.covered_by(signal).without(blinded);
                    busy = busy | seen;
                    seen.iter().for_each(|index| scan.strongest[index] = scan.strongest[index].max(power as f32));
                }
            }
            scan.looks += 1;
            blinded.iter().for_each(|index| scan.blinded[index] += 1);
            busy.iter().for_each(|index| scan.busy[index] += 1);
        }
    }

    pub(super) fn totals(&self, bss: &Bss) -> Totals {
        let (flows, counts) = (&self.mac.flows[bss.flows.indices()], self.counts_so_far(bss));
        Totals {
            bits: flows.iter().map(|flow| flow.tally().delivered_bits).sum(),
            airtime_us: counts.airtime.iter().map(|time| time.as_micros()).sum(),
            answered: counts.answered,
            lost: counts.losses.total(),
            delayed: Delayed::of(flows.iter()),
            delayed_down: Delayed::of(flows.iter().filter(is_down)),
            at_ap: counts.at_ap,
            dropped: flows.iter().filter_map(|flow| Some(flow.queue.books()?.0.dropped)).sum(),
        }
    }

    /// For the time of this length, over which its totals went from `before` to `after`. Its AP is `set` so.
    pub(super) fn reading(
        &self,
        bss: &Bss,
        set: &Settings,
        [before, after]: [Totals; 2],
        scan: &Scan,
        length: Micros,
    ) -> Reading {
        let (link, ap, length_us) =
            (bss.links[0].channel, self.mac.phy.config(bss.radios.first()), length.0.max(1) as f64);
        let dbm = |milliwatts: f64| (Db::of(milliwatts).0 * 1e4).round() / 1e4;
        let channel = |number| {
            let index = usize::from(subchannel(link.band, number));
            let seen = scan.looks - scan.blinded[index];
            ChannelReading {
                channel: number,
                is_own: OccupiedChannel::of(link).contains(index as u8),
                busy_share: (seen > 0).then(|| f64::from(scan.busy[index]) / f64::from(seen)),
                strongest_dbm: (scan.busy[index] > 0).then(|| dbm(scan.strongest[index].into())),
            }
        };
        let stations = bss.radios.iter().skip(1).filter(|&radio| self.mac.radios[radio].role.link == 0);
        let heard = stations.map(|radio| self.mac.phy.config(radio)).map(|own| {
            own.power.on_each(1).0 * own.band_gain * f64::from(self.mac.phy.air().gain(ap.antenna, own.antenna))
        });
        let flows = &self.mac.flows[bss.flows.indices()];
        let known_us = |totals: Totals| (totals.at_ap.sent + totals.at_ap.heard).as_micros();
        let at_ap = ApReading {
            airtime: (known_us(after) - known_us(before)) / length_us,
            attempts: after.at_ap.attempts - before.at_ap.attempts,
            failures: after.at_ap.failures - before.at_ap.failures,
            delay_ms: (after.delayed_down.mean_ms_since(before.delayed_down))
                .or_else(|| self.longest_wait_ms(flows.iter().filter(is_down))),
        };
        Reading {
            throughput_mbps: (after.bits - before.bits) as f64 / length_us,
            airtime: (after.airtime_us - before.airtime_us) / length_us,
            attempts: after.answered + after.lost - before.answered - before.lost,
            failures: after.lost - before.lost,
            delay_ms: after.delayed.mean_ms_since(before.delayed).or_else(|| self.longest_wait_ms(flows.iter())),
            dropped_packets: after.dropped - before.dropped,
            channel: link.primary,
            width: link.width,
            tx_power_dbm: dbm(ap.power.whole.0),
            obss_pd_dbm: bss.settings.obss_pd_dbm.map(|level| level.0),
            weakest_station_dbm: dbm(heard.fold(f64::MAX, f64::min)),
            channels: link.band.numbers().map(channel).collect(),
            cca_dbm: set.node.cca_dbm.0,
            cw_min: set.wlan.cw_min,
            mcs: set.wlan.mcs.map(|mcs| mcs.0),
            at_ap,
        }
    }

    /// `None` if all these flows are saturated, or of TCP.
    fn longest_wait_ms<'f>(&self, flows: impl Iterator<Item = &'f Flow>) -> Option<f64> {
        let (now, loaded) = (self.mac.now.whole_micros(), flows.filter(|flow| flow.queue.books().is_some()));
        loaded.map(|flow| now.since(flow.queue.oldest_arrival().unwrap_or(now))).max().map(|wait| 1e3 * wait.seconds())
    }
}
