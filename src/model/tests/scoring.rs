//! From lenses and a definition to a set's score.

use super::*;

#[test]
fn deviations_use_nominal_target_and_tolerance() {
    let mut definition = Definition::default();
    definition.components.push(Component {
        target: Some(0.5),
        tolerance: Some(0.25),
        ..Component::named("C 0")
    });
    definition.position_mut("a").nominal = numbers(&[("c0", 10.0)]);
    let score = problem(
        definition,
        &[vec![vec![10.25, 3.0]], vec![vec![-0.75, -1.0]]],
    )
    .score(&FIRST);
    assert_eq!((score.deviations, score.score), (vec![-4.0, 2.0], 4.0));
}

/// Of a set with that error in its only component.
fn deviation(component: Component, error: f64) -> f64 {
    let definition = Definition {
        components: vec![component],
        ..Definition::default()
    };
    let problem = problem(definition, &[vec![vec![error]], vec![vec![0.0]]]);
    problem.score(&FIRST).deviations[0]
}

#[test]
fn unequal_limits_scale_each_side() {
    let unequal = Component {
        target: Some(1.0),
        lower: Some(0.0),
        upper: Some(5.0),
        ..Component::named("c0")
    };
    assert_eq!(
        [deviation(unequal.clone(), 3.0), deviation(unequal, -1.0)],
        [0.5, -2.0]
    );
}

#[test]
fn a_one_sided_limit_leaves_the_other_side_free() {
    let ceiling = Component {
        upper: Some(4.0),
        ..Component::named("c0")
    };
    assert_eq!(
        [deviation(ceiling.clone(), 2.0), deviation(ceiling, -100.0)],
        [0.5, 0.0]
    );
}

#[test]
fn without_a_target_the_middle_of_the_limits_is_aimed_at() {
    assert_eq!(
        deviation(
            Component {
                lower: Some(2.0),
                upper: Some(6.0),
                ..Component::named("c0")
            },
            5.0
        ),
        0.5
    );
}

#[test]
fn components_match_by_name_not_by_order() {
    let supplies = vec![
        supply("A", &["Tilt X", "z5"], &[vec![1.0, 2.0]]),
        supply("B", &["Z5", "tilt_x"], &[vec![10.0, 20.0]]),
    ];
    assert_eq!(
        Problem::new(Definition::default(), supplies)
            .unwrap()
            .score(&FIRST)
            .deviations,
        [21.0, 12.0]
    );
}

#[test]
fn different_components_are_refused_unless_left_out() {
    let supplies = vec![
        supply("A", &["x", "y"], &[vec![1.0, 2.0]]),
        supply("B", &["x"], &[vec![1.0]]),
    ];
    assert!(refusal(Definition::default(), supplies.clone()).contains("A has y, which B lacks"));
    let mut definition = Definition::default();
    definition.component_mut("y").ignore = true;
    assert_eq!(
        Problem::new(definition, supplies)
            .unwrap()
            .score(&FIRST)
            .deviations,
        [2.0]
    );
}

#[test]
fn a_limit_on_an_unknown_component_is_refused() {
    let definition = Definition {
        components: vec![Component::named("typo")],
        ..Definition::default()
    };
    assert!(
        refusal(
            definition,
            vec![
                supply("A", &["x"], &[vec![1.0]]),
                supply("B", &["x"], &[vec![1.0]])
            ]
        )
        .contains("typo")
    );
}

#[test]
fn sensitivities_map_measurements_to_components() {
    let mut definition = Definition::default();
    definition.position_mut("A").factor = numbers(&[("Z4", -2.0)]);
    let rows = [
        ("thickness", numbers(&[("Z4", 3.0), ("Z9", 0.5)])),
        ("wedge", numbers(&[("Z9", 10.0)])),
    ];
    definition.position_mut("B").matrix = rows.map(|(name, row)| (name.to_string(), row)).into();
    let supplies = vec![
        supply("A", &["Z4", "Z9"], &[vec![1.0, 1.0]]),
        supply("B", &["wedge", "thickness"], &[vec![0.25, 2.0]]),
    ];
    assert_eq!(
        Problem::new(definition, supplies)
            .unwrap()
            .score(&FIRST)
            .deviations,
        [-2.0 + 6.0, 1.0 + 1.0 + 2.5]
    );
}

