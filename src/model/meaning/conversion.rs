//! The arithmetic that takes one import's values into a basis.

use serde::{Deserialize, Serialize};

use super::assumptions::Assumptions;
use super::terms::Expressed;
use crate::error::{Result, invalid};
use crate::model::definition::{Definition, Part};
use crate::model::design::share_on_another_pupil;
use crate::model::ids::ImportId;
use crate::model::lenses::datum::{Datum, same_nominal};
use crate::model::lenses::faces::Face;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::parameter::Match;
use crate::model::lenses::reading::{Import, Reading};
use crate::model::text::{Grouped, amount, key, listing, plain};
use crate::model::zernike::Term;

/// For each quantity of a basis: `measured[source] * factor + offset`.
///
/// A list that would change nothing is left empty, which keeps the usual stored basis small.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Conversion {
    pub import: ImportId,
    /// How often the import's meaning had been corrected when this was worked out.
    corrections: usize,
    /// `None` for a quantity that the import lacks and the run does not use.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sources: Vec<Option<usize>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    factors: Vec<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    offsets: Vec<f64>,
    /// The places of a wedge's size and direction, which become its x and y before the offsets are
    /// added.
    #[serde(skip_serializing_if = "Option::is_none")]
    wedge: Option<[usize; 2]>,
    /// The places of a design's quantities that the import lacks. They count as nominal.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unmeasured: Vec<usize>,
    /// What brings a face's terms onto the run's pupil.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    repupilled: Vec<PupilShare>,
    /// The import's columns that are no quantity of the design, although nobody has said so.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<String>,
    /// The indices whose errors count from another nominal than the design's glass has, in words.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_glasses: Vec<String>,
    pub(super) assumptions: Assumptions,
    /// What was decided about the import for this run alone, in sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub decided: Vec<String>,
    /// What it changes, in sentences.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// On the run's pupil, the term at the place `to` gains `share` times the measured one at `from`.
/// It is stored as a list of the three.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(usize, usize, f64)", into = "(usize, usize, f64)")]
struct PupilShare {
    to: usize,
    from: usize,
    share: f64,
}

impl From<(usize, usize, f64)> for PupilShare {
    fn from((to, from, share): (usize, usize, f64)) -> Self {
        Self { to, from, share }
    }
}

impl From<PupilShare> for (usize, usize, f64) {
    fn from(PupilShare { to, from, share }: PupilShare) -> Self {
        (to, from, share)
    }
}

/// Where a conversion leads: a position of a run.
pub(super) struct ConversionTarget<'a> {
    pub definition: &'a Definition,
    pub position: &'a str,
    pub reading: &'a Reading,
}

impl Conversion {
    /// `expressed` is the import's reading in the target's units and convention.
    pub(super) fn new(
        import: &Import,
        expressed: Expressed,
        to: &ConversionTarget,
    ) -> Result<Self> {
        let own = &expressed.reading;
        to.check_columns(import, own)?;
        let part = to.definition.part(to.position);
        let places = own.places();
        let mut conversion = Self {
            import: import.id,
            corrections: import.corrections,
            assumptions: Assumptions::new(&import.reading, to.reading),
            left_out: to.definition.unmatched(to.position, &import.reading),
            other_glasses: own
                .measured
                .iter()
                .filter_map(|column| part?.other_glass(column))
                .collect(),
            ..Self::default()
        };
        let mut shifted = Grouped::default();
        for (place, wanted) in to.reading.measured.iter().enumerate() {
            let is_a_map_term = part.is_some() && wanted.of_map.is_some();
            let is_used = is_a_map_term || to.definition.uses(to.position, &wanted.name);
            let source = places.get(&key(&wanted.name)).copied();
            // A table's column of the same name has no pupil and no side.
            let source = source
                .filter(|source| !is_a_map_term || own.measured[*source].face() == wanted.face());
            let offset = match source {
                Some(source) if is_used => to.offset(&own.measured[source], wanted, import)?,
                None if is_a_map_term
                    || part.is_some_and(|part| part.parameter(&wanted.name).is_some()) =>
                {
                    conversion.unmeasured.push(place);
                    0.0
                }
                None if is_used => invalid!("it has no values for {}", wanted.name),
                _ => 0.0,
            };
            if offset != 0.0 {
                shifted.add(describe_offset(offset, wanted), &wanted.name);
            }
            if let Some(source) = source.filter(|_| is_used) {
                conversion
                    .assumptions
                    .add(source, &import.reading.measured[source], wanted);
            }
            let factor = source.map_or(1.0, |source| expressed.factors[source]);
            conversion.sources.push(source);
            conversion.factors.push(factor);
            conversion.offsets.push(offset);
        }
        let place_of = |source| {
            conversion
                .sources
                .iter()
                .position(|own| *own == Some(source))
        };
        conversion.wedge = expressed
            .wedge
            .and_then(|[size, direction]| Some([place_of(size)?, place_of(direction)?]));
        let maps = import.reading.treated_maps();
        conversion
            .notes
            .extend(maps.map(|maps| format!("From {maps}.")));
        conversion.notes.extend_from_slice(&expressed.notes);
        if let Some(part) = part {
            conversion.follow_pupils(part, &own.measured, &to.reading.measured);
        }
        conversion
            .notes
            .extend(shifted.sentences(|names, what| format!("For {names}, {what}.")));
        conversion.forget_what_changes_nothing();
        Ok(conversion)
    }

