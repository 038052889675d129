//! From a manifest to tables, figures and the report.

use polars::prelude::{ParquetReader, SerReader};

use crate::support::{Lab, column, mean, source};
use crate::{PAIR, SMALL};

#[test]
fn a_quick_reproduction_says_that_it_is_a_small_sample_and_writes_everything() {
    let lab = Lab::new();
    let printed = lab.ok(&["reproduce-paper", "--quick", "--out", "here"]);
    assert!(printed.out.contains("small sample") && printed.out.contains("sampling_explains_it"));
    assert!(!printed.err.contains(['\r', '\u{1b}']), "a progress bar got into a pipe");
    for (study, figure) in [("toy", "scenario-III"), ("density", "bandwidth"), ("central", "shares")] {
        let plots = lab.list(&format!("here/plots/{study}"));
        assert!(["svg", "png"].iter().all(|form| plots.contains(&format!("{figure}.{form}"))), "{plots:?}");
        assert!(lab.read(&format!("here/results/{study}/report.html")).contains("small sample"));
    }
    for row in lab.table("here/results/central/shares.csv") {
        assert_eq!(row.number("pu_better") + row.number("am_better") + row.number("draw"), row.number("deployments"));
    }
}

#[test]
fn the_starter_runs_with_default_figures_and_with_its_comments_switched_on() {
    let lab = Lab::new();
    lab.ok(&["init"]);
    lab.exits(2, &["init"], "--force");
    assert!(lab.ok(&["run", "study.toml", "--dry-run"]).out.contains("320 runs at 16 points"));
    assert_eq!(lab.list(""), ["study.toml"]);

    lab.ok(&["run", "study.toml", "--set", "duration_s=0.05"]);
    assert!(lab.list("plots/study").contains(&"mean_throughput_mbps-box.svg".to_owned()));

    let is_setting = |rest: &&str| rest.starts_with('[') || rest.split(' ').nth(1) == Some("=");
    let starter = lab.read("study.toml");
    let lines: Vec<_> =
        starter.lines().map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line)).collect();
    lab.write("all.toml", lines.join("\n"));
    assert!(lab.ok(&["run", "all.toml", "--dry-run"]).out.contains("at 90 points"));
}

#[test]
fn every_shipped_manifest_plans() {
    for folder in ["experiments", "experiments/examples"] {
        let lab = Lab::new();
        for name in lab.list(&source(folder)).iter().filter(|name| name.ends_with(".toml")) {
            let scenarios = bondlab::Experiment::from_file(source(&format!("{folder}/{name}"))).unwrap().scenarios();
            assert!(scenarios.unwrap().len() >= 50, "{name}");
        }
    }
}

#[test]
fn the_tables_agree_with_each_other() {
    let lab = Lab::with("small.toml", SMALL);
    lab.ok(&["run", "small.toml"]);
    let (runs, summary) = (lab.table("results/small/runs.csv"), lab.table("results/small/summary.csv"));
    let throughputs = column(&runs, "mean_throughput_mbps");
    let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-5, "{a} {b}");
    assert_eq!((runs.len(), summary.len()), (16, 4));
    for (point, values) in summary.iter().zip(throughputs.chunks(4)) {
        close(point.number("mean_throughput_mbps_mean"), mean(values));
        let deviation = (values.iter().map(|value| (value - mean(values)).powi(2)).sum::<f64>() / 3.0).sqrt();
        close(point.number("mean_throughput_mbps_ci95_high"), mean(values) + 3.182_446_305 * deviation / 2.0);
    }

    let pair = &lab.table("results/small/pairs.csv")[1];
    let differences: Vec<_> = (8..12).map(|run| throughputs[run + 4] - throughputs[run]).collect();
    assert_eq!([pair.text("wlans"), pair.text("a"), pair.text("b")], ["8", "AM", "OP"]);
    close(pair.number("mean_difference"), mean(&differences));
    assert_eq!(pair.number("wins") as usize, differences.iter().filter(|&&difference| difference > 1.0).count());

    let wlans =
        ParquetReader::new(std::fs::File::open(lab.path("results/small/wlans.parquet")).unwrap()).finish().unwrap();
    let mut of_last: Vec<_> =
        wlans.column("throughput_mbps").unwrap().f64().unwrap().into_no_null_iter().skip(8 * 3 + 4 * 8).collect();
    close(mean(&of_last[24..]), throughputs[15]);
    of_last.sort_by(f64::total_cmp);
    let p5 = of_last[1] + 0.55 * (of_last[2] - of_last[1]);
    assert!((summary[3].number("pooled_p5_throughput_mbps") - p5).abs() < 1e-3);
}

#[test]
fn starved_wlans_are_counted_and_do_not_spoil_the_aggregates() {
    let lab = Lab::with("starved.toml", "deployments = 3\nduration_s = 0.1\nwlans = 2\npacket_error_rate = 1");
    lab.exits(0, &["run", "starved.toml"], "`jain` is infinite or undefined in 3");
    let (run, point) = (&lab.table("results/starved/runs.csv")[0], &lab.table("results/starved/summary.csv")[0]);
    assert_eq!([run.text("jain"), run.text("proportional_fairness")], ["", "-inf"]);
    assert_eq!(
        [point.text("jain_mean"), point.text("jain_undefined"), point.text("starved_share_mean")],
        ["", "3", "1.0"]
    );
}

