//! What a manifest asks for besides runs: a precision, comparisons and figures.

use super::Metric;
use super::classes::Vocabulary;
use super::head::RUNS;
use super::keys::flattened;
use super::keys::unquoted;
use super::names::safe_name;
use super::param::Context;
use super::sweep::{self, Axis, Filter};
use crate::error::Result;
use crate::formats::document::{Item, Table};
use crate::scenario::settings::rules::{OneOf, Real, Switch, Whole};

/// `[precision]`: add deployments until the 95% interval is this narrow.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    pub metric: Option<Metric>,
    /// In the metric's unit, or else as a share of the mean.
    pub half_width: f64,
    pub is_relative: bool,
    pub max_deployments: u32,
}

impl Precision {
    pub(super) fn read(item: &Item, vocabulary: &Vocabulary) -> Result<Self> {
        let mut table = item.table()?;
        table.allow(&["metric", "half_width", "relative", "max_deployments"])?;
        let (half_width, is_relative) =
            match (table.read("half_width", &Real(0.0, 1e9))?, table.read("relative", &Real(0.0, 1.0))?) {
                (Some(half_width), None) => (half_width, false),
                (None, Some(share)) => (share, true),
                _ => {
                    return Err(item
                        .mark
                        .error("a precision needs one target", "give either `half_width` or `relative`"));
                }
            };
        let max_deployments = table.read("max_deployments", &Whole(2, RUNS))?.unwrap_or(1_000);
        Ok(Self { metric: read_metric(&mut table, vocabulary)?, half_width, is_relative, max_deployments })
    }

    /// The size that a sample grows to next, unless it is as large as it may be.
    pub fn next_size(&self, size: u32) -> Option<u32> {
        (size < self.max_deployments).then(|| (size + (size / 4).max(5)).min(self.max_deployments))
    }

    pub fn is_met(&self, mean: Option<f64>, half_width: Option<f64>) -> bool {
        let target = |mean: f64| self.half_width * if self.is_relative { mean.abs() } else { 1.0 };
        mean.zip(half_width).is_some_and(|(mean, half_width)| half_width <= target(mean))
    }
}

/// `[[compare]]`: the values of one key, in pairs on the same deployments.
#[derive(Clone, Copy)]
pub(crate) struct Comparison {
    pub metric: Option<Metric>,
    pub by: &'static str,
    /// A difference up to this is a draw.
    pub margin: Option<f64>,
}

impl Comparison {
    pub(super) fn read(item: &Item, axes: &[Axis], vocabulary: &Vocabulary) -> Result<Self> {
        let mut table = item.table()?;
        table.allow(&["metric", "by", "margin"])?;
        let by = swept_key(&mut table, "by", axes)?.unwrap_or("policy");
        sweep::column(axes, by).map_err(|error| item.mark.blame(error))?;
        Ok(Self { metric: read_metric(&mut table, vocabulary)?, by, margin: table.read("margin", &Real(0.0, 1e9))? })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FigureKind {
    Box,
    Line,
    Cdf,
    Heat,
    Differences,
    Wins,
    Wlans,
    Map,
}

impl FigureKind {
    pub const NAMES: OneOf<Self> = OneOf(&[
        ("box", Self::Box),
        ("line", Self::Line),
        ("cdf", Self::Cdf),
        ("heat", Self::Heat),
        ("differences", Self::Differences),
        ("wins", Self::Wins),
        ("wlans", Self::Wlans),
        ("map", Self::Map),
    ]);
}

/// `[[figure]]`. What is left out is chosen from the sweep.
#[derive(Clone)]
pub(crate) struct FigureRequest {
    pub kind: FigureKind,
    pub name: Option<String>,
    /// For a CDF, none stands for the throughput of every WLAN.
    pub metric: Option<Metric>,
    pub x: Option<&'static str>,
    /// The user's own title of the x axis. Its labels then leave out the keys in lockstep with `x`.
    pub x_title: Option<String>,
    /// The key of the series, or of a heat map's rows.
    pub by: Option<&'static str>,
    pub log_x: Option<bool>,
    pub log_y: Option<bool>,
    pub only: Filter,
}

impl FigureRequest {
    pub fn new(kind: FigureKind, metric: Option<Metric>) -> Self {
        Self {
            kind,
            name: None,
            metric,
            x: None,
            x_title: None,
            by: None,
            log_x: None,
            log_y: None,
            only: Filter::default(),
        }
    }

    pub(super) fn read(item: &Item, axes: &[Axis], context: &Context<'_>) -> Result<Self> {
        let mut table = item.table()?;
        table.allow(&["kind", "name", "metric", "x", "x_title", "by", "y", "log_x", "log_y", "only"])?;
        let request = Self {
            kind: table.require("kind", item, "\"line\"")?.read(&FigureKind::NAMES)?,
            name: table
                .take("name")
                .map(|name| safe_name(name.text()?).map_err(|error| name.mark.blame(error)))
                .transpose()?,
            metric: read_metric(&mut table, context.vocabulary)?,
            x: swept_key(&mut table, "x", axes)?,
            x_title: table.take("x_title").map(|title| title.text().map(str::to_owned)).transpose()?,
            by: swept_key(&mut table, "y", axes)?.or(swept_key(&mut table, "by", axes)?),
            log_x: table.read("log_x", &Switch)?,
            log_y: table.read("log_y", &Switch)?,
            only: table
                .take("only")
                .map_or(Ok(Filter::default()), |only| Filter::read(&flattened(&only.table()?)?, axes, context))?,
        };
        if request.x.is_some() && request.x == request.by {
            return Err(item.mark.error("one key cannot be both `x` and `by`", "name two different keys"));
        }
        if request.x_title.is_some()
            && (request.x.is_none() || matches!(request.kind, FigureKind::Cdf | FigureKind::Map))
        {
            let help = "name the key of the axis with `x`, or remove the title; a CDF and a map have no such key";
            return Err(item.mark.error("`x_title` needs a swept key on the x axis", help));
        }
        if request.kind == FigureKind::Heat && axes.iter().map(|axis| axis.0.len()).sum::<usize>() < 2 {
            return Err(item.mark.error("a heat map needs two swept keys", "sweep another, or ask for a line"));
        }
        Ok(request)
    }
}

fn read_metric(table: &mut Table, vocabulary: &Vocabulary) -> Result<Option<Metric>> {
    table.take("metric").map(|item| Metric::read(&item, vocabulary)).transpose()
}

fn swept_key(table: &mut Table, key: &str, axes: &[Axis]) -> Result<Option<&'static str>> {
    let read =
        |item: Item| Ok(sweep::column(axes, &unquoted(item.text()?)).map_err(|error| item.mark.blame(error))?[0].key());
    table.take(key).map(read).transpose()
}
