//! `cargo bench` runs every benchmark; `cargo bench -- NAME` runs one. All use one core.
//!
//! `workload`, `ns3`, `ofdma` and `itu` need the files in `../shared`. With `KOMONDOR` set to a Komondor v1.0.1 program, or `NS3` to
//! the driver that made the ns-3 data, they time that too, file by file in turn with ours.

#[path = "speed/ns3_peer.rs"]
mod ns3_peer;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use bondlab::{Experiment, Position, Result, Scenario, Simulation, VectorLevel, Wlan, analyze};

type Benchmark = fn() -> Result<()>;

fn main() -> Result<()> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let all: [(&str, Benchmark); 15] = [
        ("traffic", traffic),
        ("learn", learn),
        ("size", size),
        ("markov", markov),
        ("workload", workload),
        ("ns3", ns3),
        ("ofdma", ofdma),
        ("coordination", coordination),
        ("features", features),
        ("radios", radios),
        ("stations", stations),
        ("shapes", shapes),
        ("scale", scale),
        ("setup", setup),
        ("itu", itu),
    ];
    for (name, benchmark) in
        all.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n{name}");
        benchmark()?;
    }
    Ok(())
}

/// The median seconds of some repeats, and the last result.
fn time<T>(repeats: usize, mut work: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let mut seconds = Vec::new();
    loop {
        let began = Instant::now();
        let result = work()?;
        seconds.push(began.elapsed().as_secs_f64());
        if seconds.len() == repeats {
            seconds.sort_by(f64::total_cmp);
            return Ok((seconds[repeats / 2], result));
        }
    }
}

/// The seconds that a simulation takes, set-up included, and its number of exchanges.
fn cost(scenario: &Scenario, level: VectorLevel, repeats: usize) -> Result<(f64, f64)> {
    let (seconds, outcome) = time(repeats, || Simulation::new(scenario, 1).with_vector_level(level).run())?;
    Ok((seconds, outcome.wlans.iter().map(|wlan| wlan.attempts as f64).sum()))
}

fn workload() -> Result<()> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/density");
    let levels = VectorLevel::available();
    let (mut seconds, mut exchanges, mut peer_seconds) = (vec![0.0; levels.len()], 0.0, 0.0);
    for (wlans, policy) in
        [20, 30, 40, 50].into_iter().flat_map(|wlans| ["op", "scb", "am", "pu"].map(|policy| (wlans, policy)))
    {
        let (nodes, system) = (data.join(format!("nodes/m{wlans}_d00_{policy}.csv")), data.join("system.csv"));
        let mut scenario = Scenario::from_komondor(&nodes, &system)?;
        scenario.set("profile", "archive")?;
        for (total, &level) in seconds.iter_mut().zip(&levels) {
            let (own, count) = cost(&scenario, level, 5)?;
            *total += own;
            exchanges += count / levels.len() as f64;
        }
        peer_seconds += std::env::var_os("KOMONDOR").map_or(0.0, |program| komondor(program.into(), &system, &nodes));
    }
    for (seconds, level) in seconds.into_iter().zip(levels) {
        let ratio = if peer_seconds > 0.0 {
            format!(", {:.0} times Komondor's {peer_seconds:.0} s", peer_seconds / seconds)
        } else {
            String::new()
        };
        println!("{level:>9}: {seconds:.3} s, {:.0} ns per exchange{ratio}", seconds * 1e9 / exchanges);
    }
    Ok(())
}

/// Its cost is linear in simulated time, so it runs 2 s and the result is multiplied by ten.
fn komondor(program: PathBuf, system: &Path, nodes: &Path) -> f64 {
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let mut command = Command::new(&program);
    command.current_dir(program.parent().expect("KOMONDOR is an absolute path")).stdout(Stdio::null());
    command.args([system, nodes, &scratch.path().join("out.txt")]).args(["bench", "0", "0", "0", "0", "2", "1"]);
    let began = Instant::now();
    assert!(command.status().expect("KOMONDOR names a program").success());
    10.0 * began.elapsed().as_secs_f64()
}

fn ns3() -> Result<()> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/ns3");
    let (mut ours, mut theirs) = (0.0, 0.0);
    for name in ["F_n20_d0_rts1", "F_n20_d1_rts0"] {
        let mut scenario = Scenario::from_file(data.join(format!("scenarios/{name}.toml")))?;
        ours += print(name, cost(scenario.set("duration_s", 20)?, VectorLevel::best(), 5)?, 1) / 20.0;
        theirs += ns3_peer::seconds(&ns3_peer::read(&data.join(format!("driver/{name}.txt"))), 0.1).unwrap_or(0.0);
        print("under `standard`", cost(scenario.set("profile", "standard")?, VectorLevel::best(), 5)?, 1);
    }
    if theirs > 0.0 {
        println!("a simulated second of both: {ours:.4} s, and {theirs:.1} s in ns-3: {:.0} times", theirs / ours);
    }
    Ok(())
}

