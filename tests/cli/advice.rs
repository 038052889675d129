//! What `optimize` advises, and what its scripts do.

use std::collections::BTreeSet;
use std::process::Command;

use crate::support::{Lab, Printed, Row, case, column};

struct Planned {
    lab: Lab,
    printed: Printed,
    plan: Vec<Row>,
}

fn planned(name: &str, options: &[&str]) -> Planned {
    let lab = Lab::with("site.csv", &std::fs::read_to_string(case(&format!("planner/{name}.csv"))).unwrap());
    planned_in(lab, options)
}

fn planned_in(lab: Lab, options: &[&str]) -> Planned {
    let printed = lab.ok(&[&["optimize", "site.csv", "--effort", "0.1"], options].concat());
    Planned { plan: lab.table("plans/site/plan.csv"), lab, printed }
}

impl Planned {
    fn scripts(&self) -> Vec<String> {
        let names =
            if self.lab.path("plans/site/openwrt").exists() { self.lab.list("plans/site/openwrt") } else { Vec::new() };
        names.into_iter().filter(|name| name.ends_with(".sh")).collect()
    }

    /// What an AP's script sets on a device whose radios have these bands, or `None` if it gives up.
    fn sets(&self, ap: &str, bands: &[&str]) -> Option<Vec<String>> {
        let shown: String =
            bands.iter().zip(0..).map(|(band, nth)| format!("echo \"wireless.radio{nth}.band='{band}'\"; ")).collect();
        let device = format!("uci() {{ case $1 in show) {shown};; set) echo \"$2\";; esac; }}; wifi() {{ :; }}\n");
        let script = device + &self.lab.read(&format!("plans/site/openwrt/{ap}.sh"));
        let printed = Printed::of(Command::new("sh").args(["-c", &script]).env_remove("RADIO"));
        (printed.code == Some(0)).then(|| printed.out.lines().map(str::to_owned).collect())
    }

    /// The geometric mean of a file's throughputs under some settings.
    fn mbps(&self, file: &str, settings: &[&str]) -> f64 {
        let flags = settings.iter().flat_map(|setting| ["--set", setting]);
        let command =
            Vec::from_iter(["simulate", file, "--time", "2", "--set", "warmup_s=0.5"].into_iter().chain(flags));
        let all = column(&self.lab.rows(&command), "throughput_mbps");
        (all.iter().map(|mbps| mbps.ln()).sum::<f64>() / all.len() as f64).exp()
    }
}

#[test]
fn the_advised_plan_keeps_todays_throughput_in_buildings_that_were_not_told_of() {
    let office = planned("office", &["--country", "US"]);
    for law in [
        &["path_loss=tgax-enterprise"][..],
        &["path_loss=log-distance", "path_loss_exponent=2.6", "shadowing_db=5"],
        &["path_loss=log-distance", "path_loss_exponent=3.9", "shadowing_db=5"],
    ] {
        let [advised, today] = ["plans/site/plan.toml", "site.csv"].map(|file| office.mbps(file, law));
        assert!(advised > 0.95 * today, "{law:?}: {advised} for {today}");
    }
    assert_eq!(office.lab.table("plans/site/buildings.csv").len(), 6);
    assert!(office.printed.out.contains("--signals") && office.printed.out.contains("6 possible buildings"));

    let verdict = office.lab.table("plans/site/verdict.csv");
    let figure =
        |name: String| verdict.iter().find(|row| row.text("plan").trim_matches('"') == name).unwrap().number("figure");
    for (method, mhz) in
        ["least congested", "DSATUR", "ACS"].into_iter().flat_map(|method| [20, 40, 80].map(|mhz| (method, mhz)))
    {
        assert!(figure(format!("{method}, {mhz} MHz")) > figure(format!("random, {mhz} MHz")), "{method} at {mhz}");
    }
}

#[test]
fn a_wall_that_no_path_crosses_changes_nothing() {
    let files = |options: &[&str]| {
        let lab = planned("three", &[&["--channels", "36-48"], options].concat()).lab;
        ["plan.toml", "verdict.csv"].map(|name| lab.read(&format!("plans/site/{name}")))
    };
    assert_eq!(files(&["--walls", &case("planner/far-wall.csv")]), files(&[]));
}

#[test]
fn under_a_light_load_the_plan_has_room_to_spare() {
    for name in ["light-load", "light-load-no-plan"] {
        let light = planned(name, &["--country", "US"]);
        assert!(light.printed.out.contains("room to spare"), "{}", light.printed.out);
        let room = light.mbps("plans/site/plan.toml", &["traffic=saturated"]);
        assert!(room > 370.0, "{name}: {room}");
    }
}

#[test]
fn an_ap_without_clients_keeps_a_usable_channel() {
    let idle = planned("no-clients", &["--channels", "36-48"]);
    let mbps = column(&idle.lab.rows(&["simulate", "plans/site/plan.toml", "--time", "2"]), "throughput_mbps");
    assert!(mbps.iter().all(|&mbps| mbps > 90.0), "{mbps:?}");
}

