//! Small problems for tests.

use super::definition::{Compensator, Format, Group};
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

/// An endless compensator with these effects on c0, c1, ...
pub fn compensator(name: &str, effect: &[f64]) -> Compensator {
    let named = |(place, size): (usize, &f64)| (format!("c{place}"), *size);
    Compensator {
        name: name.into(),
        effect: effect.iter().enumerate().map(named).collect(),
        ..Compensator::default()
    }
}

/// Even, uneven and one-sided limits, in the groups g0 and g1.
pub fn random_limits(random: &mut fastrand::Rng, components: usize) -> Definition {
    let mut definition = Definition::default();
    for index in 0..components {
        let component = definition.component_mut(&format!("c{index}"));
        component.group = Some(format!("g{}", random.usize(..2)));
        match random.usize(..5) {
            0 => {
                (component.target, component.lower, component.upper) =
                    (Some(0.1), Some(-0.3), Some(1.5))
            }
            1 => component.upper = Some(0.8),
            _ => {
                (component.target, component.tolerance) =
                    (Some(random.f64() - 0.5), Some(0.5 + random.f64()))
            }
        }
    }
    definition
}

/// Gives it up to two compensators with travels, and in format 2 also shims and RMS limits.
pub fn with_adjustments(
    mut definition: Definition,
    format: Format,
    random: &mut fastrand::Rng,
) -> Definition {
    definition.format = format;
    definition.compensators.clear();
    let components = definition.components.len();
    for place in 0..random.usize(..=components.min(2)) {
        // Each has one component mainly to itself, so that none repeats another.
        let effect = |row: usize| match (row == place, random.bool()) {
            (true, _) => 2.0,
            (false, true) => random.f64() - 0.5,
            (false, false) => 0.0,
        };
        let effect: Vec<_> = (0..components).map(effect).collect();
        let mut own = compensator(&format!("k{place}"), &effect);
        if format == Format::Two && random.u8(..3) == 0 {
            own.values = Some(
                (0..random.usize(1..=4))
                    .map(|_| random.f64() - 0.5)
                    .collect(),
            );
        } else {
            own.min = (random.u8(..4) > 0).then(|| -random.f64());
            own.max = (random.u8(..4) > 0).then(|| random.f64());
        }
        definition.compensators.push(own);
    }
    for name in ["g0", "g1"] {
        let mut members: Vec<_> = definition
            .components
            .iter_mut()
            .filter(|own| own.is_in(name))
            .collect();
        if format == Format::One || members.is_empty() || random.bool() {
            continue;
        }
        members
            .iter_mut()
            .filter(|_| random.u8(..3) > 0)
            .for_each(|member| member.clear_limits());
        definition.groups.push(Group {
            name: name.into(),
            rms: 0.5 + random.f64(),
        });
    }
    definition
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
