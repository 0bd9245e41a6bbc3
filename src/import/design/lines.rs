//! The lines of a Zemax file: a keyword, and words after it.

use crate::error::{Error, Result, invalid};
use crate::import::cells::decode;
use crate::import::source::Source;
use crate::model::text::{excerpt, to_digits};
use crate::optics::MOST_SURFACES;

/// No real design or catalogue comes near this.
const MOST_BYTES: usize = 20_000_000;

/// The keywords that belong to a surface even where the file does not indent them.
const OF_A_SURFACE: [&str; 23] = [
    "TYPE", "CURV", "DISZ", "CONI", "PARM", "GLAS", "STOP", "DIAM", "HIDE", "SCBD", "SCAT", "CLAP",
    "FLAP", "OBSC", "OBDC", "SQAP", "SQOB", "ELAP", "ELOB", "SPID", "UDAD", "UDOB", "XDAT",
];

pub fn text_of(source: &Source) -> Result<String> {
    if source.bytes.len() > MOST_BYTES {
        let most = MOST_BYTES / 1_000_000;
        invalid!(
            "{}: a design or catalogue may have at most {most} MB",
            source.name
        );
    }
    // Only notes and comments go beyond ASCII, so their code page does not matter.
    let decoded = decode::text(&source.bytes, None)
        .or_else(|cause| decode::text(&source.bytes, Some("windows-1252")).or(Err(cause)));
    let (text, _) = decoded.map_err(|why| why.in_file(&source.name))?;
    Ok(text)
}

/// Without the last digits, which a change of unit or a reciprocal leaves on a typed number.
pub fn rounded(number: f64) -> f64 {
    to_digits(number, 14)
}

/// A line that knows its file and number, for messages.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    file: &'a str,
    pub number: usize,
    pub keyword: &'a str,
    rest: &'a str,
    is_indented: bool,
}

impl<'a> Line<'a> {
    /// Those that are not blank.
    pub fn all(file: &'a str, text: &'a str) -> impl Iterator<Item = Self> {
        text.lines().zip(1..).filter_map(move |(line, number)| {
            let keyword = line.split_whitespace().next()?;
            Some(Self {
                file,
                number,
                keyword,
                rest: &line.trim_start()[keyword.len()..],
                is_indented: line.starts_with(char::is_whitespace),
            })
        })
    }

    pub fn fault(&self, cause: impl std::fmt::Display) -> Error {
        Error::Invalid(format!("{}, line {}: {cause}", self.file, self.number))
    }

    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.rest.split_whitespace()
    }

    /// Words count from 0, after the keyword.
    pub fn word(&self, place: usize) -> Result<&'a str> {
        let word = self.words().nth(place);
        word.ok_or_else(|| self.fault(format!("{} lacks a value", self.keyword)))
    }

    /// Older versions write the decimal mark of the designer's country.
    fn parse(&self, word: &str) -> Result<f64> {
        let number = word.replace(',', ".").parse().ok();
        number
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| {
                self.fault(format!(
                    "{} has {} where a number belongs",
                    self.keyword,
                    excerpt(word)
                ))
            })
    }

    pub fn value(&self, place: usize) -> Result<f64> {
        self.parse(self.word(place)?)
    }

    /// Older versions write shorter lines.
    pub fn value_or_zero(&self, place: usize) -> Result<f64> {
        self.words()
            .nth(place)
            .map_or(Ok(0.0), |word| self.parse(word))
    }

    /// A count or a choice. It is 0 if the line ends before.
    pub fn code(&self, place: usize) -> Result<usize> {
        match self.value_or_zero(place)? {
            value if value >= 0.0 && value.fract() == 0.0 => Ok(value as usize),
            value => Err(self.fault(format!(
                "{} has {value} where a count belongs",
                self.keyword
            ))),
        }
    }

    pub fn values(&self) -> Result<Vec<f64>> {
        self.words().map(|word| self.parse(word)).collect()
    }
}

/// The lines of one surface, of the system, or of one glass in a catalogue.
#[derive(Default)]
pub struct LineBlock<'a>(pub Vec<Line<'a>>);

impl<'a> LineBlock<'a> {
    pub fn every(&self, keyword: &str) -> impl Iterator<Item = Line<'a>> {
        self.0
            .iter()
            .copied()
            .filter(move |line| line.keyword == keyword)
    }

    /// Two would leave it open which holds.
    pub fn only(&self, keyword: &str) -> Result<Option<Line<'a>>> {
        let mut lines = self.every(keyword);
        let first = lines.next();
        match lines.next() {
            Some(second) => Err(second.fault(format!("{keyword} is given twice"))),
            None => Ok(first),
        }
    }

    /// The first value of the only such line.
    pub fn value(&self, keyword: &str) -> Result<Option<f64>> {
        self.only(keyword)?.map(|line| line.value(0)).transpose()
    }
}

/// A design's file, divided.
pub struct Listing<'a> {
    pub file: &'a str,
    pub system: LineBlock<'a>,
    /// Each starts with its SURF line.
    pub surfaces: Vec<LineBlock<'a>>,
    /// The merit function, tolerances and configurations.
    pub after_surfaces: LineBlock<'a>,
}

impl<'a> Listing<'a> {
    pub fn new(file: &'a str, text: &'a str) -> Result<Self> {
        let mut system = LineBlock::default();
        let mut surfaces = Vec::<LineBlock>::new();
        let mut after_surfaces = LineBlock::default();
        for line in Line::all(file, text) {
            if line.keyword == "MODE" && line.word(0)? != "SEQ" {
                return Err(line.fault("only sequential designs are supported"));
            }
            if line.keyword == "SURF" {
                let next = surfaces.len();
                if next == MOST_SURFACES {
                    return Err(line.fault(format!(
                        "a design may have at most {MOST_SURFACES} surfaces"
                    )));
                }
                if line.value(0)? != next as f64 {
                    return Err(line.fault(format!("surface {next} should come here")));
                }
                surfaces.push(LineBlock::default());
                after_surfaces.0.clear();
            }
            let is_of_a_surface =
                line.is_indented || line.keyword == "SURF" || OF_A_SURFACE.contains(&line.keyword);
            let block = match surfaces.last_mut() {
                None => &mut system,
                Some(surface) if is_of_a_surface => surface,
                Some(_) => &mut after_surfaces,
            };
            block.0.push(line);
        }
        if surfaces.is_empty() {
            invalid!("{file}: this is no Zemax lens design (.zmx); it has no surfaces");
        }
        Ok(Self {
            file,
            system,
            surfaces,
            after_surfaces,
        })
    }

    pub fn is_image(&self, surface: usize) -> bool {
        surface + 1 == self.surfaces.len()
    }

    pub fn fault(&self, cause: &str) -> Error {
        Error::Invalid(format!("{}: {cause}", self.file))
    }
}
