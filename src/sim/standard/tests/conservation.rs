//! Conservation: in any scenario packets add up, and no radio does two things at once or sends against its carrier sense.

use std::collections::HashMap;
use std::time::Duration;

use proptest::prelude::*;
use proptest::sample::select;

use super::random::{any_scenario, standard_scenario};
use super::run;
use crate::radio::{Db, LONGEST_PPDU, Ticks, Width, puncturing};
use crate::scenario::settings::{Fading, MultiLink, Puncturing};
use crate::scenario::{Node, Scenario};
use crate::sim::trace::{Kind, Traced};
use crate::sim::{Change, PausedRun};
use crate::testing::seeded;

fn has_legal_pattern(frame: &Traced) -> bool {
    let width = Width::EVERY.into_iter().find(|width| usize::from(width.channels()) == frame.channels.len());
    let holes: u16 = frame.channels.iter().enumerate().map(|(offset, channel)| u16::from(!channel.2) << offset).sum();
    width.is_some_and(|width| holes == 0 || puncturing::patterns(width).contains(&holes))
}

fn sender<'s>(scenario: &'s Scenario, frame: &Traced) -> &'s Node {
    let wlan = &scenario.wlans[frame.wlan];
    frame.station.filter(|_| !frame.is_from_ap).map_or(&wlan.ap, |station| &wlan.stations[station])
}

/// The frames that start before the one at an index, and overlap it.
fn overlapping(frames: &[Traced], index: usize) -> impl Iterator<Item = &Traced> {
    let starts_at = frames[index].starts_at;
    let recent = frames[..index].iter().rev().take_while(move |other| other.starts_at + LONGEST_PPDU > starts_at);
    recent.filter(move |other| other.kind != Kind::Npca && other.ends_at > starts_at)
}

/// Whether two entries are parts of one MU PPDU, or answers to one frame.
fn are_together(one: &Traced, other: &Traced) -> bool {
    let key = |frame: &Traced| (frame.wlan, frame.link, frame.is_from_ap, frame.starts_at, frame.ends_at);
    one.shared.is_some() && other.shared.is_some() && key(one) == key(other)
}

