//! Command barcodes, and what scanners make of a barcode.
//!
//! A scanner poses as a keyboard. It sends the keys that give the text on the layout that it is
//! set for, and the computer reads them by its own layout and Caps Lock.

use std::fmt;

use super::ids::RunId;

/// The test sheet's barcode. Its last characters differ between the common layouts.
pub const TEST_TEXT: &str = "LP-TEST-Yaz:09";

/// The test sheet's Data Matrix, with characters beyond ASCII.
pub const WIDE_TEST_TEXT: &str = "LP-TEST-Größe-レンズ";

const RUN: &str = "LP-RUN-";
const TEST: &str = "LP-TEST-";

/// What a barcode asks for in place of naming a lens. Printed lists carry these, so they never
/// change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Code {
    Run(RunId),
    Skip,
    Undo,
    Dropped,
    Accept,
    Label,
    TakeOver,
    Test,
}

/// A scanner and a computer that are set for different keyboards.
struct KeyboardMix {
    scanner: &'static str,
    computer: &'static str,
    /// What arrives, in lower case and with or without Caps Lock, and what each character stands
    /// for.
    keys: &'static [(&'static str, &'static str)],
}

const DIGITS: &str = "1234567890";

const KEYBOARD_MIXES: [KeyboardMix; 4] = [
    KeyboardMix {
        scanner: "US",
        computer: "German",
        keys: &[("ß?", "--"), ("+*", "]]"), ("!\"§$%&/()=", DIGITS)],
    },
    KeyboardMix {
        scanner: "US",
        computer: "French",
        keys: &[
            (")°", "--"),
            ("$£", "]]"),
            ("qa", "aq"),
            ("&é\"'(-è_çà", DIGITS),
        ],
    },
    KeyboardMix {
        scanner: "German",
        computer: "US",
        keys: &[("/", "-")],
    },
    KeyboardMix {
        scanner: "French",
        computer: "US",
        keys: &[("6", "-"), ("qa", "aq"), ("!@#$%^&*()", DIGITS)],
    },
];

impl KeyboardMix {
    fn meant(&self, arrived: char) -> char {
        let mut keys = self
            .keys
            .iter()
            .flat_map(|(arrives, means)| arrives.chars().zip(means.chars()));
        keys.find(|(own, _)| *own == arrived)
            .map_or(arrived, |(_, meant)| meant)
    }

    fn read(&self, text: &str) -> Option<Code> {
        let meant: String = text
            .to_lowercase()
            .chars()
            .map(|arrived| self.meant(arrived))
            .collect();
        Code::read_as_it_is(&meant)
    }
}

impl Code {
    /// Those that every list carries besides its run's own, with their captions. Only these are
    /// recognised as commands.
    pub const PRINTED: [(Self, &str); 6] = [
        (Self::Skip, "Skip"),
        (Self::Undo, "Undo"),
        (Self::Dropped, "A lens was dropped"),
        (Self::Accept, "Accept the repair"),
        (Self::Label, "Give the assembly a serial"),
        (Self::TakeOver, "Take over an abandoned set"),
    ];

    /// Whatever its case, prefix and keyboard layout.
    pub fn read(text: &str) -> Option<Self> {
        let text = text.trim();
        Self::read_as_it_is(text).or_else(|| KEYBOARD_MIXES.iter().find_map(|mix| mix.read(text)))
    }

    fn read_as_it_is(text: &str) -> Option<Self> {
        let text = without_prefix(text).to_uppercase();
        if let Some(number) = text.strip_prefix(RUN) {
            return number.parse().ok().map(Self::Run);
        }
        if text.starts_with(TEST) {
            return Some(Self::Test);
        }
        let mut codes = Self::PRINTED.into_iter().map(|(code, _)| code);
        codes.find(|code| code.to_string() == text)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Run(run) => write!(f, "{RUN}{run}"),
            Self::Skip => f.write_str("LP-SKIP"),
            Self::Undo => f.write_str("LP-UNDO"),
            Self::Dropped => f.write_str("LP-DROPPED"),
            Self::Accept => f.write_str("LP-ACCEPT"),
            Self::Label => f.write_str("LP-LABEL"),
            Self::TakeOver => f.write_str("LP-TAKE"),
            Self::Test => f.write_str(TEST_TEXT),
        }
    }
}

