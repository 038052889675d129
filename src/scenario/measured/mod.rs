//! What was measured at a site, and how that corrects the model of path loss.
//!
//! | File | Its job |
//! | --- | --- |
//! | `corrections` | What is known of one AP's paths |
//! | `surroundings` | The loss of a path, with these corrections |
//! | `signals` | Turns the levels that APs hear of each other into losses |
//! | `layout` | Finds places for APs that have none |
//! | `survey` | Fits the model to a survey |
//! | `kriging` | Carries what the model misses at a survey's points to the places between them |

mod corrections;
mod kriging;
mod layout;
mod signals;
mod surroundings;
mod survey;

pub(crate) use corrections::{Field, Measured};
pub(crate) use signals::{Heard, Signals};
pub(crate) use surroundings::{End, Surroundings};
pub(crate) use survey::{Fit, Reading, Spot, Survey};

use crate::radio::Db;

/// The loss of free space over one metre in 5 GHz.
pub(crate) const FREE_SPACE_1M: Db = Db(46.4);

/// More digits would only lengthen a file.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}
