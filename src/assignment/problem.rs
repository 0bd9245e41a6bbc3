//! What is asked of a solver, and what it answers.

/// A row and the column assigned to it. Pairs sort by row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pair {
    pub row: usize,
    pub column: usize,
}

impl Pair {
    pub fn new(row: usize, column: usize) -> Self {
        Self { row, column }
    }
}

/// How many pairs are wanted, and which rows and columns must be among them.
#[derive(Clone, Debug)]
pub struct Demand {
    pub pairs: usize,
    /// Whether each row is *required*. The others are *optional*.
    pub rows: Vec<bool>,
    pub columns: Vec<bool>,
}

impl Demand {
    /// At most `pairs` rows and at most `pairs` columns may be required.
    pub fn new(pairs: usize, mut rows: Vec<bool>, mut columns: Vec<bool>) -> Self {
        for side in [&mut rows, &mut columns] {
            let required = side.iter().filter(|is_required| **is_required);
            debug_assert!((required.count()..=side.len()).contains(&pairs));
            if side.len() == pairs {
                side.fill(true);
            }
        }
        Self {
            pairs,
            rows,
            columns,
        }
    }

    /// As many pairs as the shorter side allows.
    pub fn complete(rows: usize, columns: usize) -> Self {
        Self::new(rows.min(columns), vec![false; rows], vec![false; columns])
    }
}

/// Pairs that meet a demand, and their value under the solver's objective.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub pairs: Vec<Pair>,
    pub value: f64,
    /// Equal to `value` once that is proved optimal.
    pub bound: f64,
}

impl Assignment {
    pub fn proved(pairs: Vec<Pair>, value: f64) -> Self {
        Self {
            pairs,
            value,
            bound: value,
        }
    }

    pub fn is_proved(&self) -> bool {
        self.bound >= self.value
    }
}

/// Why no assignment exists: these rows, in order, have only these too few columns between them.
#[derive(Clone, Debug, Default)]
pub struct Shortage {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}
