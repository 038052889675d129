//! Gives each swept key its part in a figure: the x axis, the series, or a figure per value.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::titles::title;
use crate::plan::{FigureKind, FigureRequest, Metric, Plan};
use crate::report::axis::Axis;
use crate::report::style::Look;
use crate::tables::{PointResults, Tables};

/// More series than this cannot be told apart, so the rest go to further figures.
const MOST_SERIES: usize = 8;

fn label(plan: &Plan, point: usize, key: Option<&str>) -> String {
    key.map(|key| plan.points[point].label(key)).unwrap_or_default()
}

pub(super) fn is_numeric(plan: &Plan, key: &str) -> bool {
    plan.points.iter().all(|point| point.value_of(key).is_some_and(|value| value.number().is_some()))
}

fn titles(key: &str, companions: &[&str]) -> String {
    std::iter::once(key).chain(companions.iter().copied()).map(title).collect::<Vec<_>>().join(" / ")
}

/// The keys on the x axis and of the series.
pub(super) struct Roles {
    pub x: Option<&'static str>,
    pub by: Option<&'static str>,
}

/// In ascending order.
pub(super) fn chosen_points(plan: &Plan, request: &FigureRequest) -> Vec<usize> {
    (0..plan.points.len()).filter(|&point| request.only.matches(&plan.points[point].values)).collect()
}

/// How many combinations of these keys' values the points have.
fn combinations(plan: &Plan, points: &[usize], keys: &[&str]) -> usize {
    let values = |&point: &usize| keys.iter().map(|&key| label(plan, point, Some(key))).collect::<Vec<_>>();
    points.iter().map(values).collect::<HashSet<_>>().len()
}

impl Roles {
    /// Policies make the series, and the number with the most values makes the x axis.
    pub fn choose(plan: &Plan, request: &FigureRequest) -> Self {
        let points = chosen_points(plan, request);
        let count = |keys: &[&str]| combinations(plan, &points, keys);
        let mut free = plan.keys();
        free.retain(|&key| count(&[key]) > 1 && Some(key) != request.x && Some(key) != request.by);
        free.sort_by_cached_key(|&key| {
            (!is_numeric(plan, key), matches!(key, "policy" | "engine"), usize::MAX - count(&[key]))
        });

        let series_among =
            |keys: &[&'static str]| keys.iter().copied().find(|&key| key == "policy").or(keys.last().copied());
        match request.kind {
            FigureKind::Cdf => return Self { x: None, by: request.by.or(request.x).or(series_among(&free)) },
            FigureKind::Wins => free.retain(|&key| plan.comparisons().iter().all(|comparison| comparison.by != key)),
            _ => {}
        }
        let x = request.x.or((!free.is_empty()).then(|| free.remove(0)));
        // A key in lockstep with x says nothing that x does not.
        free.retain(|&key| x.is_some_and(|x| count(&[x, key]) > count(&[x])));
        let by = match request.kind {
            FigureKind::Heat => free.first().copied(),
            FigureKind::Wlans => free.iter().copied().find(|&key| key == "engine"),
            FigureKind::Wins => return Self { x, by: None },
            _ => series_among(&free),
        };
        Self { x, by: request.by.or(by) }
    }
}

/// One point's place in a figure.
pub(super) struct Cell<'t> {
    pub point: usize,
    pub column: usize,
    pub series: usize,
    pub results: &'t PointResults,
}

/// The points of one figure.
pub(super) struct Slice<'t> {
    pub plan: &'t Plan,
    pub tables: &'t Tables,
    pub x: Option<&'static str>,
    pub by: Option<&'static str>,
    own_x_title: Option<String>,
    /// The keys that are held fixed.
    held: Vec<&'static str>,
    /// The keys that move in lockstep with `x`, with `by`, and with those held.
    companions: [Vec<&'static str>; 3],
    /// A point of each column and of each series.
    pub columns: Vec<usize>,
    pub series: Vec<usize>,
    pub cells: Vec<Cell<'t>>,
}

