//! Proposing the product and the positions that files are for, from their names, serials and
//! columns.

use std::collections::BTreeSet;

use crate::control::Control;
use crate::error::Result;
use crate::import::{self, Mapping, ParsedBatch, Source};
use crate::inventory::Snapshot;
use crate::model::names::{self, FileName};
use crate::model::text::{key, same_name};
use crate::model::{Definition, Import};
use crate::records::Product;
use crate::workflow::products::catalogue;
use crate::workflow::station::Station;

/// So many of a position's newest imports stand for it.
const RECENT_IMPORTS: usize = 3;

/// What speaks for a position. One kind outweighs all of the weaker kinds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Clue {
    /// The file has the position's columns.
    Columns,
    /// Its name is nearly the position's.
    SimilarName,
    /// Its serials start as the position's do.
    Serials,
    /// Its name has the position's in it, or is like that of the position's earlier files.
    Name,
    /// Its name is the position's, but for lot, week and date.
    SameName,
}

impl Clue {
    fn is_in_name(self) -> bool {
        matches!(self, Self::SimilarName | Self::Name | Self::SameName)
    }
}

/// Where one file or folder should go.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Destination {
    /// Empty if the product has positions and nothing tells which is meant.
    pub position: String,
    /// Such as "its name and serials", for an existing position.
    pub grounds: Option<String>,
}

/// Where files that arrive together should go.
#[derive(Debug, Default)]
pub struct Proposals {
    /// For each of the files.
    pub destinations: Vec<Destination>,
    /// Those that the product has or expects.
    pub positions: Vec<String>,
    /// The product's, by which the files are compared. That of a new product is empty.
    pub definition: Definition,
}

/// What is compared of a file that arrives.
pub struct Arrival {
    stem: String,
    name: FileName,
    columns: BTreeSet<String>,
    serial_starts: BTreeSet<String>,
}

impl Arrival {
    /// `stem` is the name of the file or folder.
    pub fn read(stem: &str, sources: &[Source], control: &Control) -> Result<Self> {
        // A Q-DAS description gives nothing without its values.
        let first = &sources[..sources.len().min(2)];
        let ParsedBatch {
            reading, lenses, ..
        } = import::read(first, &Mapping::default(), control)?;
        Ok(Self {
            stem: stem.into(),
            name: FileName::new(stem),
            columns: reading
                .measured
                .iter()
                .map(|measured| key(&measured.name))
                .collect(),
            serial_starts: serial_starts(lenses.into_iter().map(|lens| lens.serial)),
        })
    }

    /// Its name without lot, week and date.
    pub fn part(&self) -> &str {
        &self.name.part
    }

    /// The lot, week or date in its name.
    pub fn delivery(&self) -> Option<&str> {
        Some(self.name.delivery.as_str()).filter(|delivery| !delivery.is_empty())
    }
}

/// What the serials have before their last number. Bare numbers tell nothing.
fn serial_starts(serials: impl IntoIterator<Item = String>) -> BTreeSet<String> {
    let start = |serial: String| {
        let up_to_number = serial.trim_end_matches(|c: char| !c.is_ascii_digit());
        key(up_to_number.trim_end_matches(|c: char| c.is_ascii_digit()))
    };
    serials
        .into_iter()
        .map(start)
        .filter(|start| !start.is_empty())
        .collect()
}

/// What a position's recent files were like.
struct Habits {
    position: String,
    /// Without lot, week and date, as [`key`]s.
    file_names: BTreeSet<String>,
    columns: Vec<BTreeSet<String>>,
    serial_starts: BTreeSet<String>,
}

impl Habits {
    fn read(inventory: &Snapshot, product: &Product, position: &str) -> Result<Self> {
        let mut habits = Self {
            position: position.into(),
            file_names: BTreeSet::new(),
            columns: Vec::new(),
            serial_starts: BTreeSet::new(),
        };
        let is_own = |import: &&Import| import.position == position;
        for import in product
            .imports
            .iter()
            .rev()
            .filter(is_own)
            .take(RECENT_IMPORTS)
        {
            if let [file] = &inventory.import_history(import.id)?.files[..] {
                habits
                    .file_names
                    .insert(key(&FileName::new(&import::name_of(file.as_ref())).part));
            }
            let columns = import
                .reading
                .measured
                .iter()
                .map(|measured| key(&measured.name));
            habits.columns.push(columns.collect());
            habits
                .serial_starts
                .append(&mut serial_starts(inventory.first_serials(import.id)?));
        }
        Ok(habits)
    }

    /// The strongest first.
    fn clues(&self, arrival: &Arrival) -> Vec<Clue> {
        let part = arrival.part();
        let is_named =
            names::has_words_of(part, &self.position) || self.file_names.contains(&key(part));
        let tests = [
            (
                Clue::SameName,
                same_name(part, &self.position) || same_name(&arrival.stem, &self.position),
            ),
            (Clue::Name, is_named),
            (
                Clue::Serials,
                !self.serial_starts.is_disjoint(&arrival.serial_starts),
            ),
            (
                Clue::SimilarName,
                names::nearest(part, std::iter::once(self.position.as_str())).is_some(),
            ),
            (Clue::Columns, self.columns.contains(&arrival.columns)),
        ];
        tests
            .into_iter()
            .filter(|(_, holds)| *holds)
            .map(|(clue, _)| clue)
            .collect()
    }
}