#[test]
fn primaries_are_scanning_channels_in_6_ghz_and_the_eus_weak_channels_are_avoided() {
    let primaries = column(&planned("three", &["--country", "US", "--band", "6", "--max-width", "80"]).plan, "channel");
    assert!(primaries.iter().all(|primary| primary % 16.0 == 5.0), "{primaries:?}");
    assert!(
        column(&planned("three", &["--country", "EU", "--no-dfs"]).plan, "channel")
            .iter()
            .all(|&primary| primary <= 48.0)
    );
}

#[test]
fn a_script_sets_only_what_changes_on_the_radio_of_its_band() {
    assert!(planned("pair", &["--max-changes", "0"]).scripts().is_empty());

    let lab = Lab::with("site.csv", "name,x,y,channel,width\nA,0,0,52,20\nB,5,0,36,20\n");
    let moved = planned_in(lab, &["--country", "de", "--channels", "52,100", "--max-changes", "1"]);
    assert_eq!(moved.scripts(), ["B.sh"]);
    assert_eq!(moved.sets("B", &["5g", "2g"]).unwrap(), ["wireless.radio0.country=DE", "wireless.radio0.channel=100"]);
    assert!(moved.sets("B", &["2g"]).is_none() && moved.sets("B", &["5g", "5g"]).is_none());
    let hostapd = moved.lab.read("plans/site/hostapd/B.conf");
    assert!(["country_code=DE", "ieee80211h=1"].iter().all(|wanted| hostapd.lines().any(|line| line == *wanted)));
    assert!(!hostapd.contains("dBm") && !hostapd.contains("txpower"));

    let again = planned_in(moved.lab, &["--max-changes", "0"]);
    assert!(again.scripts().is_empty(), "those of the earlier plan are gone");
    assert!(planned("pair", &["--country", "EU", "--channels", "52-64"]).printed.out.contains("needs a country"));
    again.lab.exits(2, &["optimize", "site.csv", "--country", "JP"], "--country");
}

/// OpenWrt bonds upward below channel 7, whatever hostapd is told.
#[test]
fn both_scripts_mean_the_same_40_mhz_in_2_4_ghz() {
    let options = ["--band", "2.4", "--channels", "1-11", "--max-width", "40"];
    let mut directions = BTreeSet::new();
    for seed in ["1", "2", "3", "4"] {
        let lone = planned_in(Lab::with("site.csv", "name,x,y\nA,0,0\n"), &[&options[..], &["--seed", seed]].concat());
        let is_upward = lone.lab.read("plans/site/hostapd/A.conf").contains("[HT40+]");
        assert_eq!((is_upward, lone.plan[0].number("width_mhz")), (lone.plan[0].number("channel") < 7.0, 40.0));
        directions.insert(is_upward);
    }
    assert_eq!(directions.len(), 2);
    assert!(
        planned("ht40", &[&options[..], &["--max-changes", "0"]].concat())
            .lab
            .read("plans/site/plan.toml")
            .contains("centre_channel = 8")
    );
}

#[test]
fn a_lower_power_that_opens_a_hole_is_announced() {
    let lab = Lab::with("site.csv", "name,x,y,channel,power\nA,0,0,36,23\nB,25,0,44,23\n");
    let lowered = planned_in(lab, &["--channels", "36,44", "--power", "--set", "max_power_dbm=5"]);
    assert!(lowered.printed.out.contains("opens holes in the coverage"), "{}", lowered.printed.out);
    assert!(lowered.sets("A", &["5g"]).unwrap().contains(&"wireless.radio0.txpower=5".to_owned()));
}

#[test]
fn a_change_that_gains_next_to_nothing_is_not_made() {
    let lab = Lab::with("site.csv", "name,x,y,channel,width,power\nA,0,0,36,80,17\nB,8,0,36,80,17\n");
    let parted = planned_in(lab, &["--country", "US", "--max-width", "80"]);
    assert_eq!(parted.scripts().len(), 1);
    assert!(column(&parted.plan, "channel").iter().all(|channel| !(52.0..=144.0).contains(channel)));
}

#[test]
fn a_power_above_the_limit_is_told_of_and_a_moved_ap_gets_the_legal_one() {
    let site = || Lab::with("site.csv", "name,x,y,channel,width,power\nA,0,0,36,20,26\n");
    assert!(
        planned_in(site(), &["--country", "DE", "--max-changes", "0"])
            .printed
            .out
            .contains("more power than the country allows")
    );
    let moved = planned_in(site(), &["--country", "DE", "--channels", "149"]);
    assert!(moved.sets("A", &["5g"]).unwrap().contains(&"wireless.radio0.txpower=14".to_owned()));
}

#[test]
fn the_loss_of_a_list_follows_the_band() {
    let rows = Lab::new().rows(&["simulate", &case("planner/two-bands.toml"), "--time", "1.1", "--links"]);
    let levels = column(&rows, "received_dbm");
    assert!((levels[0] - levels[1] - 6.4).abs() < 0.1, "{levels:?}");
}

#[test]
fn from_signals_alone_those_that_hear_each_other_are_kept_apart() {
    let heard =
        planned("no-positions", &["--country", "US", "--signals", &case("planner/signals.csv"), "--channels", "36-48"]);
    let (channels, widths) = (column(&heard.plan, "channel"), column(&heard.plan, "width_mhz"));
    assert_eq!((widths, channels[0] < 44.0), (vec![40.0, 40.0, 80.0], channels[1] >= 44.0));
}
