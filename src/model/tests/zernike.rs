//! Zernike terms: their numbers, their values, and how they turn.

use super::*;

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
}

#[test]
fn with_more_than_37_fringe_terms_z37_is_no_longer_spherical() {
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
