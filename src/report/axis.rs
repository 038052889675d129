//! An axis with its range and ticks, as plotters wants it.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

/// Positions on it are already transformed: a logarithmic axis holds logarithms.
#[derive(Clone)]
pub(super) struct Axis {
    pub label: String,
    pub range: Range<f64>,
    pub ticks: Vec<(f64, String)>,
    pub has_grid: bool,
    scale: Scale,
}

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    /// A zero among the values gets a place of its own, apart from the rest.
    Logarithmic {
        zero_at: Option<f64>,
    },
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| (value, value)).reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

impl Axis {
    /// Covers the values with a little room, and reaches down to zero unless that wastes a third of it.
    pub fn covering(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (mut low, high) = extent(values).unwrap_or((0.0, 1.0));
        if low > 0.0 && low < high / 3.0 {
            low = 0.0;
        }
        let is_flat = high - low <= high.abs() * 1e-6;
        let room = if is_flat { high.abs().max(1.0) / 10.0 } else { (high - low) / 30.0 };
        Self::linear(label, low - room..high + room)
    }

    /// Covers the values and zero, with room on both sides so that a line at zero is clear of the edges.
    pub fn about_zero(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().chain([0.0])).unwrap_or_default();
        let room = if high > low { (high - low) / 12.0 } else { 1.0 };
        Self::linear(label, low - room..high + room)
    }

    /// With ticks at round numbers.
    pub fn linear(label: &str, range: Range<f64>) -> Self {
        let rough = (range.end - range.start) / 8.0;
        let decade = rough.log10().floor();
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|times| times * 10f64.powf(decade))
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(rough);
        let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
        let steps = (range.start / step).ceil() as i64..=(range.end / step).floor() as i64;
        let ticks = steps.map(|index| index as f64 * step).map(|at| (at, format!("{at:.decimals$}"))).collect();
        Self { label: label.to_owned(), range, ticks, has_grid: true, scale: Scale::Linear }
    }

    /// Covers the values that are not negative.
    pub fn logarithmic(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let logarithms: Vec<_> = values.into_iter().map(f64::log10).collect();
        let (low, high) = extent(logarithms.iter().copied()).unwrap_or((0.0, 1.0));
        let room = ((high - low) / 30.0).max((0.7 - (high - low)) / 2.0);
        let mut range = low - room..high + room;
        let ticks_at = |digits: &[f64]| {
            let decades = range.start.floor() as i32..=range.end as i32 + 1;
            let values = decades.flat_map(|decade| {
                digits.iter().filter_map(move |digit| format!("{digit}e{decade}").parse::<f64>().ok())
            });
            let ticks = values.map(|value| (value.log10(), crate::scenario::Value::from(value).to_string()));
            ticks.filter(|(at, _)| range.contains(at)).collect::<Vec<_>>()
        };
        // Powers of ten alone do from four on, and any finer ladder from five ticks on.
        let ladders: [(&[f64], usize); 4] = [
            (&[1.0], 4),
            (&[1.0, 2.0, 5.0], 5),
            (&[1.0, 1.5, 2.0, 3.0, 5.0, 7.0], 5),
            (&[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0], 0),
        ];
        let enough = |(digits, fewest)| Some(ticks_at(digits)).filter(|ticks| ticks.len() >= fewest);
        let mut ticks = ladders.into_iter().find_map(enough).unwrap_or_default();
        let zero_at = logarithms.contains(&f64::NEG_INFINITY).then(|| range.start - (range.end - range.start) / 8.0);
        if let Some(at) = zero_at {
            ticks.insert(0, (at, "0".to_owned()));
            range.start = at - room;
        }
        Self {
            label: format!("{label}, log\u{A0}scale"),
            range,
            ticks,
            has_grid: true,
            scale: Scale::Logarithmic { zero_at },
        }
    }

    /// One unit for each name, at 0, 1, 2 and so on.
    pub fn categories(label: &str, names: impl IntoIterator<Item = String>) -> Self {
        let ticks: Vec<_> = names.into_iter().enumerate().map(|(index, name)| (index as f64, name)).collect();
        Self {
            label: label.to_owned(),
            range: -0.5..ticks.len().max(1) as f64 - 0.5,
            ticks,
            has_grid: false,
            scale: Scale::Linear,
        }
    }

    /// Where a value stands. What a logarithm cannot show stands at the bottom.
    pub fn place(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear => value,
            Scale::Logarithmic { zero_at: Some(at) } if value == 0.0 => at,
            Scale::Logarithmic { .. } => value.log10().max(self.range.start),
        }
    }

    /// The place of zero, if it is set apart from a logarithmic scale.
    pub fn zero_apart(&self) -> Option<f64> {
        if let Scale::Logarithmic { zero_at } = self.scale { zero_at } else { None }
    }

    /// For a quantity that is a count.
    pub fn keep_whole_ticks(&mut self) {
        let scale = self.scale;
        self.ticks.retain_mut(|(at, name)| {
            let value = match scale {
                Scale::Linear => *at,
                Scale::Logarithmic { zero_at } if zero_at == Some(*at) => 0.0,
                Scale::Logarithmic { .. } => 10_f64.powf(*at),
            };
            *name = (value.round() + 0.0).to_string();
            (value - value.round()).abs() <= 1e-9 * value.abs()
        });
    }

    /// Drops each tick that is nearer than this share of the axis to the one before it.
    pub fn space_out(&mut self, least_share: f64) {
        let least = least_share * (self.range.end - self.range.start);
        self.ticks.dedup_by(|next, kept| next.0 - kept.0 < least);
    }

    /// Keeps every nth tick, so that at most `most` are left.
    pub fn thin_out(&mut self, most: usize) {
        let stride = self.ticks.len().div_ceil(most.max(1)).max(1);
        self.ticks = std::mem::take(&mut self.ticks).into_iter().step_by(stride).collect();
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let share = (value - self.range.start) / (self.range.end - self.range.start);
        from + (share.clamp(0.0, 1.0) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.iter().map(|&(at, _)| at).collect() }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|(at, _)| at == value).map(|(_, name)| name.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::Axis;

    #[test]
    fn a_logarithmic_axis_has_ticks_enough_over_any_range() {
        for (start, span) in (0..40).flat_map(|start| (0..60).map(move |span| (start, span))) {
            let ends = [start, start + span].map(|tenths| 10_f64.powf(f64::from(tenths) / 10.0 - 2.03));
            let ticks = Axis::logarithmic("", ends).ticks;
            assert!((4..=13).contains(&ticks.len()), "{ends:?}: {ticks:?}");
        }
    }
}
