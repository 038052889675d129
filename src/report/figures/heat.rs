//! A metric over two swept keys.

use super::charts::all_cells;
use super::slice::Slice;
use crate::plan::Metric;
use crate::report::axis::{Axis, extent};
use crate::report::picture::{Mark, Picture};
use crate::report::render::heat;
use crate::report::style::{INK, PAPER};

pub(super) fn heat_map(slice: &Slice<'_>, family: &[Slice<'_>], metric: Metric) -> Picture {
    let means: Vec<_> = slice.cells.iter().filter_map(|cell| Some((cell, cell.results.stats(metric).mean?))).collect();
    let (low, high) =
        extent(all_cells(family).filter_map(|cell| cell.results.stats(metric).mean)).unwrap_or((0.0, 1.0));
    let high = if high - low > high.abs() * 1e-6 { high } else { low + 1.0 };
    let rows = Axis::categories(&slice.series_title().unwrap_or_default(), slice.series_names());
    let caption = format!("{}{}: means over the deployments.", metric.label(), slice.describe_roles());
    let mut picture = Picture::new(caption, slice.category_axis(), rows);
    picture.size.0 = 520.0;
    picture.notes = slice.omissions(metric);
    picture.colour_bar = Some(Axis::linear(metric.label(), low..high));
    let has_room_for_text = slice.columns.len() <= 12 && slice.series.len() <= 18;
    let decimals = (2.0 - low.abs().max(high.abs()).log10().floor()).clamp(0.0, 4.0) as usize;
    for (cell, mean) in means {
        let (x, y, share) = (cell.column as f64, cell.series as f64, (mean - low) / (high - low));
        picture.area([(x - 0.5, y + 0.5), (x + 0.5, y - 0.5)], heat(share), None);
        if has_room_for_text {
            let colour = if share < 0.55 { PAPER } else { INK };
            let stats = cell.results.stats(metric);
            let mut write =
                |down, text| picture.marks.push(Mark::Text { at: (x, y), shift: (0.0, down), text, colour });
            if stats.undefined > 0 && slice.series.len() <= 10 {
                write(-7.0, format!("{mean:.decimals$}"));
                write(7.0, format!("n = {}", stats.values.len()));
            } else {
                write(0.0, format!("{mean:.decimals$}"));
            }
        }
    }
    picture
}
