//! Telling actual values from deviations, for an import that does not say which it holds.
//!
//! A thickness of 4.98 beside a nominal of 5 is an actual value, and one of -0.02 is a deviation.
//! But a wedge of 0.1 beside a nominal of 0.5 may be either, because wedges scatter that much. So
//! the values decide only if another import, the *witness*, shows that lenses keep close to the
//! nominal, and all of them lie close either to the nominal or to zero.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use super::decisions::{Decisions, Weight};
use super::terms::Terms;
use crate::error::Result;
use crate::model::ids::ImportId;
use crate::model::lenses::datum::{Datum, ValueKind};
use crate::model::lenses::lens::Lens;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::reading::Import;
use crate::model::text::{amount, key};

/// Close means within this share of the nominal. The other reading then needs three times the
/// error.
const CLOSE: f64 = 0.25;

/// One in so many of a witness's lenses may be far off, as a damaged one is.
const STRAYS: usize = 10;

const FROM_THE_DEFINITION: &str = "as in the product's definition";

/// Gives some or all of an import's lenses, with their values as measured.
pub type Samples<'a> = &'a mut dyn FnMut(ImportId) -> Result<Vec<Lens>>;

/// A quantity whose values could be actual ones as well as deviations.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub import: Import,
    pub quantity: String,
    /// With its unit.
    pub nominal: String,
    /// What the values are taken for so far.
    pub datum: Datum,
    /// Whether some values lie close to the nominal and others close to zero.
    pub is_mixed: bool,
}

/// One quantity of one import, in the product's terms.
#[derive(Clone, Copy)]
struct ImportColumn {
    /// The import's place among the product's, and the quantity's among the import's.
    import: usize,
    quantity: usize,
    /// From the import's values to the product's terms.
    factor: f64,
    datum: Datum,
    /// The one that its file's limits suggest.
    tolerance: Option<f64>,
}

/// The columns of one quantity in all of a position's imports, oldest first.
struct QuantityHistory {
    /// The nominal that the product's definition gives it.
    defined: Option<f64>,
    columns: Vec<ImportColumn>,
}

impl QuantityHistory {
    /// If the column at `place` has no nominal: the column to take one from, and that nominal. It
    /// is the nearest earlier one. Failing that it is the first later one, but not for deviations,
    /// which lists may have used by then.
    fn lender_for(&self, place: usize) -> Option<(ImportColumn, f64)> {
        let own = self.columns[place].datum;
        if own.nominal().is_some() {
            return None;
        }
        let earlier = self.columns[..place].iter().rev();
        let later = self.columns[place + 1..]
            .iter()
            .filter(|_| !own.is_deviation());
        let lender = earlier
            .chain(later)
            .find_map(|column| Some((*column, column.datum.nominal()?)));
        lender.filter(|(_, nominal)| *nominal != 0.0)
    }
}

/// How many of a column's values are far from some number, out of all that it has.
#[derive(Clone, Copy)]
struct FarCount {
    far: usize,
    all: usize,
}

/// The imports' values, each fetched when it is first needed.
struct Evidence<'a> {
    ids: Vec<ImportId>,
    samples: Samples<'a>,
    fetched: HashMap<usize, Vec<Lens>>,
}

impl<'a> Evidence<'a> {
    fn new(imports: &[Import], samples: Samples<'a>) -> Self {
        Self {
            ids: imports.iter().map(|import| import.id).collect(),
            samples,
            fetched: HashMap::new(),
        }
    }

    fn lenses(&mut self, column: ImportColumn) -> Result<&[Lens]> {
        Ok(match self.fetched.entry(column.import) {
            Entry::Occupied(fetched) => fetched.into_mut(),
            Entry::Vacant(room) => room.insert((self.samples)(self.ids[column.import])?),
        })
    }

    /// Counts the values that are not close to `centre`, by the measure of `nominal`.
    fn far_from(&mut self, column: ImportColumn, centre: f64, nominal: f64) -> Result<FarCount> {
        let lenses = self.lenses(column)?;
        let is_far = |lens: &&Lens| {
            let value = lens.values[column.quantity] * column.factor;
            (value - centre).abs() > CLOSE * nominal.abs()
        };
        Ok(FarCount {
            far: lenses.iter().filter(is_far).count(),
            all: lenses.len(),
        })
    }

