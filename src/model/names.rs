//! What a file's name says: which lens it is for, and which delivery. And names that are nearly
//! alike.

use super::text::key;

/// Words that a number follows to name one delivery.
const LOT_WORDS: [&str; 16] = [
    "lot",
    "batch",
    "charge",
    "los",
    "run",
    "week",
    "wk",
    "ww",
    "cw",
    "kw",
    "woche",
    "semaine",
    "day",
    "tag",
    "jour",
    "ロット",
];

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

/// A file's name taken apart.
#[derive(Debug, PartialEq)]
pub struct FileName {
    /// What stays the same from one delivery to the next.
    pub part: String,
    /// Its lot, week and date; empty if it has none.
    pub delivery: String,
}

/// A run of letters and digits, with the separators before it.
struct Word<'a> {
    before: &'a str,
    text: &'a str,
}

fn words(mut rest: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    while let Some(start) = rest.find(char::is_alphanumeric) {
        let (before, tail) = rest.split_at(start);
        let (text, after) = tail.split_at(
            tail.find(|c: char| !c.is_alphanumeric())
                .unwrap_or(tail.len()),
        );
        words.push(Word { before, text });
        rest = after;
    }
    words
}

fn is_number(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_year(word: &str) -> bool {
    is_number(word) && word.len() == 4 && word.starts_with("20")
}

fn is_day_or_month(word: &str) -> bool {
    (is_number(word) && word.len() <= 2) || MONTHS.contains(&word)
}

/// `20261220`, with or without a time, or `2026w51`.
fn is_compact_date(word: &str) -> bool {
    let Some((year, rest)) = word.split_at_checked(4) else {
        return false;
    };
    let is_week = rest.strip_prefix('w').is_some_and(is_day_or_month);
    let is_day = rest.len() >= 4 && is_number(&rest.replacen('t', "", 1)) && &rest[..2] <= "12";
    is_year(year) && (is_week || is_day)
}

/// `lot7`, `kw51` or `batch12b`.
fn is_numbered_lot(word: &str) -> bool {
    let is_numbered = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
    LOT_WORDS
        .iter()
        .any(|lot| word.strip_prefix(lot).is_some_and(is_numbered))
}

/// How many of these lower-case words, from that at `start`, name a delivery.
fn delivery_words(words: &[&str], start: usize) -> usize {
    match words[start..] {
        [year, month, day, ..]
            if is_year(year) && is_day_or_month(month) && is_day_or_month(day) =>
        {
            3
        }
        [day, month, year, ..]
            if is_day_or_month(day) && is_day_or_month(month) && is_year(year) =>
        {
            3
        }
        [year, month, ..] if is_year(year) && is_day_or_month(month) => 2,
        // Before a date, the lot word stands alone, and the date is found next.
        [lot, year, ..] if LOT_WORDS.contains(&lot) && is_year(year) => 1,
        [lot, _, month, year, ..]
            if LOT_WORDS.contains(&lot) && is_year(year) && is_day_or_month(month) =>
        {
            1
        }
        [lot, name, ..]
            if LOT_WORDS.contains(&lot) && (name.len() == 1 || name.contains(char::is_numeric)) =>
        {
            2
        }
        [word, ..] if is_numbered_lot(word) || is_compact_date(word) || is_year(word) => 1,
        // At the start, W1 is more likely a window than a week.
        [word, ..] if start > 0 && word.strip_prefix('w').is_some_and(is_day_or_month) => 1,
        _ => 0,
    }
}

impl FileName {
    /// A name that is nothing but a lot or a date is its own part too.
    pub fn new(stem: &str) -> Self {
        let words = words(stem);
        let lower: Vec<_> = words.iter().map(|word| word.text.to_lowercase()).collect();
        let lower: Vec<_> = lower.iter().map(String::as_str).collect();
        let mut part = String::new();
        let mut delivery = String::new();
        let mut left_of_delivery = 0;
        for (index, word) in words.iter().enumerate() {
            if left_of_delivery == 0 {
                left_of_delivery = delivery_words(&lower, index);
            }
            let kept = if left_of_delivery > 0 {
                &mut delivery
            } else {
                &mut part
            };
            if !kept.is_empty() {
                kept.push_str(word.before);
            }
            kept.push_str(word.text);
            left_of_delivery = left_of_delivery.saturating_sub(1);
        }
        if part.is_empty() || delivery.is_empty() {
            return Self {
                part: stem.trim().into(),
                delivery,
            };
        }
        Self { part, delivery }
    }
}

/// Whether `name` stands in `text` as whole words: L1 in `L1_final`, but not in `L10`.
pub fn has_words_of(text: &str, name: &str) -> bool {
    let keys = |text: &str| {
        words(text)
            .iter()
            .map(|word| key(word.text))
            .collect::<Vec<_>>()
    };
    let wanted = keys(name).concat();
    let words = keys(text);
    let starts_here =
        |first: usize| (first + 1..=words.len()).any(|end| words[first..end].concat() == wanted);
    (0..words.len()).any(starts_here)
}

/// How far `typed` is from `known`, if it could be a slip for it. Names that differ in a number, as
/// L1 and L2 do, or in one letter of very few, are meant to differ.
fn distance(typed: &str, known: &str) -> Option<usize> {
    let typed = FileName::new(typed).part;
    if !numbers(known).is_empty() && numbers(&typed) != numbers(known) {
        return None;
    }
    if has_words_of(&typed, known) {
        return Some(0);
    }
    let [typed, known] = [&typed, known].map(|name| letters(name) + &numbers(name).concat());
    let [typed_length, known_length] = [&typed, &known].map(|name| name.chars().count());
    let allowed = match typed_length.max(known_length) {
        ..=3 => usize::from(typed_length != known_length),
        4..=7 => 1,
        _ => 2,
    };
    Some(strsim::osa_distance(&typed, &known)).filter(|edits| *edits <= allowed)
}

/// Whether the names differ in nothing but their numbers, as L1 and L2 do.
pub fn are_of_a_series(a: &str, b: &str) -> bool {
    letters(a) == letters(b) && !numbers(b).is_empty() && numbers(a) != numbers(b)
}

/// The numbers in a name, without leading zeros.
fn numbers(name: &str) -> Vec<&str> {
    let runs = name
        .split(|c: char| !c.is_ascii_digit())
        .filter(|run| !run.is_empty());
    runs.map(|run| run.trim_start_matches('0')).collect()
}

fn letters(name: &str) -> String {
    key(name).chars().filter(|c| c.is_alphabetic()).collect()
}

/// The one of `known` that `typed` is most likely a slip for.
pub fn nearest<'a>(typed: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let near = known.filter_map(|name| Some((distance(typed, name)?, name)));
    near.min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lot_week_and_date_are_split_from_a_files_name() {
        let cases = [
            ("crown_wk2", "crown", "wk2"),
            ("Flint Lot 0815 2026-12-20", "Flint", "Lot 0815 2026-12-20"),
            ("20261220_L01", "L01", "20261220"),
            ("KW51 Linse 2", "Linse 2", "KW51"),
            ("front-lens_20.12.2026", "front-lens", "20.12.2026"),
            ("E3_batch_A", "E3", "batch_A"),
            ("W1_W51", "W1", "W51"),
            ("lens 2", "lens 2", ""),
            ("N-BK7 (front)", "N-BK7 (front)", ""),
            ("lot7", "lot7", "lot7"),
            ("crown Lot 2026-12-18", "crown", "Lot 2026-12-18"),
            ("crown Los 18.12.2026", "crown", "Los 18.12.2026"),
            ("slot2_rear", "slot2_rear", ""),
            ("é€_2026é€", "é€_2026é€", ""),
        ];
        for (stem, part, delivery) in cases {
            assert_eq!(
                FileName::new(stem),
                FileName {
                    part: part.into(),
                    delivery: delivery.into()
                }
            );
        }
    }

    #[test]
    fn a_slip_has_a_near_match_and_the_next_of_a_series_has_none() {
        let known = ["A", "B", "crown", "flint", "L1", "Element 10"];
        let cases = [
            ("Bb", Some("B")),
            ("crwon", Some("crown")),
            ("flint_wk2", Some("flint")),
            ("crown2", Some("crown")),
            ("L01", Some("L1")),
            ("C", None),
            ("L2", None),
            ("L10", None),
            ("Element 11", None),
            ("meniscus", None),
        ];
        for (typed, expected) in cases {
            assert_eq!(nearest(typed, known.into_iter()), expected, "{typed}");
        }
    }
}
