//! Telling actual values from deviations, for an import that does not say which it holds.
//!
//! A thickness of 4.98 beside a nominal of 5 is an actual value, and one of -0.02 is a deviation.
//! But a wedge of 0.1 beside a nominal of 0.5 may be either, because wedges scatter that much. So
//! the values decide only if another import, the *witness*, shows that lenses keep close to the
//! nominal, and all of them lie close either to the nominal or to zero.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use super::decisions::Decisions;
use super::terms::Terms;
use crate::error::Result;
use crate::model::text::{key, plain};
use crate::model::{Datum, Import, ImportId, Lens, Measured, ValueKind};

/// Close means within this share of the nominal. The other reading then needs three times the error.
const CLOSE: f64 = 0.25;

/// One in so many of a witness's lenses may be far off, as a damaged one is.
const STRAYS: usize = 10;

/// Gives some or all of an import's lenses, with their values as measured.
pub type Samples<'a> = &'a mut dyn FnMut(ImportId) -> Result<Vec<Lens>>;

/// A quantity whose values could be actual ones as well as deviations.
#[derive(Clone, Debug)]
pub struct Doubt {
    pub import: Import,
    pub quantity: String,
    /// What the position's other imports state, in this import's unit.
    pub nominal: f64,
}

/// One quantity of one import, in the product's terms.
#[derive(Clone, Copy)]
struct Column {
    /// The import's place among the product's, and the quantity's among the import's.
    import: usize,
    quantity: usize,
    factor: f64,
    datum: Datum,
    tolerance: Option<f64>,
}

/// The columns of one quantity in all of a position's imports, oldest first.
struct Quantity {
    /// The nominal that the product's definition gives it.
    defined: Option<f64>,
    columns: Vec<Column>,
}

impl Quantity {
    /// The nearest earlier column that states a nominal, or else the first later one.
    fn stating(&self, place: usize) -> Option<(Column, f64)> {
        let earlier = self.columns[..place].iter().rev();
        let later = &self.columns[place + 1..];
        earlier
            .chain(later)
            .find_map(|column| Some((*column, column.datum.nominal()?)))
    }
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

    fn lenses(&mut self, column: Column) -> Result<&[Lens]> {
        Ok(match self.fetched.entry(column.import) {
            Entry::Occupied(fetched) => fetched.into_mut(),
            Entry::Vacant(room) => room.insert((self.samples)(self.ids[column.import])?),
        })
    }

    /// How many of the column's values are not close to `centre`, and how many it has.
    fn far_from(&mut self, column: Column, centre: f64, nominal: f64) -> Result<(usize, usize)> {
        let lenses = self.lenses(column)?;
        let is_far = |lens: &&Lens| {
            let value = lens.values[column.quantity] * column.factor;
            (value - centre).abs() > CLOSE * nominal.abs()
        };
        Ok((lenses.iter().filter(is_far).count(), lenses.len()))
    }

    fn all_close(&mut self, column: Column, centre: f64, nominal: f64) -> Result<bool> {
        let (far, all) = self.far_from(column, centre, nominal)?;
        Ok(far == 0 && all > 0)
    }

