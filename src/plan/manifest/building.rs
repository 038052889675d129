//! The settings that a generated building decides: its path loss, unless another is named, and the height of its floors.

use super::{Manifest, Marks};
use crate::error::{Error, Result};
use crate::plan::Param;
use crate::plan::buildings::STOREY_M;
use crate::plan::deployment::Kind;
use crate::scenario::Value;

/// Whether a building would put a value of its own in place of this one.
fn is_overruled(param: &Param) -> bool {
    match param.key() {
        "path_loss" => param.value() == Value::from("room-corridor"),
        "floor_height_m" => param.value().number() != Some(STOREY_M),
        _ => false,
    }
}

impl Manifest {
    pub(super) fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.params().filter_map(Param::kind)
    }

    /// Refuses a value that a building would not use. Release 0.1 wrote the defaults into every stored manifest, where
    /// they ask for nothing, and what it stored under other values must still open.
    pub(super) fn check_building_settings(&mut self, marks: &Marks) -> Result<()> {
        if !self.kinds().any(Kind::is_building) {
            return Ok(());
        } else if self.is_stored {
            self.fixed.retain(|param| !is_overruled(param) || param.value().number().is_some());
        }
        let Some(param) = self.params().find(|param| is_overruled(param)).filter(|_| !self.is_for_stored_runs) else {
            return Ok(());
        };
        let error = match param.key() {
            "path_loss" => Error::input(
                "a building cannot have `path_loss = \"room-corridor\"`, a fit that already holds the loss of walls",
            )
            .help("remove `path_loss` for the building's own TGax model, or name another model"),
            _ => {
                Error::input(format!("the floors of a building are {STOREY_M} m high")).help("remove `floor_height_m`")
            }
        };
        Err(marks.blame(param.key(), error))
    }

    /// What a stored manifest says in place of a setting's default, if a building decides that.
    pub(super) fn building_default(&self, key: &str) -> Option<String> {
        let value = |kind: Kind| match (key, kind) {
            ("path_loss", Kind::Residential) => Some("\"tgax-residential\"".to_owned()),
            ("path_loss", Kind::Enterprise) => Some("\"tgax-enterprise\"".to_owned()),
            ("floor_height_m", _) if kind.is_building() => Some(STOREY_M.to_string()),
            _ => None,
        };
        let mut values: Vec<_> = self.kinds().filter_map(value).collect();
        values.dedup();
        let elsewhere = if self.kinds().all(Kind::is_building) { "" } else { ", and else the default" };
        (!values.is_empty()).then(|| format!("{}  # by the building{elsewhere}", values.join(" or ")))
    }
}
