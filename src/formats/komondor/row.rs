//! One row of a nodes file: an AP or a station.

use super::codes::{self, Reading};
use super::layout::{Layout, Role};
use crate::error::Result;
use crate::formats::Remarks;
use crate::formats::cells::Cell;
use crate::radio::{BasicChannel, Position};
use crate::scenario::check_position;
use crate::scenario::settings::Settings;

pub(super) struct Row<'r> {
    pub cells: &'r [Cell<'r>],
    layout: &'r Layout,
    pub is_ap: bool,
}

impl<'r> Row<'r> {
    pub fn new(cells: &'r [Cell<'r>], layout: &'r Layout) -> Result<Self> {
        if cells.len() < layout.required {
            return Err(cells[cells.len() - 1].error(
                format!("this row stops after {} of the {} values that it needs", cells.len(), layout.required),
                format!(
                    "fill it in up to `{}`, with the same separator as the first row",
                    layout.columns[layout.required - 1].0[0]
                ),
            ));
        }
        let mut row = Self { cells, layout, is_ap: false };
        let kind = row.cell(Role::NodeType);
        row.is_ap = match kind.whole("node_type")? {
            0 => true,
            1 => false,
            other => {
                return Err(
                    kind.error(format!("`node_type` cannot be {other}"), "write 0 for an AP or 1 for a station")
                );
            }
        };
        Ok(row)
    }

    pub fn cell(&self, role: Role) -> &'r Cell<'r> {
        let position = self.layout.columns.iter().position(|column| column.1 == role);
        &self.cells[position.expect("every layout requires this column")]
    }

    pub fn optional(&self, role: Role) -> Option<&'r Cell<'r>> {
        self.cells
            .get(self.layout.columns.iter().position(|column| column.1 == role)?)
            .filter(|cell| !cell.text.is_empty())
    }

    pub fn whole(&self, role: Role, name: &str) -> Result<Option<i32>> {
        self.optional(role).map(|cell| cell.whole(name)).transpose()
    }

    pub fn position(&self) -> Result<Position> {
        let [x, y, z] = [0, 1, 2].map(|axis| self.cell(Role::Coordinate(axis)));
        let position = Position { x_m: x.number("x")?, y_m: y.number("y")?, z_m: z.number("z")? };
        check_position(position).map_err(|error| x.blame(error))?;
        Ok(position)
    }

    pub fn channel(&self, role: Role, name: &str) -> Result<BasicChannel> {
        let cell = self.cell(role);
        let channel = u8::try_from(cell.whole(name)?).ok().and_then(|index| BasicChannel::new(index.checked_add(1)?));
        let help =
            || format!("Komondor counts channels from 0, and the widest band ends at {}", BasicChannel::LIMIT - 1);
        channel.ok_or_else(|| cell.error(format!("`{name}` cannot be {}", cell.text), help()))
    }

    /// The settings that this row makes of those so far.
    pub fn settings(&self, mut reading: Reading, remarks: &mut Remarks) -> Result<Settings> {
        for (index, cell) in self.cells.iter().enumerate() {
            match self.layout.columns.get(index) {
                Some(_) if index >= self.layout.required && cell.text.is_empty() => {}
                // Only APs contend and have a load.
                Some((_, Role::Traffic | Role::Load | Role::Lambda | Role::LeastSlots | Role::MostSlots))
                    if !self.is_ap => {}
                Some((_, Role::Number("cw_min" | "packet_bits" | "aggregation_packets"))) if !self.is_ap => {}
                Some(column) => codes::apply(cell, column, &mut reading, remarks)?,
                None if cell.parse().is_some_and(|number| number > 0.0) => {
                    remarks.unsupported("what this extra column sets", "without it", |error| cell.blame(error))?;
                }
                None => {}
            }
        }
        Ok(reading.finish(remarks))
    }
}
