//! The maps that come in HDF5: Zygo Mx's `.datx`, and the two layouts of 4D's `.h5` and `.4D`.

use std::panic::catch_unwind;

use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, Dataset, Datatype, Hdf5File, OpenOptions};

use super::file::{
    MapContent, MapFault, MapFile, MapHeader, SINGLE_DIGITS, checked_wavelength, pixel_mm,
};
use super::height_map::{HeightMap, MOST_PIXELS};
use super::zygo_scale::ZygoScale;
use crate::model::text::{excerpt, to_digits};
use crate::model::units;

/// Instruments write the largest number there is where they have no data.
const NO_DATA: f64 = 1e38;

/// A pixel whose sides differ by less than this share is square.
const SQUARE: f64 = 0.001;

pub fn recognises(start: &[u8]) -> bool {
    start.starts_with(b"\x89HDF")
}

fn damaged(error: hdf5_reader::error::Error) -> MapFault {
    let error = excerpt(&error.to_string());
    format!("the HDF5 file is cut short or damaged ({error})").into()
}

pub fn read(bytes: &[u8]) -> Result<MapFile, MapFault> {
    // One file that trips the decoder must not end a batch of hundreds without a name.
    catch_unwind(|| read_any_layout(bytes))
        .unwrap_or_else(|_| Err("the HDF5 file is damaged".into()))
}

fn read_any_layout(bytes: &[u8]) -> Result<MapFile, MapFault> {
    let most_bytes = MOST_PIXELS * size_of::<f64>();
    let options = OpenOptions::default()
        .with_chunk_cache_bytes(0)
        .with_max_chunk_bytes(most_bytes)
        .with_max_read_bytes(most_bytes);
    let file = Hdf5File::from_bytes_with_options(bytes, options).map_err(damaged)?;
    let stated = file.superblock().eof_address;
    if stated > bytes.len() as u64 {
        return Err(format!(
            "the file is cut short: it has {} of {stated} bytes",
            bytes.len()
        )
        .into());
    }
    let root = file.root_group().map_err(damaged)?;
    let (groups, _) = root.member_names().map_err(damaged)?;
    let has = |name: &str| groups.iter().any(|own| own == name);
    if has("measurement1") {
        Err(SEVERAL.into())
    } else if has("measurement0") {
        four_sight(&file.group("/measurement0/genraw").map_err(damaged)?)
    } else if has("Data") {
        mx(&file)
    } else if has("Measurement") {
        four_d_focus(&file.group("/Measurement").map_err(damaged)?)
    } else {
        Err("this HDF5 file holds no map of Zygo's or 4D's".into())
    }
}

const SEVERAL: &str = "the file holds several measurements; save each lens's by itself";

/// The attributes of a group or dataset.
struct Hdf5Attributes(Vec<Attribute>);

impl Hdf5Attributes {
    fn of_group(group: &Group) -> Result<Self, MapFault> {
        group.attributes().map(Self).map_err(damaged)
    }

    fn get<T>(&self, name: &str, read: impl Fn(&Attribute) -> Option<T>) -> Result<T, String> {
        let found = self.0.iter().find(|own| own.name == name);
        found
            .and_then(read)
            .ok_or_else(|| format!("the file does not state its \"{name}\""))
    }

    fn number(&self, name: &str) -> Result<f64, String> {
        self.get(name, |own| own.read_as_f64().ok())
    }

    fn text(&self, name: &str) -> Result<String, String> {
        self.get(name, |own| own.read_string().ok())
    }

    /// In nm, from a text such as "632.8 nm".
    fn length(&self, name: &str) -> Result<f64, String> {
        self.get(name, |own| {
            let text = own.read_string().ok()?;
            let (number, unit) = text.trim().split_once(' ')?;
            Some(number.parse::<f64>().ok()? * nm_per(unit, None).ok()?)
        })
    }
}

fn nm_per(unit: &str, wavelength_nm: Option<f64>) -> Result<f64, String> {
    units::factor((unit, wavelength_nm), ("nm", None)).map_err(|_| {
        format!(
            "its heights are in \"{}\", which is not known",
            excerpt(unit)
        )
    })
}

/// A pixel is not measured if it equals the file's own mark `no_data`, or is as large as [`NO_DATA`].
fn heights(dataset: &Dataset, nm_per_value: f64, no_data: f64) -> Result<HeightMap, MapFault> {
    let &[rows, columns] = dataset.shape() else {
        return Err(SEVERAL.into());
    };
    let pixels = HeightMap::checked_size(columns, rows)?;
    let mut heights = vec![0.0_f64; pixels];
    match dataset.dtype() {
        Datatype::FloatingPoint { size: 4, .. } => {
            let mut narrow = vec![0.0_f32; pixels];
            dataset.read_into(&mut narrow).map_err(damaged)?;
            for (height, value) in heights.iter_mut().zip(narrow) {
                *height = value.into();
            }
        }
        _ => dataset.read_into(&mut heights).map_err(damaged)?,
    }
    for height in &mut heights {
        let is_measured = height.abs() < NO_DATA && *height != no_data;
        *height = if is_measured {
            *height * nm_per_value
        } else {
            f64::NAN
        };
    }
    Ok(HeightMap {
        columns: columns as usize,
        rows: rows as usize,
        heights,
        ..HeightMap::default()
    })
}