/// The first frame that opens a TXOP, or long triggered data, on a subchannel where another PPDU has been above -62 dBm for over 4 µs.
pub(super) fn sent_against_carrier_sense(scenario: &Scenario, frames: &[Traced]) -> Option<[Traced; 2]> {
    let loss = scenario.settings.network.loss();
    let deepest_fade_db = if scenario.settings.network.fading == Fading::Off { 0.0 } else { 40.0 };
    let has_bare_data = |wlan| {
        let flows = scenario.flows_of(wlan);
        wlan.links.len() < 2
            && scenario.group_of(wlan).is_none()
            && flows
                .iter()
                .all(|flow| !flow.settings.rts_cts && flow.settings.txop_limit(flow.settings.access_category).0 == 0)
    };
    let has_bare_data: Vec<_> = scenario.wlans.iter().map(has_bare_data).collect();
    frames.iter().enumerate().find_map(|(index, frame)| {
        let follows_response = || {
            let is_response =
                |other: &&Traced| matches!(other.kind, Kind::Cts | Kind::QosNull | Kind::MultiStaBlockAck);
            let mut responses = frames[..index].iter().rev().take(200).filter(is_response);
            responses.any(|response| response.ends_at + Ticks::micros(16) == frame.starts_at)
        };
        let opens = match frame.kind {
            Kind::Rts | Kind::Beacon | Kind::Invite | Kind::ApPoll => true,
            Kind::Data if frame.shared.is_some() && !frame.is_from_ap => {
                frame.ends_at - frame.starts_at > Ticks::micros(128)
            }
            Kind::Data | Kind::Trigger | Kind::BufferPoll => has_bare_data[frame.wlan] && !follows_response(),
            _ => false,
        };
        let is_sensed = |other: &&Traced| {
            let (from, to, used) =
                (sender(scenario, other), sender(scenario, frame), other.channels.iter().filter(|channel| channel.2));
            let band = other.channels[0].0.unwrap();
            let dbm = Db::of(other.power.unwrap().0 / used.clone().count() as f64).0
                - loss.over(from.position.distance_m(to.position)).0
                - loss.extra_in(band).0;
            let shares_subchannel = used.clone().any(|channel| frame.channels.contains(channel));
            other.starts_at + Ticks::micros(4) < frame.starts_at
                && !std::ptr::eq(from, to)
                && shares_subchannel
                && dbm > deepest_fade_db - 61.9
        };
        overlapping(frames, index).filter(|_| opens).find(is_sensed).map(|other| [other.clone(), frame.clone()])
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn packets_are_conserved(scenario in any_scenario()) {
        let outcome = run(&scenario);
        for (index, wlan) in outcome.wlans.iter().enumerate() {
            for books in wlan.flows.iter().filter_map(|flow| flow.traffic.as_ref()) {
                prop_assert_eq!(books.queued_at_start + books.offered, books.delivered + books.dropped + books.queued_at_end);
                prop_assert!(books.on_time_frames <= books.due_frames.min(books.delivered));
            }
            let links = || wlan.flows.iter().flat_map(|flow| &flow.links);
            prop_assert!((links().map(|link| link.airtime).sum::<f64>() - wlan.airtime).abs() < 1e-9);
            // Nothing is handed up that did not cross the air, where the end of the run may have cut some A-MPDUs short.
            let arrived: u32 = outcome.trace.iter().filter(|frame| frame.wlan == index).filter_map(|frame| Some(frame.data?.2)).sum();
            let cut_short = if scenario.wlans[index].links.len() > 1 { 2 * 256 } else { 0 };
            let amsdu_bits = 8 * scenario.settings.with(&scenario.wlans[index].overrides).wlan.max_amsdu_bytes;
            let delivered = wlan.throughput_mbps * 0.15e6 / f64::from(amsdu_bits.max(12_000));
            prop_assert!(scenario.settings.network.warmup_s > 0.0 || delivered.round() <= f64::from(arrived + cut_short));
        }
    }

    #[test]
    fn packets_are_conserved_through_any_changes(
        scenario in any_scenario(),
        changes in prop::collection::vec((0..9_000_u64, 0..4_usize, select(vec![1, 5, 36, 44, 120]), 0..4_usize, -10.0..20.0), 20),
    ) {
        let mut paused = PausedRun::new(&scenario, 1).unwrap();
        for (step, wlan, channel, width, dbm) in changes {
            let change = Change::new().with_channel(channel).with_width(Width::ALL[width]).with_tx_power_dbm(dbm);
            // Some are illegal, and refused.
            _ = paused.advance(Duration::from_micros(step)).change(wlan, change);
        }
        for books in paused.advance(Duration::MAX).outcome().unwrap().wlans.iter().filter_map(|wlan| wlan.traffic.as_ref()) {
            prop_assert_eq!(books.queued_at_start + books.offered, books.delivered + books.dropped + books.queued_at_end);
        }
    }

    #[test]
    fn every_frame_is_legal_and_a_radio_sends_one_at_a_time(scenario in any_scenario()) {
        let mut latest = HashMap::new();
        let frames = run(&scenario).trace;
        for frame in frames.iter().filter(|frame| frame.kind != Kind::Npca) {
            prop_assert!(has_legal_pattern(frame) && frame.ends_at - frame.starts_at <= LONGEST_PPDU, "{frame:?}");
            let radio = (frame.wlan, frame.link, frame.station.filter(|_| !frame.is_from_ap));
            prop_assert!(latest.insert(radio, frame).is_none_or(|last| last.ends_at <= frame.starts_at || (frame.is_from_ap && are_together(last, frame))), "{frame:?}");
        }
    }

    #[test]
    fn resource_units_are_apart_and_in_no_hole_and_older_stations_get_none(scenario in any_scenario()) {
        let frames = run(&scenario).trace;
        for (index, frame) in frames.iter().enumerate() {
            let (Some(unit), Some(station)) = (frame.unit(), frame.station) else { continue };
            let (wlan, own) = (&scenario.wlans[frame.wlan], scenario.settings.with(&scenario.wlans[frame.wlan].overrides));
            let node = own.with(&wlan.stations[station].overrides).node;
            let holes = if let Puncturing::Static(list) = own.wlan.puncturing { Some(list) } else { None };
            prop_assert!(node.generation.has_he() && (node.generation.has_eht() || !unit.size.needs_eht()), "{frame:?}");
            prop_assert!(node.max_width_mhz.is_none_or(|widest| unit.size.width() <= widest), "{frame:?}");
            let is_used = |&number: &u8| frame.channels.iter().any(|own| (own.1, own.2) == (number, true)) && holes.is_none_or(|holes| !holes.contains(number));
            prop_assert!(unit.channels.iter().all(is_used), "{frame:?}");
            for other in overlapping(&frames, index).filter(|other| are_together(other, frame)) {
                let Some(theirs) = other.unit() else { continue };
                let are_apart = unit.slots.as_ref().zip(theirs.slots.as_ref()).is_some_and(|(own, other)| own.end <= other.start || other.end <= own.start);
                prop_assert!(other.station != frame.station && (are_apart || unit.channels.iter().all(|own| !theirs.channels.contains(own))), "{other:?}\n{frame:?}");
            }
        }
    }

    /// The single radio of an EMLSR station does one thing at a time on all its links together.
    #[test]
    fn no_radio_sends_and_receives_at_once(scenario in standard_scenario()) {
        let frames = run(&scenario).trace;
        let radios = |frame: &Traced| {
            let (wlan, Some(station)) = (&scenario.wlans[frame.wlan], frame.station) else { return [Some((None, frame.link)), None] };
            let is_single = scenario.settings.with(&wlan.overrides).with(&wlan.stations[station].overrides).node.multi_link == MultiLink::Emlsr;
            let ends = [(None, frame.link), (Some(station), if is_single { 0 } else { frame.link })];
            let [from, to] = if frame.is_from_ap { ends } else { [ends[1], ends[0]] };
            [Some(from), (frame.loss.is_none() && frame.kind != Kind::CfEnd).then_some(to)]
        };
        for (index, frame) in frames.iter().enumerate().filter(|(_, frame)| frame.kind != Kind::Npca) {
            for other in overlapping(&frames, index).filter(|other| other.wlan == frame.wlan && !are_together(other, frame)) {
                prop_assert!(radios(frame).iter().flatten().all(|radio| !radios(other).contains(&Some(*radio))), "{other:?}\n{frame:?}\n{}", scenario.to_toml());
            }
        }
    }

    #[test]
    fn no_radio_sends_against_its_carrier_sense(scenario in standard_scenario()) {
        let found = sent_against_carrier_sense(&scenario, &run(&scenario).trace);
        prop_assert!(found.is_none(), "{found:?}\n{}", scenario.to_toml());
    }
}
