//! The paired differences of a comparison: their means with 95% intervals, about a line at zero.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::charts::numeric_axis;
use super::slice::{Cell, Roles, Slice, chosen_points, is_numeric};
use crate::plan::{FigureRequest, Plan};
use crate::report::axis::Axis;
use crate::report::picture::{Key, Picture};
use crate::report::style::{INK, Look};
use crate::tables::{Pair, Tables};

/// Up to this many named values are drawn in every pair. More of them, and numbers, each meet the first only.
const MOST_IN_EVERY_PAIR: usize = 4;

/// The pairs of one comparison that a figure draws.
pub(super) struct Differences<'t> {
    /// Any of them. All have one metric and one compared key.
    pub example: &'t Pair,
    /// The request, with the compared key on the x axis or as the series.
    pub request: FigureRequest,
    /// For each point, the pairs in which it is `a`.
    by_point: HashMap<usize, Vec<&'t Pair>>,
    /// The value that all others are compared with, unless every pair is drawn.
    control: Option<String>,
}

/// One pair's place in a figure.
struct Entry<'t> {
    pair: &'t Pair,
    column: usize,
    series: usize,
    /// Its column in the slice, which may have columns that no pair is in.
    slice_column: usize,
}

impl<'t> Differences<'t> {
    /// One for each comparison that the request fits. If `x` or `by` is a compared key, the others are left out.
    pub fn all(plan: &Plan, tables: &'t Tables, request: &FigureRequest) -> Vec<Self> {
        let is_wanted = |pair: &Pair| request.metric.is_none_or(|metric| metric == pair.metric);
        let is_named = |pairs: &&Vec<Pair>| [request.x, request.by].contains(&Some(pairs[0].by));
        let mut wanted: Vec<_> = tables.pairs.iter().filter(|pairs| pairs.first().is_some_and(is_wanted)).collect();
        if wanted.iter().any(is_named) {
            wanted.retain(is_named);
        }
        wanted.into_iter().filter_map(|pairs| Self::of(plan, tables, pairs, request)).collect()
    }

    fn of(plan: &Plan, tables: &Tables, all: &'t [Pair], request: &FigureRequest) -> Option<Self> {
        let key = all[0].by;
        let (label, chosen) = (|point: usize| tables.side_name(key, point).to_owned(), chosen_points(plan, request));
        let is_chosen = |point: usize| chosen.binary_search(&point).is_ok();
        let mut pairs: Vec<_> = all.iter().filter(|pair| is_chosen(pair.a)).collect();
        // If `only` leaves no whole pair, what it leaves is still compared with the rest of the sweep.
        if pairs.iter().any(|pair| is_chosen(pair.b)) {
            pairs.retain(|pair| is_chosen(pair.b));
        }
        // A value that leaves the metric undefined, such as a share of 0, is no control.
        let example = *pairs.iter().find(|pair| pair.differences.mean.is_some()).or(pairs.first())?;
        let values: IndexSet<_> = pairs.iter().flat_map(|pair| [pair.a, pair.b]).map(label).collect();
        let has_every_pair = (3..=MOST_IN_EVERY_PAIR).contains(&values.len()) && !is_numeric(plan, key);
        let control = (!has_every_pair).then(|| label(example.b));
        pairs.retain(|pair| control.as_ref().is_none_or(|control| *control == label(pair.b)));

        let mut by_point = HashMap::<_, Vec<_>>::new();
        pairs.into_iter().for_each(|pair| by_point.entry(pair.a).or_default().push(pair));
        let mut request = request.clone();
        let Roles { x, by } = Roles::choose(plan, &request);
        match (x == Some(key) || by == Some(key), request.by) {
            (true, _) => (request.x, request.by) = (x, by),
            (false, None) if x.is_some() => (request.x, request.by) = (x, Some(key)),
            (false, _) => (request.x, request.x_title) = (Some(key), None),
        }
        Some(Self { example, request, by_point, control })
    }

