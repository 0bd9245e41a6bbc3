//! Values that read well but look wrong.

use std::collections::HashMap;

use super::parsed::ParsedBatch;
use crate::import::findings::{FileFindings, FileLine, NO_LINE, Severity};
use crate::import::source::Source;
use crate::model::lenses::faces::Face;
use crate::model::text::{figure, key, listing};
use crate::model::{Lens, Measured};

/// In robust standard deviations. Normal scatter reaches this about once in a billion values.
const OUTLIER: f64 = 6.0;
/// Fewer lenses say nothing of what is usual.
const FEWEST_LENSES: usize = 8;
/// A small batch gives only a rough idea of its own scatter. One of this size is allowed twice as
/// much.
const SMALL_BATCH: f64 = 30.0;
/// For normal scatter.
const SIGMAS_PER_MEDIAN_DISTANCE: f64 = 1.4826;

/// Neighbouring units differ by 25.4 or more.
const OTHER_SCALE: f64 = 20.0;
/// With fewer lenses one small value proves nothing, so most components must be off the scale.
const TELLING_LENSES: usize = 5;

const SAMPLED_LENSES: usize = 1000;

/// Less than this in a map's term is an interferometer's noise, however regular the rest are.
const NOISE_OF_A_TERM_NM: f64 = 0.05;

/// The size up to which a quantity's values tell nothing.
fn noise_of(measured: &Measured) -> f64 {
    let is_fitted = measured.of_map.is_some() && measured.unit.as_deref() == Some("nm");
    if is_fitted { NOISE_OF_A_TERM_NM } else { 0.0 }
}

/// Of an even number of values, the lower middle one.
pub fn median(mut values: Vec<f64>) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// Up to [`SAMPLED_LENSES`] of one component's values, evenly spread.
fn sample(lenses: &[Lens], component: usize) -> impl Iterator<Item = f64> + Clone {
    lenses
        .iter()
        .step_by(lenses.len() / SAMPLED_LENSES + 1)
        .map(move |lens| lens.values[component])
}

/// A component's middle and scatter, by measures that a few wild values do not move.
#[derive(Clone, Copy)]
struct Usual {
    centre: f64,
    scatter: f64,
}

impl Usual {
    /// `None` if most lenses have the same value.
    fn of(lenses: &[Lens], component: usize) -> Option<Self> {
        let values = sample(lenses, component);
        let centre = median(values.clone().collect())?;
        let distances = values.map(|value| (value - centre).abs());
        let scatter = SIGMAS_PER_MEDIAN_DISTANCE * median(distances.collect())?;
        (scatter > 0.0).then_some(Self { centre, scatter })
    }
}

/// Warns of each lens that lies far from the others, at its first such component.
pub fn flag(batch: &mut ParsedBatch, sources: &[Source]) {
    if batch.lenses.len() < FEWEST_LENSES {
        return;
    }
    let allowance = OUTLIER * (1.0 + SMALL_BATCH / batch.lenses.len() as f64);
    let lenses = batch.lenses_alike();
    let measured = &batch.reading.measured;
    let usual: Vec<_> = (0..measured.len())
        .map(|at| Usual::of(&lenses, at))
        .collect();
    let views = batch.maps.views.iter();
    let files_of_maps: HashMap<_, _> = views
        .map(|view| ((view.serial.as_str(), Face::prefix(view.face)), view.file))
        .collect();

    let mut found = Vec::new();
    for (lens, &origin) in lenses.iter().zip(&batch.origins) {
        let if_far = |at: usize| {
            let usual = usual[at]?;
            let allowed = noise_of(&measured[at]).max(allowance * usual.scatter);
            ((lens.values[at] - usual.centre).abs() > allowed).then_some((at, usual))
        };
        let Some((at, usual)) = (0..measured.len()).find_map(if_far) else {
            continue;
        };
        let cause = format!(
            "lens {} is an outlier: {} where the batch has {} ± {}",
            lens.serial,
            figure(lens.values[at]),
            figure(usual.centre),
            figure(usual.scatter)
        );
        // A fitted term is blamed on its map, not on the lens's row.
        let face = measured[at].of_map.map(|map| Face::prefix(map.face));
        let map = face.and_then(|face| files_of_maps.get(&(lens.serial.as_str(), face)));
        let origin = map.map_or(origin, |&file| FileLine {
            file,
            line: NO_LINE,
        });
        found.push((origin, at, cause));
    }
    for (FileLine { file, line }, at, cause) in found {
        let column = &batch.reading.measured[at].name;
        let mut report = FileFindings::new(&sources[file].name, &mut batch.findings, None);
        report.add(Severity::Warning, Some(line), Some(column), cause);
    }
}

/// Says so if the new lenses' values are of quite another size than the earlier ones', as after a
/// mix-up of units.
pub fn scale_warning(
    (new_measured, new_lenses): (&[Measured], &[Lens]),
    (earlier_measured, earlier_lenses): (&[Measured], &[Lens]),
    earlier_are: &str,
) -> Option<String> {
    let size = |lenses: &[Lens], component, nominal: Option<f64>| {
        let sizes = sample(lenses, component).map(|value| (value - nominal.unwrap_or(0.0)).abs());
        median(sizes.filter(|size| *size > 0.0).collect())
    };
    let index: HashMap<_, _> = earlier_measured
        .iter()
        .enumerate()
        .map(|(at, measured)| (key(&measured.name), at))
        .collect();
    let ratio = |(at, measured): (usize, &Measured)| {
        let earlier_at = *index.get(&key(&measured.name))?;
        // Actual values are compared with each other as they are, and with deviations as
        // deviations.
        let (own, other) = match (
            measured.datum.to_subtract(),
            earlier_measured[earlier_at].datum.to_subtract(),
        ) {
            (Some(_), Some(_)) => (None, None),
            nominals => nominals,
        };
        let own = size(new_lenses, at, own)?;
        let other = size(earlier_lenses, earlier_at, other)?;
        (own.min(other) > noise_of(measured)).then(|| (measured.name.clone(), own / other))
    };
    let ratios: Vec<_> = new_measured.iter().enumerate().filter_map(ratio).collect();
    let is_far = |ratio: &f64| ratio.max(1.0 / ratio) > OTHER_SCALE;
    let far: Vec<_> = ratios.iter().filter(|(_, ratio)| is_far(ratio)).collect();
    let has_few_lenses = new_lenses.len().min(earlier_lenses.len()) < TELLING_LENSES;
    if has_few_lenses && 2 * far.len() <= ratios.len() {
        return None;
    }
    let ratio = median(far.iter().map(|(_, ratio)| *ratio).collect())?;
    let (times, way) = if ratio > 1.0 {
        (ratio, "larger")
    } else {
        (1.0 / ratio, "smaller")
    };
    Some(format!(
        "the scale of {} is about {times:.0} times {way} than in {earlier_are}; check the units",
        listing(far.iter().map(|(name, _)| name))
    ))
}
