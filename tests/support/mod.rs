//! Runs the program in a folder of its own, and reads what it writes.

// Each test target uses its own part of this.
#![allow(dead_code)]

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_bondlab");

/// A path in the source tree.
pub fn source(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A path in `../shared/data`.
pub fn shared(file: &str) -> String {
    let path = source(&format!("../shared/data/{file}"));
    assert!(Path::new(&path).exists(), "{path} is missing, and this cannot run without it");
    path
}

/// One of the small inputs in `tests/cases`.
pub fn case(name: &str) -> String {
    source(&format!("tests/cases/{name}"))
}

pub struct Lab(tempfile::TempDir);

pub struct Printed {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Printed {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, text: &str) -> Self {
        let lab = Self::new();
        lab.write(name, text);
        lab
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect(name)
    }

    /// The names in a folder, sorted; none if it does not exist.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(arguments).current_dir(self.path(""));
        command
    }

    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> Printed {
        self.exits(0, arguments, "")
    }

    /// Expects an exit code, and some text on standard error.
    #[track_caller]
    pub fn exits(&self, code: i32, arguments: &[&str], said: &str) -> Printed {
        let printed = Printed::of(&mut self.command(arguments));
        assert!(
            printed.code == Some(code) && printed.err.contains(said),
            "{arguments:?}: {:?}\n{}",
            printed.code,
            printed.err
        );
        printed
    }

    /// Runs a command with `--format csv`.
    #[track_caller]
    pub fn rows(&self, arguments: &[&str]) -> Vec<Row> {
        parse_csv(&self.ok(&[arguments, &["--format", "csv"]].concat()).out)
    }

    pub fn table(&self, name: &str) -> Vec<Row> {
        parse_csv(&self.read(name))
    }

    /// The bytes of every table of an experiment.
    pub fn tables(&self, experiment: &str) -> Vec<(String, Vec<u8>)> {
        let folder = format!("results/{experiment}");
        let names = self.list(&folder).into_iter().filter(|name| name.ends_with(".csv") || name.ends_with(".parquet"));
        let tables: Vec<_> =
            names.map(|name| (name.clone(), fs::read(self.path(&folder).join(name)).unwrap())).collect();
        assert!(tables.len() >= 5, "the tables are missing");
        tables
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row(pub HashMap<String, String>);

impl Row {
    #[track_caller]
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).expect(column)
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().expect(column)
    }
}

/// A value in quotes keeps them.
pub fn parse_csv(text: &str) -> Vec<Row> {
    let mut is_quoted = false;
    let mut separates = |c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    };
    let mut lines = text.lines().map(|line| line.split(&mut separates).map(str::to_owned).collect::<Vec<_>>());
    let header = lines.next().unwrap();
    lines.map(|cells| Row(header.iter().cloned().zip(cells).collect())).collect()
}

/// Every row and every value that an earlier release wrote is there. A later one may add columns.
#[track_caller]
pub fn assert_opened_whole(stored: &[Row], opened: &[Row]) {
    assert_eq!(stored.len(), opened.len());
    for (stored, opened) in stored.iter().zip(opened) {
        assert!(stored.0.iter().all(|(column, value)| opened.text(column) == value), "{stored:?}\n{opened:?}");
    }
}

pub fn column(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row.number(name)).collect()
}

pub fn mean(values: &[f64]) -> f64 {
    assert!(!values.is_empty());
    values.iter().sum::<f64>() / values.len() as f64
}
