//! The standard's rules, from files to tables.

use std::fs;

use polars::prelude::{ParquetReader, SerReader};

use crate::support::{Lab, Row, assert_opened_whole, source};

const OFFICE: &str = r#"
profile = "standard"
duration_s = 0.5

[[wlan]]
channel = 44
width_mhz = 80
ap = [0, 0]
stations = [[2, 0], [0, 3]]
flows = [
    { station = 1 },
    { station = 2, direction = "up", access_category = "VO", traffic = "poisson", load_packets_per_s = 200 },
]
"#;

const STUDY: &str = r#"
profile = "standard"
deployments = 2
duration_s = 0.1
wlans = 4
side_m = 30
allocation_mhz = 80
direction = "both"
sweep.features = ["none", "puncturing", { npca = 0.5 }, "STR", "EMLSR-halves"]
"#;

/// One WLAN with these lines, after those for the whole scenario.
fn lone(scenario: &str, wlan: &str) -> Lab {
    let text =
        format!("profile = 'standard';duration_s = 0.2;{scenario};[[wlan]];ap = [0, 0];stations = [[4, 0]];{wlan}");
    Lab::with("a.toml", &text.replace(';', "\n"))
}

#[test]
fn flows_have_rows_of_their_own_that_add_up() {
    let lab = Lab::with("office.toml", OFFICE);
    let (wlan, flows) =
        (lab.rows(&["simulate", "office.toml"]).remove(0), lab.rows(&["simulate", "office.toml", "--flows"]));
    let kind = |flow: &Row| ["station", "direction", "access_category"].map(|column| flow.text(column)).join(" ");
    assert_eq!(flows.iter().map(kind).collect::<Vec<_>>(), ["1 down BE", "2 up VO"]);
    for (flow, column) in flows.iter().zip(["downlink_mbps", "uplink_mbps"]) {
        assert!(flow.number("throughput_mbps") > 1.0 && flow.text("throughput_mbps") == wlan.text(column));
    }
    assert!(flows[1].number("median_delay_ms") < flows[1].number("p99_delay_ms"));
    assert_eq!([wlan.text("channel"), wlan.text("width_mhz")], ["44", "80"]);
}

#[test]
fn maps_and_timelines_have_real_channels() {
    let lab = Lab::with("office.toml", OFFICE);
    lab.ok(&["simulate", "office.toml", "--draw", ".", "--trace"]);
    assert!(lab.read("office-map.svg").contains("36-48 (44)") && lab.read("office-timeline.svg").contains("48 · A"));
    assert!(lab.table("office-trace.csv").iter().any(|frame| frame.text("frame") == "CF-End"));
}

#[test]
fn what_is_illegal_is_refused_with_what_is_legal() {
    for (scenario, wlan, said) in [
        ("", "channel = 37", "36 to 64"),
        ("", "band_ghz = 2.4;channel = 6;width_mhz = 80", "20, 40;"),
        ("", "channel = 132;width_mhz = 160", "20, 40, 80;"),
        ("", "channel = 36;width_mhz = 320;generation = 7", "6 GHz"),
        ("", "band_ghz = 6;channel = 5;width_mhz = 320", "Wi-Fi 7 has it"),
        ("country = 'EU'", "band_ghz = 6;channel = 101", "1 to 93"),
        ("country = 'US'", "band_ghz = 2.4;channel = 13", "1 to 11"),
        ("", "mcs = 12", "Wi-Fi 7 has it"),
        ("", "channel = 36;width_mhz = 80;puncturing = 'dynamic'", "Wi-Fi 7 has it"),
        ("", "channel = 36;width_mhz = 40;generation = 7;puncturing = 'dynamic'", "80 MHz"),
        ("", "channel = 36;width_mhz = 80;generation = 7;puncturing = [40, 48]", "[40], [44], [48]"),
        ("", "channel = 36;width_mhz = 80;generation = 7;npca_channel = 'auto'", "Wi-Fi 8 has it"),
        ("", "channel = 36;width_mhz = 80;generation = 8;npca_channel = 40", "[44, 48]"),
        ("", "links = [{ channel = 36 }, { channel = 100 }]", "Wi-Fi 7 has it"),
    ] {
        let printed = lone(scenario, wlan).exits(2, &["simulate", "a.toml"], "a.toml");
        let words = printed.err.lines().filter(|line| line.starts_with("error") || line.contains("help"));
        assert!(words.collect::<String>().contains(said), "{}", printed.err);
    }
}

