//! Small problems for tests.

use super::{Definition, Lens, Measured, Problem, Supply};

/// Lenses named after their position and place: A1, A2, ...
pub fn supply(position: &str, names: &[&str], lenses: &[Vec<f64>]) -> Supply {
    let lens = |(index, values): (usize, &Vec<f64>)| Lens {
        serial: format!("{position}{}", index + 1),
        values: values.clone(),
        ..Lens::default()
    };
    let measured = names.iter().map(|name| Measured::named(name)).collect();
    Supply {
        position: position.into(),
        measured,
        zernike: None,
        lenses: lenses.iter().enumerate().map(lens).collect(),
    }
}

/// Positions A, B, ... with components c0, c1, ...
pub fn problem(definition: Definition, batches: &[Vec<Vec<f64>>]) -> Problem {
    let names: Vec<_> = (0..batches[0][0].len())
        .map(|component| format!("c{component}"))
        .collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let supplies = batches
        .iter()
        .zip('A'..)
        .map(|(lenses, position)| supply(&position.to_string(), &names, lenses));
    Problem::new(definition, supplies.collect()).unwrap()
}

/// Roughly normal values.
pub fn batch(random: &mut fastrand::Rng, lenses: usize, components: usize) -> Vec<Vec<f64>> {
    (0..lenses)
        .map(|_| {
            (0..components)
                .map(|_| (0..3).map(|_| 2.0 * random.f64() - 1.0).sum())
                .collect()
        })
        .collect()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!(
        found == expected || (found - expected).abs() <= 1e-9 * found.abs().max(expected.abs()),
        "found {found:e}, expected {expected:e}"
    );
}

/// `LENSPAIR_TEST_EFFORT` multiplies the count, and `LENSPAIR_TEST_SEED` gives the first seed.
pub fn seeds(cases: u64) -> std::ops::Range<u64> {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first: u64 = setting("LENSPAIR_TEST_SEED", 0);
    first..first + cases * setting("LENSPAIR_TEST_EFFORT", 1)
}

/// Runs `test` on each of the [`seeds`], and names the one that fails.
pub fn for_seeds(cases: u64, test: impl Fn(&mut fastrand::Rng)) {
    for seed in seeds(cases) {
        let case = std::panic::AssertUnwindSafe(|| test(&mut fastrand::Rng::with_seed(seed)));
        assert!(
            std::panic::catch_unwind(case).is_ok(),
            "failed with seed {seed}"
        );
    }
}
