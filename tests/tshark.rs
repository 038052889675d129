//! Wireshark reads what `--pcap` writes, and finds in it the rates and times of the trace. It needs `tshark`.

mod support;

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use support::{Lab, Printed, Row, parse_csv};

/// Each WLAN is far from the others, and its data have this rate in Mb/s by the standard's tables. Wireshark knows no
/// rates of Wi-Fi 7 before its release 4.2.
const WLANS: [(&str, Option<f64>); 8] = [
    ("generation = 3; band_ghz = 2.4; channel = 6; mcs = 5; beacon_interval_us = 10_240", Some(36.0)),
    (
        "generation = 4; channel = 40; width_mhz = 40; mcs = 7; spatial_streams = 2; guard_interval_us = 0.4; max_amsdu_bytes = 3_839",
        Some(300.0),
    ),
    (
        "generation = 4; channel = 44; mcs = 2; aggregation_packets = 1; direction = 'both'; beacon_interval_us = 5_120; beacon_bytes = 80",
        Some(19.5),
    ),
    (
        "generation = 5; channel = 100; width_mhz = 80; mcs = 8; spatial_streams = 3; coding = 'LDPC'; access_category = 'VI'; traffic = 'frames'; load_mbps = 20; max_amsdu_bytes = 11_398",
        Some(1_053.0),
    ),
    (
        "channel = 36; width_mhz = 160; mcs = 11; spatial_streams = 2; guard_interval_us = 1.6; traffic = 'tcp'; aggregation_packets = 256",
        Some(2_268.5),
    ),
    (
        "band_ghz = 6; channel = 5; mcs = 3; direction = 'both'; rts_cts = false; cw_min = 2; beacon_interval_us = 10_240; beacon_bytes = 700",
        Some(34.4),
    ),
    (
        "generation = 7; links = [{ channel = 36, width_mhz = 80 }, { band_ghz = 6, channel = 1 }]; multi_link = 'EMLSR'; aggregation_packets = 600",
        None,
    ),
    (
        "generation = 7; band_ghz = 6; channel = 37; width_mhz = 320; centre_channel = 31; puncturing = [1, 5, 9, 13]; mcs = 13",
        None,
    ),
];

const FIELDS: [&str; 12] = [
    "frame.time_epoch",
    "radiotap.mactime",
    "radiotap.channel.freq",
    "wlan_radio.data_rate",
    "wlan_radio.duration",
    "wlan.fc.type_subtype",
    "wlan.fc.retry",
    "wlan.fcs.status",
    "wlan.ra",
    "wlan.ta",
    "wlan.bssid",
    "wlan.qos.amsdupresent",
];

fn tshark(lab: &Lab, arguments: &[&str]) -> String {
    let mut command = Command::new("tshark");
    command.arg("-r").arg(lab.path("out/all-trace.pcap")).args(["-o", "wlan.check_checksum:TRUE"]).args(arguments);
    let printed = Printed::of(&mut command);
    assert_eq!(printed.code, Some(0), "{}", printed.err);
    printed.out
}

/// The tenth of a µs at which a record starts, and its WLAN and link, which its addresses hold.
fn ppdu_of(record: &Row) -> (u64, usize, usize) {
    let address = ["wlan.ta", "wlan.ra", "wlan.bssid"]
        .map(|field| record.text(field))
        .into_iter()
        .find(|own| own.starts_with("02:"));
    let byte = |nth| usize::from_str_radix(address.unwrap().split(':').nth(nth).unwrap(), 16).unwrap();
    ((record.number("frame.time_epoch") * 1e7).round() as u64, byte(3) - 1, byte(1))
}

#[test]
fn every_frame_is_well_formed_and_has_the_rate_and_the_time_of_the_trace() {
    let wlan = |(nth, (own, _)): (usize, &(&str, _))| {
        format!("[[wlan]]; ap = [{nth}e3, 0]; stations = [[{nth}e3, 1]]; {own};")
    };
    let text = format!(
        "profile = 'standard'; block_ack_requests = true; {}",
        String::from_iter(WLANS.iter().enumerate().map(wlan))
    );
    let lab = Lab::with("all.toml", &text.replace(';', "\n"));
    lab.ok(&["simulate", "all.toml", "--time", "0.1", "--draw", "out", "--trace=60", "--pcap"]);
    assert_eq!(tshark(&lab, &["-Y", "_ws.malformed || _ws.short || _ws.expert.severity >= warning"]), "");

    let fields = FIELDS.iter().flat_map(|field| ["-e", field]);
    let arguments = ["-T", "fields", "-E", "header=y", "-E", "separator=,", "-E", "occurrence=f"];
    let mut ppdus = BTreeMap::<_, Vec<Row>>::new();
    for record in parse_csv(&tshark(&lab, &Vec::from_iter(arguments.into_iter().chain(fields)))) {
        assert_eq!(record.text("wlan.fcs.status"), "1", "{record:?}");
        ppdus.entry(ppdu_of(&record)).or_default().push(record);
    }
    let all = || ppdus.values().flatten();
    let types = BTreeSet::from_iter(all().map(|record| record.text("wlan.fc.type_subtype")));
    assert_eq!(Vec::from_iter(types).join(" "), "0x0008 0x0012 0x0018 0x0019 0x001b 0x001c 0x001d 0x001e 0x0028");
    for flag in ["wlan.fc.retry", "wlan.qos.amsdupresent"] {
        assert!(all().any(|record| ["1", "True"].contains(&record.text(flag))), "{flag}");
    }

    let mut traced = BTreeMap::<_, Vec<Row>>::new();
    for frame in lab.table("out/all-trace.csv") {
        let wlan = usize::from(frame.text("wlan").as_bytes()[0] - b'A');
        let key = ((frame.number("start_us") * 10.0).round() as u64, wlan, frame.number("link") as usize);
        traced.entry(key).or_default().push(frame);
    }
    assert!(traced.keys().eq(ppdus.keys()));
    for ((key, frames), records) in traced.iter().zip(ppdus.values()) {
        let mpdus: usize = frames.iter().map(|frame| frame.text("packets").parse().unwrap_or(1)).sum();
        assert_eq!(records.len(), mpdus, "{frames:?}");
        // Frames that collide have one key.
        if let [frame] = &frames[..] {
            check(frame, &records[0], WLANS[key.1].1);
        }
    }
}

