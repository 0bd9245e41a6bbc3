//! Taking a later import into a basis, without changing anything that is in it already.

use super::basis::PositionBasis;
use super::conversion::{Conversion, ConversionTarget};
use super::resolving::as_actual_values;
use super::terms::{Terms, WantedTerms};
use crate::error::{Error, Result, invalid};
use crate::model::definition::{Definition, NOT_MEASURED};
use crate::model::lenses::reading::{Import, Reading};
use crate::model::text::{key, listing, plain};

/// What is needed to take later imports into a run's basis.
pub struct Admission<'a> {
    /// The definition that the run was solved with.
    pub definition: &'a Definition,
    /// The product as it is today, and its imports.
    pub terms: &'a Terms<'a>,
    pub imports: &'a [Import],
    pub withdrawn: &'a [Import],
}

impl<'a> Admission<'a> {
    /// Adds a conversion for `import` unless there is one, or says why none is possible.
    /// Returns what a person should know before using its lenses.
    pub fn admit(&self, basis: &mut PositionBasis, import: &Import) -> Result<Vec<String>> {
        if basis.conversion(import.id).is_some() {
            return Ok(Vec::new());
        }
        // The position may have been renamed since the basis was made.
        let today = self.terms.wanted(&import.position);
        let reading = self.as_known_today(basis, &today)?;
        let assumed_now = today
            .wavelength_nm
            .filter(|_| import.reading.lacks_a_wavelength());
        let assumed_otherwise = basis
            .conversions()
            .filter_map(|own| own.assumptions.wavelength_nm)
            .find(|assumed| Some(*assumed) != assumed_now);
        if let (Some(now), Some(then)) = (assumed_now, assumed_otherwise) {
            invalid!(
                "it is in waves of the product's wavelength, which is now {} nm, but the run took \
                 that to be {} nm",
                plain(now),
                plain(then)
            );
        }
        self.convert(
            basis,
            import,
            &reading,
            assumed_now.or(reading.wavelength_nm),
        )
    }

    /// For a lens that a repair brought in under inventory format 1. It is in the list whatever its
    /// meaning.
    pub fn admit_of_format_1(&self, basis: &mut PositionBasis, stored: &Import) -> Result<()> {
        if basis.conversion(stored.id).is_some() {
            return Ok(());
        }
        let today = self.terms.wanted(&stored.position);
        let known = self.as_known_today(basis, &today);
        // It was converted with the run's wavelength, whatever the product's has become.
        let converted =
            known.and_then(|known| self.convert(basis, stored, &known, known.wavelength_nm));
        if converted.is_ok() {
            return Ok(());
        }
        let reading = basis.reading.clone();
        self.convert(
            basis,
            &as_actual_values(stored),
            &reading,
            reading.wavelength_nm,
        )
        .map(drop)
    }

    /// Adds the conversion, and returns what a person should know. `wavelength_nm` is taken for
    /// that of the import, if it states none.
    fn convert(
        &self,
        basis: &mut PositionBasis,
        import: &Import,
        to: &Reading,
        wavelength_nm: Option<f64>,
    ) -> Result<Vec<String>> {
        let assumed = wavelength_nm.filter(|_| import.reading.lacks_a_wavelength());
        let mut reading = Reading::clone(&import.reading);
        reading.wavelength_nm = reading.wavelength_nm.or(assumed);
        let expressed = WantedTerms::like(to).express(&reading)?;
        let other_nominals = other_nominals(&expressed.reading, to);
        let target = ConversionTarget {
            definition: self.definition,
            position: &basis.position,
            reading: to,
        };
        let mut conversion = Conversion::new(import, expressed, &target)?;
        conversion.assumptions.wavelength_nm = assumed;
        conversion.notes.extend_from_slice(&other_nominals);
        let unmeasured = conversion.unmeasured.iter();
        let names = listing(unmeasured.map(|place| &to.measured[*place].name));
        let mut notes = other_nominals;
        notes.extend((!names.is_empty()).then(|| format!("{NOT_MEASURED}: {names}.")));
        basis.later.push(conversion);
        Ok(notes)
    }

    /// The basis's reading, completed by what has become known of the run's own imports since.
    fn as_known_today<'b>(&self, basis: &'b PositionBasis, today: &WantedTerms) -> Result<Reading> {
        let own_among = |imports: &'a [Import]| {
            let find = |own: &'b Conversion| {
                Some((own, imports.iter().find(|import| import.id == own.import)?))
            };
            basis.own.iter().filter_map(find).collect::<Vec<_>>()
        };
        // Nothing more is decided about a withdrawn import, so it counts only if there is no other.
        let mut own = own_among(self.imports);
        if own.is_empty() {
            own = own_among(self.withdrawn);
        }
        let mut agreed: Option<Reading> = None;
        for (conversion, import) in own {
            let completed = completed(&basis.reading, conversion, &import.reading, today);
            let first = agreed.get_or_insert_with(|| completed.clone());
            if first.contradicts(&completed) || completed.contradicts(first) {
                invalid!("the run's own batches have turned out to differ in meaning");
            }
        }
        agreed.ok_or_else(|| Error::Inventory("the run's own imports are missing".into()))
    }
}

/// `basis` with its gaps filled from the present reading of one of its imports, else from `today`.
fn completed(
    basis: &Reading,
    conversion: &Conversion,
    now: &Reading,
    today: &WantedTerms,
) -> Reading {
    let mut completed = basis.clone();
    completed.zernike = basis.zernike.or(now.zernike).or(today.zernike);
    completed.wavelength_nm = basis
        .wavelength_nm
        .or(now.wavelength_nm)
        .or(today.wavelength_nm);
    for (quantity, measured) in completed.measured.iter_mut().enumerate() {
        let source = conversion.source(quantity);
        let Some(known) = source.and_then(|source| now.measured.get(source)) else {
            continue;
        };
        if measured.unit.is_none() {
            let of_product = today.units.get(&key(&measured.name));
            measured.unit = known.unit.as_ref().or(of_product).cloned();
        }
        // Where the run subtracts nothing, its values are still whatever they were when measured.
        if measured.datum.lacks_a_nominal() {
            measured.datum = known.datum.scaled(conversion.factor(quantity));
        }
    }
    completed
}

/// A lens's size is what it is, so it is judged against the run's nominal and not its file's.
fn other_nominals(own: &Reading, basis: &Reading) -> Vec<String> {
    let note = |(name, stated, used)| {
        format!(
            "Its nominal of {name} is {}, but it is judged against the run's, {}.",
            plain(stated),
            plain(used)
        )
    };
    own.other_nominals(basis).into_iter().map(note).collect()
}
