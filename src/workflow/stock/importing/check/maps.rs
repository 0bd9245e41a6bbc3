//! The checks of lenses that come with maps.

use super::state::ImportCheck;
use crate::import::Severity;
use crate::model::lenses::faces::{Face, OfMap, is_another_pupil};
use crate::model::text::figure;
use crate::model::{Import, Reading};
use crate::remedy::{Cause, Remedy};

fn maps_of(reading: &Reading) -> Vec<OfMap> {
    let mut maps: Vec<_> = reading
        .measured
        .iter()
        .filter_map(|own| own.of_map)
        .collect();
    maps.dedup();
    maps
}

impl ImportCheck<'_> {
    pub(super) fn report_on_maps(&mut self, severity: Severity, cause: impl Into<Cause>) {
        let findings = &mut self.preview.parsed.findings;
        findings.add_for_maps(severity, self.sources, cause);
    }

    /// Whether the position is an element of a design.
    fn is_element(&self) -> bool {
        self.product.definition.part(self.position).is_some()
    }

    fn latest_import(&self) -> Option<&Import> {
        let mut imports = self.product.imports.iter();
        imports.rfind(|import| import.position == self.position)
    }

    /// A design leaves the alignment out by itself. Without one, it would be paired on.
    pub(super) fn alignment(&mut self) {
        if !self.is_element()
            && self.latest_import().is_none()
            && let Some(cause) = self.preview.parsed.reading.doubt_about_alignment()
        {
            self.report_on_maps(Severity::Warning, cause);
        }
    }

    /// One lot that is mirrored, or has the other sign, would be paired to add up instead of
    /// cancel.
    pub(super) fn earlier_set_up(&mut self) {
        let Some(earlier) = self.latest_import() else {
            return;
        };
        let reading = &self.preview.parsed.reading;
        let now = &reading.treatments;
        let before = &earlier.reading.treatments;
        let is_alike = now.len() == before.len()
            && (now.iter().zip(before)).all(|(now, before)| now.is_set_up_like(before));
        if !is_alike
            && let Some((now, before)) = reading.treated_maps().zip(earlier.reading.treated_maps())
        {
            let cause = format!(
                "these are {now}, but {earlier} has {before}. That is right only if they were measured differently"
            );
            self.report_on_maps(Severity::Warning, cause);
        }
    }

    /// With a design, terms are brought from one pupil to another. Without one they are taken as
    /// they are.
    pub(super) fn earlier_pupils(&mut self) {
        let Some(earlier) = self.latest_import().filter(|_| !self.is_element()) else {
            return;
        };
        let mut causes = Vec::new();
        for own in maps_of(&self.preview.parsed.reading) {
            let before = maps_of(&earlier.reading)
                .into_iter()
                .find(|other| other.face == own.face);
            let pupils = own.pupil_mm.zip(before.and_then(|before| before.pupil_mm));
            if let Some((now, before)) =
                pupils.filter(|(now, before)| is_another_pupil(*now, *before))
            {
                let text = format!(
                    "the pupil of the {} is {} mm wide, but in {earlier} {} mm, so their terms do not mean the same",
                    own.face.map_or("maps", Face::noun),
                    figure(now),
                    figure(before)
                );
                causes.push(Cause::new(text, Remedy::ChoosePupil));
            }
        }
        for cause in causes {
            self.report_on_maps(Severity::Warning, cause);
        }
    }

    /// A new measurement takes the place of the last, so maps alone would cost an element its
    /// radii.
    pub(super) fn lost_quantities(&mut self) {
        let has_a_table =
            |reading: &Reading| reading.measured.iter().any(|own| own.of_map.is_none());
        // Without a design, other components are refused anyway.
        let applies = self.preview.has_known_serials && self.is_element();
        let Some(earlier) = self.latest_import().filter(|_| applies) else {
            return;
        };
        let before = &*earlier.reading;
        let arriving = &self.preview.parsed.reading;
        let lost = if has_a_table(before) && !has_a_table(arriving) {
            "the values from a table"
        } else if before.has_maps() && !arriving.has_maps() {
            "the terms from maps"
        } else {
            return;
        };
        let cause = format!(
            "a new measurement takes the place of the whole last one, so these lenses would lose {lost}. To keep \
             both, import the table and the maps together"
        );
        self.preview.has_other_components = true;
        self.report_unless_confirmed(cause);
    }
}
