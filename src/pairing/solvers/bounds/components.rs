//! What each component forces, taken alone.

use std::borrow::Cow;

use rayon::prelude::*;

use crate::control::Meter;
use crate::model::SPEC_LIMIT;
use crate::pairing::instance::{Instance, Side};

/// The time is looked at after about so many of the lenses' values.
const VALUES_PER_CHECK: usize = 100_000;

/// A sum of many values is off by less than this share of their sizes.
const ROUNDING: f64 = 1e-12;

/// Each lens's least and greatest value over its turns.
pub struct Spans<'a> {
    components: usize,
    /// By position, then lens, then component.
    least: Vec<Cow<'a, [f64]>>,
    greatest: Vec<Cow<'a, [f64]>>,
}

impl<'a> Spans<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let components = instance.width;
        let ends = |side: &'a Side| {
            if side.steps == 1 {
                return (Cow::from(&side.vectors), Cow::from(&side.vectors));
            }
            let mut least = vec![f64::MAX; side.len() * components];
            let mut greatest = vec![f64::MIN; side.len() * components];
            let lenses = side.vectors.par_chunks(side.steps * components);
            let spans = least
                .par_chunks_mut(components)
                .zip(greatest.par_chunks_mut(components));
            lenses.zip(spans).for_each(|(turns, (least, greatest))| {
                for vector in turns.chunks(components) {
                    for ((value, least), greatest) in
                        vector.iter().zip(&mut *least).zip(&mut *greatest)
                    {
                        *least = least.min(*value);
                        *greatest = greatest.max(*value);
                    }
                }
            });
            (Cow::from(least), Cow::from(greatest))
        };
        let (least, greatest) = instance.sides.iter().map(ends).unzip();
        Self {
            components,
            least,
            greatest,
        }
    }

    /// Whether no turn of any lens changes the component.
    pub fn is_still(&self, component: usize) -> bool {
        self.column(&self.least, component, 1.0) == self.column(&self.greatest, component, 1.0)
    }

    /// One component of `ends` times `sign`, by position and then lens.
    fn column(&self, ends: &[Cow<[f64]>], component: usize, sign: f64) -> Vec<Vec<f64>> {
        let of_side = |values: &Cow<[f64]>| {
            let own = values.iter().skip(component).step_by(self.components);
            own.map(|value| sign * value).collect()
        };
        ends.iter().map(of_side).collect()
    }
}

/// What one component forces on every list.
pub struct Forced {
    /// Some deviation is at least `top`, and some at most `bottom`.
    pub top: f64,
    pub bottom: f64,
    /// The least total of its squared deviations.
    pub squares: f64,
    /// By position and lens: whether its kindest partners could bring the component into spec.
    pub hopeful: Vec<Vec<bool>>,
}

impl Forced {
    /// Of the components in their order, as far as time allows.
    pub fn all(instance: &Instance, spans: &Spans, meter: &mut Meter) -> Vec<Self> {
        let lenses = instance.lens_count();
        let per_check = VALUES_PER_CHECK.div_ceil(lenses);
        let is_in_time = |component: &usize| {
            *component == 0 || !component.is_multiple_of(per_check) || meter.tick()
        };
        let components = (0..instance.width).take_while(is_in_time);
        components
            .map(|component| Self::of(instance, spans, component))
            .collect()
    }

    fn of(instance: &Instance, spans: &Spans, component: usize) -> Self {
        // What lies below is turned over, so that one argument serves both ways.
        let upwards = Push::new(instance, &spans.column(&spans.least, component, 1.0));
        let downwards = Push::new(instance, &spans.column(&spans.greatest, component, -1.0));
        let deviation = |sum: f64| instance.deviation(component, sum);

        let weighed = |squares: f64, factor: f64| squares * factor * factor;
        let mut squares = weighed(upwards.squares, instance.up[component])
            + weighed(downwards.squares, instance.down[component]);
        if !instance.is_skewed && instance.uses_every_lens() && spans.is_still(component) {
            let values = spans.column(&spans.least, component, 1.0);
            squares = squares.max(unavoidable_squares(&values));
        }

        let limit = SPEC_LIMIT + instance.uncertainty;
        let fits = |(up, down): (&f64, &f64)| deviation(*up).max(-deviation(-down)) <= limit;
        let of_side = |(up, down): (&Vec<f64>, &Vec<f64>)| up.iter().zip(down).map(fits).collect();
        let sides = upwards.at_best.iter().zip(&downwards.at_best);
        Self {
            top: deviation(upwards.highest),
            bottom: deviation(-downwards.highest),
            squares,
            hopeful: sides.map(of_side).collect(),
        }
    }
}