/// What each scheme adds to an exchange, in groups whose APs all hear each other and have four stations each.
fn coordination() -> Result<()> {
    for members in [2, 4, 8] {
        let wlan = |nth: u32| {
            let (x_m, y_m) = (7.0 * f64::from(nth % 3), 7.0 * f64::from(nth / 3));
            let places =
                [(0.7, 0.0), (0.0, 1.0), (-1.5, 0.0), (0.0, -2.0)].map(|(x, y)| Position::new(x_m + x, y_m + y));
            places.into_iter().fold(Wlan::new(format!("W{nth}"), Position::new(x_m, y_m)), Wlan::with_station)
        };
        let mut plain = Scenario::new((0..members).map(wlan));
        plain
            .set("profile", "standard")?
            .set("generation", 8)?
            .set("path_loss", "tgax-enterprise")?
            .set("duration_s", 100)?;
        let per_exchange =
            |scenario: &Scenario| cost(scenario, VectorLevel::best(), 5).map(|(seconds, count)| seconds / count);
        for (key, value) in [("coordination", "Co-SR"), ("coordination", "Co-TDMA"), ("rtwt", "16384:512:staggered")] {
            let mut grouped = plain.clone();
            grouped.set("group", "all")?.set(key, value)?.set("rtwt_served", key == "rtwt")?;
            let (without, with) = (per_exchange(&plain)?, per_exchange(&grouped)?);
            println!("{members} APs, {key} = {value}: {:.0} ns per exchange, {:.2} times", with * 1e9, with / without);
        }
    }
    Ok(())
}

/// Family I, and then what OFDMA adds to an exchange of 20 WLANs with eight stations each, under `standard`.
fn ofdma() -> Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/ns3-ofdma/scenarios");
    let mut files =
        Vec::from_iter(std::fs::read_dir(folder).expect("../shared").map(|entry| entry.expect("a file").path()));
    files.sort();
    // These are ours and ns-3's, for the scenarios with OFDMA and for their twins without.
    let mut totals = [[0.0; 2]; 2];
    for (file, name) in files.iter().filter_map(|file| Some((file, file.file_stem()?.to_str()?.strip_prefix("I_")?))) {
        let ours =
            print(name, cost(Scenario::from_file(file)?.set("duration_s", 40)?, VectorLevel::best(), 5)?, 1) / 40.0;
        let theirs = ns3_peer::seconds(&ns3_peer::input_for(file), 1.0);
        theirs.inspect(|theirs| println!("{:>28}: {theirs:8.3} s for one second, {:.0} times", "ns-3", theirs / ours));
        let total = &mut totals[usize::from(name.ends_with("_off"))];
        *total = [total[0] + ours, total[1] + theirs.unwrap_or(0.0)];
    }
    let [with, without] = totals;
    for (name, [ours, theirs]) in
        [("all eight", [with[0] + without[0], with[1] + without[1]]), ("the six with OFDMA", with)]
    {
        if theirs > 0.0 {
            println!(
                "a simulated second of {name}: {ours:.4} s, and {theirs:.1} s in ns-3: {:.0} times",
                theirs / ours
            );
        }
    }
    let crowd = "stations = 8\ndirection = 'both'\npacket_bits = 1_600\ntraffic = 'poisson'\nload_mbps = 20";
    in_turns(&[
        ("off", crowd.to_owned()),
        ("adaptive", format!("{crowd}\nofdma = 'both'")),
        ("round robin", format!("{crowd}\nofdma = 'both'\nofdma_scheduler = 'round-robin'")),
    ])
}

fn features() -> Result<()> {
    let names = ["wifi7", "puncturing", "npca", "STR", "EMLSR", "STR-halves", "EMLSR-halves"];
    in_turns(&names.map(|name| (name, format!("features = '{name}'"))))
}

fn radios() -> Result<()> {
    in_turns(&[
        ("plain", ""),
        ("Rayleigh", "fading = 'rayleigh'"),
        ("Rician", "fading = 'rician'"),
        ("2 streams", "spatial_streams = 2"),
        ("2 streams, Rayleigh", "spatial_streams = 2\nfading = 'rayleigh'"),
        ("802.11ac", "generation = 5"),
        ("A-MSDUs", "max_amsdu_bytes = 3_839"),
        ("beacons", "beacon_interval_us = 102_400"),
        ("XR", "traffic = 'xr'"),
        ("TCP", "traffic = 'tcp'"),
    ])
}

