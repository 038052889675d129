//! The dataframes that the library gives.

use std::fs::{self, File};

use bondlab::Experiment;
use bondlab::polars::prelude::*;

const STUDY: &str = r#"
name = "study"
profile = "standard"
deployments = 2
repeats = 2
duration_s = 0.05
wlans = 3
direction = "both"
sweep.policy = ["OP", "AM"]

[[figure]]
kind = "map"
"#;

#[test]
fn the_frames_equal_the_files_and_outlast_a_later_study_of_the_same_name() {
    let out = tempfile::tempdir().unwrap();
    let results = Experiment::from_toml(STUDY).run(&out).unwrap();
    let path = |name: &str| results.folder().join(name);
    for (name, frame) in [("summary.csv", results.summary()), ("pairs.csv", results.pairs())] {
        let mut csv = Vec::new();
        CsvWriter::new(&mut csv).finish(&mut frame.unwrap()).unwrap();
        assert_eq!(csv, fs::read(path(name)).unwrap(), "{name}");
    }
    let large = [results.runs(), results.wlans(), results.stations(), results.flows()].map(Result::unwrap);
    for (name, frame) in ["runs", "wlans", "stations", "flows"].iter().zip(&large) {
        let file = ParquetReader::new(File::open(path(&format!("{name}.parquet"))).unwrap()).finish().unwrap();
        assert!(frame.height() >= 8 && frame.equals_missing(&file), "{name}");
    }

    Experiment::from_toml(STUDY).with_change("deployments=1").run(&out).unwrap();
    assert!(results.runs().unwrap().equals_missing(&large[0]));
    fs::remove_dir_all(results.folder()).unwrap();
    assert!(results.runs().unwrap_err().to_string().contains("were deleted"));
}