/// The position that more speaks for than for any other, and its clues.
fn best_position<'a>(habits: &'a [Habits], arrival: &Arrival) -> Option<(&'a str, Vec<Clue>)> {
    let mut ranked: Vec<_> = habits
        .iter()
        .map(|own| (own.clues(arrival), own.position.as_str()))
        .collect();
    ranked.sort();
    let (clues, position) = ranked.pop()?;
    let is_named = clues.iter().any(|clue| clue.is_in_name());
    // A position that the product has yet to get may well have the serials and columns of another.
    let is_next_in_series = habits
        .iter()
        .any(|own| names::are_of_a_series(arrival.part(), &own.position));
    let may_be_new = ranked.is_empty() || is_next_in_series;
    let is_tied = ranked.last().is_some_and(|(second, _)| *second == clues);
    // A misnamed file must not be waved through when its serials are another position's.
    let has_serials = |clues: &[Clue]| clues.contains(&Clue::Serials);
    let is_contested = !has_serials(&clues)
        && ranked.iter().any(|(other, _)| has_serials(other))
        && clues.contains(&Clue::Columns);
    let is_clear = !clues.is_empty() && !is_tied && !is_contested;
    (is_clear && (is_named || !may_be_new)).then_some((position, clues))
}

fn grounds(clues: &[Clue]) -> String {
    let mut words = Vec::new();
    for clue in clues {
        let word = match clue {
            Clue::SameName | Clue::Name | Clue::SimilarName => "name",
            Clue::Serials => "serials",
            Clue::Columns => "columns",
        };
        if !words.contains(&word) {
            words.push(word);
        }
    }
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => {
            format!("its {} and {last}", others.join(", "))
        }
        _ => format!("its {}", words.concat()),
    }
}

fn habits_of(inventory: &Snapshot, product: &Product) -> Result<Vec<Habits>> {
    let paired = product.positions.iter().map(|position| &position.name);
    let defined = product
        .definition
        .positions
        .iter()
        .map(|position| &position.name);
    let awaited = defined.filter(|name| {
        product
            .position(name)
            .is_none_or(|own| !own.has_lenses && !own.is_retired)
    });
    paired
        .chain(awaited)
        .map(|name| Habits::read(inventory, product, name))
        .collect()
}

impl Station {
    /// The product in use that the files' names or serials point to. Among equals, the `preferred`
    /// one.
    pub fn propose_product(
        &self,
        arrivals: &[&Arrival],
        preferred: Option<&str>,
    ) -> Result<Option<String>> {
        self.read(|inventory| {
            let retired = inventory.retired_products()?;
            let mut best = None;
            for name in inventory.product_names()? {
                if retired.contains(&name) {
                    continue;
                }
                let product = catalogue::product(inventory, &name)?;
                let habits = habits_of(inventory, &product)?;
                let found = arrivals
                    .iter()
                    .filter_map(|arrival| best_position(&habits, arrival));
                let mut clues: Vec<_> = found.map(|(_, clues)| clues).collect();
                // Another product may well have a crown and a flint too, but it measures other
                // things.
                clues.retain(|own| own.contains(&Clue::Columns) && own.len() > 1);
                let with_serials = clues
                    .iter()
                    .filter(|own| own.contains(&Clue::Serials))
                    .count();
                let weight = (clues.len(), with_serials, preferred == Some(&name));
                if !clues.is_empty() && best.as_ref().is_none_or(|(known, _)| weight > *known) {
                    best = Some((weight, name));
                }
            }
            Ok(best.map(|(_, name)| name))
        })
    }

    /// A product that has fewer than two positions is still being set up, so a file that fits none
    /// gets a new one. In any other, the user has to choose.
    pub fn propose_positions(&self, product: &str, arrivals: &[&Arrival]) -> Result<Proposals> {
        let (habits, definition) = self.read(|inventory| {
            if inventory.find_product(product)?.is_none() {
                return Ok((Vec::new(), Definition::default()));
            }
            let product = catalogue::product(inventory, product)?;
            Ok((habits_of(inventory, &product)?, product.definition))
        })?;
        let destination = |arrival: &&Arrival| match best_position(&habits, arrival) {
            Some((position, clues)) => Destination {
                position: position.into(),
                grounds: Some(grounds(&clues)),
            },
            None if habits.len() < 2 => Destination {
                position: arrival.part().into(),
                grounds: None,
            },
            None => Destination::default(),
        };
        Ok(Proposals {
            destinations: arrivals.iter().map(destination).collect(),
            positions: habits.into_iter().map(|own| own.position).collect(),
            definition,
        })
    }
}
