//! What a survey says of a site: the levels at other places, the error of those, and the coverage.

use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::output::Outputs;
use crate::report::{Figure, MOST_FLOORS, Page, Section, coverage_map, floors};
use crate::scenario::Scenario;
use crate::scenario::measured::{Fit, Survey};
use crate::tables::{DataFrame, frame, row};

pub(crate) struct Calibration {
    scenario: Scenario,
    survey: Arc<Survey>,
    fit: Fit,
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

impl Calibration {
    /// `None` unless the scenario was fitted to a survey.
    pub fn of(scenario: Scenario) -> Option<Self> {
        let survey = scenario.listing.as_ref()?.survey.clone()?;
        Some(Self { fit: survey.fit.clone()?, survey, scenario })
    }

    /// A row for each place that was asked for, in their order.
    pub fn predictions(&self) -> DataFrame {
        let has_floors = self.survey.asked.iter().any(|spot| spot.floor.is_some());
        frame(self.survey.asked.iter().map(|spot| {
            let (ap, [x, y]) = (self.scenario.wlans[spot.wlan].name.as_str(), spot.given);
            let mut row = row!["ap" => ap, "x" => x, "y" => y];
            if has_floors {
                row.extend(row!["floor" => spot.floor]);
            }
            row.extend(row!["rssi_dbm" => tenths(self.scenario.level_dbm(spot.wlan, spot.at))]);
            row
        }))
    }

    /// A row for each AP, under these three headings.
    pub fn errors(&self, [ap, points, error]: [&'static str; 3]) -> DataFrame {
        frame(self.scenario.wlans.iter().zip(&self.fit.by_wlan).map(|(wlan, own)| {
            row![ap => wlan.name.as_str(), points => own.map_or(0, |own| own.1 as u64), error => own.map(|own| tenths(own.0))]
        }))
    }

    pub fn conclusions(&self) -> Vec<String> {
        let (Fit { error_db, law_error_db, former_error_db, correlation_m, .. }, network) =
            (&self.fit, &self.scenario.settings.network);
        vec![
            format!(
                "The cross-validated error is {error_db:.1} dB. That is the root mean square of the errors when each of the survey's \
                 points is predicted from the others; it holds for places among those points."
            ),
            format!(
                "Without the survey the model is off by {former_error_db:.1} dB, and with only the law of distance fitted by {law_error_db:.1} dB. \
                 That law has the exponent {:.2}, and each reading corrects it for about {correlation_m} m around.",
                network.path_loss_exponent
            ),
            "To use the result, give the same file to `optimize`, `simulate` or `convert` with --survey.".to_owned(),
        ]
    }

    /// Writes a map of each floor, and `report.html`.
    pub fn write(&self, name: &str, outputs: &Outputs, folder: &Path) -> Result<()> {
        let listed = self.scenario.listing.iter().flat_map(|listing| listing.assumptions.clone());
        let by_ap = self.errors(["AP", "Points", "Cross-validated error (dB)"]);
        let mut page = Page {
            name: name.to_owned(),
            subtitle: format!(
                "The coverage by a survey of {} readings, by bondlab {}.",
                self.survey.readings.len(),
                env!("CARGO_PKG_VERSION")
            ),
            paragraphs: self.conclusions(),
            sections: vec![Section::new("Each AP", "Readings in one place count as one point.", &by_ap)],
            caveats_title: "Assumptions",
            caveats: listed
                .chain(["A survey lacks the signals that were too weak to hear, so weak levels come out too high."
                    .to_owned()])
                .collect(),
            ..Page::default()
        };
        let (floors, points) =
            (floors(&self.scenario), Vec::from_iter(self.survey.readings.iter().map(|own| own.spot.at)));
        for (&floor, label) in floors.iter().take(MOST_FLOORS) {
            let mut picture = coverage_map(
                &self.scenario,
                floor,
                &points,
                self.fit.correlation_m,
                (floors.len() > 1).then_some(label),
            );
            picture.name = if floors.len() > 1 { format!("coverage-floor-{floor}") } else { "coverage".to_owned() };
            page.figures.push(Figure::new(&picture, &picture.save(outputs, folder)?)?);
        }
        page.caveats.extend(
            (floors.len() > MOST_FLOORS)
                .then(|| format!("Only the lowest {MOST_FLOORS} of {} floors are drawn.", floors.len())),
        );
        outputs.write(&folder.join("report.html"), page.html()?)
    }
}
