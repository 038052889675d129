//! Lists and ranges, crossed or in lockstep, less the exclusions.

use std::collections::HashSet;

use super::param::{Context, Param};
use crate::error::{Error, Result};
use crate::formats::document::{Content, Item, Table};
use crate::scenario::Value;
use crate::scenario::settings::rules::Real;

/// The most combinations of swept values, before exclusions.
pub(crate) const POINTS: usize = 100_000;

/// Keys that move together: for each key its values, all equally many.
#[derive(Clone)]
pub(crate) struct Axis(pub Vec<Vec<Param>>);

/// Picks the points that have, for each key here, one of its values.
#[derive(Clone, Default)]
pub(crate) struct Filter(pub Vec<Vec<Param>>);

/// Whether an item is `{ from, to, step }`.
pub(super) fn is_range(item: &Item) -> bool {
    matches!(&item.content, Content::Table(table) if table.items().any(|entry| matches!(&*entry.key, "from" | "to" | "step")))
}

/// The values of a list, a range or a single value.
pub(super) fn read_values(item: &Item, context: &Context<'_>) -> Result<Vec<Param>> {
    let items = if is_range(item) { range(item)? } else { item.one_or_many().to_vec() };
    let mut values = Vec::new();
    for item in &items {
        values.append(&mut Param::read(item, context)?);
    }
    if values.is_empty() { Err(item.must_be("a list of at least one value")) } else { Ok(values) }
}

fn range(item: &Item) -> Result<Vec<Item>> {
    let mut table = item.table()?;
    table.allow(&["from", "to", "step"])?;
    let any = Real(-1e15, 1e15);
    let from: f64 = table.require("from", item, "0")?.read(&any)?;
    let to: f64 = table.require("to", item, "10")?.read(&any)?;
    let step: f64 = table.read("step", &any)?.unwrap_or(1.0);
    // The margin lets 0.1 to 0.3 by 0.1 reach its end.
    let steps = ((to - from) / step + 1e-9).floor();
    if !(0.0..POINTS as f64).contains(&steps) {
        let help = format!("use a `step` that leads from `from` to `to` in fewer than {POINTS} steps");
        return Err(item.mark.error(format!("a step of {step} does not suit a range from {from} to {to}"), help));
    }
    // Twelve digits of the largest value drop the noise of binary fractions.
    let decimals = (11.0 - from.abs().max(to.abs()).log10().floor()).clamp(0.0, 300.0) as usize;
    let value = |index| format!("{:.decimals$}", from + step * f64::from(index)).parse().unwrap_or(from);
    Ok((0..=steps as u32)
        .map(|index| Item { content: Content::Scalar(Value::Number(value(index))), ..item.clone() })
        .collect())
}

impl Axis {
    pub(super) fn read<'i>(items: impl IntoIterator<Item = &'i Item>, context: &Context<'_>) -> Result<Self> {
        let items: Vec<_> = items.into_iter().collect();
        let mut columns = items.iter().map(|item| read_values(item, context)).collect::<Result<Vec<_>>>()?;
        let longest = columns.iter().map(Vec::len).max().unwrap_or(0);
        for (column, item) in columns.iter_mut().zip(&items) {
            if column.len() == 1 {
                *column = vec![column[0].clone(); longest];
            } else if column.len() != longest {
                let message =
                    format!("`{}` has {} values, and another key in lockstep has {longest}", item.key, column.len());
                return Err(item.mark.error(message, "give them all equally many"));
            }
        }
        let mut seen = HashSet::new();
        let mut distinct = vec![Vec::new(); columns.len()];
        for step in 0..longest {
            let shown = columns.iter().map(|column| column[step].to_string()).collect::<Vec<_>>().join(", ");
            if seen.insert(shown.clone()) {
                distinct.iter_mut().zip(&columns).for_each(|(kept, column)| kept.push(column[step].clone()));
            } else if !context.is_narrowed {
                return Err(items[0]
                    .mark
                    .error(format!("the sweep has {shown} twice"), "keep it once; `repeats` repeats runs"));
            }
        }
        Ok(Self(distinct))
    }

    pub fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|column| column[0].key())
    }

    fn len(&self) -> usize {
        self.0.first().map_or(1, Vec::len)
    }
}

impl Filter {
    /// Only keys and values that `axes` sweep may be named, so that a slip cannot pass unseen.
    pub(super) fn read(table: &Table, axes: &[Axis], context: &Context<'_>) -> Result<Self> {
        let mut filter = Self::default();
        for item in table.items() {
            let values = read_values(item, context)?;
            let swept = column(axes, &item.key).map_err(|error| item.key_mark.blame(error))?;
            if let Some(stray) = values.iter().find(|value| !context.is_narrowed && !swept.contains(value)) {
                return Err(item.mark.error(format!("the sweep never has {stray}"), "name values that are swept"));
            }
            filter.0.push(values);
        }
        Ok(filter)
    }

    /// Drops the values that are not swept, and says whether it can still match.
    pub(super) fn narrow(&mut self, axes: &[Axis]) -> bool {
        let is_swept = |value: &Param| column(axes, value.key()).is_ok_and(|swept| swept.contains(value));
        self.0.iter_mut().for_each(|values| values.retain(is_swept));
        self.0.iter().all(|values| !values.is_empty())
    }

    pub fn matches(&self, point: &[Param]) -> bool {
        self.0.iter().all(|values| point.iter().any(|value| values.contains(value)))
    }
}

/// The values of a key that must be swept.
pub(super) fn column<'a>(axes: &'a [Axis], key: &str) -> Result<&'a [Param]> {
    let columns = || axes.iter().flat_map(|axis| &axis.0);
    columns().find(|column| column[0].key() == key).map(Vec::as_slice).ok_or_else(|| {
        let swept: Vec<_> = columns().map(|column| column[0].key()).collect();
        let help = if swept.is_empty() {
            "sweep it under [sweep]".to_owned()
        } else {
            format!("use one of: {}", swept.join(", "))
        };
        Error::input(format!("`{}` is not swept", crate::error::shorten(key))).help(help)
    })
}

/// Every combination, with the last axis changing fastest.
pub(super) fn cross(axes: &[Axis], exclusions: &[Filter]) -> Result<Vec<Vec<Param>>> {
    let count =
        axes.iter().try_fold(1_usize, |count, axis| count.checked_mul(axis.len())).filter(|&count| count <= POINTS);
    let count = count.ok_or_else(|| {
        Error::input(format!("the sweep has more points than the limit of {POINTS}"))
            .help("sweep fewer values, or move keys into a [[lockstep]]")
    })?;
    let combination = |index: usize| {
        let mut stride = count;
        let steps = axes.iter().flat_map(|axis| {
            stride /= axis.len();
            let step = index / stride % axis.len();
            axis.0.iter().map(move |column| column[step].clone())
        });
        steps.collect::<Vec<_>>()
    };
    let points: Vec<_> =
        (0..count).map(combination).filter(|point| !exclusions.iter().any(|rule| rule.matches(point))).collect();
    if points.is_empty() {
        return Err(Error::input("the exclusions leave no point to run").help("narrow or remove an [[exclude]]"));
    }
    Ok(points)
}
