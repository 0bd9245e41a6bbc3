//! Dividing a screen.

use egui::{
    Align, CursorIcon, Frame, Layout, Rect, RichText, Role, Sense, Stroke, Ui, WidgetInfo, vec2,
};

use super::text::cell;
use crate::app::theme::{self, colours, height, space, width};

pub fn card(ui: &Ui) -> Frame {
    Frame::new()
        .fill(colours(ui).card)
        .stroke(Stroke::new(theme::LINE, colours(ui).line))
        .corner_radius(theme::CARD_CORNER)
        .inner_margin(space::GAP)
}

/// A screen's title, with its actions laid out from the right.
pub fn title_row(ui: &mut Ui, title: &str, actions: impl FnOnce(&mut Ui)) {
    // The actions stay in view when the screen is wider than the window.
    let size = vec2(
        ui.available_width().min(ui.clip_rect().width()),
        height::TITLE,
    );
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        actions(ui);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(egui::Label::new(RichText::new(title).heading()).truncate())
        });
    });
}

/// What a screen shows while it has nothing to show: what to do next.
pub fn empty_state(ui: &mut Ui, title: &str, text: &str, actions: impl FnOnce(&mut Ui)) {
    const ABOVE: f32 = 0.22;
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() * ABOVE);
        ui.heading(title);
        ui.weak(text);
        ui.add_space(space::GAP);
        actions(ui);
    });
}

/// A labelled control on a line of its own.
pub fn labelled<R>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        cell(ui, label, width::LABEL);
        control(ui)
    });
    row.inner
}

/// At the foot of the screen, where it can come and go without moving a field that is being typed
/// in.
pub fn below(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) {
    let panel = egui::Panel::bottom(ui.scope_id().with(name)).frame(Frame::NONE);
    panel
        .resizable(false)
        .show_separator_line(false)
        .show(ui, |ui| {
            ui.add_space(space::TIGHT);
            contents(ui);
        });
}

fn halves(ui: &mut Ui, whole: Rect, x: f32) -> [Ui; 2] {
    let left = whole.with_max_x(x - space::PAGE / 2.0);
    let right = whole.with_min_x(x + space::PAGE / 2.0);
    [("left", left), ("right", right)].map(|(name, rect)| {
        let builder = egui::UiBuilder::new().id_salt(name).max_rect(rect);
        let mut part = ui.new_child(builder.layout(Layout::top_down(Align::Min)));
        part.shrink_clip_rect(rect.expand(space::TIGHT));
        part
    })
}

/// Two areas side by side that fill the rest of the screen, the first taking `share` of the width.
pub fn split(ui: &mut Ui, share: f32) -> [Ui; 2] {
    let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    halves(ui, whole, whole.left() + share * whole.width())
}

/// The same with a divider, which lies `wanted` from the left until it is dragged. A double click
/// puts it back.
pub fn divided(ui: &mut Ui, name: &str, wanted: f32) -> [Ui; 2] {
    const LEAST_SHARE: f32 = 0.3;
    let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let id = ui.scope_id().with(("divider", name));
    let dragged_to: Option<f32> = ui.data(|data| data.get_temp(id));
    let (from_left, kept_right) = match dragged_to {
        Some(share) => (share * whole.width(), width::MEDIUM),
        None => (
            wanted + space::PAGE / 2.0,
            width::PANE.max(LEAST_SHARE * whole.width()),
        ),
    };
    let x = whole.left() + from_left.min(whole.width() - kept_right).max(width::WIDE);
    let handle = Rect::from_x_y_ranges(x - space::TIGHT..=x + space::TIGHT, whole.y_range());
    let response = ui.interact(handle, id, Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, "Divider"));
    let response = response.on_hover_cursor(CursorIcon::ResizeHorizontal);
    if response.double_clicked() {
        ui.data_mut(|data| data.remove::<f32>(id));
    } else if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.dragged())
    {
        ui.data_mut(|data| data.insert_temp(id, (pointer.x - whole.left()) / whole.width()));
    }
    let is_active = response.hovered() || response.dragged();
    let colour = if is_active {
        colours(ui).accent
    } else {
        colours(ui).baseline
    };
    let grip = Rect::from_center_size(handle.center(), vec2(space::TIGHT, 2.0 * height::CONTROL));
    ui.painter().rect_filled(grip, theme::CORNER, colour);
    halves(ui, whole, x)
}

pub fn scrolling(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) {
    egui::ScrollArea::vertical()
        .id_salt(name)
        .auto_shrink(false)
        .show(ui, contents);
}

/// Editable rows of which only the visible ones are built.
pub fn rows(ui: &mut Ui, name: &str, count: usize, mut row: impl FnMut(&mut Ui, usize)) {
    let area = egui::ScrollArea::vertical()
        .id_salt(name)
        .auto_shrink(false);
    area.show_rows(ui, height::CONTROL, count, |ui, visible| {
        for index in visible {
            ui.push_id(index, |ui| ui.horizontal(|ui| row(ui, index)));
        }
    });
}
