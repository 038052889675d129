//! What is too large runs, or is refused at once; it never takes the rest with it.

use std::process::Command;

use crate::support::{Lab, PROGRAM, Printed, case};

/// Under a cap of 2 GB.
fn capped(lab: &Lab, arguments: &[&str]) -> Printed {
    let script = r#"ulimit -v 2000000; exec "$0" "$@""#;
    Printed::of(Command::new("sh").args(["-c", script, PROGRAM]).args(arguments).current_dir(lab.path("")))
}

#[cfg(target_os = "linux")]
#[test]
fn a_run_that_does_not_fit_in_memory_is_refused_and_long_bursts_fit() {
    let lab = Lab::new();
    let queues = ["run", &case("limits/long-queues.toml"), "--jobs", "1"];
    assert_eq!(capped(&lab, &[&queues[..], &["--set", "wlans=3000"]].concat()).code, Some(0));
    for arguments in
        [&["run", &case("limits/many-stations.toml")][..], &[&queues[..], &["--set", "traffic=poisson"]].concat()]
    {
        let printed = capped(&lab, arguments);
        assert!(printed.code == Some(2) && printed.err.contains("more than this process may use"), "{}", printed.err);
    }
    lab.write("huge.toml", format!("[[wlan]]\nap = [0, 0]\nstations = [{}]", "[0,1],".repeat(2_500_000)));
    assert!(capped(&lab, &["simulate", "huge.toml"]).err.contains("65000 nodes"));
}

#[test]
fn a_point_too_large_for_the_markov_model_leaves_the_others_their_tables() {
    let lab = Lab::new();
    lab.exits(0, &["run", &case("limits/one-point-too-large.toml")], "too large for the Markov model");
    let summary = lab.table("results/one-point-too-large/summary.csv");
    let has_mean = |wlans, engine| {
        let point = summary.iter().find(|point| [point.text("wlans"), point.text("engine")] == [wlans, engine]);
        point.unwrap().number("mean_throughput_mbps_count") == 3.0
    };
    assert!(has_mean("5", "markov") && has_mean("25", "simulator") && !has_mean("25", "markov"));
}

#[cfg(target_os = "linux")]
#[test]
fn sizes_that_multiply_in_a_site_are_judged_as_a_whole() {
    let lab = Lab::new();
    let lines = |count: usize, line: &dyn Fn(usize) -> String| (0..count).map(line).collect::<String>();
    lab.write("clients.csv", format!("name,x,y,clients\n{}", lines(8_000, &|ap| format!("A{ap},{ap},0,2000\n"))));
    let (one_ap, walls) = ("name,x,y\nA,0,0\n", format!("x1,y1,x2,y2\n{}", "1,1,2,2\n".repeat(9_000)));
    lab.write("tables.csv", format!("{one_ap}{}", walls.repeat(3)));
    let floors = lines(200, &|floor| format!("A{floor},0,0,{floor},east\n"));
    let walls = "1,1,2,2,east\n".repeat(9_000);
    lab.write("floors.csv", format!("name,x,y,floor,map\nB,0,0,0,west\n{floors}x1,y1,x2,y2,map\n{walls}"));

    // The directory of this archive says that its first file unpacks to 1 GiB.
    let mut workbook = std::fs::read(case("scenarios/site.xlsx")).unwrap();
    let entry = workbook.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    workbook[entry + 24..entry + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    lab.write("packed.xlsx", workbook);

    for (file, said) in [
        ("clients.csv", "nodes are more than the limit"),
        ("tables.csv", "rows in all"),
        ("floors.csv", "the walls of all floors"),
        ("packed.xlsx", "it unpacks to more than"),
        (&case("limits/many-sheets.xlsx"), "the workbook is too large"),
    ] {
        let printed = capped(&lab, &["simulate", file, "--time", "0.01"]);
        assert!(printed.code == Some(2) && printed.err.contains(said), "{file}: {}", printed.err);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_city_fits_in_memory_with_a_far_field_and_is_refused_without() {
    let lab = Lab::with(
        "city.toml",
        "profile = 'standard'\ndeployments = 1\nwlans = 20_000\nside_m = 2_000\nduration_s = 0.001",
    );
    let printed = capped(&lab, &["run", "city.toml", "--jobs", "1"]);
    assert_eq!(printed.code, Some(0), "{}", printed.err);
    lab.exits(2, &["run", "city.toml", "--set", "far_field=false"], "without a far field");
    lab.exits(2, &["run", "city.toml", "--set", "profile=paper"], "under the paper's rules");
}
