//! A set in the engineer's terms: each value in its own unit, beside its limits.

use std::collections::HashSet;

use super::score::{SetScore, in_spec};
use super::whole::Problem;
use crate::model::definition::Definition;
use crate::model::lenses::set::Pick;
use crate::model::range::{Range, is_negligible};
use crate::model::system::{Limit, RmsLimit};
use crate::model::text::{figure, fixed, key, listing, plain, suffixed, with_unit};

/// So many of a failing set's causes are put into words.
const MOST_REASONS: usize = 3;

/// Where a quantity's limits come from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Held {
    ByItsLimits,
    /// Nobody has set any, so a tolerance of 1 stands in.
    ByDefault,
    /// It has none of its own, and counts towards an RMS.
    ByItsGroup,
    /// It is the RMS of a group.
    AsRms,
}

/// Something that a set is judged on: a component, or the RMS of a group.
#[derive(Clone, Debug)]
pub struct Quantity {
    pub name: String,
    pub unit: Option<String>,
    pub target: f64,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    pub held: Held,
    /// The sum of the lenses' nominals, if each adds its size to it as it is.
    nominal: Option<f64>,
    /// The size beside which a value may be negligible.
    scale: f64,
}

impl Quantity {
    fn of_component(limit: &Limit, held: Held, nominal: Option<f64>) -> Self {
        // The default tolerance says nothing of how small real values are.
        let scale = if held == Held::ByDefault {
            0.0
        } else {
            limit.scale()
        };
        let target = if is_negligible(limit.target, scale) {
            0.0
        } else {
            limit.target
        };
        let own = |end: f64| (end.is_finite() && held != Held::ByItsGroup).then_some(end);
        Self {
            name: limit.name.clone(),
            unit: limit.unit.clone(),
            target,
            scale,
            lower: own(target - limit.own_room.below),
            upper: own(target + limit.own_room.above),
            held,
            nominal,
        }
    }

    fn of_group(group: &RmsLimit) -> Self {
        Self {
            name: format!("RMS {}", group.name),
            unit: group.unit.clone(),
            target: 0.0,
            lower: None,
            upper: Some(group.rms),
            held: Held::AsRms,
            nominal: None,
            scale: group.rms,
        }
    }

    /// Whether it is a component with limits of its own, be they only the default.
    pub fn has_own_limits(&self) -> bool {
        matches!(self.held, Held::ByItsLimits | Held::ByDefault)
    }

    /// "Power [nm]"
    pub fn heading(&self) -> String {
        with_unit(&self.name, self.unit.as_deref())
    }

    /// "-35 to 35", without the unit.
    pub fn limits(&self) -> String {
        let limits = match (self.lower.map(plain), self.upper.map(plain)) {
            (Some(lower), Some(upper)) => format!("{lower} to {upper}"),
            (Some(lower), None) => format!("at least {lower}"),
            (None, Some(upper)) => format!("at most {upper}"),
            (None, None) => "by its RMS".into(),
        };
        if self.held == Held::ByDefault {
            format!("{limits} by default")
        } else {
            limits
        }
    }

    /// The limit that `value` is beyond, and on which side of it.
    fn broken_by(&self, value: f64) -> Option<(&'static str, f64)> {
        let above = self.upper.filter(|upper| value > *upper);
        let below = self.lower.filter(|lower| value < *lower);
        (above.map(|upper| ("above", upper))).or(below.map(|lower| ("below", lower)))
    }

    pub fn is_broken_by(&self, value: f64) -> bool {
        self.broken_by(value).is_some()
    }

    /// The decimals that its own limits call for: 6.5123 beside 6.5 ± 0.02, and not 6.512.
    pub fn decimals(&self) -> Option<u8> {
        let ends = [self.lower, self.upper].into_iter().flatten();
        let room = ends.map(|end| (end - self.target).abs()).reduce(f64::min)?;
        // Three significant digits of the room.
        let decimals = (2.0 - room.log10().floor()).clamp(0.0, 12.0) as u8;
        let is_readable = (1e-5..1e6).contains(&room) || self.target.abs() > room;
        (self.held == Held::ByItsLimits && is_readable).then_some(decimals)
    }

    pub fn shown(&self, value: f64) -> String {
        let by_limits = self
            .decimals()
            .map(|decimals| fixed(value, decimals.into()));
        let shows_it = |text: &String| value == 0.0 || text.parse() != Ok(0.0);
        let text = by_limits.filter(shows_it).unwrap_or_else(|| figure(value));
        // Rounded, a value just beyond its limit would read as if it were on it.
        let reads_as_within = |text: &str| text.parse().is_ok_and(|own| !self.is_broken_by(own));
        if self.is_broken_by(value) && reads_as_within(&text) {
            return plain(value);
        }
        text
    }

