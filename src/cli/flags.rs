//! The groups of flags that several commands share.

use std::path::PathBuf;

use clap::Args;

use super::Context;
use super::maps::MapFlags;
use crate::control::check_time_limit;
use crate::error::{Error, Result};
use crate::import::product_file::Spec;
use crate::import::{Decimal, Layout, Mapping, Role, RowRole, Separator, SerialFrom, Source};
use crate::model::design::{Match, Sign};
use crate::model::zernike::Convention;
use crate::model::{
    Declaration, Filter, LensRef, Method, Objective, PinnedLens, Rules, ValueKind, limits,
};
use crate::pairing::{self, Options};
use crate::workflow::Overrides;

/// A parser for one of an enum's words, which `--help` then lists.
macro_rules! choice {
    ($words:ty) => {
        clap::builder::TypedValueParser::try_map(
            clap::builder::PossibleValuesParser::new(<$words>::ALL.iter().map(|own| own.word())),
            |word| word.parse::<$words>(),
        )
    };
}
pub(super) use choice;

pub fn positive(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && number.is_finite())
        .ok_or_else(|| Error::Invalid("it must be a number above zero".into()))
}

pub fn seconds(text: &str) -> Result<f64> {
    positive(text).and_then(|seconds| check_time_limit(seconds).map(|()| seconds))
}

pub fn assignment<T: std::str::FromStr<Err: std::fmt::Display>>(
    text: &str,
) -> Result<(String, T), String> {
    let (name, value) = text.rsplit_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((
        name.trim().into(),
        value
            .trim()
            .parse()
            .map_err(|error: T::Err| error.to_string())?,
    ))
}

fn line_role(text: &str) -> Result<(String, RowRole), String> {
    let (place, role) = assignment(text)?;
    let line = place.rsplit(':').next().unwrap_or_default();
    line.parse::<usize>()
        .map_err(|_| "write it as LINE=ROLE or FILE:LINE=ROLE")?;
    Ok((place, role))
}

/// `COMPONENT=VALUE`, or a value alone for the other components.
pub fn for_one_or_all<T: std::str::FromStr<Err: std::fmt::Display>>(
    text: &str,
) -> Result<(String, T), String> {
    if text.contains('=') {
        assignment(text)
    } else {
        assignment(&format!("{}={text}", Declaration::OTHERS))
    }
}

/// Lenses separated by commas, each with an optional `@ANGLE`.
fn pin(text: &str) -> Vec<PinnedLens> {
    let lens = |text: &str| {
        let turned = text
            .rsplit_once('@')
            .and_then(|(lens, angle)| Some((lens, angle.trim().parse().ok()?)));
        let (lens, angle) = turned.unwrap_or((text, 0.0));
        PinnedLens {
            lens: LensRef::typed(lens),
            angle,
        }
    };
    text.split(',').map(lens).collect()
}

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub struct Solving {
    /// What to make as good as possible [default: minimax]
    #[arg(long, value_parser = choice!(Objective))]
    pub objective: Option<Objective>,
    /// auto is exact where that is possible; the others are published methods for two positions
    #[arg(long, default_value = "auto", value_parser = choice!(Method))]
    method: Method,
    /// Limits as CSV (component,target,tolerance[,group]), or a product file
    #[arg(long, value_name = "FILE")]
    pub spec: Option<PathBuf>,
    /// Limit the RMS of the Zernike terms, in their unit, after compensation and without piston and tilt
    #[arg(long, value_name = "LIMIT", value_parser = positive)]
    rms: Option<f64>,
    /// Move every target to the mean error of a set built at random
    #[arg(long)]
    centre: bool,
    /// Build only the best N sets [default: as many as the smallest position allows]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sets: Option<u32>,
    /// Stop after this long, with the best result so far
    #[arg(long, default_value = "10", value_name = "SECONDS", value_parser = seconds)]
    time_limit: f64,
    /// The search's random seed
    #[arg(long, default_value_t = 1, value_name = "N")]
    seed: u64,
    /// Worker threads [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=pairing::MOST_THREADS as i64))]
    threads: Option<u16>,
    /// Repeat the "work" of an earlier result instead of watching the clock; give its seed and threads too
    #[arg(long, value_name = "N,N,...", value_delimiter = ',')]
    work: Option<Vec<u64>>,
    /// Every position but the first may turn by multiples of 360/STEPS degrees
    #[arg(long, value_name = "STEPS", value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::TURNING_STEPS)))]
    clock: Option<u32>,
    /// The convention of the Zernike terms; never guessed
    #[arg(long, value_parser = choice!(Convention))]
    zernike: Option<Convention>,
    /// Use only lenses with such an attribute: cavity=1,2 or cavity!=3 or L1:lot=7
    #[arg(long = "filter", value_name = "TEST", help_heading = "Rules")]
    filters: Vec<Filter>,
    /// Do not use this lens, named as SERIAL or POSITION:SERIAL
    #[arg(long, value_name = "LENS", help_heading = "Rules")]
    exclude: Vec<String>,
    /// Use this lens in any case
    #[arg(long, value_name = "LENS", help_heading = "Rules")]
    require: Vec<String>,
    /// Use the N oldest lenses of each position in any case
    #[arg(long, value_name = "N", help_heading = "Rules")]
    oldest: Option<usize>,
    /// Never put these two lenses into one set
    #[arg(long, num_args = 2, value_name = "LENS", help_heading = "Rules")]
    forbid: Vec<String>,
    /// Keep this set, and solve the rest
    #[arg(
        long = "pin",
        value_name = "LENS,LENS[@ANGLE],...",
        help_heading = "Rules"
    )]
    pins: Vec<String>,
}

