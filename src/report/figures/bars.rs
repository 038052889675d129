//! Bar charts: each WLAN of a small scenario, and the wins of one policy over another.

use indexmap::{IndexMap, IndexSet};
use plotters::style::RGBColor;

use super::charts::all_cells;
use super::slice::Slice;
use crate::plan::Metric;
use crate::report::axis::Axis;
use crate::report::picture::{Key, Picture};
use crate::report::style::{GREY, Look, tint};
use crate::report::text::{SMALL, text_width};
use crate::tables::Pair;

/// Draws a bar in the `place`th of `places` around a column, with its value on top if that fits.
fn bar(
    picture: &mut Picture,
    column: usize,
    (place, places): (usize, usize),
    height: f64,
    fill: RGBColor,
    text: String,
) {
    let pitch = (0.86 / places as f64).min(70.0 * picture.x_per_pixel());
    let x = column as f64 + pitch * (place as f64 - (places - 1) as f64 / 2.0);
    picture.area([(x - pitch * 0.46, height), (x + pitch * 0.46, 0.0)], fill, None);
    if pitch / picture.x_per_pixel() > text_width(&text, SMALL) + 2.0 {
        picture.text((x, height), (0.0, -8.0), text);
    }
}

/// A colour for each WLAN. With two series, such as the two engines, the second is lighter.
pub(super) fn each_wlan(slice: &Slice<'_>, family: &[Slice<'_>]) -> Picture {
    const MOST_WLANS: usize = 12;
    let mean = |runs: &Vec<f64>| runs.iter().sum::<f64>() / runs.len() as f64;
    let all = || all_cells(family).flat_map(|cell| &cell.results.by_wlan);
    let mut names: IndexSet<_> = all().map(|(name, _)| name).collect();
    names.truncate(MOST_WLANS);
    let top = all().map(|(_, runs)| mean(runs)).fold(1.0, f64::max);
    let caption =
        format!("Throughput of each WLAN{}, for scenarios of up to {MOST_WLANS} WLANs.", slice.describe_roles());
    let mut picture = Picture::new(caption, slice.category_axis(), Axis::linear("Throughput (Mb/s)", 0.0..top * 1.08));
    let places = names.len() * slice.series.len();
    picture.size.0 = (29.0 * (places * slice.columns.len()) as f64).clamp(600.0, 1_050.0);
    let fill = |wlan: usize, series: usize| (0..series).fold(Look::nth(wlan).colour, |colour, _| tint(colour));
    for cell in &slice.cells {
        for (wlan, runs) in
            names.iter().enumerate().filter_map(|(wlan, name)| Some((wlan, cell.results.by_wlan.get(*name)?)))
        {
            let place = (wlan * slice.series.len() + cell.series, places);
            bar(&mut picture, cell.column, place, mean(runs), fill(wlan, cell.series), format!("{:.0}", mean(runs)));
        }
    }
    for (wlan, name) in names.iter().enumerate() {
        let label =
            |series: &String| if slice.by.is_some() { format!("{name}, {series}") } else { format!("WLAN {name}") };
        picture.legend.extend(
            slice
                .series_names()
                .iter()
                .enumerate()
                .map(|(index, series)| (Key::Area(fill(wlan, index)), label(series))),
        );
    }
    if slice
        .cells
        .iter()
        .any(|cell| cell.results.by_wlan.is_empty() || cell.results.by_wlan.keys().any(|name| !names.contains(name)))
    {
        picture.notes.push(format!("Only the first {MOST_WLANS} names are shown, and no scenario of more WLANs."));
    }
    picture
}

/// A picture for each two values that are compared in this slice, with a suffix if there are several.
pub(super) fn wins(slice: &Slice<'_>, metric: Option<Metric>) -> Vec<(String, Picture)> {
    let column_of = |point| slice.cells.iter().find(|cell| cell.point == point).map(|cell| cell.column);
    let is_wanted =
        |pairs: &&Vec<Pair>| pairs.first().is_some_and(|pair| metric.is_none_or(|metric| metric == pair.metric));
    let mut duels = IndexMap::<[String; 2], Vec<(usize, &Pair)>>::new();
    for pair in slice.tables.pairs.iter().find(is_wanted).into_iter().flatten() {
        let name = |point: usize| slice.tables.side_name(pair.by, point).to_owned();
        if let (Some(column), Some(_)) = (column_of(pair.a), column_of(pair.b)) {
            duels.entry([pair.a, pair.b].map(name)).or_default().push((column, pair));
        }
    }
    let picture = |([a, b], pairs): (&[String; 2], &Vec<(usize, &Pair)>)| {
        let Pair { metric, margin, .. } = pairs[0].1;
        let caption = format!(
            "Share of deployments in which {a} or {b} has the better `{}`, by more than {margin}.",
            metric.key()
        );
        let mut picture =
            Picture::new(caption, slice.category_axis(), Axis::linear("Share of deployments (%)", 0.0..106.0));
        let looks = [pairs[0].1.a, pairs[0].1.b].map(|point| slice.look_of(point, Some(pairs[0].1.by)));
        let fills = [looks[0].colour, looks[1].colour, GREY];
        for (column, pair) in pairs {
            for (place, count) in pair.wins_losses_draws.into_iter().enumerate() {
                let percent = 100.0 * count as f64 / pair.differences.size().max(1) as f64;
                bar(&mut picture, *column, (place, 3), percent, fills[place], format!("{percent:.0}%"));
            }
        }
        if pairs.iter().any(|(_, pair)| pair.differences.undefined > 0) {
            picture.notes.push(
                "Every deployment counts: a finite value beats one that is not, and two of those draw.".to_owned(),
            );
        }
        picture.notes.extend(slice.tables.note_on_drops(*metric, pairs.iter().flat_map(|(_, pair)| [pair.a, pair.b])));
        picture.legend = fills
            .map(Key::Area)
            .into_iter()
            .zip([format!("{a} better"), format!("{b} better"), "Draw".to_owned()])
            .collect();
        (if duels.len() > 1 { format!("{a}-{b}") } else { String::new() }, picture)
    };
    duels.iter().map(picture).collect()
}
