//! Plans made from plans, and the limits that a release keeps.

use std::sync::Arc;

use crate::control::Control;
use crate::model::ids::VersionNumber;
use crate::model::testing::{assert_close, batch, for_seeds, problem, random_limits};
use crate::model::{Definition, Objective};
use crate::pairing::Options;
use crate::records::Plan;
use crate::workflow::testing::{Shop, request};
use crate::workflow::{Amendment, Overrides, Service};

fn random_plan(random: &mut fastrand::Rng) -> Plan {
    let definition = random_limits(random, 2);
    let sizes = [random.usize(3..6), random.usize(3..6)];
    let problem = problem(definition, &sizes.map(|lenses| batch(random, lenses, 2)));
    let mut options = Options {
        objective: random.choice(Objective::ALL).copied().unwrap(),
        sets: random.bool().then_some(3),
        threads: Some(1),
        time_limit: 600.0,
        ..Options::default()
    };
    if options.objective != Objective::Yield {
        options.rules.oldest = random.usize(..2);
    }
    Plan::solve(Arc::new(problem), options, &Control::default()).unwrap()
}

#[test]
fn following_advice_gives_what_it_promises() {
    let kinds_followed = std::cell::Cell::new([false; 2]);
    for_seeds(200, |random| {
        let plan = random_plan(random);
        let Some(advice) = &plan.solution.outcome.limiting else {
            return;
        };
        let Some(promised) = advice.worst_without else {
            return;
        };
        let followed = plan
            .amended(Amendment::FollowAdvice, &Control::default())
            .unwrap();
        let figures = followed.solution.outcome.figures;
        assert_eq!(figures.sets, advice.sets_without);
        assert_close(figures.worst, promised);
        crate::pairing::check_rules(&plan.problem, &followed.options, &followed.solution.sets)
            .unwrap();
        let mut kinds = kinds_followed.get();
        kinds[usize::from(advice.proved)] = true;
        kinds_followed.set(kinds);
    });
    assert_eq!(kinds_followed.get(), [true; 2]);
}

#[test]
fn an_offered_swap_gives_the_scores_that_it_shows() {
    for_seeds(40, |random| {
        let plan = random_plan(random);
        let Some(first) = plan.solution.sets.first() else {
            return;
        };
        let own = plan.problem.name(1, first[1].lens);
        for offer in plan.swap_offers(0, 1, &Control::default()).unwrap() {
            let swapped = plan.swapped(&own, &offer.lens).unwrap();
            let other = offer.other_set.map(|other| (other.place, other.score));
            for (set, score) in other.into_iter().chain([(0, offer.score)]) {
                assert_eq!(plan.problem.score(&swapped.solution.sets[set]).score, score);
            }
        }
    });
}

#[test]
fn excluding_a_pinned_lens_frees_its_set() {
    let control = Control::default();
    let plan = Shop::with_doublet().plan(Options {
        sets: Some(3),
        ..Options::default()
    });
    let pinned = plan.amended(Amendment::Pin(0), &control).unwrap();
    assert!(pinned.is_pinned(0));
    let lens = plan.problem.name(0, plan.solution.sets[0][0].lens);
    let without = pinned.amended(Amendment::Exclude(lens), &control).unwrap();
    assert!(without.options.rules.pins.is_empty());
    assert_eq!(without.solution.sets.len(), 2);
}

#[test]
fn keeping_a_plans_limits_keeps_a_retired_positions_too() {
    let shop = Shop::with_doublet();
    shop.add(&request("C"), "serial,x [nm]\nC1,7\n").unwrap();
    let mut definition = Definition::default();
    definition.position_mut("C").nominal.insert("x".into(), 7.0);
    shop.define("P", &definition, None, "").unwrap();
    shop.set_service("P", Some("C"), Service::Retired, "test")
        .unwrap();

    definition.component_mut("x").tolerance = Some(0.25);
    let overrides = Overrides::defined_as(definition.clone());
    let product = shop.product("P").unwrap();
    let batches = product.batches_named(&[]).unwrap();
    let problem = shop
        .problem("P", &batches, overrides, &Control::default())
        .unwrap();
    assert_eq!(
        product.with_limits_of(&problem, &[]),
        Some(definition.clone())
    );
    shop.define("P", &definition, None, "").unwrap();
    assert_eq!(
        shop.product("P").unwrap().with_limits_of(&problem, &[]),
        None
    );
}

#[test]
fn edits_of_a_renamed_product_make_no_new_one() {
    let shop = Shop::with_doublet();
    shop.rename("P", None, "Q", "").unwrap();
    assert!(
        shop.define("P", &Definition::default(), Some(VersionNumber(1)), "")
            .is_err()
    );
    assert_eq!(shop.product_names().unwrap(), ["Q"]);
}

#[test]
fn a_hand_swap_changes_both_scores_and_drops_the_proof() {
    let plan = Shop::with_doublet().plan(Options::default());
    let swapped = plan
        .swapped(&plan.problem.name(1, 0), &plan.problem.name(1, 1))
        .unwrap();
    assert_eq!(
        plan.score_changes(&swapped),
        [
            "Set 1: score 0 becomes 0.7500.",
            "Set 2: score 0 becomes 0.7500."
        ]
    );
    assert!(plan.solution.outcome.optimal);
    assert!(!swapped.solution.outcome.optimal);
    assert_eq!(swapped.solution.outcome.value, 0.75);
}
