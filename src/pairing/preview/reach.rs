//! Targets that no set can come near, and the slip that is likely behind each.
//!
//! A set's value lies between the sum of its positions' least errors and that of their greatest,
//! give or take what the compensators can do. Limits outside that range fail every set. One stray
//! lens can stretch the range over any target, so that of most lenses is looked at too.

use crate::model::definition::set_number;
use crate::model::text::{listing, plain, same_name, suffixed, to_digits};
use crate::model::{Definition, Held, Limit, Pick, Problem, Quantity, Range};
use crate::pairing::options::Options;
use crate::pairing::rules::usable_lenses;

/// In tolerances. Up to here, a set may be on the limit but for rounding.
const BEYOND_DOUBT: f64 = 1.01;

/// In tolerances. Nearer than this, the lenses are more likely at fault than the target.
const LIKELY_A_SLIP: f64 = 5.0;

/// A component whose limits no set can meet.
#[derive(Clone, Debug)]
pub struct OutOfReach {
    quantity: Quantity,
    /// What the sets can have.
    reach: Range,
    /// Whether that holds for all of them, and not just for those without a stray lens.
    is_certain: bool,
    pub mend: Option<Mend>,
}

/// A change to the definition that brings a component into reach.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mend {
    component: String,
    /// For the positions whose values are sizes far from their nominals.
    nominals: Vec<(String, f64)>,
    target: Option<f64>,
    /// For a column that was never meant to be paired on.
    pub leaves_out: bool,
}

impl OutOfReach {
    pub fn describe(&self) -> String {
        let Quantity {
            name, unit, target, ..
        } = &self.quantity;
        let who = if self.is_certain {
            "No set"
        } else {
            "Hardly any set"
        };
        let reach = suffixed(self.reach.to_string(), unit.as_deref());
        let cause = match &self.mend {
            Some(mend) if mend.leaves_out => " It has no limit and no nominal.",
            Some(mend) if !mend.nominals.is_empty() => {
                " The measured values are sizes, and a lens's nominal is missing or far from them."
            }
            _ => "",
        };
        format!(
            "{who} can be in spec. A set's errors in {name}, each measured less nominal, add up to {reach}, and the target for that sum is {}.{cause}",
            plain(*target),
        )
    }

    /// Describes the first and names the others, and returns the mends that this text tells of.
    /// No number is to change unseen, so those are the first one's alone. But if that leaves a
    /// component out, all others that do so come with it.
    pub fn sum_up(all: &[Self]) -> (String, Vec<Mend>) {
        let Some((first, others)) = all.split_first() else {
            return Default::default();
        };
        let mut mends: Vec<_> = first.mend.iter().cloned().collect();
        if mends.iter().any(|mend| mend.leaves_out) {
            let alike = others
                .iter()
                .flat_map(|own| &own.mend)
                .filter(|mend| mend.leaves_out);
            mends.extend(alike.cloned());
        }
        let mut text = first.describe();
        if !mends.is_empty() {
            text += &format!(
                " Likely meant: {}.",
                listing(mends.iter().map(Mend::describe))
            );
        }
        if !others.is_empty() {
            text += &format!(
                " Also out of reach: {}.",
                listing(others.iter().map(|own| &own.quantity.name))
            );
        }
        (text, mends)
    }
}

