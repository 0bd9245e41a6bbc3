//! RMS limits and the Strehl ratio.

use crate::model::definition::{Compensator, Format, Group};
use crate::model::testing::{assert_close, problem, supply};
use crate::model::zernike::Convention;
use crate::model::{Definition, Pick, Problem, Worst};

const FIRST: [Pick; 2] = [Pick::unturned(0); 2];

/// c0 and c1 with an RMS limit of 10.
fn grouped() -> Definition {
    let mut definition = Definition::default();
    definition.groups.push(Group {
        name: "G".into(),
        rms: 10.0,
    });
    for member in ["c0", "c1"] {
        definition.component_mut(member).group = Some("g".into());
    }
    definition
}

fn one_set(definition: Definition, names: &[&str], error: &[f64]) -> crate::error::Result<Problem> {
    let first = supply("A", names, &[error.to_vec()]);
    let second = supply("B", names, &[vec![0.0; names.len()]]);
    Problem::new(definition, vec![first, second])
}

fn usual(convention: Convention, names: &[&str], unit: &str) -> Definition {
    let mut definition = Definition {
        zernike: Some(convention),
        ..Definition::default()
    };
    for name in names {
        definition.component_mut(name).unit = Some(unit.into());
    }
    definition.limit_wavefront(names, convention, 1.0).unwrap();
    definition
}

fn members(problem: &Problem) -> Vec<Vec<&str>> {
    let name = |member: &usize| problem.system.limits[*member].name.as_str();
    let groups = problem.system.rms_limits.iter();
    groups
        .map(|group| group.members.iter().map(name).collect())
        .collect()
}

#[test]
fn a_member_without_limits_has_only_its_groups() {
    let mut definition = grouped();
    definition.component_mut("c1").target = Some(1.0);
    let score = one_set(definition, &["c0", "c1"], &[3.0, 5.0])
        .unwrap()
        .score(&FIRST);
    assert_close(score.score, 0.5);
    assert_eq!(score.worst(), Worst::Rms(0));
}

#[test]
fn a_members_own_limit_holds_too() {
    let mut definition = grouped();
    definition.component_mut("c0").tolerance = Some(2.0);
    let score = one_set(definition, &["c0", "c1"], &[3.0, 4.0])
        .unwrap()
        .score(&FIRST);
    assert_eq!((score.score, score.worst()), (1.5, Worst::Component(0)));
}

#[test]
fn the_other_objectives_measure_a_member_by_its_groups_limit() {
    let mut definition = grouped();
    definition.component_mut("c0").tolerance = Some(2.0);
    let problem = problem(definition, &[vec![vec![3.0, -4.0]], vec![vec![0.0; 2]]]);
    let figures = problem.figures(&[FIRST.to_vec()]);
    assert_close(figures.spread, 0.7);
    assert_close(figures.largest_group_total, 0.25);
    assert_close(figures.rms, 0.125_f64.sqrt());
}

#[test]
fn the_rms_is_that_of_the_sampled_wavefront_in_every_convention() {
    const RINGS: usize = 400;
    const SPOKES: usize = 24;
    let names = ["Z4", "Z5", "Z7", "Z9", "Z11"];
    let error = [0.3, -0.2, 0.5, 0.1, -0.4];
    for &convention in Convention::ALL {
        let terms = convention.terms(names.into_iter());
        let mut squares = 0.0;
        for (ring, spoke) in (0..RINGS * SPOKES).map(|point| (point / SPOKES, point % SPOKES)) {
            let radius = ((ring as f64 + 0.5) / RINGS as f64).sqrt();
            let (sin, cos) = (std::f64::consts::TAU * spoke as f64 / SPOKES as f64).sin_cos();
            let heights = terms.iter().zip(error).map(|(term, size)| {
                size * convention.value(term.unwrap(), radius * cos, radius * sin)
            });
            squares += heights.sum::<f64>().powi(2);
        }
        let sampled = (squares / (RINGS * SPOKES) as f64).sqrt();
        let problem = one_set(usual(convention, &names, "waves"), &names, &error).unwrap();
        assert!(
            (problem.score(&FIRST).score / sampled - 1.0).abs() < 1e-4,
            "{convention}"
        );
    }
}

#[test]
fn the_usual_group_is_without_piston_tilt_and_what_the_compensator_takes_out() {
    let names = ["Z1", "Z2", "Z3", "Z4", "Z5", "thickness"];
    let effect = [("Z1".into(), 18.0), ("Z4".into(), 18.0)].into();
    let focus = Compensator {
        name: "focus".into(),
        min: Some(-8.0),
        effect,
        ..Compensator::default()
    };
    let mut definition = Definition {
        format: Format::One,
        zernike: Some(Convention::Noll),
        compensators: vec![focus],
        ..Definition::default()
    };
    let done = definition
        .limit_wavefront(&names, Convention::Noll, 20.0)
        .unwrap();
    assert!(done.contains("without Z1, Z2, Z3"));
    assert!(done.contains("least score"));
    let score = |defocus: f64| {
        let error = [900.0, 900.0, 900.0, defocus, 6.0, 0.1];
        one_set(definition.clone(), &names, &error)
            .unwrap()
            .score(&FIRST)
            .score
    };
    assert_close(score(100.0), 6.0 / 20.0);
    // The travel takes out 144, and leaves 8.
    assert_close(score(152.0), 10.0 / 20.0);
}