/// The camera's column and row at which an Mx map starts.
fn mx_origin(coordinates: &Attribute) -> Option<[i64; 2]> {
    let Datatype::Compound { fields, .. } = &coordinates.datatype else {
        return None;
    };
    let field = |name: &str| {
        let field = fields.iter().find(|own| own.name == name)?;
        let bytes = coordinates.raw_data.get(field.byte_offset as usize..)?;
        Some(i32::from_le_bytes(*bytes.first_chunk()?).into())
    };
    Some([field("ColumnStart")?, field("RowStart")?])
}

/// What Mx has noted of the measurement. Nothing in it is needed for the heights.
fn mx_context(file: &Hdf5File) -> Hdf5Attributes {
    let groups = file.group("/Attributes").and_then(|own| own.groups());
    let all = groups.iter().flatten().flat_map(Group::attributes);
    Hdf5Attributes(all.flatten().collect())
}

fn mx(file: &Hdf5File) -> Result<MapFile, MapFault> {
    let surfaces = file.group("/Data/Surface").and_then(|own| own.datasets());
    let surface = match &surfaces.as_deref() {
        Ok([only]) => only,
        Ok([_, _, ..]) => return Err(SEVERAL.into()),
        _ => return Err("the file holds no surface, or is damaged".into()),
    };
    let stated = Hdf5Attributes(surface.attributes());
    let wavelength_nm = stated
        .number("Wavelength")
        .map(|metres| to_digits(metres * 1e9, SINGLE_DIGITS));
    let nm_per_value = match stated.text("Unit")?.as_str() {
        "Fringes" => ZygoScale {
            wavelength_nm: wavelength_nm.clone()?,
            scale_factor: stated.number("Interferometric Scale Factor")?,
            obliquity: stated.number("Obliquity Factor")?,
        }
        .nm_per_fringe()?,
        "Meters" => 1e9,
        unit => nm_per(unit, None)?,
    };
    let no_data = stated.number("No Data").unwrap_or(NO_DATA);
    let context = mx_context(file);
    let pixel_metres = context.number("Data Context.Lateral Resolution:Value");
    let serial = context.text("Data Context.Data Attributes.Part Serial Number");
    Ok(MapFile {
        header: MapHeader {
            format: "Zygo Mx map",
            wavelength_nm: wavelength_nm.and_then(checked_wavelength).ok(),
            part_serial: serial.unwrap_or_default(),
            ..MapHeader::default()
        },
        content: MapContent::Heights(HeightMap {
            origin: stated.get("Coordinates", mx_origin).ok(),
            pixel_mm: pixel_metres.ok().and_then(pixel_mm),
            ..heights(surface, nm_per_value, no_data)?
        }),
    })
}

fn four_d_file(map: HeightMap, wavelength_nm: f64) -> MapFile {
    MapFile {
        header: MapHeader {
            format: "4D map",
            wavelength_nm: Some(wavelength_nm),
            ..MapHeader::default()
        },
        content: MapContent::Heights(map),
    }
}

/// 4Sight has applied the wedge to what it stores, so that is not applied again.
fn four_sight(raw: &Group) -> Result<MapFile, MapFault> {
    let stated = Hdf5Attributes::of_group(raw)?;
    let wavelength_nm = checked_wavelength(to_digits(stated.length("wavelength")?, SINGLE_DIGITS))?;
    if stated
        .number("aspect")
        .is_ok_and(|aspect| (aspect - 1.0).abs() > SQUARE)
    {
        return Err("its pixels are not square, which is not read".into());
    }
    let nm_per_value = nm_per(&stated.text("height_units")?, Some(wavelength_nm))?;
    let map = HeightMap {
        pixel_mm: stated.length("xpix").ok().and_then(|nm| pixel_mm(nm / 1e9)),
        ..heights(
            &raw.dataset("data").map_err(damaged)?,
            nm_per_value,
            NO_DATA,
        )?
    };
    Ok(four_d_file(map, wavelength_nm))
}

fn four_d_focus(measurement: &Group) -> Result<MapFile, MapFault> {
    let stated = Hdf5Attributes::of_group(measurement)?;
    let surface = measurement.group("SurfaceInWaves");
    let Ok(surface) = surface.and_then(|own| own.dataset("Data")) else {
        let is_series = stated.number("NumOfMeasurements").is_ok();
        return Err(if is_series {
            SEVERAL
        } else {
            "the file holds no surface, or is damaged"
        }
        .into());
    };
    let wavelength_nm = to_digits(stated.number("WavelengthInNanometers")?, SINGLE_DIGITS);
    let map = heights(&surface, checked_wavelength(wavelength_nm)?, NO_DATA)?;
    Ok(four_d_file(map, wavelength_nm))
}
