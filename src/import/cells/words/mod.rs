//! What the words in a metrology file's headers and labels mean.

mod lists;

pub use lists::stem;

use crate::import::mapping::Role;
use crate::model::text::key;
use crate::model::{units, zernike};
use lists::*;

/// Without unit, case, spacing or punctuation.
pub fn plain(text: &str) -> String {
    if text.len() > LONGEST_WORD_BYTES {
        return String::new();
    }
    let mut plain = key(split_unit(text).0);
    plain.retain(|c| c.is_alphanumeric() || "#+±".contains(c));
    if plain.len() > 1 && plain.starts_with('#') {
        return plain.trim_start_matches('#').into();
    }
    plain
}

/// A name and the unit written after it: `Z5 [nm]`, `wedge (µm)`, `sag / mm`, `thickness_mm`.
pub fn split_unit(text: &str) -> (&str, Option<&str>) {
    /// After a mere space or underscore, "in", "m" or "min" is more likely a word than a unit.
    const UNMISTAKABLE: [&str; 12] = [
        "nm", "um", "µm", "μm", "mm", "waves", "arcmin", "arcsec", "mrad", "urad", "µrad", "deg",
    ];
    let bracketed = |open: char, close: char| text.strip_suffix(close)?.rsplit_once(open);
    let square = bracketed('[', ']').filter(|(_, unit)| !has_digit(unit));
    let round = || {
        let found = bracketed('(', ')').or(bracketed('（', '）'));
        found.filter(|(_, unit)| units::is_unit(unit))
    };
    let trailing = || {
        let found = text.rsplit_once(['/', '_', ' ']);
        found.filter(|(_, unit)| UNMISTAKABLE.contains(unit))
    };
    let Some((name, unit)) = square.or_else(round).or_else(trailing) else {
        return (text, None);
    };
    let name = name.trim_end_matches([' ', '/', ',']);
    let unit = Some(unit.trim()).filter(|unit| !matches!(*unit, "" | "-"));
    (name.trim_end_matches(" in"), unit)
}

pub fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

/// How surely a header names the lens: a serial, some identifier, or a mere counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    Counter,
    Identifier,
    Serial,
}

pub fn naming(text: &str) -> Option<Naming> {
    // "ID [mm]" is an inner diameter.
    if split_unit(text).1.is_some_and(units::is_length_or_angle) {
        return None;
    }
    let word = plain(text);
    // As in block_name and mirror_panel_id.
    let ends_like_a_name = || {
        let (owner, last) = text.rsplit_once(['_', ' ', '-'])?;
        let last = last.to_lowercase();
        let is_name = ["id", "name", "sn", "s/n", "serial"].contains(&last.as_str());
        (is_name && role(owner).is_none() && !is_bookkeeping(text)).then_some(())
    };
    if SERIALS.has_stem_of(&word) {
        Some(Naming::Serial)
    } else if IDENTIFIERS.has_stem_of(&word) || ends_like_a_name().is_some() {
        Some(Naming::Identifier)
    } else {
        COUNTERS.has_stem_of(&word).then_some(Naming::Counter)
    }
}

/// What a heading records beside the measurements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bookkeeping {
    /// Such as the lot or the operator.
    Record,
    /// Such as "Shift" or "Position", which may as well be measured.
    TwoFaced,
    /// Such as the room's temperature.
    Condition,
    Wavelength,
}

pub fn bookkeeping(text: &str) -> Option<Bookkeeping> {
    let word = plain(text);
    if BOOKKEEPING.has_stem_of(&word) || ALWAYS_RECORDS.is_mentioned_in(text) {
        Some(Bookkeeping::Record)
    } else if TWO_FACED.has_stem_of(&word) {
        Some(Bookkeeping::TwoFaced)
    } else if CONDITIONS.has(&word) {
        Some(Bookkeeping::Condition)
    } else {
        WAVELENGTHS.has(&word).then_some(Bookkeeping::Wavelength)
    }
}

