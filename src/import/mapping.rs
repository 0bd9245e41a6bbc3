//! What the user says about a file in place of the importer's guesses. Saved as a profile, so it only ever grows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::problems::Report;
use crate::model::Reading;
use crate::model::choices::words;
use crate::model::text::same_name;
use crate::model::zernike::Convention;

words! {
    Separator {
        Comma = "comma",
        Semicolon = "semicolon",
        Tab = "tab",
        Pipe = "pipe",
        Spaces = "spaces",
        WideSpaces = "wide-spaces",
    }
}

words! {
    Decimal {
        Point = "point",
        Comma = "comma",
    }
}

words! {
    Layout {
        Rows = "rows",
        Columns = "columns",
        Long = "long",
    }
}

words! {
    SerialFrom {
        Column = "column",
        FileName = "file-name",
        RowNumber = "row-number",
    }
}

words! {
    Role {
        Serial = "serial",
        Component = "component",
        Attribute = "attribute",
        Ignore = "ignore",
        Characteristic = "characteristic",
        Value = "value",
        Unit = "unit",
        Nominal = "nominal",
        UpperLimit = "upper-limit",
        LowerLimit = "lower-limit",
        UpperTolerance = "upper-tolerance",
        LowerTolerance = "lower-tolerance",
        Tolerance = "tolerance",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Mapping {
    pub encoding: Option<String>,
    pub separator: Option<Separator>,
    pub decimal: Option<Decimal>,
    pub sheet: Option<String>,
    /// The header's line in the file; 0 if it has none.
    pub header_row: Option<usize>,
    pub layout: Option<Layout>,
    pub serial_from: Option<SerialFrom>,
    /// By column name, or number from 1.
    pub roles: BTreeMap<String, Role>,
    /// By component name; `*` stands for every component whose file gives no unit.
    pub units: BTreeMap<String, String>,
    pub zernike: Option<Convention>,
    pub wavelength_nm: Option<f64>,
}

impl Mapping {
    /// This mapping, with `profile` filling in whatever it leaves open.
    pub fn over(self, profile: Self) -> Self {
        Self {
            encoding: self.encoding.or(profile.encoding),
            separator: self.separator.or(profile.separator),
            decimal: self.decimal.or(profile.decimal),
            sheet: self.sheet.or(profile.sheet),
            header_row: self.header_row.or(profile.header_row),
            layout: self.layout.or(profile.layout),
            serial_from: self.serial_from.or(profile.serial_from),
            roles: profile.roles.into_iter().chain(self.roles).collect(),
            units: profile.units.into_iter().chain(self.units).collect(),
            zernike: self.zernike.or(profile.zernike),
            wavelength_nm: self.wavelength_nm.or(profile.wavelength_nm),
        }
    }

    /// Applies what the user has said about units, wavelength and convention.
    pub(super) fn declare(&self, reading: &mut Reading, report: &mut Report) {
        for (name, unit) in &self.units {
            let mut named = reading
                .measured
                .iter_mut()
                .filter(|m| {
                    if name == "*" {
                        m.unit.is_none()
                    } else {
                        same_name(&m.name, name)
                    }
                })
                .peekable();
            if name != "*" && named.peek().is_none() {
                report.stop(
                    None,
                    format!("a unit is given for {name}, which is not a component of this file"),
                );
            }
            named.for_each(|measured| {
                measured.unit = Some(unit.trim().to_owned()).filter(|unit| !unit.is_empty())
            });
        }
        if let Some((stated, given)) = reading
            .zernike
            .zip(self.zernike)
            .filter(|(stated, given)| stated != given)
        {
            report.stop(
                None,
                format!("the file shows that its Zernike terms are {stated}, not {given}"),
            );
        }
        if !self.wavelength_nm.is_none_or(|nm| nm > 0.0 && nm < 1e9) {
            report.stop(
                None,
                "the wavelength must be a positive number of nanometres",
            );
        }
        reading.zernike = reading.zernike.or(self.zernike);
        reading.wavelength_nm = self.wavelength_nm.or(reading.wavelength_nm);
    }
}
