//! A setting that can take effect in none of the runs is named, and one that can is not.

use super::plan_with;
use crate::formats::document::literal;
use crate::scenario::settings::{Profile, Setting, Settings};

fn remarks(text: &str) -> String {
    let text = format!("deployments = 5; {text}").replace(';', "\n");
    plan_with(&text, &[]).map_or_else(|error| error.to_string(), |plan| plan.manifest.remarks.join("\n"))
}

#[test]
fn what_acts_nowhere_is_named_with_what_it_needs() {
    for (text, remark) in [
        ("load_packets_per_s = 100", "`load_packets_per_s` has no effect: it needs a `traffic`"),
        ("traffic = 'constant'; load_packets_per_s = 9; sweep.burst_packets = [1, 50]", "`traffic = \"bursty\"`"),
        ("path_loss_exponent = 3", "`path_loss_exponent` has no effect: it needs `path_loss = \"log-distance\"`"),
        ("engine = 'markov'; wlans = 2; warmup_s = 1", "`warmup_s` has no effect: it needs the simulator"),
        ("kind = 'grid'; ap_separation_m = 5", "`ap_separation_m` has no effect"),
        ("central_stations_max = 5", "needs `kind = \"central\"`"),
        ("allocation_mhz = 20; sweep.policy = ['AM', 'PU']", "`policy` has no effect"),
        ("retry_limit = 7", "`retry_limit` has no effect: it needs `profile = \"standard\"`"),
        (
            "profile = 'standard'; station.be_aifsn = 2",
            "`station.be_aifsn` has no effect: it needs a flow that the node sends",
        ),
        ("profile = 'standard'; ap.antennas = 2; ap.spatial_streams = 2", "at the other end too"),
        ("profile = 'standard'; vo.packet_bits = 800", "`vo.packet_bits` has no effect: it reaches no node"),
        ("profile = 'standard'; allocation_mhz = 40; features = 'npca'", "npca in `features` has no effect"),
        ("profile = 'standard'; flows = [{ burst_packets = 3 }]", "`burst_packets` in `flows` has no effect"),
        ("wlans = 2; class.a = { of = 'wlans', share = 0.1 }", "the class `a` has no effect"),
        ("profile = 'standard'; sweep.ap.generation = [6, 7]", "`ap.generation` has no effect"),
        (
            "profile = 'standard'; antennas = 2; sweep.station.spatial_streams = [1, 2]",
            "`station.spatial_streams` has no effect",
        ),
        ("profile = 'standard'; generation = 7; sweep.features = ['none', 'wifi7']", "wifi7 in `features` has no"),
        (
            "profile = 'standard'; band_ghz = 2.4; sweep.wlan.width_mhz = [40, 80]",
            "`wlan.width_mhz = 80` has no effect",
        ),
        ("profile = 'standard'; duration_s = 1; start_s = 2", "a flow never starts"),
        ("profile = 'standard'; band_ghz = 6; links = [{ band_ghz = 5 }]", "`band_ghz` has no effect: `links` takes"),
        ("kind = 'central'; central_stations_max = 7; central.stations = 2", "`central_stations_max` has no effect"),
        (
            "kind = 'central'; ap.tx_power_dbm = 20; central.tx_power_dbm = 5",
            "`ap.tx_power_dbm` holds over `central.tx_power_dbm` where both apply",
        ),
        ("wlans = 2; STA.cca_dbm = -70", "no WLAN is named STA"),
        ("profile = 'standard'; wlans = 60; BE.mcs = 0", "write `be` for the class"),
        (
            "profile = 'standard'; sweep.features = ['STR', 'EMLSR']; station.multi_link = 'STR'",
            "EMLSR in `features` has no effect",
        ),
        ("profile = 'standard'; features = 'wifi7'; node.generation = 6", "wifi7 in `features` has no effect"),
        ("wlans = 2; Z.policy = 'PU'", "`Z.policy` has no effect"),
        (
            "profile = 'standard'; features = 'STR'; sweep.multi_link = ['STR', 'EMLSR']",
            "error: `multi_link = EMLSR` would never be simulated: `features` takes its place",
        ),
        (
            "profile = 'standard'; [sweep]; features = ['none', 'wifi7']; generation = [6, 7]",
            "`generation = 6` holds nowhere in",
        ),
        ("scenario = 'own.toml'; sweep.obss_pd_dbm = ['off', -70]", "add `\"Flat 1.2.obss_pd_dbm\" = \"off\"`"),
        ("scenario = 'own.toml'; tx_power_dbm = 5", "keep their own `tx_power_dbm`"),
        (
            "scenario = 'own.toml'; call.traffic = 'saturated'",
            "`load_packets_per_s` of a flow of station 2 of WLAN Flat 1.2 in own.toml",
        ),
    ] {
        assert!(remarks(text).contains(remark), "{text}: {}", remarks(text));
    }
}

