//! Doubts about the pairs of quantities that a definition turns into each other.

use super::whole::Problem;
use crate::model::zernike::Term;

/// Whether two quantities can turn into each other, as far as they are Zernike terms.
fn belong_together(x: Option<Term>, y: Option<Term>) -> bool {
    match (x, y) {
        (None, None) => true,
        (Some(x), Some(y)) => x.n == y.n && x.m == -y.m,
        _ => false,
    }
}

impl Problem {
    /// Names a declared pair that joins a Zernike term to anything but its partner. It is not
    /// refused, because stored runs may have one and must still open.
    pub fn doubt_about_turning_pairs(&self) -> Option<String> {
        for (position, supply) in self.supplies.iter().enumerate() {
            let Some(convention) = self.definition.zernike.or(supply.zernike) else {
                continue;
            };
            let terms = convention.terms_of(&supply.measured);
            for pair in &self.system.transfer(position).pairs {
                if !belong_together(terms[pair.x], terms[pair.y]) {
                    let [x, y] = [pair.x, pair.y].map(|place| &supply.measured[place].name);
                    return Some(format!(
                        "{x} and {y} are declared to turn into each other, but a Zernike term turns only \
                         with its own sine or cosine. Remove that pair, or the scores of turned lenses are wrong."
                    ));
                }
            }
        }
        None
    }
}