impl Mend {
    /// "nominal 4 for crown, 2.5 for flint, and target 0"
    pub fn describe(&self) -> String {
        if self.leaves_out {
            return format!("to leave {} out", self.component);
        }
        let each =
            |(position, nominal): &(String, f64)| format!("{} for {position}", plain(*nominal));
        let nominals = listing(self.nominals.iter().map(each));
        let nominals = (!nominals.is_empty()).then(|| format!("nominal {nominals}"));
        let target = self
            .target
            .map(|target| format!("target {}", plain(target)));
        let parts: Vec<_> = nominals.into_iter().chain(target).collect();
        parts.join(", and ")
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn apply(&self, definition: &mut Definition) {
        if self.leaves_out {
            definition.component_mut(&self.component).ignore = true;
        }
        for (position, nominal) in &self.nominals {
            let nominals = &mut definition.position_mut(position).nominal;
            set_number(nominals, &self.component, Some(*nominal));
        }
        if let Some(target) = self.target {
            definition.component_mut(&self.component).move_to(target);
        }
    }
}

/// Empty also if the rules are at fault, which solving will say.
pub fn out_of_reach(problem: &Problem, options: &Options) -> Vec<OutOfReach> {
    let Ok(usable) = usable_lenses(problem, options) else {
        return Vec::new();
    };
    let limits = &problem.system.limits;
    // Wider ranges can only come nearer, so a sample usually settles it.
    let of_most = reaches(problem, &usable, sampled_errors);
    if limits
        .iter()
        .zip(&of_most)
        .all(|(limit, reach)| meets(limit, *reach))
    {
        return Vec::new();
    }
    let of_all = reaches(problem, &usable, all_errors);
    let quantities = problem.quantities();
    let has_limits = quantities.iter().any(|own| own.held != Held::ByDefault);
    let mut found = Vec::new();
    for (place, (limit, quantity)) in limits.iter().zip(quantities).enumerate() {
        let is_certain = !meets(limit, of_all[place]);
        if !is_certain && !is_far_beyond(limit, of_most[place]) {
            continue;
        }
        let reach = if is_certain {
            of_all[place]
        } else {
            of_most[place]
        };
        let is_unwanted =
            has_limits && quantity.held == Held::ByDefault && !is_mentioned(problem, &limit.name);
        let mend = if is_unwanted {
            Some(Mend {
                component: limit.name.clone(),
                leaves_out: true,
                ..Mend::default()
            })
        } else {
            likely_mend(problem, &usable, limit, reach)
        };
        found.push(OutOfReach {
            quantity,
            reach,
            is_certain,
            mend,
        });
    }
    found
}

/// Whether anybody has given it a target, a nominal or a sensitivity.
fn is_mentioned(problem: &Problem, component: &str) -> bool {
    let mut positions = problem.supplies.iter().map(|supply| &supply.position);
    positions.any(|own| {
        problem.definition.mentions(own, component) || !problem.definition.is_direct(own)
    })
}

/// Whether the target is farther from the sets than they are from each other.
fn is_far_beyond(limit: &Limit, reach: Range) -> bool {
    let gap = (reach.nearest(limit.target) - limit.target).abs();
    gap > reach.width() && shortfall(limit, reach) > LIKELY_A_SLIP
}

/// The least deviation that a value in `reach` has.
fn shortfall(limit: &Limit, reach: Range) -> f64 {
    limit.deviation(reach.nearest(limit.target)).abs()
}

fn meets(limit: &Limit, reach: Range) -> bool {
    shortfall(limit, reach) <= BEYOND_DOUBT
}

/// For each component, the range of the errors of a position's lenses at every angle.
fn all_errors(problem: &Problem, position: usize, lenses: &[usize]) -> Vec<Range> {
    let mut ranges = vec![Range::EMPTY; problem.system.limits.len()];
    for &lens in lenses {
        for turn in 0..problem.system.steps(position) {
            Range::widen_each(&mut ranges, &problem.error(position, Pick { lens, turn }));
        }
    }
    ranges
}

/// The same for most of some lenses, each at some angle.
fn sampled_errors(problem: &Problem, position: usize, lenses: &[usize]) -> Vec<Range> {
    const SAMPLE: usize = 60;
    let steps = problem.system.steps(position);
    let sample = lenses.iter().step_by(lenses.len().div_ceil(SAMPLE));
    let size = sample.len();
    let error = |(place, &lens): (usize, &usize)| {
        problem.error(
            position,
            Pick {
                lens,
                turn: place * steps / size,
            },
        )
    };
    let errors: Vec<_> = sample.enumerate().map(error).collect();
    let of_component =
        |place: usize| Range::of_most(errors.iter().map(|error| error[place]).collect());
    (0..problem.system.limits.len()).map(of_component).collect()
}

/// For each component, what sets can have whose positions' errors are within `errors`.
fn reaches(
    problem: &Problem,
    usable: &[Vec<usize>],
    errors: fn(&Problem, usize, &[usize]) -> Vec<Range>,
) -> Vec<Range> {
    let system = &problem.system;
    let mut totals = vec![Range::of([0.0]); system.limits.len()];
    for (position, lenses) in usable.iter().enumerate() {
        for (total, range) in totals.iter_mut().zip(errors(problem, position, lenses)) {
            *total = total.plus(range);
        }
    }
    let compensation = &system.compensation;
    for (travel, effects) in compensation.travels.iter().zip(&compensation.effects) {
        for ((total, effect), limit) in totals.iter_mut().zip(effects).zip(&system.limits) {
            // Zero times an endless travel is no number.
            if *effect != 0.0 {
                let ends = [travel.min, travel.max].map(|end| end * effect * limit.scale());
                *total = total.plus(Range::of(ends));
            }
        }
    }
    totals
}

/// The least change that helps: nominals where the values are sizes, then a target of zero, and
/// failing both a target where the sets are.
fn likely_mend(
    problem: &Problem,
    usable: &[Vec<usize>],
    limit: &Limit,
    reach: Range,
) -> Option<Mend> {
    let mut nominals = Vec::new();
    let mut without_nominals = reach;
    for (position, lenses) in usable.iter().enumerate() {
        let Some(Nominals { present, better }) = likely_nominals(problem, position, lenses, limit)
        else {
            continue;
        };
        let name = &problem.supplies[position].position;
        let factor = problem.definition.factor(name, &limit.name);
        without_nominals = without_nominals.shifted(factor * (present - better));
        nominals.push((name.clone(), better));
    }
    let mend = |nominals, target| Mend {
        component: limit.name.clone(),
        nominals,
        target,
        leaves_out: false,
    };
    let at_zero = Limit {
        target: 0.0,
        ..limit.clone()
    };
    if meets(limit, without_nominals) {
        Some(mend(nominals, None))
    } else if meets(&at_zero, without_nominals) {
        Some(mend(nominals, Some(0.0)))
    } else if shortfall(limit, reach) > LIKELY_A_SLIP && reach.width().is_finite() {
        Some(mend(Vec::new(), Some(roundest_near_middle(reach))))
    } else {
        None
    }
}

/// A position's nominal, and the one that was likely meant.
struct Nominals {
    present: f64,
    /// The target, if that was meant for the position, or else a round number.
    better: f64,
}

/// `None` unless the position's values are sizes far from its nominal.
fn likely_nominals(
    problem: &Problem,
    position: usize,
    lenses: &[usize],
    limit: &Limit,
) -> Option<Nominals> {
    let supply = &problem.supplies[position];
    let mut measured = supply.measured.iter();
    let place = measured.position(|own| same_name(&own.name, &limit.name))?;
    let datum = supply.measured[place].datum;
    let present = problem
        .definition
        .nominal(&supply.position, &limit.name)
        .or(datum.to_subtract());
    let present = present.unwrap_or(0.0);
    let values = Range::of_most(
        lenses
            .iter()
            .map(|lens| supply.lenses[*lens].values[place])
            .collect(),
    );
    if !problem.definition.is_direct(&supply.position)
        || datum.is_deviation()
        || supply.measured[place].of_map.is_some()
        || !values.belies(present)
    {
        return None;
    }
    let is_the_target = (limit.target - values.middle()).abs() <= values.width().max(limit.scale());
    let better = if is_the_target && limit.target != 0.0 {
        limit.target
    } else {
        roundest_near_middle(values)
    };
    Some(Nominals { present, better })
}

/// The number of fewest digits in the middle half of the range.
fn roundest_near_middle(range: Range) -> f64 {
    let middle = range.middle();
    let rounded = (1..=12).map(|digits| to_digits(middle, digits));
    let mut near = rounded.filter(|own| (own - middle).abs() <= range.width() / 4.0);
    near.next().unwrap_or(middle)
}
