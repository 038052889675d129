//! What was measured at a site, and how that corrects the model of path loss.
//!
//! | File | Its job |
//! | --- | --- |
//! | `surroundings` | The loss of a path, with these corrections |
//! | `signals` | Turns the levels that APs hear of each other into losses |
//! | `layout` | Finds places for APs that have none |
//! | `survey` | Fits the model to a survey |
//! | `kriging` | Carries what the model misses at a survey's points to the places between them |

mod kriging;
mod layout;
mod signals;
mod surroundings;
mod survey;

pub(crate) use signals::{Heard, Signals};
pub(crate) use surroundings::{End, Surroundings};
pub(crate) use survey::{Fit, Reading, Spot, Survey};

use std::collections::BTreeMap;

use crate::radio::{Db, Position};

/// The loss of free space over one metre in 5 GHz.
pub(crate) const FREE_SPACE_1M: Db = Db(46.4);

/// What is known of the paths from one AP. Losses are those of the 5 GHz band, as the model's are.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Measured {
    /// To other APs, by their names.
    pub losses: BTreeMap<String, Db>,
    /// The least loss to an AP that is not among those.
    pub unheard_loss: Option<Db>,
    pub field: Option<Field>,
}

/// What an AP's signal loses beyond the model, as a function of the place.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Field {
    /// Each term falls to 1/e over this distance.
    pub correlation_m: f64,
    pub terms: Vec<(Position, Db)>,
}

impl Field {
    pub fn at(&self, place: Position) -> Db {
        Db(self.terms.iter().map(|&(at, Db(term))| term * (-at.distance_m(place) / self.correlation_m).exp()).sum())
    }
}

/// More digits would only lengthen a file.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