/// The text without the AIM identifier that a scanner may put first to name the kind of barcode,
/// such as `]C0`, and without the mark for UTF-8 that may follow it.
pub fn without_prefix(text: &str) -> &str {
    const UTF_8: &str = "\\000026";
    match text.as_bytes() {
        [b']', kind, variant, _, ..]
            if kind.is_ascii_alphabetic() && variant.is_ascii_alphanumeric() =>
        {
            text[3..].strip_prefix(UTF_8).unwrap_or(&text[3..])
        }
        _ => text,
    }
}

/// What a scan of the test sheet shows: that all is well, or what would go wrong with serials.
pub fn diagnose(text: &str) -> Result<&'static str, String> {
    let bare = without_prefix(text.trim());
    if bare == TEST_TEXT {
        return Ok("The scanner is set up rightly.");
    } else if bare == WIDE_TEST_TEXT {
        return Ok("The scanner reads Data Matrix codes and sends all characters.");
    } else if bare.eq_ignore_ascii_case(TEST_TEXT) {
        return Ok(
            "The scanner works, but Caps Lock is on. Turn it off if serials differ in case only.",
        );
    }
    let is_cause =
        |mix: &&KeyboardMix| Code::read_as_it_is(bare).is_none() && mix.read(text).is_some();
    Err(match KEYBOARD_MIXES.iter().find(is_cause) {
        Some(KeyboardMix {
            scanner, computer, ..
        }) => format!(
            "the scanner is set for a {scanner} keyboard and this computer for a {computer} one. Command \
             codes work, but serials may be misread: set the scanner to {computer}"
        ),
        None => format!(
            "the test code arrived as {bare}. Set the scanner to this computer's keyboard layout, and for \
             the Data Matrix to send Unicode"
        ),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_are_read_as_scanners_send_them() {
        let cases = [
            ("LP-RUN-70", Code::Run(RunId(70))),
            ("lp-skip", Code::Skip),
            ("]C0LP-UNDO", Code::Undo),
            ("]c0lp-dropped", Code::Dropped),
            ("LPßRUNß12", Code::Run(RunId(12))),
            ("+C0LPßACCEPT", Code::Accept),
            ("lp?run?!=", Code::Run(RunId(10))),
            ("LP)RUN)&-à", Code::Run(RunId(160))),
            ("$CàLP)QCCEPT", Code::Accept),
            ("lp°run°16", Code::Run(RunId(16))),
            ("LP/TAKE", Code::TakeOver),
            ("LP6RUN6^&", Code::Run(RunId(67))),
            ("LP6LQBEL", Code::Label),
        ];
        for (text, code) in cases {
            assert_eq!(Code::read(text), Some(code), "{text}");
        }
    }

    #[test]
    fn serials_are_not_taken_for_commands() {
        for text in [
            "LP-0017",
            "LP-RUN-",
            "LP-RUN-7b",
            "LP-SKIPPED",
            "]C0",
            "]é€",
            "",
        ] {
            assert_eq!(Code::read(text), None, "{text}");
        }
    }

    #[test]
    fn the_test_code_names_what_is_set_wrongly() {
        let cases = [
            ("]C0LP-TEST-Yaz:09", true, "rightly"),
            ("lp-test-yAZ:09", true, "Caps Lock"),
            ("]d4\\000026LP-TEST-Größe-レンズ", true, "all characters"),
            ("LPßTESTßZayÖ09", false, "set the scanner to German"),
            ("LP)TEST)YqwMàç", false, "set the scanner to French"),
            ("LP-TEST-Gre-", false, "Unicode"),
        ];
        for (text, is_fine, words) in cases {
            let found = diagnose(text);
            assert_eq!(found.is_ok(), is_fine, "{text}");
            assert!(format!("{found:?}").contains(words), "{found:?}");
        }
    }
}
