//! The costs of pairing the lenses of two positions, each pair at its best angles.

use pulp::Arch;
use rayon::prelude::*;

use super::axes::Axes;
use super::lower_bounds::LowerBounds;
use super::measure::Measure;
use crate::assignment::{Cached, Costs, Pair, Sieve, TwoTerms, round_down};
use crate::control::Meter;
use crate::model::system::compensation::Wanted;
use crate::model::{Pick, Set};
use crate::simd::{stride, vectorised};

/// Between two looks at the time, a thread sets the compensators of about so many pairs.
const SLOW_PAIRS_PER_CHECK: usize = 1_000;

/// While a pair's angles are tried, the alarm is looked at after so many turns of its row.
const ROW_TURNS_PER_CHECK: usize = 32;

/// In values added up per pair: with more than the first, bounds are quicker to fetch than to
/// compute; with more than the second, an exact cost [is slow](Costs::is_slow).
const WORK_WORTH_CACHING: usize = 12;
const SLOW_WORK: usize = 64;

/// Rows and columns are the lenses of the two positions.
pub struct PairCosts<'a> {
    axes: Axes<'a>,
    measure: Measure,
    /// Sorted.
    forbidden: Vec<Pair>,
    arch: Arch,
    bounds: LowerBounds,
    /// Whether the cost is a fold over the sum of the two vectors.
    is_folded: bool,
    /// Whether bounds under the instance's ceiling are replaced by the costs.
    tightens: bool,
}

/// A pair at its best angles.
struct Turned {
    cost: f64,
    row: Pick,
    column: Pick,
}

impl<'a> PairCosts<'a> {
    /// For solving: with all lower bounds worked out beforehand, where that pays and time allows.
    pub fn prepared(axes: Axes<'a>, measure: Measure, meter: &mut Meter) -> Cached<Self> {
        let mut costs = Self::new(axes, measure, Arch::new());
        if costs.sieve().is_some() {
            return Cached::keeping_nothing(costs);
        }
        if let LowerBounds::Integers(integers) = &mut costs.bounds
            && costs.is_folded
        {
            integers.keep_all(costs.arch, meter);
            return Cached::keeping_nothing(costs);
        }
        if axes.instance.adjusting.is_some() {
            // The solvers are quickest on tight bounds, and here these are made on all threads.
            costs.tightens = Cached::fits(&costs);
            let rows_per_check = (SLOW_PAIRS_PER_CHECK / costs.columns()).max(1);
            return Cached::in_steps(costs, rows_per_check, meter);
        }
        if axes.work_per_pair() > WORK_WORTH_CACHING {
            Cached::new(costs, meter)
        } else {
            Cached::keeping_nothing(costs)
        }
    }

    /// Its lower bounds are worked out whenever they are asked for.
    pub fn new(axes: Axes<'a>, measure: Measure, arch: Arch) -> Self {
        Self {
            bounds: LowerBounds::new(axes, &measure),
            arch,
            ..Self::without_bounds(axes, measure)
        }
    }

    /// Quick to make, for the costs of only a few pairs.
    pub fn without_bounds(axes: Axes<'a>, measure: Measure) -> Self {
        let is_folded = match measure {
            Measure::Score => axes.instance.is_plain(),
            _ => axes.instance.adjusting.is_none(),
        };
        Self {
            axes,
            measure,
            forbidden: axes.forbidden(),
            arch: Arch::new(),
            bounds: LowerBounds::Exact,
            is_folded,
            tightens: false,
        }
    }

    /// The cost of two lenses at these very angles.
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

    /// With the compensators set and the RMS limits heeded.
    fn judged_cost(&self, row: Pick, column: Pick) -> f64 {
        let instance = self.axes.instance;
        if instance.adjusting.is_some() {
            instance.alarm.check();
        }
        let set = self.axes.set(row, column);
        if matches!(self.measure, Measure::Score) {
            return instance.score(&set);
        }
        let mut deviations = instance.sum(&set);
        instance.judge(&set, &mut deviations, Wanted::Settings);
        self.measure.of(instance.counted(&deviations))
    }

    /// The problem's own score, for a pair that is on the limit but for rounding.
    #[cold]
    fn reported_score(&self, row: Pick, column: Pick) -> f64 {
        let instance = self.axes.instance;
        let set = instance.in_problem(&self.axes.set(row, column));
        instance.problem.score(&set).score
    }

    /// From the sum of the two vectors alone.
    #[inline(always)]
    fn vector_cost(&self, row: Pick, column: Pick) -> f64 {
        let instance = self.axes.instance;
        let a = instance.vector(self.axes.rows, row);
        let b = instance.vector(self.axes.columns, column);
        if instance.is_skewed {
            let sums = a.iter().zip(b).map(|(a, b)| a + b).enumerate();
            let deviations = sums.map(|(at, sum)| (at, instance.deviation(at, sum)));
            return self.measure.of(deviations);
        }
        self.measure.of_sum(a, b)
    }

