//! What a problem's RMS limits say about its wavefronts.

use super::score::SetScore;
use super::whole::Problem;
use crate::error::{Result, invalid, refuse};
use crate::model::definition::Definition;
use crate::model::system::{OutsideTerm, RmsLimit};
use crate::model::text::listing;
use crate::model::{units, zernike};

/// In waves. Beyond this RMS, Maréchal's estimate is no longer good to a tenth.
pub const MOST_FOR_STREHL: f64 = 0.15;

impl Problem {
    pub fn wavelength_nm(&self) -> Option<f64> {
        let mut positions = self.basis.positions.iter();
        let measured_at = positions.find_map(|position| position.reading.wavelength_nm);
        self.definition.wavelength_nm.or(measured_at)
    }

    /// How many waves one of the group's unit is, if the group is a wavefront and that can be told.
    pub fn waves_per_unit(&self, group: &RmsLimit) -> Option<f64> {
        let unit = group
            .unit
            .as_deref()
            .filter(|_| group.rest_of_wavefront.is_some())?;
        let wavelength = self.wavelength_nm();
        units::factor((unit, wavelength), ("waves", wavelength)).ok()
    }

    /// Maréchal's estimate of a set's Strehl ratio for the RMS limit in that place, where it
    /// applies.
    pub fn strehl(&self, place: usize, score: &SetScore) -> Option<f64> {
        let group = &self.system.rms_limits[place];
        let mut rms = score.rms_deviations[place] * group.rms;
        for &OutsideTerm {
            component,
            rms_per_unit,
        } in group.rest_of_wavefront.as_ref()?
        {
            let deviation = score.deviations[component];
            let room = self.system.limits[component].room().towards(deviation);
            rms = rms.hypot(rms_per_unit * deviation * room);
        }
        let waves = rms * self.waves_per_unit(group)?;
        (waves <= MOST_FOR_STREHL).then(|| (-(std::f64::consts::TAU * waves).powi(2)).exp())
    }

    /// The definition with the usual groups of Zernike terms, limited to `rms`.
    pub fn with_wavefront_limit(&self, rms: f64) -> Result<Definition> {
        if self.definition.sets_by_least_squares() {
            refuse!(
                "an RMS limit needs product format 2, which sets the compensators differently; upgrade the definition first"
            );
        }
        let Some(convention) = self.zernike() else {
            invalid!(
                "an RMS wavefront needs the Zernike convention (fringe, noll or ansi), which is never guessed"
            );
        };
        let limits = self.system.limits.iter();
        let names: Vec<_> = limits.map(|limit| limit.name.as_str()).collect();
        let mut definition = self.definition.clone();
        definition.limit_wavefront(&names, convention, rms)?;
        Ok(definition)
    }

    /// Where the RMS limits may not mean what their author thinks.
    pub fn doubts_about_groups(&self) -> Vec<String> {
        self.doubt_about_members()
            .into_iter()
            .chain(self.doubt_about_weights())
            .collect()
    }

    /// A forgotten member, or one with a mistyped group, is held by next to nothing.
    fn doubt_about_members(&self) -> Option<String> {
        if self.system.rms_limits.is_empty() {
            return None;
        }
        self.note_on_default_tolerances()
    }

    /// Zernike terms would need weights if they were Fringe terms.
    fn doubt_about_weights(&self) -> Option<String> {
        let is_term = |member: &usize| zernike::is_term(&self.system.limits[*member].name);
        let groups = self
            .system
            .rms_limits
            .iter()
            .filter(|group| group.members.iter().any(is_term));
        let names = listing(groups.map(|group| &group.name));
        (self.zernike().is_none() && !names.is_empty()).then(|| {
            format!(
                "No Zernike convention is stated, so the RMS of {names} takes the terms as \
                 normalised, like Noll's. Fringe terms would give less."
            )
        })
    }
}

#[cfg(test)]
mod tests;
