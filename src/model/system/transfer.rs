//! How one position's measurements reach the components.

use std::collections::{BTreeMap, HashMap};

use crate::error::{Result, invalid};
use crate::model::definition::{Definition, Position};
use crate::model::lenses::lens::Supply;
use crate::model::lenses::measured::Measured;
use crate::model::text::{key, same_name};
use crate::model::zernike::{self, Term};

/// What a unit of error in a measured quantity adds to a component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    /// The quantity's place, and the component's.
    pub from: usize,
    pub to: usize,
    pub factor: f64,
}

/// The places of two quantities that turn into each other, like the cosine and sine of `order`
/// times the angle.
#[derive(Clone, Copy, Debug)]
pub struct Turning {
    pub x: usize,
    pub y: usize,
    pub order: u32,
}

impl Turning {
    pub fn has(&self, quantity: usize) -> bool {
        quantity == self.x || quantity == self.y
    }
}

/// A lens's values lose their nominals, are turned, and then have their effects.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub nominal: Vec<f64>,
    /// The sine and cosine of each step's angle.
    pub angles: Vec<(f64, f64)>,
    pub pairs: Vec<Turning>,
    pub effects: Vec<Effect>,
    /// Whether every quantity simply is the component in the same place.
    is_direct: bool,
}

impl Transfer {
    pub fn new(
        definition: &Definition,
        position: &Position,
        supply: &Supply,
        nominal: Vec<f64>,
        effects: Vec<Effect>,
    ) -> Result<Self> {
        let steps = position.steps.unwrap_or(1) as usize;
        let pairs = if steps > 1 {
            turning_pairs(definition, supply)?
        } else {
            Vec::new()
        };
        let one_to_one = (0..supply.measured.len()).map(|at| Effect {
            from: at,
            to: at,
            factor: 1.0,
        });
        Ok(Self {
            is_direct: one_to_one.eq(effects.iter().copied()),
            angles: (0..steps).map(|step| sin_cos(step, steps)).collect(),
            nominal,
            pairs,
            effects,
        })
    }

    /// Adds what one lens, turned by `turn` steps, does to each component.
    pub fn add_error(&self, values: &[f64], turn: usize, error: &mut [f64]) {
        if turn > 0 {
            let turned = self.turned_errors(values, turn);
            for effect in &self.effects {
                error[effect.to] += effect.factor * turned[effect.from];
            }
        } else if self.is_direct {
            for ((error, value), nominal) in error.iter_mut().zip(values).zip(&self.nominal) {
                *error += value - nominal;
            }
        } else {
            for &Effect { from, to, factor } in &self.effects {
                error[to] += factor * (values[from] - self.nominal[from]);
            }
        }
    }

    /// A lens's values less their nominals, once it is turned by `turn` steps.
    pub fn turned_errors(&self, values: &[f64], turn: usize) -> Vec<f64> {
        let each = values.iter().zip(&self.nominal);
        let mut errors: Vec<_> = each.map(|(value, nominal)| value - nominal).collect();
        for &Turning { x, y, order } in &self.pairs {
            let (sin, cos) = self.angles[turn * order as usize % self.angles.len()];
            let [along_x, along_y] = [errors[x], errors[y]];
            errors[x] = along_x * cos - along_y * sin;
            errors[y] = along_x * sin + along_y * cos;
        }
        errors
    }

    pub fn turns(&self, quantity: usize) -> bool {
        self.pairs.iter().any(|pair| pair.has(quantity))
    }
}

/// What is subtracted from each value: the definition's nominal, or else the files'.
pub fn nominals(position: &Position, supply: &Supply) -> Result<Vec<f64>> {
    let defined = by_quantity(supply, "nominal", &position.nominal)?;
    let nominal = |(measured, defined): (&Measured, Option<f64>)| {
        defined.or(measured.datum.to_subtract()).unwrap_or(0.0)
    };
    Ok(supply.measured.iter().zip(defined).map(nominal).collect())
}

