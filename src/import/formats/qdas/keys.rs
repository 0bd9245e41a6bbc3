//! The keys of the Q-DAS transfer format. `K2002/3 sag` gives the name (2002) of characteristic 3.

use crate::import::mapping::Role;
use crate::model::text::excerpt;

pub type Key = u32;

/// Keys below 100 belong to a single measured value.
pub const VALUE: Key = 1;
/// Whether the value is valid.
pub const ATTRIBUTE: Key = 2;
pub const LOT: Key = 6;
pub const PART_ID: Key = 14;
pub const SERIAL: Key = 55;
pub const COUNT_OF_CHARACTERISTICS: Key = 100;
/// Keys from 1000 describe the type of part.
pub const PART_NUMBER: Key = 1001;
pub const PART_NAME: Key = 1002;
/// Keys from 2000 describe a characteristic.
pub const NUMBER: Key = 2001;
pub const NAME: Key = 2002;
/// Not 0 for counted defects and grades.
pub const TYPE: Key = 2004;
/// Not 0 for the heading of a group.
pub const GROUP_TYPE: Key = 2008;
pub const NOMINAL: Key = 2101;
pub const UNIT: Key = 2142;

/// The keys that the fields of a line of values stand for.
pub const FIELDS_OF_A_LINE: [Key; 10] = [VALUE, ATTRIBUTE, 4, 5, 6, 7, 8, 10, 11, 12];
/// On lines of values, these hold until they are given again.
pub const CARRIED_OVER: [Key; 6] = [4, 6, 7, 8, 10, 12];
/// Free texts in which factories put a part's id, if they do not use the keys made for it.
pub const FREE_TEXTS: [Key; 12] = [6, 9, 53, 54, 56, 57, 58, 59, 60, 61, 62, 63];

pub const LIMITS: [(Key, Role, &str); 5] = [
    (NOMINAL, Role::Nominal, "Nominal"),
    (2110, Role::LowerLimit, "Lower limit"),
    (2111, Role::UpperLimit, "Upper limit"),
    (2112, Role::LowerTolerance, "Lower tolerance"),
    (2113, Role::UpperTolerance, "Upper tolerance"),
];

pub fn limit(key: Key) -> Option<Role> {
    LIMITS
        .iter()
        .find(|(own, ..)| *own == key)
        .map(|(_, role, _)| *role)
}

/// The name under which a field is kept with its lens.
pub fn attribute_name(key: Key) -> Option<&'static str> {
    Some(match key {
        4 => "Date",
        LOT => "Lot",
        7 => "Cavity",
        8 => "Operator",
        10 => "Machine",
        53 => "Order",
        _ => return None,
    })
}

/// As in `K0014`.
pub fn written(key: Key) -> String {
    format!("K{key:04}")
}

/// What an [`ATTRIBUTE`] says of its value.
#[derive(Clone, Copy, PartialEq)]
pub enum Validity {
    Valid,
    /// 255: the place of a value that was not measured.
    Unmeasured,
    /// 256: it only keeps the file in shape.
    Filler,
    /// Any other, such as 129.
    Invalid,
}

impl Validity {
    pub fn of(attribute: &str) -> Self {
        match attribute.trim().trim_start_matches('0') {
            "" => Self::Valid,
            "255" => Self::Unmeasured,
            "256" => Self::Filler,
            _ => Self::Invalid,
        }
    }

    /// Whether nothing was measured at all.
    pub fn is_placeholder(self) -> bool {
        matches!(self, Self::Unmeasured | Self::Filler)
    }

    /// Why a value with this attribute cannot be used.
    pub fn fault(attribute: &str) -> Option<String> {
        let what = match Self::of(attribute) {
            Self::Valid => return None,
            Self::Unmeasured => "not measured",
            Self::Filler => "a filler",
            Self::Invalid => "not valid",
        };
        let attribute = excerpt(attribute.trim());
        Some(format!(
            "the file marks this value as {what} (attribute {attribute})"
        ))
    }
}
