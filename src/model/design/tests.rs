//! Products made from a design, and what their columns mean.

use super::testing::{definition, errors, lens, problem};
use super::*;
use crate::model::definition::{Compensator, Definition, FOCAL_LENGTH, FieldPoint, TERMS};
use crate::model::lenses::parameter::Parameter;
use crate::model::problem::costs::costs;
use crate::model::system::tracing::TRACE_PRECISION;
use crate::model::testing::{assert_close, for_seeds};
use crate::model::{Pick, Problem};

const FIRST: [Pick; 2] = [Pick::unturned(0); 2];
const PERFECT: [f64; 6] = [0.0; 6];

fn shimmed(recipe: &mut Recipe) {
    recipe.adjustment_mut(&lens(), "E1").unwrap().shims = Some(vec![-0.4, 0.0, 0.4]);
    recipe.focal_length = Some(50.0);
    recipe.back_focus = Some(50.0);
}

/// The outputs of the design with the first lenses' errors and these settings, traced apart from
/// any problem.
fn traced_by_hand(problem: &Problem, settings: &[f64]) -> Vec<f64> {
    let definition = &problem.definition;
    let mut built = lens();
    for supply in &problem.supplies {
        let part = definition.part(&supply.position).unwrap();
        for (parameter, error) in part.parameters().into_iter().zip(&supply.lenses[0].values) {
            part.add_error(&mut built, parameter, *error);
        }
    }
    for (compensator, setting) in definition.compensators.iter().zip(settings) {
        built.surfaces[compensator.space.unwrap()].thickness += setting;
    }
    problem.tracing.as_ref().unwrap().rig.trace(&built).unwrap()
}

fn merit_by_hand(problem: &Problem, settings: &[f64]) -> f64 {
    let outputs = traced_by_hand(problem, settings);
    outputs.chunks_exact(TERMS).map(rms).fold(0.0, f64::max)
}

#[test]
fn a_perfect_set_has_the_designs_own_error_at_best_focus() {
    let lens = lens();
    let recipe = Recipe::usual(&lens, 0.05);
    let problem = problem(definition(|_| {}), &[vec![PERFECT], vec![PERFECT]]);
    let summary = Summary::new(
        &recipe.rig(&lens, "").unwrap(),
        &recipe,
        &problem.definition,
    );
    let merit = problem.traced(&FIRST).unwrap().merit().unwrap();
    assert!((merit / summary.refocused - 1.0).abs() < 1e-3);
    assert!(merit < summary.rms[1]);
    assert_close(problem.score(&FIRST).score, merit / 0.05);
}

#[test]
fn a_score_is_that_of_the_rays_at_the_listed_settings() {
    let definition = definition(shimmed);
    for_seeds(10, |random| {
        let problem = problem(definition.clone(), &errors(random, 1, 1.0));
        let scored = problem.score(&FIRST);
        let wavefront = scored.rms_deviations.iter().copied().fold(0.0, f64::max);
        assert!((wavefront * 0.05 - merit_by_hand(&problem, &scored.settings)).abs() < 1e-8);
        let quantities = problem.quantities();
        let values = problem.appraise(&FIRST, &quantities).values;
        let place = quantities
            .iter()
            .position(|own| own.name == FOCAL_LENGTH)
            .unwrap();
        let traced = traced_by_hand(&problem, &scored.settings)[5 * TERMS];
        assert_close(values[place], traced - lens().focal_length());
    });
}

#[test]
fn no_other_focus_is_better_than_the_listed_one() {
    let definition = definition(|_| {});
    for_seeds(10, |random| {
        let problem = problem(definition.clone(), &errors(random, 1, 0.3));
        let focus = problem.score(&FIRST).settings[0];
        let listed = merit_by_hand(&problem, &[focus]);
        for step in -10..=10 {
            let other = merit_by_hand(&problem, &[focus + 0.002 * f64::from(step)]);
            assert!(listed <= 1.003 * other, "{listed} and {other}");
        }
    });
}

#[test]
fn the_sensitivities_are_the_rays_first_order() {
    let definition = definition(|recipe| {
        shimmed(recipe);
        recipe.adjustments.clear();
    });
    for_seeds(10, |random| {
        let problem = problem(definition.clone(), &errors(random, 1, 1e-4));
        let traced = problem.adjusted_error(&FIRST).0;
        let size = rms(&traced);
        for (linear, traced) in problem.linear_error(&FIRST).into_iter().zip(traced) {
            assert!((linear - traced).abs() < 1e-3 * size);
        }
    });
}

#[test]
fn turning_a_lens_turns_its_wedge_from_x_to_y() {
    let definition = definition(|recipe| recipe.elements[1].steps = Some(4));
    let wedged = |x, y| [0.0, 0.0, 0.0, 0.0, x, y];
    let problem = problem(
        definition,
        &[
            vec![wedged(3.0, 8.0)],
            vec![wedged(9.0, 0.0), wedged(0.0, 9.0)],
        ],
    );
    let score = |lens, turn| problem.score(&[FIRST[0], Pick { lens, turn }]).score;
    assert_eq!(score(0, 1), score(1, 0));
    assert_ne!(score(0, 3), score(1, 0));
}