    fn all_close(&mut self, column: ImportColumn, centre: f64, nominal: f64) -> Result<bool> {
        let FarCount { far, all } = self.far_from(column, centre, nominal)?;
        Ok(far == 0 && all > 0)
    }

    /// What kind the column's values are, if they leave no doubt.
    fn verdict(
        &mut self,
        own: ImportColumn,
        witness: ImportColumn,
        nominal: f64,
    ) -> Result<Option<ValueKind>> {
        let centre = match witness.datum {
            Datum::Deviation { .. } => 0.0,
            Datum::Actual { .. } | Datum::Unknown => nominal,
        };
        let FarCount { far, all } = self.far_from(witness, centre, nominal)?;
        let is_loose = witness.tolerance > Some(CLOSE * nominal.abs());
        Ok(if is_loose || far > all / STRAYS {
            None
        } else if self.all_close(own, nominal, nominal)? {
            Some(ValueKind::Actual)
        } else if self.all_close(own, 0.0, nominal)? {
            Some(ValueKind::Deviation)
        } else {
            None
        })
    }
}

impl Decisions<'_> {
    /// Decides for each import of the position that states no nominal where another does.
    pub fn decide_datums(&mut self, position: &str, samples: Samples) -> Result<Vec<Doubt>> {
        let mut evidence = Evidence::new(&self.imports, samples);
        let mut doubts = Vec::new();
        for quantity in self.quantities(position) {
            for (place, column) in quantity.columns.iter().copied().enumerate() {
                let Some((witness, nominal)) = quantity.lender_for(place) else {
                    continue;
                };
                let kind = match column.datum.kind() {
                    None => evidence.verdict(column, witness, nominal)?,
                    declared => declared,
                };
                match kind {
                    Some(kind) => self.record(column, kind, nominal, &self.known_from(witness)),
                    // An import whose rows were all skipped raises no question.
                    None if evidence.lenses(column)?.is_empty() => {}
                    None => doubts.push(self.doubt(column, nominal, &mut evidence)?),
                }
            }
        }
        Ok(doubts)
    }

    /// Keeps the definition's nominal from being subtracted from the newest import, where that
    /// states none and the import before it proves its values to be deviations.
    pub fn spare_deviations(&mut self, samples: Samples) -> Result<()> {
        let Some(position) = self.imports.last().map(|newest| newest.position.clone()) else {
            return Ok(());
        };
        let mut evidence = Evidence::new(&self.imports, samples);
        for quantity in self.quantities(&position) {
            if let [.., witness, column] = quantity.columns[..]
                && column.import + 1 == self.imports.len()
                && column.datum == Datum::Unknown
                && quantity
                    .columns
                    .iter()
                    .all(|own| own.datum.nominal().is_none())
                && let Some(nominal) = quantity.defined.filter(|nominal| *nominal != 0.0)
                && evidence.verdict(column, witness, nominal)? == Some(ValueKind::Deviation)
            {
                self.record(column, ValueKind::Deviation, nominal, FROM_THE_DEFINITION);
                if witness.datum == Datum::Unknown {
                    self.record(witness, ValueKind::Actual, nominal, FROM_THE_DEFINITION);
                }
            }
        }
        Ok(())
    }

    /// The quantities of imports from `first` on whose values look like the other kind: all close
    /// to zero although a nominal is subtracted, or half of them close to it although none is.
    pub fn suspects(
        &self,
        position: &str,
        first: ImportId,
        samples: Samples,
    ) -> Result<Vec<Doubt>> {
        let mut evidence = Evidence::new(&self.imports, samples);
        let mut suspects = Vec::new();
        for QuantityHistory { defined, columns } in self.quantities(position) {
            for column in columns
                .into_iter()
                .filter(|column| self.imports[column.import].id >= first)
            {
                let nominal = defined.or(column.datum.nominal());
                let Some(nominal) = nominal.filter(|nominal| *nominal != 0.0) else {
                    continue;
                };
                let is_suspect = if column.datum.is_deviation() {
                    let FarCount { far, all } = evidence.far_from(column, nominal, nominal)?;
                    all > 0 && 2 * far <= all
                } else {
                    evidence.all_close(column, 0.0, nominal)?
                };
                if is_suspect {
                    suspects.push(self.doubt(column, nominal, &mut evidence)?);
                }
            }
        }
        Ok(suspects)
    }

    /// Inventory format 1 gave every import without a nominal that of the one before, also where
    /// the values were deviations. This corrects the imports whose values show it.
    pub fn correct_format_1(&mut self, position: &str, samples: Samples) -> Result<()> {
        let mut evidence = Evidence::new(&self.imports, samples);
        for quantity in self.quantities(position) {
            let mut witness = None::<ImportColumn>;
            for column in quantity.columns {
                let Some(nominal) = column.datum.nominal().filter(|nominal| *nominal != 0.0) else {
                    continue;
                };
                if let Some(witness) = witness
                    && evidence.verdict(column, witness, nominal)? == Some(ValueKind::Deviation)
                {
                    self.record(
                        column,
                        ValueKind::Deviation,
                        nominal,
                        &self.known_from(witness),
                    );
                } else {
                    witness = Some(column);
                }
            }
        }
        Ok(())
    }

    /// The quantities that the position's runs use.
    fn quantities(&self, position: &str) -> Vec<QuantityHistory> {
        let wanted = Terms::new(self.definition, &self.imports).wanted(position);
        let mut quantities = BTreeMap::new();
        for (index, import) in self.imports.iter().enumerate() {
            if import.position != position {
                continue;
            }
            // An import that cannot be expressed cannot be paired with the others either.
            let Ok(expressed) = wanted.express(&import.reading) else {
                continue;
            };
            for (place, measured) in expressed.reading.measured.iter().enumerate() {
                // The design has its own question about such a column.
                let is_in_doubt = import.reading.measured[place].awaits_the_design();
                if is_in_doubt || !self.definition.uses(position, &measured.name) {
                    continue;
                }
                let quantity =
                    quantities
                        .entry(key(&measured.name))
                        .or_insert_with(|| QuantityHistory {
                            defined: self.definition.nominal(position, &measured.name),
                            columns: Vec::new(),
                        });
                quantity.columns.push(ImportColumn {
                    import: index,
                    quantity: place,
                    factor: expressed.factors[place],
                    datum: measured.datum,
                    tolerance: measured.proposed_tolerance(),
                });
            }
        }
        quantities.into_values().collect()
    }

    fn measured(&self, column: ImportColumn) -> &Measured {
        &self.imports[column.import].reading.measured[column.quantity]
    }

    fn doubt(&self, column: ImportColumn, nominal: f64, evidence: &mut Evidence) -> Result<Doubt> {
        let mut has_some_near = |centre| {
            evidence
                .far_from(column, centre, nominal)
                .map(|FarCount { far, all }| far < all)
        };
        Ok(Doubt {
            import: self.imports[column.import].clone(),
            quantity: self.measured(column).name.clone(),
            nominal: self.in_own_unit(column, nominal),
            datum: column.datum,
            is_mixed: has_some_near(0.0)? && has_some_near(nominal)?,
        })
    }

    fn in_own_unit(&self, column: ImportColumn, nominal: f64) -> String {
        amount(
            nominal / column.factor,
            self.measured(column).unit.as_deref(),
        )
    }

    fn known_from(&self, witness: ImportColumn) -> String {
        format!("as in batch {}", self.imports[witness.import].batch)
    }

    /// Decides the column's kind and nominal. `known_from` says where the nominal comes from.
    fn record(&mut self, column: ImportColumn, kind: ValueKind, nominal: f64, known_from: &str) {
        let name = &self.measured(column).name;
        let the_nominal = format!(
            "the nominal {} ({known_from})",
            self.in_own_unit(column, nominal)
        );
        let was_known = column.datum.kind() == Some(kind);
        let note = match kind {
            _ if was_known => format!("The {} of {name} go with {the_nominal}.", kind.plural()),
            ValueKind::Deviation => format!(
                "The values of {name} lie close to 0 and far from {the_nominal}, so they are taken \
                 for deviations from it."
            ),
            ValueKind::Actual => format!(
                "The values of {name} lie close to {the_nominal}, so they are taken for actual \
                 values and it is subtracted."
            ),
        };
        let weight = if was_known {
            Weight::Routine
        } else {
            Weight::Major
        };
        let reading = self.decide(column.import, note, weight);
        reading.measured[column.quantity].datum =
            Datum::new(Some(kind), Some(nominal / column.factor));
    }
}
