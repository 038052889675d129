//! The table `measured` of a WLAN in a scenario file. `docs/measurements.md` describes it.

use std::collections::BTreeSet;

use super::document::{Item, list, literal, put};
use crate::error::{Error, Result};
use crate::radio::{Db, Position};
use crate::scenario::Wlan;
use crate::scenario::limits::COORDINATE_M;
use crate::scenario::measured::{Field, Measured};
use crate::scenario::settings::rules::Real;

const LOSS: Real = Real(0.0, 300.0);

pub(super) fn read(item: &Item) -> Result<Measured> {
    let mut table = item.table()?;
    table.allow(&["loss_db", "unheard_loss_db", "correlation_m", "corrections"])?;
    let mut measured = Measured { unheard_loss: table.read("unheard_loss_db", &LOSS)?, ..Measured::default() };
    if let Some(losses) = table.take("loss_db") {
        measured.losses =
            losses.table()?.items().map(|own| Ok((own.key.to_string(), own.read(&LOSS)?))).collect::<Result<_>>()?;
    }
    if let Some(corrections) = table.take("corrections") {
        measured.field = Some(Field {
            correlation_m: table.require("correlation_m", item, "12")?.read(&Real(0.1, 10_000.0))?,
            terms: corrections.one_or_many().iter().map(read_term).collect::<Result<_>>()?,
        });
    } else if let Some(alone) = table.take("correlation_m") {
        return Err(alone.key_mark.error("`correlation_m` has no `corrections` to go with", "add them, or remove it"));
    }
    Ok(measured)
}

/// Refuses a loss to a WLAN that is not there.
pub(super) fn check_names(wlans: &[Wlan]) -> Result<()> {
    let names = BTreeSet::from_iter(wlans.iter().map(|wlan| wlan.name.as_str()));
    let mut others = wlans.iter().flat_map(|wlan| &wlan.measured).flat_map(|own| own.losses.keys());
    match others.find(|name| !names.contains(name.as_str())) {
        Some(stranger) => Err(Error::unknown("WLAN", stranger, names).about("`measured.loss_db`")),
        None => Ok(()),
    }
}

fn read_term(item: &Item) -> Result<(Position, Db)> {
    let [x, y, z, db] = item.one_or_many() else { return Err(item.must_be("a list of [x, y, z, dB]")) };
    let [x_m, y_m, z_m] = [x, y, z].map(|own| own.read(&Real(-COORDINATE_M, COORDINATE_M)));
    Ok((Position { x_m: x_m?, y_m: y_m?, z_m: z_m? }, db.read(&Real(-10_000.0, 10_000.0))?))
}

pub(super) fn write(text: &mut String, Measured { losses, unheard_loss, field }: &Measured) {
    let number = |value: f64| literal(&value.into());
    if !losses.is_empty() {
        let entries =
            losses.iter().map(|(name, loss)| format!("{} = {}", literal(&name.as_str().into()), number(loss.0)));
        put(text, "measured.loss_db", format_args!("{{ {} }}", Vec::from_iter(entries).join(", ")));
    }
    unheard_loss.iter().for_each(|loss| put(text, "measured.unheard_loss_db", number(loss.0)));
    if let Some(Field { correlation_m, terms }) = field {
        put(text, "measured.correlation_m", number(*correlation_m));
        put(
            text,
            "measured.corrections",
            list(terms.iter().map(|(at, db)| list([at.x_m, at.y_m, at.z_m, db.0].map(number)))),
        );
    }
}
