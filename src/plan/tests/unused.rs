//! A setting that can take effect in none of the runs is named, and one that can is not.

use super::plan_with;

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
        ("profile = 'standard'; ap.spatial_streams = 2", "at the other end too"),
        ("profile = 'standard'; vo.packet_bits = 800", "`vo.packet_bits` has no effect: it reaches no node"),
        ("profile = 'standard'; allocation_mhz = 40; features = 'npca'", "npca in `features` has no effect"),
        ("profile = 'standard'; flows = [{ burst_packets = 3 }]", "`burst_packets` in `flows` has no effect"),
        ("wlans = 2; class.a = { of = 'wlans', share = 0.1 }", "the class `a` has no effect"),
        ("wlans = 2; Z.policy = 'PU'", "`Z.policy` has no effect"),
        (
            "profile = 'standard'; features = 'STR'; sweep.multi_link = ['STR', 'EMLSR']",
            "error: `multi_link = EMLSR` would hold nowhere",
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
        "profile = 'standard'; wlans = 1; features = 'npca'; seed = 3",
        "profile = 'standard'; direction = 'up'; station.be_aifsn = 2",
        "profile = 'standard'; generation = 7; A.links = [{}, { band_ghz = 6 }]; sweep.multi_link = ['STR', 'EMLSR']",
        "scenario = 'own.toml'; 'Flat 1.2'.obss_pd_dbm = 'off'; sweep.obss_pd_dbm = [-70]",
    ] {
        assert!(
            !remarks(text).contains("no effect")
                && !remarks(text).contains("error")
                && !remarks(text).contains("replaces"),
            "{text}: {}",
            remarks(text)
        );
    }
}

#[test]
fn the_defaults_of_a_stored_manifest_ask_for_nothing() {
    for text in ["wlans = 2", "profile = 'standard'\nkind = 'residential'\nfloors = 1\nfeatures = 'EMLSR'"] {
        let stored = plan_with(&plan_with(text, &[]).unwrap().manifest.to_toml(""), &[]).unwrap();
        assert!(!stored.manifest.remarks.concat().contains("no effect"), "{:?}", stored.manifest.remarks);
    }
}
