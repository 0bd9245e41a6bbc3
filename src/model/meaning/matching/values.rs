//! Telling from a design what a matched column's values are.
//!
//! They lie close to 0, to the nominal, or for an unsigned radius to its opposite. Values that fit
//! none of these, or several, are never used.

use crate::model::definition::Part;
use crate::model::design::is_one_sided;
use crate::model::lenses::datum::{Datum, ValueKind};
use crate::model::lenses::lens::Lens;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::parameter::{Match, Parameter, Sign};
use crate::model::range::Range;
use crate::model::text::{amount, key};
use crate::model::units;
use crate::remedy::{Cause, Remedy};

/// Close means within this share of the nominal. A thickness's deviation may be twice that, for the
/// sake of thin glasses.
const CLOSE: f64 = 0.25;

/// Deviations that all lie this share of the nominal to one side may be another lens's actual
/// values.
const ONE_SIDED: f64 = 0.03;

/// An index is close within this much.
const CLOSE_INDEX: f64 = 0.03;

/// One in so many lenses may be far off, as a damaged one is. It must not be this near, as a share
/// of close, to being a value of another kind.
const STRAYS: usize = 10;
const LIKE_ANOTHER_KIND: f64 = 0.4;

/// One way to read a column's values.
#[derive(Clone, Copy)]
struct Way {
    kind: ValueKind,
    sign: Sign,
    /// With the design's sign and unit.
    nominal: f64,
}

impl Way {
    /// Where the values would lie.
    fn centre(self) -> f64 {
        match self.kind {
            ValueKind::Actual => self.sign.factor() * self.nominal,
            ValueKind::Deviation => 0.0,
        }
    }
}

/// A column that stands for a radius, a thickness or an index. Its numbers are in the design's
/// unit.
struct MatchedColumn<'a> {
    part: Part<'a>,
    parameter: Parameter,
    measured: &'a Measured,
    lenses: &'a [Lens],
    values: Vec<f64>,
    /// A nominal of 0 is what instruments write for none.
    stated_nominal: Option<f64>,
    /// That of the last column with this heading, if it held deviations.
    earlier_sign: Option<Sign>,
    /// Whether the position's last actual values of this quantity had the opposite sign.
    was_unsigned: bool,
}

