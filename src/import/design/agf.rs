//! Zemax glass catalogues (.agf).

use std::ops::RangeInclusive;

use super::lines::{self, Line, LineBlock};
use crate::error::{Error, Result, invalid};
use crate::import::source::Source;
use crate::model::text::plain;
use crate::optics::Surface;
use crate::optics::glass::{COEFFICIENTS, Formula};

/// The glasses of one file.
#[derive(Clone, Debug)]
pub struct Catalogue {
    pub file: String,
    /// The file's stem, by which a design names it.
    pub name: String,
    /// Each glass's name with its curve, or why that cannot be read. Makers' catalogues have slips,
    /// which matter only in a glass that is used.
    glasses: Vec<(String, Result<Dispersion, String>)>,
}

/// How a glass's index changes with the wavelength.
#[derive(Clone, Debug)]
pub(super) struct Dispersion {
    formula: Formula,
    coefficients: [f64; COEFFICIENTS],
    /// In µm.
    wavelengths: Option<RangeInclusive<f64>>,
}

impl Dispersion {
    /// `glass` starts with its NM line.
    fn read(glass: &LineBlock) -> Result<Self> {
        let heading = glass.0[0];
        let number = heading.code(1)?;
        let formula = Formula::numbered(number)
            .ok_or_else(|| heading.fault(format!("dispersion formula {number} is not known")))?;
        let line = glass.only("CD")?;
        let line = line.ok_or_else(|| heading.fault("it has no coefficients (CD)"))?;
        let mut coefficients = [0.0; COEFFICIENTS];
        for (place, coefficient) in coefficients.iter_mut().enumerate().take(formula.terms()) {
            *coefficient = line.value(place)?;
        }
        let range = |line: Line| Ok::<_, Error>(line.value(0)?..=line.value(1)?);
        let wavelengths = glass.only("LD")?.map(range).transpose()?;
        Ok(Self {
            formula,
            coefficients,
            wavelengths: wavelengths.filter(|range| *range.end() > 0.0),
        })
    }

    /// At a wavelength in µm.
    pub fn index(&self, wavelength: f64) -> Result<f64, String> {
        if let Some(range) = self
            .wavelengths
            .as_ref()
            .filter(|own| !own.contains(&wavelength))
        {
            return Err(format!(
                "its formula holds from {} to {} µm, and the design is at {} µm",
                plain(*range.start()),
                plain(*range.end()),
                plain(wavelength)
            ));
        }
        let index = self.formula.index(&self.coefficients, wavelength);
        if !Surface::INDICES.contains(&index) {
            return Err(format!(
                "its formula gives no index from 1 to 10 at {} µm",
                plain(wavelength)
            ));
        }
        Ok(index)
    }
}

impl Catalogue {
    pub fn read(source: &Source) -> Result<Self> {
        let text = lines::text_of(source)?;
        let mut blocks = Vec::<LineBlock>::new();
        for line in Line::all(&source.name, &text) {
            if line.keyword == "NM" {
                blocks.push(LineBlock::default());
            }
            if let Some(block) = blocks.last_mut() {
                block.0.push(line);
            }
        }
        let glass = |block: &LineBlock| {
            let dispersion = Dispersion::read(block).map_err(|error| error.to_string());
            Some((block.0[0].word(0).ok()?.to_owned(), dispersion))
        };
        let glasses: Vec<_> = blocks.iter().filter_map(glass).collect();
        if glasses.is_empty() {
            invalid!(
                "{}: this is no glass catalogue (.agf); it lists no glass",
                source.name
            );
        }
        Ok(Self {
            file: source.name.clone(),
            name: source.stem().into(),
            glasses,
        })
    }

    /// Every entry of that name.
    pub(super) fn entries(&self, glass: &str) -> impl Iterator<Item = &Result<Dispersion, String>> {
        let named = self
            .glasses
            .iter()
            .filter(move |(name, _)| name.eq_ignore_ascii_case(glass));
        named.map(|(_, dispersion)| dispersion)
    }
}