/// An indoor AP in the US may have 5 dBm in each MHz, and its station 6 dB less.
#[test]
fn a_country_limits_the_power_density_in_6_ghz() {
    for (mhz, dbm) in [(20, 18.0), (80, 24.0)] {
        let lab = lone("country = 'US';tx_power_dbm = 30", &format!("band_ghz = 6;channel = 5;width_mhz = {mhz}"));
        lab.ok(&["simulate", "a.toml", "--draw", ".", "--trace"]);
        let frames = lab.table("a-trace.csv");
        assert_eq!([0, 1].map(|index| frames[index].number("power_dbm").round()), [dbm, dbm - 6.0]);
    }
}

#[test]
fn only_a_wall_that_is_crossed_takes_from_a_link() {
    let behind = |x_m| {
        let lab = lone("", &format!("[[wall]];from = [{x_m}, -1];to = [{x_m}, 1];loss_db = 20"));
        lab.rows(&["simulate", "a.toml"])[0].number("throughput_mbps")
    };
    assert!(behind(2) < 0.8 * behind(5));
    assert_eq!(behind(5), lone("", "").rows(&["simulate", "a.toml"])[0].number("throughput_mbps"));
}

#[test]
fn a_study_resumes_has_flows_and_exports_runs_that_repeat() {
    let lab = Lab::with("study.toml", STUDY);
    lab.ok(&["run", "study.toml", "--shard", "1/2"]);
    lab.exits(0, &["run", "study.toml"], "did 5 runs");
    let flows = ParquetReader::new(fs::File::open(lab.path("results/study/flows.parquet")).unwrap()).finish().unwrap();
    assert_eq!(flows.height(), 10 * 4 * 2);
    for run in lab.table("results/study/runs.csv") {
        let (number, total) = (run.text("run"), run.number("total_throughput_mbps"));
        assert!(
            (4.0 * (run.number("downlink_throughput_mbps") + run.number("uplink_throughput_mbps")) - total).abs()
                < 1e-6
        );
        if run.text("features") != "none" {
            assert_eq!(run.number("other_link_share") > 0.0, ["STR", "EMLSR-halves"].contains(&run.text("features")));
        }
        lab.ok(&["export", "results/study", "--run", number]);
        let again = lab.rows(&["simulate", &format!("results/study/exports/run-{number}.toml")]);
        assert!((again.iter().map(|wlan| wlan.number("throughput_mbps")).sum::<f64>() - total).abs() < 1e-6);
    }
}

#[test]
fn the_starter_and_the_buildings_run() {
    let lab = Lab::new();
    lab.ok(&["init", "--profile", "standard"]);
    lab.ok(&["run", "study.toml", "--set", "duration_s=0.02", "--set", "warmup_s=0", "--set", "deployments=2"]);
    for (name, lines, wlans) in [
        ("flats", "kind = 'residential'\nfloors = 2\nrooms_per_row = 3\nband_ghz = 2.4", 12),
        ("offices", "kind = 'enterprise'\nchannels = '36-48,100-112'", 32),
        ("spread", "kind = 'grid'\nwlans = 4\nstations = 20\nstation_placement = 'map'", 4),
    ] {
        lab.write(
            &format!("{name}.toml"),
            format!("profile = 'standard'\ndeployments = 1\nduration_s = 0.05\n{lines}"),
        );
        lab.ok(&["run", &format!("{name}.toml")]);
        lab.ok(&[
            "export",
            &format!("results/{name}"),
            "--run",
            lab.table(&format!("results/{name}/runs.csv"))[0].text("run"),
        ]);
        let export =
            lab.list(&format!("results/{name}/exports")).into_iter().find(|file| file.ends_with(".toml")).unwrap();
        assert_eq!(lab.read(&format!("results/{name}/exports/{export}")).matches("[[wlan]]").count(), wlans);
    }
}

