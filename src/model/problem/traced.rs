//! A problem's sets by real rays.

use std::sync::Arc;

use super::whole::Problem;
use crate::model::lenses::set::Pick;
use crate::model::system::tracing::{Setup, Traced};

impl Problem {
    pub fn is_traced(&self) -> bool {
        self.tracing.is_some()
    }

    /// `None` for a product without a design.
    pub fn traced(&self, set: &[Pick]) -> Option<Arc<Traced>> {
        let tracing = self.tracing.as_ref()?;
        let turned = |(position, pick): (usize, &Pick)| {
            let values = &self.lens(position, pick.lens).values;
            self.system
                .transfer(position)
                .turned_errors(values, pick.turn)
        };
        let errors: Vec<_> = set.iter().enumerate().map(turned).collect();
        let setup = Setup {
            system: &self.system,
            compensators: &self.definition.compensators,
        };
        Some(tracing.traced(setup, &errors))
    }

    /// The traced error, less what the sensitivities say that its settings do.
    pub fn unadjusted(&self, traced: &Traced) -> Vec<f64> {
        traced.unadjusted(&self.system)
    }

    /// The same problem, scored by its sensitivities alone.
    pub fn linear(&self) -> std::borrow::Cow<'_, Self> {
        let mut problem = std::borrow::Cow::Borrowed(self);
        if self.is_traced() {
            problem.to_mut().tracing = None;
        }
        problem
    }
}
