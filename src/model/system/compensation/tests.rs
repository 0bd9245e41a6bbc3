//! Compensators' settings, against cases worked by hand and against trying them all.

use crate::model::definition::{Compensator, Format};
use crate::model::testing::{
    assert_close, batch, compensator, for_seeds, problem, random_limits, supply, with_adjustments,
};
use crate::model::{Definition, Pick, Problem, SetScore, Worst, in_spec};

const FIRST: [Pick; 2] = [Pick::unturned(0); 2];

fn one_set(definition: &Definition, error: &[f64]) -> Problem {
    let batches = [vec![error.to_vec()], vec![vec![0.0; error.len()]]];
    problem(definition.clone(), &batches)
}

fn scored(format: Format, compensators: &[Compensator], error: &[f64]) -> SetScore {
    let definition = Definition {
        format,
        compensators: compensators.to_vec(),
        ..Definition::default()
    };
    one_set(&definition, error).score(&FIRST)
}

fn within(min: f64, max: f64, effect: &[f64]) -> Compensator {
    Compensator {
        min: Some(min),
        max: Some(max),
        ..compensator("focus", effect)
    }
}

fn shims(values: &[f64], effect: &[f64]) -> Compensator {
    Compensator {
        values: Some(values.to_vec()),
        ..compensator("shim", effect)
    }
}

#[test]
fn format_2_takes_the_least_score_and_format_1_least_squares() {
    let focus = [compensator("focus", &[1.0, 1.0, 1.0])];
    let [old, new] =
        [Format::One, Format::Two].map(|format| scored(format, &focus, &[0.0, 0.0, 3.0]));
    assert_close(old.settings[0], -1.0);
    assert_close(old.score, 2.0);
    assert_close(new.settings[0], -1.5);
    assert_close(new.score, 1.5);
}

#[test]
fn a_setting_stops_at_the_end_of_its_travel() {
    let score = scored(Format::Two, &[within(-8.0, 8.0, &[1.0])], &[8.3]);
    assert_eq!(score.settings, [-8.0]);
    assert_close(score.score, 0.3);
}

#[test]
fn in_format_1_a_set_beyond_its_travel_is_out_of_spec() {
    let focus = [within(-8.0, 8.0, &[1.0])];
    let score = scored(Format::One, &focus, &[8.3]);
    assert_close(score.settings[0], -8.3);
    assert_close(score.score, 8.3 / 8.0);
    assert_eq!(score.worst(), Worst::Travel(0));
    assert_eq!(scored(Format::One, &focus, &[8.0]).score, 0.0);
}

#[test]
fn a_set_that_needs_exactly_the_whole_travel_is_in_spec() {
    let definition = Definition {
        format: Format::One,
        compensators: vec![within(-0.3, 0.3, &[1.0])],
        ..Definition::default()
    };
    let score = problem(definition, &[vec![vec![0.1]], vec![vec![0.2]]]).score(&FIRST);
    assert!(in_spec(score.score));
    assert!(score.can_be_set());
}

#[test]
fn the_best_shim_need_not_be_the_nearest_to_least_squares() {
    // Least squares asks for -1.
    let score = scored(
        Format::Two,
        &[shims(&[0.0, -1.6, -0.9], &[1.0; 3])],
        &[0.0, 0.0, 3.0],
    );
    assert_eq!(score.settings, [-1.6]);
    assert_close(score.score, 1.6);
}

#[test]
fn a_coarse_shim_extends_a_fine_focus() {
    let both = [
        shims(&[-20.0, 0.0, 20.0], &[1.0]),
        within(-12.0, 12.0, &[1.0]),
    ];
    let score = scored(Format::Two, &both, &[27.0]);
    assert_eq!(score.settings[0], -20.0);
    assert_close(score.settings[1], -7.0);
    assert_eq!(score.score, 0.0);
}

#[test]
fn a_focus_is_set_well_although_a_shim_decides_the_score() {
    let both = [
        shims(&[0.0, -4.0], &[1.0, 0.1]),
        within(-1.0, 1.0, &[0.0, 1.0]),
    ];
    let score = scored(Format::Two, &both, &[0.8, 0.3]);
    assert_close(score.score, 0.8);
    assert_close(score.settings[1], -0.3);
}

