//! Real files of planning tools and controllers, and surveys of real buildings.
//!
//! Run with `cargo test --release --test sites -- --nocapture` to see the figures. It needs `../shared/data`.

mod support;

use support::{Lab, column, source};
use toml::{Table, Value};

fn file(name: &str) -> String {
    let path = source(&format!("../shared/data/{name}"));
    assert!(std::path::Path::new(&path).exists(), "{path} is missing, and these tests cannot run without it");
    path
}

/// Its WLANs and its walls, and what was said.
fn read(lab: &Lab, site: &str, options: &[&str]) -> ([Vec<Value>; 2], String) {
    let said = lab.ok(&[&["convert", site, "out.toml", "--force"], options].concat()).err;
    let scenario: Table = lab.read("out.toml").parse().unwrap();
    (["wlan", "wall"].map(|key| scenario.get(key).and_then(Value::as_array).cloned().unwrap_or_default()), said)
}

fn number(value: &Value) -> f64 {
    value.as_float().or(value.as_integer().map(|whole| whole as f64)).unwrap()
}

fn place(wlan: &Value) -> [f64; 3] {
    [0, 1, 2].map(|axis| number(&wlan["ap"].get("at").unwrap_or(&wlan["ap"])[axis]))
}

/// The channel, the width and the power.
fn radio(wlan: &Value) -> [f64; 3] {
    [&wlan["channel"], &wlan["width_mhz"], &wlan["ap"]["tx_power_dbm"]].map(number)
}

#[test]
fn the_hospital_has_48_aps_and_834_walls() {
    let ([wlans, walls], said) = read(&Lab::new(), &file("sites/hospital.esx"), &[]);
    assert!(wlans.len() == 48 && wlans.iter().all(|wlan| radio(wlan) == [36.0, 20.0, 11.0]));
    let with_loss = |db: f64| walls.iter().filter(|wall| number(&wall["loss_db"]) == db).count();
    // 605 dry walls and 3 thick windows take 3 dB.
    assert_eq!((walls.len(), [3.0, 10.0, 30.0].map(with_loss)), (834, [605 + 3, 45, 34]));
    let [[x, y, _], other] = ["Simulated AP-90", "Simulated AP-81"]
        .map(|name| place(wlans.iter().find(|wlan| wlan["name"].as_str() == Some(name)).unwrap()));
    let found = [x, 59.31 - y, (x - other[0]).hypot(y - other[1])];
    assert!(found.iter().zip([21.24, 31.51, 40.16]).all(|(ours, theirs)| (ours - theirs).abs() < 0.01), "{found:?}");
    assert!(said.contains("are left out: 73"));
    assert_eq!(read(&Lab::new(), &file("sites/hospital.esx"), &["--band", "2.4"]).0[0].len(), 48);
}

/// Four chains add 6 dB.
#[test]
fn the_examples_of_openintent_give_their_radios_and_their_wall() {
    for (band, expected) in [("2.4", [11.0, 20.0, 12.0]), ("5", [100.0, 40.0, 16.0]), ("6", [21.0, 80.0, 18.0])] {
        let ([wlans, _], _) = read(&Lab::new(), &file("sites/openintent-radios.json"), &["--band", band]);
        assert_eq!((wlans.len(), radio(&wlans[0]), place(&wlans[0])), (1, expected, [4.8868, 19.0169, 2.5]));
    }
    let ([wlans, walls], said) = read(&Lab::new(), &file("sites/openintent-wall.json"), &[]);
    assert_eq!((place(&wlans[0]), walls.len(), number(&walls[0]["to"][0])), ([15.0, 10.0, 3.6], 1, 10.0));
    assert!(said.contains("gives no channel") && said.contains("material is not defined"));
}

#[test]
fn a_scan_brings_six_neighbours_of_80_mhz() {
    let lab = Lab::with("site.csv", "name,x,y,channel\nMine,0,0,36\n");
    let ([wlans, _], _) = read(&lab, "site.csv", &["--signals", &file("sites/iw-scan.txt")]);
    assert!(wlans.len() == 7 && wlans[1..].iter().all(|wlan| number(&wlan["width_mhz"]) == 80.0));
    assert_eq!((wlans[1]["name"].as_str(), number(&wlans[1]["channel"])), (Some("neighbour 02:00:00:00:00:05"), 36.0));
    assert_eq!(number(&wlans[0]["measured"]["loss_db"]["neighbour 02:00:00:00:00:05"]), 15.0 + 30.0);
}

#[test]
fn the_tables_of_controllers_give_their_radios() {
    let (lab, [cisco, aruba]) =
        (Lab::new(), ["cisco-9800-summary", "aruba-radio-database"].map(|name| file(&format!("sites/{name}.txt"))));
    lab.exits(2, &["convert", &cisco, "out.toml"], "--signals");
    lab.write("cisco.csv", "from,to,rssi_dbm\nab21-cap40,ab22-cap16,-60\n");
    let ([wlans, _], said) = read(&lab, &cisco, &["--signals", "cisco.csv"]);
    assert_eq!((wlans.len(), radio(&wlans[1]), radio(&wlans[7])), (11, [100.0, 20.0, 6.0], [48.0, 20.0, 8.0]));
    assert!(said.contains("left out: ab-1-test-4800"));

    lab.write("aruba.csv", "from,to,rssi_dbm\nap-building-1,ap-building-2,-60\n");
    for (band, count, first) in
        [("5", 2, [132.0, 40.0, 20.0]), ("2.4", 3, [6.0, 20.0, 9.0]), ("6", 1, [197.0, 160.0, 17.0])]
    {
        let ([wlans, _], _) = read(&lab, &aruba, &["--signals", "aruba.csv", "--band", band]);
        assert_eq!((wlans.len(), radio(&wlans[0])), (count, first));
    }
}

#[test]
fn a_survey_predicts_the_other_points_within_the_tolerances() {
    for (building, tolerances) in
        [("syl-2.4", [9.4, 7.8]), ("syl-5", [8.4, 6.4]), ("cetc331-2.4", [7.4, 6.2]), ("cetc331-5", [7.6, 6.1])]
    {
        let (lab, own) = (Lab::new(), |name: &str| file(&format!("measured/sod/{building}/{name}.csv")));
        for (survey, tolerance) in ["survey20", "survey100"].into_iter().zip(tolerances) {
            let printed =
                lab.ok(&["calibrate", &own("site"), &own(survey), "--predict", &own("points"), "--format", "csv"]);
            let [ours, measured] =
                [support::parse_csv(&printed.out), lab.table(&own("expected"))].map(|rows| column(&rows, "rssi_dbm"));
            let squares = Vec::from_iter(ours.iter().zip(&measured).map(|(ours, theirs)| (ours - theirs).powi(2)));
            let error = support::mean(&squares).sqrt();
            println!(
                "{building}, {survey}: {error:.1} dB, for {tolerance}. {}",
                printed.err.split(". ").next().unwrap()
            );
            assert!(ours.len() == measured.len() && error <= tolerance && !printed.err.contains("warning"));
        }
    }
}
