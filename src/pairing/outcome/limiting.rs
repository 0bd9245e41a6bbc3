//! What limits a result, as it is stored and told.

use serde::{Deserialize, Serialize};

use crate::model::LensRef;
use crate::model::text::{count, figure, listing};

/// The lenses and components behind the worst score, and the gain from doing without them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Limiting {
    pub lenses: Vec<LensRef>,
    pub components: Vec<String>,
    /// Whether these lenses are proved to have too few better partners. Otherwise they weigh most
    /// in the worst set.
    pub proved: bool,
    /// The lenses taken away, and the number of sets and worst score reached without them: by
    /// solving again if it is `proved`, and otherwise by leaving out their set.
    pub removed: Vec<LensRef>,
    pub sets_without: usize,
    pub worst_without: Option<f64>,
}

impl Limiting {
    /// One sentence.
    pub fn cause(&self) -> String {
        let lenses = listing(&self.lenses);
        let components = listing(&self.components);
        match (self.proved, self.lenses.len()) {
            (true, 1) => format!(
                "{lenses} forces the worst score, through {components}: it has no better partner."
            ),
            (true, _) => {
                format!(
                    "{lenses} force the worst score, through {components}: they share too few better partners."
                )
            }
            (false, _) => {
                format!("The worst score comes from {components}, to which {lenses} adds most.")
            }
        }
    }

    /// The cause, and what would be gained.
    pub fn describe(&self) -> String {
        let cause = self.cause();
        let Some(worst) = self.worst_without else {
            return cause;
        };
        let removed = match self.lenses.len() {
            _ if !self.proved => "that set".into(),
            _ if self.removed != self.lenses => listing(&self.removed),
            1 => "it".into(),
            _ => "them".into(),
        };
        let sets = count(self.sets_without, "set");
        let reach = if self.sets_without == 1 {
            "reaches"
        } else {
            "reach"
        };
        let worst = figure(worst);
        format!("{cause} Without {removed}, {sets} {reach} a worst score of {worst}.")
    }
}