#[test]
fn a_set_that_loses_rays_is_out_of_spec_and_says_so() {
    let problem = problem(
        definition(|_| {}),
        &[vec![[-56.0, 0.0, 0.0, 0.0, 0.0, 0.0]], vec![PERFECT]],
    );
    let quantities = problem.quantities();
    let appraisal = problem.appraise(&FIRST, &quantities);
    assert!(appraisal.scored.score > 100.0);
    assert!(appraisal.scored.score.is_finite());
    assert!(
        appraisal
            .reason(&problem, &quantities)
            .starts_with("rays miss a surface")
    );
    assert_eq!(problem.traced(&FIRST).unwrap().merit(), None);
}

#[test]
fn a_compensator_that_is_no_air_space_adds_its_effect_to_the_rays() {
    let mut definition = definition(|recipe| recipe.adjustments.clear());
    let terms = |definition: &Definition| {
        let problem = problem(definition.clone(), &[vec![PERFECT], vec![PERFECT]]);
        problem.traced(&FIRST).unwrap().wavefronts[0].clone()
    };
    let before = terms(&definition);
    definition.compensators.push(Compensator {
        name: "Plate".into(),
        values: Some(vec![2.0]),
        effect: [("centre Z5".into(), 0.01)].into(),
        ..Compensator::default()
    });
    assert_close(terms(&definition)[1], before[1] + 0.02);
}

#[test]
fn a_definition_tells_the_recipe_that_made_it() {
    let choose = |recipe: &mut Recipe| {
        shimmed(recipe);
        recipe.rename(&lens(), 0, "Crown");
        recipe.elements[0].steps = Some(6);
        recipe.elements[1].is_paired = false;
        recipe.fields.extend(FieldPoint::ring(0.7));
    };
    let mut recipe = Recipe::usual(&lens(), 0.05);
    choose(&mut recipe);
    assert_eq!(recipe.adjustments[1].name, "Space after Crown");
    assert_eq!(Recipe::of(&definition(choose)), Some(recipe));
}

#[test]
fn a_definition_that_contradicts_its_design_is_refused() {
    type Edit = fn(&mut Definition);
    let cases: [(Edit, &str); 10] = [
        (|own| own.positions[0].element = Some(3), "no element 3"),
        (
            |own| own.positions[0].element = Some(2),
            "another position is element 2",
        ),
        (
            |own| _ = own.positions[0].matrix.remove("T1"),
            "needs a row for T1",
        ),
        (
            |own| _ = own.positions[0].nominal.insert("R1".into(), 60.0),
            "are the design's",
        ),
        (
            |own| own.compensators[0].space = Some(1),
            "no air space behind surface 1",
        ),
        (
            |own| own.compensators[0].unit = Some("µm".into()),
            "its unit is mm",
        ),
        (
            |own| own.components[0].unit = Some("nm".into()),
            "centre Z4 in waves",
        ),
        (|own| own.wavelength_nm = Some(633.0), "its own wavelength"),
        (
            |own| own.components[0].ignore = true,
            "must count in an RMS limit",
        ),
        (
            |own| own.design = None,
            "needs the product to have a design",
        ),
    ];
    let sound = definition(|_| {});
    for (edit, words) in cases {
        let mut definition = sound.clone();
        edit(&mut definition);
        let cause = definition.check().unwrap_err().cause;
        assert!(cause.contains(words), "{cause}");
    }
}

#[test]
fn a_heading_tells_its_quantity_or_nothing() {
    let definition = definition(|_| {});
    let part = definition.part("E1").unwrap();
    let cases: [(&[&str], &[&str]); 7] = [
        (&["R1", "Radius_2", "CT", "nd"], &["R1", "R2", "T1", "N1"]),
        (
            &["ΔR1", "dR2", "Thickness dev.", "Delta n"],
            &["R1", "R2", "T1", "N1"],
        ),
        (
            &[
                "S1 radius",
                "Back radius",
                "Mittendicke",
                "Refractive index",
            ],
            &["R1", "R2", "T1", "N1"],
        ),
        (&["wedge_x", "Y wedge"], &["Wedge X", "Wedge Y"]),
        (
            &["Wedge", "Wedge angle"],
            &["Wedge size", "Wedge direction"],
        ),
        (
            &["Wedge angle", "Azimuth"],
            &["Wedge size", "Wedge direction"],
        ),
        (
            &[
                "Radius",
                "R3",
                "D1",
                "Diameter",
                "Edge thickness",
                "ne",
                "Wedge deviation",
            ],
            &[""; 7],
        ),
    ];
    for (headings, expected) in cases {
        let guesses = guess_matches(part, headings).into_iter();
        let names: Vec<_> = guesses
            .map(|own| own.map(String::from).unwrap_or_default())
            .collect();
        assert_eq!(names, expected, "{headings:?}");
    }
}

