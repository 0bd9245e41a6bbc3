//! The ways of solving that only large batches or many components take.

use super::*;
use crate::assignment::minimax::{self, Marks};
use crate::assignment::{Demand, Matrix, Pair, RoundedTerms, Shortlists, Sieve, bottleneck, sum};
use crate::control::Meter;
use crate::model::{Method, Objective, Problem, SPEC_LIMIT};
use crate::pairing::instance::Instance;
use crate::pairing::outcome::Haste;

/// A table of costs, with the sieve that its instance would get if it were large.
struct Sifted {
    table: Matrix,
    terms: [RoundedTerms; 2],
}

impl Costs for Sifted {
    fn rows(&self) -> usize {
        self.table.rows()
    }

    fn columns(&self) -> usize {
        self.table.columns()
    }

    fn cost(&self, row: usize, column: usize) -> f64 {
        self.table.cost(row, column)
    }

    fn sieve(&self) -> Option<Sieve<'_>> {
        Some(Sieve::new(&self.terms[0], &self.terms[1]))
    }
}

fn table_of(costs: &dyn Costs) -> Matrix {
    Matrix::from_fn(costs.rows(), costs.columns(), |row, column| {
        costs.cost(row, column)
    })
}

/// Checks that minimax finds the same worst cost, pairs in spec and total through both costs.
fn assert_same_minimax(costs: &dyn Costs, table: &Matrix, demand: &Demand) {
    let solve = |costs: &dyn Costs| {
        let marks = Marks {
            at_least: 0.0,
            limit: SPEC_LIMIT,
        };
        let found = minimax::solve(costs, demand, marks, &[], &mut Meter::unlimited());
        found.ok().map(|found| found.pairs)
    };
    let (Some(found), Some(expected)) = (solve(costs), solve(table)) else {
        assert_eq!(solve(costs), solve(table));
        return;
    };
    let good = |pairs: &[Pair]| {
        pairs
            .iter()
            .filter(|pair| in_spec(table.cost_of(**pair)))
            .count()
    };
    assert_eq!(table.largest(&found), table.largest(&expected));
    assert_eq!(good(&found), good(&expected));
    assert_close(table.total(&found), table.total(&expected));
}

fn awkward_problem(random: &mut Rng, sizes: [usize; 2], components: usize) -> Problem {
    let definition = if random.bool() {
        random_limits(random, components)
    } else {
        Definition::default()
    };
    problem(definition, &awkward_batches(random, &sizes, components))
}

#[test]
fn a_sieve_finds_what_a_scan_does() {
    for_seeds(60, |random| {
        let most = if random.u8(..6) == 0 { 700 } else { 90 };
        let rows = random.usize(1..most);
        let columns = if random.bool() {
            rows
        } else {
            random.usize(1..most)
        };
        let components = random.usize(1..7);
        let problem = awkward_problem(random, [rows, columns], components);
        let options = Options {
            rules: random_rules(random, &problem),
            sets: random.bool().then(|| random.usize(1..=rows.min(columns))),
            ..Options::default()
        };
        let Some(instance) = Instance::new(&problem, &options)
            .ok()
            .filter(|own| own.set_count > 0)
        else {
            return;
        };
        let axes = Axes::new(&instance);
        let sifted = Sifted {
            table: table_of(&PairCosts::new(axes, Measure::Score, pulp::Arch::new())),
            terms: instance.sieve_terms([axes.rows, axes.columns]),
        };
        assert_same_minimax(&sifted, &sifted.table, &axes.demand());

        let most_in_spec = |costs: &dyn Costs| {
            let meter = &mut Meter::unlimited();
            let lists = Shortlists::build(costs, meter);
            bottleneck::most_pairs(costs, &lists, SPEC_LIMIT, &[], 0, meter)
                .pairs
                .len()
        };
        assert_eq!(most_in_spec(&sifted), most_in_spec(&sifted.table));
    });
}

