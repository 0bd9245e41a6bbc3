//! A small product from a design, for tests.

use super::Recipe;
use crate::control::Control;
use crate::model::{Definition, Lens, Problem, Supply};
use crate::optics::testing::doublet;
use crate::optics::{Aperture, Prescription};

pub fn lens() -> Prescription {
    Prescription {
        aperture: Aperture::PupilDiameter(12.0),
        full_field: 0.5,
        ..doublet(f64::INFINITY)
    }
}

/// Its positions E1 and E2 each have R1, R2, T1, N1, Wedge X and Wedge Y.
pub fn definition(choose: impl FnOnce(&mut Recipe)) -> Definition {
    let lens = lens();
    let mut recipe = Recipe::usual(&lens, 0.05);
    choose(&mut recipe);
    let rig = recipe.rig(&lens, "doublet.zmx").unwrap();
    recipe.definition(&rig, &Control::default()).unwrap()
}

/// `errors` are by position, lens and parameter.
pub fn problem(definition: Definition, errors: &[Vec<[f64; 6]>]) -> Problem {
    let supply = |(position, errors): (&str, &Vec<[f64; 6]>)| {
        let part = definition.part(position).unwrap();
        let lens = |(values, number): (&[f64; 6], usize)| Lens {
            serial: format!("{position}-{number}"),
            values: values.to_vec(),
            ..Lens::default()
        };
        Supply {
            position: position.into(),
            measured: part
                .parameters()
                .into_iter()
                .map(|own| part.as_paired(own))
                .collect(),
            zernike: None,
            lenses: errors.iter().zip(1..).map(lens).collect(),
        }
    };
    let supplies = ["E1", "E2"].into_iter().zip(errors).map(supply).collect();
    Problem::new(definition, supplies).unwrap()
}

/// For both positions. At a `size` of 1, the sensitivities are several per cent off.
pub fn errors(random: &mut fastrand::Rng, lenses: usize, size: f64) -> Vec<Vec<[f64; 6]>> {
    const SIZES: [f64; 6] = [3.0, 2.0, 0.5, 0.01, 15.0, 15.0];
    let mut lens = |_| SIZES.map(|own| size * own * (2.0 * random.f64() - 1.0));
    (0..2)
        .map(|_| (0..lenses).map(&mut lens).collect())
        .collect()
}
