//! Formats that are known by sight but not read, so that a refusal can name them.

use crate::import::cells::words;
use crate::import::source::Source;

pub const SUPPORTED: &str = "Supported are CSV and text tables (ZEISS Calypso's among them), workbooks \
    (.xlsx, .xls, .ods), Q-DAS files (.dfq, or .dfd with .dfx), Zemax Zernike listings, tables of \
    Zernike terms, \"name: value\" reports, and interferometers' maps (.dat, .datx, .asc, .xyz, .h5, .int)";

pub const PRODUCT_FILE: &str = "a product file or a table of limits, which holds no measurements";

pub const DESIGN: &str =
    "a Zemax lens design; make a product from it, under Design or with \"lenspair design\"";

const PICTURE: &str = "a picture";
const ARCHIVE: &str = "a compressed file; unpack it first";
pub const MAP: &str = "an interferometer's map, not a table";

/// What a file is that starts so. Workbooks have been ruled out.
const SIGNATURES: [(&[u8], &str); 16] = [
    (b"%PDF", "a PDF file"),
    (b"{\\rtf", "a rich text document"),
    (
        b"\xD0\xCF\x11\xE0",
        "a password-protected workbook, or another kind of Office file",
    ),
    (
        b"PK\x03\x04",
        "a zip archive or an Office document, but no .xlsx or .ods workbook",
    ),
    (b"\x89PNG", PICTURE),
    (b"\xFF\xD8\xFF", PICTURE),
    (b"GIF89a", PICTURE),
    (b"II*\0", PICTURE),
    (b"MM\0*", PICTURE),
    (b"\x1F\x8B", ARCHIVE),
    (b"7z\xBC\xAF", ARCHIVE),
    (b"Rar!", ARCHIVE),
    (b"SQLite format 3", "a database"),
    (b"MATLAB ", "a MATLAB file"),
    (b"\xFF\xFE\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "UTF-32 text; save it as UTF-8"),
];

pub fn by_bytes(bytes: &[u8]) -> Option<&'static str> {
    let found = SIGNATURES
        .iter()
        .find(|(start, _)| bytes.starts_with(start));
    found.map(|(_, what)| *what)
}

/// Settings have names and numbers as a report does, so only their file's name tells them.
pub fn by_name(source: &Source) -> Option<&'static str> {
    let is_settings = ["ini", "cfg", "conf", "yaml", "yml"]
        .iter()
        .any(|own| source.has_extension(own));
    is_settings.then_some("a file of settings")
}

/// The first lines of a text that are not blank, without their indentation.
struct Head<'a>(Vec<&'a str>);

impl Head<'_> {
    const LINES: usize = 60;

    fn starts_with(&self, marks: &[&str]) -> bool {
        let starts = |mark: &&str| {
            self.0[0]
                .get(..mark.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(mark))
        };
        marks.iter().any(starts)
    }

    /// Whether for each of the words, a line starts with it.
    fn has_lines_led_by(&self, words: &[&str]) -> bool {
        let lead = |line: &&str| line.split([' ', '\t']).next().map(String::from);
        let leads: Vec<_> = self.0.iter().filter_map(lead).collect();
        words
            .iter()
            .all(|word| leads.iter().any(|lead| lead == word))
    }

    fn has_line(&self, test: impl Fn(&str) -> bool) -> bool {
        self.0.iter().any(|line| test(line))
    }

    fn is_markup(&self) -> bool {
        self.starts_with(&["<?xml", "<!", "<html", "<table"])
            || self.0[0].starts_with('<') && self.0[0].ends_with('>')
    }

    fn is_json(&self) -> bool {
        self.starts_with(&["{", "[{", "[[", "[\""]) && !self.is_product_file() || self.0[0] == "["
    }

    fn is_product_file(&self) -> bool {
        const SECTIONS: [&str; 4] = [
            "[[group]]",
            "[[component]]",
            "[[position]]",
            "[[compensator]]",
        ];
        let first = self
            .0
            .iter()
            .find(|line| !line.starts_with('#'))
            .unwrap_or(&"");
        let headings: Vec<_> = first
            .split([',', ';', '\t'])
            .take(10)
            .map(words::plain)
            .collect();
        let is_about_limits = |heading: &String| {
            [
                "target",
                "tolerance",
                "tol",
                "lower",
                "upper",
                "group",
                "unit",
                "comment",
                "",
            ]
            .contains(&heading.as_str())
        };
        let is_limits = headings.len() > 1
            && headings[0] == "component"
            && headings[1..].iter().all(is_about_limits);
        is_limits
            || self.has_line(|line| SECTIONS.contains(&line))
            || ["format=1", "format=2"].contains(&first.replace(' ', "").as_str())
    }
}

type Test = fn(&Head) -> bool;

const TEXTS: [(Test, &str); 12] = [
    (
        |head| {
            head.starts_with(&["MIME-Version:"])
                || head.has_line(|line| line.starts_with("Content-Type: multipart"))
                || head.has_lines_led_by(&["From:", "Subject:"])
        },
        "a web archive or an e-mail",
    ),
    (|head| head.is_markup(), "XML or HTML"),
    (|head| head.is_product_file(), PRODUCT_FILE),
    (|head| head.is_json(), "JSON"),
    (
        |head| {
            head.has_line(|line| {
                (line.starts_with("GRD ") || line.starts_with("ZFR ") || line.starts_with("ZRN "))
                    && line.contains("WVL")
            })
        },
        "a CODE V interferogram file with more than a title before its keywords",
    ),
    (
        |head| head.has_lines_led_by(&["MODE", "UNIT"]) || head.has_lines_led_by(&["SURF", "CURV"]),
        DESIGN,
    ),
    (
        |head| head.has_lines_led_by(&["NM", "CD"]),
        "a Zemax glass catalogue",
    ),
    (
        |head| head.starts_with(&["Listing of "]) && head.has_lines_led_by(&["File", "Date"]),
        "a Zemax listing, but not of Zernike terms",
    ),
    (|head| head.starts_with(&["ISO-10303-21"]), "a CAD model"),
    (
        |head| {
            head.has_line(|line| line.starts_with("DIM ") && line.contains('='))
                && head.has_lines_led_by(&["AX"])
        },
        "a PC-DMIS text report; export its results as a table or for Q-DAS",
    ),
    (
        |head| {
            head.has_line(|line| {
                line.starts_with("FILNAM/") || line.starts_with("FA(") && line.contains("FEAT/")
            })
        },
        "DMIS output; export its results as a table or for Q-DAS",
    ),
    (
        |head| head.0[0].starts_with("ST") && head.has_lines_led_by(&["ST", "SE", "DA", "IT"]),
        "the tagged output of an image measuring instrument; export its results as CSV",
    ),
];

pub fn by_text(text: &str) -> Option<&'static str> {
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let head = Head(lines.take(Head::LINES).collect());
    let found = TEXTS
        .iter()
        .find(|(applies, _)| !head.0.is_empty() && applies(&head));
    found.map(|(_, what)| *what)
}
