//! Matching an import's columns to the quantities of the product's design.
//!
//! A heading, an earlier import or a person tells which quantity a column is. The design then tells
//! what its [`values`] are.

mod values;

use super::decisions::{Decisions, Weight};
use super::nominals::Samples;
use crate::error::Result;
use crate::model::design::{Match, Parameter, Part, Sign, guess_matches};
use crate::model::text::{Grouped, listing, same_name};
use crate::model::{ImportId, Measured, ValueKind};
use crate::remedy::{Cause, Remedy};
use values::{Precedent, settle_column};

/// Why an import cannot be paired until somebody says more.
#[derive(Clone, Debug)]
pub struct Mismatch {
    pub import: ImportId,
    pub cause: Cause,
}

/// What speaks for a match, the weakest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Grounds {
    /// Where a file has both forms, x and y are taken.
    PolarWedge,
    Heading,
    SameName,
    EarlierImport,
    Stated,
}

impl Measured {
    /// Whether it stands for a quantity of a design, and something about its values is still open.
    pub(super) fn awaits_the_design(&self) -> bool {
        let Some(parameter) = self.stands_for.and_then(Match::parameter) else {
            return false;
        };
        let lacks_a_unit = self.unit.is_none() && parameter.unit().is_some();
        let lacks_a_nominal = self.datum.nominal().is_none_or(|nominal| nominal == 0.0);
        lacks_a_unit || self.sign.is_none() || (lacks_a_nominal && !parameter.is_wedge())
    }
}

impl Decisions<'_> {
    /// Decides for the position's imports, if it is an element of a design. An import for which
    /// `samples` has no lens is left as it is.
    pub fn follow_design(&mut self, position: &str, samples: Samples) -> Result<Vec<Mismatch>> {
        let Some(part) = self.definition.part(position) else {
            return Ok(Vec::new());
        };
        let mut mismatches = Vec::new();
        for index in 0..self.imports.len() {
            if !same_name(&self.imports[index].position, position) {
                continue;
            }
            let import = self.imports[index].id;
            let causes = match self.matched(part, index) {
                Ok(columns) => self.settle(part, index, columns, samples)?,
                Err(cause) => vec![Cause::new(cause, Remedy::MatchColumns)],
            };
            mismatches.extend(causes.into_iter().map(|cause| Mismatch { import, cause }));
        }
        Ok(mismatches)
    }

    /// The matched columns of the position's imports before that at `index`, the latest first.
    fn earlier_columns(&self, index: usize) -> impl Iterator<Item = &Measured> {
        let position = &self.imports[index].position;
        let earlier = self.imports[..index].iter().rev();
        let of_position = earlier.filter(move |import| import.position == *position);
        let columns = of_position.flat_map(|import| &import.reading.measured);
        columns.filter(|own| own.stands_for.is_some())
    }

    fn earlier_column(&self, index: usize, heading: &str) -> Option<&Measured> {
        self.earlier_columns(index)
            .find(|own| same_name(&own.name, heading))
    }

    fn precedent(&self, index: usize, column: &Measured) -> Precedent<'_> {
        let is_alike = |own: &&Measured| own.stands_for == column.stands_for;
        let mut alike = self.earlier_columns(index).filter(is_alike);
        let actual = alike.find(|own| own.datum.kind() == Some(ValueKind::Actual));
        Precedent {
            column: self.earlier_column(index, &column.name).filter(is_alike),
            was_unsigned: actual.is_some_and(|own| own.sign == Some(Sign::Opposite)),
        }
    }

    fn proposals(&self, part: Part, index: usize) -> Vec<Option<(Grounds, Match)>> {
        let reading = &self.imports[index].reading;
        let guesses = guess_matches(part, &reading.names().collect::<Vec<_>>());
        let propose = |(measured, guess): (&Measured, Option<Match>)| {
            let earlier = || self.earlier_column(index, &measured.name)?.stands_for;
            let by_name = |guess: Match| match guess {
                Match::WedgeSize | Match::WedgeDirection => (Grounds::PolarWedge, guess),
                _ if same_name(&guess.to_string(), &measured.name) => (Grounds::SameName, guess),
                _ => (Grounds::Heading, guess),
            };
            let stated = measured.stands_for.map(|own| (Grounds::Stated, own));
            stated
                .or_else(|| earlier().map(|own| (Grounds::EarlierImport, own)))
                .or(guess.map(by_name))
        };
        reading.measured.iter().zip(guesses).map(propose).collect()
    }

    /// The import's columns, each with what it stands for. Of two for one quantity, the better grounds win.
    fn matched(&self, part: Part, index: usize) -> Result<Vec<Measured>, String> {
        let mut columns = self.imports[index].reading.measured.clone();
        let proposals = self.proposals(part, index);
        let proposed = || {
            proposals
                .iter()
                .enumerate()
                .filter_map(|(place, own)| Some((place, (*own)?)))
        };
        let has = |wanted: Match| proposed().any(|(_, (_, own))| own == wanted);
        let is_half = |own: Match| {
            let is_polar = matches!(own, Match::WedgeSize | Match::WedgeDirection);
            is_polar && !(has(Match::WedgeSize) && has(Match::WedgeDirection))
        };
        // A wedge without its direction is of no use, and no fault unless somebody has asked for it.
        let usable = || {
            proposed().filter(|(_, (grounds, own))| *grounds == Grounds::Stated || !is_half(*own))
        };
        for (place, (grounds, own)) in usable() {
            let name = &columns[place].name;
            if !part.matches().contains(&own) {
                return Err(format!(
                    "{name} is matched to {own}, which this element does not have"
                ));
            }
            let rivals = usable().filter(|(other, (_, theirs))| {
                *other != place && own != Match::Nothing && theirs.parameter() == own.parameter()
            });
            let rivals: Vec<_> = rivals
                .map(|(other, (grounds, _))| (other, grounds))
                .collect();
            if rivals.iter().any(|(_, theirs)| *theirs > grounds) {
                continue;
            }
            if let Some((other, _)) = rivals.iter().find(|(_, theirs)| *theirs == grounds) {
                return Err(format!(
                    "{name} and {} both stand for {own}",
                    columns[*other].name
                ));
            }
            columns[place].stands_for = Some(own);
        }
        let has = |wanted| columns.iter().any(|own| own.stands_for == Some(wanted));
        if has(Match::WedgeSize) != has(Match::WedgeDirection) {
            return Err(
                "a wedge needs both its size and its direction, or else its x and y".into(),
            );
        }
        if !columns
            .iter()
            .any(|own| own.stands_for.and_then(Match::parameter).is_some())
        {
            return Err(format!(
                "no column is known for a quantity of the design. The columns are {}, and the design has {}",
                listing(columns.iter().map(|own| &own.name)),
                listing(part.parameters())
            ));
        }
        Ok(columns)
    }

    /// Settles what the values of the matched `columns` are, and records all of it.
    fn settle(
        &mut self,
        part: Part,
        index: usize,
        mut columns: Vec<Measured>,
        samples: Samples,
    ) -> Result<Vec<Cause>> {
        let before = std::sync::Arc::clone(&self.imports[index].reading);
        if columns == before.measured && !columns.iter().any(Measured::awaits_the_design) {
            return Ok(Vec::new());
        }
        let lenses = samples(self.imports[index].id)?;
        if lenses.is_empty() {
            return Ok(Vec::new());
        }
        let mut causes = Vec::new();
        for (place, column) in columns
            .iter_mut()
            .enumerate()
            .filter(|(_, own)| own.awaits_the_design())
        {
            let precedent = self.precedent(index, column);
            causes.extend(settle_column(part, column, precedent, &lenses, place).err());
        }
        if let Some(note) = describe(&before.measured, &columns) {
            self.decide(index, note, Weight::Major).measured = columns;
        }
        Ok(causes)
    }
}

