//! What decides a run besides the product and its lenses.

use serde::{Deserialize, Serialize};

use crate::control::STACK_BYTES;
use crate::error::{Error, Result, invalid};
use crate::model::{Method, Objective, Rules};

pub const MOST_THREADS: usize = 256;

/// Everything that decides a run besides the product and its lenses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub objective: Objective,
    pub method: Method,
    /// How many sets to build; by default as many as the smallest position allows.
    pub sets: Option<usize>,
    /// In seconds.
    pub time_limit: f64,
    pub seed: u64,
    /// By default one per core.
    pub threads: Option<usize>,
    pub rules: Rules,
    /// The work recorded by an earlier run, to be repeated instead of watching the clock.
    #[serde(skip)]
    pub work: Option<Vec<u64>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            objective: Objective::default(),
            method: Method::default(),
            sets: None,
            time_limit: 10.0,
            seed: 1,
            threads: None,
            rules: Rules::default(),
            work: None,
        }
    }
}

impl Options {
    /// The same run for another objective, by its own method if that serves it.
    pub fn for_objective(&self, objective: Objective) -> Self {
        let serves = self.method.objectives().contains(&objective);
        Self {
            objective,
            method: if serves { self.method } else { Method::Auto },
            work: None,
            ..self.clone()
        }
    }
}

/// Runs `work` with that many threads for its parallel parts.
pub fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T> {
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        invalid!("the number of threads must be from 1 to {MOST_THREADS}");
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| Error::Refused(format!("could not start worker threads: {error}")))?;
    Ok(pool.install(work))
}
