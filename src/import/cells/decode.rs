//! Bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252,
};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::words;
use crate::remedy::{Cause, Remedy};

pub const NOT_TEXT: &str = "this is not a text file";

/// The text with `\n` line ends, and the name of its encoding; or why it is not readable text.
pub fn text(bytes: &[u8], label: Option<&str>) -> Result<(String, &'static str), Cause> {
    let (encoding, mark) = match (Encoding::for_bom(bytes), label) {
        (Some(marked), _) => marked,
        (None, Some(label)) => (
            by_label(label).ok_or_else(|| {
                format!(
                    "{label} is not a known encoding; try utf-8, utf-16, windows-1252, shift_jis, euc-kr, gbk or big5"
                )
            })?,
            0,
        ),
        (None, None) => (guess(bytes), 0),
    };
    let (decoded, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = decoded.trim_end_matches(['\0', '\x1A']);
    let text = if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text.to_owned()
    };
    // Files joined end to end keep their marks.
    let text = if text.contains('\u{FEFF}') {
        text.replace('\u{FEFF}', "")
    } else {
        text
    };
    // macOS may write Ä as A and a mark, and Korean syllables as their letters; a scanner sends the joined form.
    let apart = |c: char| is_combining_mark(c) || ('\u{1100}'..='\u{11FF}').contains(&c);
    let text: String = if !text.is_ascii() && text.contains(apart) {
        text.nfc().collect()
    } else {
        text
    };
    if text.contains('\0') {
        return Err(NOT_TEXT.into());
    }
    if malformed {
        let line = 1 + text
            .chars()
            .take_while(|c| *c != '\u{FFFD}')
            .filter(|c| *c == '\n')
            .count();
        let text = format!("line {line} is not valid {}", encoding.name());
        return Err(Cause::new(text, Remedy::NameEncoding));
    }
    if text.trim().is_empty() {
        return Err("the file is empty".into());
    }
    Ok((text, encoding.name()))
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

/// Good UTF-8 is rarely an accident. Where it far outweighs the bad, any other reading would garble it.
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
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| {
        head.iter()
            .skip(parity)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    if zeros(0).max(zeros(1)) * 4 > head.len() {
        return if zeros(1) > zeros(0) {
            UTF_16LE
        } else {
            UTF_16BE
        };
    }
    if std::str::from_utf8(bytes).is_ok() || is_damaged_utf8(bytes) {
        return UTF_8;
    }
    let lines = bytes
        .split(|byte| matches!(byte, b'\n' | b'\r'))
        .filter(|line| !line.is_ascii())
        .take(500);
    let sample = lines
        .map(|line| &line[..line.len().min(20_000)])
        .collect::<Vec<_>>()
        .join(&b'\n');
    // A header word in the right script settles what statistics cannot on a few bytes.
    let speaks = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&sample);
        text.is_some_and(|text| {
            text.split([',', ';', '\t', '\n', '"'])
                .take(2000)
                .any(|cell| !cell.is_ascii() && words::is_known(cell))
        })
    };
    if let Some(encoding) = [SHIFT_JIS, EUC_KR, GBK, BIG5, EUC_JP, WINDOWS_1252]
        .into_iter()
        .find(speaks)
    {
        return encoding;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guessed = detector.guess(None, Utf8Detection::Deny);
    // Western text has its accents and signs singly among ASCII; the detector often takes a lone µ or ß for something else.
    let runs = || sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    let western =
        runs().all(|run| run.len() <= 2 && run[0] >= 0xA0) && runs().any(|run| run.len() == 1);
    let alphabet = guessed.is_single_byte() && runs().all(|run| run.len() < 4);
    if western || alphabet {
        WINDOWS_1252
    } else {
        guessed
    }
}
