//! Every fenced block of the README and of `docs/` is checked, by the rule for its language.
//!
//! | Language | Rule |
//! | --- | --- |
//! | `sh` | Each line runs in a scratch folder that the page's blocks share. [`Desk::run_line`] says what is cut short. |
//! | `toml` | A scenario is simulated, and a manifest gets a dry run. |
//! | `csv` | It is simulated. |
//! | `rust` | It is a doctest, through `Manual` in `src/lib.rs`, or an excerpt of a test or an example. |
//! | `python` | The Python package's tests run it. |
//! | `text` | It is not for running. |
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use bondlab::{Attempt, LinkInfo, Outcome, RateChoice, RateControl, Scenario, Simulation, Width};

use crate::support::{Lab, PROGRAM, Printed, source};

struct Block {
    /// The page and the line, for messages.
    place: String,
    language: String,
    text: String,
}

fn blocks(page: &str) -> Vec<Block> {
    let (text, mut all) = (fs::read_to_string(source(page)).unwrap(), Vec::new());
    let mut lines = text.lines().map(str::trim_start).zip(1..);
    while let Some((language, number)) = lines.find_map(|(line, number)| Some((line.strip_prefix("```")?, number))) {
        let inside = lines.by_ref().take_while(|(line, _)| !line.starts_with("```"));
        let text = inside.flat_map(|(line, _)| [line, "\n"]).collect();
        all.push(Block { place: format!("{page}:{number}"), language: language.to_owned(), text });
    }
    all
}

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

/// A scratch folder with a copy of `experiments`. The examples are at its top as well, where they stand for the
/// reader's own files.
struct Desk {
    lab: Lab,
    /// Where the block's last `cd` led.
    folder: PathBuf,
}

impl Desk {
    fn new() -> Self {
        let lab = Lab::new();
        for (from, to) in [("experiments", "experiments"), ("experiments/examples", "")] {
            for file in files_below(source(from).as_ref()) {
                let copy = Path::new(to).join(file.strip_prefix(source(from)).unwrap());
                lab.write(copy.to_str().unwrap(), fs::read(&file).unwrap());
            }
        }
        Self { folder: lab.path(""), lab }
    }

    fn check(&mut self, page: &str, block: &Block) -> Result<(), String> {
        self.folder = self.lab.path("");
        let as_file = |name: &str, command: &str| {
            self.lab.write(name, &block.text);
            self.shell(&format!("bondlab {command} {name}"), "")
        };
        match block.language.as_str() {
            "sh" => block.text.replace("\\\n", " ").lines().try_for_each(|line| self.run_line(line)),
            "toml" if block.text.contains("[[wlan]]") => as_file("snippet.toml", "simulate --time 0.05"),
            "toml" => as_file("snippet.toml", "run --dry-run"),
            "csv" => as_file("snippet.csv", "simulate --time 0.05"),
            "rust" => check_rust(page, &block.text),
            "python" | "text" => Ok(()),
            other => Err(format!("there is no rule for a block of `{other}`")),
        }
    }

    /// Runs a line as it stands, or cut short by the first rule here that fits it.
    fn run_line(&mut self, line: &str) -> Result<(), String> {
        const SHORT: &str = "--set deployments=2 --set duration_s=0.05";
        let words: Vec<_> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        let added = match words[..] {
            [] => return Ok(()),
            ["cd", folder] => {
                self.folder.push(folder);
                return if self.folder.is_dir() { Ok(()) } else { Err(format!("there is no folder {folder}")) };
            }
            // `.ci/python` builds and installs the package.
            ["pip" | "python" | "python3" | "maturin", ..] => return Ok(()),
            ["cargo", "run", "--release", "--", ..] => {
                return self.run_line(&format!("bondlab {}", words[4..].join(" ")));
            }
            ["cargo", ..] => return check_cargo(&words[1..]),
            ["bondlab", ..] if words.contains(&"--dry-run") => "",
            // Submitting needs Slurm, and the studies that ship take minutes.
            ["bondlab", "submit", ..] => "--dry-run",
            ["bondlab", "run", study, ..] if study.starts_with("experiments/") => "--dry-run",
            ["bondlab", "run" | "report" | "merge" | "export", study, ..] if !study.starts_with("results/") => {
                if study.ends_with(".toml") { SHORT } else { "--set duration_s=0.05" }
            }
            ["bondlab", "reproduce-paper", ..] if words.contains(&"--quick") => "--only toy",
            ["bondlab", "reproduce-paper", ..] => "--only toy --quick",
            ["bondlab", "optimize", site, ..] if !site.ends_with(".toml") => "--set effort=0.05 --set load_mbps=1",
            ["bondlab", "optimize", ..] => "--set effort=0.05",
            ["bondlab", ..] => "",
            _ => return Err(format!("there is no rule for `{line}`")),
        };
        self.shell(line, added)
    }