#[test]
fn two_endless_compensators_of_one_effect_are_refused() {
    let definition = Definition {
        compensators: vec![compensator("a", &[1.0]), compensator("twin", &[2.0])],
        ..Definition::default()
    };
    let supplies = ["A", "B"].map(|position| supply(position, &["c0"], &[vec![1.0]]));
    let refusal = Problem::new(definition, supplies.into()).unwrap_err();
    assert!(refusal.to_string().contains("twin"));
}

/// The score as the manual defines it, from the definition alone.
fn plain_score(definition: &Definition, error: &[f64], settings: &[f64]) -> f64 {
    let mut score = 0.0_f64;
    let mut squares = vec![0.0; definition.groups.len()];
    for (component, error) in definition.components.iter().zip(error) {
        let effect = |own: &Compensator| own.effect.get(&component.name).copied().unwrap_or(0.0);
        let moves = definition.compensators.iter().zip(settings);
        let moved: f64 = moves.map(|(own, setting)| effect(own) * setting).sum();
        let off = error + moved - component.aim();
        let group = definition
            .groups
            .iter()
            .position(|own| component.is_in(&own.name));
        if let Some(group) = group {
            squares[group] += off * off;
        }
        if group.is_none() || component.has_limits() {
            let room = component.room();
            score = score.max(off / room.above).max(-off / room.below);
        }
    }
    let groups = definition.groups.iter().zip(squares);
    groups.fold(score, |score, (group, squares)| {
        score.max(squares.sqrt() / group.rms)
    })
}

/// Tries every shim, and searches each free setting by thirds within the next.
fn least_by_search(definition: &Definition, error: &[f64], chosen: &[f64]) -> f64 {
    let Some(next) = definition.compensators.get(chosen.len()) else {
        return plain_score(definition, error, chosen);
    };
    let at = |setting: f64| least_by_search(definition, error, &[chosen, &[setting]].concat());
    if let Some(values) = &next.values {
        return values.iter().copied().map(at).fold(f64::INFINITY, f64::min);
    }
    let mut low = next.min.unwrap_or(-100.0);
    let mut high = next.max.unwrap_or(100.0);
    for _ in 0..60 {
        let third = (high - low) / 3.0;
        if at(low + third) < at(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    at(low)
}

#[test]
fn the_listed_settings_are_allowed_give_the_listed_score_and_cannot_be_bettered() {
    for_seeds(200, |random| {
        let components = random.usize(2..=5);
        let definition = with_adjustments(random_limits(random, components), Format::Two, random);
        let error = batch(random, 1, components).remove(0);
        let problem = one_set(&definition, &error);
        let SetScore {
            settings, score, ..
        } = problem.score(&FIRST);
        let travels = &problem.system.compensation.travels;
        assert!(
            travels
                .iter()
                .zip(&settings)
                .all(|(travel, own)| travel.allows(*own))
        );
        assert!((plain_score(&definition, &error, &settings) - score).abs() < 1e-9);
        let least = least_by_search(&definition, &error, &[]);
        assert!(score <= least + 1e-8, "{score} against {least}");
    });
}

#[test]
fn many_free_compensators_leave_the_known_least() {
    // Differences of neighbours can share a total out evenly, and do no more.
    const COUNT: usize = 12;
    let difference = |place: usize| {
        let mut effect = [0.0; COUNT];
        effect[place] = 1.0;
        effect[place + 1] = -1.0;
        compensator(&format!("d{place}"), &effect)
    };
    let mut definition = Definition {
        compensators: (0..COUNT - 1).map(difference).collect(),
        ..Definition::default()
    };
    let tolerances: Vec<_> = (1..=COUNT).map(|own| own as f64).collect();
    for (place, tolerance) in tolerances.iter().enumerate() {
        definition.component_mut(&format!("c{place}")).tolerance = Some(*tolerance);
    }
    let score = one_set(&definition, &[5.0; COUNT]).score(&FIRST).score;
    assert_close(score, 5.0 * COUNT as f64 / tolerances.iter().sum::<f64>());
}
