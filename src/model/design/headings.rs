//! Telling from a column's heading which quantity of a design it is.

use crate::model::definition::Part;
use crate::model::lenses::parameter::{Match, Parameter};
use crate::model::text::key;

const RADIUS: &[&str] = &[
    "r",
    "rad",
    "radius",
    "roc",
    "radiusofcurvature",
    "krümmungsradius",
    "曲率半径",
];
const THICKNESS: &[&str] = &[
    "t",
    "ct",
    "tc",
    "thk",
    "thickness",
    "centrethickness",
    "centerthickness",
    "dicke",
    "mittendicke",
    "中心厚",
];
const INDEX: &[&str] = &[
    "n",
    "nd",
    "index",
    "indexnd",
    "glassindex",
    "refractiveindex",
    "refractiveindexnd",
    "brechzahl",
    "brechungsindex",
    "屈折率",
];
const WEDGE: &[&str] = &["wedge", "keil", "keilfehler"];
const SIZE: &[&str] = &["", "size", "magnitude", "mag", "amount", "betrag"];
const DIRECTION: &[&str] = &["direction", "dir", "azimuth", "orientation", "richtung"];
/// A wedge's angle is its size, unless another column has that.
const ANGLE: &[&str] = &["angle", "winkel"];

/// Words that say what kind of value a column has. The values settle that.
const KINDS: &[&str] = &[
    "deviation",
    "abweichung",
    "measured",
    "actual",
    "delta",
    "error",
    "act",
    "dev",
    "err",
    "δ",
    "∆",
];
/// What may stand before a number.
const COUNTERS: &[&str] = &["", "s", "surf", "surface", "side", "glass"];
const FRONT: &str = "front";
const BACK: &[&str] = &["back", "rear"];

/// What the heading has besides `word`, which stands at either end.
fn without<'a>(heading: &'a str, word: &str) -> Option<&'a str> {
    heading.strip_prefix(word).or(heading.strip_suffix(word))
}

fn besides<'a>(heading: &'a str, words: &[&str]) -> impl Iterator<Item = &'a str> {
    words.iter().filter_map(move |word| without(heading, word))
}

/// Without case, punctuation or a word for the kind of value.
fn bare(heading: &str) -> String {
    let heading = key(heading).replace(['-', '.', ':', '(', ')', ','], "");
    let bare = besides(&heading, KINDS).next().unwrap_or(&heading);
    bare.into()
}

/// The surface or glass that the rest of a heading names, among `candidates`. `last` is the
/// number of the rearmost.
fn number_in(rest: &str, candidates: &[usize], last: usize) -> Option<usize> {
    let number = match (rest, candidates) {
        ("", [only]) => *only,
        (FRONT, _) => 1,
        _ if BACK.contains(&rest) => last,
        _ => besides(rest, COUNTERS).find_map(|digits| digits.parse().ok())?,
    };
    candidates.contains(&number).then_some(number)
}

/// The radius, thickness or index that a bare heading names.
fn numbered(part: Part, heading: &str) -> Option<Parameter> {
    let parameters = part.parameters();
    let glasses = part.element.glasses().len();
    let find = |words: &[&str], kind: fn(usize) -> Parameter, last: usize| {
        let has = |number: &usize| parameters.contains(&kind(*number));
        let candidates: Vec<_> = (1..=last).filter(has).collect();
        let mut rests = besides(heading, words);
        rests.find_map(|rest| number_in(rest, &candidates, last).map(kind))
    };
    find(RADIUS, Parameter::Radius, glasses + 1)
        .or_else(|| find(THICKNESS, Parameter::Thickness, glasses))
        .or_else(|| find(INDEX, Parameter::Index, glasses))
}

/// `angle_is` is what a heading such as "wedge angle" is taken for.
fn of_wedge(heading: &str, angle_is: Match) -> Option<Match> {
    let by_rest = |rest: &str| match rest {
        "x" => Some(Match::Parameter(Parameter::WedgeX)),
        "y" => Some(Match::Parameter(Parameter::WedgeY)),
        _ if ANGLE.contains(&rest) => Some(angle_is),
        _ if SIZE.contains(&rest) => Some(Match::WedgeSize),
        _ => DIRECTION.contains(&rest).then_some(Match::WedgeDirection),
    };
    let alone = DIRECTION
        .contains(&heading)
        .then_some(Match::WedgeDirection);
    besides(heading, WEDGE).find_map(by_rest).or(alone)
}

/// For each heading, what it would stand for. Several may come out alike.
pub fn guess_matches(part: Part, headings: &[&str]) -> Vec<Option<Match>> {
    // A wedge's "deviation" may be that of the beam, which is about half as much.
    let is_of_beam = |heading: &str| {
        besides(&bare(heading), WEDGE).next().is_some() && key(heading).contains("dev")
    };
    let read = |heading: &&str| {
        if is_of_beam(heading) {
            String::new()
        } else {
            bare(heading)
        }
    };
    let headings: Vec<_> = headings.iter().map(read).collect();
    let is_size =
        |heading: &String| of_wedge(heading, Match::WedgeDirection) == Some(Match::WedgeSize);
    let angle_is = if headings.iter().any(is_size) {
        Match::WedgeDirection
    } else {
        Match::WedgeSize
    };
    let guess = |heading: &String| {
        // As in dR1.
        let after_d = || numbered(part, heading.strip_prefix('d')?);
        let parameter = numbered(part, heading).or_else(after_d);
        parameter
            .map(Match::Parameter)
            .or_else(|| of_wedge(heading, angle_is))
    };
    headings.iter().map(guess).collect()
}