fn check(frame: &Row, record: &Row, data_mbps: Option<f64>) {
    let (start_us, is_data) = (frame.number("start_us"), frame.text("frame") == "DATA");
    let base_mhz = [("2.4", 2_407.0), ("5.0", 5_000.0), ("6.0", 5_950.0)]
        .iter()
        .find(|own| own.0 == frame.text("band_ghz"))
        .unwrap()
        .1;
    let channel = (record.number("radiotap.channel.freq") - base_mhz) / 5.0;
    assert!((frame.number("first_channel")..=frame.number("last_channel")).contains(&channel), "{frame:?} {record:?}");
    if let Some(mbps) = data_mbps.filter(|_| is_data) {
        assert!((record.number("wlan_radio.data_rate") / mbps - 1.0).abs() < 0.002, "{frame:?} {record:?}");
    }
    // Wireshark works out the length of a non-HT frame from its rate and its bytes.
    if !is_data || frame.text("wlan") == "A" {
        assert!(
            (record.number("wlan_radio.duration") - (frame.number("end_us") - start_us)).abs() < 0.01,
            "{frame:?} {record:?}"
        );
        assert!((record.number("radiotap.mactime") - (start_us + 20.0)).abs() < 1.0, "{frame:?} {record:?}");
    }
}

/// Wireshark numbers the units of 26 tones from 0, and each larger size after all the smaller.
#[test]
fn frames_between_aps_are_whole_and_name_the_other_ap() {
    for (scheme, filter) in
        [("Co-SR", "wlan.trigger.he.trigger_type == 4"), ("Co-TDMA", "wlan.trigger.he.trigger_type == 3")]
    {
        let scenario = format!(
            "profile = 'standard'; path_loss = 'tgax-enterprise'; generation = 8; group = 'g'; coordination = '{scheme}'
            [[wlan]]; ap = [0, 0]; stations = [[-1, 0]]
            [[wlan]]; ap = [15, 0]; stations = [[16, 0]]; traffic = 'poisson'; load_packets_per_s = 2_000"
        );
        let lab = Lab::with("all.toml", &scenario.replace(';', "\n"));
        lab.ok(&["simulate", "all.toml", "--time", "0.3", "--draw", "out", "--trace=200", "--pcap"]);
        assert_eq!(tshark(&lab, &["-Y", "_ws.malformed || _ws.short || _ws.expert.severity >= warning"]), "");
        assert!(
            tshark(&lab, &["-Y", filter, "-T", "fields", "-e", "wlan.ra"]).contains("02:01:00:02:00:00"),
            "{scheme}"
        );
    }
}

#[test]
fn triggers_name_the_stations_and_the_units_that_answer() {
    let scenario = "profile = 'standard'; ofdma = 'both'; buffer_reports = true; mu_edca = true; ofdma_scheduler = 'round-robin'
        ofdma_max_stations = 4; direction = 'both'; packet_bits = 800; aggregation_packets = 4; trigger_interval_us = 500
        [[wlan]]; ap = [0, 0]; stations = [[1, 0], [0, 1], [-1, 0], [0, -1]]";
    let lab = Lab::with("all.toml", &scenario.replace(';', "\n"));
    lab.ok(&["simulate", "all.toml", "--time", "0.1", "--draw", "out", "--trace=40", "--pcap"]);
    assert_eq!(tshark(&lab, &["-Y", "_ws.malformed || _ws.short || _ws.expert.severity >= warning"]), "");
    let values = |filter: &str, field: &str| {
        let printed = tshark(&lab, &["-Y", filter, "-T", "fields", "-e", field]);
        Vec::from_iter(BTreeSet::from_iter(printed.lines())).join(" ")
    };
    // These are Basic, MU-BAR, MU-RTS and BSRP.
    assert_eq!(values("wlan.fc.type_subtype == 0x12", "wlan.trigger.he.trigger_type"), "0 2 3 4");
    assert_eq!(values("wlan.trigger.he.trigger_type == 4", "wlan.trigger.he.ru_allocation"), "37,38,39,40");
    assert_eq!(values("wlan.fc.type_subtype == 0x2c", "wlan.ta").split(' ').count(), 4);
    let count = |filter| tshark(&lab, &["-Y", filter]).lines().count();
    let trace = lab.table("out/all-trace.csv");
    for (name, filter) in [
        ("BSRP", "wlan.trigger.he.trigger_type == 4"),
        ("trigger", "wlan.trigger.he.trigger_type == 0"),
        ("QoS null", "wlan.fc.type_subtype == 0x2c"),
        ("Multi-STA block ACK", "wlan.ba.control.ba_type == 11"),
    ] {
        let traced = trace.iter().filter(|frame| frame.text("frame") == name).count();
        assert!(traced > 0 && count(filter) == traced, "{name}: {traced} and {}", count(filter));
    }
}
