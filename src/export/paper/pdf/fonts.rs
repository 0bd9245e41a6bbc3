//! Which font has a character, and how wide it is. The built-in fonts come first, so that a list
//! looks the same everywhere. The system's are read only for characters that those lack.

use std::collections::HashMap;

use epaint_default_fonts::{HACK_REGULAR, UBUNTU_LIGHT};
use krilla::text::Font;

use crate::error::{Error, Result, refuse};

/// Each has a built-in font, at the place of its discriminant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Family {
    Text,
    /// For serials, where 0 and O must differ.
    Fixed,
}

/// A character's font, by its place among those loaded, and its width at size 1.
#[derive(Clone, Copy)]
pub struct Glyph {
    pub font: usize,
    pub width: f32,
}

/// A font with its file, from which widths are read.
struct LoadedFont {
    bytes: Vec<u8>,
    index: u32,
    font: Font,
}

/// The fonts that one document has needed so far.
pub struct Fonts {
    /// Those of the two families first.
    loaded: Vec<LoadedFont>,
    glyphs: HashMap<(Family, char), Glyph>,
    system: Option<fontdb::Database>,
}

fn width_in(bytes: &[u8], index: u32, character: char) -> Option<f32> {
    let face = ttf_parser::Face::parse(bytes, index).ok()?;
    let advance = face.glyph_hor_advance(face.glyph_index(character)?)?;
    Some(f32::from(advance) / f32::from(face.units_per_em()))
}

impl LoadedFont {
    fn new(bytes: &[u8], index: u32) -> Option<Self> {
        Some(Self {
            font: Font::new(bytes.to_vec().into(), index)?,
            bytes: bytes.to_vec(),
            index,
        })
    }
}

impl Fonts {
    pub fn new() -> Result<Self> {
        let built_in = [UBUNTU_LIGHT, HACK_REGULAR].map(|bytes| LoadedFont::new(bytes, 0));
        let loaded: Option<_> = built_in.into_iter().collect();
        Ok(Self {
            loaded: loaded
                .ok_or_else(|| Error::Refused("the built-in fonts cannot be read".into()))?,
            glyphs: HashMap::new(),
            system: None,
        })
    }

    pub fn font(&self, place: usize) -> Font {
        self.loaded[place].font.clone()
    }

    /// An empty box in place of a character could make two serials look the same, so that is
    /// refused.
    pub fn glyph(&mut self, family: Family, character: char) -> Result<Glyph> {
        if let Some(known) = self.glyphs.get(&(family, character)) {
            return Ok(*known);
        }
        let mut found = self.among_loaded(family, character);
        if found.is_none() {
            let from_system = self.search_system(character);
            self.loaded.extend(from_system);
            found = self.among_loaded(family, character);
        }
        let Some(glyph) = found else {
            refuse!(
                "no font on this computer has the character {character} (U+{:04X}), so a PDF cannot show it; \
                 install one, or export HTML",
                u32::from(character)
            );
        };
        self.glyphs.insert((family, character), glyph);
        Ok(glyph)
    }

    fn among_loaded(&self, family: Family, character: char) -> Option<Glyph> {
        let mut places = std::iter::once(family as usize).chain(0..self.loaded.len());
        places.find_map(|font| {
            let LoadedFont { bytes, index, .. } = &self.loaded[font];
            let width = width_in(bytes, *index, character)?;
            Some(Glyph { font, width })
        })
    }

    fn search_system(&mut self, character: char) -> Option<LoadedFont> {
        let system = self.system.get_or_insert_with(|| {
            let mut system = fontdb::Database::new();
            system.load_system_fonts();
            system
        });
        let mut faces: Vec<_> = system.faces().collect();
        faces.sort_by_key(|face| {
            let is_slanted = face.style != fontdb::Style::Normal;
            let off_regular = face.weight.0.abs_diff(fontdb::Weight::NORMAL.0);
            (is_slanted, off_regular, &face.post_script_name)
        });
        faces.into_iter().find_map(|face| {
            let load = |bytes: &[u8], index| {
                width_in(bytes, index, character)?;
                LoadedFont::new(bytes, index)
            };
            system.with_face_data(face.id, load)?
        })
    }
}
