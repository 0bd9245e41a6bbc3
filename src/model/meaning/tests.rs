//! Units, conventions and nominals, from imports to a run's basis.

use std::sync::Arc;

use super::*;
use crate::model::ids::ImportId;
use crate::model::zernike::Convention;
use crate::model::{Datum, Definition, Import, Lens, Measured, Reading};

const UNKNOWN: Datum = Datum::Unknown;
const DEVIATION: Datum = Datum::Deviation { nominal: None };
const FROM_FOUR: Datum = Datum::Deviation { nominal: Some(4.0) };

fn actual(nominal: f64) -> Datum {
    Datum::Actual {
        nominal: Some(nominal),
    }
}

/// An import of position A that has one quantity, t.
fn import(id: i64, unit: Option<&str>, datum: Datum) -> Import {
    let measured = Measured {
        unit: unit.map(String::from),
        datum,
        ..Measured::named("t")
    };
    Import {
        id: ImportId(id),
        position: "A".into(),
        reading: Arc::new(Reading {
            measured: vec![measured],
            ..Reading::default()
        }),
        ..Import::default()
    }
}

fn lens(import: i64, value: f64) -> Lens {
    Lens {
        values: vec![value],
        import: ImportId(import),
        ..Lens::default()
    }
}

/// What the last of some imports is taken for, and whether that is in doubt.
fn decided(definition: &Definition, lots: &[(Datum, &[f64])]) -> (Datum, bool) {
    let mut samples = |id: ImportId| {
        Ok(lots[id.0 as usize]
            .1
            .iter()
            .map(|value| lens(id.0, *value))
            .collect())
    };
    let mut decisions = Decisions::new(definition, Vec::new());
    for (id, (datum, _)) in (0..).zip(lots) {
        decisions.add(import(id, None, *datum));
    }
    decisions.spare_deviations(&mut samples).unwrap();
    let mut doubts = decisions.decide_datums("A", &mut samples).unwrap();
    doubts.extend(
        decisions
            .suspects("A", ImportId(lots.len() as i64 - 1), &mut samples)
            .unwrap(),
    );
    let datum = decisions.imports().last().unwrap().reading.measured[0].datum;
    (datum, !doubts.is_empty())
}

/// After a lot that states a nominal of 4, a plain one is taken for what is `expected`.
#[track_caller]
fn check(stated: &[f64], plain: &[f64], expected: Datum) {
    let found = decided(
        &Definition::default(),
        &[(actual(4.0), stated), (UNKNOWN, plain)],
    );
    assert_eq!(found, (expected, expected == UNKNOWN));
}

#[test]
fn values_close_to_the_nominal_are_actual() {
    check(&[4.1, 3.9], &[4.2, 3.1], actual(4.0));
}

#[test]
fn values_close_to_zero_are_deviations() {
    check(&[4.1, 3.9], &[0.2, -0.9], FROM_FOUR);
}

#[test]
fn values_in_between_or_of_both_kinds_leave_doubt() {
    check(&[4.1, 3.9], &[2.0], UNKNOWN);
    check(&[4.1, 3.9], &[0.1, 4.1], UNKNOWN);
}

#[test]
fn a_quantity_that_scatters_as_much_as_its_nominal_leaves_doubt() {
    check(&[7.0, 1.0], &[0.1], UNKNOWN);
}

#[test]
fn one_damaged_lens_among_many_raises_no_doubt() {
    check(&[vec![4.1; 19], vec![9.0]].concat(), &[0.1], FROM_FOUR);
}

#[test]
fn a_nominal_of_zero_raises_no_question() {
    let lots = [(actual(0.0), &[0.3][..]), (UNKNOWN, &[0.1])];
    assert_eq!(decided(&Definition::default(), &lots), (UNKNOWN, false));
}

#[test]
fn values_declared_to_be_deviations_are_suspect_if_they_lie_at_the_nominal() {
    let lots = [(actual(4.0), &[4.1][..]), (DEVIATION, &[0.1, 3.9])];
    assert_eq!(decided(&Definition::default(), &lots), (FROM_FOUR, true));
}

fn with_nominal(nominal: f64) -> Definition {
    let mut definition = Definition::default();
    definition
        .position_mut("A")
        .nominal
        .insert("t".into(), nominal);
    definition
}

#[test]
fn the_products_nominal_is_spared_where_an_earlier_import_shows_what_actual_values_are() {
    assert_eq!(
        decided(&with_nominal(4.0), &[(UNKNOWN, &[4.1]), (UNKNOWN, &[0.1])]),
        (FROM_FOUR, false)
    );
}