#[test]
fn what_acts_at_one_point_or_in_one_deployment_is_not() {
    for text in [
        "load_packets_per_s = 100; sweep.traffic = ['saturated', 'poisson']",
        "engine = 'both'; wlans = 2; warmup_s = 1",
        "profile = 'standard'; direction = 'both'; sweep.uplink.mcs = [3, 5]",
        "profile = 'standard'; sweep.direction = ['down', 'both']; downlink.mcs = 3",
        "profile = 'standard'; sweep.be.access_category = ['VO', 'BK']",
        "profile = 'standard'; sweep.generation = [6, 7]; sweep.spatial_streams = [1, 2]",
        "profile = 'standard'; sweep.flows = [[{ mcs = 8 }], [{ aggregation_packets = 8 }]]",
        "profile = 'standard'; band_ghz = 6; channels = '1-29'; allocation_mhz = 40; links = [{ band_ghz = 6 }]",
        "sweep.policy = ['OP', 'AM']; sweep.stations = [1, 2]; A.policy = 'PU'; A.stations = 3",
        "kind = 'central'; ap.tx_power_dbm = 20; central.tx_power_dbm = 5; central.ap.tx_power_dbm = 9",
        "scenario = 'own.toml'; sweep.'Flat 1.2'.cw_min = [8, 64]; [[compare]]; by = '\"Flat 1.2\".cw_min'",
        "profile = 'standard'; wlans = 1; features = 'npca'; seed = 3",
        "profile = 'standard'; direction = 'up'; station.be_aifsn = 2",
        "profile = 'standard'; generation = 7; A.links = [{}, { band_ghz = 6 }]; sweep.multi_link = ['STR', 'EMLSR']",
        "scenario = 'own.toml'; 'Flat 1.2'.obss_pd_dbm = 'off'; sweep.obss_pd_dbm = [-70]",
    ] {
        assert!(
            !remarks(text).contains("no effect")
                && !remarks(text).contains("error")
                && !remarks(text).contains("holds")
                && !remarks(text).contains("replaces"),
            "{text}: {}",
            remarks(text)
        );
    }
}

#[test]
fn a_swept_value_that_another_key_replaces_everywhere_is_refused() {
    for (text, rival) in [
        ("sweep.band_ghz = [5, 6]; links = [{ band_ghz = 5 }]", "links"),
        ("sweep.channels = ['36', '36-64']; links = [{ channel = 100, width_mhz = 20 }]", "links"),
        ("sweep.allocation_mhz = [20, 80]; links = [{ width_mhz = 40 }]", "links"),
        ("sweep.allocation_mhz = [20, 80]; wlan.width_mhz = 40", "wlan.width_mhz"),
        ("sweep.links = [[{ width_mhz = 20 }], [{ width_mhz = 80 }]]; wlan.width_mhz = 40", "wlan.width_mhz"),
        ("sweep.links = [[{ width_mhz = 20 }], [{ width_mhz = 80 }]]; wlan.links = [{}]", "wlan.links"),
        ("sweep.policy = ['OP', 'AM']; A.policy = 'PU'; B.policy = 'PU'", "A.policy` or `B.policy"),
        ("kind = 'central'; sweep.policy = ['OP', 'AM']; central.policy = 'PU'", "central.policy"),
        ("kind = 'central'; sweep.neighbour_policy = ['OP', 'AM']; neighbours.policy = 'PU'", "neighbours.policy"),
        ("sweep.stations = [1, 4]; wlan.stations = 2", "wlan.stations"),
        ("sweep.stations = [1, 3]; class.p = { of = 'stations', count = 3 }", "p.count"),
        ("sweep.station_max_m = [5, 20]; station.distance_m = 3", "station.distance_m"),
        ("sweep.node.height_m = [1, 2]; ap.height_m = 3; station.height_m = 1", "ap.height_m` or `station.height_m"),
        ("sweep.flows = [[{ mcs = 1 }], [{ mcs = 2 }]]; station.flows = [{}]", "station.flows"),
        ("sweep.station.mcs = [1, 2]; flows = [{ mcs = 1 }]", "flows"),
    ] {
        let said = remarks(&format!("profile = 'standard'; wlans = 2; {text}"));
        assert!(said.contains(&format!("would never be simulated: `{rival}` takes its place")), "{text}: {said}");
    }
}

#[test]
fn an_error_of_the_whole_plan_points_at_the_key_that_it_names() {
    for (text, line) in [
        ("class.x = { of = 'wlans' }; class.y = { of = 'wlans' }", "class.x = {"),
        ("start_s = 3; stop_s = 2", "stop_s = 2"),
        ("class.x = { of = 'wlans', count = 1, share = 0.5 }", "class.x = {"),
    ] {
        let said = remarks(&format!("profile = 'standard'; wlans = 2; {text}"));
        assert!(said.contains("-->") && said.contains(line), "{text}: {said}");
    }
}

#[test]
fn the_defaults_of_a_stored_manifest_ask_for_nothing() {
    for text in ["wlans = 2", "profile = 'standard'\nkind = 'residential'\nfloors = 1\nfeatures = 'EMLSR'"] {
        let stored = plan_with(&plan_with(text, &[]).unwrap().manifest.to_toml(""), &[]).unwrap();
        assert!(!stored.manifest.remarks.concat().contains("no effect"), "{:?}", stored.manifest.remarks);
    }
}

#[test]
fn a_setting_at_its_default_or_at_the_number_of_its_profile_is_not_taken_for_replaced() {
    for (name, profile) in
        [("paper", Profile::Paper), ("komondor-2020", Profile::Komondor2020), ("standard", Profile::Standard)]
    {
        for settings in [Settings::default(), Settings::default().filled_by(profile)] {
            for setting in Setting::all().filter(|setting| setting.key() != "profile") {
                let line = format!("{} = {}", setting.key(), literal(&setting.get(&settings)));
                let said = remarks(&format!("wlans = 2; profile = '{name}'; {line}"));
                assert!(said.is_empty() || said.contains("it needs") || said.contains("capped"), "{line}: {said}");
            }
        }
    }
    assert_eq!(remarks("traffic = 'poisson'; load_packets_per_s = 9; sweep.queue_packets = [150, 1_000]"), "");
}
