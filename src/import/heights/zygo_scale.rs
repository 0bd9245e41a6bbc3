//! From fringes to heights, as all of Zygo's formats count them.

use super::file::checked_wavelength;

/// What turns a Zygo instrument's fringes into heights.
pub struct ZygoScale {
    pub wavelength_nm: f64,
    /// Waves of height per fringe: 0.5 where the light goes there and back.
    pub scale_factor: f64,
    /// Corrects for light that arrives at a slant.
    pub obliquity: f64,
}

impl ZygoScale {
    /// Whole numbers from this one on mean no data.
    const NO_DATA: f64 = 2_147_483_640.0;

    pub fn nm_per_fringe(&self) -> Result<f64, String> {
        let factors = [
            ("scale factor", self.scale_factor),
            ("obliquity factor", self.obliquity),
        ];
        for (name, factor) in factors {
            if !factor.is_normal() {
                return Err(format!("its {name} is {factor}, which gives no heights"));
            }
        }
        Ok(checked_wavelength(self.wavelength_nm)? * self.scale_factor * self.obliquity)
    }

    /// What turns the whole numbers of a file with that phase `resolution` into nm.
    pub fn heights(&self, resolution: f64) -> Result<impl Fn(f64) -> f64 + use<>, String> {
        let steps_per_fringe = match resolution {
            0.0 => 4096.0,
            1.0 => 32_768.0,
            2.0 => 131_072.0,
            _ => return Err(format!("its phase resolution, {resolution}, is not known")),
        };
        let step = self.nm_per_fringe()? / steps_per_fringe;
        Ok(move |steps: f64| {
            if steps >= Self::NO_DATA {
                f64::NAN
            } else {
                steps * step
            }
        })
    }
}
