//! The paper's toy scenarios against the values that it prints.

use crate::support::{Lab, Row, column, mean, source};

fn scenario(name: &str) -> String {
    source(&format!("experiments/toy/{name}.toml"))
}

#[test]
fn both_engines_give_the_printed_throughputs() {
    let lab = Lab::new();
    lab.ok(&["reproduce-paper", "--only", "toy"]);
    let rows = lab.table("results/toy/published.csv");
    assert_eq!(rows.len(), 52);
    let case = |row: &Row| [row.text("scenario"), row.text("policy")].join(" ");
    let runs = lab.table("results/toy/runs.csv");

    for row in &rows {
        assert!((row.number("markov") - row.number("markov_published")).abs() <= 0.02, "{row:?}");
        if !["I SCB", "IV AM-PU-AM"].contains(&case(row).as_str()) {
            assert!(row.number("difference").abs() <= 2.0, "{row:?}");
        }
    }

    // The paper's simulator wakes a blocked AP when any frame ends, which shifts A against B.
    let scb: Vec<_> = rows.iter().filter(|row| case(row) == "I SCB").cloned().collect();
    assert!(mean(&column(&scb, "difference")).abs() <= 3.0);

    // Here the mean is not within 10 Mb/s of the printed run; see docs/validation.md. B's
    // throughput swings by tens of Mb/s between runs, and the printed one must be among them.
    let is_case = |run: &&Row| {
        [run.text("scenario"), run.text("policy"), run.text("engine")] == ["IV.toml", "AM-PU-AM", "simulator"]
    };
    let of_b: Vec<_> = runs.iter().filter(is_case).map(|run| run.number("min_throughput_mbps")).collect();
    let printed = rows
        .iter()
        .find(|row| case(row) == "IV AM-PU-AM" && row.text("wlan") == "B")
        .unwrap()
        .number("simulated_published");
    assert!(of_b.iter().any(|&mbps| mbps < printed) && of_b.iter().any(|&mbps| mbps > printed), "{of_b:?}");
}

#[test]
fn the_chains_have_the_expected_numbers_of_states() {
    let lab = Lab::new();
    let states = |name, policy: &str| {
        lab.rows(&["analyze", &scenario(name), "--set", &format!("policy={policy}")])[0].number("states")
    };
    assert_eq!(["OP", "SCB", "AM", "PU"].map(|policy| states("I", policy)), [4.0, 3.0, 5.0, 10.0]);
    assert_eq!(["OP", "SCB", "AM", "PU"].map(|policy| states("II", policy)), [4.0, 3.0, 3.0, 6.0]);
    assert_eq!(states("IV", "AM"), 5.0);
    assert_eq!(["AM-PU-AM", "PU-AM-PU", "AM-AM-PU", "AM-PU-PU", "PU"].map(|policy| states("IV", policy)), [14.0; 5]);
}

#[test]
fn states_are_listed_as_in_the_papers_figure_of_scenario_two() {
    let lab = Lab::new();
    let rows = lab.rows(&["analyze", &scenario("II"), "--set", "policy=PU", "--states", "--dot", "chain.dot"]);
    let names: Vec<_> = rows.iter().map(|row| row.text("state")).collect();
    assert_eq!(names, ["∅", "A_1^1", "A_1^2", "B_2^2", "B_1^2", "A_1^1 B_2^2"]);
    assert!((column(&rows, "probability").iter().sum::<f64>() - 1.0).abs() < 1e-12);
    assert_eq!(lab.read("chain.dot").matches("->").count(), 12);
}

#[test]
fn the_search_finds_the_best_policies_for_scenario_four() {
    let lab = Lab::new();
    let ranking = |goal: &[&str]| {
        let rows = lab.rows(&[&["analyze", &scenario("IV"), "--rank"], goal].concat());
        rows.iter().map(|row| row.text("policies").to_owned()).collect::<Vec<_>>()
    };
    let printed = ["AM-AM-AM", "AM-PU-AM", "PU-AM-PU", "AM-AM-PU", "AM-PU-PU", "PU-PU-PU"];
    let fairest = ranking(&["proportional-fairness"]);
    assert_eq!(fairest.len(), 64);
    assert_eq!(fairest.iter().find(|mix| printed.contains(&mix.as_str())).unwrap(), "AM-PU-AM");
    assert_eq!(ranking(&["total", "--policies", "AM,PU"])[0], "AM-AM-AM");
    assert_eq!(ranking(&["jain", "--policies", "AM,PU"])[7], "AM-AM-AM");
    assert!(ranking(&["wlan", "--wlan", "B", "--policies", "AM,PU"])[0].starts_with("PU-"));
}

#[test]
fn weights_reach_from_op_through_pu_and_agree_between_the_engines() {
    let lab = Lab::new();
    let mbps = |engine, policy: &str| {
        column(
            &lab.rows(&[engine, &scenario("I"), "--set", &format!("policy={policy}"), "--set", "duration_s=100"]),
            "throughput_mbps",
        )
    };
    assert_eq!(mbps("analyze", "W(1:1:1:1)"), mbps("analyze", "PU"));
    assert_eq!(mbps("analyze", "W(1)"), mbps("analyze", "OP"));
    let (modelled, simulated) = (mbps("analyze", "{ weights = [1, 4, 2] }"), mbps("simulate", "W(1:4:2)"));
    assert!(modelled[0] > 160.0 && modelled.iter().zip(simulated).all(|(a, b)| (a - b).abs() < 2.0));
}
