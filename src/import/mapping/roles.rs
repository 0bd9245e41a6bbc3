//! The words in which the user says how a table is written, and what its rows and columns are.

use crate::model::choices::words;

words! {
    /// What stands between the cells of a text table. `WideSpaces` are two or more.
    Separator {
        Comma = "comma",
        Semicolon = "semicolon",
        Tab = "tab",
        Pipe = "pipe",
        Spaces = "spaces",
        WideSpaces = "wide-spaces",
    }
}

words! {
    /// The decimal mark.
    Decimal {
        Point = "point",
        Comma = "comma",
    }
}

words! {
    /// A row per lens, a column per lens, or a row per lens and characteristic.
    Layout {
        Rows = "rows",
        Columns = "columns",
        Long = "long",
    }
}

words! {
    /// What names the lenses.
    SerialFrom {
        Column = "column",
        FileName = "file-name",
        RowNumber = "row-number",
    }
}

words! {
    /// What a column is for.
    Role {
        Serial = "serial",
        Component = "component",
        Attribute = "attribute",
        Ignore = "ignore",
        Characteristic = "characteristic",
        Value = "value",
        Unit = "unit",
        Nominal = "nominal",
        UpperLimit = "upper-limit",
        LowerLimit = "lower-limit",
        UpperTolerance = "upper-tolerance",
        LowerTolerance = "lower-tolerance",
        Tolerance = "tolerance",
    }
}

impl Role {
    pub const LIMITS: [Self; 6] = [
        Self::Nominal,
        Self::LowerLimit,
        Self::UpperLimit,
        Self::LowerTolerance,
        Self::UpperTolerance,
        Self::Tolerance,
    ];

    /// The nominal counts as one.
    pub fn is_limit(self) -> bool {
        Self::LIMITS.contains(&self)
    }
}

words! {
    /// What a row below the header is for.
    RowRole {
        Lens = "lens",
        Ignore = "ignore",
        Unit = "unit",
        Nominal = "nominal",
        UpperLimit = "upper-limit",
        LowerLimit = "lower-limit",
        UpperTolerance = "upper-tolerance",
        LowerTolerance = "lower-tolerance",
        Tolerance = "tolerance",
    }
}

impl RowRole {
    /// The role of a column that states the same limit.
    pub fn limit(self) -> Option<Role> {
        Role::LIMITS
            .into_iter()
            .find(|role| role.word() == self.word())
    }
}
