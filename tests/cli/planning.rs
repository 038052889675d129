//! `bondlab optimize`

use crate::support::{Lab, Printed, Row, column};

/// Three neighbours, all on one channel.
const CROWDED: &str = "name,x,y,channel,width,locked\nHall,0,0,36,20,no\nCafé,8,0,36,20,no\nLab,4,7,36,20,no\n";

fn optimize(lab: &Lab, options: &[&str]) -> (Printed, Vec<Row>) {
    let printed = lab.ok(&[&["optimize", "site.csv", "--effort", "0.1", "--max-width", "40"], options].concat());
    (printed, lab.table("plans/site/plan.csv"))
}

#[test]
fn neighbours_are_moved_apart_and_the_plan_is_the_same_on_any_number_of_threads() {
    let lab = Lab::with("site.csv", CROWDED);
    let (printed, plan) = optimize(&lab, &["--channels", "36-64", "--jobs", "1"]);
    let mut blocks: Vec<_> = column(&plan, "channel").iter().map(|&channel| (channel as u32 - 36) / 8).collect();
    blocks.sort_unstable();
    blocks.dedup();
    assert_eq!((blocks.len(), column(&plan, "width_mhz")), (3, vec![40.0; 3]));
    assert!(printed.out.contains("predictions of a model"));

    let verdict = lab.table("plans/site/verdict.csv");
    assert!(verdict[1].text("plan") == "today" && verdict[1].number("lead_low") > 0.0);
    assert_eq!(verdict.len(), 2 + 4 * 2, "four baselines at each width");
    assert_eq!(lab.rows(&["simulate", "plans/site/plan.toml", "--time", "0.1"]).len(), 3);
    assert!(!lab.read("plans/site/report.html").contains("src=\"http"));

    let files = || ["plan.csv", "verdict.csv"].map(|name| lab.read(&format!("plans/site/{name}")));
    let alone = files();
    optimize(&lab, &["--channels", "36-64", "--jobs", "3"]);
    assert_eq!(files(), alone);
}

#[test]
fn locks_and_limits_hold() {
    let lab = Lab::with("site.csv", &CROWDED.replacen("20,no", "20,yes", 1));
    let (_, plan) = optimize(&lab, &["--country", "EU", "--no-dfs", "--max-changes", "1"]);
    let is_changed = |row: &Row| (row.number("channel"), row.number("width_mhz")) != (36.0, 20.0);
    assert!(!is_changed(&plan[0]) && plan.iter().filter(|row| is_changed(row)).count() == 1);
    assert!(column(&plan, "channel").iter().all(|channel| !(52.0..=144.0).contains(channel)));
    assert_eq!(lab.list("plans/site/hostapd").iter().filter(|name| name.ends_with(".conf")).count(), 1);
}

#[test]
fn a_plan_that_nothing_beats_is_kept() {
    let lab = Lab::with("site.csv", "name,x,y,channel,width\nA,0,0,40,40\nB,400,0,44,40\n");
    let (printed, plan) = optimize(&lab, &["--channels", "36-48"]);
    assert!(printed.out.contains("so keep it"), "{}", printed.out);
    assert_eq!(column(&plan, "channel"), [40.0, 44.0]);
}

#[test]
fn loads_that_are_all_0_count_as_none_and_that_is_said() {
    let lab = Lab::with("site.csv", "name,x,y,channel,load\nA,0,0,36,0\nB,6,0,36,0\n");
    lab.exits(0, &["optimize", "site.csv", "--channels", "36"], "Every load in the list is 0");
    lab.exits(2, &["optimize", "site.csv", "--goal", "delay"], "a `load` of more than 0");
}

#[test]
fn every_goal_parts_two_neighbours() {
    for goal in ["total", "worst", "delay"] {
        let lab = Lab::with("site.csv", "name,x,y,channel,load\nA,0,0,36,80\nB,6,0,36,80\n");
        let (_, plan) = optimize(&lab, &["--channels", "36,149", "--goal", goal]);
        assert_ne!(plan[0].text("channel"), plan[1].text("channel"), "{goal}");
    }
}

#[test]
fn a_name_stays_text() {
    let lab = Lab::with("site.csv", "name,x,y\n$(reboot) <b>../x,0,0\n");
    optimize(&lab, &["--channels", "36"]);
    for folder in ["hostapd", "openwrt"].map(|format| format!("plans/site/{format}")) {
        let name = lab.list(&folder).into_iter().find(|name| !name.starts_with('.')).unwrap();
        let text = lab.read(&format!("{folder}/{name}"));
        let named: Vec<_> = text.lines().filter(|line| line.contains("reboot")).collect();
        assert!(named.len() == 1 && named[0].starts_with('#'), "{text}");
    }
    assert!(!lab.read("plans/site/report.html").contains("<b>../x"));
}
