//! The surfaces of a Zemax file. Solves and pickups have left their results there, so none is
//! redone.

use super::lines::{Line, LineBlock, Listing, rounded};
use crate::error::{Error, Result};
use crate::model::text::{excerpt, listing, plain};
use crate::optics::glass::ModelGlass;
use crate::optics::{MOST_ASPHERIC_TERMS, Surface};
use crate::remedy::Cause;

/// A refusal lists so many surfaces.
const MOST_REFUSALS: usize = 10;

/// From this distance on, in the file's unit, Zemax takes an object to be at infinity.
const INFINITY: f64 = 1e10;

const UNSUPPORTED_TYPES: [(&str, &str); 6] = [
    ("COORDBRK", "a coordinate break"),
    ("TOROIDAL", "a toroid"),
    ("PARAXIAL", "an ideal lens"),
    ("ODDASPHE", "an odd asphere"),
    ("XASPHERE", "an extended asphere"),
    ("BINARY_2", "a diffractive surface"),
];

const OTHER_APERTURES: [&str; 8] = [
    "OBSC", "SQAP", "SQOB", "ELAP", "ELOB", "SPID", "UDAD", "UDOB",
];

/// Those that are read, and those for drawing, coatings, solves and the editor.
const KNOWN: [&str; 32] = [
    "SURF", "TYPE", "CURV", "DISZ", "CONI", "PARM", "GLAS", "STOP", "DIAM", "HIDE", "SCBD", "SCAT",
    "CLAP", "FLAP", "OBDC", "XDAT", "COMM", "COAT", "FIMP", "MEMA", "OEMA", "MIRR", "SLAB", "SSID",
    "LUID", "POPS", "VCON", "VDSZ", "VPAR", "PZUP", "PPAR", "MAZH",
];

/// Places among a line's words.
const HIDE_IGNORES: usize = 5;
const SCBD_MOVES_FROM: usize = 3;

/// What the second word of a GLAS line can say.
const MODEL: usize = 1;
const PICKUP: usize = 2;
const OFFSET: usize = 4;

/// Shapes and materials go by surface, from the object.
#[derive(Default)]
pub struct Surfaces {
    pub shapes: Vec<Surface>,
    pub materials: Vec<Material>,
    pub stop: usize,
    pub notes: Vec<String>,
}

/// `unit` is the file's, in mm.
pub fn read(file: &Listing, unit: f64) -> Result<Surfaces> {
    refuse_unsupported(file)?;
    let mut read = Surfaces::default();
    let mut stop = None;
    for (number, block) in file.surfaces.iter().enumerate() {
        read.shapes.push(shape(file, number, unit)?);
        read.materials.push(match block.only("GLAS")? {
            Some(line) if !file.is_image(number) => material(line, &read.materials)?,
            _ => Material::Air,
        });
        if let Some(line) = block.only("STOP")?
            && stop.replace(number).is_some()
        {
            return Err(line.fault("a second surface is marked as the stop"));
        }
        let keywords = block.0.iter().map(|line| line.keyword);
        let unknown = listing(keywords.filter(|own| !KNOWN.contains(own)).map(excerpt));
        read.notes.extend((!unknown.is_empty()).then(|| {
            format!(
                "Surface {number} has {unknown}, which lenspair does not know and has passed over."
            )
        }));
    }
    let has_more_to_come = read.shapes.last().is_some_and(|last| last.thickness != 0.0);
    if has_more_to_come && file.after_surfaces.0.is_empty() {
        let last = read.shapes.len() - 1;
        return Err(file.fault(&format!(
            "it ends with the space behind surface {last}; is it cut short?"
        )));
    }
    read.stop = stop.ok_or_else(|| file.fault("no surface is marked as the stop"))?;
    Ok(read)
}

fn refuse_unsupported(file: &Listing) -> Result<()> {
    let mut causes = Vec::<Cause>::new();
    for (number, block) in file.surfaces.iter().enumerate() {
        for line in &block.0 {
            if let Some(what) = unsupported(line)? {
                let cause = format!("surface {number} {what}, which is not supported");
                causes.push(line.fault(cause).into_cause());
            }
        }
    }
    causes.truncate(MOST_REFUSALS);
    if causes.is_empty() {
        Ok(())
    } else {
        Err(Error::from(causes))
    }
}

