//! Figures that sit side by side can be compared, and say what they show.

use std::collections::BTreeSet;

use crate::PAIR;
use crate::support::{Lab, case};

fn drawn(name: &str) -> impl Fn(&str) -> String {
    let (lab, name) = (Lab::new(), name.to_owned());
    lab.ok(&["run", &case(&format!("figures/{name}.toml"))]);
    move |figure| lab.read(&format!("plots/{name}/{figure}.svg"))
}

/// The text of a figure that is a number: its ticks.
fn ticks(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| line.parse::<f64>().is_ok()).collect()
}

#[test]
fn sibling_panels_share_their_scales() {
    let figure = drawn("three-keys");
    for kind in ["box", "line", "heat-policy"] {
        let siblings = if kind == "heat-policy" { ["OP", "AM"] } else { ["cca_dbm-82", "cca_dbm-62"] };
        let [one, other] = siblings.map(|facet| figure(&format!("mean_throughput_mbps-{kind}-{facet}")));
        let scale = |svg| ticks(svg).into_iter().rev().take(5).collect::<Vec<_>>();
        assert_eq!(scale(&one), scale(&other), "{kind}");
    }
}

#[test]
fn no_colour_stands_for_two_policies() {
    let figure = drawn("twelve-policies");
    let colours = |name| {
        let svg = figure(name);
        let markers = svg.lines().filter(|line| line.starts_with("<polygon"));
        markers.filter_map(|line| Some(line.split_once("fill=\"")?.1[..7].to_owned())).collect::<BTreeSet<_>>()
    };
    let [first, second] = ["mean_throughput_mbps-line", "mean_throughput_mbps-line-2"].map(colours);
    assert!(first.len() == 8 && second.len() == 4 && first.is_disjoint(&second));
}

#[test]
fn a_lockstep_group_is_labelled_by_all_its_keys() {
    let svg = drawn("lockstep")("mean_throughput_mbps-line-tx_power_dbm-20");
    assert!(["20 / 100", "Side of the map", "cca_dbm = -82"].iter().all(|label| svg.contains(label)));
}

#[test]
fn a_zero_does_not_force_a_linear_axis() {
    let svg = drawn("load-from-zero")("mean_throughput_mbps-line");
    assert!(ticks(&svg).ends_with(&["0", "10", "100", "1000", "10000", "100000"]));
}

#[test]
fn a_name_that_the_png_cannot_show_earns_a_note() {
    let lab = Lab::with("pair.toml", &PAIR.replacen("[[wlan]]", "[[wlan]]\nname = '会議室'", 1));
    lab.exits(0, &["simulate", "pair.toml", "--time", "0.1", "--draw", "."], "lacks glyphs");
}