/// Prints what an exchange costs with each of these lines, over what it costs with the first. They take turns, in case the
/// machine's speed drifts.
fn in_turns(variants: &[(&str, impl AsRef<str>)]) -> Result<()> {
    let lines = |own: &str| format!("profile = 'standard'\nwlans = 20\nside_m = 60\nduration_s = 2\n{own}");
    let all = variants.iter().map(|(_, own)| deployments(8, &lines(own.as_ref()))).collect::<Result<Vec<_>>>()?;
    let mut totals = vec![(0.0, 0.0); variants.len()];
    for index in 0..8 {
        for (total, scenarios) in totals.iter_mut().zip(&all) {
            let (seconds, exchanges) = cost(&scenarios[index], VectorLevel::best(), 3)?;
            *total = (total.0 + seconds, total.1 + exchanges);
        }
    }
    for ((name, _), total) in variants.iter().zip(&totals) {
        print(&format!("{name}, {:.2} times", total.0 / total.1 / (totals[0].0 / totals[0].1)), *total, 8);
    }
    Ok(())
}

/// Run it by itself under `/usr/bin/time` to see its memory.
fn stations() -> Result<()> {
    for direction in ["down", "both"] {
        let lines = format!(
            "profile = 'standard'\nwlans = 500\nstations = 10\nside_m = 316\nduration_s = 0.2\ndirection = '{direction}'"
        );
        print(&format!("500 × 10, {direction}, 0.2 s"), cost(&deployments(1, &lines)?[0], VectorLevel::best(), 1)?, 1);
    }
    Ok(())
}

fn shapes() -> Result<()> {
    for (label, lines) in [
        ("25 WLANs, downlink", "wlans = 25"),
        ("uplink, 20 stations each", "wlans = 10\nstations = 20\ndirection = 'up'"),
        ("Poisson, 200 packets/s", "wlans = 25\ntraffic = 'poisson'\nload_packets_per_s = 200"),
        ("TGax enterprise floor", "kind = 'enterprise'"),
    ] {
        report(label, &format!("profile = 'standard'\nduration_s = 2\n{lines}"), 2)?;
    }
    Ok(())
}

/// The standard's rules at the density of 50 WLANs on the paper's map. The set-up and the first 0.05 s, in which
/// every AP starts at once, are taken off.
fn scale() -> Result<()> {
    let mut costs = Vec::new();
    let sizes = [(20, 20, 2.0), (50, 10, 2.0), (200, 3, 1.0), (500, 1, 1.0), (2_000, 1, 0.5), (20_000, 1, 0.1)];
    for (wlans, count, seconds) in sizes {
        let side_m = 100.0 * (f64::from(wlans) / 50.0).sqrt();
        let mut total = (0.0, 0.0);
        for mut scenario in deployments(count, &format!("profile = 'standard'\nwlans = {wlans}\nside_m = {side_m}"))? {
            let start = cost(scenario.set("duration_s", 0.05)?, VectorLevel::best(), 1)?;
            let whole = cost(scenario.set("duration_s", 0.05 + seconds)?, VectorLevel::best(), 1)?;
            total = (total.0 + (whole.0 - start.0) / seconds, total.1 + (whole.1 - start.1) / seconds);
        }
        let own = print(&format!("{wlans} WLANs, 1 s"), total, count as usize);
        if let Some((_, small)) = costs.iter().find(|(fewer, _)| 10 * fewer == wlans) {
            println!("{:>28}: {:8.1}", "over a tenth as many", own / small);
        }
        costs.push((wlans, own));
    }
    Ok(())
}

fn setup() -> Result<()> {
    for profile in ["paper", "standard"] {
        let mut seconds = [0.0; 2];
        for mut scenario in deployments(10, &format!("profile = '{profile}'\nwlans = 25"))? {
            for (total, duration_s) in seconds.iter_mut().zip([1e-6, 1.0]) {
                *total += cost(scenario.set("duration_s", duration_s)?, VectorLevel::best(), 5)?.0 / 10.0;
            }
        }
        println!(
            "{profile:>28}: {:.2} ms of the {:.1} ms that 25 WLANs take for 1 s",
            seconds[0] * 1e3,
            seconds[1] * 1e3
        );
    }
    Ok(())
}

