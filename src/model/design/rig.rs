//! Tracing a lens as built, and fitting Zernike terms to its wavefronts.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use crate::error::{Error, Result, invalid};
use crate::model::definition::{Design, NOLL_NUMBERS, TERMS};
use crate::model::least_squares::{LeastSquares, length};
use crate::model::zernike::{Convention, Term};
use crate::optics::{Beam, Contact, Prescription};

/// The pupil has a ray at its centre, and 6, 12, 18 and so on in this many rings.
const RINGS: u8 = 7;

/// The terms of one field point's wavefront, in the order of a trace.
pub fn wavefront_terms() -> impl Iterator<Item = Term> {
    NOLL_NUMBERS.filter_map(|number| Convention::Noll.term(number))
}

/// Of one field point's terms, which are normalised.
pub fn rms(terms: &[f64]) -> f64 {
    length(terms)
}

/// The points at which every wavefront is sampled, and the fit to them.
struct SampledPupil {
    points: Vec<[f64; 2]>,
    fit: LeastSquares,
    /// For each point, what a wave of error there adds to each term.
    weights: Vec<[f64; TERMS]>,
}

static PUPIL: LazyLock<SampledPupil> = LazyLock::new(|| {
    let mut points = vec![[0.0; 2]];
    for ring in 1..=RINGS {
        let radius = f64::from(ring) / f64::from(RINGS);
        let spokes = 6 * ring;
        for spoke in 0..spokes {
            let (sin, cos) = libm::sincos(TAU * f64::from(spoke) / f64::from(spokes));
            points.push([radius * cos, radius * sin]);
        }
    }
    let mut fit = LeastSquares::default();
    let fitted = (1..=*NOLL_NUMBERS.end()).filter_map(|number| Convention::Noll.term(number));
    for term in fitted {
        let value = |[x, y]: &[f64; 2]| Convention::Noll.value(term, *x, *y);
        fit.push(&points.iter().map(value).collect::<Vec<_>>());
    }
    let weights_of = |point: usize| {
        let mut errors = vec![0.0; points.len()];
        errors[point] = 1.0;
        // Least squares gives what would cancel the error.
        let cancelling = fit.apply(&mut errors);
        let kept = &cancelling[cancelling.len() - TERMS..];
        std::array::from_fn(|term| -kept[term])
    };
    SampledPupil {
        weights: (0..points.len()).map(weights_of).collect(),
        points,
        fit,
    }
});

/// A design, with the beams of its field points.
#[derive(Clone, Debug)]
pub struct Rig {
    pub design: Design,
    beams: Vec<Beam>,
    /// The [outputs](Design::outputs) of the design itself.
    pub own: Vec<f64>,
}

impl Rig {
    /// `design` must have passed its checks.
    pub fn new(design: Design) -> Result<Self> {
        let lens = &design.lens;
        let mut beams = Vec::new();
        for field in &design.fields {
            let name = &field.name;
            let about = |cause| Error::Invalid(format!("at field point {name}, {cause}"));
            let beam = lens.beam([field.x, field.y]).map_err(about)?;
            if let Some(surface) = lens.losing_surface(&beam, &PUPIL.points) {
                invalid!(
                    "at field point {name}, rays miss surface {surface} or are totally reflected \
                     there; check the glasses, or choose field points nearer the axis"
                );
            }
            beams.push(beam);
        }
        let mut rig = Self {
            design,
            beams,
            own: Vec::new(),
        };
        let Some(own) = rig.trace(&rig.design.lens) else {
            invalid!("the design has no focal length, or its exit pupil lies on its image");
        };
        rig.own = own;
        Ok(rig)
    }

    /// The [outputs](Design::outputs) of a lens as built; `None` if it loses rays.
    pub fn trace(&self, built: &Prescription) -> Option<Vec<f64>> {
        let mut outputs = Vec::new();
        for beam in &self.beams {
            outputs.extend(Self::terms_of(built.wavefront(beam, &PUPIL.points)?));
        }
        outputs.extend([built.focal_length(), built.back_focus()]);
        outputs.iter().all(|own| own.is_finite()).then_some(outputs)
    }

    /// The terms of a wavefront with these errors at the pupil's points.
    pub(in crate::model) fn terms_of(errors: impl IntoIterator<Item = f64>) -> [f64; TERMS] {
        let mut terms = [0.0; TERMS];
        for (error, weights) in errors.into_iter().zip(&PUPIL.weights) {
            for (term, weight) in terms.iter_mut().zip(weights) {
                *term += error * weight;
            }
        }
        terms
    }

    /// Where the rays meet that surface, by field point and then by point of the pupil.
    pub(in crate::model) fn contacts(&self, surface: usize) -> Vec<Vec<Contact>> {
        let of_beam = |beam| self.design.lens.contacts(beam, &PUPIL.points, surface);
        self.beams.iter().map(of_beam).collect()
    }

    /// How the outputs change with the size of an `error`, by central differences of that `step`.
    pub fn sensitivity(
        &self,
        step: f64,
        error: impl Fn(&mut Prescription, f64),
    ) -> Option<Vec<f64>> {
        let traced = |size: f64| {
            let mut built = self.design.lens.clone();
            error(&mut built, size);
            self.trace(&built)
        };
        let above = traced(step)?;
        let below = traced(-step)?;
        let slope = |(above, below): (f64, f64)| (above - below) / (2.0 * step);
        Some(above.into_iter().zip(below).map(slope).collect())
    }

    /// The terms of each field point among some outputs.
    pub fn wavefronts<'a>(&self, outputs: &'a [f64]) -> impl Iterator<Item = &'a [f64]> + use<'a> {
        outputs.chunks(TERMS).take(self.beams.len())
    }

    /// The RMS that the terms leave unexplained at the design's worst field point.
    pub(in crate::model) fn unfitted(&self) -> f64 {
        let rest = |beam: &Beam| {
            let mut errors = self.design.lens.wavefront(beam, &PUPIL.points)?;
            PUPIL.fit.apply(&mut errors);
            Some(length(&errors) / (errors.len() as f64).sqrt())
        };
        self.beams.iter().filter_map(rest).fold(0.0, f64::max)
    }

    /// By field point, then by surface: how far from the axis its rays get.
    pub(in crate::model) fn footprints(&self) -> impl Iterator<Item = Vec<f64>> {
        let beams = self.beams.iter();
        beams.map(|beam| self.design.lens.footprints(beam, &PUPIL.points))
    }
}
