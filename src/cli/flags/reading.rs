//! The flags that say how files are read, and what their values mean.

use clap::Args;

use super::maps::MapFlags;
use super::values::{assignment, choice, for_one_or_all, positive};
use crate::cli::context::Context;
use crate::error::Result;
use crate::import::{Decimal, Layout, Mapping, Role, RowRole, Separator, SerialFrom};
use crate::model::lenses::parameter::{Match, Sign};
use crate::model::zernike::Convention;
use crate::model::{Declaration, ValueKind};

/// Shared by every command that reads metrology files.
#[derive(Args)]
#[command(next_help_heading = "Reading (each is guessed unless given)")]
pub struct ReadingFlags {
    /// Start from this saved profile
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Such as utf-8, utf-16, windows-1252, shift_jis, euc-kr, gbk or big5
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// What separates cells; wide-spaces means two or more
    #[arg(long, value_parser = choice!(Separator))]
    separator: Option<Separator>,
    /// The decimal mark; the other one then groups thousands
    #[arg(long, value_parser = choice!(Decimal))]
    decimal: Option<Decimal>,
    /// The worksheet
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The header's line; 0 for none
    #[arg(long, value_name = "LINE")]
    header_row: Option<usize>,
    /// A row per lens, a column per lens, or a row per lens and characteristic
    #[arg(long, value_parser = choice!(Layout))]
    layout: Option<Layout>,
    /// Where the serials come from
    #[arg(long, value_parser = choice!(SerialFrom))]
    serial_from: Option<SerialFrom>,
    /// The column of serials, by name or number; in a Q-DAS file, a key such as K0009
    #[arg(long, value_name = "COLUMN")]
    serial_column: Option<String>,
    /// A long table's column of characteristics; several are joined
    #[arg(long, value_name = "COLUMN")]
    characteristic_column: Vec<String>,
    /// A long table's column of values
    #[arg(long, value_name = "COLUMN")]
    value_column: Option<String>,
    /// A column's role: component, attribute, ignore, serial, or in a long table unit, nominal,
    /// upper-limit and so on
    #[arg(long = "role", value_name = "COLUMN=ROLE", value_parser = assignment::<Role>)]
    roles: Vec<(String, Role)>,
    /// What the rows with this label are: lens, ignore, unit, nominal, upper-limit and so on
    #[arg(long = "row", value_name = "LABEL=ROLE", value_parser = assignment::<RowRole>)]
    rows: Vec<(String, RowRole)>,
    /// The same for the row on a line of one file, or of all
    #[arg(long = "line", value_name = "[FILE:]LINE=ROLE", value_parser = line_role)]
    lines: Vec<(String, RowRole)>,
    /// Read numbers such as -999 as values, not as codes for missing ones
    #[arg(long)]
    keep_codes: bool,
    #[command(flatten)]
    meaning: MeaningFlags,
    #[command(flatten)]
    maps: MapFlags,
}

impl ReadingFlags {
    /// The flags, over the profile if one is named.
    pub fn mapping(&self, context: &Context, zernike: Option<Convention>) -> Result<Mapping> {
        let named = [
            (self.serial_column.as_slice(), Role::Serial),
            (&self.characteristic_column, Role::Characteristic),
            (self.value_column.as_slice(), Role::Value),
        ];
        let roles = named
            .into_iter()
            .flat_map(|(columns, role)| columns.iter().map(move |column| (column.clone(), role)));
        let declared = self.meaning.declaration(zernike);
        let mapping = Mapping {
            encoding: self.encoding.clone(),
            separator: self.separator,
            decimal: self.decimal,
            sheet: self.sheet.clone(),
            header_row: self.header_row,
            layout: self.layout,
            serial_from: self.serial_from,
            roles: self.roles.iter().cloned().chain(roles).collect(),
            rows: self.rows.iter().cloned().collect(),
            lines: self.lines.iter().cloned().collect(),
            keep_codes: self.keep_codes,
            maps: self.maps.options(),
            units: declared.units,
            values: declared.values,
            matches: declared.matches,
            signs: declared.signs,
            zernike: declared.zernike,
            wavelength_nm: declared.wavelength_nm,
        };
        Ok(match &self.profile {
            Some(name) => mapping.over(context.station()?.profile(name)?),
            None => mapping,
        })
    }
}

/// What values mean, where their file does not say.
#[derive(Args)]
pub struct MeaningFlags {
    /// A component's unit; or UNIT alone for all components whose file gives none
    #[arg(long = "unit", value_name = "[COMPONENT=]UNIT")]
    units: Vec<String>,
    /// The wavelength behind values in waves
    #[arg(long, value_name = "NM", value_parser = positive)]
    wavelength: Option<f64>,
    /// actual if the nominal is still to be subtracted, deviation if it has been; for one component
    /// or all
    #[arg(long = "values", value_name = "[COMPONENT=]KIND", value_parser = for_one_or_all::<ValueKind>)]
    kinds: Vec<(String, ValueKind)>,
    /// The design's quantity that a column is: R1, T1, N1, wedge-x, wedge-y, wedge-size,
    /// wedge-direction or none
    #[arg(long = "match", value_name = "COLUMN=QUANTITY", value_parser = assignment::<Match>)]
    matches: Vec<(String, Match)>,
    /// same if a column has the design's sign, opposite if not, as the deviation of an unsigned
    /// radius may
    #[arg(long = "sign", value_name = "COLUMN=SIGN", value_parser = assignment::<Sign>)]
    signs: Vec<(String, Sign)>,
}

impl MeaningFlags {
    pub fn declaration(&self, zernike: Option<Convention>) -> Declaration {
        let units = self.units.iter().flat_map(|text| for_one_or_all(text));
        Declaration {
            units: units.collect(),
            values: self.kinds.iter().cloned().collect(),
            matches: self.matches.iter().cloned().collect(),
            signs: self.signs.iter().cloned().collect(),
            zernike,
            wavelength_nm: self.wavelength,
        }
    }
}

fn line_role(text: &str) -> Result<(String, RowRole), String> {
    let (place, role) = assignment(text)?;
    let line = place.rsplit(':').next().unwrap_or_default();
    line.parse::<usize>()
        .map_err(|_| "write it as LINE=ROLE or FILE:LINE=ROLE")?;
    Ok((place, role))
}
