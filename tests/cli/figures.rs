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
fn an_axis_with_a_title_of_its_own_is_labelled_by_its_key_alone() {
    let study = "deployments = 2\nduration_s = 0.02\nwlans = 2\n[[lockstep]]\npolicy = ['OP', 'AM']\ncca_dbm = [-82, -72]\n\
                 [[figure]]\nname = 'own'\nx = 'policy'\nx_title = 'Way \"out\"'\n";
    let lab = Lab::with("study.toml", &format!("{study}kind = 'box'"));
    lab.ok(&["run", "study.toml"]);
    let svg = lab.read("plots/study/own.svg");
    assert!(svg.contains("Way ") && svg.lines().any(|line| line == "AM") && !svg.contains("-72"));
    assert!(lab.read("results/study/manifest.toml").contains("x_title = "));
    lab.write("study.toml", format!("{study}kind = 'cdf'"));
    lab.exits(2, &["run", "study.toml"], "`x_title` needs a swept key");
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

/// The ends of each straight line of this colour and width, where 3 is one pixel.
fn lines(svg: &str, colour: &str, width: u32) -> Vec<[(f64, f64); 2]> {
    let style = format!("stroke=\"{colour}\" stroke-width=\"{width}\"");
    let ends = |line: &str| {
        let numbers = line.split_once("points=\"")?.1.split([' ', ',']).map_while(|number| number.parse().ok());
        let [x1, y1, x2, y2] = numbers.collect::<Vec<f64>>()[..] else { return None };
        Some([(x1, y1), (x2, y2)])
    };
    svg.lines().filter(|line| line.starts_with("<polyline") && line.contains(&style)).filter_map(ends).collect()
}

#[test]
fn the_default_set_draws_a_paired_difference_with_its_interval_about_a_line_at_zero() {
    let lab = Lab::new();
    lab.ok(&["run", &case("figures/paired-boxes.toml")]);
    let svg = lab.read("plots/paired-boxes/mean_throughput_mbps-differences.svg");
    assert!(svg.contains("CW min, against 16"));
    let zero = lines(&svg, "#222222", 3)[0][0].1;
    let whiskers: Vec<_> = lines(&svg, "#0072B2", 3).into_iter().filter(|[from, to]| from.0 == to.0).collect();
    let [[mean, low], [_, high]] = whiskers[..] else { panic!("{whiskers:?}") };

    let pair = &lab.table("results/paired-boxes/pairs.csv")[0];
    assert!(pair.number("ci95_high") < 0.0 && high.1 > zero, "64 loses, and so stands below the line");
    for (end, column) in [(low, "ci95_low"), (high, "ci95_high")] {
        let drawn = (end.1 - zero) / (mean.1 - zero);
        assert!((drawn - pair.number(column) / pair.number("mean_difference")).abs() < 0.01, "{column}");
    }
}

#[test]
fn each_comparison_gets_its_differences_and_says_what_they_are_against() {
    let sweep = "wlans = 3\ndeployments = 3\nduration_s = 0.05\nsweep.policy = ['OP', 'AM', 'PU']\n\
                 sweep.cw_min = [8, 16, 32, 64]\ncompare = [{ by = 'policy' }, { by = 'cw_min' }]\n";
    let lab = Lab::with("s.toml", &format!("{sweep}exclude = [{{ policy = 'PU', cw_min = 8 }}]"));
    lab.ok(&["run", "s.toml"]);
    let figure = |key: &str| lab.read(&format!("plots/s/mean_throughput_mbps-differences-by-{key}.svg"));
    assert!(["AM vs OP", "PU vs OP", "PU vs AM"].iter().all(|pair| figure("policy").contains(pair)));
    assert!(["CW min, against 8", "no pair with 8: 3"].iter().all(|text| figure("cw_min").contains(text)));

    let asked =
        |keys: &str| lab.write("s.toml", format!("{sweep}[[figure]]\nkind = 'differences'\nname = 'd'\n{keys}"));
    asked("by = 'policy'\nonly.policy = ['AM', 'PU']");
    lab.ok(&["run", "s.toml"]);
    assert!(lab.read("plots/s/d.svg").contains("Policy, against AM"));
    asked("metric = 'jain'");
    lab.exits(2, &["run", "s.toml"], "needs a comparison of `jain`");
}

#[test]
fn every_floor_has_a_map() {
    let figure = drawn("floors");
    assert!(figure("map").contains("floor 0, with 20 of the 40 WLANs"));
    assert!(figure("map-floor-1").contains("floor 1, with 20 of the 40 WLANs"));
}

#[test]
fn the_page_states_once_what_every_pair_has_in_common() {
    let lab = Lab::with("small.toml", crate::SMALL);
    lab.ok(&["run", "small.toml"]);
    let page = lab.read("results/small/report.html");
    let (above, table) = page.split_once("Paired comparisons").unwrap().1.split_once("<table").unwrap();
    assert!(
        above.contains("<code>metric</code> is mean_throughput_mbps") && above.contains("<code>by</code> is policy")
    );
    assert!(["wlans", "wins", "losses", "draws"].iter().all(|name| table.contains(&format!(">{name}</th>"))));
    assert!(["metric", "by", "margin"].iter().all(|name| !table.contains(&format!(">{name}</th>"))));
}

#[test]
fn the_policies_are_spelled_out_wherever_a_newcomer_meets_them() {
    let lab = Lab::with("small.toml", crate::SMALL);
    lab.ok(&["run", "small.toml"]);
    lab.ok(&["init", "paper.toml"]);
    lab.ok(&["init", "standard.toml", "--profile", "standard"]);
    let files = ["results/small/report.html", "paper.toml", "standard.toml"].map(|file| lab.read(file));
    for text in files.into_iter().chain([lab.ok(&["settings"]).out]) {
        let names = ["only-primary", "static channel bonding", "always-max", "probabilistic uniform"];
        assert!(names.iter().all(|name| text.contains(name)), "{text}");
    }
}