#[test]
fn arranged_lenses_keep_their_rules_and_their_optimum() {
    let problem = random_problem(&mut Rng::with_seed(1), &[4200, 4300], 3);
    let free = run(&problem, &options(Objective::Minimax)).unwrap();
    let name = |position: usize, lens: usize| problem.name(position, lens);
    let mut options = options(Objective::Minimax);
    let parted = free.sets.iter().step_by(400);
    options.rules.forbid = parted
        .map(|set| [name(0, set[0].lens), name(1, set[1].lens)])
        .collect();
    options.rules.require = problem
        .leftovers(&free.sets)
        .into_iter()
        .take(5)
        .map(|lens| problem.name_at(lens))
        .collect();
    assert!(Instance::new(&problem, &options).unwrap().suits_sieve());

    let ruled = run(&problem, &options).unwrap();
    assert!(ruled.outcome.optimal);
    assert!(keeps_rules(&problem, &options.rules, &ruled.sets));
    // This method leaves the lenses in their order.
    options.method = Method::SumFirst;
    assert_eq!(
        ruled.outcome.value,
        run(&problem, &options).unwrap().outcome.value
    );
}

#[test]
fn two_terms_give_the_least_total_under_any_ceiling() {
    for_seeds(150, |random| {
        let lenses = random.usize(1..120);
        let components = random.usize(1..=2);
        let decimals = [1e1, 1e9][random.usize(..2)];
        let mut batches = [0, 1].map(|_| batch(random, lenses, components));
        for value in batches.iter_mut().flatten().flatten() {
            *value =
                (*value * decimals).round() / decimals + if components == 2 { 10.0 } else { 0.0 };
        }
        let problem = problem(Definition::default(), &batches);
        let instance = Instance::new(&problem, &Options::default()).unwrap();
        let axes = Axes::new(&instance);
        let table = table_of(&PairCosts::new(axes, Measure::Score, pulp::Arch::new()));
        let demand = axes.demand();
        let meter = &mut Meter::unlimited();
        let lists = Shortlists::build(&table, meter);
        let least_worst = bottleneck::solve(&table, &demand, &lists, 0.0, &[], meter)
            .unwrap()
            .value;
        let ceiling = least_worst + random.f64() * f64::from(random.bool());

        let terms = instance.two_terms([0, 1], ceiling).unwrap();
        let Some(found) = sum::monge::least_total(&terms, meter) else {
            // Only a total that rounding would drown is refused.
            assert!(least_worst < 0.11);
            return;
        };
        let expected = sum::under(&table, &demand, lists, terms.ceiling, meter).unwrap();
        let mut columns: Vec<_> = found.iter().map(|pair| pair.column).collect();
        columns.sort_unstable();
        assert!(columns.into_iter().eq(0..lenses));
        assert!(table.largest(&found) <= terms.ceiling);
        assert_close(table.total(&found), table.total(&expected));
    });
}

#[test]
fn peaks_give_lower_bounds_that_are_tight_but_for_the_best_pairs() {
    for_seeds(12, |random| {
        let sizes = [random.usize(20..80), random.usize(20..80)];
        let components = random.usize(150..300);
        let problem = random_problem(random, &sizes, components);
        let instance = Instance::new(&problem, &Options::default()).unwrap();
        let axes = Axes::new(&instance);
        let costs = PairCosts::prepared(axes, Measure::Score, &mut Meter::unlimited());
        let pairs =
            (0..costs.rows()).flat_map(|row| (0..costs.columns()).map(move |column| (row, column)));
        let below: Vec<_> = pairs
            .map(|(row, column)| costs.cost(row, column) - costs.at_least(row, column))
            .collect();
        assert!(below.iter().all(|below| *below >= 0.0));
        assert!(below.iter().filter(|below| **below > 1e-3).count() < below.len() / 20);
        assert_same_minimax(&costs, &table_of(&costs), &axes.demand());
    });
}

fn without_time(objective: Objective) -> Options {
    Options {
        work: Some(Vec::new()),
        ..options(objective)
    }
}