impl Solving {
    pub fn options(&self) -> Options {
        let lenses = |names: &[String]| {
            names
                .iter()
                .map(|name| LensRef::typed(name))
                .collect::<Vec<_>>()
        };
        let rules = Rules {
            filters: self.filters.clone(),
            exclude: lenses(&self.exclude),
            require: lenses(&self.require),
            oldest: self.oldest.unwrap_or(0),
            forbid: lenses(&self.forbid).as_chunks().0.to_vec(),
            pins: self.pins.iter().map(|text| pin(text)).collect(),
        };
        Options {
            objective: self.objective.unwrap_or_default(),
            method: self.method,
            sets: self.sets.map(|sets| sets as usize),
            time_limit: self.time_limit,
            seed: self.seed,
            threads: self.threads.map(usize::from),
            rules,
            work: self.work.clone(),
        }
    }

    pub fn overrides(&self) -> Result<Overrides> {
        let spec = self
            .spec
            .as_deref()
            .map(|path| Spec::read(&Source::open(path)?))
            .transpose()?;
        Ok(Overrides {
            spec,
            clock: self.clock,
            zernike: self.zernike,
            rms: self.rms,
            centre: self.centre,
        })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading (each is guessed unless given)")]
pub struct Reading {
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
    /// A column's role: component, attribute, ignore, serial, or in a long table unit, nominal, upper-limit and so on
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
    meaning: Meaning,
    #[command(flatten)]
    maps: MapFlags,
}

/// What values mean, where their file does not say.
#[derive(Args)]
pub struct Meaning {
    /// A component's unit; or UNIT alone for all components whose file gives none
    #[arg(long = "unit", value_name = "[COMPONENT=]UNIT")]
    units: Vec<String>,
    /// The wavelength behind values in waves
    #[arg(long, value_name = "NM", value_parser = positive)]
    wavelength: Option<f64>,
    /// actual if the nominal is still to be subtracted, deviation if it has been; for one component or all
    #[arg(long = "values", value_name = "[COMPONENT=]KIND", value_parser = for_one_or_all::<ValueKind>)]
    kinds: Vec<(String, ValueKind)>,
    /// The design's quantity that a column is: R1, T1, N1, wedge-x, wedge-y, wedge-size, wedge-direction or none
    #[arg(long = "match", value_name = "COLUMN=QUANTITY", value_parser = assignment::<Match>)]
    matches: Vec<(String, Match)>,
    /// same if a column has the design's sign, opposite if not, as the deviation of an unsigned radius may
    #[arg(long = "sign", value_name = "COLUMN=SIGN", value_parser = assignment::<Sign>)]
    signs: Vec<(String, Sign)>,
}

impl Meaning {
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

impl Reading {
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
