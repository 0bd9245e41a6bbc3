//! Finding a lens's serial and face in a file's name.

use std::collections::{BTreeSet, HashMap};

use crate::model::lenses::faces::Face;

const SERIAL: &str = "{serial}";
const FACE: &str = "{face}";
const ANYTHING: &str = "*";

/// More would let a long name take too many tries.
const MOST_STARS: usize = 3;

/// Without case, and without a word for "surface" before them.
const FRONT: [&str; 7] = ["1", "a", "f", "front", "vorne", "vs", "表"];
/// Those of a cemented element's last surface too.
const BACK: [&str; 10] = [
    "2", "3", "4", "b", "back", "rear", "hinten", "rs", "r", "裏",
];
const SURFACE: [&str; 8] = ["surface", "surf", "side", "seite", "face", "s", "r", ""];

fn face_of(text: &str) -> Option<Face> {
    let text = text.to_lowercase();
    let mut bare = SURFACE.iter().filter_map(|word| text.strip_prefix(word));
    bare.find_map(|word| match word {
        _ if FRONT.contains(&word) => Some(Face::Front),
        _ if BACK.contains(&word) => Some(Face::Back),
        _ => None,
    })
}

/// A part of a pattern.
enum Piece {
    Serial,
    Face,
    Anything,
    Letter(char),
}

/// Such as `{serial}_S{face}`. It is for a name without its extension, in any case.
pub struct Pattern(Vec<Piece>);

/// What a file's name tells.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NameParts {
    pub serial: String,
    pub face: Option<Face>,
}

impl Pattern {
    pub fn new(text: &str) -> Result<Self, String> {
        let count = |piece: &str| text.matches(piece).count();
        let placeholders = count(SERIAL) + count(FACE);
        if count(SERIAL) != 1
            || count(FACE) > 1
            || count("{") > placeholders
            || count(ANYTHING) > MOST_STARS
        {
            return Err(format!(
                "the pattern of the names needs {SERIAL} once, and may have {FACE} once and up to \
                 {MOST_STARS} of {ANYTHING}, as in {SERIAL}_S{FACE}"
            ));
        }
        let mut pieces = Vec::new();
        let mut rest = text.trim();
        while let Some(letter) = rest.chars().next() {
            let (piece, length) = match rest {
                _ if rest.starts_with(SERIAL) => (Piece::Serial, SERIAL.len()),
                _ if rest.starts_with(FACE) => (Piece::Face, FACE.len()),
                _ if rest.starts_with(ANYTHING) => (Piece::Anything, ANYTHING.len()),
                _ => (Piece::Letter(letter), letter.len_utf8()),
            };
            pieces.push(piece);
            rest = &rest[length..];
        }
        Ok(Self(pieces))
    }

    pub fn apply(&self, name: &str) -> Option<NameParts> {
        matched(&self.0, name)
    }
}

/// A face takes as much as it can, and a serial or a star as little.
fn matched(pieces: &[Piece], name: &str) -> Option<NameParts> {
    let Some((piece, later)) = pieces.split_first() else {
        return name.is_empty().then(NameParts::default);
    };
    let ends = (0..=name.len()).filter(|end| name.is_char_boundary(*end));
    let mut splits = ends.map(|end| name.split_at(end));
    match piece {
        Piece::Letter(letter) => {
            let mut letters = name.chars();
            let is_it = letters.next()?.to_lowercase().eq(letter.to_lowercase());
            is_it.then(|| matched(later, letters.as_str()))?
        }
        Piece::Anything => splits.find_map(|(_, rest)| matched(later, rest)),
        Piece::Serial => splits.skip(1).find_map(|(serial, rest)| {
            Some(NameParts {
                face: matched(later, rest)?.face,
                serial: serial.into(),
            })
        }),
        Piece::Face => splits.rev().find_map(|(face, rest)| {
            Some(NameParts {
                face: Some(face_of(face)?),
                ..matched(later, rest)?
            })
        }),
    }
}

/// The pattern by which most of these names come as the two faces of a lens, if there is one.
pub fn propose(names: &[&str]) -> Option<String> {
    let by_separator = ["_", "-", " ", "."].into_iter().flat_map(|separator| {
        [
            format!("{SERIAL}{separator}{FACE}"),
            format!("{FACE}{separator}{SERIAL}"),
            format!("{SERIAL}{separator}{FACE}{separator}{ANYTHING}"),
        ]
    });
    let candidates = by_separator.chain([format!("{SERIAL}S{FACE}"), format!("{SERIAL}R{FACE}")]);
    let judged =
        candidates.filter_map(|text| Some((pairs(&Pattern::new(&text).ok()?, names)?, text)));
    let best = judged.min_by_key(|(pairs, _)| std::cmp::Reverse(*pairs));
    best.map(|(_, text)| text)
}

/// How many lenses get both faces, if that takes most names. Lenses that are numbered 1, 2, 3 look
/// like faces too, but give some serial a face twice.
fn pairs(pattern: &Pattern, names: &[&str]) -> Option<usize> {
    let mut faces = HashMap::<String, BTreeSet<Option<Face>>>::new();
    let mut repeated = 0;
    for named in names.iter().filter_map(|name| pattern.apply(name)) {
        repeated += usize::from(!faces.entry(named.serial).or_default().insert(named.face));
    }
    let pairs = faces.values().filter(|faces| faces.len() == 2).count();
    (4 * pairs > names.len() && 4 * repeated < pairs).then_some(pairs)
}
