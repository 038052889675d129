//! Whether a plan can give what its manifest asks for.

use std::collections::{HashMap, HashSet};

use super::requests::{Comparison, FigureKind};
use super::sweep::Axis;
use super::{Plan, Point};
use crate::error::{Error, Result};

impl Plan {
    /// Checks the requests against the points. An error comes with the key of the manifest to blame.
    pub(super) fn check_requests(&self) -> Result<(), (&'static str, Error)> {
        let manifest = &self.manifest;
        let metrics = self.metrics();
        for (key, metric) in manifest.asked_metrics().filter(|_| self.points_tried == self.points.len()) {
            if !metrics.contains(&metric) {
                let keys: Vec<_> = metrics.iter().map(|metric| metric.key()).collect();
                let error = Error::input(format!("this experiment has no `{}`", metric.key()));
                let needs =
                    if metric.is_delay() { "a delay needs flows whose `traffic` is not saturated; " } else { "" };
                return Err((key, error.help(format!("{needs}use one of: {}", keys.join(", ")))));
            }
        }
        for figure in &manifest.figures {
            if !self.points.iter().any(|point| figure.only.matches(&point.values)) {
                return Err((
                    "figure",
                    Error::input("a figure's `only` matches no point").help("name values that occur together"),
                ));
            }
            let is_drawn =
                |own: &Comparison| figure.metric.is_none_or(|metric| metric == own.metric.unwrap_or(self.headline()));
            let is_missing = match figure.kind {
                FigureKind::Wins => self.comparisons().is_empty(),
                FigureKind::Differences => !self.comparisons().iter().any(is_drawn),
                _ => false,
            };
            if is_missing {
                let of = figure.metric.map(|metric| format!(" of `{}`", metric.key())).unwrap_or_default();
                let message = format!("a `{}` figure needs a comparison{of}", FigureKind::NAMES.name(figure.kind));
                return Err(("figure", Error::input(message).help(format!("add a [[compare]]{of}, by a swept key"))));
            }
        }
        Ok(())
    }

    /// Those asked for. If there are none, the headline metric is compared along `policy`, or else along the first swept key
    /// whose values meet the same deployments.
    pub fn comparisons(&self) -> Vec<Comparison> {
        if !self.manifest.comparisons.is_empty() {
            return self.manifest.comparisons.clone();
        }
        let is_paired =
            |axis: &&Axis| axis.0[0].len() > 1 && axis.0.iter().all(|column| !column[0].shapes_deployment());
        let first_paired = || self.manifest.axes.iter().find(is_paired)?.keys().next();
        let by = self.keys().into_iter().find(|&key| key == "policy").or_else(first_paired);
        Vec::from_iter(by.map(|by| Comparison { metric: None, by, margin: None }))
    }

    /// The keys that may differ between two points that are compared along one: itself, and those in lockstep with it.
    pub fn moving_with(&self, by: &str) -> Vec<&'static str> {
        // A lockstep of policies with sizes has no pairs, unless a comparison makes them meet the same draws.
        let is_paired = |key: &&str| {
            self.manifest.is_compared(key)
                || self.points[0].values.iter().all(|own| own.key() != *key || !own.shapes_deployment())
        };
        self.manifest.in_step_with(by).filter(is_paired).collect()
    }

    /// What each point is called in a comparison along a key. That is its value of the key, and where a lockstep has that
    /// value twice, its values of the other keys too.
    pub fn side_names(&self, by: &'static str) -> Vec<String> {
        let mut keys = self.moving_with(by);
        keys.sort_by_key(|&key| key != by);
        let in_full = |point: &Point| Vec::from_iter(keys.iter().map(|key| point.label(key))).join(" / ");
        let mut steps = HashMap::<_, HashSet<_>>::new();
        self.points.iter().for_each(|point| _ = steps.entry(point.label(by)).or_default().insert(in_full(point)));
        let name = |point: &Point| if steps[&point.label(by)].len() > 1 { in_full(point) } else { point.label(by) };
        self.points.iter().map(name).collect()
    }
}