/// Lays named entries out in the order of the supply's quantities.
pub fn by_quantity<T: Clone>(
    supply: &Supply,
    what: &str,
    entries: &BTreeMap<String, T>,
) -> Result<Vec<Option<T>>> {
    let keys = supply.measured.iter().map(|own| key(&own.name));
    let index: HashMap<_, usize> = keys.zip(0..).collect();
    let mut laid_out = vec![None; supply.measured.len()];
    for (name, entry) in entries {
        let Some(at) = index.get(&key(name)) else {
            invalid!(
                "position {} has a {what} for {name}, which was not measured on its lenses",
                supply.position
            );
        };
        laid_out[*at] = Some(entry.clone());
    }
    Ok(laid_out)
}

/// Quarter turns are exact, so that a half-turned lens cancels its twin to the last digit.
fn sin_cos(part: usize, whole: usize) -> (f64, f64) {
    if (4 * part).is_multiple_of(whole) {
        [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)][4 * part / whole]
    } else {
        (std::f64::consts::TAU * part as f64 / whole as f64).sin_cos()
    }
}

/// The pairs that the definition declares, and those of the Zernike terms.
fn turning_pairs(definition: &Definition, supply: &Supply) -> Result<Vec<Turning>> {
    let mut pairs = declared_pairs(definition, supply)?;
    pairs.extend(zernike_pairs(definition, supply, &pairs)?);
    if pairs.is_empty() {
        invalid!(
            "position {} may be turned, but none of its components is a Zernike pair or a declared x/y pair",
            supply.position
        );
    }
    for pair in &pairs {
        let [x, y] = [pair.x, pair.y].map(|place| &supply.measured[place]);
        if x.unit != y.unit {
            invalid!(
                "{} and {} turn into each other, so they need the same unit",
                x.name,
                y.name
            );
        }
    }
    Ok(pairs)
}

fn declared_pairs(definition: &Definition, supply: &Supply) -> Result<Vec<Turning>> {
    let find = |name: &str| {
        supply
            .measured
            .iter()
            .position(|own| same_name(&own.name, name))
    };
    let mut pairs = Vec::new();
    for pair in &definition.turning {
        match (find(&pair.x), find(&pair.y)) {
            (Some(x), Some(y)) => pairs.push(Turning {
                x,
                y,
                order: pair.order,
            }),
            (Some(_), None) => refuse_half(definition, supply, &pair.x)?,
            (None, Some(_)) => refuse_half(definition, supply, &pair.y)?,
            (None, None) => {}
        }
    }
    Ok(pairs)
}

/// Each cosine term with its sine term, unless it is in a `declared` pair.
fn zernike_pairs(
    definition: &Definition,
    supply: &Supply,
    declared: &[Turning],
) -> Result<Vec<Turning>> {
    let convention = definition.zernike.or(supply.zernike);
    let terms = convention.map(|convention| convention.terms_of(&supply.measured));
    let mut pairs = Vec::new();
    for (at, quantity) in supply.measured.iter().enumerate() {
        if declared.iter().any(|pair| pair.has(at)) {
            continue;
        }
        let Some(number) = zernike::index_in(quantity.term_name()) else {
            continue;
        };
        let Some(terms) = &terms else {
            invalid!(
                "turning {} needs the Zernike convention (fringe, noll or ansi), which is never guessed",
                quantity.name
            );
        };
        let Some(term) = terms[at] else {
            invalid!(
                "the Zernike convention counts from 1 and has no term {number}; Fringe terms \
                 that count from 0 have the convention fringe-0"
            )
        };
        let place_of = |wanted: Term| {
            let mut each = terms.iter().zip(&supply.measured);
            each.position(|(term, other)| {
                *term == Some(wanted) && other.term_prefix() == quantity.term_prefix()
            })
        };
        if place_of(term) != Some(at) {
            invalid!(
                "position {} has two components for Zernike term {number}",
                supply.position
            );
        }
        match place_of(Term { m: -term.m, ..term }) {
            Some(sine) if term.m > 0 => pairs.push(Turning {
                x: at,
                y: sine,
                order: term.m.unsigned_abs(),
            }),
            Some(_) => {}
            None => refuse_half(definition, supply, &quantity.name)?,
        }
    }
    Ok(pairs)
}

/// For a quantity whose partner was not measured. It does no harm if it is left out.
fn refuse_half(definition: &Definition, supply: &Supply, name: &str) -> Result<()> {
    if definition.ignores(name) {
        return Ok(());
    }
    invalid!(
        "position {} cannot be turned: {name} is half of a pair whose other half was not measured",
        supply.position
    )
}
