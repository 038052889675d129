//! Coordination: a drawn timeline for each sequence, and what groups and service periods must do.

use proptest::prelude::*;

use super::random::coordinated_scenario;
use super::timeline::Timeline;
use super::{run, scenario, throughputs, try_read};
use crate::sim::trace::Kind;
use crate::testing::seeded;
use crate::{Coordinator, Lending, Simulation, simulate};

const CO_SR: &str = "generation = 8; group = 'g'; coordination = 'Co-SR'";
const CO_TDMA: &str = "generation = 8; group = 'g'; coordination = 'Co-TDMA'";
const NEAR: [&str; 2] = ["ap = [0, 0]; stations = [[-1, 0]]", "ap = [20, 0]; stations = [[21, 0]]"];
const PERIODS: &str = "rtwt = { period_us = 2_048, duration_us = 512, offset_us = 1_024 }";

#[test]
fn a_pair_is_invited_sends_at_once_and_is_answered_in_turn() {
    Timeline::of(&format!("{CO_SR}; aggregation_packets = 8"), &NEAR, &[0, 5], 1_800).is("
        µs   43     119 135 199 215     291 307 1514.2 1530.2 1562.2 1578.2 1614.2 1630.2 1662.2 1705.2 1781.2
        A    invite=|           trigger=|   D8==|                                                invite=|
        A1                                             BA=====|
        B               yes=|               D8==|                    BAR====|
        B1                                                                         BA=====|
    ");
}

#[test]
fn a_txop_is_polled_for_lent_and_returned() {
    Timeline::of(&format!("{CO_TDMA}; be_txop_us = 1_600"), &NEAR, &[0, 9], 1_650).is("
        µs   43   119 135 199 215 565.4 581.4 613.4 629.4 830.2 846.2 874.2 890.2 966.2 982.2 1026.2 1042.2 1392.6 1408.6 1440.6 1456.6 1524.6
        A    poll=|           D2==|                 D1====|                 TXS===|
        A1                              BA====|                 ACK===|
        B             yes=|                                                             CTS===|      D2=====|                    return=|
        B1                                                                                                         BA=====|
    ");
}

#[test]
fn a_partner_ends_its_exchange_before_a_period_and_is_silent_within_it() {
    let served = format!("{}; {PERIODS}; rtwt_served = true; aggregation_packets = 1", NEAR[0]);
    Timeline::of("generation = 8; group = 'g'; aggregation_packets = 64", &[&served, NEAR[1]], &[20, 0], 1_700).is("
        µs   43 964.6 980.6 1012.6 1226.6 1427.4 1443.4 1471.4
        A                          D1=====|
        A1                                       ACK====|
        B    D6=|
        B1            BA====|
    ");
}

#[test]
fn a_member_out_of_reach_or_on_another_primary_costs_nothing() {
    for other in ["ap = [300, 0]; stations = [[301, 0]]", "channel = 64; ap = [20, 0]; stations = [[21, 0]]"] {
        let with = |settings: &str| throughputs(&format!("duration_s = 1; {settings}"), &[NEAR[0], other]);
        assert_eq!([with(CO_SR), with(CO_TDMA)], [with("generation = 8"), with("generation = 8")]);
    }
}

#[test]
fn a_coordinator_that_lends_nothing_keeps_its_txops() {
    struct Miser;
    impl Coordinator for Miser {
        fn lend(&mut self, _: &mut Lending) {}
    }
    let scenario = scenario(&format!("{CO_TDMA}; duration_s = 1"), &NEAR);
    let simulation = Simulation::new(&scenario, 1);
    let outcome = simulation.with_coordinator(&|info| (info.wlan == 0).then(|| Box::new(Miser) as _)).run().unwrap();
    assert!(outcome.wlans[0].usage.borrowed_exchanges > 20);
    assert_eq!(outcome.wlans[1].usage.borrowed_exchanges, 0);
}

#[test]
fn co_sr_gains_with_bonding_puncturing_npca_multi_link_and_ofdma() {
    for feature in [
        "channel = 36; width_mhz = 80",
        "channel = 36; width_mhz = 80; puncturing = [44]",
        "channel = 36; width_mhz = 160; npca_channel = 'auto'",
        "links = [{ channel = 36 }, { channel = 149 }]; multi_link = 'STR'",
        "ofdma = 'both'",
    ] {
        let wlans = NEAR.map(|own| format!("{}; {feature}", own.replace("20, 0", "12, 0").replace("21, 0", "13, 0")));
        let total = |settings: &str| {
            let settings = format!("duration_s = 2; mcs = 5; aggregation_packets = 256; {settings}");
            throughputs(&settings, &[&wlans[0], &wlans[1]]).iter().sum::<f64>()
        };
        let gain = total(CO_SR) / total("generation = 8");
        assert!((1.4..2.0).contains(&gain), "{gain} with {feature}");
    }
}

#[test]
fn a_partner_that_can_move_to_its_npca_channel_is_left_to_do_so() {
    let wide = format!("{}; channel = 36; width_mhz = 160; npca_channel = 'auto'", NEAR[0]);
    let total = |settings: &str| {
        throughputs(&format!("duration_s = 3; {settings}"), &[&wide, "ap = [9, 0]; stations = [[10, 0]]"])
            .iter()
            .sum::<f64>()
    };
    assert!(total(CO_SR) > 0.9 * total("generation = 8"));
}

/// Without block ack the first to begin has taken its only packet by the time that the second looks.
#[test]
fn invites_of_one_instant_both_fail() {
    let outcome =
        simulate(&scenario(&format!("{CO_SR}; duration_s = 1; aggregation_packets = 1; mcs = 3"), &NEAR), 1).unwrap();
    let [first, second] = [0, 1].map(|wlan| outcome.wlans[wlan].usage.unanswered_invitations);
    assert!(first > 20 && first.abs_diff(second) < first / 3, "{first} and {second}");
}

#[test]
fn what_cannot_act_or_starves_a_partner_is_warned_of() {
    let greedy = format!("{PERIODS}; rtwt_served = true");
    for (settings, wlan, said) in [
        (CO_SR, "ap = [0, 0]; stations = [{ at = [1, 0], generation = 6 }]", "no partner"),
        (CO_SR, &format!("{}; channel = 64", NEAR[0]), "no partner"),
        (CO_TDMA, &format!("{}; be_txop_us = 900", NEAR[0]), "nothing to lend"),
        (CO_TDMA, &format!("{}; vi_txop_us = 100", NEAR[0]), "nothing to lend"),
        (CO_SR, &format!("{}; {greedy}", NEAR[0]), "may get nothing"),
        (CO_SR, &format!("{}; {PERIODS}", NEAR[0]), "serve no flow"),
    ] {
        let doubts = scenario(settings, &[wlan, NEAR[1]]).doubts();
        assert!(doubts.iter().any(|doubt| doubt.contains(said)), "{said} in {doubts:?}");
    }
}

#[test]
fn an_outsider_is_lent_nothing() {
    let outsider = "group = 'none'; coordination = 'off'; ap = [10, 3]; stations = [[10, 4]]";
    let outcome = simulate(&scenario(&format!("{CO_TDMA}; duration_s = 1"), &[NEAR[0], NEAR[1], outsider]), 1).unwrap();
    let borrowed = Vec::from_iter(outcome.wlans.iter().map(|wlan| wlan.usage.borrowed_exchanges > 0));
    assert_eq!(borrowed, [true, true, false]);
}

#[test]
fn what_cannot_be_combined_is_refused_by_name() {
    let single_radio = "links = [{ channel = 36 }, { channel = 149 }]; multi_link = 'EMLSR'";
    for (settings, wlan, named) in [
        (CO_TDMA, single_radio, "EMLSR"),
        (CO_SR, "ofdma = 'down'; ofdma_scheduler = 'round-robin'", "round robin"),
        (CO_SR, "generation = 7", "lacks"),
        ("generation = 6", PERIODS, "lacks"),
        ("profile = 'ns3'; generation = 7", PERIODS, "ns3"),
        ("generation = 7", "rtwt = { period_us = 1_024, duration_us = 2_048 }", "period"),
    ] {
        let error = try_read(settings, &[&format!("{}; {wlan}", NEAR[0])]).unwrap_err().to_string();
        assert!(error.contains(named), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_frame_of_a_wlan_crosses_the_start_of_its_own_period(scenario in coordinated_scenario()) {
        for frame in run(&scenario).trace.iter().filter(|frame| frame.kind != Kind::Npca) {
            let mut periods = scenario.periods_of(frame.wlan).into_iter().flat_map(|own| own.between(frame.starts_at, frame.ends_at));
            prop_assert!(periods.all(|[start, _]| start == frame.starts_at), "{frame:?}\n{}", scenario.to_toml());
        }
    }

    #[test]
    fn aps_talk_only_within_their_group(scenario in coordinated_scenario()) {
        for frame in run(&scenario).trace {
            let Some((other, _)) = frame.partner else { continue };
            let [own, theirs] = [frame.wlan, other].map(|wlan| scenario.group_of(&scenario.wlans[wlan]));
            prop_assert!(frame.is_from_ap && other != frame.wlan && own.is_some() && own == theirs, "{frame:?}");
        }
    }
}
