//! What can be told before solving.

use super::*;
use crate::control::Control;
use crate::model::Problem;

fn thicknesses(definition: Definition) -> Problem {
    let lenses = |values: [f64; 3]| values.map(|value| vec![value]).to_vec();
    problem(
        definition,
        &[lenses([3.98, 4.005, 4.01]), lenses([2.49, 2.5, 2.52])],
    )
}

fn aiming_at(target: f64) -> Definition {
    let mut definition = Definition::default();
    definition.component_mut("c0").target = Some(target);
    definition.component_mut("c0").tolerance = Some(0.02);
    definition
}

fn with_nominals(mut definition: Definition, nominals: [f64; 2]) -> Definition {
    for (position, nominal) in ["A", "B"].into_iter().zip(nominals) {
        let position = definition.position_mut(position);
        position.nominal.insert("c0".into(), nominal);
    }
    definition
}

/// The mend in words, after checking that it mends.
fn mend_for(mut definition: Definition) -> String {
    let found = out_of_reach(&thicknesses(definition.clone()), &Options::default());
    let mend = found[0].mend.clone().unwrap();
    mend.apply(&mut definition);
    assert!(out_of_reach(&thicknesses(definition), &Options::default()).is_empty());
    mend.describe()
}

#[test]
fn a_drawings_nominal_typed_as_the_target_becomes_a_nominal() {
    assert_eq!(
        mend_for(aiming_at(4.0)),
        "nominal 4 for A, 2.5 for B, and target 0"
    );
}

#[test]
fn sizes_without_nominals_are_given_round_ones() {
    assert_eq!(mend_for(aiming_at(0.0)), "nominal 4 for A, 2.5 for B");
}

#[test]
fn a_target_that_repeats_the_nominals_goes_to_zero() {
    let definition = with_nominals(aiming_at(6.5), [4.0, 2.5]);
    assert_eq!(mend_for(definition), "target 0");
}

#[test]
fn a_mistyped_nominal_is_mended_and_not_the_target() {
    let definition = with_nominals(aiming_at(0.0), [40.0, 2.5]);
    assert_eq!(mend_for(definition), "nominal 4 for A");
}

#[test]
fn one_stray_lens_does_not_hide_a_wrong_target() {
    let mut lenses: Vec<_> = (0..20)
        .map(|lens| vec![f64::from(lens - 10) / 1000.0])
        .collect();
    let others = lenses.clone();
    lenses[3][0] = 56.0;
    let problem = problem(aiming_at(8.7), &[lenses, others]);
    let (text, _) = OutOfReach::sum_up(&out_of_reach(&problem, &Options::default()));
    assert!(text.starts_with("Hardly any set"), "{text}");
    assert!(text.ends_with("Likely meant: target 0."), "{text}");
}

#[test]
fn two_files_in_each_others_positions_are_told_although_they_cancel() {
    let definition = with_nominals(aiming_at(0.0), [2.5, 4.0]);
    let problem = thicknesses(definition);
    assert!(out_of_reach(&problem, &Options::default()).is_empty());
    let told = misfits(&problem, &Options::default()).unwrap();
    assert!(
        told.contains("of A has c0 3.980 to 4.010 (nominal 2.5)"),
        "{told}"
    );
}

#[test]
fn sizes_without_nominals_are_no_misfits() {
    assert_eq!(
        misfits(&thicknesses(aiming_at(6.5)), &Options::default()),
        None
    );
}

#[test]
fn the_sum_of_the_sizes_is_a_good_target() {
    let problem = thicknesses(aiming_at(6.5));
    let found = forecast(&problem, &Options::default(), &Control::default()).unwrap();
    assert!(found.out_of_reach.is_empty());
    // Of the nine pairs, those that add up to 6.47, 6.525 and 6.53 fail.
    assert!((found.in_spec - 6.0 / 9.0).abs() < 0.04);
    assert_eq!(found.scatters[0].within, found.in_spec);
}

#[test]
fn what_is_out_of_reach_fails_in_every_set() {
    let found_some = std::cell::Cell::new(false);
    for_seeds(300, |random| {
        let format = if random.bool() {
            Format::One
        } else {
            Format::Two
        };
        let definition = with_adjustments(random_limits(random, 3), format, random);
        let problem = problem(definition, &[batch(random, 2, 3), batch(random, 2, 3)]);
        if out_of_reach(&problem, &Options::default()).is_empty() {
            return;
        }
        found_some.set(true);
        for lenses in [[0, 0], [0, 1], [1, 0], [1, 1]] {
            let set = lenses.map(Pick::unturned);
            assert!(!in_spec(problem.score(&set).score));
        }
    });
    assert!(found_some.get());
}
