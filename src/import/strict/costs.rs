//! Matrices of pair costs: serials in the first row and column, and an empty cell for a forbidden
//! pair.

use std::collections::HashMap;

use super::table::StrictTable;
use crate::error::{Result, invalid};
use crate::import::source::Source;
use crate::model::CostTable;
use crate::model::text::listing;

const MOST_COSTS: usize = 50_000_000;

/// One file per criterion. Later files are matched to the first by serial.
pub fn read(sources: &[Source]) -> Result<CostTable> {
    let mut table = CostTable::default();
    for source in sources {
        let sheet = StrictTable::open(source)?;
        let (header, rows) = sheet.header_and_rows()?;
        let columns: Vec<_> = header.texts().take(header.span()).skip(1).collect();
        if rows.is_empty() || columns.is_empty() {
            invalid!(
                "{}: a matrix needs a header of serials and at least one row of costs",
                source.name
            );
        } else if rows.len() * columns.len() * sources.len() > MOST_COSTS {
            invalid!(
                "{}: the matrices hold more than the limit of {MOST_COSTS} costs",
                source.name
            );
        }
        let row_names: Vec<_> = rows.iter().map(|row| row.text(0)).collect();
        if table.criteria.is_empty() {
            table.rows = row_names.iter().map(|name| name.to_string()).collect();
            table.columns = columns.iter().map(|name| name.to_string()).collect();
        }
        let column_at =
            places(&columns, &table.columns).map_err(|(_, cause)| sheet.fault(&header, cause))?;
        let row_at =
            places(&row_names, &table.rows).map_err(|(at, cause)| sheet.fault(&rows[at], cause))?;
        let mut costs = vec![f64::INFINITY; rows.len() * columns.len()];
        for (row, place) in rows.iter().zip(row_at) {
            if row.width <= columns.len() && row.is_text() {
                return Err(sheet.fault(
                    row,
                    format!(
                        "the row has {} cells, but the header has {}",
                        row.width,
                        columns.len() + 1
                    ),
                ));
            }
            for (column, at) in column_at.iter().enumerate() {
                let cost = sheet.optional_number(&header, row, Some(column + 1))?;
                costs[place * columns.len() + at] = cost.unwrap_or(f64::INFINITY);
            }
        }
        table.criteria.push((source.stem().into(), costs));
    }
    Ok(table)
}

/// Where each of `names` stands among `known`; or the index of the one at fault, and the cause.
fn places(names: &[&str], known: &[String]) -> Result<Vec<usize>, (usize, String)> {
    let mut open: HashMap<_, _> = known
        .iter()
        .enumerate()
        .rev()
        .map(|(place, name)| (name.as_str(), place))
        .collect();
    let place = |(at, name): (usize, &&str)| match open.remove(*name) {
        _ if name.is_empty() => Err((at, "a serial is missing".to_owned())),
        Some(place) => Ok(place),
        None if names[..at].contains(name) => Err((at, format!("the serial {name} is repeated"))),
        None => Err((at, format!("the serial {name} is not in the first file"))),
    };
    let places = names
        .iter()
        .enumerate()
        .map(place)
        .collect::<Result<_, _>>()?;
    if !open.is_empty() {
        let lacking = listing(known.iter().filter(|name| open.contains_key(name.as_str())));
        return Err((
            0,
            format!("the file lacks {lacking}, which the first file has"),
        ));
    }
    Ok(places)
}
