//! What an engineer should know of a design before pairing on it.

use super::recipe::Recipe;
use super::rig::{Rig, rms};
use crate::model::definition::{Definition, TERMS};
use crate::model::text::{figure, listing, plain, same_name};

/// What the terms leave unexplained is worth a word beyond this share of the limit.
const NOTABLE_REST: f64 = 0.25;

/// Automatic semi-diameters come from a few rays, so a beam may be a little wider.
const APERTURE_SLACK: f64 = 1.01;

/// A design's own figures, with lengths in mm and RMS values in waves.
#[derive(Clone, Debug)]
pub struct Summary {
    pub focal_length: f64,
    pub back_focus: f64,
    /// By field point, the design's own RMS at its own image surface.
    pub rms: Vec<f64>,
    /// That of the worst field point, at the best focus.
    pub refocused: f64,
    pub doubts: Vec<String>,
}

impl Summary {
    /// `definition` is what the recipe has made.
    pub fn new(rig: &Rig, recipe: &Recipe, definition: &Definition) -> Self {
        let lens = &rig.design.lens;
        let refocused = refocused(rig, definition);
        let mut doubts = Vec::new();
        if refocused > recipe.rms {
            doubts.push(format!(
                "The design itself has {} waves RMS at its worst field point, even at best focus. \
                 With a limit of {}, hardly any set will be in spec.",
                figure(refocused),
                plain(recipe.rms)
            ));
        }
        let unfitted = rig.unfitted();
        if unfitted > NOTABLE_REST * recipe.rms {
            doubts.push(format!(
                "The design has {} waves RMS beyond the sixth order, which no score counts.",
                figure(unfitted)
            ));
        }
        doubts.extend(clipping(rig));
        doubts.extend(focus_behind_a_cover(rig, recipe));
        doubts.extend(sizes_for_changes(rig, recipe));
        if definition.positions.len() < 2 {
            doubts.push("Pairing needs at least two elements.".into());
        }
        Self {
            focal_length: lens.focal_length(),
            back_focus: lens.back_focus(),
            rms: rig.wavefronts(&rig.own).map(rms).collect(),
            refocused,
            doubts,
        }
    }
}

/// The RMS of the worst field point at the best focus. It is convex in the focus, so dropping a
/// third of the range at a time finds its least.
fn refocused(rig: &Rig, definition: &Definition) -> f64 {
    const STEPS: usize = 100;
    let own = &rig.own[..rig.design.fields.len() * TERMS];
    let image_space = Some(rig.design.lens.last_space());
    let focus = definition
        .compensators
        .iter()
        .find(|own| own.space == image_space);
    let effect = |name: String| {
        let mut effects = focus?.effect.iter();
        effects.find_map(|(own, effect)| same_name(own, &name).then_some(*effect))
    };
    let effects: Vec<_> = rig
        .design
        .outputs()
        .map(|name| effect(name).unwrap_or(0.0))
        .collect();
    let worst = |shift: f64| {
        let shifted: Vec<_> = own
            .iter()
            .zip(&effects)
            .map(|(own, effect)| own + shift * effect)
            .collect();
        rig.wavefronts(&shifted).map(rms).fold(0.0, f64::max)
    };
    let steepest = rig.wavefronts(&effects).map(rms).fold(0.0, f64::max);
    if steepest == 0.0 {
        return worst(0.0);
    }
    let mut high = 2.0 * worst(0.0) / steepest;
    let mut low = -high;
    for _ in 0..STEPS {
        let third = (high - low) / 3.0;
        if worst(low + third) < worst(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    worst(low)
}

/// A doubt about the apertures that block part of a beam, if any do.
fn clipping(rig: &Rig) -> Option<String> {
    let mut surfaces = Vec::new();
    let mut fields = Vec::new();
    for (field, reach) in rig.design.fields.iter().zip(rig.footprints()) {
        let clips = |surface: &usize| {
            let aperture = rig.design.lens.surfaces[*surface].aperture;
            aperture.is_some_and(|radius| reach[*surface] > APERTURE_SLACK * radius)
        };
        let before = surfaces.len();
        surfaces.extend((0..reach.len()).filter(clips));
        fields.extend((surfaces.len() > before).then_some(&field.name));
    }
    surfaces.sort_unstable();
    surfaces.dedup();
    (!surfaces.is_empty()).then(|| {
        format!(
            "At field point {}, the aperture of surface {} blocks part of the beam. The whole beam \
             is scored; to leave those rays out, set the vignetting factors in the design.",
            listing(fields),
            listing(surfaces)
        )
    })
}

/// Settings and tolerances count from the design's lengths, and are easily typed as the lengths
/// themselves.
fn sizes_for_changes(rig: &Rig, recipe: &Recipe) -> Vec<String> {
    const LIKE_THE_LENGTH: f64 = 0.5;
    let lens = &rig.design.lens;
    let mut doubts = Vec::new();
    for adjustment in &recipe.adjustments {
        let length = lens.air_space(adjustment.space);
        if length > 0.0 && adjustment.least() > Some(LIKE_THE_LENGTH * length) {
            doubts.push(format!(
                "{} is {} mm in the design, and its settings are added to that. Did you type whole lengths?",
                adjustment.name,
                plain(length)
            ));
        }
    }
    let tolerances = [
        ("focal length", recipe.focal_length, lens.focal_length()),
        ("back focus", recipe.back_focus, lens.back_focus()),
    ];
    for (name, tolerance, length) in tolerances {
        if let Some(tolerance) = tolerance.filter(|own| *own > LIKE_THE_LENGTH * length.abs()) {
            doubts.push(format!(
                "The {name} may be off by {} mm to either side. Did you type the length for its tolerance?",
                plain(tolerance)
            ));
        }
    }
    doubts
}

/// An unlimited focus would make a cover glass thicker, or the gap behind it negative.
fn focus_behind_a_cover(rig: &Rig, recipe: &Recipe) -> Option<String> {
    const SHORT_BESIDE_FOCAL_LENGTH: f64 = 0.02;
    let lens = &rig.design.lens;
    let last = lens.last_space();
    let mut adjustments = recipe.adjustments.iter();
    adjustments.find(|own| own.space == last && own.least().is_none())?;
    let length = lens.air_space(last);
    let what = match lens.surfaces[last].starts_glass() {
        true => "is no air",
        false if length < SHORT_BESIDE_FOCAL_LENGTH * lens.focal_length().abs() => "is short",
        false => return None,
    };
    Some(format!(
        "The focus changes the last {} mm before the image without limit, and that space {what}. With a \
         cover glass, fix the focus at 0 and adjust the space before the cover; otherwise give it a travel.",
        figure(length)
    ))
}
