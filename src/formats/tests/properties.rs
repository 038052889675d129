//! Round trips hold, and no input makes a reader panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::formats::komondor::{Generation, write};
use crate::scenario::Policy;
use crate::sim::simulate;
use crate::testing::{Recipe, seeded, values};

/// Scenarios that every generation of Komondor's files can hold.
fn portable() -> Recipe {
    Recipe {
        most_wlans: 5,
        most_stations: 3,
        policies: Policy::PAPER.to_vec(),
        for_scenario: vec![
            ("path_loss", values(["free-space", "residential", "in-room", "tmb"])),
            ("leakage", values([false])),
            ("packet_bits", values([999, 4_321])),
            ("packet_error_rate", values([0.125, 1e-9])),
            ("traffic", values(["poisson", "bursty", "constant"])),
            ("capture_db", values([7.5])),
            ("frequency_ghz", values([2.412])),
        ],
        for_wlans: vec![("cw_min", values([2, 64])), ("backoff_stages", values([0])), ("cca_dbm", values([-70.125]))],
        for_nodes: vec![("tx_power_dbm", values([-3.5, 21.0]))],
    }
}

const LIST: &str = "name,x,y,z,floor,channel,Tx Power,EIRP,status,bssid\nA,0 ft,0,2.5,G,\"(36,40)*\",3/8 (17 dBm),20,Up,aa00.0000.0110\n\
                    B,50 ft,9,6.5,1st Floor,52+,25 mW,18,Up,\nx1,y1,x2,y2,floor\n9,-5,9,15,1\n";
const CISCO: &str = "AP Name  Mac Address  Slot  Admin State  Oper State  Width  Txpwr  Channel\nA  0200.0000.0002  1  Enabled  Up  20  3/7 (12 dBm)  (124)\n";
const OPENINTENT: &str = r#"{ "openintent_version": "2", "floorplans": [{ "name": "1", "dimensions": [{ "width": 400, "unit": "pixels" },
    { "width": 40, "unit": "meters" }], "wall_segments": [{ "start_point": { "x": 15, "y": 20 }, "end_point": { "x": 15, "y": 0 } }] }],
    "accesspoints": [{ "name": "A", "coordinates": [{ "coordinate_xyz": { "x": 10, "y": 15, "z": 25, "unit": "pixels" } }],
    "dot11_radios": [{ "channel": 36, "channel_width": "40_MHz", "transmit_power": 11, "mimo_chains": 2 }] }] }"#;

/// Every reader's answer must be printable too.
fn try_every_reader(bytes: &[u8]) {
    let results = [read(bytes, MODELS), read(NODES_2018, bytes), Reader::new(true).read(Path::new("a.toml"), bytes)];
    for error in results.into_iter().filter_map(Result::err) {
        assert!(error.is_bad_input() && error.to_string().starts_with("error"));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn toml_round_trips(mut scenario in portable().scenarios(), name in "[^\\pC\\s][^\\pC]{0,20}", seed in 0..1_u64 << 53) {
        scenario.set("load_packets_per_s", 1.234).unwrap();
        scenario.wlans[0].name = name + "!";
        scenario.wlans[0].policy = Policy::weighted(&[0.1, 0.0, 1e9]).unwrap();
        scenario.seed = Some(seed);
        prop_assert_eq!(Scenario::from_toml(&scenario.to_toml()).unwrap(), scenario);
    }

    #[test]
    fn a_scenario_runs_the_same_after_a_trip_through_komondors_files(mut scenario in portable().scenarios()) {
        scenario.set("load_packets_per_s", 912.375).unwrap().set("duration_s", 0.1).unwrap();
        for generation in Generation::ALL {
            let export = write(&scenario, generation).unwrap();
            prop_assert!(export.lost.is_empty(), "{:?}", export.lost);
            let mut reader = Reader { generation: Some(generation), ..Reader::default() };
            let mut back = read_with(&mut reader, export.nodes, export.system).unwrap();
            prop_assert_eq!(simulate(back.set("duration_s", 0.1).unwrap(), 1).unwrap(), simulate(&scenario, 1).unwrap());
        }
    }
}

proptest! {
    #![proptest_config(seeded(1_000))]

    #[test]
    fn no_bytes_make_a_reader_panic(bytes: Vec<u8>) {
        try_every_reader(&bytes);
    }

    #[test]
    fn no_damage_to_a_good_file_makes_a_reader_panic(
        file in select(vec![NODES_2018, NODES_2020, NODES_2026, SYSTEM_2018, MODELS, TOML, LIST, CISCO, OPENINTENT]),
        edits in prop::collection::vec((any::<Index>(), 0..12_usize, "[-;,.\"\n=#e09\\[\\]{}é界\t\u{301}]{0,4}|.{0,3}"), 1..4),
    ) {
        let mut bytes = file.as_bytes().to_vec();
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len());
            bytes.splice(at..(at + removed).min(bytes.len() - 1).max(at), inserted.bytes());
        }
        try_every_reader(&bytes);
    }
}
