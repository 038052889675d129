//! Signals between APs, scans and surveys.

use crate::support::{Lab, column};

const SITE: &str = "name,x,y,channel,power,bssid\nHall,0,0,36,17,aa:00:00:00:01:10\nLab,20,0,36,11,aa:00:00:00:02:10\n";

fn converted(lab: &Lab, options: &[&str]) -> String {
    lab.ok(&[&["convert", "site.csv", "out.toml", "--force"], options].concat());
    lab.read("out.toml")
}

fn bss(address: &str, mhz: u32, dbm: i32, more: &str) -> String {
    format!("BSS {address}(on wlan0)\n\tfreq: {mhz}.0\n\tsignal: {dbm}.00 dBm\n\tSSID: x\n{more}")
}

/// Hall's 17 dBm arrive with -60, and Lab's 11 with -68.
#[test]
fn a_loss_is_the_senders_power_less_the_level_in_the_mean_of_both_directions() {
    let lab = Lab::with("site.csv", SITE);
    lab.write("signals.csv", "From;To;RSSI (dBm)\nHall;Lab;-60\nAA-00-00-00-02-10;Hall;\u{2212}68 dBm\n");
    let text = converted(&lab, &["--signals", "signals.csv"]);
    assert!(text.contains("measured.loss_db = { \"Lab\" = 78 }"), "{text}");
    lab.ok(&["convert", "out.toml", "again.toml"]);
    assert_eq!(lab.read("again.toml"), text);
}

#[test]
fn aps_take_turns_as_their_signals_say_whatever_their_distance() {
    let total = |x_m: u32, dbm: i32| {
        let lab = Lab::with("site.csv", &format!("name,x_m,y_m,channel\nA,0,0,36\nB,{x_m},0,36\n"));
        lab.write("s.csv", format!("from,to,rssi_dbm\nA,B,{dbm}\n"));
        let command = ["simulate", "site.csv", "--signals", "s.csv", "--time", "1", "--set", "client_radius_m=2"];
        column(&lab.rows(&command), "airtime").iter().sum::<f64>()
    };
    assert!(total(150, -60) < 1.2 && total(8, -99) > 1.7);
}

#[test]
fn scans_bring_the_sites_own_paths_and_the_neighbours() {
    let lab = Lab::with("site.csv", SITE);
    let wide = "\tHT operation:\n\t\t * secondary channel offset: above\n\tVHT operation:\n\t\t * channel width: 1 (80 MHz)\n\
                \t\t * center freq segment 1: 106\n\t\t * center freq segment 2: 114\n";
    let of_hall = [
        bss("aa:00:00:00:02:11", 5180, -67, ""),
        bss("bc:11:00:00:00:01", 5500, -70, wide),
        bss("be:11:00:00:00:01", 5500, -71, wide),
        bss("bc:22:00:00:00:01", 2412, -40, ""),
    ];
    lab.write("scans/hall.txt", of_hall.concat());
    lab.write("scans/Lab.txt", bss("bc:11:00:00:00:01", 5500, -80, wide));
    let text = converted(&lab, &["--signals", "scans"]);
    let wlans = Vec::from_iter(text.split("[[wlan]]").skip(1));
    assert!(wlans.len() == 3 && wlans[0].contains("\"Lab\" = 78"), "{text}");
    assert!(["locked = true", "channel = 100", "width_mhz = 160"].iter().all(|part| wlans[2].contains(part)), "{text}");

    lab.write("all.txt", format!("# Lab\n{}# Hall\n{}", lab.read("scans/Lab.txt"), of_hall.concat()));
    assert!(converted(&lab, &["--signals", "all.txt"]).contains("\"Lab\" = 78"));
    lab.write("whose.txt", of_hall.concat());
    lab.exits(2, &["simulate", "site.csv", "--signals", "whose.txt"], "cannot tell which AP made this scan");
    lab.write("site.csv", SITE.replace("bssid", "serial"));
    lab.exits(2, &["simulate", "site.csv", "--signals", "scans"], "has no BSSID");
}

/// Free space from 40 dB at a metre, and 12 dB more east of x = 10.
fn level_dbm(ap_x_m: f64, power_dbm: f64, x_m: f64, y_m: f64) -> f64 {
    let behind_db = if (x_m > 10.0) == (ap_x_m > 10.0) { 0.0 } else { 12.0 };
    power_dbm - 40.0 - 20.0 * (x_m - ap_x_m).hypot(y_m).hypot(1.5).log10() - behind_db
}

fn surveyed() -> Lab {
    let (lab, mut text) = (Lab::with("site.csv", SITE), "ap,x,y,rssi_dbm\n".to_owned());
    for (x_m, y_m) in (0..70).map(|nth| (f64::from(nth % 10) * 3.0 - 3.5, f64::from(nth / 10) * 3.0 - 9.0)) {
        text += &format!(
            "Hall,{x_m},{y_m},{:.1}\nLab,{x_m},{y_m},{:.1}\n",
            level_dbm(0.0, 17.0, x_m, y_m),
            level_dbm(20.0, 11.0, x_m, y_m)
        );
    }
    lab.write("survey.csv", text);
    lab
}

