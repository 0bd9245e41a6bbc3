//! Small lenses for tests.

use super::{Aiming, Aperture, FieldKind, Prescription, Surface};

/// Each surface is its radius or 0, its thickness and its index. The stop is the first, and the
/// image lies at the paraxial focus.
pub fn lens(object_distance: f64, surfaces: &[[f64; 3]]) -> Prescription {
    let surface = |[radius, thickness, index]: [f64; 3]| Surface {
        radius: (radius != 0.0).then_some(radius),
        thickness,
        index,
        ..Surface::default()
    };
    let all = [&[[0.0, object_distance, 1.0]], surfaces, &[[0.0, 0.0, 1.0]]].concat();
    let mut lens = Prescription {
        wavelength_nm: 500.0,
        aperture: Aperture::PupilDiameter(8.0),
        stop: 1,
        telecentric: false,
        aiming: Aiming::Off,
        field_kind: FieldKind::Angle,
        full_field: 2.0,
        vignetting: Vec::new(),
        surfaces: all.into_iter().map(surface).collect(),
    };
    lens.surfaces[surfaces.len()].thickness = lens.back_focus();
    lens.check().unwrap();
    lens
}

/// Air-spaced, of about 100 mm, with the stop behind the crown.
pub fn doublet(object_distance: f64) -> Prescription {
    let surfaces = [
        [60.0, 4.0, 1.52],
        [-36.0, 1.0, 1.0],
        [0.0, 1.0, 1.0],
        [-34.0, 2.0, 1.62],
        [-130.0, 0.0, 1.0],
    ];
    Prescription {
        stop: 3,
        ..lens(object_distance, &surfaces)
    }
}