#[test]
fn the_usual_group_leaves_tilt_under_an_rms_limit_of_its_own() {
    let names = ["Z2", "Z3", "Z5"];
    let mut definition = Definition {
        zernike: Some(Convention::Noll),
        ..Definition::default()
    };
    definition.groups.push(Group {
        name: "pointing".into(),
        rms: 2.0,
    });
    for tilt in ["Z2", "Z3"] {
        definition.component_mut(tilt).group = Some("pointing".into());
    }
    definition
        .limit_wavefront(&names, Convention::Noll, 1.0)
        .unwrap();
    let problem = one_set(definition, &names, &[3.0, 4.0, 0.5]).unwrap();
    assert_close(problem.score(&FIRST).score, 2.5);
}

#[test]
fn strehl_counts_what_remains_of_a_compensated_term_outside_the_group() {
    let names = ["Z4", "Z5"];
    let mut definition = usual(Convention::Noll, &names, "waves");
    definition.component_mut("Z4").group = None;
    let effect = [("Z4".into(), 1.0)].into();
    definition.compensators.push(Compensator {
        name: "shim".into(),
        values: Some(vec![0.0, -1.0]),
        effect,
        ..Compensator::default()
    });
    let problem = one_set(definition, &names, &[1.03, 0.04]).unwrap();
    let strehl = problem.strehl(0, &problem.score(&FIRST)).unwrap();
    assert_close(strehl, (-(std::f64::consts::TAU * 0.05).powi(2)).exp());
}

#[test]
fn a_member_with_a_mistyped_group_is_pointed_out() {
    let mut definition = grouped();
    definition.component_mut("c1").group = Some("gg".into());
    let doubts = one_set(definition, &["c0", "c1"], &[0.0; 2])
        .unwrap()
        .doubts_about_groups();
    assert!(matches!(&doubts[..], [only] if only.starts_with("No limit is set for c1,")));
}

#[test]
fn each_field_point_gets_a_group() {
    let names = ["centre Z4", "centre Z5", "edge Z4", "edge Z5"];
    let problem = one_set(usual(Convention::Noll, &names, "nm"), &names, &[0.0; 4]).unwrap();
    assert_eq!(members(&problem), [&names[..2], &names[2..]]);
    assert_eq!(problem.system.rms_limits[1].name, "edge");
}

const TWO_TERMS: [&str; 2] = ["Z4", "Z5"];

/// Of a set that has all of that RMS in Z4.
fn strehl(definition: Definition, rms: f64) -> Option<f64> {
    let problem = one_set(definition, &TWO_TERMS, &[rms, 0.0]).unwrap();
    problem.strehl(0, &problem.score(&FIRST))
}

#[test]
fn strehl_is_given_only_for_a_small_error() {
    let in_waves = usual(Convention::Noll, &TWO_TERMS, "waves");
    assert!((strehl(in_waves.clone(), 1.0 / 14.0).unwrap() - 0.8176).abs() < 1e-4);
    assert_eq!(strehl(in_waves, 0.3), None);
}

#[test]
fn strehl_of_lengths_needs_a_wavelength() {
    let mut in_nm = usual(Convention::Noll, &TWO_TERMS, "nm");
    assert_eq!(strehl(in_nm.clone(), 50.0), None);
    in_nm.wavelength_nm = Some(700.0);
    assert!((strehl(in_nm, 50.0).unwrap() - 0.8176).abs() < 1e-4);
}

#[test]
fn strehl_needs_the_whole_wavefront() {
    let mut partial = usual(Convention::Noll, &TWO_TERMS, "waves");
    partial.component_mut("Z5").group = None;
    assert_eq!(strehl(partial, 0.01), None);
}

#[test]
fn a_group_of_two_units_is_refused() {
    let mut definition = grouped();
    definition.component_mut("c0").unit = Some("nm".into());
    definition.component_mut("c1").unit = Some("µm".into());
    let refusal = one_set(definition, &["c0", "c1"], &[0.0; 2]).unwrap_err();
    assert!(refusal.to_string().contains("c0 in nm to c1 in µm"));
}

#[test]
fn terms_without_a_convention_are_unweighted_and_the_result_says_so() {
    let mut definition = usual(Convention::Fringe, &["Z5"], "nm");
    definition.zernike = None;
    let problem = one_set(definition, &["Z5"], &[0.5]).unwrap();
    assert_eq!(problem.score(&FIRST).score, 0.5);
    assert!(problem.doubts_about_groups()[0].starts_with("No Zernike convention"));
}
