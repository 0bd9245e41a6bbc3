//! The numbers by which the inventory knows things, each of its own type so that none is taken for
//! another. In JSON, in SQL and to the user they are plain numbers.

/// Declares the id types.
macro_rules! ids {
    ($($(#[$meta:meta])* $name:ident,)+) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub i64);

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
    ProductId,
    /// Counts the definitions of one product, from 1.
    VersionNumber,
    /// One definition among those of all products.
    VersionId,
    PositionId,
    BatchId,
    /// Files of one batch that have the same reading, and were stored together.
    ImportId,
    /// A piece of glass, however often it has been measured.
    LensId,
    MeasurementId,
    RunId,
    /// One revision of a set. A repaired set keeps its number on the list, and gets a new id.
    SetId,
    AllocationId,
    FinalTestId,
    /// An entry of the log. They count from 1, without gaps.
    EventId,
}
