//! `cargo bench --bench planner -- [sites] [small] [large]` sets the planner beside the baselines on generated sites,
//! and beside every plan of some small ones. It uses all cores.

use std::time::Instant;

use bondlab::{Band, ChannelPlan, Planner, Position, Result, Scenario, Width, Wlan, simulate};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

type Benchmark = fn() -> Result<()>;

fn main() -> Result<()> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let all: [(&str, Benchmark); 3] = [("small", small), ("sites", sites), ("large", large)];
    all.into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|own| own == name))
        .try_for_each(|(_, run)| run())
}

/// Uniform on a square, and at least 5 m apart.
fn places(aps: usize, m2_per_ap: f64, random: &mut Xoshiro256PlusPlus) -> Vec<[f64; 2]> {
    let (side_m, mut places) = ((aps as f64 * m2_per_ap).sqrt(), Vec::<[f64; 2]>::new());
    while places.len() < aps {
        let [x, y] = [(); 2].map(|()| (10.0 * random.random_range(0.0..side_m)).round() / 10.0);
        if places.iter().all(|other| (other[0] - x).hypot(other[1] - y) >= 5.0) {
            places.push([x, y]);
        }
    }
    places
}

/// Prints a line, and returns the plan's geometric mean over the best baseline's.
fn plan(seed: u64, aps: usize, m2_per_ap: f64, channels: &str) -> Result<f64> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let rows = places(aps, m2_per_ap, &mut Xoshiro256PlusPlus::seed_from_u64(seed)).into_iter().zip(1..);
    let text: String = rows.map(|([x, y], number)| format!("AP{number},{x},{y}\n")).collect();
    std::fs::write(folder.path().join("site.csv"), format!("name,x_m,y_m\n{text}")).expect("a temporary file");
    let began = Instant::now();
    let planner = Planner::from_file(folder.path().join("site.csv")).with_change("country=US");
    let ChannelPlan { verdict, .. } = planner.with_change(&format!("channels={channels}")).run(&folder)?;
    let (found, best) = (&verdict[0], &verdict[1]);
    println!(
        "{aps:3} APs, {m2_per_ap:3} m² each, on {channels:<14} {:4.0} s: {:5.1} Mb/s, {:.2} times {:<24} lead {:.1} to {:.1}",
        began.elapsed().as_secs_f64(),
        found.figure,
        found.figure / best.figure,
        best.name,
        best.lead_interval.0,
        best.lead_interval.1
    );
    Ok(found.figure / best.figure)
}

/// A dense site has an AP for each 225 m² or less, as 16 APs on 60 m have.
fn sites() -> Result<()> {
    let spectra = ["36-64", "36-48,149-165", "36-165"];
    let (mut dense, mut sparse) = (Vec::new(), Vec::new());
    for (index, aps) in
        [10, 10, 10, 10, 12, 12, 12, 12, 14, 14, 16, 16, 16, 18, 20, 20, 20, 24, 32, 50].into_iter().enumerate()
    {
        let m2_per_ap = [100.0, 150.0, 225.0, 600.0][index % 4];
        let ratio = plan(index as u64, aps, m2_per_ap, spectra[index % 3])?;
        if m2_per_ap <= 225.0 { dense.push(ratio) } else { sparse.push(ratio) }
    }
    for (name, ratios) in [("dense", dense), ("sparse", sparse)] {
        let least = ratios.iter().copied().fold(f64::MAX, f64::min);
        println!(
            "{} {name} sites: {:.3} times on average, and at least {least:.3}",
            ratios.len(),
            ratios.iter().sum::<f64>() / ratios.len() as f64
        );
    }
    Ok(())
}

fn large() -> Result<()> {
    plan(130, 130, 225.0, "36-165").map(drop)
}

/// Three APs on channels 36 to 48 have 1,728 plans, and four without 80 MHz have 4,096. All are simulated, and the
/// better ones again and again. The winner and the planner's plan then meet on new seeds.
fn small() -> Result<()> {
    for (seed, aps, m2_per_ap, widest) in [(1, 3, 100.0, 80), (2, 3, 300.0, 80), (3, 3, 600.0, 80), (4, 4, 200.0, 40)] {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let wlans = places(aps, m2_per_ap, &mut random).into_iter().zip(1..).map(|([x, y], number)| {
            let mut near = || Position::new(x + random.random_range(-5.0..5.0), y + random.random_range(-5.0..5.0));
            Wlan::new(format!("AP{number}"), Position::new(x, y)).with_station(near()).with_station(near())
        });
        let mut site = Scenario::new(wlans);
        site.set("profile", "standard")?;
        let folder = tempfile::tempdir().expect("a temporary folder");
        let planner = Planner::from_toml(&site.to_toml())
            .with_change("channels=36-48")
            .with_change(&format!("max_width_mhz={widest}"));
        let ours = planner.run(&folder)?.scenario;

        let widths = [Width::Mhz20, Width::Mhz40, Width::Mhz80].into_iter().filter(|width| width.mhz() <= widest);
        let choices: Vec<_> = widths.flat_map(|width| [36, 40, 44, 48].map(|channel| (channel, width))).collect();
        let numbered = |number: usize| {
            let mut scenario = site.clone();
            for (wlan, place) in scenario.wlans_mut().iter_mut().zip(0..) {
                let (channel, width) = choices[number / choices.len().pow(place) % choices.len()];
                *wlan = wlan.clone().with_real_channel(Band::Ghz5, channel, width)?;
            }
            Ok(scenario)
        };
        let mut plans = (0..choices.len().pow(aps as u32)).map(numbered).collect::<Result<Vec<_>>>()?;
        for (seeds, kept) in [(0..1, 400), (1..5, 40), (5..45, 1)] {
            let mut scored: Vec<_> = plans
                .into_par_iter()
                .map(|plan| Ok((geometric_mean(&plan, seeds.clone())?, plan)))
                .collect::<Result<_>>()?;
            scored.sort_by(|a, b| b.0.total_cmp(&a.0));
            plans = scored.into_iter().take(kept).map(|(_, plan)| plan).collect();
        }
        let (ours, best) = rayon::join(|| geometric_mean(&ours, 100..300), || geometric_mean(&plans[0], 100..300));
        let (ours, best) = (ours?, best?);
        println!(
            "{aps} APs, {m2_per_ap} m² each: {ours:.1} Mb/s, and the best of all plans {best:.1}: {:+.1}%",
            100.0 * (ours / best - 1.0)
        );
    }
    Ok(())
}

/// As the planner's verdict has it.
fn geometric_mean(plan: &Scenario, seeds: std::ops::Range<u64>) -> Result<f64> {
    let (mut plan, count) = (plan.clone(), (seeds.end - seeds.start) as f64);
    plan.set("warmup_s", 1)?.set("duration_s", 1)?;
    let of = |seed| {
        let wlans = simulate(&plan, seed)?.wlans;
        Ok((wlans.iter().map(|wlan| (wlan.throughput_mbps + 1.0).ln()).sum::<f64>() / wlans.len() as f64).exp() - 1.0)
    };
    Ok(seeds.map(of).sum::<Result<f64>>()? / count)
}
