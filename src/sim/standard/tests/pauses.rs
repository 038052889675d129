//! A run that pauses: what it reads, and what a change does.

use std::time::Duration;

use super::{assert_near, scenario};
use crate::radio::Width;
use crate::scenario::{Agent, Offer, Policy};
use crate::sim::{Change, ChannelReading, PausedRun, Reading};

const A: &str = "channel = 36; ap = [0, 0]; stations = [[0, 1]]";
const SECOND: Duration = Duration::from_secs(1);

fn start(settings: &str, wlans: &[&str]) -> PausedRun {
    PausedRun::new(&scenario(settings, wlans), 1).unwrap()
}

fn on(reading: &Reading, channel: u8) -> ChannelReading {
    *reading.channels.iter().find(|own| own.channel == channel).unwrap()
}

#[test]
fn readings_add_up_to_the_outcome() {
    let mut run = start("warmup_s = 0.05; duration_s = 1", &[A, "channel = 36; ap = [9, 0]; stations = [[9, 1]]"]);
    let readings: Vec<_> = (0..10).map(|_| run.advance(SECOND / 10).read().remove(0)).collect();
    let whole = run.outcome().unwrap().wlans.remove(0);
    assert!(run.is_over() && readings.iter().all(|reading| reading.airtime < 1.0));
    assert_near(readings.iter().map(|reading| reading.throughput_mbps / 10.0).sum(), whole.throughput_mbps, 1e-9);
    assert_near(readings.iter().map(|reading| reading.airtime / 10.0).sum(), whole.airtime, 1e-9);
    assert_eq!(readings.iter().map(|reading| reading.attempts).sum::<u64>(), whole.attempts);
}

#[test]
fn an_ap_measures_only_the_neighbours_that_it_hears() {
    let near = "channel = 100; ap = [10, 0]; stations = [[10, 0.1]]";
    let far = "channel = 149; ap = [80, 0]; stations = [[80, 1]]";
    let reading = start("", &[A, near, far]).advance(SECOND).read().remove(0);
    assert!(on(&reading, 100).busy_share > Some(0.9));
    assert_near(on(&reading, 100).strongest_dbm.unwrap(), -62.0, 0.01);
    assert_eq!([36, 149].map(|channel| on(&reading, channel).busy_share), [Some(0.0); 2]);
    assert_near(reading.weakest_station_dbm, -32.0, 0.01);
}

#[test]
fn a_new_channel_costs_its_switching_time_and_a_new_power_does_not() {
    let after = |change| {
        let mut run = start("switch_time_us = 250_000", &[A]);
        let before = run.advance(SECOND).read()[0].throughput_mbps;
        run.change(0, change).unwrap().advance(SECOND).read()[0].throughput_mbps / before
    };
    assert_near(after(Change::new().with_channel(149)), 0.75, 2.0);
    assert_near(after(Change::new().with_channel(36).with_tx_power_dbm(12.0).with_obss_pd_dbm(Some(-70.0))), 1.0, 2.0);
}

/// Each is compared with a run that had the new settings from the start.
#[test]
fn a_changed_wlan_fares_as_one_that_began_so() {
    let other = "channel = 36; ap = [30, 0]; stations = [[31, 0]]; rts_cts = false";
    for (change, lines) in [
        (Change::new().with_channel(104).with_width(Width::Mhz80), "channel = 104; width_mhz = 80; ap = [0, 0]"),
        (Change::new().with_tx_power_dbm(-20.0), "channel = 36; ap = { at = [0, 0], tx_power_dbm = -20 }"),
        (Change::new().with_obss_pd_dbm(Some(-70.0)), "channel = 36; ap = [0, 0]; obss_pd_dbm = -70"),
        (Change::new().with_cca_dbm(-70.0), "channel = 36; ap = [0, 0]; cca_dbm = -70"),
        (Change::new().with_cw_min(64), "channel = 36; ap = [0, 0]; cw_min = 64"),
        (Change::new().with_mcs(Some(3)), "channel = 36; ap = [0, 0]; mcs = 3"),
    ] {
        let fare = |first: &str, change| {
            let mut run = start("duration_s = 100", &[&format!("{first}; rts_cts = false"), other]);
            run.advance(SECOND).change(0, change).unwrap().advance(SECOND).read();
            run.advance(60 * SECOND).read()[0].throughput_mbps
        };
        let expected = fare(&format!("{lines}; stations = [[0, 1]]"), Change::new());
        assert_near(fare(A, change), expected, 4.0);
        assert!((fare(A, Change::new()) / expected - 1.0).abs() > 0.1, "{lines} changes nothing");
    }
}

