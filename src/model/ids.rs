//! The numbers by which the inventory knows things, each of its own type so that none is taken for
//! another. In JSON, in SQL and to the user they are plain numbers.

/// Declares the id types.
macro_rules! ids {
    ($($(#[$meta:meta])* $name:ident($number:ty),)+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub $number);

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl std::str::FromStr for $name {
            type Err = std::num::ParseIntError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.parse().map(Self)
            }
        }
    )+};
}

ids! {
    ProductId(i64),
    /// Counts the definitions of one product, from 1.
    VersionNumber(i64),
    /// One definition among those of all products.
    VersionId(i64),
    PositionId(i64),
    BatchId(i64),
    /// Files of one batch that have the same reading, and were stored together.
    ImportId(i64),
    /// A piece of glass, however often it has been measured.
    LensId(i64),
    MeasurementId(i64),
    RunId(i64),
    /// What a set is called on a run's list, from 1. Unlike its place there, it stays when earlier
    /// sets are given up.
    SetNumber(usize),
    /// One revision of a set. A repaired set keeps its number on the list, and gets a new id.
    SetId(i64),
    AllocationId(i64),
    FinalTestId(i64),
    /// An entry of the log. They count from 1, without gaps.
    EventId(i64),
}

impl SetNumber {
    pub const FIRST: Self = Self(1);

    /// On a list that has lost no set.
    pub fn of_place(place: usize) -> Self {
        Self(place + 1)
    }

    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}
