//! `cargo bench --bench planner -- [sites] [signals] [harm] [hospital] [small]` sets the planner beside the baselines, beside
//! today's plan in buildings that it was not told of, and beside every plan of some small sites. It uses all cores.

mod truth;

use std::time::Instant;

use bondlab::{Band, ChannelPlan, Planner, Position, Result, Scenario, Width, Wlan};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use truth::{Truth, Tuning, geometric_mean, least_congested, places};

type Benchmark = fn() -> Result<()>;

/// The APs of each site, the square metres of each, and the channels.
const SITES: [(usize, f64, &str); 6] = [
    (10, 100.0, "36-64"),
    (12, 150.0, "36-64,100-128"),
    (14, 225.0, "36-64"),
    (10, 600.0, "36-64"),
    (16, 100.0, "36-64,100-128"),
    (20, 225.0, "36-64,100-128"),
];

fn main() -> Result<()> {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let all: [(&str, Benchmark); 5] =
        [("small", small), ("sites", sites), ("signals", signals), ("harm", harm), ("hospital", hospital)];
    all.into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|own| own == name))
        .try_for_each(|(_, run)| run())
}

/// Plans a list, with any signals. Also returns the seconds that this took.
fn plan(list: &str, signals: Option<&str>, changes: &[&str]) -> Result<(ChannelPlan, f64)> {
    let (folder, began) = (tempfile::tempdir().expect("a temporary folder"), Instant::now());
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).expect("a temporary file");
        folder.path().join(name)
    };
    let mut planner =
        changes.iter().fold(Planner::from_file(file("site.csv", list)), |planner, change| planner.with_change(change));
    if let Some(text) = signals {
        planner = planner.with_change(&format!("signals='{}'", file("signals.csv", text).display()));
    }
    Ok((planner.with_change("country=US").run(&folder)?, began.elapsed().as_secs_f64()))
}

fn rows(places: &[[f64; 2]], more: impl Fn(usize) -> String) -> String {
    places.iter().enumerate().map(|(ap, [x, y])| format!("AP{ap},{x},{y}{}\n", more(ap))).collect()
}

fn tunings(plan: &ChannelPlan) -> Vec<Tuning> {
    plan.aps.iter().map(|ap| (ap.channel, ap.width)).collect()
}

fn sum_up(what: &str, ratios: &[f64]) {
    let (least, most) = (ratios.iter().copied().fold(f64::MAX, f64::min), ratios.iter().copied().fold(0.0, f64::max));
    println!(
        "{what}: {:.3} times on average, from {least:.3} to {most:.3}\n",
        ratios.iter().sum::<f64>() / ratios.len() as f64
    );
}

/// The gain over the best baseline in the planner's own verdict.
fn sites() -> Result<()> {
    for (what, stated) in
        [("the path loss is known", &["path_loss=room-corridor"][..]), ("only positions are known", &[])]
    {
        let mut ratios = Vec::new();
        for (seed, (aps, m2_per_ap, channels)) in (0..).zip(SITES) {
            let list = rows(&places(aps, m2_per_ap, &mut Xoshiro256PlusPlus::seed_from_u64(seed)), |_| String::new());
            let channels = format!("channels={channels}");
            let (plan, seconds) = plan(&format!("name,x_m,y_m\n{list}"), None, &[stated, &[&channels]].concat())?;
            let best = &plan.verdict[1];
            ratios.push(1.0 + best.lead / best.figure);
            println!(
                "{aps} APs, {m2_per_ap} m² each, {channels}: {seconds:.0} s, {:.2} times {}",
                1.0 + best.lead / best.figure,
                best.name
            );
        }
        sum_up(what, &ratios);
    }
    Ok(())
}

/// From signals alone, in buildings with walls, against least congested on the same signals at the width that turns out best.
fn signals() -> Result<()> {
    let mut ratios = Vec::new();
    for (seed, (aps, m2_per_ap, channels)) in (100..).zip(SITES) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let truth = Truth::with_walls(places(aps, m2_per_ap, &mut random), &mut random);
        let levels = truth.signals(&mut random);
        let pairs = (0..aps).flat_map(|to| (0..aps).map(move |from| (from, to)));
        let text: String =
            pairs.filter_map(|(from, to)| Some(format!("AP{from},AP{to},{}\n", levels[to][from]?))).collect();
        let list: String = (0..aps).map(|ap| format!("AP{ap},15\n")).collect();
        let (plan, seconds) = plan(
            &format!("name,power\n{list}"),
            Some(&format!("from,to,rssi_dbm\n{text}")),
            &[&format!("channels={channels}")],
        )?;
        let ours = truth.throughput(|_| tunings(&plan))?;
        let mut best = (0.0, 0);
        for width in [Width::Mhz20, Width::Mhz40, Width::Mhz80, Width::Mhz160] {
            let mbps = truth.throughput(|draw| least_congested(&levels, channels, width, draw))?;
            best = if mbps > best.0 { (mbps, width.mhz()) } else { best };
        }
        ratios.push(ours / best.0);
        println!(
            "{aps} APs, {m2_per_ap} m² each, on {channels}: {seconds:.0} s, {ours:.1} Mb/s, {:.2} times that of {} MHz",
            ours / best.0,
            best.1
        );
    }
    sum_up("from signals alone", &ratios);
    Ok(())
}

/// From positions alone, where today's plan is a sound one at one width. Each is tried in eight buildings.
fn harm() -> Result<()> {
    let mut ratios = Vec::new();
    let widths = [Width::Mhz40, Width::Mhz40, Width::Mhz20, Width::Mhz80, Width::Mhz80];
    for ((seed, (aps, m2_per_ap, channels)), width) in (200..).zip(SITES).zip(widths) {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let places = places(aps, m2_per_ap, &mut random);
        let today = least_congested(&Truth::open(places.clone(), 3.0, 0.0, 0).signals(&mut random), channels, width, 0);
        let list = rows(&places, |ap| format!(",{},{}", today[ap].0, width.mhz()));
        let (plan, _) = plan(&format!("name,x_m,y_m,channel,width\n{list}"), None, &[&format!("channels={channels}")])?;
        let (advised, first) = (tunings(&plan), ratios.len());
        for (nth, exponent) in (0..).zip([2.5, 2.5, 2.8, 3.1, 3.4, 3.7, 4.0, 4.0]) {
            let truth = Truth::open(places.clone(), exponent, [4.0, 6.0][nth as usize % 2], seed + 1_000 * nth);
            ratios.push(truth.throughput(|_| advised.clone())? / truth.throughput(|_| today.clone())?);
        }
        let changes = advised.iter().zip(&today).filter(|(new, old)| new != old).count();
        println!("{aps} APs at {} MHz, {changes} changed: {:.2?}", width.mhz(), &ratios[first..]);
    }
    sum_up("over today's plan", &ratios);
    Ok(())
}

fn hospital() -> Result<()> {
    let (folder, began) = (tempfile::tempdir().expect("a temporary folder"), Instant::now());
    let site = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data/sites/hospital.esx");
    let plan = Planner::from_file(site).with_change("country=US").run(&folder)?;
    println!(
        "the hospital's {} APs: {:.0} s\n{}\n",
        plan.aps.len(),
        began.elapsed().as_secs_f64(),
        plan.conclusions.join("\n")
    );
    Ok(())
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
            .with_change("path_loss=room-corridor")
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
