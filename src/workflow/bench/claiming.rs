//! Choosing the set that a station builds, so that no two stations have the same one.

use jiff::{SignedDuration, Timestamp};

use super::card::Card;
use crate::error::{Result, refuse};
use crate::inventory::Jotting;
use crate::model::ids::{RunId, SetNumber};
use crate::model::{RunState, SetState};
use crate::records::{Claim, RunSummary};
use crate::workflow::runs::stored;

/// A claim that has not changed is written again once it is this old.
const RENEW_AFTER: SignedDuration = SignedDuration::from_secs(30);

/// One station's place in a run.
#[derive(Clone, Debug)]
pub struct Bench {
    pub run: RunSummary,
    /// None if no set is left for this station.
    pub in_hand: Option<Card>,
    /// The sets that other stations have.
    pub others: Vec<Claim>,
}

/// Which set to have in hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Start {
    /// The station's own; without one, the first free set from this number on.
    OwnOrFrom(SetNumber),
    /// The first free set from this number on. The station's own is given up.
    From(SetNumber),
    /// This one, unless another station is at work on it.
    At(SetNumber),
    /// This one, whoever has it.
    TakingOver(SetNumber),
}

impl Start {
    pub const ANYWHERE: Self = Self::OwnOrFrom(SetNumber::FIRST);
}

impl Bench {
    /// What has happened to the set that was in hand `before`, if it is not the same any more.
    pub(super) fn news_of(&self, before: &Card) -> Option<String> {
        let set = before.number;
        let is_rival = |claim: &&Claim| claim.set == set;
        match (&self.in_hand, self.others.iter().find(is_rival)) {
            (Some(now), _) if now.id == before.id => (now.is_whole() && !before.is_whole())
                .then(|| format!("Set {set} has its lens back.")),
            (Some(now), _) if now.number == set => Some(format!(
                "Set {set} was changed at another station. Check its lenses, angles and settings."
            )),
            (_, Some(rival)) => Some(format!("Set {set} was taken over by {}.", rival.holder())),
            _ => Some(format!(
                "Set {set} is no longer to be built here. Put its lenses aside."
            )),
        }
    }
}

/// A station at work on a run, within one transaction.
pub struct Claimant<'a> {
    pub inventory: &'a Jotting<'a>,
    pub run: RunId,
    pub station: &'a str,
    pub operator: &'a str,
}

impl Claimant<'_> {
    /// Claims a set, and reads it. The search for a free one starts over at the end of the list.
    pub fn settle(&self, start: Start) -> Result<Bench> {
        let run = self.inventory.run_summary(self.run)?;
        let claims = self.inventory.claims(self.run)?;
        let own = claims.iter().find(|claim| claim.station == self.station);
        let number = match (start, own) {
            (Start::At(number) | Start::TakingOver(number), _) => {
                self.check_choice(&run, number, &claims, start)?;
                Some(number)
            }
            _ if run.state != RunState::Released => None,
            (Start::OwnOrFrom(_), Some(own)) => Some(own.set),
            (Start::OwnOrFrom(first) | Start::From(first), _) => self.free_set(first, &claims)?,
        };

        // The scans go with the set, unless its station starts anew.
        let is_kept =
            |claim: &&Claim| Some(claim.set) == number && !matches!(start, Start::From(_));
        let kept = claims.iter().find(is_kept);
        let scanned = kept.map_or(&[][..], |claim| &claim.scanned);
        let in_hand = number.map(|number| Card::read(self.inventory, self.run, number, scanned));
        let in_hand = in_hand.transpose()?;
        match (&in_hand, own) {
            (Some(card), Some(own)) if is_current(own, card) => {}
            (Some(card), _) => self.record(card)?,
            (None, Some(own)) => self.inventory.drop_claim(self.run, own.set)?,
            (None, None) => {}
        }

        let is_other = |claim: &Claim| claim.station != self.station && Some(claim.set) != number;
        let others = claims.into_iter().filter(is_other).collect();
        Ok(Bench {
            run,
            in_hand,
            others,
        })
    }

    /// Claims the set, with its scans as the card has them.
    pub fn record(&self, card: &Card) -> Result<()> {
        self.inventory.claim(&Claim {
            run: self.run,
            set: card.number,
            station: self.station.into(),
            operator: self.operator.into(),
            seen: Timestamp::now(),
            scanned: card.scanned(),
        })
    }

    /// Lets others have the station's set, unless it is part built.
    pub fn leave(&self) -> Result<()> {
        let claims = self.inventory.claims(self.run)?;
        match claims
            .iter()
            .find(|own| own.station == self.station && !own.is_begun())
        {
            Some(own) => self.inventory.drop_claim(self.run, own.set),
            None => Ok(()),
        }
    }

    /// The other station's claim that taking this set would end.
    pub fn rival_for(&self, number: SetNumber) -> Result<Option<Claim>> {
        let mut claims = self.inventory.claims(self.run)?.into_iter();
        Ok(claims.find(|claim| claim.set == number && claim.station != self.station))
    }

    pub fn refuse_if_taken(&self, number: SetNumber) -> Result<()> {
        match self.rival_for(number)? {
            Some(rival) => refuse!("set {number} was taken over by {}", rival.holder()),
            None => Ok(()),
        }
    }

    fn check_choice(
        &self,
        run: &RunSummary,
        number: SetNumber,
        claims: &[Claim],
        start: Start,
    ) -> Result<()> {
        let is_waiting = stored::find_set(self.inventory, self.run, number)?
            .is_some_and(|set| set.listed.state == SetState::Open && set.is_whole());
        if run.state != RunState::Released || !is_waiting {
            refuse!(
                "set {number} of run {} is not waiting to be built",
                self.run
            );
        }
        let is_at_work = |claim: &&Claim| {
            claim.set == number && claim.station != self.station && !claim.is_stale()
        };
        match claims.iter().find(is_at_work) {
            Some(rival) if start == Start::At(number) => {
                refuse!(
                    "set {number} is being built at {}; it would have to be taken over",
                    rival.holder()
                )
            }
            _ => Ok(()),
        }
    }

    /// A part-built set is never handed out unasked, because its lenses are at the other station.
    fn free_set(&self, first: SetNumber, claims: &[Claim]) -> Result<Option<SetNumber>> {
        let Some(first_open) = self.inventory.first_open_set(self.run)? else {
            return Ok(None);
        };
        if first_open != self.inventory.bookmark(self.run)? {
            self.inventory.set_bookmark(self.run, first_open)?;
        }
        let is_taken = |number: SetNumber| {
            let mut others = claims.iter().filter(|claim| claim.station != self.station);
            others.any(|claim| claim.set == number && (claim.is_begun() || !claim.is_stale()))
        };
        for mut from in [first.max(first_open), first_open] {
            while let Some(number) = self.inventory.next_whole_set(self.run, from)? {
                if !is_taken(number) {
                    return Ok(Some(number));
                }
                from = number.next();
            }
        }
        Ok(None)
    }
}

/// Whether the stored claim says what the card does, and is too fresh to need renewing.
fn is_current(claim: &Claim, card: &Card) -> bool {
    let age = Timestamp::now().duration_since(claim.seen).abs();
    claim.set == card.number && claim.scanned == card.scanned() && age < RENEW_AFTER
}