    /// Whether a slice has any of the pairs.
    pub fn are_in(&self, slice: &Slice<'_>) -> bool {
        slice.cells.iter().any(|cell| self.by_point.contains_key(&cell.point))
    }

    fn of_cell(&self, cell: &Cell<'_>) -> impl Iterator<Item = &'t Pair> {
        self.by_point.get(&cell.point).into_iter().flatten().copied()
    }

    /// The entries of a slice, with the names of their columns and of their series.
    fn arrange(&self, slice: &Slice<'_>) -> (Vec<Entry<'t>>, [Vec<String>; 2]) {
        let key = self.example.by;
        let pairs = || slice.cells.iter().flat_map(|cell| self.of_cell(cell).map(move |pair| (cell, pair)));
        let roles = [(slice.x, slice.column_names()), (slice.by, slice.series_names())];
        // A place is a column or a series of the slice and, where every pair is drawn, the value that it meets.
        let place = |role: usize, (cell, pair): (&Cell<'_>, &Pair)| {
            let is_versus = roles[role].0 == Some(key) && self.control.is_none();
            (is_versus.then(|| slice.tables.side_name(key, pair.b).to_owned()), [cell.column, cell.series][role])
        };
        let rivals: IndexSet<_> = pairs().map(|(_, pair)| slice.tables.side_name(key, pair.b).to_owned()).collect();
        let places = [0, 1].map(|role| {
            let mut places: IndexSet<_> = pairs().map(|pair| place(role, pair)).collect();
            places.sort_by_cached_key(|(rival, index)| (rival.as_ref().map(|b| rivals.get_index_of(b)), *index));
            places
        });
        let entry = |(cell, pair)| {
            let [column, series] =
                [0, 1].map(|role| places[role].get_index_of(&place(role, (cell, pair))).unwrap_or(0));
            Entry { pair, column, series, slice_column: cell.column }
        };
        let names = [0, 1].map(|role| {
            let name = |(rival, index): &(Option<String>, usize)| {
                roles[role].1[*index].clone() + &rival.as_ref().map_or(String::new(), |b| format!(" vs {b}"))
            };
            places[role].iter().map(name).collect()
        });
        (pairs().map(entry).collect(), names)
    }

    /// Where every pair is a series, it has the colour of its first value and the marker of its second.
    fn look(&self, slice: &Slice<'_>, pair: &Pair) -> Look {
        let key = slice.by.or(slice.x.filter(|&x| x == "policy"));
        let own = slice.look_of(pair.a, key);
        let is_versus = key == Some(pair.by) && self.control.is_none();
        if is_versus { Look { marker: slice.look_of(pair.b, key).marker, ..own } } else { own }
    }

    /// The scale covers zero and the whole family of slices.
    pub fn draw(&self, slice: &Slice<'_>, family: &[Slice<'_>]) -> Picture {
        let Pair { metric, by: key, .. } = *self.example;
        let (entries, [columns, series]) = self.arrange(slice);
        let titled = |title: String, own: Option<&str>| match &self.control {
            Some(control) if own == Some(key) => format!("{title}, against {control}"),
            _ => title,
        };
        let numbers = slice.x_values().filter(|_| columns.len() > 2);
        let mut x = match numbers {
            Some(_) => numeric_axis(slice, family, self.request.log_x),
            None => Axis::categories("", columns),
        };
        x.label = titled(if numbers.is_some() { x.label } else { slice.x_title() }, slice.x);
        let all = family.iter().flat_map(|slice| &slice.cells).flat_map(|cell| self.of_cell(cell));
        let reach = all.flat_map(|pair| {
            let ends = pair.differences.interval().into_iter().flat_map(|(low, high)| [low, high]);
            ends.chain(pair.differences.mean)
        });
        let y = Axis::about_zero(&format!("{}, paired\u{A0}difference", metric.label()), reach);
        let caption = format!(
            "{}: paired differences in `{key}`. An interval that stays clear of the line at zero shows a difference \
             beyond noise.",
            metric.label()
        );
        let mut picture = Picture::new(caption, x, y);
        picture.line([(picture.x.range.start, 0.0), (picture.x.range.end, 0.0)], INK, 1.0);

        // Series stand a little apart, so that their intervals do not hide each other.
        let pixel = picture.x_per_pixel();
        let pitch = if numbers.is_some() { 4.0 * pixel } else { (0.7 / series.len() as f64).min(40.0 * pixel) };
        for (index, name) in series.iter().enumerate() {
            let own: Vec<_> = entries.iter().filter(|entry| entry.series == index).collect();
            let (look, aside) =
                (self.look(slice, own[0].pair), pitch * (index as f64 - (series.len() - 1) as f64 / 2.0));
            let mut means = Vec::new();
            for entry in own {
                let stats = &entry.pair.differences;
                let Some(mean) = stats.mean else { continue };
                let look = if slice.by.is_some() || numbers.is_some() { look } else { self.look(slice, entry.pair) };
                let x = numbers.as_ref().map_or(entry.column as f64, |all| picture.x.place(all[entry.slice_column]));
                for end in stats.interval().into_iter().flat_map(|(low, high)| [low, high]) {
                    picture.whisker(x + aside, [mean, end], 4.0 * pixel, look.colour);
                }
                means.push(((x, mean), look, stats.undefined > 0));
            }
            means.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
            if numbers.is_some() {
                let joined = means.iter().map(|&(at, ..)| at).filter(|at| Some(at.0) != picture.x.zero_apart());
                picture.line(joined.map(|(x, mean)| (x + aside, mean)).collect::<Vec<_>>(), look.colour, 1.4);
            }
            for ((x, mean), look, is_partial) in means {
                let at = (x + aside, mean);
                if is_partial { picture.hollow_point(at, look, 4.0) } else { picture.point(at, look, 4.0) }
            }
            picture.legend.extend(slice.by.map(|_| (Key::Point(look), name.clone())));
        }
        picture.legend_title = slice.series_title().map(|title| titled(title, slice.by));
        picture.notes = self.notes(slice, &entries);
        picture
    }

