//! The methods of the literature.

use super::*;

/// The sets that pair the batches in opposite order of `key`.
fn opposite_orders(batches: &[Vec<Vec<f64>>], key: impl Fn(&[f64]) -> f64) -> Vec<Set> {
    let [first, second] = [0, 1].map(|position| {
        let mut lenses: Vec<_> = (0..batches[position].len()).collect();
        lenses.sort_by(|a, b| key(&batches[position][*a]).total_cmp(&key(&batches[position][*b])));
        lenses.into_iter().map(Pick::unturned)
    });
    first.zip(second.rev()).map(|(a, b)| vec![a, b]).collect()
}

#[test]
fn the_sweep_finds_the_best_of_the_orders_between_all_crossings() {
    for_seeds(100, |random| {
        let size = random.usize(1..10);
        let batches = [batch(random, size, 2), batch(random, size, 2)];
        let problem = problem(Definition::default(), &batches);
        let crossing = |a: &[f64], b: &[f64]| (b[1] - a[1]) / (a[0] - a[1] - b[0] + b[1]);
        let mut times = vec![0.0, 1.0];
        for batch in &batches {
            let all = (0..size).flat_map(|a| (0..a).map(move |b| crossing(&batch[a], &batch[b])));
            times.extend(all.filter(|t| (0.0..1.0).contains(t)));
        }
        times.sort_by(f64::total_cmp);
        for objective in [Objective::Minimax, Objective::Balanced] {
            let value_at = |t: f64| {
                problem
                    .figures(&opposite_orders(&batches, |lens| {
                        t * lens[0] + (1.0 - t) * lens[1]
                    }))
                    .value(objective)
            };
            let best = times
                .windows(2)
                .map(|ends| value_at((ends[0] + ends[1]) / 2.0))
                .fold(f64::INFINITY, f64::min);
            let swept = run(
                &problem,
                &Options {
                    method: Method::Sweep,
                    ..options(objective)
                },
            )
            .unwrap();
            assert_close(swept.outcome.value, best);
        }
    });
}

#[test]
fn published_methods_claim_only_what_holds() {
    for_seeds(60, |random| {
        let size = random.usize(1..12);
        let components = random.usize(1..=2);
        let problem = random_problem(random, &[size, size], components);
        for (method, objective) in Method::ALL
            .iter()
            .flat_map(|m| m.objectives().iter().map(move |o| (*m, *o)))
        {
            let optimum = run(&problem, &options(objective)).unwrap().outcome.value;
            let outcome = run(
                &problem,
                &Options {
                    method,
                    ..options(objective)
                },
            )
            .unwrap()
            .outcome;
            assert!(outcome.bound <= optimum + 1e-9, "{method}");
            assert!(optimum <= outcome.value + 1e-9, "{method}");
            let is_exact = method == Method::SumFirst
                || components == 1 && matches!(method, Method::Sweep | Method::LargestComponent);
            if outcome.optimal || is_exact {
                assert_close(outcome.value, optimum);
            }
        }
    });
}
