//! Fields for numbers. Text that is no number stays, marked, and gives NaN, which every check refuses.

use egui::{TextEdit, Ui};

use super::placeholder;
use crate::app::theme::colours;
use crate::model::text::plain;

fn read_number(text: &str) -> f64 {
    let number = text.replace(',', ".").replace('−', "-").parse().ok();
    number
        .filter(|number: &f64| number.is_finite())
        .unwrap_or(f64::NAN)
}

/// Spaces and semicolons separate. So does a comma, unless it is the only mark within a number.
fn read_numbers(text: &str) -> Vec<f64> {
    let mut numbers = Vec::new();
    for word in text.split(|mark: char| mark.is_whitespace() || mark == ';') {
        let word = word.trim_end_matches(',');
        if word.matches([',', '.']).count() > 1 {
            numbers.extend(word.split(',').map(read_number));
        } else if !word.is_empty() {
            numbers.push(read_number(word));
        }
    }
    numbers
}

/// What a field shows while nobody types in it.
struct Content {
    text: String,
    is_unreadable: bool,
}

/// Returns the text if it was changed.
fn field(ui: &mut Ui, name: &str, content: Content, hint: &str, width: f32) -> Option<String> {
    let id = ui.scope_id().with(name);
    let typed = ui
        .data(|data| data.get_temp::<String>(id))
        .filter(|_| content.is_unreadable || ui.memory(|memory| memory.has_focus(id)));
    let mut text = typed.unwrap_or(content.text);
    let field = TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(placeholder(ui, hint))
        .text_color_opt(content.is_unreadable.then(|| colours(ui).bad))
        .align(egui::Align2::RIGHT_CENTER);
    let response = ui.add_sized([width, 24.0], field).accessible_name(name);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text.clone()));
        ui.data_mut(|data| data.insert_temp(focused_number(), id));
    }
    response.changed().then_some(text)
}

/// A number that may be left empty. Returns whether it was changed.
pub fn number_field(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<f64>,
    hint: &str,
    width: f32,
) -> bool {
    let content = Content {
        text: value.map(plain).unwrap_or_default(),
        is_unreadable: value.is_some_and(f64::is_nan),
    };
    let Some(text) = field(ui, name, content, hint, width) else {
        return false;
    };
    *value = Some(text.trim())
        .filter(|text| !text.is_empty())
        .map(read_number);
    true
}

/// The same for a number that is always there; an empty field means zero.
pub fn required_number(ui: &mut Ui, name: &str, value: &mut f64, width: f32) {
    let mut number = Some(*value);
    if number_field(ui, name, &mut number, "0", width) {
        *value = number.unwrap_or(0.0);
    }
}

/// A list of numbers that may be left empty.
pub fn numbers_field(
    ui: &mut Ui,
    name: &str,
    values: &mut Option<Vec<f64>>,
    hint: &str,
    width: f32,
) {
    let words: Vec<_> = values.iter().flatten().map(|value| plain(*value)).collect();
    let content = Content {
        text: words.join(" "),
        is_unreadable: values.iter().flatten().any(|value| value.is_nan()),
    };
    if let Some(text) = field(ui, name, content, hint, width) {
        *values = Some(read_numbers(&text)).filter(|numbers| !numbers.is_empty());
    }
}

/// Where the id of the number field that last had the focus is kept.
fn focused_number() -> egui::Id {
    egui::Id::unique("focused number")
}

pub fn is_in_number_field(ui: &Ui) -> bool {
    let number = ui.data(|data| data.get_temp(focused_number()));
    number.is_some_and(|id| ui.memory(|memory| memory.has_focus(id)))
}

#[cfg(test)]
mod tests {
    use super::read_numbers;

    #[test]
    fn a_list_of_numbers_is_read_with_either_decimal_mark() {
        for text in [
            "-20 0 2.5",
            "-20, 0, 2.5",
            "-20,0,2.5",
            "−20; 0; 2,5",
            "-20, 0, 2,5,",
        ] {
            assert_eq!(read_numbers(text), [-20.0, 0.0, 2.5], "{text}");
        }
        assert!(read_numbers("10 2O")[1].is_nan());
        assert!(read_numbers("1.2.3")[0].is_nan());
    }
}
