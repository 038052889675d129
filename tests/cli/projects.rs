//! The projects of planning tools. `tests/sites.rs` has real ones.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use crate::support::Lab;

fn archive(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(&bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn esx(parts: &Value) -> Vec<u8> {
    archive(
        parts
            .as_object()
            .unwrap()
            .iter()
            .map(|(kind, all)| (format!("{kind}.json"), json!({ kind: all }).to_string().into())),
    )
}

fn converted(name: &str, bytes: impl AsRef<[u8]>, options: &[&str]) -> String {
    let lab = Lab::new();
    lab.write(name, bytes);
    lab.ok(&[&["convert", name, "out.toml"], options].concat());
    lab.read("out.toml")
}

/// Two floors of 4 m, with an AP on each and a wall of 6 dB on the upper.
fn as_list() -> String {
    let list = "name,x_m,y_m,z,floor,channel,width,power\nDown,10,15,2.5,0,36,40,14\nUp,20,5,6.5,1,149,20,17\n";
    converted("site.csv", format!("{list}x1,y1,x2,y2,loss,floor\n15,20,15,0,6,1\n"), &[])
}

fn project() -> Value {
    let at = |floor: &str, x: u32, y: u32| json!({ "floorPlanId": floor, "coord": { "x": x, "y": y } });
    let radio = |ap: &str, mhz: &[u32], dbm: u32| json!({ "accessPointId": ap, "channelByCenterFrequencyDefinedNarrowChannels": mhz, "transmitPower": dbm, "antennaHeight": 2.5 });
    let floor = |id: &str, number: u32| json!({ "floorPlanId": id, "buildingId": "b", "floorNumber": number, "height": 3.5, "thickness": 0.5 });
    json!({
        "floorPlans": [
            { "id": "g", "name": "Ground", "height": 400, "metersPerUnit": 0.05 },
            { "id": "u", "name": "Upper", "height": 200, "metersPerUnit": 0.1 },
            { "id": "s", "name": "Sketch", "height": 200 },
        ],
        "buildingFloors": [floor("g", 0), floor("u", 1), floor("s", 2)],
        "accessPoints": [
            { "id": "1", "name": "Up", "location": at("u", 200, 150) },
            { "id": "2", "name": "Down", "location": at("g", 200, 100) },
            { "id": "3", "name": "Gone", "location": at("g", 1, 1), "status": "DELETED" },
            { "id": "4", "name": "Spare" },
        ],
        "simulatedRadios": [
            radio("1", &[5745], 17), radio("2", &[5180, 5200], 14), radio("2", &[2412], 8), radio("3", &[5180], 1), radio("4", &[5180], 1),
            { "accessPointId": "1", "radioTechnology": "BLUETOOTH" }, { "accessPointId": "1", "enabled": false, "channel": [36] },
        ],
        "wallPoints": [{ "id": "p", "location": at("u", 150, 0) }, { "id": "q", "location": at("u", 150, 200) }],
        "wallSegments": [{ "wallTypeId": "w", "wallPoints": ["p", "q"] }],
        "wallTypes": [{ "id": "w", "thickness": 0.2, "propagationProperties": [
            { "band": "TWO", "attenuationFactor": 20 }, { "band": "FIVE", "attenuationFactor": 30 },
        ] }],
    })
}

#[test]
fn an_ekahau_project_gives_its_floors_radios_and_walls() {
    assert_eq!(converted("site.esx", esx(&project()), &[]), as_list());
    let low = converted("site.esx", esx(&project()), &["--band", "2.4"]);
    assert!(
        low.matches("[[wlan]]").count() == 1 && low.contains("channel = 1\n") && !low.contains("[[wall]]"),
        "{low}"
    );

    let (mut unscaled, lab) = (project(), Lab::new());
    unscaled["floorPlans"][1]["metersPerUnit"] = 0.into();
    lab.write("site.esx", esx(&unscaled));
    lab.exits(2, &["simulate", "site.esx"], "the floor `Upper` has no scale");
}

#[test]
fn openintent_gives_the_same_bare_or_in_an_archive() {
    let ap = |name: &str, floor: &str, at: Value, radio: Value| json!({ "name": name, "floorplan_name": floor, "coordinates": [{ "coordinate_xyz": at }], "dot11_radios": [radio] });
    let site = json!({
        "openintent_version": "2.0.1",
        "floorplans": [
            { "name": "Ground Floor" },
            { "name": "Floor 1", "dimensions": [{ "width": 400, "unit": "pixels" }, { "width": 40, "unit": "meters" }],
              "wall_segments": [{ "wall_type": "brick", "start_point": { "x": 150, "y": 200 }, "end_point": { "x": 150, "y": 0 } }] },
        ],
        "wall_materials": [{ "name": "brick", "thickness_m": 0.25, "rf_properties": { "attenuation_per_m": 24 } }],
        "accesspoints": [
            ap("Down", "Ground Floor", json!({ "x": 10, "y": 15, "z": 2.5, "unit": "meters" }),
               json!({ "band": "FREQ_5GHZ", "channel": 36, "channel_width": "40_MHz", "transmit_power": 11, "mimo_chains": 2 })),
            ap("Up", "Floor 1", json!({ "x": 200, "y": 50, "z": 25, "unit": "pixels" }), json!({ "channel": 149, "transmit_power": 17 })),
            ap("Off", "Floor 1", json!({ "x": 1, "y": 1, "unit": "meters" }), json!({ "radio_function": "DISABLED" })),
        ],
    });
    let list = "name,x_m,y_m,floor,channel,width,power\nDown,10,15,0,36,40,14\nUp,20,5,1,149,20,17\nx1,y1,x2,y2,loss,floor\n15,20,15,0,6,1\n";
    let expected = converted("site.csv", list, &[]);
    assert_eq!(converted("site.json", site.to_string(), &[]), expected);
    assert_eq!(converted("site.zip", archive([("any.json".to_owned(), site.to_string().into())]), &[]), expected);
    Lab::with("other.json", "{ \"aps\": [] }").exits(2, &["simulate", "other.json"], "not OpenIntent");
}

#[test]
fn an_archive_that_unpacks_too_far_is_refused_even_if_it_lies_about_its_size() {
    let (lab, mut bomb) = (Lab::new(), archive([("accessPoints.json".to_owned(), vec![b' '; 65 << 20])]));
    lab.write("bomb.esx", &bomb);
    lab.exits(2, &["simulate", "bomb.esx"], "more than 64 MiB");
    let entry = bomb.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
    bomb[entry + 24..entry + 28].copy_from_slice(&100_u32.to_le_bytes());
    lab.write("liar.esx", &bomb);
    lab.exits(2, &["simulate", "liar.esx"], "liar.esx");
    lab.write("cut.esx", &bomb[..1_000]);
    lab.exits(2, &["simulate", "cut.esx"], "cannot read it");
}
