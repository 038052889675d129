//! What measurements have added to the model of one AP's paths.

use std::collections::BTreeMap;

use crate::radio::{Db, Position};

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
