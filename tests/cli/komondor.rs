//! Komondor's files as they are found in the wild.

use crate::support::{Lab, case};

fn file(name: &str) -> String {
    case(&format!("komondor/{name}"))
}

/// The scenario file that `convert` makes of a nodes file.
fn converted(lab: &Lab, nodes: &str, options: &[&str]) -> String {
    lab.ok(&[&["convert", nodes, "out.toml", "--force"], options].concat());
    lab.read("out.toml")
}

#[test]
fn every_config_models_is_read_and_written_for_its_generation() {
    let (lab, pair) = (Lab::new(), file("2026-pair.csv"));
    let seven = lab.read(&file("seven-keys.config_models"));
    let expected = converted(&lab, &pair, &["--system", &file("seven-keys.config_models")]);
    assert!(expected.contains("leakage = false"));
    for text in [format!("Models of my study\n{seven}"), seven.replace("adjacent_channel", "cochannel")] {
        lab.write("models", text);
        assert_eq!(converted(&lab, &pair, &["--system", "models"]), expected);
    }
    for (year, lines) in [("2024", 6), ("2026", 5), ("2020", 7)] {
        lab.ok(&["convert", "out.toml", "k.csv", "--generation", year, "--force"]);
        assert_eq!(lab.read("k.config_models").lines().count(), lines);
    }
    assert_eq!(lab.read("k.config_models"), seven);
    lab.exits(0, &["simulate", &pair, "--time", "0.1"], "room-corridor");
}

#[test]
fn traffic_codes_take_their_load_from_where_komondor_does() {
    let lab = Lab::new();
    let system = lab.read(&file("16-values.system.csv"));
    lab.write("nodes.csv", lab.read(&file("utf-7.csv")).replace("10000", "750"));
    for (code, traffic, load) in [(";0;0;1;1", "poisson", 1_000), (";2;0;1;1", "constant", 750)] {
        lab.write("system.csv", system.replace(";99;0;1;1", code));
        let text = converted(&lab, "nodes.csv", &["--system", "system.csv"]);
        assert!(text.contains(&format!("traffic = \"{traffic}\"\nload_packets_per_s = {load}\n")), "{text}");
    }
}

#[test]
fn a_header_that_fits_two_generations_is_named_and_can_be_settled() {
    let (lab, six) = (Lab::new(), file("2024-policy-6.csv"));
    assert!(!converted(&lab, &file("2024-colour.csv"), &[]).contains("rts_cts"));
    lab.exits(2, &["simulate", &six], "fits Komondor 2024 and 2026");
    lab.exits(2, &["simulate", &six, "--komondor-generation", "2026"], "preamble puncturing");
    assert!(converted(&lab, &six, &["--komondor-generation", "2024"]).contains("\"PU\""));
    lab.write("m.toml", format!("duration_s = 0.1\nfiles = ['{six}']"));
    lab.ok(&["run", "m.toml", "--komondor-generation", "2024"]);
    lab.ok(&["report", "results/m"]);
}

#[test]
fn a_margin_between_frames_is_not_taken_for_a_least_sinr() {
    let rows = Lab::new().rows(&["simulate", &file("capture-model-1.csv"), "--ignore-unsupported"]);
    assert!((rows[0].number("throughput_mbps") - 109.4).abs() < 0.5);
}

#[test]
fn nothing_is_read_silently_as_something_else() {
    let lab = Lab::new();
    for (name, code, said) in [
        ("added-mcs-column.csv", 2, "`mcs` is no column"),
        ("added-width-column.csv", 2, "`basicchannelbandwidth` is no column"),
        ("destination.csv", 2, "destination_id"),
        ("narrow-station.csv", 0, "narrower channel"),
    ] {
        lab.exits(code, &["simulate", &file(name), "--time", "0.1"], said);
    }
    assert!(!converted(&lab, &file("added-mcs-column.csv"), &["--ignore-unsupported"]).contains("rts_cts"));
}

#[test]
fn a_header_that_lacks_a_name_does_not_shift_the_values() {
    let (lab, short) = (Lab::new(), file("spatial-reuse-header.csv"));
    let whole = lab.read(&short).replace(";(GHz)", " (GHz)").replace("cw_adaptation", "backoff_type;cw_adaptation");
    lab.write("whole.csv", &whole);
    let standard = ["--profile", "standard"];
    let expected = converted(&lab, "whole.csv", &standard);
    assert!(expected.contains("obss_pd_dbm = -70"), "{expected}");
    assert_eq!(converted(&lab, &short, &standard), expected);
    lab.exits(2, &["simulate", &short], "spatial reuse");

    lab.write("no-rts.csv", whole.replace("rts_cts_enabled;", ""));
    lab.exits(2, &["simulate", "no-rts.csv"], "the 31 values of 2026");
    assert_eq!(converted(&lab, "no-rts.csv", &[&standard[..], &["--komondor-generation", "2026"]].concat()), expected);
}