#[test]
fn runs_of_the_older_standard_open_whole_are_marked_and_are_never_pooled() {
    let (lab, fixture) = (Lab::new(), |name: &str| source(&format!("tests/fixtures/format-2/{name}")));
    lab.write("results/second/manifest.toml", fs::read(fixture("manifest.toml")).unwrap());
    lab.write("results/second/store/second.runs", fs::read(fixture("second.runs")).unwrap());
    lab.write("results/second/.bondlab-written", fs::read(fixture("written.txt")).unwrap());
    lab.exits(0, &["report", "results/second"], "of an older model, version 1");
    let (stored, opened) = (lab.table(&fixture("runs.csv")), lab.table("results/second/runs.csv"));
    assert_opened_whole(&stored, &opened);
    let (page, old) = (lab.read("results/second/report.html"), lab.list("results/second/history").remove(0));
    assert!(page.contains("of an older model") && page.contains("by bondlab 0.1.0"));
    assert!(page.contains("leaves out 3 runs") && !page.contains("has no effect"));

    let own = lab.read("results/second/manifest.toml");
    lab.write("second.toml", own.lines().filter(|line| !line.contains("_version")).collect::<Vec<_>>().join("\n"));
    lab.exits(0, &["report", "second.toml"], "of an older model");

    let again = lab.exits(0, &["run", "results/second"], &format!("did {} runs", stored.len()));
    let manifest = lab.read("results/second/manifest.toml");
    assert!(!again.err.contains("leaves out"), "{}", again.err);
    assert!(!again.err.contains("of an older model") && manifest.contains("model_version = 4"));
    assert!(manifest.contains(concat!("program_version = \"", env!("CARGO_PKG_VERSION"))));
    lab.exits(0, &["report", &format!("results/second/history/{old}")], "of an older model");
    assert!(lab.table("results/second/runs.csv").iter().zip(&opened).all(|(now, before)| now.0 == before.0));
}

/// Release 0.1 stored these runs. Each list has one thing that is now read otherwise, or refused.
#[test]
fn runs_of_lists_that_were_misread_open_whole_and_are_marked() {
    for (name, is_refused_now) in [("misread", false), ("refused", true)] {
        let (lab, fixture) = (Lab::new(), |file: &str| source(&format!("tests/fixtures/format-2/{name}/{file}")));
        let (folder, manifest) = (format!("results/{name}"), fs::read_to_string(fixture("manifest.toml")).unwrap());
        lab.write(&format!("{folder}/manifest.toml"), &manifest);
        lab.write(&format!("{folder}/store/old.runs"), fs::read(fixture("old.runs")).unwrap());
        for path in manifest.split('"').filter(|text| text.starts_with("inputs/")) {
            let list = fs::read(fixture(path.rsplit('/').next().unwrap())).unwrap();
            lab.write(&format!("{folder}/{path}"), &list);
            lab.write(path, list);
        }
        // The fixture has no record of who wrote its manifest.
        lab.exits(0, &["report", &folder, "--force"], "as an earlier release read them");
        let (stored, opened) = (lab.table(&fixture("runs.csv")), lab.table(&format!("{folder}/runs.csv")));
        assert_opened_whole(&stored, &opened);
        lab.exits(0, &["export", &folder, "--run", "0"], "as an earlier release read them");
        if is_refused_now {
            lab.exits(2, &["run", &folder], "megabytes or megabits");
            continue;
        }
        let own = Vec::from_iter(manifest.lines().filter(|line| !line.contains("_version"))).join("\n");
        lab.write("own.toml", own);
        lab.exits(0, &["report", "own.toml"], "as an earlier release read them");
        assert!(!lab.exits(0, &["run", &folder], &format!("did {} runs", stored.len())).err.contains("release read"));
        assert!(!lab.ok(&["report", &folder]).err.contains("release read"));
    }
}

