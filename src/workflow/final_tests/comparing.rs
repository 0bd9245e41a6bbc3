//! Predicted against measured, component by component.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use crate::error::{Error, Result};
use crate::inventory::Snapshot;
use crate::model::agreement::{Agreement, TestConversion, Tested};
use crate::model::ids::{FinalTestId, RunId};
use crate::model::text::{key, listing};
use crate::model::{Problem, zernike};
use crate::records::{Assembly, FinalTest};
use crate::workflow::runs::labels;
use crate::workflow::runs::stored::{self, numbered_set};
use crate::workflow::station::Station;

/// So many tolerances between measured and predicted speak of a misread file, not of a poor set.
const IMPLAUSIBLE: f64 = 20.0;

/// A product's final tests beside the predictions.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    /// All of the product's, oldest first.
    pub tests: Vec<FinalTest>,
    pub components: Vec<Agreement>,
    /// What was converted, assumed or left out.
    pub notes: Vec<String>,
}

/// What one run predicts for some of its sets.
pub struct Prediction {
    pub problem: Problem,
    /// For each of the sets, each component's value with the compensators set as listed.
    pub values: Vec<Vec<f64>>,
}

impl Prediction {
    /// `assemblies` are of one run, and at least one.
    pub fn new(inventory: &Snapshot, assemblies: &[&Assembly]) -> Result<Self> {
        let run = assemblies[0].run;
        let stored = assemblies
            .iter()
            .map(|assembly| numbered_set(inventory, run, assembly.set));
        let stored = stored.collect::<Result<Vec<_>>>()?;
        let problem = stored::problem_of_sets(inventory, run, &stored)?;
        let sets = stored::picks(&problem, &stored)?;
        let values = sets
            .iter()
            .map(|set| problem.adjusted_error(set).0)
            .collect();
        Ok(Self { problem, values })
    }

    /// Says so if the first set's measured `values` are too far off to be of the predicted kind.
    pub fn doubt_about(&self, conversion: &TestConversion, values: &[f64]) -> Option<String> {
        let limits = &self.problem.system.limits;
        let is_far = |(component, value): &(usize, f64)| {
            (value - self.values[0][*component]).abs() > IMPLAUSIBLE * limits[*component].scale()
        };
        let far = conversion.convert(values).filter(is_far);
        let names = listing(far.map(|(component, _)| &limits[component].name));
        let doubt = format!(
            "{names}: over {IMPLAUSIBLE} tolerances from the prediction. Check the unit; and if these \
             are actual sizes, give the file a row of nominals"
        );
        Some(doubt).filter(|_| !names.is_empty())
    }
}

impl Comparison {
    fn add_run(&mut self, inventory: &Snapshot, assemblies: &[&Assembly]) -> Result<()> {
        let Prediction { problem, values } = Prediction::new(inventory, assemblies)?;
        let mut conversions = HashMap::new();
        let mut points = BTreeMap::<usize, Vec<Tested>>::new();
        for (assembly, predicted) in assemblies.iter().zip(&values) {
            // Where an assembly was tested again, each component's newest value counts.
            let mut measured = BTreeMap::new();
            for result in inventory.final_results(assembly.id)? {
                let conversion = match conversions.entry(result.test) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        new.insert(self.conversion(result.test, &problem, &values[0])?)
                    }
                };
                measured.extend(conversion.convert(&result.values));
            }
            for (component, measured) in measured {
                let point = Tested {
                    run: assembly.run,
                    set: assembly.set,
                    predicted: predicted[component],
                    measured,
                };
                points.entry(component).or_default().push(point);
            }
        }
        for (component, points) in points {
            self.add_points(&problem, component, points);
        }
        Ok(())
    }

    /// Brings a test's values into the terms of `problem`, and keeps the notes on that.
    fn conversion(
        &mut self,
        test: FinalTestId,
        problem: &Problem,
        typical: &[f64],
    ) -> Result<TestConversion> {
        let test = self.tests.iter().find(|own| own.id == test);
        let test =
            test.ok_or_else(|| Error::Inventory("a final result is of another product".into()))?;
        let conversion = TestConversion::new(problem, &test.reading, typical)?;
        for note in &conversion.notes {
            if !self.notes.contains(note) {
                self.notes.push(note.clone());
            }
        }
        Ok(conversion)
    }

    /// Runs share a row only where the component has the same unit and convention in both.
    fn add_points(&mut self, problem: &Problem, component: usize, mut points: Vec<Tested>) {
        let limit = problem.system.limits[component].clone();
        let zernike = problem
            .zernike()
            .filter(|_| zernike::index_in(&limit.name).is_some());
        let name = key(&limit.name);
        let is_same = |known: &&mut Agreement| {
            known.zernike == zernike
                && known.limit.unit == limit.unit
                && key(&known.limit.name) == name
        };
        match self.components.iter_mut().find(is_same) {
            Some(known) => {
                known.limit = limit;
                known.points.append(&mut points);
            }
            None => self.components.push(Agreement {
                limit,
                zernike,
                points,
            }),
        }
    }
}

impl Station {
    /// Over one run of the product, or over all. Sets that were taken apart count too, because
    /// leaving the failures out would flatter the model.
    pub fn compare_final_tests(&self, product: &str, run: Option<RunId>) -> Result<Comparison> {
        self.read(|inventory| {
            let assemblies = labels::assemblies(inventory, product, run)?;
            let tested: Vec<_> = assemblies
                .iter()
                .filter(|assembly| assembly.is_tested)
                .collect();
            let mut comparison = Comparison {
                tests: inventory.final_tests(inventory.product_id(product)?)?,
                ..Comparison::default()
            };
            for of_one_run in tested.chunk_by(|a, b| a.run == b.run) {
                comparison.add_run(inventory, of_one_run)?;
            }
            Ok(comparison)
        })
    }
}
