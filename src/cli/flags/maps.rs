//! The flags for interferometers' maps.

use std::path::PathBuf;

use clap::Args;

use super::values::{choice, for_one_or_all};
use crate::import::{ByFace, MapOptions};
use crate::model::Declaration;
use crate::model::lenses::faces::Face;
use crate::model::lenses::treatment::{Flip, Mirror, Pupil, Removed};

/// Part of the reading flags.
#[derive(Args)]
#[command(
    next_help_heading = "Maps (FACE is front or back; with pair also POSITION or POSITION:FACE)"
)]
pub struct MapFlags {
    /// How many Zernike terms are fitted, in the convention of --zernike [default: 36, fringe]
    #[arg(long, value_name = "N")]
    terms: Option<usize>,
    /// Leave out the terms up to this one, which tell how the lens was aligned [default: none]
    #[arg(long, value_parser = choice!(Removed))]
    remove: Option<Removed>,
    /// The circle to fit: a diameter in mm, or COLUMN,ROW,RADIUS in pixels [default: around the
    /// measured pixels]
    #[arg(long = "pupil", value_name = "[FACE=]CIRCLE", value_parser = for_one_or_all::<Pupil>)]
    pupils: Vec<(String, Pupil)>,
    /// Take so many pixels off the pupil's radius
    #[arg(long, value_name = "PIXELS")]
    trim: Option<f64>,
    /// How wide the measured area is on the lens [default: by the file's pixel size]
    #[arg(long = "measured-diameter", value_name = "[FACE=]MM", value_parser = for_one_or_all::<f64>)]
    diameters: Vec<(String, f64)>,
    /// How the files are named, such as "{serial}_S{face}"; * stands for anything [default:
    /// {serial}]
    #[arg(long, value_name = "PATTERN")]
    names: Option<String>,
    /// What the maps show, where their names do not tell
    #[arg(long, value_parser = choice!(Face))]
    face: Option<Face>,
    /// The edges that changed places when a lens was turned over for its back face
    #[arg(long, value_parser = choice!(Flip))]
    flip: Option<Flip>,
    /// Add the two faces up to one error of thickness, with terms Z1, Z2 and so on
    #[arg(long)]
    add_faces: bool,
    /// The edges that the instrument's picture has swapped: none, left-right, top-bottom or both
    #[arg(long = "mirror", value_name = "[FACE=]EDGES", value_parser = for_one_or_all::<Mirror>)]
    mirrors: Vec<(String, Mirror)>,
    /// Multiply the heights, as by -1 where a hollow is positive
    #[arg(long = "height-factor", value_name = "[FACE=]X", allow_negative_numbers = true, value_parser = for_one_or_all::<f64>)]
    factors: Vec<(String, f64)>,
    /// Subtract this map, pixel by pixel
    #[arg(long = "reference", value_name = "[FACE=]FILE", value_parser = reference)]
    references: Vec<(String, PathBuf)>,
}

/// A profile keeps the path, so it must hold in any working folder.
fn reference(text: &str) -> std::io::Result<(String, PathBuf)> {
    let aimed = text
        .split_once('=')
        .filter(|_| !std::path::Path::new(text).exists());
    let (face, path) = aimed.unwrap_or((Declaration::OTHERS, text));
    Ok((face.trim().into(), std::path::absolute(path)?))
}

fn by_face<T: Clone>(entries: &[(String, T)]) -> ByFace<T> {
    let entry = |(face, own): &(String, T)| (face.to_lowercase(), own.clone());
    entries.iter().map(entry).collect()
}

impl MapFlags {
    pub fn options(&self) -> MapOptions {
        MapOptions {
            terms: self.terms,
            removed: self.remove,
            trim: self.trim,
            names: self.names.clone(),
            face: self.face,
            flip: self.flip,
            adds_faces: self.add_faces,
            pupils: by_face(&self.pupils),
            diameters: by_face(&self.diameters),
            mirrors: by_face(&self.mirrors),
            factors: by_face(&self.factors),
            references: by_face(&self.references),
        }
    }
}
