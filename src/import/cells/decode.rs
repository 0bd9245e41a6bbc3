//! Bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::words;
use crate::error::Error;
use crate::remedy::{Cause, Remedy};

/// Why bytes give no text.
#[derive(Clone, Debug, PartialEq)]
pub enum Undecoded {
    UnknownLabel(String),
    NotText,
    Malformed { line: usize, encoding: &'static str },
    Empty,
}

impl From<Undecoded> for Cause {
    fn from(why: Undecoded) -> Self {
        const SOME_LABELS: &str = "utf-8, utf-16, windows-1252, shift_jis, euc-kr, gbk or big5";
        match why {
            Undecoded::UnknownLabel(label) => {
                format!("{label} is not a known encoding; try {SOME_LABELS}").into()
            }
            Undecoded::NotText => "this is not a text file".into(),
            Undecoded::Malformed { line, encoding } => Self::new(
                format!("line {line} is not valid {encoding}"),
                Remedy::NameEncoding,
            ),
            Undecoded::Empty => "the file is empty".into(),
        }
    }
}

impl Undecoded {
    /// For a file of which the user cannot name the encoding, so without a remedy.
    pub fn in_file(self, name: &str) -> Error {
        Error::Invalid(format!("{name}: {}", Cause::from(self)))
    }
}

/// The text with `\n` line ends, and the name of its encoding; or why it is not readable text.
pub fn text(bytes: &[u8], label: Option<&str>) -> Result<(String, &'static str), Undecoded> {
    let (encoding, mark_length) = match (Encoding::for_bom(bytes), label) {
        (Some(marked), _) => marked,
        (None, Some(label)) => (
            by_label(label).ok_or_else(|| Undecoded::UnknownLabel(label.into()))?,
            0,
        ),
        (None, None) => (guess(bytes), 0),
    };
    let (decoded, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    let text = tidied(&decoded);
    if text.contains('\0') {
        return Err(Undecoded::NotText);
    }
    if is_malformed {
        let good = text
            .split(char::REPLACEMENT_CHARACTER)
            .next()
            .unwrap_or_default();
        let line = 1 + good.matches('\n').count();
        return Err(Undecoded::Malformed {
            line,
            encoding: encoding.name(),
        });
    }
    if text.trim().is_empty() {
        return Err(Undecoded::Empty);
    }
    Ok((text, encoding.name()))
}

/// Without the padding of old programs, and with one form of line ends and of accents.
fn tidied(decoded: &str) -> String {
    let mut text = decoded.trim_end_matches(['\0', '\x1A']).to_owned();
    if text.contains('\r') {
        for line_end in ["\r\r\n", "\r\n", "\r"] {
            text = text.replace(line_end, "\n");
        }
    }
    // Files joined end to end keep their marks.
    if text.contains('\u{FEFF}') {
        text = text.replace('\u{FEFF}', "");
    }
    // macOS may write Ä as A and a mark, and Korean syllables as their letters; a scanner sends the
    // joined form.
    let is_apart = |c: char| is_combining_mark(c) || ('\u{1100}'..='\u{11FF}').contains(&c);
    if !text.is_ascii() && text.contains(is_apart) {
        text = text.nfc().collect();
    }
    text
}

fn by_label(label: &str) -> Option<&'static Encoding> {
    match label.to_lowercase().replace(['-', '_'], "").as_str() {
        "cp932" | "shiftjis" => Some(SHIFT_JIS),
        "cp949" | "euckr" => Some(EUC_KR),
        "cp936" => Some(GBK),
        "cp950" => Some(BIG5),
        "utf16" => Some(UTF_16LE),
        _ => Encoding::for_label_no_replacement(label.as_bytes()),
    }
}

/// Good UTF-8 is rarely an accident. Where it far outweighs the bad, any other reading would garble
/// it.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    const GOOD_PER_BAD: usize = 4;
    let mut good = 0;
    let mut bad = 0;
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good >= GOOD_PER_BAD * bad
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    const JUDGED_CELLS: usize = 2000;
    if let Some(utf_16) = utf_16_without_mark(bytes) {
        return utf_16;
    }
    if std::str::from_utf8(bytes).is_ok() || is_damaged_utf8(bytes) {
        return UTF_8;
    }
    let sample = beyond_ascii(bytes);
    // A header word in the right script settles what statistics cannot on a few bytes.
    let gives_a_known_word = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&sample);
        text.is_some_and(|text| {
            text.split([',', ';', '\t', '\n', '"'])
                .take(JUDGED_CELLS)
                .any(|cell| !cell.is_ascii() && words::is_known(cell))
        })
    };
    if let Some(encoding) = [SHIFT_JIS, EUC_KR, GBK, BIG5, EUC_JP, WINDOWS_1252]
        .into_iter()
        .find(gives_a_known_word)
    {
        return encoding;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guessed = detector.guess(None, Utf8Detection::Deny);
    // Western text has its accents and signs singly among ASCII; the detector often takes a lone µ
    // or ß for something else.
    let runs = || sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    let is_western =
        runs().all(|run| run.len() <= 2 && run[0] >= 0xA0) && runs().any(|run| run.len() == 1);
    // Greek or Cyrillic text would have whole words beyond ASCII.
    let lacks_words = guessed.is_single_byte() && runs().all(|run| run.len() < 4);
    if is_western || lacks_words {
        WINDOWS_1252
    } else {
        guessed
    }
}

/// Digits and Latin letters have a zero for one of their two bytes there.
fn utf_16_without_mark(bytes: &[u8]) -> Option<&'static Encoding> {
    const JUDGED_BYTES: usize = 4096;
    let head = &bytes[..bytes.len().min(JUDGED_BYTES)];
    let [even_zeros, odd_zeros] = [0, 1].map(|parity| {
        let every_other = head.iter().skip(parity).step_by(2);
        every_other.filter(|byte| **byte == 0).count()
    });
    let order = if odd_zeros > even_zeros {
        UTF_16LE
    } else {
        UTF_16BE
    };
    (4 * even_zeros.max(odd_zeros) > head.len()).then_some(order)
}

/// The first lines that tell anything of the encoding.
fn beyond_ascii(bytes: &[u8]) -> Vec<u8> {
    const MOST_LINES: usize = 500;
    const LONGEST_LINE: usize = 20_000;
    let lines = bytes.split(|byte| matches!(byte, b'\n' | b'\r'));
    let telling = lines.filter(|line| !line.is_ascii()).take(MOST_LINES);
    let cut: Vec<_> = telling
        .map(|line| &line[..line.len().min(LONGEST_LINE)])
        .collect();
    cut.join(&b'\n')
}
