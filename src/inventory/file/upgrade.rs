//! What an inventory of format 1 lacks besides tables: decisions on its imports, and its runs'
//! bases.

use std::collections::BTreeSet;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::import::strict::product_file;
use crate::inventory::tables::RunInputs;
use crate::inventory::transaction::OpenChange;
use crate::model::Import;
use crate::model::ids::{ImportId, ProductId, RunId};
use crate::model::meaning::{Admission, Basis, Decisions, Terms};

impl OpenChange<'_> {
    /// Adds rows and changes none, so every hash of format 1 stays valid.
    pub(super) fn complete_format_1(&self) -> Result<()> {
        let products: Vec<ProductId> =
            self.all("SELECT id FROM product ORDER BY id", [], |row| row.get(0))?;
        for product in products {
            self.unless_faulty(self.complete_product(product))?;
        }
        // Format 1 left a set in its order whatever a repair or a cancellation had made of it.
        for run in self.allocated_runs(None)? {
            self.unless_faulty(self.free_unfit_sets(run, 0.0).map(drop))?;
        }
        Ok(())
    }

    /// Data that makes no sense must not keep the rest from opening; `verify` names it. But if the
    /// log vouches for the data, a failure to read it is the disk's, and the upgrade must fail.
    fn unless_faulty(&self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Err(error @ Error::Inventory(_))
                if self.chain_faults(&Control::default())?.is_empty() =>
            {
                Err(error)
            }
            _ => Ok(()),
        }
    }

    fn complete_product(&self, product: ProductId) -> Result<()> {
        let in_force = self
            .version(product, None)?
            .map(|version| version.definition);
        let definition = product_file::parse_stored(&in_force.unwrap_or_default())?;
        let stored = self.imports(product)?;

        let mut decisions = Decisions::new(&definition, stored.clone());
        let mut samples = |import| self.sample(import);
        let positions: BTreeSet<_> = stored.iter().map(|import| &import.position).collect();
        for position in positions {
            let corrected = decisions.correct_format_1(position, &mut samples);
            self.unless_faulty(corrected)?;
            let decided = decisions.decide_datums(position, &mut samples);
            self.unless_faulty(decided.map(drop))?;
        }

        let sql = "SELECT run.id FROM run JOIN product_version v ON v.id = version_id
                   WHERE product_id = ? ORDER BY run.id";
        let released = self.released_runs()?;
        for run in self.all(sql, [product], |row| row.get(0))? {
            let terms = Terms::new(&definition, decisions.imports());
            let completed = self.complete_run(run, &stored, &terms, decisions.imports());
            if let Ok(basis) = &completed
                && released.binary_search(&run).is_ok()
            {
                decisions.follow_basis(basis);
            }
            self.unless_faulty(completed.map(drop))?;
        }
        self.add_decisions(&decisions.made())
    }

    /// The basis takes the imports as `stored`, because the run keeps the scores that it was given.
    fn complete_run(
        &self,
        run: RunId,
        stored: &[Import],
        terms: &Terms,
        decided: &[Import],
    ) -> Result<Basis> {
        let RunInputs { definition, pools } = self.run_inputs(run)?;
        let definition = product_file::parse_stored(&definition)?;
        let mut basis = Basis::of_format_1(&definition, stored, &self.pooled(&pools)?)?;
        let admission = Admission {
            definition: &definition,
            terms,
            imports: decided,
            withdrawn: &[],
        };
        let sql = "SELECT DISTINCT member.place, f.import_id FROM run_set s
                   JOIN member ON member.set_id = s.id JOIN measurement m ON m.id = member.measurement_id
                   JOIN import_file f ON f.id = m.file_id WHERE s.run_id = ? AND s.revision > 1 ORDER BY 1, 2";
        let repaired: Vec<(usize, ImportId)> = self.all(sql, [run], |row| row.try_into())?;
        for (place, id) in repaired {
            if let Some(position) = basis.positions.get_mut(place)
                && let Some(import) = stored.iter().find(|import| import.id == id)
            {
                admission.admit_of_format_1(position, import)?;
            }
        }
        self.add_basis(run, &basis)?;
        Ok(basis)
    }
}