    /// Terms on one circle are other terms on another. `own` and `wanted` are in the design's
    /// convention.
    fn follow_pupils(&mut self, part: Part, own: &[Measured], wanted: &[Measured]) {
        let terms_of = |quantities: &[Measured], face: Face| {
            let taken = |(place, own): (usize, &Measured)| {
                let (_, term) = part.map_term(own).filter(|(own, _)| *own == face)?;
                Some((place, term))
            };
            quantities
                .iter()
                .enumerate()
                .filter_map(taken)
                .collect::<Vec<_>>()
        };
        for &face in Face::ALL {
            let measured = terms_of(own, face);
            let terms = terms_of(wanted, face);
            // Only a lens that a repair brings in can have more than the run.
            if measured
                .iter()
                .any(|(_, term)| terms.iter().all(|(_, other)| other != term))
            {
                self.left_out.push(format!("terms of the {}", face.noun()));
            }
            let pupil = |quantities: &[Measured], terms: &[(usize, Term)]| {
                quantities[terms.first()?.0]
                    .of_map?
                    .pupil_mm
                    .filter(|_| face != Face::Wavefront)
            };
            let pupils = pupil(own, &measured).zip(pupil(wanted, &terms));
            let Some((from_mm, to_mm)) = pupils.filter(|(from, to)| from != to) else {
                continue;
            };
            for &(to, to_term) in &terms {
                for &(from, from_term) in &terms {
                    let share = share_on_another_pupil(from_term, to_term, to_mm / from_mm);
                    if share != 0.0 {
                        // A term has the whole of itself already.
                        let share = share - f64::from(to == from);
                        self.repupilled.push(PupilShare { to, from, share });
                    }
                }
            }
            self.notes.push(format!(
                "The terms of the {} are brought from a pupil of {} mm to one of {} mm.",
                face.noun(),
                plain(from_mm),
                plain(to_mm)
            ));
        }
    }

    fn forget_what_changes_nothing(&mut self) {
        let in_place = |(place, source): (usize, &Option<usize>)| *source == Some(place);
        if self.sources.iter().enumerate().all(in_place) {
            self.sources = Vec::new();
        }
        if self.factors.iter().all(|factor| *factor == 1.0) {
            self.factors = Vec::new();
        }
        if self.offsets.iter().all(|offset| *offset == 0.0) {
            self.offsets = Vec::new();
        }
    }

    /// Whether the import has since been found to mean something other than this took it for.
    pub fn is_outdated(&self, import: &Import) -> bool {
        self.corrections != import.corrections
            || self.assumptions.are_contradicted_by(&import.reading)
    }

    /// The place among the import's values that the basis's `quantity` comes from.
    pub fn source(&self, quantity: usize) -> Option<usize> {
        self.sources
            .get(quantity)
            .copied()
            .unwrap_or(Some(quantity))
    }

    pub fn factor(&self, quantity: usize) -> f64 {
        self.factors.get(quantity).copied().unwrap_or(1.0)
    }

    /// Adds each offset's magnitude to its quantity's. An offset is among the numbers that were
    /// rounded, although the converted value hides it.
    pub fn add_offset_sizes(&self, sizes: &mut [f64]) {
        for (size, offset) in sizes.iter_mut().zip(&self.offsets) {
            *size += offset.abs();
        }
    }