    /// The shell reads the line, and `bondlab` gets the `added` arguments after its own.
    fn shell(&self, line: &str, added: &str) -> Result<(), String> {
        let script = format!("bondlab() {{ \"$PROGRAM\" \"$@\" {added}; }}\n{line}");
        succeeds(line, Command::new("sh").args(["-ec", &script]).env("PROGRAM", PROGRAM).current_dir(&self.folder))
    }
}

fn succeeds(line: &str, command: &mut Command) -> Result<(), String> {
    let printed = Printed::of(command);
    if printed.code == Some(0) { Ok(()) } else { Err(format!("`{line}` failed:\n{}", printed.err)) }
}

/// A test cannot build or install the program. Cargo parses the arguments, and a target that they name must exist.
fn check_cargo(arguments: &[&str]) -> Result<(), String> {
    let own: Vec<_> = arguments.iter().copied().take_while(|&word| word != "--").collect();
    for pair in own.windows(2) {
        let folders = [("--example", "examples"), ("--bench", "benches"), ("--test", "tests")];
        let Some((_, folder)) = folders.into_iter().find(|&(flag, _)| flag == pair[0]) else { continue };
        if ![".rs", "/main.rs"].iter().any(|end| Path::new(&source(&format!("{folder}/{}{end}", pair[1]))).exists()) {
            return Err(format!("{folder} has no {}", pair[1]));
        }
    }
    succeeds(&format!("cargo {}", own.join(" ")), Command::new(env!("CARGO")).args(own).arg("--help"))
}

fn check_rust(page: &str, code: &str) -> Result<(), String> {
    let read = |path: &Path| fs::read_to_string(path).unwrap().split_whitespace().collect::<String>();
    let is_doctest = read(source("src/lib.rs").as_ref()).contains(&format!("include_str!(\"../{page}\")"));
    let files = ["src", "tests", "examples"].into_iter().flat_map(|folder| files_below(source(folder).as_ref()));
    let mut files = files.filter(|path| path.extension().is_some_and(|extension| extension == "rs"));
    let code: String = code.split_whitespace().collect();
    if is_doctest || files.any(|path| read(&path).contains(&code)) {
        Ok(())
    } else {
        Err("it is no excerpt of a test or an example, and its page is not part of `Manual` in src/lib.rs".to_owned())
    }
}

#[test]
fn every_snippet_of_the_manual_runs() {
    let docs = Lab::new().list(&source("docs")).into_iter().filter(|name| name.ends_with(".md"));
    let (mut checked, mut failures) = (0, Vec::new());
    for page in docs.map(|name| format!("docs/{name}")).chain(["README.md".to_owned()]) {
        let mut desk = Desk::new();
        for block in blocks(&page) {
            checked += 1;
            failures.extend(desk.check(&page, &block).err().map(|cause| format!("{}: {cause}", block.place)));
        }
    }
    assert!(checked >= 20 && failures.is_empty(), "{checked} blocks\n{}", failures.join("\n"));
}

#[test]
fn a_snippet_that_is_wrong_or_has_no_rule_fails() {
    let mut desk = Desk::new();
    for (language, text) in [
        ("sh", "bondlab run experiments/no-such-study.toml"),
        ("sh", "bondlab submit experiments/toy.toml --no-such-flag"),
        ("sh", "cargo install --no-such-flag"),
        ("sh", "cargo run --example no_such_example"),
        ("sh", "make"),
        ("toml", "no_such_key = 1"),
        ("rust", &"nowhere();".repeat(2)),
        ("", "bondlab settings"),
    ] {
        let block = Block { place: String::new(), language: language.to_owned(), text: text.to_owned() };
        assert!(desk.check("docs/new.md", &block).is_err(), "{text}");
    }
}

/// `docs/learning.md` quotes the last line of `run`.
#[test]
fn the_manuals_rate_control_runs() {
    struct Mine(u8);
    impl Mine {
        fn new(link: &LinkInfo) -> Self {
            Self(link.highest_mcs.min(1))
        }
    }
    impl RateControl for Mine {
        fn choose(&mut self, _: Duration, _: Width) -> RateChoice {
            RateChoice::new(self.0)
        }
        fn on_attempt(&mut self, _: &Attempt) {}
    }
    fn run(scenario: Scenario, seed: u64) -> bondlab::Result<Outcome> {
        Simulation::new(&scenario, seed).with_rate_control(&|link| Some(Box::new(Mine::new(link)))).run()
    }
    let lone = "profile = 'standard'\nduration_s = 0.2\n[[wlan]]\nap = [0, 0]\nstations = [[1, 0]]";
    let mbps = run(Scenario::from_toml(lone).unwrap(), 1).unwrap().wlans[0].throughput_mbps;
    assert!((12.0..17.3).contains(&mbps), "MCS 1 carries at most 17.2 Mb/s in 20 MHz, not {mbps}");
}
