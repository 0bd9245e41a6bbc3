//! What a row can be.

use crate::import::mapping::{Role, RowRole};

/// The verdict on a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowKind {
    /// A lens, or in a long table one of its values.
    Data,
    Heading,
    /// It names the lens that the rows after it are of.
    Serial,
    Units,
    Limit(Role),
    LeftOut,
    /// It is left out until the user has said what it is.
    InDoubt,
    /// The file cannot be read as one table.
    OtherTable,
}

impl RowKind {
    pub fn chosen(role: RowRole) -> Self {
        match role {
            RowRole::Lens => Self::Data,
            RowRole::Unit => Self::Units,
            _ => role.limit().map_or(Self::LeftOut, Self::Limit),
        }
    }

    pub fn role(self) -> Option<RowRole> {
        match self {
            Self::InDoubt | Self::OtherTable => None,
            Self::Heading | Self::Serial => Some(RowRole::Ignore),
            _ => RowRole::ALL
                .iter()
                .copied()
                .find(|role| Self::chosen(*role) == self),
        }
    }
}
