//! The fixed remarks on how a list came about.
//!
//! A run stores its notes as text, beside remarks on its product, and they are recognised by that
//! text. So a wording that has been released must stay known.

/// Why a solve has ended without a proof.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Stopped,
    RanItsTime,
}

impl Ending {
    pub fn note(self) -> &'static str {
        match self {
            Self::Stopped => "Stopped before a proof.",
            Self::RanItsTime => {
                "The search ran for its set time, and this is the best list it found."
            }
        }
    }

    pub(super) fn is_told_by(note: &str) -> bool {
        /// What runs of inventory format 1 say of [`Ending::RanItsTime`].
        const FORMER_WORDING: &str = "The time limit came before a proof.";
        [
            Self::Stopped.note(),
            Self::RanItsTime.note(),
            FORMER_WORDING,
        ]
        .contains(&note)
    }
}

/// What a solve had too little time for.
#[derive(Clone, Copy, PartialEq)]
pub enum Haste {
    NothingTurned,
    ExactSolveCutShort,
    TieBreaksCutShort,
}

impl Haste {
    pub fn note(self) -> &'static str {
        match self {
            Self::NothingTurned => {
                "There was no time to turn the lenses, so all are at 0°. Allow more time, or fewer angles."
            }
            Self::ExactSolveCutShort => {
                "Two positions can be solved exactly, so more time may give a much better list."
            }
            Self::TieBreaksCutShort => {
                "The worst score is proved, but time ran out before the other sets were settled. More time may bring more of them into spec."
            }
        }
    }
}

/// How a list was changed after solving.
#[derive(Clone, Copy, PartialEq)]
pub enum Edit {
    ByHand,
    FromTradeOff,
    WithoutWorst,
    Repaired,
}

impl Edit {
    const ALL: [Self; 4] = [
        Self::ByHand,
        Self::FromTradeOff,
        Self::WithoutWorst,
        Self::Repaired,
    ];

    pub fn note(self) -> &'static str {
        match self {
            Self::ByHand => "Changed by hand after solving.",
            Self::FromTradeOff => "Picked from the trade-off curve.",
            Self::WithoutWorst => "The worst set was left out after solving.",
            Self::Repaired => "Repaired after release.",
        }
    }

    pub(super) fn is_told_by(note: &str) -> bool {
        Self::ALL.iter().any(|edit| edit.note() == note)
    }
}
