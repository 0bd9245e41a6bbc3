//! The costs of pairing the lenses of two positions, each pair at its best angles.

use pulp::Arch;
use rayon::prelude::*;

use super::coarse::Coarse;
use super::instance::Instance;
use super::rough::Rough;
use crate::assignment::vectorised;
use crate::assignment::{
    Cached, Costs, Criteria, Demand, Pair, Sieve, Terms, TwoTerms, round_down, stride,
};
use crate::control::Meter;
use crate::model::compensation::Wanted;
use crate::model::{Pick, Set};

/// Between two looks at the time, a thread sets the compensators of about so many pairs.
const SLOW_PAIRS_PER_CHECK: usize = 1_000;

/// While a pair's angles are tried, the alarm is looked at after so many turns of its row.
const ROW_TURNS_PER_CHECK: usize = 32;

/// With fewer, widening the 16-bit bounds for each reading takes more time than they save.
pub const FEWEST_COMPONENTS_FOR_COARSE: usize = 32;

#[derive(Clone, Debug)]
pub enum Measure {
    Score,
    /// The largest deviation, and minus the smallest.
    Top,
    Bottom,
    /// The sum of squared deviations, with a weight for each component.
    Squares(Vec<f64>),
}

impl Measure {
    /// Of deviations, each with its row. For the score, they must include every limit's.
    #[inline(always)]
    fn of(&self, deviations: impl Iterator<Item = (usize, f64)>) -> f64 {
        match self {
            Self::Score => deviations.map(|(_, own)| own.abs()).fold(0.0, larger),
            Self::Top => deviations.map(|(_, own)| own).fold(f64::MIN, larger),
            Self::Bottom => deviations.map(|(_, own)| -own).fold(f64::MIN, larger),
            Self::Squares(weights) => deviations.map(|(row, own)| weights[row] * own * own).sum(),
        }
    }
}

/// Which of an instance's two positions gives the rows.
#[derive(Clone, Copy)]
pub struct Axes<'a> {
    pub instance: &'a Instance<'a>,
    pub rows: usize,
    pub columns: usize,
}

impl<'a> Axes<'a> {
    /// The solvers are quickest with the shorter side as rows.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let rows = usize::from(instance.sides[1].len() < instance.sides[0].len());
        Self {
            instance,
            rows,
            columns: 1 - rows,
        }
    }

    pub fn swapped(self) -> Self {
        Self {
            rows: self.columns,
            columns: self.rows,
            ..self
        }
    }

    pub fn demand(&self) -> Demand {
        self.instance
            .demand(self.rows, self.columns, self.instance.count)
    }

    pub fn pairs(&self, sets: &[Set]) -> Vec<Pair> {
        sets.iter()
            .map(|set| (set[self.rows].lens, set[self.columns].lens))
            .collect()
    }

    /// The pairs as sets, with nothing turned.
    pub fn sets(&self, pairs: &[Pair]) -> Vec<Set> {
        pairs
            .iter()
            .map(|&(row, column)| {
                self.set(
                    Pick { lens: row, turn: 0 },
                    Pick {
                        lens: column,
                        turn: 0,
                    },
                )
            })
            .collect()
    }

    fn set(&self, row: Pick, column: Pick) -> Set {
        if self.rows == 0 {
            vec![row, column]
        } else {
            vec![column, row]
        }
    }

    pub fn costs(self, measure: Measure, meter: &mut Meter) -> Cached<PairCosts<'a>> {
        let mut costs = PairCosts::new(self, measure, Arch::new());
        if costs.sieve().is_some() {
            return Cached::not(costs);
        }
        if let Guide::Coarse(coarse) = &mut costs.guide
            && costs.is_folded
        {
            coarse.keep_all(costs.arch, meter);
            return Cached::not(costs);
        }
        if self.instance.adjusting.is_some() {
            // The solvers are quickest on tight bounds, and here these are made on all threads.
            costs.tightens = Cached::fits(&costs);
            let rows_per_check = (SLOW_PAIRS_PER_CHECK / costs.columns()).max(1);
            return Cached::in_steps(costs, rows_per_check, meter);
        }
        if self.work_per_pair() > 12 {
            Cached::new(costs, meter)
        } else {
            Cached::not(costs)
        }
    }

    fn work_per_pair(&self) -> usize {
        self.instance.sides[0].steps * self.instance.sides[1].steps * self.instance.components
    }
}

