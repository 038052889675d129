//! Gives each swept key its part in a figure: the x axis, the series, or a figure per value.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use crate::plan::{FigureKind, FigureRequest, Plan};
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

/// A key as an axis names it.
pub(super) fn title(key: &str) -> String {
    const UNITS: [(&str, &str); 10] = [
        ("_packets_per_s", "packets/s"),
        ("_dbm", "dBm"),
        ("_db", "dB"),
        ("_mhz", "MHz"),
        ("_ghz", "GHz"),
        ("_us", "µs"),
        ("_s", "s"),
        ("_m", "m"),
        ("_bits", "bits"),
        ("_packets", "packets"),
    ];
    let (stem, unit) = UNITS
        .iter()
        .find_map(|(suffix, unit)| Some((key.strip_suffix(suffix)?, format!(" ({unit})"))))
        .unwrap_or((key, String::new()));
    let words = match stem {
        "wlans" => "Number of WLANs".to_owned(),
        "side" => "Side of the map".to_owned(),
        "cca" => "CCA threshold".to_owned(),
        "load" => "Load per WLAN".to_owned(),
        "tx_power" => "Transmit power".to_owned(),
        "rts_cts" => "RTS/CTS".to_owned(),
        _ => {
            let is_acronym =
                |word: &str| ["ap", "cw", "mcs", "pifs", "sifs", "difs", "rts", "cts", "scb", "he"].contains(&word);
            let words: Vec<_> = stem
                .split('_')
                .map(|word| if is_acronym(word) { word.to_uppercase() } else { word.to_owned() })
                .collect();
            let words = words.join(" ");
            words[..1].to_uppercase() + &words[1..]
        }
    };
    words + &unit
}

/// The keys on the x axis and of the series.
pub(super) struct Roles {
    pub x: Option<&'static str>,
    pub by: Option<&'static str>,
}

fn chosen_points(plan: &Plan, request: &FigureRequest) -> Vec<usize> {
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
            FigureKind::Map => return Self { x: None, by: None },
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
    /// The values of the keys that are held fixed, in words.
    pub facet: String,
    pub columns: Vec<String>,
    pub series: Vec<String>,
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
        for point in points {
            let words: Vec<_> = held.iter().map(|&key| format!("{key} = {}", label(plan, point, Some(key)))).collect();
            let page = series.get_index_of(&label(plan, point, by)).unwrap_or(0) / per_figure;
            facets.entry((words.join(", "), page)).or_default().push(point);
        }
        let slice = |((facet, _), points): ((String, usize), Vec<usize>)| {
            let (mut columns, mut series) = (IndexSet::new(), IndexSet::new());
            let cell = |point| Cell {
                point,
                column: columns.insert_full(label(plan, point, x)).0,
                series: series.insert_full(label(plan, point, by)).0,
                results: &tables.points[point],
            };
            let cells = points.into_iter().map(cell).collect();
            Self { plan, tables, x, by, facet, columns: Vec::from_iter(columns), series: Vec::from_iter(series), cells }
        };
        facets.into_iter().map(slice).collect()
    }

    /// The x axis with one place for each value.
    pub fn category_axis(&self) -> Axis {
        let name = |name: &String| name.strip_suffix(".toml").unwrap_or(name).to_owned();
        Axis::categories(&self.x.map_or("All runs".to_owned(), title), self.columns.iter().map(name))
    }

    /// A cell's look: that of its series or, with policies along the x axis, that of its policy.
    pub fn look(&self, cell: &Cell<'_>) -> Look {
        match (self.x, self.by) {
            (Some("policy"), None) => Look::of_all(self.columns.iter().map(String::as_str))[cell.column],
            _ => self.looks()[cell.series],
        }
    }

    pub fn looks(&self) -> Vec<Look> {
        Look::of_all(self.series.iter().map(String::as_str))
    }

    /// " against the number of WLANs, by policy", for a caption.
    pub fn describe_roles(&self) -> String {
        let part = |word: &str, key: Option<&str>| key.map(|key| format!(" {word} `{key}`")).unwrap_or_default();
        part("against", self.x) + &part("by", self.by)
    }
}