/// What has been decided, if anything.
fn describe(before: &[Measured], after: &[Measured]) -> Option<String> {
    let mut alike = Grouped::default();
    let mut units = Grouped::default();
    let mut signed = Vec::new();
    for (before, after) in before
        .iter()
        .zip(after)
        .filter(|(before, after)| before != after)
    {
        let own = after.stands_for?;
        let name = match same_name(&after.name, &own.to_string()) {
            true => after.name.clone(),
            false => format!("{own} from {}", after.name),
        };
        let is_wedge = own.parameter().is_some_and(Parameter::is_wedge);
        let what = match (after.datum.kind(), after.sign) {
            _ if own == Match::Nothing => "left out".into(),
            (_, Some(Sign::Same)) if is_wedge => "as measured".into(),
            (_, Some(Sign::Opposite)) if is_wedge => "with the opposite sign".into(),
            (Some(kind), Some(Sign::Same)) => kind.plural().into(),
            (Some(kind), Some(Sign::Opposite)) => {
                format!("{} with the opposite sign", kind.plural())
            }
            _ => "in doubt".to_owned(),
        };
        alike.add(what, &name);
        let is_assumed = before.sign.is_none() && before.datum.nominal().is_none();
        if is_assumed
            && after.datum.is_deviation()
            && after.datum.nominal().is_some_and(|nominal| nominal < 0.0)
        {
            signed.push(own);
        }
        if let (None, Some(unit)) = (&before.unit, &after.unit) {
            units.add(unit.clone(), &after.name);
        }
    }
    let parts = alike.sentences(|names, what| format!("{names} ({what})"));
    let mut note = format!("Matched to the design: {}.", parts.join("; "));
    let units = units.sentences(|names, unit| format!("{names} in {unit}"));
    if !units.is_empty() {
        note += &format!(
            " Where no unit is stated, the values are read as: {}.",
            units.join("; ")
        );
    }
    if !signed.is_empty() {
        note += &format!(
            " Deviations are signed, so a positive one makes the negative {} shorter.",
            listing(signed)
        );
    }
    (!parts.is_empty()).then_some(note)
}
