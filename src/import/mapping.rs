//! What the user says about a file in place of the importer's guesses. Saved as a profile, so it only ever grows.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::problems::Report;
use crate::model::choices::words;
use crate::model::{Declaration, Reading, ValueKind};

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
    /// By component name; `*` stands for the others.
    pub values: BTreeMap<String, ValueKind>,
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
            values: profile.values.into_iter().chain(self.values).collect(),
            zernike: self.zernike.or(profile.zernike),
            wavelength_nm: self.wavelength_nm.or(profile.wavelength_nm),
        }
    }

    /// Applies what the user has said about the values' meaning.
    pub(super) fn declare(&self, reading: &mut Reading, report: &mut Report) {
        if let (Some(stated), Some(given)) = (reading.zernike, self.zernike)
            && stated != given
        {
            report.stop(
                None,
                format!("the file shows that its Zernike terms are {stated}, not {given}"),
            );
        }
        let declaration = Declaration {
            units: self.units.clone(),
            values: self.values.clone(),
            zernike: self.zernike,
            wavelength_nm: self.wavelength_nm,
        };
        if let Err(cause) = declaration.apply(reading) {
            report.stop(None, cause);
        }
    }
}