    /// Asks about limits that are so much wider than unpaired sets need that they may be in another
    /// unit.
    pub(in crate::model) fn doubt_about_unit(&self, unpaired: Range) -> Option<String> {
        const TIMES_WIDER: f64 = 50.0;
        let needed = unpaired.shifted(-self.target).size();
        let is_idle =
            self.held == Held::ByItsLimits && needed > 0.0 && self.scale > TIMES_WIDER * needed;
        is_idle.then(|| {
            format!(
                "The limits of {}, {}, are far wider than even unpaired sets need, which have {unpaired}. Are they in the right unit?",
                self.heading(),
                self.limits()
            )
        })
    }

    /// The size that the lenses come to together, such as a doublet's thickness: "6.7210 mm".
    pub fn total(&self, value: f64) -> Option<String> {
        let total = self.nominal? + value;
        let text = self
            .decimals()
            .map_or(plain(total), |decimals| fixed(total, decimals.into()));
        Some(suffixed(text, self.unit.as_deref()))
    }

    /// "20.61 nm"
    pub fn amount(&self, value: f64) -> String {
        suffixed(self.shown(value), self.unit.as_deref())
    }
}

/// A set's score, with what is behind it. Its lists go by [`Problem::quantities`].
#[derive(Clone, Debug)]
pub struct Appraisal {
    pub scored: SetScore,
    /// After adjustment. What is zero but for rounding is zero.
    pub values: Vec<f64>,
    /// In tolerances.
    pub deviations: Vec<f64>,
    /// The places of the quantities that are beyond their own limits, the worst first.
    pub failing: Vec<usize>,
    /// Whether real rays fail to get through the set, so that its values mean nothing.
    pub loses_rays: bool,
}

impl Appraisal {
    /// Puts the places of quantities in order, with that nearest its limits or farthest beyond them
    /// first.
    pub fn sort_worst_first(&self, places: &mut [usize]) {
        sort_by_deviation(places, &self.deviations);
    }

    /// Why the set is out of spec, in a sentence; empty if it is in spec.
    pub fn reason(&self, problem: &Problem, quantities: &[Quantity]) -> String {
        if self.loses_rays {
            return "rays miss a surface or are totally reflected; check its lenses' values".into();
        }
        let beyond_limit = |place: &usize| {
            let quantity = &quantities[*place];
            let value = self.values[*place];
            let (side, limit) = quantity.broken_by(value)?;
            Some(format!(
                "{} is {}, {side} the limit of {}",
                quantity.name,
                quantity.amount(value),
                plain(limit)
            ))
        };
        let beyond_travel = self.beyond_travel(problem);
        let mut reasons: Vec<_> = beyond_travel
            .map(|name| format!("{name} is beyond its travel"))
            .collect();
        let told = self.failing.iter().take(MOST_REASONS);
        reasons.extend(told.filter_map(beyond_limit));
        let untold = self.failing.len().saturating_sub(MOST_REASONS);
        reasons.extend((untold > 0).then(|| format!("{untold} more beyond their limits")));
        reasons.join("; ")
    }

    /// The main reason in a few words, for a table's cell.
    pub fn short_reason(&self, problem: &Problem, quantities: &[Quantity]) -> Option<String> {
        if self.loses_rays {
            return Some("rays lost".into());
        }
        if let Some(name) = self.beyond_travel(problem).next() {
            return Some(format!("{name} travel"));
        }
        let worst = *self.failing.first()?;
        let side = if self.deviations[worst] > 0.0 {
            "high"
        } else {
            "low"
        };
        Some(format!("{} {side}", quantities[worst].name))
    }

    /// The names of the compensators whose travel puts the set out of spec.
    fn beyond_travel<'a>(&self, problem: &'a Problem) -> impl Iterator<Item = &'a str> {
        let compensators = problem.definition.compensators.iter().enumerate();
        compensators
            .filter(|(place, _)| {
                self.scored.is_beyond_travel(*place) && !problem.basis.ignores_travel
            })
            .map(|(_, compensator)| compensator.name.as_str())
    }
}

/// The largest in size first.
fn sort_by_deviation(places: &mut [usize], deviations: &[f64]) {
    let size = |place: &usize| deviations[*place].abs();
    places.sort_by(|a, b| size(b).total_cmp(&size(a)));
}

impl Problem {
    /// The components, then the RMS limits, as in [`SetScore::all_deviations`].
    pub fn quantities(&self) -> Vec<Quantity> {
        let limited = self
            .definition
            .components
            .iter()
            .filter(|own| own.has_limits());
        let limited: HashSet<_> = limited.map(|own| key(&own.name)).collect();
        let of_component = |(limit, nominal): (&Limit, Option<f64>)| {
            let held = if limited.contains(&key(&limit.name)) {
                Held::ByItsLimits
            } else if limit.room_in_group.is_some() {
                Held::ByItsGroup
            } else {
                Held::ByDefault
            };
            Quantity::of_component(limit, held, nominal)
        };
        let components = self
            .system
            .limits
            .iter()
            .zip(self.system.summed_nominals())
            .map(of_component);
        let groups = self.system.rms_limits.iter().map(Quantity::of_group);
        components.chain(groups).collect()
    }

