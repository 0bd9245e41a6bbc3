//! What is in stock, for a table.

use crate::error::Result;
use crate::model::ids::BatchId;
use crate::model::meaning::Expressed;
use crate::model::text::same_name;
use crate::model::{Lens, Measured};
use crate::records::Stocked;
use crate::workflow::products::catalogue;
use crate::workflow::station::Station;

/// The lenses of some batches of one position.
#[derive(Default)]
pub struct StockList {
    pub measured: Vec<Measured>,
    /// A value that a lens's file did not have is NaN.
    pub lenses: Vec<(Stocked, Lens)>,
}

impl StockList {
    /// Converts the values of one import's lenses, and moves each into its column.
    fn lay_out(&mut self, expressed: &Expressed, lenses: &mut [Lens]) {
        let columns: Vec<_> = expressed
            .reading
            .measured
            .iter()
            .map(|measured| self.column_of(measured))
            .collect();
        for lens in lenses {
            expressed.apply(&mut lens.values);
            let mut values = vec![f64::NAN; self.measured.len()];
            for (column, value) in columns.iter().zip(&lens.values) {
                values[*column] = *value;
            }
            lens.values = values;
        }
    }

    /// Deviations get a column of their own, because they cannot be compared with actual values.
    fn column_of(&mut self, measured: &Measured) -> usize {
        let is_same = |own: &Measured| {
            own.unit == measured.unit
                && own.datum.is_deviation() == measured.datum.is_deviation()
                && same_name(&own.name, &measured.name)
        };
        self.measured.iter().position(is_same).unwrap_or_else(|| {
            self.measured.push(measured.clone());
            self.measured.len() - 1
        })
    }
}

impl Station {
    /// Every lens of the product, by position and batch.
    pub fn stock(&self, name: &str) -> Result<Vec<Stocked>> {
        self.read(|inventory| {
            let mut lenses = Vec::new();
            for position in catalogue::product(inventory, name)?.every_position {
                for batch in position.batches {
                    lenses.append(&mut inventory.batch_stock(batch.id)?);
                }
            }
            Ok(lenses)
        })
    }

    /// The lenses of some batches of one position, with their values in the product's terms where
    /// they can be converted.
    pub fn stock_list(&self, name: &str, batches: &[BatchId]) -> Result<StockList> {
        self.read(|inventory| {
            let product = catalogue::product(inventory, name)?;
            let terms = product.terms();
            let mut list = StockList::default();
            for batch in batches {
                let stocked = inventory.batch_stock(*batch)?;
                let mut lenses = inventory.batch_measurements(&[*batch])?;
                for stretch in lenses.chunk_by_mut(|a, b| a.import == b.import) {
                    let import = product.import(stretch[0].import)?;
                    list.lay_out(&terms.express_if_possible(import), stretch);
                }
                list.lenses.extend(stocked.into_iter().zip(lenses));
            }
            for (_, lens) in &mut list.lenses {
                lens.values.resize(list.measured.len(), f64::NAN);
            }
            Ok(list)
        })
    }
}
