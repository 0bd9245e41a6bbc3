//! Orders, and offers stated set by set.

use std::collections::HashSet;

use super::table::StrictTable;
use crate::error::Result;
use crate::import::source::Source;
use crate::model::ids::SetNumber;
use crate::model::orders::{Offer, Order, StatedOffer};
use crate::model::text::{key, same_name};

/// What one or more files of orders hold.
#[derive(Clone, Debug, Default)]
pub struct Orders {
    pub orders: Vec<Order>,
    pub stated: Vec<StatedOffer>,
}

impl Orders {
    pub fn join(&mut self, mut other: Self) {
        self.orders.append(&mut other.orders);
        self.stated.append(&mut other.stated);
    }
}

/// A row per order; or, with a `set` column, a row per order and set, in which a capacity may be
/// given too.
pub fn read(source: &Source) -> Result<Orders> {
    let sheet = StrictTable::open(source)?;
    let (header, rows) = sheet.header_and_rows()?;
    let spellings: [&[&str]; 7] = [
        &["order", "name"],
        &["capacity"],
        &["value"],
        &["worst_score", "max_score"],
        &["load", "base_load"],
        &["load_per_score"],
        &["set"],
    ];
    let [Some(name), capacity, value, worst, load, per_score, set] =
        sheet.columns(&header, spellings)?
    else {
        return Err(sheet.fault(&header, "the header needs a column named order"));
    };
    let mut read = Orders::default();
    let mut seen = HashSet::new();
    for row in &rows {
        let number = |column| sheet.optional_number(&header, row, column);
        let needed = |column: Option<usize>, what: &str| {
            number(column)?.ok_or_else(|| sheet.fault(row, format!("the {what} is missing")))
        };
        let or_default = |column: Option<usize>, what, default| {
            column.map_or(Ok(default), |_| needed(column, what))
        };
        let stated_capacity = if set.is_some() {
            number(capacity)?
        } else {
            Some(needed(capacity, "capacity")?)
        };
        let order = Order {
            name: row.text(name).into(),
            capacity: stated_capacity.unwrap_or(0.0),
            value: or_default(value, "value", 1.0)?,
            worst_score: number(worst)?,
            base_load: or_default(load, "load", 1.0)?,
            load_per_score: number(per_score)?.unwrap_or(0.0),
        };
        order.check().map_err(|error| sheet.fault(row, error))?;
        let set_number = |column| row.text(column).parse::<SetNumber>();
        let set = set.map(set_number).transpose();
        let set = set.map_err(|_| sheet.fault(row, "the set must be a set's number"))?;
        if !seen.insert((key(&order.name), set)) {
            return Err(sheet.fault(row, format!("order {} is listed twice", order.name)));
        }
        read.stated.extend(set.map(|set| StatedOffer {
            order: order.name.clone(),
            set,
            offer: Offer {
                value: order.value,
                load: order.base_load,
            },
        }));
        match read
            .orders
            .iter()
            .find(|known| set.is_some() && same_name(&known.name, &order.name))
        {
            Some(known) if stated_capacity.is_some_and(|capacity| capacity != known.capacity) => {
                return Err(sheet.fault(row, format!("order {} has two capacities", order.name)));
            }
            None if stated_capacity.is_some() => read.orders.push(order),
            _ => {}
        }
    }
    Ok(read)
}
