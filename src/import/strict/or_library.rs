//! OR-Library instances of the generalised assignment problem.

use crate::error::{Result, invalid};
use crate::import::cells::decode;
use crate::import::source::Source;
use crate::model::orders::{Agent, MOST_OFFERS, Market, Offer};
use crate::model::text::excerpt;

/// What an instance's first table holds.
#[derive(Clone, Copy)]
pub enum Amounts {
    Values,
    /// Whole numbers, so that the least total can be proved.
    Costs,
}

/// Sums of larger numbers could overflow.
const LARGEST_VALUE: f64 = 1e100;
const LARGEST_LOAD: f64 = 1e300;

/// `agents goods`, the values, the loads, the capacities. With a `scale`, capacities are scaled and
/// rounded down.
pub fn read(source: &Source, amounts: Amounts, scale: Option<f64>) -> Result<Market> {
    let name = &source.name;
    if scale.is_some_and(|scale| !(0.0..=LARGEST_VALUE).contains(&scale)) {
        invalid!("the capacity scale must be a finite number and cannot be negative");
    }
    let (text, _) = decode::text(&source.bytes, None).map_err(|why| why.in_file(name))?;
    let lines = (1..).zip(text.lines());
    let words =
        lines.flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
    let mut numbers = NumberStream {
        file: name,
        last_line: text.lines().count(),
        words,
    };

    let is_count = |number: f64| number.fract() == 0.0 && (0.0..=1e6).contains(&number);
    let agents = numbers.next("a number of agents up to 1,000,000", is_count)? as usize;
    let goods = numbers.next("a number of goods up to 1,000,000", is_count)? as usize;
    let offers = agents * goods;
    if offers > MOST_OFFERS {
        invalid!("{name}: agents x goods come to more than the limit of {MOST_OFFERS}");
    }
    let is_value = |value: f64| value.abs() <= LARGEST_VALUE;
    let is_cost = |cost: f64| cost.fract() == 0.0 && cost.abs() < 1e9;
    let is_load = |load: f64| (0.0..=LARGEST_LOAD).contains(&load);
    let values = match amounts {
        Amounts::Values => numbers.list(offers, "a value", is_value)?,
        Amounts::Costs => numbers.list(offers, "a whole cost under 1,000,000,000", is_cost)?,
    };
    let loads = numbers.list(offers, "a load that is not negative", is_load)?;
    let capacities = numbers.list(agents, "a capacity that is not negative", is_load)?;
    if let Some((line, _)) = numbers.words.next() {
        invalid!(
            "{name}, line {line}: there are more numbers than {agents} agents and {goods} goods need; a file must hold one instance"
        );
    }

    let offer = |at: usize| {
        Some(Offer {
            value: values[at],
            load: loads[at],
        })
    };
    let agent = |(index, capacity): (usize, f64)| Agent {
        capacity: scale.map_or(capacity, |scale| scaled(capacity, scale)),
        offers: (index * goods..(index + 1) * goods).map(offer).collect(),
    };
    Ok(Market {
        goods,
        agents: capacities.into_iter().enumerate().map(agent).collect(),
    })
}

/// Rounded down, but not for binary rounding: 0.7 x 90 comes to 62.99999999999999.
fn scaled(capacity: f64, scale: f64) -> f64 {
    let nudged = capacity * scale * (1.0 + 4.0 * f64::EPSILON);
    nudged.floor().min(LARGEST_LOAD)
}

/// A file's words, each with its line.
struct NumberStream<'a, Words> {
    file: &'a str,
    last_line: usize,
    words: Words,
}

impl<'a, Words: Iterator<Item = (usize, &'a str)>> NumberStream<'a, Words> {
    /// `what` says in a message which numbers `fits` accepts.
    fn next(&mut self, what: &str, fits: fn(f64) -> bool) -> Result<f64> {
        let Self {
            file, last_line, ..
        } = *self;
        let Some((line, word)) = self.words.next() else {
            invalid!("{file}, line {last_line}: the file ends where {what} was expected");
        };
        match word.parse() {
            Ok(number) if fits(number) => Ok(number),
            _ => invalid!(
                "{file}, line {line}: expected {what}, but found {}",
                excerpt(word)
            ),
        }
    }

    fn list(&mut self, count: usize, what: &str, fits: fn(f64) -> bool) -> Result<Vec<f64>> {
        (0..count).map(|_| self.next(what, fits)).collect()
    }
}
