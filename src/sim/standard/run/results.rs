//! Sums up a run.

use super::World;
use crate::error::{Error, Result};
use crate::radio::{Db, Micros, Ticks, Width};
use crate::scenario::Direction;
use crate::sim::outcome::{FlowOutcome, LinkOutcome, StationOutcome, WlanOutcome};
use crate::sim::standard::frame::{FlowId, Ppdu, RadioId};
use crate::sim::standard::mac::{ApCounts, Bss, Counts, Flow, PeerLink, RateRule};
use crate::sim::traffic::summarise;

impl World {
    /// Forgets the warm-up.
    pub(super) fn begin_measuring(&mut self) {
        self.mac.flows.iter_mut().for_each(|flow| flow.begin_measuring(self.mac.window.opens_at));
        for bss in &mut self.mac.bsss {
            bss.counts = Counts {
                airtime: bss.counts.airtime,
                subchannel_time: bss.counts.subchannel_time,
                at_ap: ApCounts { sent: bss.counts.at_ap.sent, ..ApCounts::default() },
                ..Counts::default()
            };
        }
    }

    /// Looks at the run with every queue up to date, and changes nothing in it. An AP that may trigger a flow goes by its queue
    /// as the run last left it, so such a queue is put back.
    pub(super) fn look<T>(&mut self, at_world: impl FnOnce(&Self) -> T) -> T {
        let (now, flows) = (self.mac.now.whole_micros(), &mut self.mac.flows);
        let may_be_triggered =
            |flow: &Flow| flow.direction == Direction::Up && flow.links.iter().any(|link| link.ofdma.is_some());
        let triggered = flows.iter().enumerate().filter(|(_, flow)| may_be_triggered(flow));
        let kept = Vec::from_iter(triggered.map(|(index, flow)| (index, flow.queue.clone())));
        flows.iter_mut().for_each(|flow| flow.catch_up(now));
        let seen = at_world(self);
        kept.into_iter().for_each(|(index, queue)| self.mac.flows[index].queue = queue);
        seen
    }

    pub fn results(&mut self) -> Result<Vec<WlanOutcome>> {
        self.check_custom_controls()?;
        self.look(Self::outcomes_so_far)
    }

    fn outcomes_so_far(&self) -> Result<Vec<WlanOutcome>> {
        let now = self.mac.now.whole_micros();
        let length = now.since(self.mac.window.opens_at);
        let of = |bss: &Bss| {
            let mut outcome =
                outcome(bss, &self.counts_so_far(bss), &self.mac.flows[bss.given_flows().indices()], now, length)?;
            for (own, flow) in outcome.flows.iter_mut().zip(bss.flows.iter()) {
                own.links = self.link_outcomes(bss, flow, length);
            }
            Ok(outcome)
        };
        self.mac.bsss.iter().map(of).collect()
    }

    /// Fails if a user's rate control or scheduler broke the rules at any time.
    fn check_custom_controls(&self) -> Result<()> {
        for link in self.mac.flows.iter().flat_map(|flow| &flow.links) {
            if let RateRule::Strayed(choice) = link.rate {
                let (wlan, highest) =
                    (&self.mac.bsss[self.mac.radios[link.sender].role.bss].name, link.highest_mcs().0);
                let (chosen, help) = match choice.streams.filter(|_| choice.mcs <= highest) {
                    Some(own) => (
                        format!("{own} streams"),
                        format!("choose from 1 to `streams`, which is {}", link.mode.streams),
                    ),
                    None => {
                        (format!("MCS {}", choice.mcs), format!("choose from 0 to `highest_mcs`, which is {highest}"))
                    }
                };
                return Err(Error::input(format!(
                    "the rate control of WLAN {wlan} chose {chosen}, which its link lacks"
                ))
                .help(help));
            }
        }
        let Some(radio) = self.mac.radios.iter().find(|radio| radio.has_scheduler_strayed()) else { return Ok(()) };
        Err(Error::input(format!(
            "the scheduler of WLAN {} picked a backlog that it was not offered",
            self.mac.bsss[radio.role.bss].name
        ))
        .help("return an index into `backlogs`, not the number of a station"))
    }

    /// A frame's airtime is counted when it starts, so at a pause some of it is still to come. This is the radio's RTS or
    /// data frame on the air, or each part of that, with that time.
    fn counted_ahead(&self, radio: RadioId) -> impl Iterator<Item = (Ppdu, Ticks)> {
        let on_air = self.mac.phy.sending(radio).filter(|on_air| on_air.ppdu.counts_as_airtime());
        on_air.into_iter().flat_map(move |on_air| {
            let ahead = on_air.ends_at().min(self.mac.window.closes_at.into()).since(self.mac.now);
            self.mac.parts_of(on_air).map(move |part| (part, part.user.air_share.of(ahead)))
        })
    }

    pub(super) fn counts_so_far(&self, bss: &Bss) -> Counts {
        let mut counts = bss.counts.clone();
        for (radio, (ppdu, ahead)) in
            bss.radios.iter().flat_map(|radio| self.counted_ahead(radio).map(move |own| (radio, own)))
        {
            if self.mac.radios[radio].role.is_ap {
                counts.at_ap.sent = counts.at_ap.sent - ahead;
            }
            let airtime = &mut counts.airtime[ppdu.vector.channel.width.doublings()];
            *airtime = *airtime - ahead;
            counts.subchannel_time = counts.subchannel_time - ahead * ppdu.vector.channel.count();
        }
        counts
    }

