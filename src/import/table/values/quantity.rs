//! One measured quantity while its cells are read: its unit, and the limits stated for it.

use super::limits::FileLimits;
use crate::import::cells::grid::GridCell;
use crate::import::cells::notation::Notation;
use crate::import::cells::number;
use crate::import::cells::stated_limits::{self, Stated};
use crate::import::findings::FileFindings;
use crate::import::mapping::Role;
use crate::model::text::excerpt;
use crate::model::{Measured, limits, units};
use crate::remedy::{Cause, Remedy};

/// Converts every cell of a quantity into one unit.
pub struct QuantityReader {
    pub name: String,
    /// The one stated for its bare numbers; failing that, the first that a cell names.
    unit: Option<String>,
    is_unit_stated: bool,
    has_bare_cells: bool,
    has_converted_cells: bool,
    pub limits: FileLimits,
}

/// Whether the cell is a number that names no unit.
pub fn is_bare(text: &str) -> bool {
    number::split_unit(text).1.is_none() && number::looks_numeric(text)
}

impl QuantityReader {
    pub fn new(name: &str, stated_unit: Option<&str>) -> Self {
        Self {
            name: name.into(),
            unit: stated_unit.map(String::from),
            is_unit_stated: stated_unit.is_some(),
            has_bare_cells: false,
            has_converted_cells: false,
            limits: FileLimits::default(),
        }
    }

    /// The cell's value in the quantity's unit. `row_unit` is what another cell says of this one.
    pub fn value(
        &mut self,
        cell: GridCell,
        row_unit: Option<&str>,
        notation: Notation,
    ) -> Result<f64, Cause> {
        let (text, written_unit) = number::split_unit(cell.text);
        let value = notation.read(GridCell { text, ..cell })?;

        let Some(own) = written_unit.or(row_unit) else {
            self.has_bare_cells = true;
            return Ok(value);
        };
        let unit = self.unit.get_or_insert_with(|| own.into());
        if own == unit {
            return Ok(value);
        }
        let factor = units::factor((own, None), (unit, None)).map_err(|_| {
            format!(
                "{} is in {own}, which cannot be converted to {unit}",
                excerpt(text)
            )
        })?;
        self.has_converted_cells |= factor != 1.0;
        let converted = number::times(value, factor);
        if converted.abs() > limits::MAGNITUDE {
            return Err(format!("{} {own} is too large", excerpt(text)).into());
        }
        Ok(converted)
    }

    /// The same for a nominal or limit. An empty cell states nothing.
    pub fn limit(
        &mut self,
        cell: GridCell,
        row_unit: Option<&str>,
        notation: Notation,
    ) -> Result<Option<f64>, Cause> {
        let text = number::without_plus_minus(cell.text);
        if cell.fault.is_none() && number::is_absent(text) {
            return Ok(None);
        }
        // Limits are often written bare above values that are not, and the other way round.
        let has_bare_cells = self.has_bare_cells;
        let limit = self.value(GridCell { text, ..cell }, row_unit, notation);
        self.has_bare_cells = has_bare_cells;
        limit.map(Some)
    }

    /// Reads and keeps a nominal or limit that holds for all lenses.
    pub fn state_limit(
        &mut self,
        role: Role,
        cell: GridCell,
        row_unit: Option<&str>,
        notation: Notation,
    ) -> Result<(), Cause> {
        let stated = stated_limits::split(cell.text).unwrap_or(Stated {
            numbers: vec![(role, cell.text)],
            unit: None,
        });
        for (role, text) in stated.numbers {
            let Some(limit) = self.limit(
                GridCell { text, ..cell },
                stated.unit.or(row_unit),
                notation,
            )?
            else {
                continue;
            };
            if role == Role::Nominal && self.limits.nominal.is_some_and(|earlier| earlier != limit)
            {
                return Err("the nominal differs from the one given earlier in the file".into());
            }
            self.limits.set(role, limit);
        }
        Ok(())
    }

    /// Asks for the unit of bare numbers, where the other cells do not settle it.
    pub fn finish(&self, report: &mut FileFindings) -> Measured {
        if let Some(unit) = self
            .unit
            .as_ref()
            .filter(|_| self.has_bare_cells && !self.is_unit_stated)
        {
            let name = excerpt(&self.name);
            if self.has_converted_cells {
                let text =
                    format!("some cells of {name} name no unit, and the others name several");
                report.fatal(None, Cause::new(text, Remedy::NameUnit));
            } else {
                let text =
                    format!("cells of {name} that name no unit are taken to be in {unit} too");
                report.warn(None, Cause::new(text, Remedy::NameUnit));
            }
        }
        self.limits.measured(&self.name, self.unit.clone())
    }
}