#[test]
fn a_study_of_both_sets_of_rules_reuses_only_the_runs_whose_model_is_unchanged() {
    let lab =
        Lab::with("s.toml", "wlans = 2\ndeployments = 3\nduration_s = 0.05\nsweep.profile = ['paper', 'standard']");
    lab.exits(0, &["run", "s.toml"], "did 6 runs");
    let manifest = lab.read("results/s/manifest.toml");
    assert!(manifest.contains("model_version = { paper = 1, standard = 4 }"));
    lab.ok(&["report", "results/s"]);
    lab.write("results/s/history/old.toml", manifest.replace("{ paper = 1, standard = 4 }", "1"));
    lab.exits(1, &["report", "results/s/history/old.toml"], "3 of 6 runs are not stored");
}

#[test]
fn a_building_records_its_own_path_loss_and_refuses_what_it_would_not_use() {
    let lab = Lab::with(
        "s.toml",
        "profile = 'standard'\nduration_s = 0.02\ndeployments = 1\nkind = 'residential'\nfloors = 1\nrooms_per_row = 2",
    );
    lab.ok(&["run", "s.toml"]);
    let manifest = lab.read("results/s/manifest.toml");
    assert!(manifest.contains("path_loss = \"tgax-residential\"") && manifest.contains("floor_height_m = 3"));
    assert!(!lab.read("results/s/report.html").contains("room-corridor"));
    lab.exits(0, &["run", "results/s"], "did 0 runs");
    lab.exits(2, &["run", "s.toml", "--set", "path_loss=['room-corridor', 'tmb']"], "a building cannot have");
    lab.exits(2, &["run", "s.toml", "--set", "floor_height_m=4"], "3 m high");

    // Release 0.1 wrote the defaults.
    lab.write(
        "results/s/history/old.toml",
        manifest.replace("# path_loss = \"tgax-residential", "path_loss = \"room-corridor"),
    );
    lab.exits(0, &["run", "results/s/history/old.toml"], "did 0 runs");
}

#[test]
fn a_delay_has_the_drops_of_its_own_flows_beside_it() {
    let study = "profile = 'standard'\nwlans = 2\ndeployments = 3\nduration_s = 0.3\ntraffic = 'poisson'\nload_packets_per_s = 9_000\n\
                 policy = 'OP'\nmcs = 4\nsweep.lifetime_ms = [5, 500]\n[[compare]]\nby = 'lifetime_ms'\nmetric = 'be_p99_delay_ms'\n\
                 [[figure]]\nname = 'tail'\nkind = 'box'\nmetric = 'be_p99_delay_ms'";
    let lab = Lab::with("s.toml", study);
    let printed = lab.exits(0, &["run", "s.toml"], "delays are of delivered packets only");
    assert!(printed.out.contains("drop_ratio") && lab.read("plots/s/tail.svg").contains("were dropped"));
    assert!(lab.table("results/s/pairs.csv")[0].number("drop_ratio_a") > 0.3);
    assert!(lab.table("results/s/summary.csv")[0].number("be_drop_ratio_mean") > 0.3);
}

#[test]
fn keys_that_are_also_columns_can_be_swept() {
    let axes = "direction = ['down', 'up']\naccess_category = ['BE', 'VI']\ngeneration = [6, 7]\nband_ghz = [5, 6]";
    let lab = Lab::with(
        "s.toml",
        &format!("profile = 'standard'\nwlans = 2\ndeployments = 1\nduration_s = 0.01\n[[lockstep]]\n{axes}"),
    );
    lab.ok(&["run", "s.toml"]);
    assert_eq!(lab.table("results/s/runs.csv")[1].text("direction"), "up");
    let flows = std::fs::read(lab.path("results/s/flows.parquet")).unwrap();
    assert!(String::from_utf8_lossy(&flows).contains("sweep_direction"));
}
