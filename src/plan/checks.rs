//! Whether a plan can give what its manifest asks for.

use super::Plan;
use super::requests::{Comparison, FigureKind};
use crate::error::{Error, Result};

impl Plan {
    /// Checks the requests against the self. An error comes with the key of the manifest to blame.
    pub(super) fn check_requests(&self) -> Result<(), (&'static str, Error)> {
        let manifest = &self.manifest;
        let asked = (manifest.precision.iter().map(|precision| ("precision", precision.metric)))
            .chain(manifest.comparisons.iter().map(|comparison| ("compare", comparison.metric)))
            .chain(manifest.figures.iter().map(|figure| ("figure", figure.metric)));
        let metrics = self.metrics();
        for (key, metric) in asked {
            if let Some(metric) = metric.filter(|metric| !metrics.contains(metric)) {
                let keys: Vec<_> = metrics.iter().map(|metric| metric.key()).collect();
                let error = Error::input(format!("this experiment has no `{}`", metric.key()));
                return Err((key, error.help(format!("use one of: {}", keys.join(", ")))));
            }
        }
        for figure in &manifest.figures {
            if !self.points.iter().any(|point| figure.only.matches(&point.values)) {
                return Err((
                    "figure",
                    Error::input("a figure's `only` matches no point").help("name values that occur together"),
                ));
            }
            if figure.kind == FigureKind::Wins && self.comparisons().is_empty() {
                return Err((
                    "figure",
                    Error::input("a `wins` figure needs a comparison").help("sweep `policy`, or add a [[compare]]"),
                ));
            }
        }
        Ok(())
    }

    /// Those asked for or, if policies are swept, policies by the headline metric.
    pub fn comparisons(&self) -> Vec<Comparison> {
        match &self.manifest.comparisons[..] {
            [] if self.keys().contains(&"policy") => vec![Comparison { metric: None, by: "policy", margin: None }],
            asked => asked.to_vec(),
        }
    }
}