fn itu() -> Result<()> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/itu");
    for name in ["sce1a_000", "sce2c_000"] {
        let mut scenario = Scenario::from_komondor(data.join(format!("nodes/{name}.csv")), data.join("config_models"))?;
        print(name, cost(scenario.set("profile", "komondor-2020")?.set("duration_s", 10)?, VectorLevel::best(), 5)?, 1);
    }
    Ok(())
}

fn deployments(count: u32, lines: &str) -> Result<Vec<Scenario>> {
    Experiment::from_toml(&format!("deployments = {count}\n{lines}")).scenarios()
}

/// Prints the mean cost of some runs from their seconds and exchanges, and returns it in seconds.
fn print(label: &str, (seconds, exchanges): (f64, f64), runs: usize) -> f64 {
    let mean = seconds / runs as f64;
    println!("{label:>28}: {mean:8.3} s, {:6.0} ns per exchange", seconds * 1e9 / exchanges);
    mean
}

/// Prints the mean cost of a manifest's first deployments.
fn report(label: &str, lines: &str, count: u32) -> Result<()> {
    let (mut seconds, mut exchanges) = (0.0, 0.0);
    for scenario in deployments(count, lines)? {
        let (own, attempts) = cost(&scenario, VectorLevel::best(), 3)?;
        (seconds, exchanges) = (seconds + own, exchanges + attempts);
    }
    print(label, (seconds, exchanges), count as usize);
    Ok(())
}

fn traffic() -> Result<()> {
    report("saturated", "wlans = 30", 9)?;
    for (traffic, load) in
        [("poisson", 500), ("poisson", 5_000), ("poisson", 50_000), ("bursty", 5_000), ("constant", 5_000)]
    {
        report(
            &format!("{traffic}, {load} packets/s"),
            &format!("wlans = 30\ntraffic = '{traffic}'\nload_packets_per_s = {load}"),
            5,
        )?;
    }
    Ok(())
}

fn learn() -> Result<()> {
    for policy in ["AM", "LEARN"] {
        report(&format!("{policy}, central WLAN"), &format!("kind = 'central'\npolicy = '{policy}'"), 9)?;
        report(&format!("{policy}, all of 30"), &format!("wlans = 30\npolicy = '{policy}'"), 9)?;
    }
    Ok(())
}

/// At the density of 50 WLANs on the paper's map.
fn size() -> Result<()> {
    let lines = |wlans: u32, policy| {
        format!("policy = '{policy}'\nwlans = {wlans}\nside_m = {}", 100.0 * (f64::from(wlans) / 50.0).sqrt())
    };
    for policy in ["OP", "SCB", "AM", "PU", "LEARN"] {
        let sizes = [deployments(100, &lines(50, policy))?, deployments(5, &lines(500, policy))?];
        let mut totals = [(0.0, 0.0); 2];
        // The two sizes take turns, so that a machine whose speed drifts slows both alike.
        for (small, large) in sizes[0].chunks(20).zip(&sizes[1]) {
            for (size, scenario) in small.iter().map(|scenario| (0, scenario)).chain([(1, large)]) {
                let (seconds, exchanges) = cost(scenario, VectorLevel::best(), 1)?;
                totals[size] = (totals[size].0 + seconds, totals[size].1 + exchanges);
            }
        }
        let small = print(&format!("{policy}, 50 WLANs, 20 s"), totals[0], sizes[0].len());
        let large = print(&format!("{policy}, 500 WLANs, 20 s"), totals[1], sizes[1].len());
        println!("{:>28}: {:8.1}", "ratio", large / small);
    }
    let huge = deployments(1, &(lines(5_000, "AM") + "\nduration_s = 1"))?;
    print("AM, 5,000 WLANs, 1 s", cost(&huge[0], VectorLevel::best(), 1)?, 1);
    Ok(())
}

/// A lattice on one channel is very stiff; random deployments under PU are not reversible.
fn markov() -> Result<()> {
    let wlan = |index: u32| {
        let place = Position::new(f64::from(index % 7) * 20.0, f64::from(index / 7) * 20.0);
        Wlan::new(format!("W{index}"), place).with_station(Position { z_m: 1.0, ..place })
    };
    let mut lattice = Scenario::new((0..28).map(wlan));
    lattice.set("interference_range_m", 22)?;
    let random = deployments(1, "wlans = 12\nside_m = 50\npolicy = 'PU'")?.remove(0);
    for (label, scenario) in [("lattice of 28", lattice), ("12 random WLANs on PU", random)] {
        let (seconds, analysis) = time(1, || analyze(&scenario))?;
        println!("{label:>28}: {seconds:8.3} s, {} states", analysis.states);
    }
    Ok(())
}
