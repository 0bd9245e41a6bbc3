//! A product's definition. These types are also the layout of the product file, so they only ever
//! grow.

#[cfg_attr(not(feature = "window"), expect(dead_code))]
mod changes;
mod checks;
mod design;
mod design_checks;
mod entries;
mod format;
mod part;
mod room;
pub mod wavefront;
mod whole;

pub use checks::DefinitionFault;
pub use design::{
    BACK_FOCUS, Design, FOCAL_LENGTH, FieldPoint, NOLL_NUMBERS, NOT_MEASURED, TERMS, WAVES,
};
pub use entries::{Compensator, Component, Group, Numbers, Position, TurningPair, set_number};
pub use format::Format;
pub use part::Part;
pub use room::Room;
pub use whole::Definition;

#[cfg_attr(not(feature = "window"), expect(unused_imports))]
pub use design::MOST_FIELD_POINTS;