#[test]
fn in_format_1_a_compensator_leaves_the_weighted_least_squares_residual() {
    let mut definition = Definition {
        format: definition::Format::One,
        ..Definition::default()
    };
    definition.component_mut("c1").tolerance = Some(2.0);
    let effect = numbers(&[("c0", 1.0), ("c1", 2.0)]);
    definition.compensators.push(Compensator {
        name: "focus".into(),
        min: Some(-1.5),
        effect,
        ..Compensator::default()
    });
    // (3 + s)² + (1 + s)² is least at s = -2.
    let score = problem(
        definition,
        &[vec![vec![1.0, 1.0, 0.5]], vec![vec![2.0, 1.0, 0.0]]],
    )
    .score(&FIRST);
    assert_close(score.settings[0], -2.0);
    for (found, expected) in score.deviations.iter().zip([1.0, -1.0, 0.5]) {
        assert_close(*found, expected);
    }
    assert!(score.is_beyond_travel(0));
}

fn compensator(name: &str, effect: &[(&str, f64)]) -> Compensator {
    Compensator {
        name: name.into(),
        effect: numbers(effect),
        ..Compensator::default()
    }
}

fn with_coupled_compensators() -> Definition {
    let compensators = vec![
        compensator("a", &[("c0", 1.0), ("c1", 1.0)]),
        compensator("b", &[("c0", 2.0)]),
    ];
    Definition {
        compensators,
        ..Definition::default()
    }
}

#[test]
fn coupled_compensators_get_their_own_settings() {
    let score = problem(
        with_coupled_compensators(),
        &[vec![vec![7.0, 3.0]], vec![vec![0.0, 0.0]]],
    )
    .score(&FIRST);
    assert_close(score.settings[0], -3.0);
    assert_close(score.settings[1], -2.0);
}

#[test]
fn a_compensator_that_the_others_can_stand_in_for_is_refused() {
    let mut definition = with_coupled_compensators();
    definition
        .compensators
        .push(compensator("twin", &[("c1", 5.0)]));
    let supplies = ["A", "B"].map(|position| supply(position, &["c0", "c1"], &[vec![1.0, 1.0]]));
    assert!(refusal(definition, supplies.into()).contains("twin"));
}

#[test]
fn centring_moves_targets_to_the_mean_sum() {
    let centred = problem(
        Definition::default(),
        &[
            vec![vec![1.0], vec![3.0]],
            vec![vec![10.0], vec![20.0], vec![30.0]],
        ],
    )
    .centred();
    assert_eq!(centred.components[0].target, Some(22.0));
}

#[test]
fn a_set_exactly_on_its_decimal_limit_is_in_spec() {
    let definition = Definition {
        components: vec![Component {
            tolerance: Some(0.3),
            ..Component::named("c0")
        }],
        ..Definition::default()
    };
    assert_eq!(
        problem(definition, &[vec![vec![0.1]], vec![vec![0.2]]])
            .figures(&[FIRST.to_vec()])
            .in_spec,
        1
    );
}

#[test]
fn the_allowance_for_rounding_follows_from_the_sets_own_numbers() {
    let just_over = 1.0 + 1e-12;
    let batches = [
        vec![vec![just_over], vec![1e6 + 1.0 + 1e-10]],
        vec![vec![0.0], vec![-1e6]],
    ];
    let problem = problem(Definition::default(), &batches);
    assert_eq!(problem.score(&FIRST).score, just_over);
    assert_eq!(problem.score(&[Pick::unturned(1); 2]).score, 1.0);
}