pub fn is_bookkeeping(text: &str) -> bool {
    bookkeeping(text).is_some()
}

pub fn is_wavelength(text: &str) -> bool {
    WAVELENGTHS.has(&plain(text))
}

/// The role that a header has in a long table, or that a label gives its row in a wide one.
pub fn role(text: &str) -> Option<Role> {
    let word = plain(text);
    if CHARACTERISTICS.has_stem_of(&word) {
        return Some(Role::Characteristic);
    }
    let lists = [
        (Role::Value, &VALUES),
        (Role::Unit, &UNITS),
        (Role::Nominal, &NOMINALS),
        (Role::UpperLimit, &UPPER_LIMITS),
        (Role::LowerLimit, &LOWER_LIMITS),
        (Role::UpperTolerance, &UPPER_TOLERANCES),
        (Role::LowerTolerance, &LOWER_TOLERANCES),
        (Role::Tolerance, &TOLERANCES),
    ];
    let (found, _) = lists.into_iter().find(|(_, list)| list.has(&word))?;
    // The plain form has lost the minus sign.
    Some(match found {
        Role::Tolerance if text.contains(['-', '−']) => Role::LowerTolerance,
        Role::UpperTolerance if text.contains("+/-") => Role::Tolerance,
        role => role,
    })
}

pub fn is_result(text: &str) -> bool {
    RESULTS.has(&plain(text))
}

pub fn is_deviation(text: &str) -> bool {
    DEVIATIONS.has(&plain(text))
}

/// "Mean" and "Cpk", and the likes of "Lot average" and "Mean+3s".
pub fn is_summary(text: &str) -> bool {
    let is_phrase = text.contains([' ', '(', '+', '±']);
    SUMMARIES.has(&plain(text)) || is_phrase && STATISTICS.is_mentioned_in(text) || is_spread(text)
}

/// Whether it is a summary's label only for a word among others, as "Sigma C" may be a serial's.
pub fn only_mentions_a_summary(text: &str) -> bool {
    let is_sure = SUMMARIES.has(&plain(text)) || is_spread(text) || text.contains(['+', '±']);
    !is_sure && is_summary(text)
}

/// With a number, or a letter in its place: "Lens 3", "Lens C".
pub fn has_an_index(text: &str) -> bool {
    let is_letter = |(_, last): (&str, &str)| {
        last.len() == 1 && last.bytes().all(|byte| byte.is_ascii_uppercase())
    };
    has_digit(text) || text.rsplit_once(' ').is_some_and(is_letter)
}

/// "+3σ", "2 SD" or "95%".
pub fn is_spread(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['+', '-', '−', '±']);
    let measure = unsigned.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    measure.len() < unsigned.len()
        && ["σ", "s", "SD", "sd", "sigma", "%"].contains(&measure.trim_start())
}

/// It may give a nominal, a limit, or both.
pub fn is_specification(text: &str) -> bool {
    SPECIFICATIONS.has(&plain(text))
}

/// "Sample 3" or "#3".
pub fn is_numbered_lens(text: &str) -> bool {
    let word = text.trim_end_matches(|c: char| c.is_ascii_digit());
    word.len() < text.len() && naming(word).is_some()
}

/// What a heading such as "CT Nom" or "Nominal radius" says of another column.
#[derive(Clone, Copy, PartialEq)]
pub enum Qualifier {
    Limit(Role),
    Actual,
    Deviation,
}

/// The [`key`] of the quantity's name in such a heading, and the word before or after it.
pub fn qualified(text: &str) -> Option<(String, Qualifier)> {
    let qualifier = |word: &str| match role(word) {
        Some(role) if role.is_limit() => Some(Qualifier::Limit(role)),
        Some(Role::Value) => Some(Qualifier::Actual),
        _ if is_result(word) => Some(Qualifier::Actual),
        _ => is_deviation(word).then_some(Qualifier::Deviation),
    };
    let after = text.rsplit_once([' ', '_']);
    let before = text.split_once([' ', '_']).map(|(word, name)| (name, word));
    let mut readings = after.into_iter().chain(before);
    readings.find_map(|(name, word)| Some((key(name), qualifier(word)?)))
}