impl MatchedColumn<'_> {
    /// How far values of that kind may lie from their centre.
    fn close(&self, kind: ValueKind) -> f64 {
        let size = self.part.nominal(self.parameter).abs();
        match (self.parameter, kind) {
            (Parameter::Index(_), _) => CLOSE_INDEX,
            (Parameter::Thickness(_), ValueKind::Deviation) => 2.0 * CLOSE * size,
            _ => CLOSE * size,
        }
    }

    /// The design's; for an index, that at the d line if the heading or the values point there.
    fn designed(&self) -> f64 {
        let nominal = self.part.nominal(self.parameter);
        let Parameter::Index(glass) = self.parameter else {
            return nominal;
        };
        let typical = self
            .stated_nominal
            .unwrap_or(Range::of_most(self.values.clone()).middle());
        let heading = key(&self.measured.name);
        let says_d = heading
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .ends_with("nd");
        let is_meant = |at_d: &f64| {
            let distance = (typical - at_d).abs();
            distance <= CLOSE_INDEX && (says_d || distance < (typical - nominal).abs())
        };
        self.part.index_d(glass).filter(is_meant).unwrap_or(nominal)
    }

    /// All ways that agree with what is stated.
    fn ways(&self) -> Vec<Way> {
        let designed = self.designed();
        let datum = self.measured.datum;
        let kind = datum
            .kind()
            .filter(|_| datum != Datum::Actual { nominal: Some(0.0) });
        let is_radius = matches!(self.parameter, Parameter::Radius(_));
        let mut ways = Vec::new();
        for own_kind in ValueKind::ALL
            .iter()
            .filter(|own| kind.is_none_or(|kind| kind == **own))
        {
            let shows_its_sign = *own_kind == ValueKind::Actual || self.stated_nominal.is_some();
            let signs = match self.measured.sign {
                Some(sign) => vec![sign],
                None if !shows_its_sign => vec![self.earlier_sign.unwrap_or(Sign::Same)],
                None if is_radius => Sign::ALL.to_vec(),
                None => vec![Sign::Same],
            };
            for sign in signs {
                let nominal = self
                    .stated_nominal
                    .map_or(designed, |own| sign.factor() * own);
                if (nominal - designed).abs() <= self.close(ValueKind::Actual) {
                    ways.push(Way {
                        kind: *own_kind,
                        sign,
                        nominal,
                    });
                }
            }
        }
        ways
    }

    /// The way that fits the values, or why none can be trusted.
    fn way(&self) -> Result<Way, Cause> {
        let name = &self.measured.name;
        let ways = self.ways();
        let is_near = |way: &Way, share: f64, value: f64| {
            (value - way.centre()).abs() <= share * self.close(way.kind)
        };
        let support = |way: &Way| {
            self.values
                .iter()
                .filter(|value| is_near(way, 1.0, **value))
                .count()
        };
        let Some(best) = ways.iter().max_by_key(|way| support(way)) else {
            return Err(self.misfit());
        };
        let is_of_another_kind = |value: &f64| {
            !is_near(best, 1.0, *value)
                && ways
                    .iter()
                    .any(|way| is_near(way, LIKE_ANOTHER_KIND, *value))
        };
        if let Some(place) = self.values.iter().position(is_of_another_kind) {
            return Err(format!(
                "{name} mixes deviations and actual values, or signs: {} has {}, unlike most. Correct \
                 that, or import each kind by itself",
                self.lenses[place].serial,
                amount(self.values[place], self.parameter.unit())
            )
            .into());
        }
        if support(best) < self.values.len() - self.values.len() / STRAYS {
            return Err(self.misfit());
        }
        if best.kind == ValueKind::Deviation && self.earlier_sign.is_none() {
            self.question_deviations()?;
        }
        Ok(*best)
    }

    /// Asks what values near 0 do not show.
    fn question_deviations(&self) -> Result<(), Cause> {
        let Measured {
            name, datum, sign, ..
        } = self.measured;
        let nominal = self.designed();
        let values = Range::of_most(self.values.clone());
        let is_far_out = values.middle().abs() > (ONE_SIDED * nominal.abs()).max(values.width());
        if is_far_out && is_one_sided(&self.values) && !datum.is_deviation() {
            let text = format!(
                "{name} has the values {values}, where {} of the design is {}. They may be another \
                 element's, or in another unit",
                self.parameter,
                amount(nominal, self.parameter.unit())
            );
            return Err(Cause::new(text, Remedy::DeclareDeviations));
        }
        if self.was_unsigned && sign.is_none() && self.stated_nominal.is_none() {
            let text = format!(
                "earlier lots have {} with the opposite sign to the design's, and the deviations in \
                 {name} do not show theirs",
                self.parameter
            );
            return Err(Cause::new(text, Remedy::NameSign));
        }
        Ok(())
    }

    /// Says that no way fits, and what is likely to be wrong.
    fn misfit(&self) -> Cause {
        let unit = self.parameter.unit();
        let values = Range::of_most(self.values.clone());
        let stated = self
            .stated_nominal
            .map(|own| format!(" and the nominal {}", amount(own, unit)));
        let text = format!(
            "{} has the values {values}{}, which do not fit {} of the design, {}",
            self.measured.name,
            stated.unwrap_or_default(),
            self.parameter,
            amount(self.designed(), unit),
        );
        let is_near_zero = values.size() <= self.close(ValueKind::Deviation);
        let is_near_nominal =
            (values.middle().abs() - self.designed().abs()).abs() <= self.close(ValueKind::Actual);
        let (likely, remedy) = match self.measured.datum.kind() {
            Some(ValueKind::Actual) if is_near_zero => {
                (", as actual values".into(), Remedy::DeclareDeviations)
            }
            Some(ValueKind::Deviation) if is_near_nominal => {
                (", as deviations".into(), Remedy::DeclareActual)
            }
            _ => match self.part.fits_better(self.parameter, values.middle()) {
                Some(other) => (
                    format!(
                        ". They would fit {other}, as if the lens were measured from its other side"
                    ),
                    Remedy::MatchColumns,
                ),
                None => (
                    ". Check the position and the unit".into(),
                    Remedy::MatchColumns,
                ),
            },
        };
        Cause::new(text + &likely, remedy)
    }
}

