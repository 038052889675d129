//! Scenarios I to IV, from both engines, beside the printed values.

use super::Exhibit;
use super::published::TOY;
use super::verdict::Versus;
use crate::experiment::Finished;
use crate::plan::Domain;
use crate::tables::{Stats, frame, row};

pub(super) fn compare(finished: &Finished) -> Exhibit {
    let mut rows = Vec::new();
    for (scenario, policy, modelled, simulated) in TOY {
        let wlans = |engine| {
            let point =
                finished.point(&[("scenario", &format!("{scenario}.toml")), ("policy", policy), ("engine", engine)]);
            &finished.tables.points[point].by_wlan
        };
        for (wlan, (name, ours)) in wlans("markov").iter().enumerate() {
            let mut row = row![
                "scenario" => scenario,
                "policy" => policy,
                "wlan" => name.as_str(),
                "markov" => (ours[0] * 100.0).round() / 100.0,
                "markov_published" => modelled[wlan],
            ];
            // The paper prints one run of each, of a length that it does not give.
            let mut versus = Versus::means(
                &Stats::of(wlans("simulator")[wlan].clone(), Domain::Unbounded),
                simulated[wlan],
                1,
                0.005,
            )
            .cells();
            (versus[0].0, versus[1].0) = ("simulated".into(), "simulated_published".into());
            row.extend(versus);
            rows.push(row);
        }
    }
    let text = "Throughput in Mb/s. The difference is that of the simulations, and sampling explains it if it is \
                within three deviations of one run. The paper's simulator differs in small ways, which long runs show.";
    Exhibit {
        file: "published.csv",
        title: "Toy scenarios beside the printed values",
        text: text.to_owned(),
        table: frame(rows),
    }
}
