use polars::prelude::*;

use super::groups::reals;
use super::pool::without_pool;
use super::units::average_repeats;
use super::{BATCH_ROWS, Forms, LargeTable, Tables, frame, row};
use crate::plan::{Origin, Plan, Recipe};
use crate::runner::{Journal, Silent, execute, thread_pool};

#[test]
fn repeats_are_averaged_first_and_one_infinite_or_missing_repeat_decides_its_deployment() {
    let runs = df![
        "point" => [0_i64, 0, 0, 0, 1, 1, 1, 1],
        "unit" => [0_i64, 0, 1, 1, 0, 0, 1, 1],
        "jain" => [Some(1.0), Some(3.0), Some(4.0), Some(f64::NEG_INFINITY), Some(8.0), Some(10.0), None, Some(5.0)],
    ];
    let units = average_repeats(&runs.unwrap()).unwrap();
    assert_eq!(reals(&units, "jain").unwrap(), [Some(2.0), Some(f64::NEG_INFINITY), Some(9.0), None]);
}

#[test]
fn each_form_shows_missing_and_infinite_values_and_csv_guards_its_text() {
    let table = frame([
        row!["name" => "=1;NA", "count" => Some(2_u32), "mbps" => f64::NEG_INFINITY, "served" => true],
        row!["name" => "", "count" => None::<u32>, "mbps" => 0.5, "served" => None::<bool>],
    ]);
    assert_eq!(table.csv().unwrap(), "name,count,mbps,served\n'=1;'NA,2,-inf,true\n\"\",,0.5,\n");
    assert_eq!(
        table.text(),
        "name   count    mbps  served\n=1;NA      2    -inf     yes\n           -  0.5000       -\n"
    );
    let json: serde_json::Value = serde_json::from_str(&table.json()).unwrap();
    assert_eq!(json[0].to_string(), r#"{"name":"=1;NA","count":2,"mbps":null,"served":true}"#);
    assert_eq!((frame([]).text(), frame([]).json()), (String::new(), "[]\n".to_owned()));
}

/// The WLANs fill more than one batch, and the runs are enough for Polars to split them among its threads.
#[test]
fn tables_of_several_batches_are_whole_and_the_same_without_the_pool() {
    let manifest = "deployments = 700\nrepeats = 3\nduration_s = 0.002\nwlans = 12\nsweep.policy = [\"OP\", \"AM\"]";
    let out = tempfile::tempdir().unwrap();
    let plan = Plan::new(&Recipe::new("many.toml", manifest, Origin::Folder(out.path().to_owned()))).unwrap();
    let (deployments, mut journal) = (plan.first_round(), Journal::open(out.path()).unwrap());
    let runs: Vec<_> = plan.runs(&deployments).collect();
    execute(&plan, &runs, &mut journal, &thread_pool(None).unwrap(), &Silent).unwrap();

    let mut make = || {
        let tables = Tables::build(&plan, &deployments, &mut journal)?;
        let wlans = LargeTable::WLANS.gather(&plan, &tables, &mut journal)?;
        let small = [tables.summary(&plan)?.csv()?, tables.pair_table(&plan, false)?.csv()?];
        Ok((small, wlans, tables))
    };
    let (alone, (small, wlans, tables)) = (without_pool(&mut make).unwrap(), make().unwrap());
    assert_eq!(alone.0, small);
    assert!(alone.1.equals_missing(&wlans) && wlans.height() == 2 * 2_100 * 12 && wlans.height() > BATCH_ROWS);

    let throughputs: Vec<_> = reals(&wlans, "throughput_mbps").unwrap().into_iter().flatten().collect();
    for (point, rows) in tables.points.iter().zip(throughputs.chunks(2_100 * 12)) {
        assert_eq!(point.by_wlan.len(), 12);
        for (index, runs) in point.by_wlan.values().enumerate() {
            assert!(runs.iter().eq(rows.iter().skip(index).step_by(12)));
        }
    }
    assert_eq!(wlans.column("sweep_policy").unwrap().str().unwrap().last(), Some("AM"));
}