/// What the line says of its surface, if that would change the rays and is not traced.
fn unsupported(line: &Line) -> Result<Option<String>> {
    let any_from =
        |first: usize| Ok::<_, Error>(line.values()?.iter().skip(first).any(|own| *own != 0.0));
    let what = match line.keyword {
        "TYPE" => {
            let kind = line.word(0)?;
            let known = UNSUPPORTED_TYPES.iter().find(|(own, _)| *own == kind);
            let gloss = known.map_or(String::new(), |(_, gloss)| format!(", {gloss}"));
            let is_supported = matches!(kind, "STANDARD" | "EVENASPH");
            return Ok((!is_supported).then(|| format!("has the type {}{gloss}", excerpt(kind))));
        }
        "GLAS" if line.word(0)?.eq_ignore_ascii_case("MIRROR") => "is a mirror",
        "GLAS" if line.code(1)? == OFFSET => "has a glass with an offset",
        "HIDE" if line.value_or_zero(HIDE_IGNORES)? != 0.0 => "is set to be ignored",
        "SCBD" if any_from(SCBD_MOVES_FROM)? => "is tilted or decentred",
        "SCAT" if line.code(0)? != 0 => "scatters light",
        "CLAP" if line.value(0)? != 0.0 => "has an aperture with a central obscuration",
        "OBDC" if any_from(0)? => "has a decentred aperture",
        keyword if OTHER_APERTURES.contains(&keyword) => {
            "has an obscuration or an aperture that is not round"
        }
        _ => return Ok(None),
    };
    Ok(Some(what.into()))
}

fn shape(file: &Listing, number: usize, unit: f64) -> Result<Surface> {
    let block = &file.surfaces[number];
    let thickness = match block.only("DISZ")? {
        Some(line) if line.word(0)?.eq_ignore_ascii_case("INFINITY") => f64::INFINITY,
        Some(line) if line.value(0)?.abs() >= INFINITY => f64::INFINITY,
        Some(line) => rounded(line.value(0)? * unit),
        None if file.is_image(number) => 0.0,
        None => return Err(block.0[0].fault(format!("surface {number} has no thickness (DISZ)"))),
    };
    let curvature = block.value("CURV")?.filter(|curvature| *curvature != 0.0);
    let aperture = block.only("CLAP")?.or(block.only("FLAP")?);
    let size =
        |size: Option<f64>| Some(size? * unit).filter(|size| *size > 0.0 && *size < INFINITY);
    Ok(Surface {
        radius: curvature.map(|curvature| rounded(unit / curvature)),
        conic: block.value("CONI")?.unwrap_or(0.0),
        aspheric: aspheric(block, unit)?,
        thickness,
        semi_diameter: size(block.value("DIAM")?).filter(|_| number > 0),
        aperture: size(aperture.map(|line| line.value(1)).transpose()?),
        ..Surface::default()
    })
}

/// A standard surface may keep the parameters of the type that it had before. They do nothing.
fn aspheric(block: &LineBlock, unit: f64) -> Result<Vec<f64>> {
    let kind = block.only("TYPE")?.map(|line| line.word(0)).transpose()?;
    let mut terms = Vec::new();
    for line in block.every("PARM").filter(|_| kind == Some("EVENASPH")) {
        let order = line.code(0)?;
        let coefficient = line.value(1)?;
        if coefficient == 0.0 {
            continue;
        }
        if !(1..=MOST_ASPHERIC_TERMS).contains(&order) {
            return Err(line.fault(format!("an even asphere has no parameter {order}")));
        }
        terms.resize(terms.len().max(order), 0.0);
        terms[order - 1] = coefficient / unit.powi(2 * order as i32 - 1);
    }
    Ok(terms)
}

/// The index on a catalogue glass's line is often stale, so only a model's is read.
fn material(line: Line, earlier: &[Material]) -> Result<Material> {
    let name = line.word(0)?;
    let is_nameless = name.starts_with("___");
    match line.code(1)? {
        MODEL => Ok(Material::Model(ModelGlass {
            index_d: line.value(3)?,
            abbe: line.value(4)?,
            anomaly: line.value_or_zero(5)?,
        })),
        PICKUP => match earlier.get(line.code(2)?) {
            Some(Material::Model(model)) => Ok(Material::Model(*model)),
            Some(other) if is_nameless => Ok(other.clone()),
            None if is_nameless => {
                Err(line.fault("the glass is picked up from no earlier surface"))
            }
            _ => Ok(Material::Named(name.into())),
        },
        _ if is_nameless => Err(line.fault("the glass has no name, and is no model glass")),
        _ => Ok(Material::Named(name.into())),
    }
}

/// What a surface has behind it.
#[derive(Clone, Debug, PartialEq)]
pub enum Material {
    Air,
    Named(String),
    Model(ModelGlass),
}

impl Material {
    /// A model glass goes by its numbers.
    pub fn name(&self) -> Option<String> {
        match self {
            Self::Air => None,
            Self::Named(name) => Some(name.clone()),
            Self::Model(model) => {
                let anomaly = (model.anomaly != 0.0).then_some(model.anomaly);
                let numbers = [model.index_d, model.abbe].into_iter().chain(anomaly);
                Some(numbers.map(plain).collect::<Vec<_>>().join("/"))
            }
        }
    }
}