    fn link_outcomes(&self, bss: &Bss, flow: FlowId, Micros(length): Micros) -> Vec<LinkOutcome> {
        let with_acks = bss.connections.iter().find(|[own, _]| *own == flow).map_or(vec![flow], |both| both.to_vec());
        let airtime_of = |flow: FlowId, index: usize| {
            let link = &self.mac.flows[flow].links[index];
            let parts = [link.sender, link.peer].into_iter().flat_map(|radio| self.counted_ahead(radio));
            link.tally.airtime.since(parts.filter(|(ppdu, _)| ppdu.user.flow == flow).map(|(_, time)| time).sum())
        };
        let outcome = |(index, link): (usize, &PeerLink)| {
            let (from, to, tally) = (self.mac.phy.config(link.sender), self.mac.phy.config(link.peer), link.tally);
            let channel = self.mac.home_channel_of(link.sender);
            let width = link.bonding.widest_on(channel);
            let subchannels = channel.whole.around(channel.primary, width).count();
            let snr =
                from.power.on_each(subchannels).0 * self.mac.phy.path_gain(link.sender, link.peer) / to.levels.noise;
            let mean = |sum: f64, count: u64| (count > 0).then(|| sum / count as f64);
            LinkOutcome {
                link: index + 1,
                band: bss.links[index].channel.band,
                channel: bss.links[index].channel.primary,
                width,
                received_dbm: self.noise.0 + Db::of(snr * f64::from(subchannels)).0,
                snr_db: Db::of(snr).0,
                airtime: with_acks.iter().map(|&own| airtime_of(own, index)).sum::<Ticks>().as_micros() / length as f64,
                sent_ppdus: tally.data_ppdus,
                mean_mcs: mean(tally.mcs_sum as f64, tally.data_ppdus),
                mean_streams: mean(tally.streams_sum as f64, tally.data_ppdus),
                heard_ppdus: tally.heard_ppdus,
                mean_sinr_db: mean(tally.sinr_sum_db(), tally.heard_ppdus),
            }
        };
        self.mac.flows[flow].used_links().map(outcome).collect()
    }
}

/// What some flows add up to.
fn total<'f>(flows: impl Iterator<Item = &'f Flow> + Clone, now: Micros, Micros(length): Micros) -> StationOutcome {
    let sum = |count: fn(&Flow) -> u64| flows.clone().map(count).sum::<u64>() as f64;
    let loaded: Vec<_> = flows.clone().filter_map(|flow| flow.queue.books()).collect();
    StationOutcome {
        throughput_mbps: sum(|flow| flow.tally().delivered_bits) / length as f64,
        mean_aggregation: Some(sum(|flow| flow.tally().aggregated) / sum(|flow| flow.tally().ampdus))
            .filter(|mean| mean.is_finite()),
        traffic: (!loaded.is_empty()).then(|| {
            let mut traffic = summarise(loaded.iter().copied(), now);
            traffic.due_frames -= flows.clone().map(|flow| flow.queue.undecided_frames(now)).sum::<u64>();
            traffic
        }),
    }
}

fn outcome(bss: &Bss, counts: &Counts, flows: &[Flow], now: Micros, length: Micros) -> Result<WlanOutcome> {
    if let Some(agent) = &bss.agent {
        agent.verdict(&bss.policy, &bss.name)?;
    }
    let mut by_station = vec![Vec::new(); bss.emlsr.len()];
    flows.iter().for_each(|flow| by_station[flow.station].push(flow));
    let of_flow = |flow: &Flow| {
        FlowOutcome::new(flow.station + 1, flow.direction, flow.category, total(std::iter::once(flow), now, length))
    };
    let all = total(flows.iter(), now, length);
    let on_air_us: f64 = counts.airtime.iter().map(|time| time.as_micros()).sum();
    Ok(WlanOutcome {
        name: bss.name.clone(),
        throughput_mbps: all.throughput_mbps,
        bandwidth_mhz: counts.subchannel_time.as_micros() * f64::from(Width::Mhz20.mhz()) / length.0 as f64,
        airtime: on_air_us / length.0 as f64,
        attempts: counts.answered + counts.losses.total(),
        blocked: counts.blocked,
        losses: counts.losses,
        mean_aggregation: all.mean_aggregation,
        final_primary: bss.primary(),
        switches: counts.switches,
        traffic: all.traffic,
        stations: by_station.iter().map(|flows| total(flows.iter().copied(), now, length)).collect(),
        flows: flows.iter().map(of_flow).collect(),
        usage: crate::sim::Usage {
            retry_drops: flows.iter().map(|flow| flow.tally().retry_drops).sum(),
            lifetime_drops: flows.iter().map(|flow| flow.tally().lifetime_drops).sum(),
            ..counts.usage
        },
        width_shares: counts.airtime.map(|time| time.as_micros() / on_air_us.max(f64::MIN_POSITIVE)).to_vec(),
    })
}