#[test]
fn a_target_precision_gives_the_same_tables_on_any_threads_and_in_shards() {
    let manifest = format!("{SMALL}\n[precision]\nrelative = 0.1\nmax_deployments = 30");
    let labs = [(); 3].map(|()| Lab::with("small.toml", &manifest));
    labs[0].exits(0, &["run", "small.toml", "--jobs", "1"], "reached `max_deployments`");
    labs[1].ok(&["run", "small.toml", "--jobs", "5"]);
    for shard in ["2/2", "1/2"] {
        labs[2].ok(&["run", "small.toml", "--shard", shard]);
    }
    labs[2].ok(&["merge", "small.toml"]);
    assert!(labs[0].tables("small") == labs[1].tables("small") && labs[0].tables("small") == labs[2].tables("small"));

    let summary = labs[0].table("results/small/summary.csv");
    assert!(column(&summary, "deployments").iter().any(|&count| count < 30.0));
    for point in summary {
        let is_met = point.number("mean_throughput_mbps_ci95_high") <= 1.1 * point.number("mean_throughput_mbps_mean");
        assert!(point.text("precision_met") == is_met.to_string() && (is_met || point.number("deployments") == 30.0));
    }
}

#[test]
fn report_draws_other_figures_from_stored_runs_and_never_simulates() {
    let lab = Lab::with("small.toml", SMALL);
    lab.exits(1, &["report", "small.toml"], "16 of 16 runs are not stored");
    lab.ok(&["run", "small.toml"]);
    lab.write("plots/small/mine.png", "the user's own");
    let store = lab.list("results/small/store");
    let figures: String = ["box", "cdf", "heat", "wins", "wlans", "map"]
        .map(|kind| format!("[[figure]]\nkind = '{kind}'\nname = '{kind}'\n"))
        .concat();
    lab.write("small.toml", SMALL.replace("[[figure]]\nkind = \"line\"", &figures));
    lab.ok(&["report", "small.toml"]);
    let plots = lab.list("plots/small");
    assert!(
        ["heat.svg", "cdf-wlans-8.png", "mine.png"].iter().all(|name| plots.contains(&(*name).to_owned())),
        "{plots:?}"
    );
    assert!(plots.iter().all(|name| !name.contains("line")) && store == lab.list("results/small/store"));

    let before = lab.tables("small");
    lab.exits(0, &["run", "results/small/manifest.toml"], "did 0 runs");
    assert!(lab.tables("small") == before);
}

#[test]
fn simulate_repeats_an_exported_run_exactly() {
    let lab = Lab::with("small.toml", SMALL);
    let changes =
        ["shadowing_db=4", "warmup_s=0.1", "repeats=2", "kind=central", "traffic=bursty", "load_packets_per_s=3000"];
    lab.ok(&[vec!["run", "small.toml"], changes.map(|change| ["--set", change]).concat()].concat());
    let file = lab.ok(&["export", "results/small", "--run", "29", "--trace"]).out;
    let (run, again) = (&lab.table("results/small/runs.csv")[29], lab.rows(&["simulate", file.trim()]));
    assert_eq!(
        (again[0].text("throughput_mbps"), again[0].text("jain")),
        (run.text("central_throughput_mbps"), run.text("jain"))
    );

    assert_eq!(
        lab.list("plots/small/exports"),
        ["run-29-map.png", "run-29-map.svg", "run-29-timeline.png", "run-29-timeline.svg"]
    );
    let frames = lab.table("results/small/exports/run-29-trace.csv");
    assert!(
        frames.len() > 20
            && frames.iter().all(|frame| frame.number("end_us") >= 1e5 && frame.number("start_us") < 1.2e5)
    );
}

#[test]
fn users_text_stays_text() {
    let lab = Lab::with("pair.toml", &PAIR.replacen("[[wlan]]", "[[wlan]]\nname = '=1<script>&'", 1));
    lab.write("@<b>.toml", lab.read("pair.toml"));
    lab.write("m.toml", "description = '</p><script>alert(1)</script>'\nduration_s = 0.1\n[sweep]\nscenario = ['@<b>.toml', 'pair.toml']");
    lab.ok(&["run", "m.toml"]);
    for file in ["results/m/report.html", "plots/m/wlans.svg", "plots/m/map.svg"] {
        let text = lab.read(file);
        assert!(text.contains("&lt;script&gt;") && !text.contains("<script") && !text.contains("@<b>"), "{file}");
    }
    assert_eq!(lab.table("results/m/runs.csv")[0].text("scenario"), "'@<b>.toml");
    assert_eq!(lab.rows(&["analyze", "pair.toml"])[0].text("wlan"), "'=1<script>&");

    let planned = lab.ok(&["submit", "m.toml", "--dry-run", "--out", "a b", "--account", "x'; touch $y"]).out;
    assert!(planned.contains(r"'--account=x'\''; touch $y'") && planned.contains("--array=1-2 "), "{planned}");
}

#[test]
fn the_reference_of_settings_is_the_one_that_the_code_prints() {
    let lab = Lab::new();
    assert!(
        lab.ok(&["settings"]).out == lab.read(&source("docs/settings.md")),
        "run `bondlab settings > docs/settings.md`"
    );
    assert!(lab.ok(&["completions", "bash"]).out.contains("reproduce-paper"));
}