    /// What kind the column's values are, if they leave no doubt.
    fn verdict(&mut self, own: Column, witness: Column, nominal: f64) -> Result<Option<ValueKind>> {
        let centre = match witness.datum {
            Datum::Deviation { .. } => 0.0,
            Datum::Actual { .. } | Datum::Unknown => nominal,
        };
        let (far, all) = self.far_from(witness, centre, nominal)?;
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
                if !matches!(
                    column.datum,
                    Datum::Unknown | Datum::Actual { nominal: None }
                ) {
                    continue;
                }
                let stating = quantity.stating(place);
                let Some((witness, nominal)) = stating.filter(|(_, nominal)| *nominal != 0.0)
                else {
                    continue;
                };
                let kind = match column.datum.kind() {
                    None => evidence.verdict(column, witness, nominal)?,
                    declared => declared,
                };
                match kind {
                    Some(kind) => self.record(column, kind, nominal, &self.stated_by(witness)),
                    // An import whose rows were all skipped raises no question.
                    None if evidence.lenses(column)?.is_empty() => {}
                    None => doubts.push(self.doubt(column, nominal)),
                }
            }
        }
        Ok(doubts)
    }

    /// Looks for quantities of the newest import that are about to lose a nominal although their
    /// values lie close to zero. Where the import before it proves them to be deviations, that is
    /// decided. The others are returned.
    pub fn check_newest(&mut self, samples: Samples) -> Result<Vec<Doubt>> {
        let Some(newest) = self.imports.last().cloned() else {
            return Ok(Vec::new());
        };
        let mut evidence = Evidence::new(&self.imports, samples);
        let mut doubts = Vec::new();
        for Quantity { defined, columns } in self.quantities(&newest.position) {
            let Some((&column, earlier)) = columns.split_last() else {
                continue;
            };
            let nominal = defined.or(column.datum.nominal()).unwrap_or(0.0);
            if self.imports[column.import].id != newest.id
                || matches!(column.datum, Datum::Deviation { .. })
                || nominal == 0.0
                || !evidence.all_close(column, 0.0, nominal)?
            {
                continue;
            }
            if let (Datum::Unknown, Some(&witness)) = (column.datum, earlier.last())
                && evidence.verdict(column, witness, nominal)?.is_some()
            {
                self.record(column, ValueKind::Deviation, nominal, "the product");
                if witness.datum == Datum::Unknown {
                    self.record(witness, ValueKind::Actual, nominal, "the product");
                }
            } else {
                doubts.push(self.doubt(column, nominal));
            }
        }
        Ok(doubts)
    }

    /// False if the quantity has been found to hold deviations since the doubt arose.
    pub fn still_stands(&self, doubt: &Doubt) -> bool {
        let mut imports = self
            .imports
            .iter()
            .filter(|import| import.id == doubt.import.id);
        let is_deviation = |measured: &Measured| {
            measured.name == doubt.quantity && measured.datum.kind() == Some(ValueKind::Deviation)
        };
        !imports.any(|import| import.reading.measured.iter().any(is_deviation))
    }

    /// Format 1 gave every import without a nominal that of the one before, also where the values
    /// were deviations. This corrects the imports whose values show it.
    pub fn correct_format_1(&mut self, position: &str, samples: Samples) -> Result<()> {
        let mut evidence = Evidence::new(&self.imports, samples);
        for quantity in self.quantities(position) {
            let mut witness = None::<Column>;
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
                        &self.stated_by(witness),
                    );
                } else {
                    witness = Some(column);
                }
            }
        }
        Ok(())
    }

    /// The quantities that the position's runs use.
    fn quantities(&self, position: &str) -> Vec<Quantity> {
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
                if !self.definition.uses(position, &measured.name) {
                    continue;
                }
                let quantity = quantities
                    .entry(key(&measured.name))
                    .or_insert_with(|| Quantity {
                        defined: self.definition.nominal(position, &measured.name),
                        columns: Vec::new(),
                    });
                quantity.columns.push(Column {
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

    fn name_of(&self, column: Column) -> &str {
        &self.imports[column.import].reading.measured[column.quantity].name
    }

    fn doubt(&self, column: Column, nominal: f64) -> Doubt {
        Doubt {
            import: self.imports[column.import].clone(),
            quantity: self.name_of(column).into(),
            nominal: nominal / column.factor,
        }
    }

    fn stated_by(&self, witness: Column) -> String {
        format!("batch {}", self.imports[witness.import].batch)
    }

    fn record(&mut self, column: Column, kind: ValueKind, nominal: f64, stated_by: &str) {
        let name = self.name_of(column);
        let own_nominal = nominal / column.factor;
        let nominal = format!("the nominal {} of {stated_by}", plain(own_nominal));
        let note = match (kind, column.datum) {
            (ValueKind::Deviation, _) => format!(
                "The values of {name} lie close to 0 and far from {nominal}, so they are taken \
                 for deviations and nothing is subtracted."
            ),
            (ValueKind::Actual, Datum::Unknown) => format!(
                "The values of {name} lie close to {nominal}, so they are taken for actual \
                 values and it is subtracted."
            ),
            (ValueKind::Actual, _) => {
                format!("The values of {name} are actual ones, and {nominal} is subtracted.")
            }
        };
        // Which nominal deviations were taken from is not known, so none is put on record.
        let nominal = Some(own_nominal).filter(|_| kind == ValueKind::Actual);
        let reading = self.decide(column.import, vec![note]);
        reading.measured[column.quantity].datum = Datum::new(Some(kind), nominal);
    }
}
