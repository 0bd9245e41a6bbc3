//! The model's arithmetic, on cases that can be worked by hand.

mod scoring;
mod zernike;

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
fn units_of_one_kind_convert() {
    assert_eq!(units::factor(("µm", None), ("nm", None)), Ok(1000.0));
    assert_eq!(
        units::factor(("waves", Some(632.8)), ("nm", None)),
        Ok(632.8)
    );
    assert_eq!(
        units::factor(("λ", Some(600.0)), ("waves", Some(300.0))),
        Ok(2.0)
    );
}

#[test]
fn waves_need_a_wavelength() {
    assert!(
        units::factor(("waves", None), ("nm", None))
            .unwrap_err()
            .text
            .contains("wavelength")
    );
}

#[test]
fn a_length_is_no_angle() {
    assert!(units::factor(("mm", None), ("arcmin", None)).is_err());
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