/// The [`key`] of the quantity whose actual values a column with this heading holds.
pub fn quantity_key(text: &str) -> String {
    match qualified(text) {
        Some((name, Qualifier::Actual)) => name,
        _ => key(text),
    }
}

/// "Total" or "Mean", but not "RMS" or "Mean error", which a lens may have of its own.
pub fn is_nothing_but_a_statistic(text: &str) -> bool {
    [
        "total",
        "sum",
        "summe",
        "mean",
        "average",
        "mittelwert",
        "合計",
    ]
    .contains(&plain(text).as_str())
}

/// Things that are measured on lenses, and that nobody would call a lens: "Wedge", "Coma X".
pub fn is_quantity(text: &str) -> bool {
    is_nothing_but_a_quantity(text) || QUANTITIES.is_mentioned_in(text)
}

pub fn is_nothing_but_a_quantity(text: &str) -> bool {
    QUANTITIES.has(&plain(text))
}

pub fn is_zernike(text: &str) -> bool {
    text.starts_with(['Z', 'z']) && zernike::index_in(split_unit(text).0).is_some()
}

/// A Zernike term, a known quantity, or any name with a unit.
pub fn names_something_measured(text: &str) -> bool {
    is_zernike(text) || is_quantity(text) || split_unit(text).1.is_some()
}

/// A list of terms starts low, so Z0412 and Z0413 are serials.
pub fn is_low_zernike(text: &str) -> bool {
    is_zernike(text) && zernike::index_in(split_unit(text).0) <= Some(zernike::CLASSIC_TERMS)
}

/// Whether the text speaks of annular terms, which hold only for a pupil with a hole.
pub fn mentions_annular(text: &str) -> bool {
    const WITHOUT_SPACES: [&str; 6] = ["環状", "輪帯", "円環", "环形", "环状", "環形"];
    ANNULAR.is_mentioned_in(text) || WITHOUT_SPACES.iter().any(|word| text.contains(word))
}

pub fn mentions_zernike(text: &str) -> bool {
    let lower = text.to_lowercase();
    let spellings = ["zernike", "ゼルニケ", "泽尼克", "제르니케"];
    spellings.iter().any(|word| lower.contains(word))
}

/// The unit that a title line states for the whole file: `Units: µm`, `all values in nm`.
pub fn stated_unit(line: &str) -> Option<&str> {
    let words: Vec<_> = line
        .split(|c: char| c.is_whitespace() || ":：=#[]().,;".contains(c))
        .filter(|word| !word.is_empty())
        .collect();
    let is_unit_label = |label: &str| UNITS.has(&plain(label));
    let unit = match words[..] {
        [label, unit] if is_unit_label(label) => unit,
        [.., label, "in", unit] if ALL_VALUES.has(&plain(label)) || is_unit_label(label) => unit,
        _ => return None,
    };
    units::is_unit(unit).then_some(unit)
}

/// "Page 1 of 2", from its first word.
pub fn is_page(text: &str) -> bool {
    let first_word = text.split(' ').next().unwrap_or_default();
    ["page", "seite"].contains(&plain(first_word).as_str())
}

pub fn is_end(text: &str) -> bool {
    ENDS.has(&plain(text))
}

/// Whether the text heads a table of lenses or of characteristics.
pub fn heads_table(text: &str) -> bool {
    naming(text).is_some() || matches!(role(text), Some(Role::Characteristic | Role::Value))
}

/// Whether it is a heading or label of any kind but the name of something measured.
pub fn is_known(text: &str) -> bool {
    naming(text).is_some()
        || role(text).is_some()
        || is_bookkeeping(text)
        || SUMMARIES.has(&plain(text))
}
