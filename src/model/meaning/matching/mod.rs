//! Matching an import's columns to the quantities of the product's design.
//!
//! A heading, an earlier import or a person tells which quantity a column is. The design then tells
//! what its [`values`] are.

mod values;

use super::decisions::{Decisions, Weight};
use super::nominals::Samples;
use crate::error::Result;
use crate::model::definition::Part;
use crate::model::design::guess_matches;
use crate::model::ids::ImportId;
use crate::model::lenses::datum::ValueKind;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::parameter::{Match, Parameter, Sign};
use crate::model::text::{Grouped, listing, same_name};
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

/// What the column at `place` may stand for.
#[derive(Clone, Copy)]
struct ProposedMatch {
    place: usize,
    stands_for: Match,
    grounds: Grounds,
}

impl ProposedMatch {
    fn competes_with(&self, other: &Self) -> bool {
        let parameter = self.stands_for.parameter();
        self.place != other.place
            && parameter.is_some()
            && parameter == other.stands_for.parameter()
    }
}

/// Whether there is a wedge's size without its direction, or the other way round.
fn has_half_a_wedge(proposals: &[ProposedMatch]) -> bool {
    let has = |wanted| proposals.iter().any(|own| own.stands_for == wanted);
    has(Match::WedgeSize) != has(Match::WedgeDirection)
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

    fn proposals(&self, part: Part, index: usize) -> Vec<ProposedMatch> {
        let reading = &self.imports[index].reading;
        let guesses = guess_matches(part, &reading.names().collect::<Vec<_>>());
        let mut proposals = Vec::new();
        for (place, (column, guess)) in reading.measured.iter().zip(guesses).enumerate() {
            let earlier = || self.earlier_column(index, &column.name)?.stands_for;
            let (stands_for, grounds) = if let Some(stated) = column.stands_for {
                (stated, Grounds::Stated)
            } else if let Some(earlier) = earlier() {
                (earlier, Grounds::EarlierImport)
            } else {
                match guess {
                    None => continue,
                    Some(own @ (Match::WedgeSize | Match::WedgeDirection)) => {
                        (own, Grounds::PolarWedge)
                    }
                    Some(own) if same_name(&own.to_string(), &column.name) => {
                        (own, Grounds::SameName)
                    }
                    Some(own) => (own, Grounds::Heading),
                }
            };
            proposals.push(ProposedMatch {
                place,
                stands_for,
                grounds,
            });
        }
        proposals
    }

    /// The import's columns, each with what it stands for. Of two for one quantity, the better
    /// grounds win.
    fn matched(&self, part: Part, index: usize) -> Result<Vec<Measured>, String> {
        let mut columns = self.imports[index].reading.measured.clone();
        let all = self.proposals(part, index);
        let is_beaten = |own: &ProposedMatch| {
            all.iter()
                .any(|other| other.competes_with(own) && other.grounds > own.grounds)
        };
        let mut chosen: Vec<_> = all.iter().copied().filter(|own| !is_beaten(own)).collect();
        // Half a wedge is of no use, and no fault unless somebody has asked for it.
        if has_half_a_wedge(&chosen) {
            let is_polar = |own: Match| matches!(own, Match::WedgeSize | Match::WedgeDirection);
            chosen.retain(|own| own.grounds == Grounds::Stated || !is_polar(own.stands_for));
        }
        if has_half_a_wedge(&chosen) {
            return Err(
                "a wedge needs both its size and its direction, or else its x and y".into(),
            );
        }
        let has_maps = columns.iter().any(|own| own.of_map.is_some());
        if !has_maps && chosen.iter().all(|own| own.stands_for == Match::Nothing) {
            return Err(format!(
                "no column is known for a quantity of the design. The columns are {}, and the design has {}",
                listing(columns.iter().map(|own| &own.name)),
                listing(part.parameters())
            ));
        }
        for proposal in &chosen {
            let name = &columns[proposal.place].name;
            let own = proposal.stands_for;
            if !part.matches().contains(&own) {
                return Err(format!(
                    "{name} is matched to {own}, which this element does not have"
                ));
            }
            if let Some(rival) = chosen.iter().find(|other| other.competes_with(proposal)) {
                return Err(format!(
                    "{name} and {} both stand for {own}",
                    columns[rival.place].name
                ));
            }
            columns[proposal.place].stands_for = Some(own);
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
        // The same glass has another index at each line, so a reader must see which was taken.
        let is_index = matches!(own, Match::Parameter(Parameter::Index(_)));
        let against = after.datum.to_subtract().filter(|_| is_index);
        let against = against.map(|nominal| format!(" against {nominal:.5}"));
        alike.add(what, &(name + &against.unwrap_or_default()));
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