    /// Among equal costs, the least turned wins.
    #[inline(always)]
    fn best_turns(&self, row: usize, column: usize) -> Turned {
        let sides = &self.axes.instance.sides;
        let mut best = Turned {
            cost: f64::INFINITY,
            row: Pick::default(),
            column: Pick::default(),
        };
        for turn in 0..sides[self.axes.rows].steps {
            if turn.is_multiple_of(ROW_TURNS_PER_CHECK) {
                self.axes.instance.alarm.check();
            }
            let row = Pick { lens: row, turn };
            for turn in 0..sides[self.axes.columns].steps {
                let column = Pick { lens: column, turn };
                let cost = self.turned_cost(row, column);
                if cost < best.cost {
                    best = Turned { cost, row, column };
                }
            }
        }
        best
    }

    /// The columns that the row must not meet.
    fn barred(&self, row: usize) -> impl Iterator<Item = usize> {
        let first = self.forbidden.partition_point(|pair| pair.row < row);
        let own = self.forbidden[first..]
            .iter()
            .take_while(move |pair| pair.row == row);
        own.map(|pair| pair.column)
    }

    fn is_forbidden(&self, row: usize, column: usize) -> bool {
        self.forbidden.binary_search(&Pair { row, column }).is_ok()
    }

    /// The pairs as sets, each at its best angles.
    pub fn sets(&self, pairs: &[Pair]) -> Vec<Set> {
        if !self.axes.instance.is_clocked() {
            return self.axes.sets(pairs);
        }
        let at_best = |pair: &Pair| {
            let Turned { row, column, .. } = self.best_turns(pair.row, pair.column);
            self.axes.set(row, column).into()
        };
        pairs.par_iter().map(at_best).collect()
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
        if self.is_forbidden(row, column) {
            f64::INFINITY
        } else if self.is_slow() {
            vectorised(
                self.arch,
                #[inline(always)]
                || self.best_turns(row, column).cost,
            )
        } else if self.axes.work_per_pair() == self.axes.instance.width {
            // Nothing turns.
            self.turned_cost(Pick::unturned(row), Pick::unturned(column))
        } else {
            self.best_turns(row, column).cost
        }
    }

    fn at_least(&self, row: usize, column: usize) -> f64 {
        if let LowerBounds::Integers(integers) = &self.bounds
            && let Some(bound) = integers.kept_bound(row, column)
            && !self.is_forbidden(row, column)
        {
            return f64::from(bound);
        }
        self.cost(row, column)
    }

    fn is_slow(&self) -> bool {
        self.axes.work_per_pair() > SLOW_WORK || !self.is_folded
    }

    fn two_terms(&self, ceiling: f64) -> Option<TwoTerms> {
        let positions = [self.axes.rows, self.axes.columns];
        match self.measure {
            Measure::Score => self.axes.instance.two_terms(positions, ceiling),
            _ => None,
        }
    }

    fn work_per_row(&self) -> usize {
        /// A sieve takes about as long as a scan of so many columns, and of one in so many of all.
        const SIFTING_COLUMNS: usize = 4096;
        const SIFTING_ONE_IN: usize = 32;
        let scanned = match self.bounds {
            LowerBounds::Terms(_) => SIFTING_COLUMNS + self.columns() / SIFTING_ONE_IN,
            _ => self.columns(),
        };
        scanned * self.axes.work_per_pair()
    }

    fn sieve(&self) -> Option<Sieve<'_>> {
        match &self.bounds {
            LowerBounds::Terms([rows, columns]) => Some(Sieve::new(rows, columns)),
            _ => None,
        }
    }

    fn fill_bounds(&self, first_row: usize, out: &mut [f32]) {
        let columns = self.columns();
        let width = stride(columns);
        let rows = first_row..first_row + out.len() / width;
        if let LowerBounds::Integers(integers) = &self.bounds {
            integers.fill(self.arch, first_row, out);
        } else if let LowerBounds::Floats(floats) = &self.bounds {
            floats.fill(self.arch, &rows, out);
        }
        let is_exact = matches!(self.bounds, LowerBounds::Exact | LowerBounds::Terms(_));
        let needs_cost = |bound: f32| is_exact || f64::from(bound) <= self.axes.instance.ceiling;
        for (row, out) in rows.zip(out.chunks_exact_mut(width)) {
            if is_exact || self.tightens {
                for (column, bound) in out[..columns].iter_mut().enumerate() {
                    if needs_cost(*bound) {
                        *bound = round_down(self.cost(row, column));
                    }
                }
            }
            out[columns..].fill(f32::INFINITY);
            for column in self.barred(row) {
                out[column] = f32::INFINITY;
            }
        }
    }
}
