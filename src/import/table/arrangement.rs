//! What one row of a table stands for, once its layout is settled.

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Arrangement {
    /// A lens.
    #[default]
    Wide,
    /// A lens that is a column in the file. Such rows have no lines of their own.
    Turned,
    /// One value of a lens.
    Long,
}

impl Arrangement {
    pub fn is_long(self) -> bool {
        self == Self::Long
    }

    pub fn is_turned(self) -> bool {
        self == Self::Turned
    }
}
