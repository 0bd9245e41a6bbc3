//! What the user says about maps. It is part of a profile, so it only ever grows.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::model::Declaration;
use crate::model::lenses::faces::Face;
use crate::model::lenses::treatment::{Flip, Mirror, Pupil, Removed, Treatment};
use crate::model::text::same_name;

/// The classic Fringe set without its last, which has no place in the general numbering.
pub const USUAL_TERMS: usize = 36;

/// What heights may be multiplied by, with either sign.
const FACTORS: std::ops::RangeInclusive<f64> = 1e-3..=1e3;

/// By the word for a face, or [`Declaration::OTHERS`].
pub type ByFace<T> = BTreeMap<String, T>;

pub fn for_face<T>(entries: &ByFace<T>, face: Option<Face>) -> Option<&T> {
    let own = face.and_then(|face| entries.get(face.word()));
    own.or(entries.get(Declaration::OTHERS))
}

/// The part of a mapping that concerns maps.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MapOptions {
    pub terms: Option<usize>,
    pub removed: Option<Removed>,
    /// Pixels that are taken off the pupil's radius.
    pub trim: Option<f64>,
    /// How the files are named, such as `{serial}_S{face}`.
    pub names: Option<String>,
    /// What the maps show, where their names do not tell.
    pub face: Option<Face>,
    pub flip: Option<Flip>,
    /// Whether the two faces become one error of thickness.
    pub adds_faces: bool,
    pub pupils: ByFace<Pupil>,
    /// How wide the measured area is on the lens, in mm. It takes the place of the files' pixel
    /// size.
    pub diameters: ByFace<f64>,
    pub mirrors: ByFace<Mirror>,
    /// What the heights are multiplied by.
    pub factors: ByFace<f64>,
    pub references: ByFace<PathBuf>,
}

impl MapOptions {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// These options, with `profile` filling in whatever they leave open.
    pub fn over(self, profile: Self) -> Self {
        /// What is said of all faces replaces what the profile says of each.
        fn merged<T>(own: ByFace<T>, profile: ByFace<T>) -> ByFace<T> {
            let is_replaced = own.contains_key(Declaration::OTHERS);
            let kept = profile.into_iter().filter(|_| !is_replaced);
            kept.chain(own).collect()
        }
        Self {
            terms: self.terms.or(profile.terms),
            removed: self.removed.or(profile.removed),
            trim: self.trim.or(profile.trim),
            names: self.names.or(profile.names),
            face: self.face.or(profile.face),
            flip: self.flip.or(profile.flip),
            adds_faces: self.adds_faces || profile.adds_faces,
            pupils: merged(self.pupils, profile.pupils),
            diameters: merged(self.diameters, profile.diameters),
            mirrors: merged(self.mirrors, profile.mirrors),
            factors: merged(self.factors, profile.factors),
            references: merged(self.references, profile.references),
        }
    }

    /// What is said of `POSITION` or `POSITION:FACE` holds for that one of the `positions` alone.
    pub fn narrow(&mut self, position: &str, positions: &[String]) {
        fn narrow<T>(entries: &mut ByFace<T>, position: &str, positions: &[String]) {
            fn parts(name: &str) -> (&str, &str) {
                name.split_once(':').unwrap_or((name, Declaration::OTHERS))
            }
            let is_aimed = |name: &String, _: &mut T| {
                let is_a_position = positions.iter().any(|own| same_name(own, parts(name).0));
                is_a_position && name.parse::<Face>().is_err()
            };
            for (name, entry) in entries.extract_if(.., is_aimed).collect::<Vec<_>>() {
                if same_name(parts(&name).0, position) {
                    entries.insert(parts(&name).1.into(), entry);
                }
            }
        }
        narrow(&mut self.pupils, position, positions);
        narrow(&mut self.diameters, position, positions);
        narrow(&mut self.mirrors, position, positions);
        narrow(&mut self.factors, position, positions);
        narrow(&mut self.references, position, positions);
    }

    /// What these options do to the maps of one face.
    pub fn treatment(&self, face: Option<Face>) -> Treatment {
        let reference = for_face(&self.references, face).and_then(|path| path.file_name());
        Treatment {
            face,
            reference: reference.map(|name| name.to_string_lossy().into_owned()),
            factor: for_face(&self.factors, face).copied(),
            mirror: for_face(&self.mirrors, face).copied(),
            flip: self.flip.filter(|_| face == Some(Face::Back)),
            measured_mm: for_face(&self.diameters, face).copied(),
            pupil: for_face(&self.pupils, face).copied(),
            trim: self.trim,
            removed: self.removed,
        }
    }

    /// `faces` are those that the maps are of.
    pub fn check(&self, faces: &[Option<Face>]) -> Result<(), String> {
        let mut named = (self.pupils.keys())
            .chain(self.diameters.keys())
            .chain(self.mirrors.keys())
            .chain(self.factors.keys())
            .chain(self.references.keys());
        let is_known = |name: &&String| {
            *name == Declaration::OTHERS || faces.iter().flatten().any(|face| face.word() == *name)
        };
        if let Some(name) = named.find(|name| !is_known(name)) {
            return Err(format!(
                "a choice is made for \"{name}\", but no map is of such a face"
            ));
        }
        if self
            .trim
            .is_some_and(|trim| !(trim >= 0.0 && trim.is_finite()))
        {
            return Err("the edge trim must be 0 pixels or more".into());
        }
        if !self
            .diameters
            .values()
            .all(|mm| mm.is_normal() && *mm > 0.0)
        {
            return Err("the measured diameter must be above zero".into());
        }
        if !self
            .factors
            .values()
            .all(|factor| FACTORS.contains(&factor.abs()))
        {
            return Err(
                "the factor of the heights must be from 0.001 to 1000, or the negative of that"
                    .into(),
            );
        }
        if self.adds_faces && faces.len() < 2 {
            return Err("the faces can only be added where each lens has a map of both".into());
        }
        Ok(())
    }
}
