//! What Komondor's columns mean.

use super::*;
use crate::formats::komondor::{Generation, write};
use crate::scenario::Policy;
use crate::scenario::settings::Profile;

#[test]
fn every_generation_gives_the_same_scenario_with_every_kind_of_system_file() {
    for system in [SYSTEM_2018, SYSTEM_2019] {
        assert_eq!(read(NODES_2018, system).unwrap(), expected());
    }
    for nodes in [NODES_2020, NODES_2026] {
        assert_eq!(read(nodes, MODELS).unwrap(), expected());
        assert_eq!(read(nodes, SYSTEM_2019).unwrap(), expected());
    }
}

#[test]
fn without_a_system_file_the_defaults_apply_and_a_note_says_so() {
    let mut reader = Reader::default();
    let scenario = reader.read(Path::new("nodes.csv"), NODES_2018.as_bytes()).unwrap();
    assert_eq!(scenario.settings.wlan.packet_bits, 12_000);
    assert!(reader.remarks.lines[0].contains("defaults apply"));
}

#[test]
fn policy_codes_five_and_six_are_never_taken_for_each_other() {
    assert_refused(read(edit(NODES_2026, 2, 8, "6"), MODELS), &["preamble puncturing", "row 2, column 8"]);
    assert_refused(read(edit(NODES_2020, 2, 8, "5"), MODELS), &["width and MCS together"]);
    assert_refused(read(edit(NODES_2018, 2, 21, "5"), MODELS), &["width and MCS together"]);
    assert_refused(read(NODES_2020.replace("cont_wind;", "window;"), MODELS), &["which generation"]);
}

#[test]
fn a_feature_that_is_not_modelled_is_refused_by_name_unless_the_user_goes_on_without_it() {
    for (column, value, feature) in [
        (22, "1", "EDCA"),
        (18, "1", "capture rules"),
        (32, "1", "beamforming"),
        (37, "1", "dynamic subband"),
        (7, "2.4", "carrier frequencies"),
        (45, "1", "extra column"),
    ] {
        let nodes = edit(NODES_2026, 4, column, value);
        let place = format!("row 4, column {column}");
        assert_refused(read(&nodes, MODELS), &[feature, &place, "nodes.csv:4:", "--ignore-unsupported"]);
        let mut reader = Reader::new(true);
        assert_eq!(read_with(&mut reader, &nodes, MODELS).unwrap(), expected());
        assert!(reader.remarks.lines.iter().any(|line| line.starts_with("warning") && line.contains(feature)));
    }
    assert_refused(read(NODES_2018, edit(SYSTEM_2018, 2, 16, "1")), &["continuous backoff", "system.csv:2:"]);
}

#[test]
fn a_colour_is_refused_only_with_a_level_that_changes_something() {
    let coloured = [(28, "3"), (29, "-1"), (30, "-82")]
        .iter()
        .fold(NODES_2026.to_owned(), |nodes, (column, value)| edit(&nodes, 4, *column, value));
    assert_eq!(read(&coloured, MODELS).unwrap(), expected());
    assert_refused(read(edit(&coloured, 4, 30, "-62"), MODELS), &["spatial reuse", "row 4, column 28"]);
}

#[test]
fn gains_rts_cts_and_a_lowest_backoff_are_honoured() {
    let gain = read(edit(NODES_2018, 3, 20, "4"), SYSTEM_2018).unwrap();
    assert!(gain.to_toml().contains("tx_power_dbm = 12, rx_gain_db = 4 }"));
    let own = read(edit(&edit(NODES_2026, 2, 27, "0"), 2, 24, "4"), MODELS).unwrap().settings.wlan;
    assert_eq!((own.rts_cts, own.backoff_offset_slots, own.cw_min), (false, 4, 28));
}

#[test]
fn an_unaligned_range_is_its_aligned_part_except_for_scb() {
    assert_eq!(read(edit(NODES_2020, 2, 10, "3"), MODELS).unwrap(), expected());
    assert_refused(read(edit(NODES_2020, 4, 11, "2"), MODELS), &["unaligned"]);
}

#[test]
fn a_wrong_cell_is_named_with_its_row_and_column() {
    for (row, column, value, cause) in [
        (2, 9, "1", "outside its allocation"),
        (2, 4, "NaN", "not a finite number"),
        (2, 5, "", "is empty"),
        (3, 2, "2", "`node_type`"),
        (3, 3, "Attic", "has no AP"),
        (4, 3, "Café", "second AP"),
        (2, 20, "1.5", "from 0 to 1"),
        (2, 16, "12,000", "ambiguous"),
        (2, 16, "12.000", "ambiguous"),
        (2, 5, "1,234", "ambiguous"),
    ] {
        assert_refused(
            read(edit(NODES_2020, row, column, value), MODELS),
            &[cause, &format!("row {row}, column {column}")],
        );
    }
}

