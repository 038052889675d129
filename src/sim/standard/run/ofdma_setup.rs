//! Gives the APs and the links of a WLAN with OFDMA what that needs.

use rand::RngExt;

use crate::radio::{BasicRate, LEAST_PREAMBLE_SINR, RuSize, Ticks, Width, WidthSet};
use crate::scenario::Direction;
use crate::scenario::settings::{OfdmaSchedulerKind, Profile, WlanSettings};
use crate::seed::Stream;
use crate::sim::foreign::Foreign;
use crate::sim::standard::control::{AdaptiveUnits, AnyOfdmaScheduler, Custom, QueueInfo, RoundRobin, UnitBudget};
use crate::sim::standard::frame::{FlowId, Modulation};
use crate::sim::standard::mac::{Flow, MacLayer, PeerLink, SharedQueues};
use crate::sim::standard::phy::{LEAKAGE_OF_ANSWERS, RadioConfig};

/// Whether a flow of a WLAN with these settings may go on resource units. Older stations are served singly.
pub(super) fn has_ofdma(flow: &Flow, settings: &WlanSettings) -> bool {
    settings.ofdma.has(flow.direction) && flow.links[0].mode.generation.has_he()
}

/// For one category of an AP, which has these `uplink` flows on its link, of all categories. Its timer has a random phase.
///
/// The adaptive scheduler triggers no TCP, which sets its own pace. And it does without MU EDCA beside any flow that it does
/// not trigger, since the stations that are held would leave the air to that.
pub(super) fn shared_queues(
    queues: &QueueInfo,
    uplink: &[(FlowId, &Flow)],
    (settings, profile): (&WlanSettings, Profile),
    custom: Custom<'_>,
    random: &mut Stream,
) -> SharedQueues {
    let custom = custom.ofdma_scheduler.and_then(|new| new(queues));
    let is_adaptive = custom.is_none() && settings.ofdma_scheduler(profile) == OfdmaSchedulerKind::Adaptive;
    let is_triggered = |flow: &Flow| has_ofdma(flow, settings) && !(is_adaptive && flow.queue.is_tcp());
    let holds_stations = settings.mu_edca && (!is_adaptive || uplink.iter().all(|(_, flow)| is_triggered(flow)));
    let scheduler = match custom {
        Some(own) => AnyOfdmaScheduler::Custom(Foreign(own)),
        None if is_adaptive => AnyOfdmaScheduler::Adaptive(AdaptiveUnits::new(settings.rts_cts, holds_stations)),
        None => AnyOfdmaScheduler::RoundRobin(RoundRobin::new(queues.stations)),
    };
    let own = uplink.iter().filter(|(_, flow)| flow.category == queues.access_category && is_triggered(flow));
    let interval = settings.trigger_interval(profile);
    let phase = interval.map_or(Ticks::ZERO, |interval| Ticks::micros(random.random_range(1..=interval.0)));
    SharedQueues::new(scheduler, own.map(|&(id, _)| id).collect(), holds_stations, interval.map(Ticks::from), phase)
}

/// The AP has the path loss from the level of its station's frames, and knows its power from their headroom.
pub(super) fn unit_budget(mac: &MacLayer, link: &PeerLink, direction: Direction) -> UnitBudget {
    let is_uplink = direction == Direction::Up;
    let [ap, station] =
        if is_uplink { [link.peer, link.sender] } else { [link.sender, link.peer] }.map(|radio| mac.phy.config(radio));
    let least_at = |own: &RadioConfig| match mac.ns3.trusting_ofdma {
        true => 0.0,
        false => (own.levels.sensitivity / own.levels.noise).max(LEAST_PREAMBLE_SINR.ratio()) as f32,
    };
    let gain = mac.phy.path_gain(link.sender, link.peer);
    let uplink_snr =
        |size: RuSize| station.power.on_unit(size).0 * gain / (ap.levels.noise * f64::from(size.mhz()) / 20.0);
    let downlink_snr =
        |width: Width| (ap.power.on_each(width.channels().into()).0 * gain / station.levels.noise) as f32;
    let heard = Width::EVERY.into_iter().filter(|&width| downlink_snr(width) >= least_at(station));
    let basic_rates = [BasicRate::Mbps6, BasicRate::Mbps12, BasicRate::Mbps24];
    UnitBudget {
        uplink_snr: RuSize::ALL.map(|size| uplink_snr(size) as f32),
        downlink_snr: Width::EVERY.map(downlink_snr),
        least_snr: least_at(ap),
        heard_widths: heard.fold(WidthSet::matching(|_| false), WidthSet::with),
        is_uplink,
        basic_snrs: basic_rates.map(|rate| mac.phy.errors().of(Modulation::Basic(rate)).clear as f32),
        leakage: if mac.ns3.ideal_answers { 0.0 } else { LEAKAGE_OF_ANSWERS as f32 },
    }
}