impl<'t> Slice<'t> {
    pub fn all(plan: &'t Plan, tables: &'t Tables, request: &FigureRequest) -> Vec<Self> {
        let Roles { x, by } = Roles::choose(plan, request);
        let points = chosen_points(plan, request);
        let mut shown: Vec<_> = x.into_iter().chain(by).collect();
        if request.kind == FigureKind::Wins {
            shown.extend(plan.comparisons().iter().map(|comparison| comparison.by));
        }
        let mut held = Vec::new();
        for key in plan.keys() {
            let count = |extra: &[&str]| combinations(plan, &points, &[&shown, &held, extra].concat());
            let is_pinned = combinations(plan, &points, &[key]) == 1;
            if !shown.contains(&key) && (is_pinned || count(&[key]) > count(&[])) {
                held.push(key);
            }
        }
        let series: IndexSet<_> = points.iter().map(|&point| label(plan, point, by)).collect();
        let per_figure = if request.kind == FigureKind::Heat { usize::MAX } else { MOST_SERIES };
        let mut facets = IndexMap::<_, Vec<usize>>::new();
        for &point in &points {
            let words: Vec<_> = held.iter().map(|&key| format!("{key} = {}", label(plan, point, Some(key)))).collect();
            let page = series.get_index_of(&label(plan, point, by)).unwrap_or(0) / per_figure;
            facets.entry((words.join(", "), page)).or_default().push(point);
        }
        let companions_of = |leads: &[&str]| {
            let is_free = |key: &&str| !shown.contains(key) && !held.contains(key);
            let follows = |key: &&str| leads.iter().any(|lead| plan.are_in_lockstep(lead, key));
            plan.keys().into_iter().filter(is_free).filter(follows).collect::<Vec<_>>()
        };
        let varying: Vec<_> = held.iter().copied().filter(|&key| combinations(plan, &points, &[key]) > 1).collect();
        let companions =
            [x.filter(|_| request.x_title.is_none()).as_slice(), by.as_slice(), &varying].map(companions_of);
        let slice = |points: Vec<usize>| {
            let (mut columns, mut series) = (IndexMap::new(), IndexMap::new());
            let place = |places: &mut IndexMap<String, usize>, point, key| {
                let entry = places.entry(label(plan, point, key));
                (entry.index(), entry.or_insert(point)).0
            };
            let cell = |point| Cell {
                point,
                column: place(&mut columns, point, x),
                series: place(&mut series, point, by),
                results: &tables.points[point],
            };
            let cells = points.into_iter().map(cell).collect();
            let (columns, series) = (columns.into_values().collect(), series.into_values().collect());
            let (own_x_title, held, companions) = (request.x_title.clone(), held.clone(), companions.clone());
            Self { plan, tables, x, by, own_x_title, held, companions, columns, series, cells }
        };
        facets.into_values().map(slice).collect()
    }

    /// The values that tell this slice from its siblings, in words: for a file's name, and in full.
    pub fn facet(&self) -> [String; 2] {
        let words = |keys: &[&str]| {
            let pair = |&key: &&str| format!("{key} = {}", label(self.plan, self.cells[0].point, Some(key)));
            keys.iter().map(pair).collect::<Vec<_>>().join(", ")
        };
        [words(&self.held), words(&[&self.held[..], &self.companions[2]].concat())]
    }

