//! The tracer, against lenses whose rays are known.

use super::glass::{COEFFICIENTS, D_LINE, Formula, ModelGlass};
use super::ray::{Ray, dot};
use super::testing::{doublet, lens};
use super::*;

const FAR: f64 = f64::INFINITY;
const PUPIL: [[f64; 2]; 5] = [[0.0, 0.0], [0.0, 1.0], [0.0, -1.0], [1.0, 0.0], [0.3, 0.4]];

#[track_caller]
fn assert_within(found: f64, expected: f64, room: f64) {
    assert!(
        (found - expected).abs() <= room,
        "found {found}, expected {expected}"
    );
}

fn wavefront(lens: &Prescription, field: [f64; 2]) -> Vec<f64> {
    lens.wavefront(&lens.beam(field).unwrap(), &PUPIL).unwrap()
}

#[track_caller]
fn assert_same_wavefront(a: &Prescription, b: &Prescription) {
    for (a, b) in wavefront(a, [0.6, 0.8])
        .into_iter()
        .zip(wavefront(b, [0.6, 0.8]))
    {
        assert_within(a, b, 1e-6);
    }
}

/// The ray of the top field point through that point of the pupil, behind that surface.
fn ray_at(lens: &Prescription, pupil: [f64; 2], surface: usize) -> Ray {
    let ray = lens.beam([0.0, 1.0]).unwrap().rays(lens, &[pupil])[0];
    lens.course(ray).nth(surface - 1).unwrap()
}

#[test]
fn a_thick_lens_has_the_lens_makers_focal_length() {
    let thick = lens(FAR, &[[50.0, 6.0, 1.5], [-80.0, 0.0, 1.0]]);
    let power = 0.5 * (1.0 / 50.0 + 1.0 / 80.0 - 0.5 * 6.0 / (1.5 * 50.0 * 80.0));
    assert_within(thick.focal_length(), 1.0 / power, 1e-10);
    assert_within(
        thick.back_focus(),
        (1.0 - 6.0 * 0.5 / (1.5 * 50.0)) / power,
        1e-10,
    );
}

/// A flat and a hyperboloid image the axis perfectly.
fn perfect() -> Prescription {
    let mut perfect = lens(FAR, &[[0.0, 5.0, 1.5], [-20.0, 0.0, 1.0]]);
    perfect.surfaces[2].conic = -1.5 * 1.5;
    perfect
}

#[test]
fn a_hyperboloid_has_no_error_on_the_axis_and_a_sphere_has() {
    let mut lens = perfect();
    for error in wavefront(&lens, [0.0; 2]) {
        assert_within(error, 0.0, 1e-9);
    }
    lens.surfaces[2].conic = 0.0;
    assert!(wavefront(&lens, [0.0; 2])[1] > 1.0);
}

#[test]
fn an_image_surface_behind_the_focus_puts_the_rim_ahead() {
    let mut lens = perfect();
    lens.full_field = 0.0;
    let cosine = ray_at(&lens, [0.0, 1.0], 2).direction[2];
    lens.surfaces[2].thickness += 0.01;
    let expected = 0.01 * (1.0 - cosine) / 500e-6;
    assert_within(wavefront(&lens, [0.0; 2])[1], expected, 1e-3 * expected);
}

#[test]
fn a_paraboloid_is_the_same_as_a_conic_and_as_an_aspheric_term() {
    let mut conic = doublet(FAR);
    conic.surfaces[2].conic = -1.0;
    conic.surfaces[2].tilt = [0.002, -0.001];
    let mut series = conic.clone();
    series.surfaces[2].radius = None;
    series.surfaces[2].aspheric = vec![1.0 / (2.0 * -36.0)];
    assert_same_wavefront(&conic, &series);
}

#[test]
fn a_spheres_series_is_the_sphere() {
    let sphere = doublet(FAR);
    let mut series = sphere.clone();
    let terms = [(2.0, 1), (8.0, 3), (16.0, 5), (128.0 / 5.0, 7)];
    series.surfaces[1].radius = None;
    series.surfaces[1].aspheric = terms
        .map(|(by, power)| 1.0 / (by * 60.0_f64.powi(power)))
        .into();
    assert_same_wavefront(&sphere, &series);
}

