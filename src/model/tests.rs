use super::definition::{Compensator, Component, TurningPair};
use super::testing::{assert_close, batch, problem, supply};
use super::zernike::{Convention, Term};
use super::*;

const FIRST: [Pick; 2] = [Pick::unturned(0); 2];

fn numbers(entries: &[(&str, f64)]) -> definition::Numbers {
    entries
        .iter()
        .map(|(name, value)| (name.to_string(), *value))
        .collect()
}

fn refusal(definition: Definition, supplies: Vec<Supply>) -> String {
    Problem::new(definition, supplies).unwrap_err().to_string()
}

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

#[test]
fn unequal_and_one_sided_limits_scale_each_side() {
    let deviation = |component: Component, error: f64| {
        let definition = Definition {
            components: vec![component],
            ..Definition::default()
        };
        problem(definition, &[vec![vec![error]], vec![vec![0.0]]])
            .score(&FIRST)
            .deviations[0]
    };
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
    let ceiling = Component {
        upper: Some(4.0),
        ..Component::named("c0")
    };
    assert_eq!(
        [deviation(ceiling.clone(), 2.0), deviation(ceiling, -100.0)],
        [0.5, 0.0]
    );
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
    score
        .deviations
        .iter()
        .zip([1.0, -1.0, 0.5])
        .for_each(|(found, expected)| assert_close(*found, expected));
    assert!(score.is_beyond_travel(0));
}

#[test]
fn coupled_compensators_get_their_own_settings() {
    let compensator = |name: &str, effect| Compensator {
        name: name.into(),
        effect: numbers(effect),
        ..Compensator::default()
    };
    let compensators = vec![
        compensator("a", &[("c0", 1.0), ("c1", 1.0)]),
        compensator("b", &[("c0", 2.0)]),
    ];
    let mut definition = Definition {
        compensators,
        ..Definition::default()
    };
    let score = problem(
        definition.clone(),
        &[vec![vec![7.0, 3.0]], vec![vec![0.0, 0.0]]],
    )
    .score(&FIRST);
    assert_close(score.settings[0], -3.0);
    assert_close(score.settings[1], -2.0);
    definition
        .compensators
        .push(compensator("twin", &[("c1", 5.0)]));
    let supplies = ["A", "B"].map(|position| supply(position, &["c0", "c1"], &[vec![1.0, 1.0]]));
    assert!(refusal(definition, supplies.into()).contains("twin"));
}

#[test]
fn zernike_numbers_follow_each_convention() {
    let table = [
        ((2, 0), [4, 4, 4]),
        ((2, 2), [5, 6, 5]),
        ((2, -2), [6, 5, 3]),
        ((3, 1), [7, 8, 8]),
        ((3, -1), [8, 7, 7]),
        ((3, 3), [10, 10, 9]),
        ((3, -3), [11, 9, 6]),
        ((4, 0), [9, 11, 12]),
        ((12, 0), [37, 79, 84]),
    ];
    for ((n, m), numbers) in table {
        for (convention, number) in Convention::ALL.iter().zip(numbers) {
            let name = format!("Z{number}");
            assert_eq!(
                convention.terms([name.as_str()].into_iter()),
                [Some(Term { n, m })],
                "{convention} {name}"
            );
            assert_eq!(convention.names(&[Term { n, m }]), Some(vec![name]));
        }
    }
    assert_eq!(
        Convention::Fringe.terms(["Z37", "z 38"].into_iter()),
        [Some(Term { n: 6, m: 6 }), Some(Term { n: 6, m: -6 })]
    );
}

#[test]
fn zernike_values_match_the_textbook_polynomials() {
    let x = 0.3_f64;
    let y = -0.5_f64;
    let square = x * x + y * y;
    assert_close(
        Convention::Fringe.value(Term { n: 4, m: 0 }, x, y),
        6.0 * square * square - 6.0 * square + 1.0,
    );
    assert_close(
        Convention::Noll.value(Term { n: 3, m: -1 }, x, y),
        8.0_f64.sqrt() * (3.0 * square - 2.0) * y,
    );
    assert_close(
        Convention::Fringe.value(Term { n: 5, m: 1 }, x, y),
        (10.0 * square * square - 12.0 * square + 3.0) * x,
    );
}

fn wavefront(convention: Convention, names: &[&str], coefficients: &[f64], x: f64, y: f64) -> f64 {
    let terms = convention.terms(names.iter().copied());
    terms
        .iter()
        .zip(coefficients)
        .map(|(term, coefficient)| coefficient * convention.value(term.unwrap(), x, y))
        .sum()
}