#[test]
fn every_match_is_read_back_from_its_name() {
    for own in definition(|_| {}).part("E1").unwrap().matches() {
        assert_eq!(
            own.to_string().to_lowercase().replace(' ', "-").parse(),
            Ok(own)
        );
    }
}

#[test]
fn the_cost_of_a_measurement_is_what_its_error_alone_adds() {
    let wedged = [0.0, 0.0, 0.0, 0.0, 0.0, 0.5];
    let stock = problem(
        definition(|recipe| recipe.adjustments.clear()),
        &[vec![wedged], vec![PERFECT]],
    );
    let [cost] = &costs(&stock.definition, Some(&stock))[..] else {
        panic!("only the wedge has an error");
    };
    let own = &stock.tracing.as_ref().unwrap().rig.own;
    let added: Vec<_> = traced_by_hand(&stock, &[])
        .iter()
        .zip(own)
        .map(|(a, b)| a - b)
        .collect();
    let worst = added.chunks_exact(TERMS).map(rms).fold(0.0, f64::max);
    assert_eq!(
        (cost.position.as_str(), cost.quantity.as_str()),
        ("E1", "Wedge")
    );
    assert!(
        (cost.waves / worst - 1.0).abs() < 0.02,
        "{} and {worst}",
        cost.waves
    );
}

#[test]
fn an_element_tells_which_way_it_faces() {
    let drawing = definition(|_| {}).drawing().unwrap();
    assert_eq!(
        drawing.elements[0].faces,
        ["convex, R 60 mm", "convex, R 36 mm"]
    );
    assert_eq!(
        drawing.elements[1].faces,
        ["concave, R 34 mm", "convex, R 130 mm"]
    );
}

#[test]
fn no_target_hides_part_of_a_wavefront() {
    let wedged = [0.0, 0.0, 0.0, 0.0, 9.0, 0.0];
    let biased = problem(
        definition(|recipe| recipe.adjustments.clear()),
        &[vec![wedged], vec![PERFECT]],
    );
    assert_eq!(biased.centred(), biased.definition);
    let mut edited = biased.definition.clone();
    edited.component_mut("top Z8").target = Some(0.3);
    let score = biased.score(&FIRST).score;
    assert_close(
        biased.with_limits_of(edited).unwrap().score(&FIRST).score,
        score,
    );
}

#[test]
fn a_batch_is_suspect_only_if_no_shop_would_make_it() {
    let definition = definition(|_| {});
    let part = definition.part("E1").unwrap();
    let cases = [
        (
            Parameter::Radius(1),
            [-23.9, -24.1],
            Some("as if it were R2"),
        ),
        (Parameter::Radius(1), [5.0, 5.1], Some("another element's")),
        (Parameter::Radius(1), [0.2, 0.3], None),
        (
            Parameter::Thickness(1),
            [0.5, 0.52],
            Some("T1 is about 4.510 mm"),
        ),
        (Parameter::Thickness(1), [-0.5, 0.9], None),
        (
            Parameter::Index(1),
            [-0.007, -0.0072],
            Some("another wavelength"),
        ),
        (Parameter::Index(1), [0.001, 0.0011], None),
        (Parameter::WedgeX, [-90.0, 70.0], Some("its unit")),
        (Parameter::WedgeX, [14.0, 15.0], None),
    ];
    for (parameter, errors, expected) in cases {
        let found = part.suspicion(parameter, errors.repeat(5));
        assert_eq!(found.is_some(), expected.is_some(), "{found:?}");
        assert!(
            found
                .unwrap_or_default()
                .contains(expected.unwrap_or_default())
        );
    }
}

#[test]
fn the_trace_that_stored_runs_were_scored_with_stays_the_same() {
    let first = [0.5, -0.3, 0.1, 0.002, 4.0, -3.0];
    let second = [-0.2, 1.0, -0.05, -0.001, 1.0, 6.0];
    let score = problem(definition(shimmed), &[vec![first], vec![second]])
        .score(&FIRST)
        .score;
    assert!((score - 1.035_824_324).abs() < TRACE_PRECISION, "{score}");
}

#[test]
fn a_cover_glass_on_the_image_is_questioned_and_the_space_before_it_offered() {
    let surfaces = [[50.0, 3.0, 1.5], [0.0, 97.0, 1.0], [0.0, 0.0, 1.5]];
    let mut lens = crate::optics::testing::lens(f64::INFINITY, &surfaces);
    lens.surfaces[3].thickness = 1.5;
    let mut recipe = Recipe::usual(&lens, 1.0);
    let rig = recipe.rig(&lens, "").unwrap();
    let definition = recipe.definition(&rig, &Default::default()).unwrap();
    assert!(
        Summary::new(&rig, &recipe, &definition)
            .doubts
            .concat()
            .contains("last 1.500 mm")
    );
    assert_eq!(
        lens.air_space(recipe.adjustment_mut(&lens, "E1").unwrap().space),
        97.0
    );
}