#[test]
fn a_file_of_the_wrong_shape_is_refused_with_the_cause() {
    assert_refused(read(NODES_2020.replace("x;y;z", "x;z;y"), MODELS), &["Komondor reads it from column"]);
    assert_refused(read(NODES_2020.split_once('\n').unwrap().1, MODELS), &["header"]);
    assert_refused(read(NODES_2020.replace(";32;3", ""), MODELS), &["stops after 22"]);
    assert_refused(read(SYSTEM_2018, MODELS), &["--system"]);
    assert_refused(read(NODES_2020, "pathloss_model=4"), &["did you mean `path_loss_model`"]);
    assert_refused(read(NODES_2018, edit(SYSTEM_2018, 2, 1, "4")), &["outside the band"]);
    assert_refused(read(b"PK\x03\x04\x14\x00\x06\x00\x08", MODELS), &["workbook"]);
}

#[test]
fn an_export_names_what_it_cannot_carry() {
    let mut scenario = expected();
    scenario.set("shadowing_db", 4).unwrap().set("tx_gain_db", 2).unwrap();
    scenario.wlans[1].policy = Policy::Learn;
    let lost = |generation| write(&scenario, generation).unwrap().lost;
    assert_eq!(lost(Generation::Y2018), ["`shadowing_db`", "policy LEARN"]);
    assert_eq!(lost(Generation::Y2026), ["`shadowing_db`", "`tx_gain_db`", "policy LEARN"]);
}

#[test]
fn an_export_uses_the_policy_codes_of_its_generation() {
    let codes = |generation, column| {
        let nodes = write(&expected(), generation).unwrap().nodes;
        [1, 3].map(|row| nodes.lines().nth(row).unwrap().split(';').nth(column).unwrap().to_owned())
    };
    assert_eq!([codes(Generation::Y2018, 20), codes(Generation::Y2026, 7)], [["6", "2"], ["5", "1"]]);
}

#[test]
fn an_export_replaces_names_that_a_spreadsheet_would_run() {
    let mut scenario = expected();
    scenario.wlans[0].name = "=1+1;x".to_owned();
    let export = write(&scenario, Generation::Y2026).unwrap();
    assert!(export.renamed && export.nodes.contains("\nAP_A;0;A;") && !export.nodes.contains('='));
}

fn read_under(profile: Profile, nodes: &str) -> Result<Scenario> {
    read_with(&mut Reader { profile: Some(profile), ..Reader::default() }, nodes, MODELS)
}

#[test]
fn a_later_file_earns_a_note_unless_a_profile_is_named() {
    let has_note = |nodes, system, profile| {
        let mut reader = Reader { profile, ..Reader::default() };
        read_with(&mut reader, nodes, system).unwrap();
        reader.remarks.lines.iter().any(|line| line.contains("--profile komondor-2020"))
    };
    assert!(has_note(NODES_2020, MODELS, None) && has_note(NODES_2026, MODELS, None));
    assert!(!has_note(NODES_2020, MODELS, Some(Profile::Paper)) && !has_note(NODES_2018, SYSTEM_2018, None));
}

/// Each edit is of a row and a column.
#[test]
fn later_features_become_the_standards() {
    let colours = [(2, 28, "5"), (2, 29, "-1"), (2, 30, "-70"), (4, 28, "9"), (4, 29, "-1"), (4, 30, "-82")];
    let npca = [(2, 38, "1"), (2, 39, "7")];
    let wide = [(2, 10, "0"), (2, 11, "15"), (3, 10, "0"), (3, 11, "15")];
    for (edits, expected) in [
        (&colours[..], &["bss_color = 5", "obss_pd_dbm = -70", "bss_color = 9"][..]),
        (&[(2, 22, "1"), (2, 36, "0")], &["access_category = \"VO\""]),
        (&[(2, 8, "6")], &["puncturing = \"dynamic\"", "generation = 7"]),
        (&npca, &["npca_channel = 64", "generation = 8"]),
        (&wide, &["width_mhz = 320", "band_ghz = 6", "channel = 21"]),
        (&[(3, 11, "5")], &["max_width_mhz = 40"]),
    ] {
        let nodes =
            edits.iter().fold(NODES_2026.to_owned(), |nodes, &(row, column, value)| edit(&nodes, row, column, value));
        let text = read_under(Profile::Standard, &nodes).unwrap().to_toml();
        assert!(expected.iter().all(|part| text.contains(part)) && !text.contains("capture_db"), "{text}");
        if edits.len() > 1 {
            assert_refused(read_under(Profile::Komondor2020, &nodes), &["--profile standard"]);
        }
    }
    assert_refused(read_under(Profile::Standard, &edit(NODES_2026, 2, 32, "1")), &["beamforming"]);
    assert_refused(read_under(Profile::Standard, &edit(NODES_2026, 4, 8, "6")), &["below 80 MHz"]);
}

#[test]
fn the_second_capture_rule_needs_a_later_profile() {
    let nodes = edit(NODES_2020, 2, 18, "1");
    assert_refused(read(&nodes, MODELS), &["--profile komondor-2020"]);
    assert!(read_under(Profile::Komondor2020, &nodes).unwrap().to_toml().contains("capture_db = -30"));
}
