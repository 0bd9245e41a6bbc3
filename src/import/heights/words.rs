//! Going through a text map, which has too many numbers to be laid out as a table first.

use super::file::MapFault;
use crate::model::text::excerpt;

/// What is left of a text.
#[derive(Clone)]
pub struct Words<'a> {
    rest: &'a [u8],
    /// The line that `rest` starts in.
    pub line: usize,
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Old programs pad a file with zeros, or end it with Ctrl+Z.
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | 0 | 0x1A)
}

/// Most words of a map are short whole numbers, which need no general parser.
fn whole_number(word: &[u8]) -> Option<f64> {
    const MOST_DIGITS: usize = 15;
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    if !(1..=MOST_DIGITS).contains(&digits.len()) {
        return None;
    }
    let append = |size: i64, digit: &u8| {
        digit
            .is_ascii_digit()
            .then(|| 10 * size + i64::from(digit - b'0'))
    };
    let size = digits.iter().try_fold(0, append)?;
    let is_negative = digits.len() < word.len();
    let number = if is_negative { -size } else { size };
    Some(number as f64)
}

pub fn number(word: &[u8]) -> Option<f64> {
    let general = || str::from_utf8(word).ok()?.parse::<f64>().ok();
    whole_number(word).or_else(|| general().filter(|number| number.is_finite()))
}

pub fn ends_in_a_value(text: &[u8]) -> bool {
    matches!(text.last(), Some(b'0'..=b'9' | b'.'))
}

impl<'a> Words<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self {
            rest: text,
            line: 1,
        }
    }

    /// No more numbers than this can follow.
    pub fn room(&self) -> usize {
        self.rest.len().div_ceil(2)
    }

    fn step(&mut self) {
        match self.rest {
            [b'\r', b'\n', ..] => {}
            [first, ..] if is_line_end(first) => self.line += 1,
            _ => {}
        }
        self.rest = self.rest.get(1..).unwrap_or_default();
    }

    /// The rest of the line, without blanks around it.
    pub fn next_line(&mut self) -> Option<&'a [u8]> {
        self.rest.first()?;
        let length = self.rest.iter().position(is_line_end);
        let (text, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        self.rest = rest;
        let line = self.line;
        while self.line == line && !self.rest.is_empty() {
            self.step();
        }
        Some(text.trim_ascii())
    }

    /// A minus sign after a digit starts a new word, as it does where fixed columns are full.
    pub fn next_word(&mut self) -> Option<&'a [u8]> {
        while is_blank(*self.rest.first()?) {
            self.step();
        }
        let ends = |pair: &[u8]| is_blank(pair[1]) || pair[1] == b'-' && pair[0].is_ascii_digit();
        let last = self.rest.windows(2).position(ends);
        let (word, rest) = self
            .rest
            .split_at(last.map_or(self.rest.len(), |last| last + 1));
        self.rest = rest;
        Some(word)
    }

    /// For the word that was taken last.
    pub fn not_a_number(&self, word: &[u8]) -> MapFault {
        let word = excerpt(&String::from_utf8_lossy(word));
        MapFault::on(self.line, format!("\"{word}\" is not a number"))
    }

    pub fn cut_short(&self, found: usize, wanted: usize) -> MapFault {
        let cause = format!("the file is cut short: it has {found} of {wanted} values");
        MapFault::on(self.line, cause)
    }

    pub fn too_many(&self, wanted: usize) -> MapFault {
        let cause = format!("there are more values than the {wanted} that the header announces");
        MapFault::on(self.line, cause)
    }

    /// Exactly `count` numbers, each put through `convert`. They end at a "#" or with the text.
    pub fn numbers(
        &mut self,
        count: usize,
        convert: impl Fn(f64) -> f64,
    ) -> Result<Vec<f64>, MapFault> {
        let mut numbers = Vec::with_capacity(count.min(self.room()));
        while let Some(word) = self.next_word().filter(|word| *word != b"#") {
            if numbers.len() == count {
                return Err(self.too_many(count));
            }
            numbers.push(convert(
                number(word).ok_or_else(|| self.not_a_number(word))?,
            ));
        }
        if numbers.len() < count {
            return Err(self.cut_short(numbers.len(), count));
        }
        Ok(numbers)
    }
}