#[test]
fn a_wedge_bends_light_towards_its_thick_edge() {
    let mut lens = lens(FAR, &[[50.0, 3.0, 1.5], [0.0, 0.0, 1.0]]);
    lens.full_field = 0.0;
    lens.surfaces[2].tilt = [1e-4, -2e-4];
    let [x, y, _] = ray_at(&lens, [0.0; 2], 2).direction;
    assert_within(x, 0.5e-4, 1e-10);
    assert_within(y, -1e-4, 1e-10);
}

#[test]
fn a_skew_ray_keeps_its_length_and_its_moment_about_the_axis() {
    let mut lens = doublet(300.0);
    lens.surfaces[1].conic = 2.0;
    lens.surfaces[4].aspheric = vec![0.0, 1e-4, -1e-6];
    let moment = |surface: usize| {
        let Ray {
            point, direction, ..
        } = ray_at(&lens, [0.8, 0.5], surface);
        assert_within(dot(direction, direction), 1.0, 1e-13);
        lens.surfaces[surface].index * (point[0] * direction[1] - point[1] * direction[0])
    };
    assert!(moment(1).abs() > 0.01);
    for surface in 2..=5 {
        assert_within(moment(surface), moment(1), 1e-12);
    }
}

#[test]
fn every_kind_of_aperture_can_state_the_same_beam() {
    let lens = doublet(400.0);
    let marginal = lens.marginal();
    let slope = 4.0 * marginal.slope;
    let apertures = [
        Aperture::FNumber(lens.focal_length() / 8.0),
        Aperture::WorkingFNumber(-1.0 / (8.0 * lens.paraxial_to(5, marginal).slope)),
        Aperture::ObjectNa(slope.atan().sin()),
        Aperture::StopDiameter(8.0 * lens.paraxial_to(3, marginal).height),
    ];
    for aperture in apertures {
        assert_same_wavefront(
            &lens,
            &Prescription {
                aperture,
                ..lens.clone()
            },
        );
    }
}

#[test]
fn a_field_is_where_its_kind_says() {
    let with = |field_kind, full_field| Prescription {
        field_kind,
        full_field,
        ..doublet(400.0)
    };
    let launched = |lens: &Prescription| lens.beam([0.0, 1.0]).unwrap().rays(lens, &PUPIL)[0];
    let landing = |lens: &Prescription| ray_at(lens, [0.0; 2], 6).point[1];
    assert_within(
        launched(&with(FieldKind::Angle, 5.0)).direction[1],
        5.0_f64.to_radians().sin(),
        1e-14,
    );
    assert_within(
        launched(&with(FieldKind::ObjectHeight, 30.0)).point[1],
        30.0,
        0.0,
    );
    assert_within(landing(&with(FieldKind::RealImageHeight, 20.0)), 20.0, 1e-7);
    assert_within(
        landing(&with(FieldKind::ParaxialImageHeight, 0.01)),
        0.01,
        1e-9,
    );
}

#[test]
fn a_telecentric_beam_leaves_parallel_to_the_axis_with_its_aperture() {
    let lens = Prescription {
        telecentric: true,
        aperture: Aperture::ObjectNa(0.01),
        field_kind: FieldKind::ObjectHeight,
        ..doublet(300.0)
    };
    let rays = lens.beam([0.0, 1.0]).unwrap().rays(&lens, &PUPIL);
    assert_eq!(rays[0].direction, [0.0, 0.0, 1.0]);
    assert_within(rays[1].direction[1], 0.01, 1e-15);
}

#[test]
fn an_aimed_beam_touches_the_stop_where_its_vignetting_says() {
    let lens = Prescription {
        aiming: Aiming::Paraxial,
        aperture: Aperture::StopDiameter(8.0),
        full_field: 25.0,
        vignetting: vec![Vignetting {
            field: 1.0,
            shift_y: 0.1,
            shrink_x: 0.5,
            shrink_y: 0.25,
        }],
        ..doublet(FAR)
    };
    assert_within(ray_at(&lens, [0.0, 1.0], 3).point[1], 4.0 * 0.85, 1e-7);
    assert_within(ray_at(&lens, [0.0, -1.0], 3).point[1], 4.0 * -0.65, 1e-7);
    assert_within(ray_at(&lens, [1.0, 0.0], 3).point[0], 2.0, 1e-7);
}

