//! Changes to a product's definition that hold for one run.

use crate::error::{Result, invalid};
use crate::import::strict::product_file::Spec;
use crate::model::meaning::{AsMeasured, Basis};
use crate::model::zernike::Convention;
use crate::model::{Definition, Import, Problem};

/// As the flags of `pair`, `compare` and `run` give them.
#[derive(Default)]
pub struct Overrides {
    pub spec: Option<Spec>,
    /// Every position but the first may turn in this many steps.
    pub clock: Option<u32>,
    pub zernike: Option<Convention>,
    /// The limit of the usual groups of Zernike terms.
    pub rms: Option<f64>,
    /// Moves every target to the mean of sets that are built at random.
    pub centre: bool,
}

impl Overrides {
    /// With this definition in place of the product's.
    pub fn defined_as(definition: Definition) -> Self {
        Self {
            spec: Some(Spec::Product(definition)),
            ..Self::default()
        }
    }

    /// Lays the limits or the product file, if there is one, over the `stored` definition. It
    /// is used up by that, so a second call changes nothing.
    pub(super) fn apply_spec(&mut self, stored: Definition) -> Definition {
        match self.spec.take() {
            Some(spec) => spec.over(stored),
            None => stored,
        }
    }

    /// `imports` are all of the product's, oldest first.
    pub(super) fn problem(
        mut self,
        stored: Definition,
        imports: &[Import],
        positions: Vec<AsMeasured>,
    ) -> Result<Problem> {
        let mut definition = self.apply_spec(stored);
        if let Some((own, given)) = definition.zernike.zip(self.zernike)
            && own != given
        {
            invalid!("the product's Zernike convention is {own}, not {given}");
        }
        let as_counted = |given: Convention| {
            let in_import = |import: &Import| given.as_counted_in(import.reading.names());
            let mut counted = imports.iter().map(in_import);
            let first = counted.next().unwrap_or(given);
            if counted.all(|own| own == first) {
                first
            } else {
                given
            }
        };
        definition.zernike = definition.zernike.or(self.zernike.map(as_counted));
        if let Some(steps) = self.clock {
            for turned in positions.iter().skip(1) {
                definition.position_mut(&turned.position).steps = Some(steps);
            }
        }
        let basis = Basis::resolve(&definition, imports, &positions)?;
        let mut problem = Problem::on_basis(definition, basis, positions)?;
        if let Some(rms) = self.rms {
            let limited = problem.with_wavefront_limit(rms)?;
            problem = problem.with_limits_of(limited)?;
        }
        if !self.centre {
            return Ok(problem);
        }
        let centred = problem.centred();
        problem.with_limits_of(centred)
    }
}
