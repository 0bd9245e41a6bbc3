//! What a Zemax file says of the whole system: unit, wavelength, aperture and field.

use super::lines::{Line, Listing, rounded};
use crate::error::Result;
use crate::model::text::excerpt;
use crate::optics::{Aiming, Aperture, FieldKind, Prescription, Surface, Vignetting};

const NM_PER_MICROMETRE: f64 = 1e3;

/// The catalogues' temperature in °C and pressure in atmospheres.
const USUAL_CLIMATE: [f64; 2] = [20.0, 1.0];

/// Places among the words of FTYP.
const FIELD_KIND: usize = 0;
const TELECENTRIC: usize = 1;
const FIELD_COUNT: usize = 2;
const AFOCAL: usize = 6;

pub fn millimetres_per_unit(file: &Listing) -> Result<f64> {
    let line = file.system.only("UNIT")?;
    let line = line.ok_or_else(|| file.fault("it states no unit (UNIT)"))?;
    match line.word(0)? {
        "MM" => Ok(1.0),
        "CM" => Ok(10.0),
        "IN" | "INCH" => Ok(25.4),
        "M" | "METER" => Ok(1000.0),
        other => Err(line.fault(format!("the unit {} is not known", excerpt(other)))),
    }
}

pub fn catalogues(file: &Listing) -> Vec<String> {
    let names = file.system.every("GCAT").flat_map(|line| line.words());
    names.map(String::from).collect()
}

pub fn has_own_climate(file: &Listing) -> Result<bool> {
    let Some(line) = file.system.only("ENVD")? else {
        return Ok(false);
    };
    let is_applied = line.code(2)? != 0;
    Ok(is_applied && [line.value(0)?, line.value(1)?] != USUAL_CLIMATE)
}

/// `unit` is the file's, in mm.
pub fn read(
    file: &Listing,
    unit: f64,
    surfaces: Vec<Surface>,
    stop: usize,
) -> Result<Prescription> {
    refuse_unsupported(file)?;
    let line = file.system.only("FTYP")?;
    let line = line.ok_or_else(|| file.fault("it states no type of field (FTYP)"))?;
    if line.code(AFOCAL)? != 0 {
        return Err(line.fault("an afocal image space is not supported"));
    }
    let (field_kind, field_unit) = match line.code(FIELD_KIND)? {
        0 => (FieldKind::Angle, 1.0),
        1 => (FieldKind::ObjectHeight, unit),
        2 => (FieldKind::ParaxialImageHeight, unit),
        3 => (FieldKind::RealImageHeight, unit),
        _ => {
            return Err(
                line.fault("only angles, object heights and image heights are supported as fields")
            );
        }
    };
    let fields = FieldPoints::read(file, line)?;
    Ok(Prescription {
        wavelength_nm: rounded(wavelength(file)? * NM_PER_MICROMETRE),
        aperture: aperture(file, unit, &surfaces[stop])?,
        stop,
        telecentric: line.code(TELECENTRIC)? != 0,
        aiming: aiming(file)?,
        field_kind,
        full_field: fields.full() * field_unit,
        vignetting: fields.vignetting()?,
        surfaces,
    })
}

fn refuse_unsupported(file: &Listing) -> Result<()> {
    /// The first kind of apodisation is Gaussian, which is uniform at a factor of 0.
    const GAUSSIAN: usize = 1;
    if let Some(line) = file.system.only("GFAC")? {
        let kind = line.code(1)?;
        if kind > GAUSSIAN || (kind == GAUSSIAN && line.value(0)? != 0.0) {
            return Err(line.fault("an apodised pupil is not supported"));
        }
    }
    if let Some(line) = file.after_surfaces.only("MNUM")?
        && line.code(0)? > 1
    {
        return Err(
            line.fault("the design has several configurations; save it with the one that is built")
        );
    }
    Ok(())
}

/// The primary one, in µm.
fn wavelength(file: &Listing) -> Result<f64> {
    let primary = file
        .system
        .only("PWAV")?
        .map_or(Ok(1), |line| line.code(0))?;
    for line in file.system.every("WAVM") {
        if line.code(0)? == primary {
            return line.value(1);
        }
    }
    match (file.system.only("WAVL")?, primary.checked_sub(1)) {
        (Some(all_in_one), Some(place)) => all_in_one.value(place),
        _ => Err(file.fault(&format!(
            "it lacks its primary wavelength, number {primary}"
        ))),
    }
}

