//! The density study beside the authors' archived runs.

use super::Exhibit;
use super::published::{DENSITY, DENSITY_DEPLOYMENTS, DENSITY_WLANS};
use super::verdict::{EXPLANATION, Versus};
use crate::experiment::Finished;
use crate::plan::Metric;
use crate::scenario::settings::Profile;
use crate::tables::{frame, row};

pub(super) fn compare(finished: &Finished, profile: Profile) -> Exhibit {
    let mut rows = Vec::new();
    for (metric, rounding) in [(Metric::MeanThroughput, 0.05), (Metric::Jain, 0.005)] {
        for (policy, throughputs, jains) in DENSITY {
            for (wlans, published) in
                DENSITY_WLANS.into_iter().zip(if metric == Metric::Jain { jains } else { throughputs })
            {
                let point = finished.point(&[("wlans", &wlans.to_string()), ("policy", policy)]);
                let versus = Versus::means(
                    finished.tables.points[point].stats(metric),
                    published,
                    DENSITY_DEPLOYMENTS,
                    rounding,
                );
                rows.push(
                    [row!["metric" => metric.key(), "policy" => policy, "wlans" => wlans], versus.cells()].concat(),
                );
            }
        }
    }
    let caution = match profile {
        Profile::Archive => "",
        _ => {
            " Those runs differ from the paper's text in three ways that lower SCB and AM; \
             `--profile archive` compares like with like."
        }
    };
    let text = format!("Published: the authors' archived runs.{caution} {EXPLANATION}");
    Exhibit { file: "published.csv", title: "Density study beside the published figures", text, table: frame(rows) }
}