/// How far the lenses push the sets' sums up, whatever the list.
struct Push {
    /// Some sum is at least this, and the squares of those above zero total at least that.
    highest: f64,
    squares: f64,
    /// By position and lens: its least sum with any partners.
    at_best: Vec<Vec<f64>>,
}

impl Push {
    /// `values` are each lens's least, by position.
    fn new(instance: &Instance, values: &[Vec<f64>]) -> Self {
        let count = instance.set_count;
        let mean_of_least =
            |side: &Vec<f64>| least_first(side, count).iter().sum::<f64>() / count as f64;
        let mean: f64 = values.iter().map(mean_of_least).sum();
        let excess = least_excess(values, values, count);
        let mut push = Self {
            highest: mean.max(excess.highest),
            squares: (count as f64 * mean.max(0.0).powi(2)).max(excess.squares),
            at_best: Vec::new(),
        };
        let lowest = |side: &Vec<f64>| side.iter().copied().fold(f64::MAX, f64::min);
        let lowest: Vec<_> = values.iter().map(lowest).collect();
        for (position, side) in values.iter().enumerate() {
            let others: f64 = lowest[..position]
                .iter()
                .chain(&lowest[position + 1..])
                .sum();
            let at_best: Vec<_> = side.iter().map(|value| value + others).collect();
            for (sum, is_required) in at_best.iter().zip(&instance.sides[position].required) {
                if *is_required || instance.uses_all(position) {
                    push.highest = push.highest.max(*sum);
                }
            }
            push.at_best.push(at_best);
        }
        push
    }
}

/// How far some sums must lie above zero.
pub struct Excess {
    /// Some sum is at least this, and the squares of those above zero total at least that.
    pub highest: f64,
    pub squares: f64,
}

/// The k sets with the highest of one position's `own` values get at best the k least `others` of
/// each other position. This is the most that follows from that, over all positions and k.
pub fn least_excess(own: &[Vec<f64>], others: &[Vec<f64>], count: usize) -> Excess {
    let others: Vec<_> = others.iter().map(|side| least_first(side, count)).collect();
    let of_all = |value: fn(f64) -> f64| {
        let at = |place: usize| others.iter().map(|side| value(side[place])).sum();
        (0..count).map(at).collect::<Vec<f64>>()
    };
    let sums = of_all(|value| value);
    let sizes = of_all(f64::abs);
    let mut excess = Excess {
        highest: f64::MIN,
        squares: 0.0,
    };
    for (own, as_other) in own.iter().zip(&others) {
        let mut total = 0.0;
        for (place, own) in least_first(own, count).into_iter().rev().enumerate() {
            total += own + (sums[place] - as_other[place]) - ROUNDING * (own.abs() + sizes[place]);
            let mean = total / (place + 1) as f64;
            excess.highest = excess.highest.max(mean);
            excess.squares = excess.squares.max(total * mean.max(0.0));
        }
    }
    excess
}

/// The `count` least values, in order.
fn least_first(values: &[f64], count: usize) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_unstable_by(f64::total_cmp);
    values.truncate(count);
    values
}

/// The least total of squared sums, if every value is used. Their mean stays, and the other
/// positions can cancel no more of one position's scatter than they have themselves.
fn unavoidable_squares(values: &[Vec<f64>]) -> f64 {
    let count = values[0].len() as f64;
    let mut mean_sum = 0.0;
    let mut widest = 0.0_f64;
    let mut all = 0.0;
    for side in values {
        let mean = side.iter().sum::<f64>() / count;
        let scatter = side
            .iter()
            .map(|value| (value - mean).powi(2))
            .sum::<f64>()
            .sqrt();
        mean_sum += mean;
        widest = widest.max(scatter);
        all += scatter;
    }
    count * mean_sum * mean_sum + (2.0 * widest - all).max(0.0).powi(2)
}