#[test]
fn a_survey_finds_a_wall_that_was_not_told_of() {
    let lab = surveyed();
    lab.write("points.csv", "ap,x,y\nLab,4,1\nHall,4,1\nHall,16,-2\n");
    let rows = lab.rows(&["calibrate", "site.csv", "survey.csv", "--predict", "points.csv"]);
    let expected = [level_dbm(20.0, 11.0, 4.0, 1.0), level_dbm(0.0, 17.0, 4.0, 1.0), level_dbm(0.0, 17.0, 16.0, -2.0)];
    assert!(
        column(&rows, "rssi_dbm").iter().zip(expected).all(|(ours, truth)| (ours - truth).abs() < 1.5),
        "{expected:?}"
    );
    assert_eq!((rows[0].text("ap"), rows[2].number("y")), ("Lab", -2.0));
    assert!(
        lab.read("surveys/site/report.html").contains("cross-validated")
            && lab.path("surveys/site/coverage.png").exists()
    );
    assert!(
        column(&lab.rows(&["calibrate", "site.csv", "survey.csv"]), "error_db")
            .iter()
            .all(|db| (0.1..2.5).contains(db))
    );
}

#[test]
fn a_prediction_says_on_which_floor_it_is() {
    let lab = Lab::with("site.csv", "name,x,y,floor,channel\nLow,0,0,0,36\nHigh,20,0,1,36\n");
    let rows = (1..9).map(|x_m| format!("Low,{x_m},0,0,{:.1}\n", level_dbm(0.0, 15.0, f64::from(x_m), 0.0)));
    lab.write("survey.csv", format!("ap,x,y,floor,rssi_dbm\n{}", String::from_iter(rows)));
    lab.write("points.csv", "ap,x,y,floor\nLow,4,1,1\nLow,4,1,0\n");
    let rows = lab.rows(&["calibrate", "site.csv", "survey.csv", "--predict", "points.csv"]);
    assert_eq!(column(&rows, "floor"), [1.0, 0.0]);
    assert!(rows[0].number("rssi_dbm") < rows[1].number("rssi_dbm") - 5.0);
}

#[test]
fn a_simulation_has_the_levels_of_the_survey_and_so_has_its_scenario_file() {
    let lab = surveyed();
    let text = converted(&lab, &["--survey", "survey.csv", "--clients", "1", "--set", "client_radius_m=3"]);
    let station = text.split("stations = [[").nth(1).and_then(|rest| rest.split(']').next()).unwrap();
    let at = Vec::from_iter(station.split(", ").map(|metres| metres.parse::<f64>().unwrap()));
    let received =
        |file: &[&str]| column(&lab.rows(&[&["simulate", "--time", "0.05", "--links"], file].concat()), "received_dbm");
    let of_list = received(&["site.csv", "--survey", "survey.csv", "--clients", "1", "--set", "client_radius_m=3"]);
    assert!((of_list[0] - level_dbm(0.0, 17.0, at[0], at[1])).abs() < 2.5, "{of_list:?} at {at:?}");
    assert_eq!(received(&["out.toml"]), of_list);
    let printed =
        lab.ok(&["optimize", "site.csv", "--survey", "survey.csv", "--effort", "0.05", "--channels", "36,149"]);
    assert!(printed.out.contains("The survey gives the levels"));
}

#[test]
fn rows_of_another_band_are_passed_over() {
    let lab = Lab::with("site.csv", SITE);
    for (column, [other, own]) in
        [("band", ["2.4", "5"]), ("Frequency (MHz)", ["2437", "5180"]), ("channel", ["6", "36"])]
    {
        lab.write("s.csv", format!("from,to,rssi,{column}\nHall,Lab,-40,{other}\nHall,Lab,-61,{own}\n"));
        assert!(converted(&lab, &["--signals", "s.csv"]).contains("\"Lab\" = 78"), "{column}");
    }
}

#[test]
fn a_survey_whose_positions_are_not_the_lists_earns_a_warning() {
    let lab = surveyed();
    assert!(!lab.ok(&["calibrate", "site.csv", "survey.csv"]).err.contains("warning"));
    lab.write("site.csv", "name,x,y\nHall,20,0\nLab,0,0\n");
    lab.exits(0, &["calibrate", "site.csv", "survey.csv"], "the direction of y");
}

#[test]
fn a_bad_row_of_signals_or_of_a_survey_is_named() {
    let lab = surveyed();
    for (flag, text, said) in [
        ("--signals", "from,to,rssi\nHall,Labb,-60\n", "did you mean `Lab`"),
        ("--signals", "from,to,rssi\nHall,Lab,60\n", "with the sign"),
        ("--signals", "from,to,rssi\nHall,Hall,-60\n", "cannot hear itself"),
        ("--signals", "from,to\nHall,Lab\n", "no column `rssi`"),
        ("--signals", "from,to,rssi\n", "no row under this header"),
        ("--signals", "command failed: Device or resource busy (-16)\n", "this scan has failed"),
        ("--survey", "ap,x,y,rssi\nHall,1,1,-50\n", "give at least 5"),
        ("--survey", "ap,x,y,rssi\nHall,900,1,-50\n", "900 m from the AP"),
    ] {
        lab.write("bad.csv", text);
        lab.exits(2, &["simulate", "site.csv", flag, "bad.csv"], said);
    }
    lab.exits(2, &["simulate", "site.csv", "--survey", "survey.csv", "--set", "path_loss=tmb"], "is fitted to");
}
