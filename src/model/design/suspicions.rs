//! Batches whose errors are too large or too alike to be a shop's: a lens measured from its other
//! side, another glass, or a wrong unit.

use crate::model::definition::Part;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::parameter::Parameter;
use crate::model::range::Range;
use crate::model::text::{figure, suffixed};

/// A whole batch is not off by this share of a radius or a thickness, or by this much in index.
const RADIUS_BIAS: f64 = 0.05;
const THICKNESS_BIAS: f64 = 0.1;
const INDEX_BIAS: f64 = 0.002;

/// In arcminutes. No element that is worth pairing has more.
const LARGEST_WEDGE: f64 = 30.0;

/// A batch that is off by this share may be another surface's or glass's, if that fits so many
/// times better.
const SWAPPED_BIAS: f64 = 0.005;
const TIMES_BETTER: f64 = 3.0;

/// Whether the values lie further to one side of 0 than their scatter explains. A few lenses often
/// lie close together by chance, so they must be further out.
pub fn is_one_sided(values: &[f64]) -> bool {
    const WIDTHS_FOR_ONE_LENS: f64 = 100.0;
    const LEAST_WIDTHS: f64 = 0.5;
    let range = Range::of_most(values.to_vec());
    let widths = (WIDTHS_FOR_ONE_LENS / (values.len() as f64).powi(2)).max(LEAST_WIDTHS);
    values.len() >= Range::FEWEST_TO_JUDGE && range.middle().abs() > widths * range.width()
}

impl Part<'_> {
    /// Another radius or thickness of the element that this size fits much better.
    pub fn fits_better(self, parameter: Parameter, size: f64) -> Option<Parameter> {
        let miss = |own: Parameter| (size.abs() - self.nominal(own).abs()).abs();
        let is_better = |other: &Parameter| {
            let is_same_kind = std::mem::discriminant(other) == std::mem::discriminant(&parameter);
            is_same_kind && TIMES_BETTER * miss(*other) < miss(parameter)
        };
        self.parameters().into_iter().find(is_better)
    }

    /// For an index in the design's terms whose nominal is not its glass's, as after a change of
    /// glass: the two side by side. Its errors would pass for those of the new glass.
    pub fn other_glass(self, column: &Measured) -> Option<String> {
        let parameter @ Parameter::Index(glass) = self.parameter(&column.name)? else {
            return None;
        };
        let own = column.datum.nominal()?;
        let designed = self.nominal(parameter);
        let mut known = self.index_d(glass).into_iter().chain([designed]);
        let is_another = known.all(|known| (own - known).abs() > INDEX_BIAS);
        is_another.then(|| format!("{own:.4} for {designed:.4} in {parameter}"))
    }

    /// What is odd about these errors of one batch, if anything.
    pub fn suspicion(self, parameter: Parameter, errors: Vec<f64>) -> Option<String> {
        let is_biased = is_one_sided(&errors);
        let errors = Range::of_most(errors);
        if parameter.is_wedge() {
            let largest = figure(errors.size());
            return (errors.size() > LARGEST_WEDGE).then(|| {
                format!("{parameter} reaches {largest} arcmin, as if its unit were another")
            });
        }
        if !is_biased {
            return None;
        }
        let bias = errors.middle().abs();
        let nominal = self.nominal(parameter);
        let size = nominal + errors.middle();
        let other = self.fits_better(parameter, size);
        let share = bias / nominal.abs();
        let likely = match (parameter, other) {
            (Parameter::Index(_), _) if bias > INDEX_BIAS => {
                "it were another glass, or measured at another wavelength".into()
            }
            (Parameter::Index(_), _) => return None,
            (_, Some(other)) if share > SWAPPED_BIAS => {
                format!("it were {other}, measured from the lens's other side")
            }
            (Parameter::Radius(_), _) if share > RADIUS_BIAS => "it were another element's".into(),
            (Parameter::Thickness(_), _) if share > THICKNESS_BIAS => {
                "it were another element's".to_owned()
            }
            _ => return None,
        };
        let [size, nominal] = [size, nominal].map(|own| suffixed(figure(own), parameter.unit()));
        Some(format!(
            "{parameter} is about {size} where the design has {nominal}, as if {likely}"
        ))
    }

    /// [`Self::suspicion`] for a column's `values` in the design's terms, before any nominal is
    /// subtracted.
    pub fn suspicion_of(
        self,
        column: &Measured,
        values: impl Iterator<Item = f64>,
    ) -> Option<String> {
        let parameter = self.parameter(&column.name)?;
        let stated = column.datum.nominal().filter(|_| !parameter.is_wedge());
        // A column that is still in doubt has its own question.
        if stated.is_none() && !parameter.is_wedge() {
            return None;
        }
        let of_design = self.as_paired(parameter).datum.nominal();
        let designed = of_design.or(stated).unwrap_or(0.0);
        let counted_from = stated.filter(|_| column.datum.is_deviation());
        let shift = counted_from.unwrap_or(0.0) - designed;
        self.suspicion(parameter, values.map(|value| value + shift).collect())
    }
}