pub struct PairCosts<'a> {
    axes: Axes<'a>,
    measure: Measure,
    /// Sorted.
    forbidden: Vec<Pair>,
    arch: Arch,
    guide: Guide,
    /// Whether the cost is a fold over the sum of the two vectors.
    is_folded: bool,
    /// Whether bounds under the instance's ceiling are replaced by the costs.
    tightens: bool,
}

/// Where lower bounds come from.
enum Guide {
    Coarse(Coarse),
    Rough(Rough),
    /// The terms of the rows and the columns, for a sieve.
    Terms([Terms; 2]),
    /// There is no quicker way than the costs themselves.
    Exact,
}

impl Guide {
    fn new(axes: Axes, measure: &Measure) -> Self {
        let instance = axes.instance;
        instance.alarm.check();
        let is_score = matches!(measure, Measure::Score);
        if instance.adjusting.is_some() {
            if !is_score && instance.seeks_least_score() {
                return Self::Exact;
            }
            let relaxed = instance.relaxed();
            return Self::new(
                Axes {
                    instance: &relaxed,
                    ..axes
                },
                measure,
            );
        }
        if is_score && instance.suits_sieve() {
            return Self::Terms(instance.sieve_terms([axes.rows, axes.columns]));
        }
        let suits_coarse = instance.is_plain()
            && instance.components >= FEWEST_COMPONENTS_FOR_COARSE
            && !instance.skewed
            && !instance.is_clocked();
        let coarse = || {
            let [rows, columns] =
                [axes.rows, axes.columns].map(|side| &instance.sides[side].vectors);
            Coarse::new(rows, columns, instance.components, instance.uncertainty)
        };
        ((is_score && suits_coarse)
            .then(coarse)
            .flatten()
            .map(Self::Coarse))
        .or_else(|| Rough::new(axes, measure).map(Self::Rough))
        .unwrap_or(Self::Exact)
    }
}

#[inline(always)]
pub fn larger<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// Folds `term(a + b, weight)` over the components in eight independent chains, which the compiler vectorises.
#[inline(always)]
fn fold(
    vectors: [&[f64]; 3],
    start: f64,
    term: impl Fn(f64, f64) -> f64,
    join: impl Fn(f64, f64) -> f64,
) -> f64 {
    let [(a, a_rest), (b, b_rest), (weights, weights_rest)] = [
        vectors[0].as_chunks::<8>(),
        vectors[1].as_chunks(),
        vectors[2].as_chunks(),
    ];
    let mut joined = start;
    if !a.is_empty() {
        let mut chains = [start; 8];
        for ((a, b), weights) in a.iter().zip(b).zip(weights) {
            for lane in 0..8 {
                chains[lane] = join(chains[lane], term(a[lane] + b[lane], weights[lane]));
            }
        }
        joined = (0..4)
            .map(|lane| join(chains[lane], chains[lane + 4]))
            .fold(start, &join);
    }
    a_rest
        .iter()
        .zip(b_rest)
        .zip(weights_rest)
        .fold(joined, |so_far, ((a, b), weight)| {
            join(so_far, term(a + b, *weight))
        })
}

impl<'a> PairCosts<'a> {
    pub fn new(axes: Axes<'a>, measure: Measure, arch: Arch) -> Self {
        Self {
            guide: Guide::new(axes, &measure),
            arch,
            ..Self::without_bounds(axes, measure)
        }
    }

    /// Quick to make, for pricing only a few pairs.
    pub fn without_bounds(axes: Axes<'a>, measure: Measure) -> Self {
        let oriented = |[a, b]: &[(usize, usize); 2]| {
            if a.0 == axes.rows {
                (a.1, b.1)
            } else {
                (b.1, a.1)
            }
        };
        let mut forbidden: Vec<_> = axes.instance.forbidden.iter().map(oriented).collect();
        forbidden.sort_unstable();
        let is_folded = match measure {
            Measure::Score => axes.instance.is_plain(),
            _ => axes.instance.adjusting.is_none(),
        };
        Self {
            axes,
            measure,
            forbidden,
            arch: Arch::new(),
            guide: Guide::Exact,
            is_folded,
            tightens: false,
        }
    }

