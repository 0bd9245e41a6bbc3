//! The costs of pairing the lenses of two positions, each pair at its best angles.

use pulp::Arch;

use super::coarse::Coarse;
use super::instance::Instance;
use super::kernels::{Fold, Kernel, Tiles};
use crate::assignment::{Cached, Costs, Criteria, Demand, Pair, round_down, round_up, stride};
use crate::control::Meter;
use crate::model::{Pick, Set};

#[derive(Clone, Debug)]
pub enum Measure {
    Score,
    /// The largest deviation, and minus the smallest.
    Top,
    Bottom,
    /// The sum of squared deviations, with a weight for each component.
    Squares(Vec<f64>),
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
        if let Guide::Coarse(coarse) = &mut costs.guide {
            coarse.keep_all(costs.arch, meter);
            return Cached::not(costs);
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
}

/// Where lower bounds come from.
enum Guide {
    Coarse(Coarse),
    Rough(Rough),
    /// The values are too large for `f32`.
    Exact,
}

struct Rough {
    fold: Fold,
    /// For each turn of the columns; and for each turn of the rows, their vectors and margins.
    tiles: Vec<Tiles>,
    rows: Vec<(Vec<f32>, Vec<f32>)>,
    skew: Option<[Vec<f32>; 2]>,
    shrink: f32,
}

impl Rough {
    fn new(axes: Axes, measure: &Measure) -> Option<Self> {
        let instance = axes.instance;
        let fits = |side: &super::instance::Side| {
            side.vectors
                .iter()
                .fold(true, |fits, value| fits & (value.abs() < 1e15))
        };
        if !instance.sides.iter().all(fits) || instance.uncertainty > 1.0 {
            return None;
        }
        let (fold, scales) = match measure {
            Measure::Score => (Fold::LargestSize, vec![1.0; instance.components]),
            Measure::Top => (Fold::Largest, vec![1.0; instance.components]),
            Measure::Bottom => (Fold::Largest, vec![-1.0; instance.components]),
            Measure::Squares(weights) => (
                Fold::SumOfSquares,
                weights.iter().map(|weight| weight.sqrt()).collect(),
            ),
        };
        let vectors = |position: usize, turn| {
            (0..instance.sides[position].len())
                .map(move |lens| instance.vector(position, Pick { lens, turn }))
        };
        // Rounding moves a sum a + b by at most 2^-23 (|a| + |a + b|), so a margin per row and a share of the cost cover it.
        // On a looser side the sum can exceed the deviation, and the columns' size has to be covered as well.
        let far = if instance.skewed {
            instance.sides[axes.columns]
                .vectors
                .iter()
                .fold(0.0_f64, |far, v| far.max(v.abs())) as f32
        } else {
            0.0
        };
        // A borderline score is the problem's own, which may lie a little below the vectors'.
        let settled = if fold == Fold::LargestSize {
            round_up(instance.uncertainty)
        } else {
            0.0
        };
        let margin = |row: &[f32]| {
            let size = match fold {
                Fold::SumOfSquares => row.iter().map(|value| value * value).sum(),
                Fold::LargestSize => row
                    .iter()
                    .fold(0.0, |size, value| larger(size, value.abs())),
                Fold::Largest => row
                    .iter()
                    .fold(far, |size, value| larger(size, value.abs())),
            };
            2.0 * f32::EPSILON * size + settled + 1e-35
        };
        let rows = |turn| {
            let mut rows =
                Vec::with_capacity(instance.sides[axes.rows].len() * instance.components);
            vectors(axes.rows, turn).for_each(|vector| {
                rows.extend(
                    vector
                        .iter()
                        .zip(&scales)
                        .map(|(value, scale)| (value * scale) as f32),
                )
            });
            let margins = rows.chunks(instance.components).map(margin).collect();
            (rows, margins)
        };
        let (tiles, rows) = rayon::join(
            || {
                (0..instance.sides[axes.columns].steps)
                    .map(|turn| Tiles::new(vectors(axes.columns, turn), &scales))
                    .collect()
            },
            || (0..instance.sides[axes.rows].steps).map(rows).collect(),
        );
        let mut skew = [&instance.up, &instance.down]
            .map(|factors| factors.iter().map(|factor| *factor as f32).collect());
        if matches!(measure, Measure::Bottom) {
            skew.reverse();
        }
        let roundings = if fold == Fold::SumOfSquares {
            8 + instance.components / 2
        } else {
            4
        };
        Some(Self {
            fold,
            tiles,
            rows,
            skew: instance.skewed.then_some(skew),
            shrink: roundings as f32 * f32::EPSILON,
        })
    }
}

#[inline(always)]
fn larger<T: PartialOrd>(a: T, b: T) -> T {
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
        let oriented = |[a, b]: &[(usize, usize); 2]| {
            if a.0 == axes.rows {
                (a.1, b.1)
            } else {
                (b.1, a.1)
            }
        };
        let mut forbidden: Vec<_> = axes.instance.forbidden.iter().map(oriented).collect();
        forbidden.sort_unstable();
        let Instance {
            sides,
            components,
            skewed,
            ..
        } = axes.instance;
        let plain_scores = matches!(measure, Measure::Score)
            && *components >= 64
            && !skewed
            && !axes.instance.is_clocked();
        let coarse = plain_scores
            .then(|| {
                Coarse::new(
                    &sides[axes.rows].vectors,
                    &sides[axes.columns].vectors,
                    *components,
                    axes.instance.uncertainty,
                )
            })
            .flatten();
        let guide = coarse
            .map(Guide::Coarse)
            .or_else(|| Rough::new(axes, &measure).map(Guide::Rough))
            .unwrap_or(Guide::Exact);
        Self {
            axes,
            measure,
            forbidden,
            arch,
            guide,
        }
    }

