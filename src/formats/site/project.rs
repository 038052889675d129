//! What the readers of planning tools' projects have in common.

use std::collections::{BTreeSet, HashSet};

use super::list::{HEIGHTS_M, List, POWERS_DBM};
use super::options::SiteOptions;
use super::units::Unit;
use crate::error::{Error, Place, Result, shorten};
use crate::scenario::settings::rules::Rule;
use crate::scenario::{check_name, check_position, limits};

pub(super) fn unreadable(origin: &str, format: &str, cause: &serde_json::Error) -> Error {
    Error::input(format!("cannot read it as {format}: {cause}")).help("export it again").at(Place::whole(origin))
}

pub(super) fn no_scale(floor: &str) -> Error {
    Error::input(format!("the floor `{}` has no scale", shorten(floor)))
        .help("scale its plan in the tool that made it, or pass --scale with the metres in one pixel")
}

impl List {
    /// Says how many of some things there are, unless there are none.
    pub(super) fn note_count(&mut self, count: usize, sentence: &str) {
        self.notes.extend((count > 0).then(|| format!("{sentence}: {count}.")));
    }

    /// The last step of reading a project. It keeps the radios of one band and the walls of their floors, and checks them.
    pub(super) fn finish_project(mut self, options: &SiteOptions) -> Result<Self> {
        self.keep_one_band(options.band_ghz);
        if self.aps.is_empty() {
            return Err(
                Error::input("it has no AP that is placed and switched on").help("place one, and export it again")
            );
        }
        limits::check_size(self.aps.len(), self.aps.iter().map(|ap| 1 + ap.stations(options)).sum())?;
        let mut names = HashSet::new();
        for ap in &mut self.aps {
            // An AP may have two radios in one band, and nothing keeps two APs from having one name.
            let mut numbered = std::iter::once(ap.name.clone()).chain((2..).map(|nth| format!("{} ({nth})", ap.name)));
            ap.name = numbered.find(|name| names.insert(name.clone())).unwrap_or_default();
            ap.power_dbm = ap.power_dbm.map(|dbm| (dbm * 10.0).round() / 10.0);
            let check = || {
                check_name("an AP's name", &ap.name)?;
                ap.place.into_iter().try_for_each(check_position)?;
                ap.power_dbm.map(|dbm| Rule::<f64>::check(&POWERS_DBM, "power", &dbm.into())).transpose()?;
                ap.height_m.map(|metres| Rule::<f64>::check(&HEIGHTS_M, "height", &metres.into())).transpose()
            };
            check().map_err(|error| error.about(format_args!("AP `{}`", shorten(&ap.name))))?;
        }
        let levels = BTreeSet::from_iter(self.aps.iter().map(|ap| ap.level.clone()));
        self.walls.retain(|(_, level)| levels.contains(level));
        if levels.len() == 1 {
            self.aps
                .iter_mut()
                .map(|ap| &mut ap.level)
                .chain(self.walls.iter_mut().map(|wall| &mut wall.1))
                .for_each(|level| *level = Default::default());
        } else {
            self.notes.push(
                "The plans of a building's floors are taken to have their lower left corners above each other."
                    .to_owned(),
            );
        }
        self.note_count(
            self.walls.iter().filter(|wall| wall.0.loss.is_none()).count(),
            "Walls whose material is not defined take `wall_loss_db`",
        );
        self.notes.push("Antennas are taken to have no gain and no direction.".to_owned());
        Ok(Self { unit: Unit::Metres(1.0), ..self })
    }
}
