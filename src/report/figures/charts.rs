//! Boxplots, lines and distributions. Their scales cover a whole family of slices, so that siblings compare.

use super::slice::{Cell, Slice};
use crate::plan::{FigureRequest, Metric};
use crate::report::axis::{Axis, extent};
use crate::report::picture::{Key, Picture};
use crate::report::style::{INK, Look};
use crate::tables::{Stats, quantile};

fn value_axis(label: &str, values: impl IntoIterator<Item = f64>, is_log: bool) -> Axis {
    let values: Vec<_> = values.into_iter().collect();
    if is_log && values.iter().any(|&value| value > 0.0) {
        Axis::logarithmic(label, values)
    } else {
        Axis::covering(label, values)
    }
}

pub(super) fn all_cells<'f, 't>(family: &'f [Slice<'t>]) -> impl Iterator<Item = &'f Cell<'t>> {
    family.iter().flat_map(|slice| &slice.cells)
}

/// A logarithmic scale is used where it is asked for, or suits the metric, and no value is negative.
fn is_log(asked: Option<bool>, family: &[Slice<'_>], metric: Metric) -> bool {
    let mut values = all_cells(family).flat_map(|cell| &cell.results.stats(metric).values);
    asked.unwrap_or(metric.is_delay()) && values.all(|&value| value >= 0.0)
}

fn note_zero(picture: &mut Picture) {
    if picture.x.zero_apart().or(picture.y.zero_apart()).is_some() {
        picture.notes.push("The scale is logarithmic, with 0 set apart.".to_owned());
    }
}

pub(super) fn numeric_axis(slice: &Slice<'_>, family: &[Slice<'_>], log_x: Option<bool>) -> Axis {
    let numbers: Vec<_> = family.iter().filter_map(Slice::x_values).flatten().collect();
    let positive = extent(numbers.iter().copied().filter(|&number| number > 0.0));
    let is_log = log_x.unwrap_or(positive.is_some_and(|(low, high)| high >= 64.0 * low));
    let mut axis = value_axis(&slice.x_title(), numbers.clone(), is_log && numbers.iter().all(|&number| number >= 0.0));
    if slice.x_has_companions() {
        let places = slice.x_values().into_iter().flatten().map(|number| axis.place(number));
        axis.ticks = places.zip(slice.column_names()).collect();
        axis.ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
    } else if numbers.iter().all(|number| number.fract() == 0.0) {
        axis.keep_whole_ticks();
    }
    axis
}

fn add_legend(picture: &mut Picture, slice: &Slice<'_>, key: fn(Look) -> Key) {
    if slice.by.is_some() {
        picture.legend = slice.looks().into_iter().map(key).zip(slice.series_names()).collect();
        picture.legend_title = slice.series_title().filter(|title| title != "Policy");
    }
    note_zero(picture);
}

/// Tukey's whiskers reach the farthest values within one and a half boxes. Returns their ends and
/// the values beyond them.
fn whiskers(values: &[f64], q1: f64, q3: f64) -> ([f64; 2], Vec<f64>) {
    let reach = 1.5 * (q3 - q1);
    let (inside, outliers): (Vec<f64>, Vec<f64>) =
        values.iter().partition(|value| (q1 - reach..=q3 + reach).contains(value));
    let (low, high) = extent(inside).unwrap_or((q1, q3));
    ([low.min(q1), high.max(q3)], outliers)
}

pub(super) fn boxes(slice: &Slice<'_>, family: &[Slice<'_>], metric: Metric, request: &FigureRequest) -> Picture {
    /// More outliers than this in one box would only cover each other.
    const MOST_OUTLIERS: usize = 200;
    let is_log = is_log(request.log_y, family, metric);
    let values = all_cells(family).flat_map(|cell| &cell.results.stats(metric).values).copied();
    let caption = format!(
        "{}{}. Boxes span the quartiles of the deployments, with a line at the median and a marker at the mean; \
         whiskers are Tukey's, with outliers beyond.",
        metric.label(),
        slice.describe_roles()
    );
    let mut picture = Picture::new(caption, slice.category_axis(), value_axis(metric.label(), values, is_log));
    picture.size.0 = (14.0 * (slice.columns.len() * slice.series.len()) as f64).clamp(600.0, 1_000.0);
    let pitch = (0.84 / slice.series.len() as f64).min(70.0 * picture.x_per_pixel());
    let (half, y) = (pitch * 0.4, picture.y.clone());
    for cell in &slice.cells {
        let (stats, look) = (cell.results.stats(metric), slice.look(cell));
        let ([Some(q1), Some(median), Some(q3)], Some(mean)) = (stats.quartiles, stats.mean) else { continue };
        let x = cell.column as f64 + pitch * (cell.series as f64 - (slice.series.len() - 1) as f64 / 2.0);
        let ([low, high], mut outliers) = whiskers(&stats.values, q1, q3);
        picture.whisker(x, [q1, low].map(|value| y.place(value)), half / 2.0, look.colour);
        picture.whisker(x, [q3, high].map(|value| y.place(value)), half / 2.0, look.colour);
        picture.panel([(x - half, y.place(q3)), (x + half, y.place(q1))], look);
        picture.line([(x - half, y.place(median)), (x + half, y.place(median))], INK, 1.3);
        picture.point((x, y.place(mean)), look, 3.0);
        outliers.sort_by(f64::total_cmp);
        let stride = outliers.len().div_ceil(MOST_OUTLIERS).max(1);
        for &outlier in outliers.iter().step_by(stride).chain(outliers.last()) {
            picture.point((x, y.place(outlier)), look, 1.6);
        }
    }
    picture.notes = slice.omissions(metric);
    add_legend(&mut picture, slice, Key::Box);
    picture
}