/// What the position's earlier imports tell of a column.
pub(super) struct Precedent<'a> {
    /// The last column with its heading and quantity.
    pub column: Option<&'a Measured>,
    /// Whether the last actual values of its quantity had the opposite sign.
    pub was_unsigned: bool,
}

/// Gives a column without a unit its `earlier` one, or else the design's. Returns the factor to the
/// design's.
fn settle_unit(
    part: Part,
    measured: &mut Measured,
    own: Match,
    earlier: Option<&Measured>,
    values: &[f64],
) -> Result<f64, Cause> {
    /// Directions that all lie within this many degrees are more likely hours or radians.
    const CLOCK_FACE: f64 = 12.5;
    let name = &measured.name;
    let Some(wanted) = own.unit() else {
        return match measured.unit.as_deref() {
            None | Some("-" | "1") => Ok(1.0),
            Some(unit) => Err(format!("{name} is in {unit}, and an index has no unit").into()),
        };
    };
    let known = measured
        .unit
        .as_deref()
        .or(earlier.and_then(|earlier| earlier.unit.as_deref()));
    let size = Range::of(values.iter().copied()).size();
    let is_narrow = values.len() >= Range::FEWEST_TO_JUDGE && size > 0.0 && size <= CLOCK_FACE;
    if known.is_none() && own == Match::WedgeDirection && is_narrow {
        let text = format!(
            "{name} has no unit, and its values are too small to be sure that they are degrees"
        );
        return Err(Cause::new(text, Remedy::NameUnit));
    }
    let unit = known.unwrap_or(wanted).to_owned();
    let factor = units::factor((&unit, None), (wanted, None)).map_err(|_| {
        format!("{name} is in {unit}, which cannot be converted to {wanted}; correct the unit, or leave the column out")
    })?;
    let nominal = own.parameter().map_or(0.0, |own| part.nominal(own).abs());
    let typical = Range::of_most(values.to_vec());
    let miss = (typical.middle().abs() - nominal).abs() + typical.width();
    if measured.unit.is_none() && factor != 1.0 && miss < CLOSE * nominal {
        let text = format!(
            "{name} has no unit. Earlier lots have it in {unit}, but these values look like actual ones in {wanted}"
        );
        return Err(Cause::new(text, Remedy::NameUnit));
    }
    measured.unit = Some(unit);
    Ok(factor)
}

/// Gives a matched column its unit, its sign and its datum. `place` is the column's among the
/// values of `lenses`.
pub(super) fn settle_column(
    part: Part,
    measured: &mut Measured,
    precedent: Precedent,
    lenses: &[Lens],
    place: usize,
) -> Result<(), Cause> {
    let Some((own, parameter)) = measured
        .stands_for
        .and_then(|own| Some((own, own.parameter()?)))
    else {
        return Ok(());
    };
    let earlier = precedent.column;
    let values: Vec<_> = lenses.iter().map(|lens| lens.values[place]).collect();
    let factor = settle_unit(part, measured, own, earlier, &values)?;
    // Deviations do not show their sign, so what was said of the last ones holds.
    let earlier_sign = earlier
        .filter(|earlier| parameter.is_wedge() || earlier.datum.is_deviation())
        .and_then(|earlier| earlier.sign);
    if parameter.is_wedge() {
        measured.sign = measured.sign.or(earlier_sign).or(Some(Sign::Same));
        return Ok(());
    }
    let stated_nominal = measured.datum.nominal().filter(|nominal| *nominal != 0.0);
    let column = MatchedColumn {
        part,
        parameter,
        measured,
        lenses,
        values: values.iter().map(|value| value * factor).collect(),
        stated_nominal: stated_nominal.map(|nominal| nominal * factor),
        earlier_sign,
        was_unsigned: precedent.was_unsigned,
    };
    let way = column.way()?;
    let nominal = stated_nominal.unwrap_or(way.sign.factor() * way.nominal / factor);
    measured.datum = Datum::new(Some(way.kind), Some(nominal));
    measured.sign = Some(way.sign);
    Ok(())
}
