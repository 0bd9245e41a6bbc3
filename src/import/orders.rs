//! Orders, offers stated set by set, and OR-Library instances of the generalised assignment problem.

use std::collections::HashSet;

use super::Source;
use super::cells::decode;
use super::findings::excerpt;
use super::sheet::Sheet;
use crate::error::{Error, Result, invalid};
use crate::model::orders::{Agent, MOST_OFFERS, Market, Offer, Order, StatedOffer};
use crate::model::text::{key, same_name};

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

/// A row per order; or, with a `set` column, a row per order and set, in which a capacity may be given too.
pub fn read(source: &Source) -> Result<Orders> {
    let sheet = Sheet::open(source)?;
    let (header, rows) = sheet.table()?;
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
    let (mut read, mut seen) = (Orders::default(), HashSet::new());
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
        let set = set
            .map(|column| {
                row.text(column)
                    .parse::<usize>()
                    .map_err(|_| sheet.fault(row, "the set must be a set's number"))
            })
            .transpose()?;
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

/// What an instance's first table holds.
#[derive(Clone, Copy)]
pub enum Amounts {
    Values,
    /// Whole numbers, so that the least total can be proved.
    Costs,
}

/// `agents goods`, the values, the loads, the capacities. With a `scale`, capacities are scaled and rounded down.
pub fn or_library(source: &Source, amounts: Amounts, scale: Option<f64>) -> Result<Market> {
    let name = &source.name;
    if scale.is_some_and(|scale| !(0.0..=1e100).contains(&scale)) {
        invalid!("the capacity scale must be a finite number and cannot be negative");
    }
    let (text, _) = decode::text(&source.bytes, None)
        .map_err(|cause| Error::Invalid(format!("{name}: {cause}")))?;
    let mut words = (1..)
        .zip(text.lines())
        .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
    let mut next = |what: &str, fits: fn(f64) -> bool| match words.next() {
        None => invalid!(
            "{name}, line {}: the file ends where {what} was expected",
            text.lines().count()
        ),
        Some((line, word)) => word
            .parse()
            .ok()
            .filter(|number| fits(*number))
            .ok_or_else(|| {
                Error::Invalid(format!(
                    "{name}, line {line}: expected {what}, but found {}",
                    excerpt(word)
                ))
            }),
    };
    let mut size = |what| {
        next(what, |number| {
            number.fract() == 0.0 && (0.0..=1e6).contains(&number)
        })
        .map(|number| number as usize)
    };
    let (agents, goods) = (
        size("a number of agents up to 1,000,000")?,
        size("a number of goods up to 1,000,000")?,
    );
    if agents * goods > MOST_OFFERS {
        invalid!("{name}: agents x goods come to more than the limit of {MOST_OFFERS}");
    }
    let mut list = |count: usize, what, fits: fn(f64) -> bool| {
        (0..count)
            .map(|_| next(what, fits))
            .collect::<Result<Vec<f64>>>()
    };
    let values = match amounts {
        Amounts::Values => list(agents * goods, "a value", |value| value.abs() <= 1e100)?,
        Amounts::Costs => list(agents * goods, "a whole cost under 1,000,000,000", |cost| {
            cost.fract() == 0.0 && cost.abs() < 1e9
        })?,
    };
    let loads = list(agents * goods, "a load that is not negative", |load| {
        (0.0..=1e300).contains(&load)
    })?;
    let capacities = list(agents, "a capacity that is not negative", |capacity| {
        (0.0..=1e300).contains(&capacity)
    })?;
    if let Some((line, _)) = words.next() {
        invalid!(
            "{name}, line {line}: there are more numbers than {agents} agents and {goods} goods need; a file must hold one instance"
        );
    }
    let agent = |(index, capacity): (usize, f64)| Agent {
        // 0.7 x 90 is 62.99999999999999 in binary.
        capacity: scale.map_or(capacity, |scale| {
            (capacity * scale * (1.0 + 4.0 * f64::EPSILON))
                .floor()
                .min(1e300)
        }),
        offers: (index * goods..(index + 1) * goods)
            .map(|at| {
                Some(Offer {
                    value: values[at],
                    load: loads[at],
                })
            })
            .collect(),
    };
    Ok(Market {
        goods,
        agents: capacities.into_iter().enumerate().map(agent).collect(),
    })
}