#[test]
fn a_starved_wlan_reads_the_wait_of_its_oldest_packet() {
    let mut run = start(
        "traffic = 'constant'; load_packets_per_s = 1_000; switch_time_us = 2_000_000; lifetime_ms = 5_000",
        &[A],
    );
    assert!(run.advance(SECOND).read()[0].delay_ms < Some(1.0));
    run.change(0, Change::new().with_channel(40)).unwrap().advance(SECOND / 2).read();
    assert_near(run.advance(SECOND / 2).read()[0].delay_ms.unwrap(), 1_000.0, 1.0);
}

#[test]
fn an_illegal_change_is_refused_and_changes_nothing() {
    let mut run = start("country = 'EU'", &[A, "policy = 'LEARN'; ap = [9, 0]; stations = [[9, 1]]"]);
    let before = run.scenario().clone();
    for (wlan, change, said) in [
        (0, Change::new().with_channel(37), "36 to 64"),
        (0, Change::new().with_channel(177), "does not allow"),
        (0, Change::new().with_channel(40).with_obss_pd_dbm(Some(0.0)), "-82 to -62"),
        (1, Change::new().with_channel(40), "chooses the channel itself"),
        (2, Change::new(), "from 0 to 1"),
    ] {
        assert!(run.change(wlan, change).err().unwrap().to_string().contains(said), "{said}");
    }
    assert_eq!(*run.scenario(), before);
}

const TWO_LINKS: &str = "generation = 7; ap = [0, 0]; stations = [[2, 0]]; \
    links = [{ channel = 36, width_mhz = 80 }, { band_ghz = 6, channel = 5, width_mhz = 80 }]";

#[test]
fn a_link_moves_when_its_own_txop_ends_whatever_the_other_does() {
    for (mode, seed) in ["STR", "EMLSR"].into_iter().flat_map(|mode| (1..7).map(move |seed| (mode, seed))) {
        let scenario = scenario("access_category = 'VI'", &[&format!("{TWO_LINKS}; multi_link = '{mode}'")]);
        let mut run = PausedRun::new(&scenario, seed).unwrap();
        let before = run.advance(SECOND / 5).read()[0].throughput_mbps;
        run.change(0, Change::new().with_channel(100)).unwrap();
        assert_eq!(run.advance(SECOND / 100).read()[0].channel, 100, "{mode} with seed {seed}");
        assert_near(run.advance(SECOND / 5).read()[0].throughput_mbps, before, 5.0);
    }
}

#[test]
fn a_copy_goes_on_as_the_original_does_and_apart_from_it() {
    let learner = "policy = 'LEARN'; channel = 40; width_mhz = 80; ap = [9, 0]; stations = [[9, 1], [9, 9]]";
    let mut run = start("duration_s = 1; traffic = 'poisson'; load_packets_per_s = 9_000", &[TWO_LINKS, learner]);
    run.advance(SECOND / 3).change(0, Change::new().with_channel(44)).unwrap();
    let [mut same, mut other] = [(); 2].map(|()| run.try_clone().unwrap());
    other.change(0, Change::new().with_channel(100)).unwrap();
    let [other, same, run] = [&mut other, &mut same, &mut run].map(|run| (run.advance(SECOND).read(), run.outcome()));
    assert_eq!(format!("{same:?}"), format!("{run:?}"));
    assert_ne!(other.0, run.0);
}

#[test]
fn a_run_with_an_agent_of_the_users_is_refused_a_copy() {
    struct Widest;
    impl Agent for Widest {
        fn choose(&mut self, offer: &Offer) -> Option<Width> {
            Some(offer.widest())
        }
    }
    let mut scenario = scenario("", &[A]);
    scenario.wlans[0].policy = Policy::custom("mine", |_| Widest);
    assert!(PausedRun::new(&scenario, 1).unwrap().try_clone().err().unwrap().to_string().contains("policy mine"));
}

#[test]
fn an_ap_knows_its_own_exchanges_and_the_frames_that_reach_it() {
    let read = |direction: &str, x_m| {
        let settings =
            format!("direction = '{direction}'; traffic = 'poisson'; load_packets_per_s = 1_000; warmup_s = 0.1");
        start(&settings, &[&format!("ap = [0, 0]; stations = [[{x_m}, 0]]")]).advance(SECOND).read().remove(0)
    };
    let [down, up, unheard] = [read("down", 2), read("up", 2), read("up", 2_000)];
    assert_near(down.at_ap.airtime, down.airtime, 1e-9);
    assert_eq!((down.at_ap.attempts, down.at_ap.delay_ms), (down.attempts, down.delay_ms));
    assert_near(up.at_ap.airtime, up.airtime, 1.0);
    assert_eq!((up.at_ap.attempts, up.at_ap.delay_ms), (0, None));
    assert!(unheard.airtime > 0.0 && unheard.failures > 0);
    assert_eq!((unheard.at_ap.airtime, unheard.at_ap.failures), (0.0, 0));
}