#[test]
fn turning_the_coefficients_turns_the_sampled_wavefront() {
    let mut random = fastrand::Rng::with_seed(1);
    for (convention, numbers) in [
        (Convention::Fringe, 1..=37),
        (Convention::Noll, 1..=36),
        (Convention::Ansi, 0..=27),
    ] {
        let names: Vec<_> = numbers.map(|number| format!("Z{number}")).collect();
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        let lenses = batch(&mut random, 1, names.len());
        let mut definition = Definition {
            zernike: Some(convention),
            ..Definition::default()
        };
        definition.position_mut("B").steps = Some(7);
        let problem = Problem::new(
            definition,
            vec![supply("A", &names, &lenses), supply("B", &names, &lenses)],
        )
        .unwrap();
        for turn in 0..7 {
            let pick = Pick { lens: 0, turn };
            let (sin, cos) = problem.angle(1, pick).to_radians().sin_cos();
            let x = random.f64() - 0.5;
            let y = random.f64() - 0.5;
            // What was at (x, y) has moved counter-clockwise.
            let turned = wavefront(
                convention,
                &names,
                &problem.error(1, pick),
                x * cos - y * sin,
                x * sin + y * cos,
            );
            assert_close(turned, wavefront(convention, &names, &lenses[0], x, y));
        }
    }
}

#[test]
fn a_declared_pair_turns_like_an_arrow() {
    let mut definition = Definition::default();
    definition.turning.push(TurningPair {
        x: "c0".into(),
        y: "c1".into(),
        order: 1,
    });
    definition.position_mut("B").steps = Some(4);
    let problem = problem(definition, &[vec![vec![0.0; 3]], vec![vec![2.0, 0.0, 5.0]]]);
    assert_eq!(problem.error(1, Pick { lens: 0, turn: 1 }), [0.0, 2.0, 5.0]);
}

#[test]
fn turning_needs_a_convention_and_whole_pairs() {
    let supplies = || {
        ["A", "B"]
            .map(|position| supply(position, &["Z5", "Z6", "Z7"], &[vec![1.0; 3]]))
            .to_vec()
    };
    let mut definition = Definition::default();
    definition.position_mut("B").steps = Some(4);
    assert!(refusal(definition.clone(), supplies()).contains("never guessed"));
    definition.zernike = Some(Convention::Fringe);
    assert!(refusal(definition, supplies()).contains("Z7 is half of a pair"));
}

#[test]
fn converting_the_convention_keeps_the_wavefront() {
    let names: Vec<_> = (1..=45).map(|number| format!("Z{number}")).collect();
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    let values = batch(&mut fastrand::Rng::with_seed(2), 1, names.len()).remove(0);
    for (from, to) in [
        (Convention::Noll, Convention::Fringe),
        (Convention::Fringe, Convention::Ansi),
        (Convention::Ansi, Convention::Noll),
    ] {
        let reading = Reading {
            measured: names.iter().map(|name| Measured::named(name)).collect(),
            zernike: Some(from),
            ..Reading::default()
        };
        let definition = Definition {
            zernike: Some(to),
            ..Definition::default()
        };
        let import = Import {
            reading: reading.into(),
            ..Import::default()
        };
        let conversion = meaning::Terms::new(&definition, &[])
            .express(&import)
            .unwrap();
        let mut converted = values.clone();
        conversion.apply(&mut converted);
        let new_names: Vec<_> = conversion
            .reading
            .measured
            .iter()
            .map(|measured| measured.name.as_str())
            .collect();
        assert_close(
            wavefront(to, &new_names, &converted, 0.4, 0.7),
            wavefront(from, &names, &values, 0.4, 0.7),
        );
    }
}

#[test]
fn units_convert_and_waves_need_a_wavelength() {
    assert_eq!(units::factor(("µm", None), ("nm", None)), Ok(1000.0));
    assert_eq!(
        units::factor(("waves", Some(632.8)), ("nm", None)),
        Ok(632.8)
    );
    assert_eq!(
        units::factor(("λ", Some(600.0)), ("waves", Some(300.0))),
        Ok(2.0)
    );
    assert!(
        units::factor(("waves", None), ("nm", None))
            .unwrap_err()
            .text
            .contains("wavelength")
    );
    assert!(units::factor(("mm", None), ("arcmin", None)).is_err());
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

#[test]
fn attribute_names_keep_column_order_although_cells_are_empty() {
    let of = |names: &[&str]| -> Attributes {
        names
            .iter()
            .map(|name| (name.to_string(), "1".into()))
            .collect()
    };
    let lenses = [of(&["Slot"]), of(&["Tray", "Slot", "Cavity"])];
    assert_eq!(Attributes::names(&lenses), ["Tray", "Slot", "Cavity"]);
}
