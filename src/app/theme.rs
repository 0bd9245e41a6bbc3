//! Sizes and colours by meaning, and the look of the widgets. The hues are Okabe and Ito's, which
//! colour-blind users can tell apart.

use egui::{Color32, CornerRadius, FontId, Stroke, TextStyle, Theme, Ui, Vec2, vec2};

/// Below this size the screen scrolls rather than squeezes.
pub const LEAST_SCREEN: Vec2 = vec2(940.0, 540.0);

pub const LINE: f32 = 1.0;
pub const STRONG_LINE: f32 = 1.5;
pub const CORNER: u8 = 4;
pub const CARD_CORNER: u8 = 6;

pub mod text_size {
    pub const SMALL: f32 = 12.0;
    pub const NOTE: f32 = 13.0;
    pub const TABLE: f32 = 13.5;
    pub const BODY: f32 = 14.0;
    pub const BUTTON: f32 = 15.0;
    pub const SECTION: f32 = 16.0;
    pub const LEAD: f32 = 18.0;
    pub const HEADING: f32 = 22.0;
    pub const FIGURE: f32 = 24.0;
    // At the bench, the next three read at arm's length.
    pub const LENS: f32 = 34.0;
    pub const SET: f32 = 40.0;
    pub const ALARM: f32 = 46.0;
}

pub mod width {
    pub const TINY: f32 = 56.0;
    pub const CELL: f32 = 72.0;
    pub const NUMBER: f32 = 84.0;
    pub const LABEL: f32 = 104.0;
    pub const SHORT: f32 = 130.0;
    pub const MEDIUM: f32 = 160.0;
    pub const NAVIGATION: f32 = 176.0;
    pub const WIDE: f32 = 200.0;
    pub const LONG: f32 = 280.0;
    /// The least that a pane beside a table is given.
    pub const PANE: f32 = 350.0;
    pub const DIALOG: f32 = 520.0;
}

pub mod height {
    pub const TABLE_ROW: f32 = 23.0;
    pub const CONTROL: f32 = 24.0;
    pub const STATUS: f32 = 26.0;
    pub const BAR: f32 = 28.0;
    pub const MAIN_BUTTON: f32 = 30.0;
    pub const TITLE: f32 = 32.0;
    // Beyond these, a message, a part within a screen and a menu scroll.
    pub const MESSAGE: f32 = 92.0;
    pub const INSET: f32 = 190.0;
    pub const MENU: f32 = 360.0;
}

pub mod space {
    pub const HAIR: f32 = 2.0;
    pub const TIGHT: f32 = 3.0;
    pub const GAP: f32 = 8.0;
    pub const SIDE: f32 = 10.0;
    pub const PAGE: f32 = 14.0;
    pub const DIALOG: f32 = 18.0;
}

/// One theme's colours, by what they mean.
#[derive(Clone, Copy, PartialEq)]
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
    /// A file's cells that are attributes.
    pub attribute: Color32,
    /// A file's cells that are nominals or limits.
    pub limit: Color32,
    // The ends and the middle of a heat map.
    negative: Color32,
    zero: Color32,
    positive: Color32,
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
    negative: hex(0x00_5A96),
    zero: hex(0xF4_F4F0),
    positive: hex(0xC4_4E00),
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
    negative: hex(0x56_B4E9),
    zero: hex(0x23_2830),
    positive: hex(0xFF_8A4C),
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

// The block that tells of a wrong lens, the same in both themes.
pub const ALARM: Color32 = hex(0xF0_E442);
pub const ALARM_GROUND: Color32 = Color32::BLACK;
pub const ALARM_TEXT: Color32 = Color32::WHITE;

/// Faint on either ground.
pub const PLOT_GRID: Color32 = Color32::from_rgba_premultiplied(45, 45, 45, 89);

impl Colours {
    /// Blue at -1, next to the card's colour at 0, and orange at 1.
    pub fn diverging(&self, value: f64) -> Color32 {
        let end = if value < 0.0 {
            self.negative
        } else {
            self.positive
        };
        self.zero.lerp_to_gamma(end, value.abs().min(1.0) as f32)
    }

    /// The same, weak enough for text to be read on it.
    pub fn behind_text(&self, value: f64) -> Color32 {
        const STRENGTH: f64 = 0.5;
        self.diverging(STRENGTH * value.clamp(-1.0, 1.0))
    }

    /// A card's ground with a touch of the colour.
    pub fn tinted(&self, colour: Color32) -> Color32 {
        const TOUCH: f32 = 0.12;
        self.card.lerp_to_gamma(colour, TOUCH)
    }
}

/// Sets up both themes, so that the user or the system can switch between them.
pub fn install(ctx: &egui::Context) {
    for (theme, colours) in [(Theme::Light, LIGHT), (Theme::Dark, DARK)] {
        ctx.style_mut_of(theme, |style| {
            set_sizes(style);
            set_colours(&mut style.visuals, &colours);
        });
    }
}

fn set_sizes(style: &mut egui::Style) {
    for (text, size) in [
        (TextStyle::Body, text_size::BODY),
        (TextStyle::Button, text_size::BODY),
        (TextStyle::Small, text_size::SMALL),
        (TextStyle::Heading, text_size::HEADING),
    ] {
        style.text_styles.insert(text, FontId::proportional(size));
    }
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(8.0, 6.0);
    spacing.button_padding = vec2(9.0, 3.0);
    spacing.interact_size.y = height::CONTROL;
    spacing.scroll = egui::style::ScrollStyle {
        foreground_color: false,
        ..egui::style::ScrollStyle::solid()
    };
}

fn set_colours(visuals: &mut egui::Visuals, colours: &Colours) {
    // A blinking cursor would keep the processor busy in an idle window.
    visuals.text_cursor.blink = false;
    visuals.panel_fill = colours.page;
    visuals.window_fill = colours.page;
    visuals.extreme_bg_color = colours.card;
    visuals.weak_text_color = Some(colours.faint_text);
    visuals.hyperlink_color = colours.accent;
    visuals.selection.bg_fill = colours.selection;
    visuals.selection.stroke = Stroke::new(STRONG_LINE, colours.text);

    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke = Stroke::new(LINE, colours.line);
    widgets.inactive.bg_stroke = Stroke::new(LINE, colours.line);
    widgets.inactive.weak_bg_fill = colours.card;
    widgets.inactive.bg_fill = colours.card.lerp_to_gamma(colours.line, 0.8);
    for widget in [
        &mut widgets.noninteractive,
        &mut widgets.inactive,
        &mut widgets.hovered,
        &mut widgets.active,
        &mut widgets.open,
    ] {
        widget.corner_radius = CornerRadius::same(CORNER);
        widget.fg_stroke.color = colours.text;
    }
}
