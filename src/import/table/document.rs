//! What every format hands to the table reader.

use super::outline::Outline;
use crate::import::cells::grid::Grid;
use crate::import::reader::ledger::Ledger;

/// A file's cells, and the table that they make.
pub struct Document {
    pub grid: Grid,
    pub ledger: Ledger,
    /// `None` if a problem stopped the reading. The cells are still shown.
    pub outline: Option<Outline>,
}

impl Document {
    /// `outline` enters in the ledger whatever cells it uses up.
    pub fn new(grid: Grid, outline: impl FnOnce(&Grid, &mut Ledger) -> Option<Outline>) -> Self {
        let mut ledger = Ledger::new(&grid);
        let outline = outline(&grid, &mut ledger);
        Self {
            grid,
            ledger,
            outline,
        }
    }
}