    /// Converts a lens's values into a basis of that many quantities. What the import lacks becomes
    /// NaN, so that no value is made up, unless a design has its nominal. `None` if the values are
    /// too few.
    pub(super) fn apply(&self, mut values: Vec<f64>, quantities: usize) -> Option<Vec<f64>> {
        if self.sources.is_empty() {
            values.truncate(quantities);
        } else {
            let fetch = |source: &Option<usize>| match source {
                Some(source) => values.get(*source).copied(),
                None => Some(f64::NAN),
            };
            values = self.sources.iter().map(fetch).collect::<Option<_>>()?;
        }
        for (value, factor) in values.iter_mut().zip(&self.factors) {
            *value *= factor;
        }
        for place in &self.unmeasured {
            *values.get_mut(*place)? = 0.0;
        }
        if !self.repupilled.is_empty() {
            let measured = values.clone();
            for PupilShare { to, from, share } in &self.repupilled {
                *values.get_mut(*to)? += share * measured.get(*from)?;
            }
        }
        if let Some(places) = self.wedge {
            if places.iter().any(|place| *place >= values.len()) {
                return None;
            }
            Match::resolve_wedge(&mut values, places);
        }
        for (value, offset) in values.iter_mut().zip(&self.offsets) {
            *value += offset;
        }
        (values.len() == quantities).then_some(values)
    }
}

fn describe_offset(offset: f64, wanted: &Measured) -> String {
    let unit = wanted.unit.as_deref();
    if wanted.datum.is_deviation() {
        format!(
            "{} is subtracted to give deviations, as the run has them",
            amount(-offset, unit)
        )
    } else {
        format!(
            "{} is added to give actual values, as the run has them",
            amount(offset, unit)
        )
    }
}

impl ConversionTarget<'_> {
    /// Refuses an import whose columns cannot feed the position. `own` is its reading in the
    /// target's terms.
    fn check_columns(&self, import: &Import, own: &Reading) -> Result<()> {
        if let Some(design) = &self.definition.design
            && let Some(part) = self.definition.part(self.position)
        {
            let columns = &import.reading.measured;
            design.check_maps(part, columns)?;
            let is_matched = columns
                .iter()
                .any(|own| own.stands_for.is_some() || own.of_map.is_some());
            if !is_matched || columns.iter().any(Measured::awaits_the_design) {
                invalid!(
                    "its columns are not matched to the design; {}",
                    import.id.how_to_declare()
                );
            }
            return Ok(());
        }
        let differing = self.definition.difference(own, self.reading);
        if !differing.is_empty() {
            invalid!(
                "it and the position's other batches differ in {}",
                listing(differing)
            );
        }
        Ok(())
    }

    /// What to add to values of `own` so that they count from the same datum as `wanted`.
    fn offset(&self, own: &Measured, wanted: &Measured, import: &Import) -> Result<f64> {
        let name = &wanted.name;
        let defined = self.definition.nominal(self.position, name);
        let datum = match own.datum {
            // A nominal in the definition says that plain values are actual ones.
            Datum::Unknown if defined.is_some() => Datum::Actual { nominal: None },
            datum => datum,
        };
        let own_nominal = datum.nominal();
        let wanted_nominal = wanted.datum.nominal();
        let known = own_nominal.or(wanted_nominal);
        let offset = match (datum, wanted.datum) {
            (Datum::Actual { .. }, Datum::Actual { .. }) => Some(0.0),
            (Datum::Deviation { .. }, Datum::Actual { .. }) => known,
            (Datum::Actual { .. }, Datum::Deviation { .. }) => {
                wanted_nominal.or(own_nominal).map(|nominal| -nominal)
            }
            (Datum::Deviation { .. }, Datum::Deviation { .. }) => {
                let both = own_nominal.zip(wanted_nominal);
                let both = both.filter(|(own, wanted)| !same_nominal(*own, *wanted));
                Some(both.map_or(0.0, |(own, wanted)| own - wanted))
            }
            // Without a nominal other than zero, it makes no difference which kind the values are.
            _ if known.is_none_or(|nominal| nominal == 0.0) => Some(0.0),
            (Datum::Unknown, _) => invalid!(
                "it states no nominal for {name} where other batches state {}, and its values \
                 could be actual ones or deviations; {}",
                plain(known.unwrap_or_default()),
                import.id.how_to_declare()
            ),
            (_, Datum::Unknown) => invalid!(
                "it states a nominal for {name}, but nobody has declared whether the run's own \
                 values are actual ones or deviations"
            ),
        };
        match offset {
            Some(offset) => Ok(offset),
            None => invalid!(
                "some batches give actual values of {name} and others deviations, and none states \
                 the nominal; set it in the product"
            ),
        }
    }
}