#[test]
fn first_values_far_from_the_products_nominal_leave_doubt() {
    assert_eq!(
        decided(&with_nominal(4.0), &[(UNKNOWN, &[0.1])]),
        (UNKNOWN, true)
    );
}

/// The errors of the `chosen` lenses, each given by its import and its value.
fn errors(
    definition: &Definition,
    imports: &[Import],
    chosen: &[(i64, f64)],
) -> Result<Vec<f64>, String> {
    let lenses = chosen
        .iter()
        .map(|(import, value)| lens(*import, *value))
        .collect();
    let chosen = vec![AsMeasured {
        position: "A".into(),
        lenses,
    }];
    let basis = Basis::resolve(definition, imports, &chosen).map_err(|error| error.to_string())?;
    let supply = basis.supplies(chosen).unwrap().remove(0);
    let nominal = supply.measured[0].datum.to_subtract().unwrap_or(0.0);
    Ok(supply
        .lenses
        .iter()
        .map(|lens| lens.values[0] - nominal)
        .collect())
}

#[test]
fn the_products_nominal_is_not_subtracted_from_deviations() {
    let imports = [
        import(1, None, UNKNOWN),
        import(2, None, DEVIATION),
        import(3, None, FROM_FOUR),
    ];
    let found = errors(
        &with_nominal(4.25),
        &imports,
        &[(1, 4.75), (2, 0.5), (3, 0.5)],
    );
    assert_eq!(found, Ok(vec![0.5, 0.5, 0.25]));
}

#[test]
fn the_choice_of_batches_does_not_change_the_unit() {
    let imports = [
        import(1, Some("um"), UNKNOWN),
        import(2, Some("mm"), UNKNOWN),
    ];
    assert_eq!(
        errors(&Definition::default(), &imports, &[(2, 0.5)]),
        Ok(vec![500.0])
    );
}

#[test]
fn imports_that_cannot_share_a_datum_are_refused() {
    for (other, words) in [
        (actual(4.5), "different nominals"),
        (UNKNOWN, "declare what import 2 holds"),
    ] {
        let imports = [import(1, None, actual(4.0)), import(2, None, other)];
        let refusal = errors(&Definition::default(), &imports, &[(1, 4.0), (2, 4.0)]).unwrap_err();
        assert!(refusal.contains(words), "{refusal}");
    }
}

/// The factor for a later lot in waves, after the product's wavelength has gone from 500 to 600 nm.
fn factor_of_later_waves(unit_of_the_runs_lot: &str) -> Option<f64> {
    let at = |nm| {
        let mut definition = Definition {
            wavelength_nm: Some(nm),
            ..Definition::default()
        };
        definition.component_mut("t").unit = Some("nm".into());
        definition
    };
    let then = at(500.0);
    let now = at(600.0);
    let imports = [
        import(1, Some(unit_of_the_runs_lot), UNKNOWN),
        import(2, Some("waves"), UNKNOWN),
    ];
    let pool = [AsMeasured {
        position: "A".into(),
        lenses: vec![lens(1, 0.0)],
    }];
    let mut basis = Basis::resolve(&then, &imports, &pool)
        .unwrap()
        .positions
        .remove(0);
    let admission = Admission {
        withdrawn: &[],
        definition: &then,
        terms: &Terms::new(&now, &imports),
        imports: &imports,
    };
    admission.admit(&mut basis, &imports[1]).ok()?;
    Some(basis.later[0].factor(0))
}

#[test]
fn a_later_lot_in_waves_has_the_products_wavelength_of_today() {
    assert_eq!(factor_of_later_waves("nm"), Some(600.0));
}

#[test]
fn a_later_lot_in_waves_is_passed_over_if_the_run_took_that_to_be_another() {
    assert_eq!(factor_of_later_waves("waves"), None);
}

#[test]
fn a_convention_that_only_a_later_import_states_is_not_turned_by() {
    let term = |id, zernike| Import {
        reading: Arc::new(Reading {
            measured: vec![Measured::named("Z4")],
            zernike,
            ..Reading::default()
        }),
        ..import(id, None, UNKNOWN)
    };
    let imports = [term(1, None), term(2, Some(Convention::Noll))];
    let turns_as = |import| {
        let chosen = [AsMeasured {
            position: "A".into(),
            lenses: vec![lens(import, 0.0)],
        }];
        Basis::resolve(&Definition::default(), &imports, &chosen)
            .unwrap()
            .positions[0]
            .turns_as
    };
    assert_eq!([turns_as(1), turns_as(2)], [None, Some(Convention::Noll)]);
}
