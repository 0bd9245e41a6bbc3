//! The lenses in view, as rows.

use std::sync::Arc;

use crate::export::{Rows, cells, lists};
use crate::model::text::with_unit;
use crate::model::{Attributes, Lens, Measured, ValueKind};
use crate::records::Stocked;
use crate::workflow::StockList;

/// The lenses of the chosen batches.
pub struct StockTable {
    pub list: StockList,
    /// The heading of each measured quantity, with its unit.
    pub names: Vec<String>,
    pub rows: Arc<Rows>,
}

impl StockTable {
    pub fn new(list: StockList) -> Self {
        let heading = |measured: &Measured| match measured.datum.kind() {
            Some(ValueKind::Deviation) => format!("{} deviation", measured.name),
            _ => measured.name.clone(),
        };
        let names: Vec<_> = list
            .measured
            .iter()
            .map(|measured| with_unit(&heading(measured), measured.unit.as_deref()))
            .collect();
        let attributes = Attributes::names(list.lenses.iter().map(|(_, lens)| &lens.attributes));
        let row = |(stocked, lens): &(Stocked, Lens)| {
            let known = cells![
                &lens.serial,
                &lens.batch,
                stocked.state.word(),
                stocked.set.map(|(run, _)| run)
            ];
            known
                .into_iter()
                .chain(lists::lens_cells(lens, &attributes))
                .collect()
        };
        let mut header = vec!["Serial", "Batch", "State", "Run"];
        header.extend(names.iter().map(String::as_str));
        header.extend(&attributes);
        let rows = Rows::new(header, list.lenses.iter().map(row)).into();
        Self { list, names, rows }
    }
}