#[test]
fn a_lost_ray_names_its_surface() {
    let mut missed = doublet(FAR);
    missed.surfaces[4].radius = Some(-3.0);
    let reflecting = lens(FAR, &[[0.0, 5.0, 1.8], [-6.0, 0.0, 1.0]]);
    for (lens, surface) in [(missed, 4), (reflecting, 2)] {
        let beam = lens.beam([0.0; 2]).unwrap();
        assert_eq!(lens.wavefront(&beam, &PUPIL), None);
        assert_eq!(lens.losing_surface(&beam, &PUPIL), Some(surface));
    }
}

#[test]
fn cemented_glasses_are_one_element_and_an_immersion_is_none() {
    let surfaces = [
        [30.0, 2.0, 1.5],
        [-30.0, 2.0, 1.6],
        [0.0, 5.0, 1.0],
        [20.0, 2.0, 1.5],
        [0.0, 0.0, 1.33],
    ];
    let elements = lens(FAR, &surfaces).elements();
    assert_eq!(
        elements,
        [Element { first: 1, last: 3 }, Element { first: 4, last: 5 }]
    );
}

#[test]
fn each_dispersion_formula_takes_its_coefficients_in_order() {
    let c: [f64; COEFFICIENTS] = [
        2.0, 0.02, 0.03, 0.04, 0.005, 0.006, 0.007, 0.008, 0.0009, 0.01,
    ];
    // At 0.5 µm, whose square is a quarter.
    let schott = 2.0 + 0.02 / 4.0 + 0.03 * 4.0 + 0.04 * 16.0 + 0.005 * 64.0 + 0.006 * 256.0;
    let sellmeier = 1.0 + 0.5 / 0.23 + 0.0075 / 0.21 + 0.00125 / 0.244;
    let herzberger: f64 =
        2.0 + 0.02 / 0.222 + 0.03 / 0.222 / 0.222 + 0.01 + 0.005 / 16.0 + 0.006 / 64.0;
    let conrady = 2.04 + 0.03 * 128.0_f64.sqrt();
    let squares = [
        schott,
        sellmeier,
        herzberger.powi(2),
        3.0 + 0.005 / 0.2491 + 0.04 / 0.249_975,
        conrady.powi(2),
        sellmeier + 0.00175 / 0.242,
        2.0 + 0.02 / 0.22 - 0.01,
        2.0 + 0.005 / 0.22 - 0.01,
        2.0 + 0.005 / 0.22 + 0.01 / 0.245,
        schott + 0.007 * 1024.0 + 0.008 * 4096.0,
        sellmeier + 0.00175 / 0.242 + 0.000_225 / 0.24,
        schott + 0.007 / 16.0 + 0.008 / 64.0,
        2.005 + 0.03 / 16.0 + 0.16 + 0.08 + 0.384 + 1.792 + 8.192 + 0.0009 * 4096.0,
    ];
    for (square, number) in squares.into_iter().zip(1..) {
        let index = Formula::numbered(number).unwrap().index(&c, 0.5);
        assert_within(index * index, square, 1e-12);
    }
    assert_eq!([0, 14].map(Formula::numbered), [None, None]);
}

#[test]
fn a_model_glass_is_near_the_real_one_and_only_in_the_visible() {
    // Schott's N-BK7, at the d, e, F and C lines.
    let model = ModelGlass {
        index_d: 1.5168,
        abbe: 64.17,
        anomaly: -0.0009,
    };
    assert_eq!(model.index(D_LINE), Some(1.5168));
    for (wavelength, index) in [(0.5461, 1.51872), (0.4861, 1.52238), (0.6563, 1.51432)] {
        assert_within(model.index(wavelength).unwrap(), index, 5e-5);
    }
    assert_eq!(model.index(0.248), None);
}

#[test]
fn an_outlines_rays_meet_on_its_image() {
    let outline = doublet(FAR).outline();
    assert_eq!((outline.elements.len(), outline.beams.len()), (2, 2));
    for ray in &outline.beams[1] {
        let [z, y] = ray[ray.len() - 1];
        assert_within(z, outline.image[0], 1e-9);
        assert_within(y, outline.image[1], 0.05);
    }
}

#[test]
fn a_stop_does_not_divide_an_air_space() {
    let lens = doublet(300.0);
    assert_eq!(
        [0, 2, 3].map(|surface| lens.air_space(surface)),
        [300.0, 2.0, 2.0]
    );
    assert_within(lens.air_space(5), lens.back_focus(), 1e-10);
}