    #[inline(always)]
    pub fn turned_cost(&self, row: Pick, column: Pick) -> f64 {
        if !self.is_folded {
            return self.judged_cost(row, column);
        }
        let cost = self.vector_cost(row, column);
        if self.axes.instance.is_borderline(cost) && matches!(self.measure, Measure::Score) {
            return self.reported_score(row, column);
        }
        cost
    }

    fn judged_cost(&self, row: Pick, column: Pick) -> f64 {
        let instance = self.axes.instance;
        if instance.adjusting.is_some() {
            instance.alarm.check();
        }
        let set = if self.axes.rows == 0 {
            [row, column]
        } else {
            [column, row]
        };
        if matches!(self.measure, Measure::Score) {
            return instance.score(&set);
        }
        let mut deviations = instance.sum(set.into_iter().enumerate());
        instance.judge(&set, &mut deviations, Wanted::Settings);
        self.measure.of(instance.counted(&deviations))
    }

    #[cold]
    fn reported_score(&self, row: Pick, column: Pick) -> f64 {
        let instance = self.axes.instance;
        let set = instance.in_problem(&self.axes.set(row, column));
        instance.problem.score(&set).score
    }

    #[inline(always)]
    fn vector_cost(&self, row: Pick, column: Pick) -> f64 {
        let instance = self.axes.instance;
        let (a, b) = (
            instance.vector(self.axes.rows, row),
            instance.vector(self.axes.columns, column),
        );
        if instance.skewed {
            let sums = a.iter().zip(b).map(|(a, b)| a + b).enumerate();
            return self
                .measure
                .of(sums.map(|(row, sum)| (row, instance.deviation(row, sum))));
        }
        match &self.measure {
            Measure::Score => fold([a, b, a], 0.0, |sum, _| sum.abs(), larger),
            Measure::Top => fold([a, b, a], f64::MIN, |sum, _| sum, larger),
            Measure::Bottom => fold([a, b, a], f64::MIN, |sum, _| -sum, larger),
            Measure::Squares(weights) => fold(
                [a, b, weights],
                0.0,
                |sum, weight| weight * sum * sum,
                |a, b| a + b,
            ),
        }
    }

    /// The least cost and the picks that give it; among equals, the least turned.
    #[inline(always)]
    fn best_turns(&self, row: usize, column: usize) -> (f64, Pick, Pick) {
        let sides = &self.axes.instance.sides;
        let mut best = (f64::INFINITY, Pick::default(), Pick::default());
        for row in (0..sides[self.axes.rows].steps).map(|turn| Pick { lens: row, turn }) {
            if row.turn.is_multiple_of(ROW_TURNS_PER_CHECK) {
                self.axes.instance.alarm.check();
            }
            for column in
                (0..sides[self.axes.columns].steps).map(|turn| Pick { lens: column, turn })
            {
                let cost = self.turned_cost(row, column);
                if cost < best.0 {
                    best = (cost, row, column);
                }
            }
        }
        best
    }

    /// The columns that the row must not meet.
    fn barred(&self, row: usize) -> impl Iterator<Item = usize> {
        let first = self.forbidden.partition_point(|pair| pair.0 < row);
        let own = self.forbidden[first..]
            .iter()
            .take_while(move |pair| pair.0 == row);
        own.map(|pair| pair.1)
    }

    pub fn sets(&self, pairs: &[Pair]) -> Vec<Set> {
        if !self.axes.instance.is_clocked() {
            return self.axes.sets(pairs);
        }
        pairs
            .par_iter()
            .map(|&(row, column)| self.best_turns(row, column))
            .map(|(_, row, column)| self.axes.set(row, column))
            .collect()
    }
}

