//! The pieces that screens are made of.

mod choices;
pub mod drawing;
mod fields;
pub mod gauges;
mod grid;
pub mod heat;
mod heights;
mod layout;
mod messages;
mod numbers;
pub mod plots;
mod table;
mod text;

pub use choices::{
    button_if, choose, convention_name, conventions, main_button, main_button_if, objective_name,
    optional, tab_row, tabs, value_kinds, width_of_tabs, worded,
};
pub use fields::{edit_entry, entered, optional_text, text_field};
pub use grid::MatrixView;
pub use heights::Heights;
pub use layout::{below, card, divided, empty_state, labelled, rows, scrolling, split, title_row};
pub use messages::{Tone, banner, dismissible_banner, offer};
pub use numbers::{
    is_in_number_field, number_cell, number_field, number_field_beside, numbers_field,
    required_number, shortened_to_fit,
};
pub use table::DataTable;
pub use text::{capitalised, cell, fitted_cell, header_cells, hint, section};