#[test]
fn huge_batches_with_one_component_get_the_best_list_even_without_time() {
    let mut batches = [1, 2].map(|seed| batch(&mut Rng::with_seed(seed), 2500, 1));
    let problem = problem(Definition::default(), &batches);
    batches[0].sort_by(|a, b| a[0].total_cmp(&b[0]));
    batches[1].sort_by(|a, b| b[0].total_cmp(&a[0]));
    let sums = batches[0].iter().zip(&batches[1]).map(|(a, b)| a[0] + b[0]);
    let worst = sums.clone().map(f64::abs).fold(0.0, f64::max);
    let rms = (sums.map(|sum| sum * sum).sum::<f64>() / 2500.0).sqrt();
    let value = |options| run(&problem, &options).unwrap().outcome.value;
    assert_close(value(options(Objective::Minimax)), worst);
    assert_close(value(without_time(Objective::Minimax)), worst);
    assert_close(value(without_time(Objective::Rms)), rms);
}

#[test]
fn opposites_keep_the_rules_in_batches_of_unequal_size() {
    for_seeds(6, |random| {
        let sizes = [random.usize(2100..2600), random.usize(2100..2600)];
        let problem = random_problem(random, &sizes, 2);
        let options = Options {
            rules: random_rules(random, &problem),
            sets: random.bool().then_some(2060),
            ..without_time(Objective::Rms)
        };
        let Solution { sets, outcome } = run(&problem, &options).unwrap();
        assert_eq!(sets.len(), options.sets.unwrap_or(sizes[0].min(sizes[1])));
        assert_eq!(
            problem.leftovers(&sets).len(),
            sizes[0] + sizes[1] - 2 * sets.len()
        );
        assert!(keeps_rules(&problem, &options.rules, &sets));
        assert!(outcome.value < 0.2 * outcome.file_order.rms);
    });
}

#[test]
fn yield_without_time_still_beats_file_order() {
    let problem = random_problem(&mut Rng::with_seed(1), &[300, 320], 5);
    let outcome = run(&problem, &without_time(Objective::Yield))
        .unwrap()
        .outcome;
    assert!(outcome.figures.in_spec > 2 * outcome.file_order.in_spec);
    assert!(!outcome.optimal);
    assert!(
        outcome
            .notes
            .contains(&Haste::ExactSolveCutShort.note().into())
    );
}

#[test]
fn a_proved_worst_score_says_if_its_tie_breaks_were_cut_short() {
    let problem = random_problem(&mut Rng::with_seed(1), &[200, 200], 5);
    let whole = run(&problem, &options(Objective::Minimax)).unwrap().outcome;
    assert!(whole.optimal);
    assert!(whole.notes.is_empty());
    let mut cut_short = 0;
    for steps in (0..whole.work[1]).rev().step_by(20) {
        let options = Options {
            work: Some(vec![0, steps]),
            ..options(Objective::Minimax)
        };
        let outcome = run(&problem, &options).unwrap().outcome;
        let haste = if outcome.optimal {
            Haste::TieBreaksCutShort
        } else {
            Haste::ExactSolveCutShort
        };
        assert!(outcome.doubts().eq([haste.note()]));
        cut_short += usize::from(outcome.optimal);
    }
    assert!(cut_short > 0);
}

#[test]
fn yield_with_few_moves_keeps_up_with_minimax() {
    let problem = random_problem(&mut Rng::with_seed(1), &[300; 4], 8);
    // The preparation, the bounds, the number of early cycles, and then a few moves for each stage.
    let work = [vec![1, 1, 0], vec![6; 200]].concat();
    let in_spec = |objective| {
        let options = Options {
            work: Some(work.clone()),
            ..options(objective)
        };
        run(&problem, &options).unwrap().outcome.figures.in_spec
    };
    let by_yield = in_spec(Objective::Yield);
    let by_minimax = in_spec(Objective::Minimax);
    assert!(by_minimax > 150, "{by_yield}, {by_minimax}");
    assert!(by_yield >= by_minimax, "{by_yield}, {by_minimax}");
}