fn aperture(file: &Listing, unit: f64, stop: &Surface) -> Result<Aperture> {
    let is_aperture = |line: &&Line| matches!(line.keyword, "ENPD" | "FNUM" | "OBNA" | "FLOA");
    let mut lines = file.system.0.iter().filter(is_aperture);
    let line = lines
        .next()
        .ok_or_else(|| file.fault("it states no aperture (ENPD, FNUM, OBNA or FLOA)"))?;
    if let Some(second) = lines.next() {
        return Err(second.fault("the aperture is given twice"));
    }
    match (line.keyword, line.code(1)?) {
        ("ENPD", _) => Ok(Aperture::PupilDiameter(line.value(0)? * unit)),
        ("FNUM", 0) => Ok(Aperture::FNumber(line.value(0)?)),
        ("FNUM", 1) => Ok(Aperture::WorkingFNumber(line.value(0)?)),
        ("OBNA", 0) => Ok(Aperture::ObjectNa(line.value(0)?)),
        ("FLOA", _) => {
            let diameter = stop
                .semi_diameter
                .map(|size| Aperture::StopDiameter(2.0 * size));
            diameter.ok_or_else(|| {
                line.fault("the aperture floats by the stop's size, and the stop has none")
            })
        }
        _ => Err(line.fault(
            "this kind of aperture is not supported; state an NA, an f-number or a diameter",
        )),
    }
}

fn aiming(file: &Listing) -> Result<Aiming> {
    let Some(line) = file.system.only("RAIM")? else {
        return Ok(Aiming::Off);
    };
    match line.code(1)? {
        0 => Ok(Aiming::Off),
        1 => Ok(Aiming::Paraxial),
        2 => Ok(Aiming::Real),
        _ => Err(line.fault("this kind of ray aiming is not supported")),
    }
}

/// Those of the system's line that has the present keyword or the older one; none without such a
/// line.
fn values_under(file: &Listing, [present, older]: [&str; 2]) -> Result<Vec<f64>> {
    let line = file.system.only(present)?.or(file.system.only(older)?);
    line.map_or(Ok(Vec::new()), |line| line.values())
}

/// The designer's field points. They give the full field and the vignetting.
struct FieldPoints<'a> {
    file: &'a Listing<'a>,
    /// The lines have further values, which are not in use.
    count: usize,
    x: Vec<f64>,
    y: Vec<f64>,
}

impl<'a> FieldPoints<'a> {
    fn read(file: &'a Listing<'a>, kind: Line) -> Result<Self> {
        let mut x = values_under(file, ["XFLN", "XFLD"])?;
        let mut y = values_under(file, ["YFLN", "YFLD"])?;
        let listed = x.len().max(y.len());
        let count = match kind.code(FIELD_COUNT)? {
            0 => listed,
            count if count > listed.max(1) => {
                return Err(
                    kind.fault(format!("{count} fields are announced, and {listed} listed"))
                );
            }
            count => count,
        };
        x.resize(count, 0.0);
        y.resize(count, 0.0);
        Ok(Self { file, count, x, y })
    }

    fn full(&self) -> f64 {
        let sizes = self.x.iter().zip(&self.y).map(|(x, y)| x.hypot(*y));
        sizes.fold(0.0, f64::max)
    }

    /// One vignetting factor of every field.
    fn factors(&self, keywords: [&str; 2]) -> Result<Vec<f64>> {
        let mut factors = values_under(self.file, keywords)?;
        factors.resize(self.count, 0.0);
        Ok(factors)
    }

    fn vignetting(&self) -> Result<Vec<Vignetting>> {
        let shift_y = self.factors(["VDYN", "ZVDY"])?;
        let shrink_x = self.factors(["VCXN", "ZVCX"])?;
        let shrink_y = self.factors(["VCYN", "ZVCY"])?;
        let sideways = [
            self.factors(["VDXN", "ZVDX"])?,
            self.factors(["VANN", "ZVAN"])?,
        ]
        .concat();
        let any = |values: &[f64]| values.iter().any(|value| *value != 0.0);
        let is_vignetted = any(&shift_y) || any(&shrink_x) || any(&shrink_y);
        if any(&sideways) || (is_vignetted && any(&self.x)) {
            let cause = "vignetting factors are supported only for fields along y, without a shift in x or an angle";
            return Err(self.file.fault(cause));
        }
        let full = self.full().max(f64::MIN_POSITIVE);
        let of_field = |field: usize| Vignetting {
            field: self.y[field].abs() / full,
            shift_y: shift_y[field] * self.y[field].signum(),
            shrink_x: shrink_x[field],
            shrink_y: shrink_y[field],
        };
        let mut vignetting: Vec<_> = (0..self.count)
            .filter(|_| is_vignetted)
            .map(of_field)
            .collect();
        vignetting.sort_by(|a, b| a.field.total_cmp(&b.field));
        vignetting.dedup();
        Ok(vignetting)
    }
}
