//! What the user says about a file in place of the importer's guesses. Saved as a profile, so it
//! only ever grows.

pub mod maps;
mod roles;

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

pub use roles::{Decimal, Layout, Role, RowRole, Separator, SerialFrom};

use super::findings::FileFindings;
use crate::model::lenses::parameter::{Match, Sign};
use crate::model::text::{key, same_name};
use crate::model::zernike::Convention;
use crate::model::{Declaration, Reading, ValueKind};
use maps::MapOptions;

/// Every choice is optional. What it leaves open is guessed.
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
    /// By a row's label: its serial or the word in its place, or in a long table its
    /// characteristic.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub rows: BTreeMap<String, RowRole>,
    /// By `LINE`, or `FILE:LINE`. A profile does not keep these, because the next file has other
    /// lenses there.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub lines: BTreeMap<String, RowRole>,
    /// By component name; `*` stands for every component whose file gives no unit.
    pub units: BTreeMap<String, String>,
    /// By component name; `*` stands for the others.
    pub values: BTreeMap<String, ValueKind>,
    /// By column: the quantity of the product's design that it is, and whether it has that one's
    /// sign.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub matches: BTreeMap<String, Match>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub signs: BTreeMap<String, Sign>,
    pub zernike: Option<Convention>,
    pub wavelength_nm: Option<f64>,
    /// Whether numbers such as -999 are values, however far they lie from the others.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub keep_codes: bool,
    #[serde(skip_serializing_if = "MapOptions::is_empty")]
    pub maps: MapOptions,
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
            rows: profile.rows.into_iter().chain(self.rows).collect(),
            lines: self.lines,
            units: profile.units.into_iter().chain(self.units).collect(),
            values: profile.values.into_iter().chain(self.values).collect(),
            matches: profile.matches.into_iter().chain(self.matches).collect(),
            signs: profile.signs.into_iter().chain(self.signs).collect(),
            zernike: self.zernike.or(profile.zernike),
            wavelength_nm: self.wavelength_nm.or(profile.wavelength_nm),
            keep_codes: self.keep_codes || profile.keep_codes,
            maps: self.maps.over(profile.maps),
        }
    }

    /// For one of several `positions`: what is said of `POSITION:COLUMN` holds for that position
    /// alone.
    pub fn for_position(&self, position: &str, positions: &[String]) -> Self {
        fn narrow<T>(entries: &mut BTreeMap<String, T>, position: &str, positions: &[String]) {
            let is_aimed = |name: &String, _: &mut T| {
                let (head, _) = name.split_once(':').unwrap_or_default();
                positions.iter().any(|own| same_name(own, head))
            };
            for (name, entry) in entries.extract_if(.., is_aimed).collect::<Vec<_>>() {
                if let Some((_, column)) = name
                    .split_once(':')
                    .filter(|(head, _)| same_name(head, position))
                {
                    entries.insert(column.trim().into(), entry);
                }
            }
        }
        let mut own = self.clone();
        narrow(&mut own.units, position, positions);
        narrow(&mut own.values, position, positions);
        narrow(&mut own.matches, position, positions);
        narrow(&mut own.signs, position, positions);
        own.maps.narrow(position, positions);
        own
    }

    /// What is worth keeping for other files.
    pub fn as_profile(&self) -> Self {
        Self {
            lines: BTreeMap::new(),
            ..self.clone()
        }
    }

    /// The key in [`Self::lines`] for one file's line.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn line_key(file: &str, line: usize) -> String {
        format!("{file}:{line}")
    }

    /// The lines of `file` that have a role. Those named with their file come last.
    pub fn lines_of(&self, file: &str) -> impl Iterator<Item = (usize, RowRole)> {
        let of_any = self
            .lines
            .iter()
            .filter_map(|(line, role)| Some((line.parse().ok()?, *role)));
        let of_this = self.lines.iter().filter_map(move |(place, role)| {
            let line = place.strip_prefix(file)?.strip_prefix(':')?;
            Some((line.parse().ok()?, *role))
        });
        of_any.chain(of_this)
    }

    pub fn names_a(&self, role: Role) -> bool {
        self.roles.values().any(|own| *own == role)
    }

    /// Whether it is for the importer to find the column of serials.
    pub fn leaves_serials_open(&self) -> bool {
        let is_in_a_column = self
            .serial_from
            .is_none_or(|from| from == SerialFrom::Column);
        is_in_a_column && !self.names_a(Role::Serial)
    }

    /// Looks up the unit that is given for a component.
    pub fn given_units<'a>(&'a self) -> impl Fn(&str) -> Option<&'a str> {
        let by_key: HashMap<_, _> = self
            .units
            .iter()
            .map(|(name, unit)| (key(name), unit.trim()))
            .collect();
        move |component| {
            let unit = by_key
                .get(&key(component))
                .or(by_key.get(Declaration::OTHERS));
            unit.copied().filter(|unit| !unit.is_empty())
        }
    }

    /// Applies what the user has said about the values' meaning.
    pub fn declare(&self, reading: &mut Reading, report: &mut FileFindings) {
        let zernike = match (reading.zernike, self.zernike) {
            (Some(stated), Some(given))
                if stated.counted_as_usual() != given.counted_as_usual() =>
            {
                let cause =
                    format!("the file shows that its Zernike terms are {stated}, not {given}");
                return report.fatal(None, cause);
            }
            (stated, given) => stated.or(given),
        };

        let counted = zernike.map(|convention| convention.as_counted_in(reading.names()));
        if counted != zernike {
            report.warn(None, Convention::COUNTED_FROM_ZERO);
        }
        let declaration = Declaration {
            units: self.units.clone(),
            values: self.values.clone(),
            matches: self.matches.clone(),
            signs: self.signs.clone(),
            zernike: counted,
            wavelength_nm: self.wavelength_nm,
        };
        if let Err(cause) = declaration.apply(reading) {
            report.fatal(None, cause);
        }
    }
}