    /// What is drawn, and what it leaves out.
    fn notes(&self, slice: &Slice<'_>, entries: &[Entry<'_>]) -> Vec<String> {
        let Pair { metric, by: key, .. } = *self.example;
        let stats = || entries.iter().map(|entry| &entry.pair.differences);
        let better = if metric.is_better_lower() { "Lower" } else { "Higher" };
        let rule = match &self.control {
            Some(control) => format!("Each value's result less that of {control}"),
            None => "The first value's result less the second's".to_owned(),
        };
        let mut notes = vec![format!("{rule}, on the same deployments: means with 95% intervals. {better} wins.")];
        if let Some(most) = stats().filter(|stats| stats.undefined > 0).max_by_key(|stats| stats.undefined) {
            notes.push(format!(
                "A hollow or missing marker leaves out infinite or undefined values, in up to {} of {} deployments.",
                most.undefined,
                most.size()
            ));
        }
        if stats().any(|stats| stats.mean.is_some() && stats.interval().is_none()) {
            notes.push(
                "A marker with no bar has no interval: its deployments are too few, or vary too little.".to_owned(),
            );
        }
        if let Some(control) = &self.control {
            let is_alone = |cell: &&Cell<'_>| {
                !self.by_point.contains_key(&cell.point) && slice.tables.side_name(key, cell.point) != control
            };
            let alone = slice.cells.iter().filter(is_alone).count();
            notes.extend(
                (alone > 0).then(|| format!("Points left out, since they have no pair with {control}: {alone}.")),
            );
        }
        notes.extend(slice.tables.note_on_drops(metric, entries.iter().flat_map(|entry| [entry.pair.a, entry.pair.b])));
        notes
    }
}