    #[inline(always)]
    fn turned_cost(&self, row: Pick, column: Pick) -> f64 {
        let cost = self.vector_cost(row, column);
        if self.axes.instance.is_borderline(cost) && matches!(self.measure, Measure::Score) {
            return self.reported_score(row, column);
        }
        cost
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
            let deviations = a
                .iter()
                .zip(b)
                .enumerate()
                .map(|(component, (a, b))| instance.deviation(component, a + b));
            return match &self.measure {
                Measure::Score => deviations.map(f64::abs).fold(0.0, larger),
                Measure::Top => deviations.fold(f64::MIN, larger),
                Measure::Bottom => deviations
                    .map(|deviation| -deviation)
                    .fold(f64::MIN, larger),
                Measure::Squares(weights) => deviations
                    .zip(weights)
                    .map(|(deviation, weight)| weight * deviation * deviation)
                    .sum(),
            };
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

    pub fn sets(&self, pairs: &[Pair]) -> Vec<Set> {
        pairs
            .iter()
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
            self.arch.dispatch(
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
        self.axes.work_per_pair() > 64
    }

    fn fill(&self, first_row: usize, out: &mut [f32]) {
        let (columns, width, components) = (
            self.columns(),
            stride(self.columns()),
            self.axes.instance.components,
        );
        let rows = first_row..first_row + out.len() / width;
        if let Guide::Coarse(coarse) = &self.guide {
            coarse.fill(self.arch, first_row, out);
        } else if let Guide::Rough(rough) = &self.guide {
            let mut keep_lower = false;
            for (vectors, margins) in &rough.rows {
                for tiles in &rough.tiles {
                    let (vectors, margins) =
                        (&vectors[rows.start * components..], &margins[rows.clone()]);
                    let skew = rough
                        .skew
                        .as_ref()
                        .map(|[up, down]| (up.as_slice(), down.as_slice()));
                    Kernel {
                        fold: rough.fold,
                        tiles,
                        rows: vectors,
                        skew,
                        shrink: rough.shrink,
                        margins,
                        keep_lower,
                        out,
                    }
                    .run(self.arch);
                    keep_lower = true;
                }
            }
        }
        for (row, out) in rows.zip(out.chunks_exact_mut(width)) {
            if let Guide::Exact = self.guide {
                (0..columns).for_each(|column| out[column] = round_down(self.cost(row, column)));
            }
            out[columns..].fill(f32::INFINITY);
            let barred = &self.forbidden[self.forbidden.partition_point(|pair| pair.0 < row)..];
            barred
                .iter()
                .take_while(|pair| pair.0 == row)
                .for_each(|pair| out[pair.1] = f32::INFINITY);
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
        let Axes {
            instance,
            rows,
            columns,
        } = self.0;
        let (a, b) = (
            instance.vector(rows, Pick { lens: row, turn: 0 }),
            instance.vector(
                columns,
                Pick {
                    lens: column,
                    turn: 0,
                },
            ),
        );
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
