//! The central-WLAN study: who wins, and how that compares with the paper.

use super::Exhibit;
use super::published::{CENTRAL, CENTRAL_DEPLOYMENTS};
use super::verdict::{EXPLANATION, Versus};
use crate::experiment::Finished;
use crate::plan::Metric;
use crate::scenario::settings::Profile;
use crate::tables::{frame, row};

/// The authors' outputs have one decimal, so below this they show nothing.
const SILENT_MBPS: f64 = 0.05;

/// In a short run, noise alone passes the margin and silences SCB, so its counts get no verdict.
pub(super) fn exhibits(finished: &Finished, profile: Profile, is_quick: bool) -> Vec<Exhibit> {
    let (mut shares, mut beside) = (Vec::new(), Vec::new());
    for map in CENTRAL {
        let point = |policy| finished.point(&[("side_m", &map.side_m.to_string()), ("policy", policy)]);
        let duel = finished.tables.pairs[0].iter().find(|pair| (pair.a, pair.b) == (point("PU"), point("AM")));
        let duel = duel.expect("the manifest lists AM before PU");
        let (counts, deployments) = (duel.wins_losses_draws, duel.differences.values.len());
        let percent = |count: usize| 100.0 * count as f64 / deployments as f64;
        let under_scb = &finished.tables.points[point("SCB")].stats(Metric::CentralThroughput).values;
        let silent = percent(under_scb.iter().filter(|&&mbps| mbps < SILENT_MBPS).count());
        let gain = duel.differences.values.iter().copied().reduce(f64::max).map(|mbps| (mbps * 10.0).round() / 10.0);
        shares.push(row![
            "side_m" => map.side_m,
            "deployments" => deployments,
            "pu_better" => counts[0],
            "am_better" => counts[1],
            "draw" => counts[2],
            "scb_sends_nothing_percent" => silent,
            "largest_pu_gain_mbps" => gain,
        ]);

        let mut add = |figure: &str, versus: Versus| {
            let versus = Versus { standard_error: versus.standard_error.filter(|_| !is_quick), ..versus };
            beside.push([row!["side_m" => map.side_m, "figure" => figure], versus.cells()].concat())
        };
        let versus = |ours, published, rounding| {
            Versus::percentages((ours, deployments), (published, CENTRAL_DEPLOYMENTS), rounding)
        };
        let published = if profile == Profile::Paper { map.printed } else { map.archived };
        for ((figure, ours), published) in
            ["PU better (%)", "AM better (%)", "draw (%)"].into_iter().zip(counts).zip(published)
        {
            add(figure, versus(percent(ours), 100.0 * f64::from(published) / CENTRAL_DEPLOYMENTS as f64, 0.0));
        }
        if profile == Profile::Paper {
            add("SCB sends nothing (%)", versus(silent, map.scb_silent_percent, 0.5));
            add(
                "PU's largest gain (Mb/s)",
                Versus { ours: gain, published: map.largest_pu_gain_mbps, rounding: 0.05, standard_error: None },
            );
        }
    }
    let source = match profile {
        Profile::Archive => "Published: counted from the authors' archived outputs.",
        _ => {
            "Published: the paper's table and text. A largest value has no standard error. \
             At 150 m the authors' files give A one station, not 1 to 20, which silences SCB more often."
        }
    };
    let text = format!(
        "WLAN A under PU and under AM, with a margin of 1 Mb/s. Under SCB, less than {SILENT_MBPS} Mb/s counts as nothing."
    );
    vec![
        Exhibit { file: "shares.csv", title: "Central study: PU against AM", text, table: frame(shares) },
        Exhibit {
            file: "published.csv",
            title: "Central study beside the published figures",
            text: format!(
                "{source} {}",
                if is_quick { "Short runs are too noisy for a verdict on these counts." } else { EXPLANATION }
            ),
            table: frame(beside),
        },
    ]
}