    /// A point's values of a key and of those that move with it.
    fn name(&self, point: usize, key: Option<&'static str>, companions: &[&'static str]) -> String {
        let value = |&key: &&str| {
            let text = label(self.plan, point, Some(key));
            text.strip_suffix(".toml").unwrap_or(&text).to_owned()
        };
        key.iter().chain(companions).map(value).collect::<Vec<_>>().join(" / ")
    }

    pub fn column_names(&self) -> Vec<String> {
        self.columns.iter().map(|&point| self.name(point, self.x, &self.companions[0])).collect()
    }

    pub fn series_names(&self) -> Vec<String> {
        self.series.iter().map(|&point| self.name(point, self.by, &self.companions[1])).collect()
    }

    pub fn x_has_companions(&self) -> bool {
        !self.companions[0].is_empty()
    }

    pub fn x_title(&self) -> String {
        let of_keys = || self.x.map_or("All runs".to_owned(), |x| titles(x, &self.companions[0]));
        self.own_x_title.clone().unwrap_or_else(of_keys)
    }

    pub fn series_title(&self) -> Option<String> {
        self.by.map(|by| titles(by, &self.companions[1]))
    }

    /// The x axis with one place for each value.
    pub fn category_axis(&self) -> Axis {
        Axis::categories(&self.x_title(), self.column_names())
    }

    /// The value of `x` in each column, if it is a number.
    pub fn x_values(&self) -> Option<Vec<f64>> {
        let x = self.x.filter(|x| is_numeric(self.plan, x))?;
        self.columns.iter().map(|&point| self.plan.points[point].value_of(x)?.number()).collect()
    }

    /// The look of a point's value of a key. It is the same in every figure of the experiment.
    pub fn look_of(&self, point: usize, key: Option<&str>) -> Look {
        let mut values: IndexSet<_> = (0..self.plan.points.len()).map(|point| label(self.plan, point, key)).collect();
        // Where policies have their colours, no other key borrows them.
        if key.is_some() && self.plan.keys().contains(&"policy") {
            values.insert("AM".to_owned());
        }
        Look::of_all(values.iter().map(String::as_str))[values.get_index_of(&label(self.plan, point, key)).unwrap_or(0)]
    }

    /// A cell's look: that of its series or, with policies along the x axis, that of its policy.
    pub fn look(&self, cell: &Cell<'_>) -> Look {
        self.look_of(cell.point, self.by.or(self.x.filter(|&x| x == "policy")))
    }

    pub fn looks(&self) -> Vec<Look> {
        self.series.iter().map(|&point| self.look_of(point, self.by)).collect()
    }

    /// What the figure's means and boxes of a metric leave out.
    pub fn omissions(&self, metric: Metric) -> Vec<String> {
        const MOST_LISTED: usize = 24;
        let cells = || self.cells.iter().filter(|cell| self.plan.has_metric(cell.point, metric));
        let (columns, series) = (self.column_names(), self.series_names());
        let mut gapped: Vec<_> = cells().filter(|cell| cell.results.stats(metric).undefined > 0).collect();
        gapped.sort_by_key(|cell| cell.series);
        let count = |cell: &&Cell<'_>| {
            let (stats, at) = (cell.results.stats(metric), if self.x.is_some() { "\u{A0}at\u{A0}" } else { "" });
            format!("{}\u{A0}of\u{A0}{}{at}{}", stats.undefined, stats.size(), columns[cell.column])
        };
        let of_series = |cells: &[&Cell<'_>]| {
            format!("{} {}", series[cells[0].series], cells.iter().map(count).collect::<Vec<_>>().join(", "))
        };
        let listed = gapped[..gapped.len().min(MOST_LISTED)].chunk_by(|a, b| a.series == b.series).map(of_series);
        let more = if gapped.len() > MOST_LISTED { "; summary.csv has the rest" } else { "" };
        let mut notes = Vec::new();
        if !gapped.is_empty() {
            let listed = listed.collect::<Vec<_>>().join("; ");
            notes.push(format!("Deployments left out as infinite or undefined: {}{more}.", listed.trim()));
        }
        if cells().count() < self.cells.len() {
            notes.push("Where nothing is drawn, the runs have no such metric.".to_owned());
        }
        notes.extend(self.tables.note_on_drops(metric, cells().map(|cell| cell.point)));
        notes
    }

    /// " against the number of WLANs, by policy", for a caption.
    pub fn describe_roles(&self) -> String {
        let part = |word: &str, key: Option<&str>| key.map(|key| format!(" {word} `{key}`")).unwrap_or_default();
        part("against", self.x) + &part("by", self.by)
    }
}
