//! Fields for numbers. Text that is no number stays, marked, and gives NaN, which every check
//! refuses.

use egui::text::{CCursor, CCursorRange};
use egui::{TextEdit, Ui};

use super::fields::placeholder;
use super::text::{cell, width_of};
use crate::app::theme::{colours, height, space, text_size};
use crate::model::is_negligible;
use crate::model::text::{plain, to_digits};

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

/// A number with as many of its digits as fit that width, after "≈" if it has more. Other text
/// stays as it is.
pub fn shortened_to_fit(ui: &Ui, text: &str, width: f32) -> String {
    shortened(text, |text| width_of(ui, text, text_size::BODY) <= width)
}

fn shortened(text: &str, fits: impl Fn(&str) -> bool) -> String {
    /// Of a number that has lost some anyway, more would only be harder to read.
    const MOST_DIGITS: usize = 6;
    let Some(number) = text.parse::<f64>().ok().filter(|_| !fits(text)) else {
        return text.into();
    };
    let mut shortest = String::new();
    for digits in (1..=MOST_DIGITS).rev() {
        let rounded = to_digits(number, digits);
        let sign = if rounded == number { "" } else { "≈ " };
        for written in [plain(rounded), format!("{rounded:e}")] {
            shortest = format!("{sign}{written}");
            if fits(&shortest) {
                return shortest;
            }
        }
    }
    shortest
}

/// A number that is only read, in a cell of fixed width.
pub fn number_cell(ui: &mut Ui, value: Option<f64>, width: f32) {
    cell(
        ui,
        shortened_to_fit(ui, &value.map(plain).unwrap_or_default(), width),
        width,
    );
}

/// What a field shows while nobody types in it.
struct Resting {
    text: String,
    is_unreadable: bool,
    /// Whether it is what rounding has left of zero.
    is_noise: bool,
}

/// Returns the text if it was changed.
fn field(ui: &mut Ui, name: &str, content: Resting, hint: &str, width: f32) -> Option<String> {
    let id = ui.scope_id().with(name);
    let has_focus = ui.memory(|memory| memory.has_focus(id));
    if !has_focus && !content.is_unreadable {
        ui.data_mut(|data| data.remove::<String>(id));
    }
    let typed = ui.data(|data| data.get_temp::<String>(id));
    // Only the field that it was typed into keeps unreadable text. Others of that number show "?".
    let whole = typed.unwrap_or_else(|| content.text.replace("NaN", "?"));
    let room = width - 2.0 * (ui.spacing().button_padding.x + space::HAIR);
    let mut text = match (has_focus, content.is_noise) {
        (true, _) => whole.clone(),
        (false, true) => "≈ 0".into(),
        (false, false) => shortened_to_fit(ui, &whole, room),
    };
    let is_shortened = text != whole;
    let field = TextEdit::singleline(&mut text)
        .id(id)
        .hint_text(placeholder(ui, &shortened_to_fit(ui, hint, room)))
        .text_color_opt(content.is_unreadable.then(|| colours(ui).bad))
        .align(egui::Align2::RIGHT_CENTER);
    let mut response = ui
        .add_sized([width, height::CONTROL], field)
        .accessible_name(name);
    if is_shortened {
        response = response.on_hover_text(&whole);
    }
    let changed = response.changed().then_some(text);
    // Typing then replaces the number, as in a spreadsheet.
    if response.gained_focus() && changed.is_none() {
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(whole.chars().count()));
        state.cursor.set_char_range(Some(all));
        state.store(ui.ctx(), id);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, changed.clone().unwrap_or(whole)));
        ui.data_mut(|data| data.insert_temp(focused_number(), id));
    }
    changed
}

/// A number that may be left empty. Returns whether it was changed.
pub fn number_field(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<f64>,
    hint: &str,
    width: f32,
) -> bool {
    number_field_beside(ui, name, value, hint, width, 0.0)
}

/// The same, but a number that is negligible beside `scale` is shown as "≈ 0".
pub fn number_field_beside(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<f64>,
    hint: &str,
    width: f32,
    scale: f64,
) -> bool {
    let content = Resting {
        is_noise: value.is_some_and(|value| value != 0.0 && is_negligible(value, scale)),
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
    let content = Resting {
        text: words.join(" "),
        is_noise: false,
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
    use super::{read_numbers, shortened};

    #[test]
    fn a_long_number_loses_digits_and_never_its_exponent() {
        let in_nine = |text: &str| shortened(text, |text| text.chars().count() <= 9);
        assert_eq!(in_nine("-6.72250523e-14"), "≈ -7e-14");
        assert_eq!(in_nine("123456.789012"), "≈ 123457");
        assert_eq!(in_nine("0.000001234"), "1.234e-6");
        assert_eq!(in_nine("4.25"), "4.25");
        assert_eq!(in_nine("by its own RMS"), "by its own RMS");
    }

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
