//! Colours by meaning, and the look of the widgets. The hues are Okabe and Ito's, which colour-blind users can tell apart.

use egui::{Color32, CornerRadius, FontId, Stroke, TextStyle, Theme, Ui, vec2};

#[derive(Clone, Copy)]
pub struct Colours {
    pub text: Color32,
    pub faint_text: Color32,
    pub page: Color32,
    pub side: Color32,
    pub card: Color32,
    pub line: Color32,
    /// The main action, and this run's data.
    pub accent: Color32,
    pub selection: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub bad: Color32,
    /// Data shown for comparison.
    pub baseline: Color32,
    /// Cells of a file that are attributes, and those that are nominals or limits.
    pub attribute: Color32,
    pub limit: Color32,
}

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

const LIGHT: Colours = Colours {
    text: hex(0x14_1A21),
    faint_text: hex(0x4E_5966),
    page: hex(0xF7_F8FA),
    side: hex(0xE9_EDF2),
    card: hex(0xFF_FFFF),
    line: hex(0xC9_D0D9),
    accent: hex(0x00_72B2),
    selection: hex(0xC6_E2F5),
    good: hex(0x00_7A59),
    warning: hex(0x94_6200),
    bad: hex(0xB8_4500),
    baseline: hex(0x8A_929C),
    attribute: hex(0xCC_79A7),
    limit: hex(0xF0_C800),
};

const DARK: Colours = Colours {
    text: hex(0xE8_ECF1),
    faint_text: hex(0xA5_AFBB),
    page: hex(0x1A_1E24),
    side: hex(0x13_161B),
    card: hex(0x23_2830),
    line: hex(0x41_4955),
    accent: hex(0x56_B4E9),
    selection: hex(0x1D_4A68),
    good: hex(0x3C_C79F),
    warning: hex(0xE6_9F00),
    bad: hex(0xFF_8A4C),
    baseline: hex(0x8A_929C),
    attribute: hex(0xCC_79A7),
    limit: hex(0xF0_C800),
};

/// For several series in one plot.
pub const SERIES: [Color32; 6] = [
    hex(0x56_B4E9),
    hex(0xE6_9F00),
    hex(0x00_9E73),
    hex(0xCC_79A7),
    hex(0xB5_A900),
    hex(0x8A_929C),
];

pub fn colours(ui: &Ui) -> Colours {
    if ui.visuals().dark_mode { DARK } else { LIGHT }
}

/// Blue at -1, pale at 0, vermilion at 1.
pub fn diverging(value: f64) -> Color32 {
    hex(0xF4_F4F0).lerp_to_gamma(
        if value < 0.0 {
            hex(0x00_5A96)
        } else {
            hex(0xC4_4E00)
        },
        value.abs().min(1.0) as f32,
    )
}

pub fn install(ctx: &egui::Context) {
    for (theme, colours) in [(Theme::Light, LIGHT), (Theme::Dark, DARK)] {
        ctx.style_mut_of(theme, |style| {
            for (text, size) in [
                (TextStyle::Body, 14.0),
                (TextStyle::Button, 14.0),
                (TextStyle::Small, 12.0),
                (TextStyle::Heading, 22.0),
            ] {
                style.text_styles.insert(text, FontId::proportional(size));
            }
            (
                style.spacing.item_spacing,
                style.spacing.button_padding,
                style.spacing.interact_size.y,
            ) = (vec2(8.0, 6.0), vec2(9.0, 3.0), 24.0);
            style.spacing.scroll = egui::style::ScrollStyle {
                foreground_color: false,
                ..egui::style::ScrollStyle::solid()
            };
            let visuals = &mut style.visuals;
            // A blinking cursor would keep the processor busy in an idle window.
            visuals.text_cursor.blink = false;
            (
                visuals.panel_fill,
                visuals.window_fill,
                visuals.extreme_bg_color,
            ) = (colours.page, colours.page, colours.card);
            (visuals.weak_text_color, visuals.hyperlink_color) =
                (Some(colours.faint_text), colours.accent);
            (visuals.selection.bg_fill, visuals.selection.stroke) =
                (colours.selection, Stroke::new(1.5, colours.text));
            let widgets = &mut visuals.widgets;
            (widgets.noninteractive.bg_stroke, widgets.inactive.bg_stroke) = (
                Stroke::new(1.0, colours.line),
                Stroke::new(1.0, colours.line),
            );
            (widgets.inactive.weak_bg_fill, widgets.inactive.bg_fill) =
                (colours.card, colours.card.lerp_to_gamma(colours.line, 0.8));
            for widget in [
                &mut widgets.noninteractive,
                &mut widgets.inactive,
                &mut widgets.hovered,
                &mut widgets.active,
                &mut widgets.open,
            ] {
                (widget.corner_radius, widget.fg_stroke.color) =
                    (CornerRadius::same(4), colours.text);
            }
        });
    }
}
