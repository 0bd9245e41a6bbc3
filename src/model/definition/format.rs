//! The version of the product file.

use serde::{Deserialize, Serialize};

/// The product file's format. The two differ in meaning only in how compensators are set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u32", try_from = "i64")]
pub enum Format {
    /// Least squares.
    One = 1,
    /// The least score within the travel. It adds RMS limits and discrete values.
    #[default]
    Two = 2,
}

impl Format {
    /// Why a definition that sets compensators by least squares is worth upgrading.
    pub const WHY_UPGRADE: &str = "This definition has format 1, which sets compensators by least squares, even beyond their travel. Format 2 sets them for the least score within it. Stored runs keep their scores.";

    /// That of a file without a `format` key. A new definition has the default instead.
    pub(super) fn unstated() -> Self {
        Self::One
    }
}

impl From<Format> for u32 {
    fn from(format: Format) -> Self {
        format as Self
    }
}

impl TryFrom<i64> for Format {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        match number {
            1 => Ok(Self::One),
            2 => Ok(Self::Two),
            3.. => Err(format!(
                "format {number} needs a newer lenspair; this one reads formats 1 and 2"
            )),
            _ => Err("format must be 1 or 2".into()),
        }
    }
}