impl Costs for PairCosts<'_> {
    fn rows(&self) -> usize {
        self.axes.instance.sides[self.axes.rows].len()
    }

    fn columns(&self) -> usize {
        self.axes.instance.sides[self.axes.columns].len()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        if self.forbidden.binary_search(&(row, column)).is_ok() {
            f64::INFINITY
        } else if self.is_slow() {
            vectorised(
                self.arch,
                #[inline(always)]
                || self.best_turns(row, column).0,
            )
        } else if self.axes.work_per_pair() == self.axes.instance.components {
            self.turned_cost(
                Pick { lens: row, turn: 0 },
                Pick {
                    lens: column,
                    turn: 0,
                },
            )
        } else {
            self.best_turns(row, column).0
        }
    }

    fn at_least(&self, row: usize, column: usize) -> f64 {
        let kept = if let Guide::Coarse(coarse) = &self.guide {
            coarse.kept_bound(row, column)
        } else {
            None
        };
        let allowed = kept.filter(|_| self.forbidden.binary_search(&(row, column)).is_err());
        allowed.map_or_else(|| self.cost(row, column), f64::from)
    }

    fn is_slow(&self) -> bool {
        self.axes.work_per_pair() > 64 || !self.is_folded
    }

    fn two_terms(&self, ceiling: f64) -> Option<TwoTerms> {
        let Axes {
            instance,
            rows,
            columns,
        } = self.axes;
        matches!(self.measure, Measure::Score)
            .then(|| instance.two_terms([rows, columns], ceiling))?
    }

    fn work_per_row(&self) -> usize {
        /// A sieve takes about as long as a scan of so many columns, and of this share of all.
        const SIFTING: (usize, usize) = (4096, 32);
        let scanned = match self.guide {
            Guide::Terms(_) => SIFTING.0 + self.columns() / SIFTING.1,
            _ => self.columns(),
        };
        scanned * self.axes.work_per_pair()
    }

    fn sieve(&self) -> Option<Sieve<'_>> {
        match &self.guide {
            Guide::Terms([rows, columns]) => Some(Sieve::new(rows, columns)),
            _ => None,
        }
    }

    fn fill(&self, first_row: usize, out: &mut [f32]) {
        let columns = self.columns();
        let width = stride(columns);
        let rows = first_row..first_row + out.len() / width;
        if let Guide::Coarse(coarse) = &self.guide {
            coarse.fill(self.arch, first_row, out);
        } else if let Guide::Rough(rough) = &self.guide {
            rough.fill(self.arch, &rows, out);
        }
        let is_exact = matches!(self.guide, Guide::Exact | Guide::Terms(_));
        let is_wanted = |bound: f32| {
            is_exact || self.tightens && f64::from(bound) <= self.axes.instance.ceiling
        };
        for (row, out) in rows.zip(out.chunks_exact_mut(width)) {
            if is_exact || self.tightens {
                for (column, out) in out[..columns]
                    .iter_mut()
                    .enumerate()
                    .filter(|(_, out)| is_wanted(**out))
                {
                    *out = round_down(self.cost(row, column));
                }
            }
            out[columns..].fill(f32::INFINITY);
            for column in self.barred(row) {
                out[column] = f32::INFINITY;
            }
        }
    }
}

/// Each group's squared deviations, for lenses that are not turned.
pub struct GroupSquares<'a>(pub Axes<'a>);

impl Criteria for GroupSquares<'_> {
    fn count(&self) -> usize {
        self.0.instance.base.group_totals.len()
    }

    fn add(&self, row: usize, column: usize, totals: &mut [f64]) {
        let instance = self.0.instance;
        let [row, column] = [row, column].map(|lens| Pick { lens, turn: 0 });
        if instance.adjusting.is_some() {
            instance.alarm.check();
            let deviations = instance.deviations(&self.0.set(row, column));
            for (deviation, group) in deviations.iter().zip(&instance.group_of) {
                totals[*group] += deviation * deviation;
            }
            return;
        }
        let a = instance.vector(self.0.rows, row);
        let b = instance.vector(self.0.columns, column);
        for (component, group) in instance.group_of.iter().enumerate() {
            totals[*group] += instance
                .deviation(component, a[component] + b[component])
                .powi(2);
        }
    }

    fn weighted(&self, weights: &[f64]) -> Box<dyn Costs + '_> {
        Box::new(PairCosts::new(
            self.0,
            Measure::Squares(
                self.0
                    .instance
                    .group_of
                    .iter()
                    .map(|group| weights[*group])
                    .collect(),
            ),
            Arch::new(),
        ))
    }

    fn base(&self) -> Vec<f64> {
        self.0.instance.base.group_totals.clone()
    }
}