pub(super) fn lines(slice: &Slice<'_>, family: &[Slice<'_>], metric: Metric, request: &FigureRequest) -> Picture {
    let numbers = slice.x_values();
    let x = if numbers.is_some() { numeric_axis(slice, family, request.log_x) } else { slice.category_axis() };
    let is_log = is_log(request.log_y, family, metric);
    let reach = all_cells(family).map(|cell| cell.results.stats(metric)).flat_map(|stats| {
        let ends = stats.interval().into_iter().flat_map(|(low, high)| [low, high]);
        stats.mean.into_iter().chain(ends.filter(move |&end| !is_log || end > 0.0))
    });
    let caption =
        format!("{}{}: means over the deployments, with 95% intervals.", metric.label(), slice.describe_roles());
    let mut picture = Picture::new(caption, x, value_axis(metric.label(), reach, is_log));
    picture.notes = slice.omissions(metric);
    let (y, cap) = (picture.y.clone(), 3.0 * picture.x_per_pixel());
    let mut has_hollows = false;
    for (series, look) in slice.looks().into_iter().enumerate() {
        let mut means = Vec::new();
        for cell in slice.cells.iter().filter(|cell| cell.series == series) {
            let x = numbers.as_ref().map_or(cell.column as f64, |numbers| picture.x.place(numbers[cell.column]));
            let (stats, look) = (cell.results.stats(metric), slice.look(cell));
            means.extend(stats.mean.map(|mean| ((x, y.place(mean)), look, stats.undefined > 0)));
            if let Some((mean, (low, high))) = stats.mean.zip(stats.interval()) {
                [low, high]
                    .into_iter()
                    .for_each(|end| picture.whisker(x, [y.place(mean), y.place(end)], cap, look.colour));
            }
        }
        means.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        // Names have nothing between them for a line to stand for, and nor has the gap after a zero set apart.
        if numbers.is_some() {
            let joined = means.iter().map(|&(at, ..)| at).filter(|at| Some(at.0) != picture.x.zero_apart());
            picture.line(joined.collect::<Vec<_>>(), look.colour, 1.7);
        }
        for (at, look, is_partial) in means {
            has_hollows |= is_partial;
            if is_partial { picture.hollow_point(at, look, 3.6) } else { picture.point(at, look, 3.6) }
        }
    }
    if has_hollows {
        picture.notes.insert(0, "A hollow marker is the mean of only some deployments: do not rank by it.".to_owned());
    }
    add_legend(&mut picture, slice, Key::Line);
    picture
}

/// Of a metric over the deployments or, without one, of throughput over all WLANs.
pub(super) fn distributions(slice: &Slice<'_>, family: &[Slice<'_>], request: &FigureRequest) -> Picture {
    /// A larger sample is drawn through this many of its quantiles.
    const STEPS: usize = 400;
    let metric = request.metric;
    let sample = |cell: &Cell<'_>| {
        let mut values: Vec<f64> = match metric {
            Some(metric) => cell.results.stats(metric).values.clone(),
            None => cell.results.wlan_throughputs_mbps.iter().map(|&mbps| mbps.into()).collect(),
        };
        values.sort_by(f64::total_cmp);
        if values.len() <= STEPS {
            values
        } else {
            (0..STEPS).filter_map(|step| quantile(&values, step as f64 / (STEPS - 1) as f64)).collect()
        }
    };
    let (label, unit) =
        metric.map_or(("Throughput of a WLAN (Mb/s)", "WLANs"), |metric| (metric.label(), "deployments"));
    let is_log = metric.map_or(request.log_x == Some(true), |metric| is_log(request.log_x, family, metric));
    let x = value_axis(label, all_cells(family).flat_map(sample), is_log);
    let y = Axis::linear(&format!("Share of {unit} at or below"), -0.02..1.02);
    let mut picture = Picture::new(format!("{label}: distribution over all {unit}{}.", slice.describe_roles()), x, y);
    picture.notes = metric.map_or(Vec::new(), |metric| slice.omissions(metric));
    let mut is_cut = false;
    for cell in &slice.cells {
        let (look, x, values) = (slice.look(cell), picture.x.clone(), sample(cell));
        let share = |count: fn(&Stats) -> usize| {
            metric.map(|metric| cell.results.stats(metric)).map(|stats| count(stats) as f64 / stats.size() as f64)
        };
        let (floor, height) =
            (share(|stats| stats.lowest).unwrap_or(0.0), share(|stats| stats.values.len()).unwrap_or(1.0));
        is_cut |= height < 1.0;
        let corner =
            |index: usize, rank: usize| (x.place(values[index]), floor + height * rank as f64 / values.len() as f64);
        picture.line(
            (0..values.len()).flat_map(|index| [corner(index, index), corner(index, index + 1)]).collect::<Vec<_>>(),
            look.colour,
            1.7,
        );
        // Each series has its markers at other heights.
        let marked =
            (0..5).map(|fifth| (fifth * slice.series.len() + cell.series) * values.len() / (5 * slice.series.len()));
        marked
            .filter(|&index| index < values.len())
            .for_each(|index| picture.point(corner(index, index + 1), look, 3.6));
    }
    if is_cut {
        picture.notes.push(
            "The shares count them: a curve starts above minus infinity, and ends below the undefined.".to_owned(),
        );
    }
    add_legend(&mut picture, slice, Key::Line);
    picture
}

#[cfg(test)]
mod tests {
    use super::whiskers;

    #[test]
    fn whiskers_end_at_values_and_leave_the_rest_as_outliers() {
        assert_eq!(whiskers(&[-0.1, 1.0, 3.0, 4.0, 5.0, 8.0, 8.1], 3.0, 5.0), ([1.0, 8.0], vec![-0.1, 8.1]));
    }
}