    pub fn appraise(&self, set: &[Pick], quantities: &[Quantity]) -> Appraisal {
        let (mut values, settings) = self.adjusted_error(set);
        let scored = self.score_adjusted(set, values.clone(), settings);
        let groups = self.system.rms_limits.iter().zip(&scored.rms_deviations);
        values.extend(groups.map(|(group, deviation)| group.rms * deviation));
        for ((value, noise), quantity) in values.iter_mut().zip(self.noise(set)).zip(quantities) {
            if value.abs() <= noise || is_negligible(*value, quantity.scale) {
                *value = 0.0;
            }
        }
        let deviations: Vec<_> = scored.all_deviations().collect();
        // The score decides, because it allows for rounding. A member may exceed its group's room
        // alone, and then the group is the reason.
        let is_failing = |place: &usize| {
            !in_spec(deviations[*place].abs()) && quantities[*place].is_broken_by(values[*place])
        };
        let mut failing: Vec<_> = (0..values.len()).filter(is_failing).collect();
        sort_by_deviation(&mut failing, &deviations);
        Appraisal {
            scored,
            values,
            deviations,
            failing,
            loses_rays: self.traced(set).is_some_and(|own| own.merit().is_none()),
        }
    }

    /// Names the components that nobody has given a limit.
    pub fn note_on_default_tolerances(&self) -> Option<String> {
        let quantities = self.quantities().into_iter();
        let unlimited = quantities.filter(|own| own.held == Held::ByDefault);
        let names = listing(unlimited.map(|own| own.name));
        (!names.is_empty()).then(|| {
            format!("No limit is set for {names}, so only the default tolerance of 1 holds.")
        })
    }
}

impl Definition {
    /// [`Quantity::doubt_about_unit`], unless its limit is the `saved` one, which has been thought
    /// about.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn doubt_about_new_limit(
        &self,
        saved: &Self,
        quantity: &Quantity,
        unpaired: Range,
    ) -> Option<String> {
        let doubt = quantity.doubt_about_unit(unpaired)?;
        let is_new = self.tightest_limit(&quantity.name) != saved.tightest_limit(&quantity.name);
        is_new.then_some(doubt)
    }
}

#[cfg(test)]
mod tests {
    use crate::model::definition::Format;
    use crate::model::testing::{batch, for_seeds, problem, random_limits, with_adjustments};
    use crate::model::{Definition, Pick, in_spec};

    const FIRST: [Pick; 2] = [Pick::unturned(0); 2];

    fn reason(target: f64, tolerance: f64, values: [f64; 2]) -> String {
        let mut definition = Definition::default();
        let component = definition.component_mut("c0");
        component.target = Some(target);
        component.tolerance = Some(tolerance);
        component.unit = Some("mm".into());
        let problem = problem(definition, &values.map(|value| vec![vec![value]]));
        let quantities = problem.quantities();
        problem
            .appraise(&FIRST, &quantities)
            .reason(&problem, &quantities)
    }

    #[test]
    fn a_reason_shows_the_digits_that_tell_value_from_limit() {
        assert_eq!(
            reason(250.0, 0.002, [125.001, 125.002]),
            "c0 is 250.00300 mm, above the limit of 250.002"
        );
        assert_eq!(
            reason(0.0, 1.0, [-0.5, -0.50001]),
            "c0 is -1.00001 mm, below the limit of -1"
        );
        assert_eq!(reason(0.0, 0.3, [0.1, 0.2]), "");
    }

    #[test]
    fn rounding_noise_is_zero_and_a_small_value_is_not() {
        let lenses = [
            vec![vec![0.1 + 0.2, 3e-16, 5.0]],
            vec![vec![-0.3, 0.0, 0.0]],
        ];
        let problem = problem(Definition::default(), &lenses);
        let appraisal = problem.appraise(&FIRST, &problem.quantities());
        assert_eq!(appraisal.values, [0.0, 3e-16, 5.0]);
    }

    #[test]
    fn a_set_has_a_reason_exactly_if_it_is_out_of_spec() {
        for_seeds(300, |random| {
            let format = if random.bool() {
                Format::One
            } else {
                Format::Two
            };
            let definition = with_adjustments(random_limits(random, 4), format, random);
            let problem = problem(definition, &[batch(random, 1, 4), batch(random, 1, 4)]);
            let quantities = problem.quantities();
            let appraisal = problem.appraise(&FIRST, &quantities);
            let is_good = in_spec(appraisal.scored.score);
            assert_eq!(appraisal.reason(&problem, &quantities).is_empty(), is_good);
            assert_eq!(
                appraisal.short_reason(&problem, &quantities).is_none(),
                is_good
            );
        });
    }
}
