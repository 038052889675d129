//! Boxplots, lines and distributions.

use super::slice::{Slice, is_numeric, title};
use crate::plan::Metric;
use crate::report::axis::{Axis, extent};
use crate::report::picture::{Key, Picture};
use crate::report::style::{INK, Look};
use crate::tables::quantile;

fn value_axis(label: &str, values: impl IntoIterator<Item = f64>, is_log: bool) -> Axis {
    if is_log { Axis::logarithmic(label, values) } else { Axis::covering(label, values) }
}

fn add_legend(picture: &mut Picture, slice: &Slice<'_>, key: fn(Look) -> Key) {
    if let Some(by) = slice.by {
        picture.legend = slice.looks().into_iter().map(key).zip(slice.series.iter().cloned()).collect();
        picture.legend_title = (by != "policy").then(|| title(by));
    }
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

pub(super) fn boxes(slice: &Slice<'_>, metric: Metric, is_log: bool) -> Picture {
    /// More outliers than this in one box would only cover each other.
    const MOST_OUTLIERS: usize = 200;
    let values = slice.cells.iter().flat_map(|cell| &cell.results.stats(metric).values).copied();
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
    add_legend(&mut picture, slice, Key::Box);
    picture
}

pub(super) fn lines(slice: &Slice<'_>, metric: Metric, is_log: bool) -> Picture {
    let numbers: Option<Vec<f64>> = slice
        .x
        .filter(|x| is_numeric(slice.plan, x))
        .and_then(|_| slice.columns.iter().map(|text| text.parse().ok()).collect());
    let x = match (&numbers, slice.x) {
        (Some(numbers), Some(key)) => {
            let spans_decades =
                extent(numbers.iter().copied()).is_some_and(|(low, high)| low > 0.0 && high >= 64.0 * low);
            let mut axis = value_axis(&title(key), numbers.iter().copied(), spans_decades);
            if numbers.iter().all(|number| number.fract() == 0.0) {
                axis.ticks.retain_mut(|(_, name)| {
                    name.parse::<f64>().is_ok_and(|at| {
                        *name = at.to_string();
                        at.fract() == 0.0
                    })
                });
            }
            axis
        }
        _ => slice.category_axis(),
    };
    let reach = slice.cells.iter().map(|cell| cell.results.stats(metric)).flat_map(|stats| {
        stats.mean.into_iter().chain(stats.interval().into_iter().flat_map(|(low, high)| [low, high]))
    });
    let caption =
        format!("{}{}: means over the deployments, with 95% intervals.", metric.label(), slice.describe_roles());
    let mut picture = Picture::new(caption, x, value_axis(metric.label(), reach, is_log));
    let (y, cap) = (picture.y.clone(), 3.0 * picture.x_per_pixel());
    for (series, look) in slice.looks().into_iter().enumerate() {
        let mut means = Vec::new();
        for cell in slice.cells.iter().filter(|cell| cell.series == series) {
            let x = numbers.as_ref().map_or(cell.column as f64, |numbers| picture.x.place(numbers[cell.column]));
            let stats = cell.results.stats(metric);
            means.extend(stats.mean.map(|mean| ((x, y.place(mean)), slice.look(cell))));
            if let Some((mean, (low, high))) = stats.mean.zip(stats.interval()) {
                [low, high]
                    .into_iter()
                    .for_each(|end| picture.whisker(x, [y.place(mean), y.place(end)], cap, slice.look(cell).colour));
            }
        }
        means.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        // Names have nothing between them for a line to stand for.
        if numbers.is_some() {
            picture.line(means.iter().map(|&(at, _)| at).collect::<Vec<_>>(), look.colour, 1.7);
        }
        means.into_iter().for_each(|(at, look)| picture.point(at, look, 3.6));
    }
    add_legend(&mut picture, slice, Key::Line);
    picture
}

/// Of a metric over the deployments or, without one, of throughput over all WLANs.
pub(super) fn distributions(slice: &Slice<'_>, metric: Option<Metric>) -> Picture {
    /// A larger sample is drawn through this many of its quantiles.
    const STEPS: usize = 400;
    let sample = |cell: &super::slice::Cell<'_>| {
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
    let samples: Vec<_> = slice.cells.iter().map(sample).collect();
    let (label, unit) =
        metric.map_or(("Throughput of a WLAN (Mb/s)", "WLANs"), |metric| (metric.label(), "deployments"));
    let x = value_axis(label, samples.iter().flatten().copied(), metric.is_some_and(Metric::is_delay));
    let y = Axis::linear(&format!("Share of {unit} at or below"), -0.02..1.02);
    let mut picture = Picture::new(format!("{label}: distribution over all {unit}{}.", slice.describe_roles()), x, y);
    for (cell, values) in slice.cells.iter().zip(samples) {
        let (look, x) = (slice.look(cell), picture.x.clone());
        let corner = |index: usize, rank: usize| (x.place(values[index]), rank as f64 / values.len() as f64);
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
