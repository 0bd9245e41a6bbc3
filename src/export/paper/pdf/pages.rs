//! Text and rectangles on A4 pages. Lengths are in points, from the top left.

use krilla::Document;
use krilla::color::luma;
use krilla::geom::{PathBuilder, Point, Rect};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::{Fill, Stroke};
use krilla::surface::Surface;
use krilla::text::TextDirection;

use super::fonts::{Family, Fonts};
use crate::error::{Error, Result};
use crate::records::PROGRAM;

pub const MM: f32 = 72.0 / 25.4;
const PAGE: [f32; 2] = [210.0 * MM, 297.0 * MM];
pub const LEFT: f32 = 14.0 * MM;
pub const WIDTH: f32 = PAGE[0] - 2.0 * LEFT;
const TOP: f32 = 14.0 * MM;
/// High enough for the footer to fit on Letter paper too.
const BOTTOM: f32 = 268.0 * MM;
const FOOTER: f32 = 271.0 * MM;

pub const BLACK: u8 = 0;
pub const GREY: u8 = 170;

/// As shares of the text's size: the distance between lines, that from a line's top to its base,
/// and the outline that makes the light font bold.
const LEADING: f32 = 1.3;
const ASCENT: f32 = 0.98;
const BOLD_OUTLINE: f32 = 0.045;

/// How text is set.
#[derive(Clone, Copy)]
pub struct Style {
    pub family: Family,
    pub size: f32,
    pub is_bold: bool,
}

impl Style {
    pub const fn plain(size: f32) -> Self {
        Self {
            family: Family::Text,
            size,
            is_bold: false,
        }
    }

    pub const fn bold(self) -> Self {
        Self {
            is_bold: true,
            ..self
        }
    }

    pub fn line_height(self) -> f32 {
        LEADING * self.size
    }
}

/// Something drawn on a page.
enum Ink {
    /// Characters of one font, from a point on their base line.
    Text {
        at: [f32; 2],
        text: String,
        font: usize,
        style: Style,
    },
    /// Rectangles as left, top, width and height, in one shade.
    Boxes(Vec<[f32; 4]>, u8),
}

/// The pages so far. Their ink is kept until the end, because each page says how many there are.
pub struct Pages {
    fonts: Fonts,
    pages: Vec<Vec<Ink>>,
    /// The page that is being drawn on, and how far down it is filled.
    page: usize,
    pub y: f32,
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Pages {
    pub fn new() -> Result<Self> {
        Ok(Self {
            fonts: Fonts::new()?,
            pages: vec![Vec::new()],
            page: 0,
            y: TOP,
        })
    }

    /// Starts a new page unless this one has the room or is empty. Returns whether it did.
    pub fn make_room(&mut self, height: f32) -> bool {
        let is_needed = self.y + height > BOTTOM && self.y > TOP;
        if is_needed {
            self.pages.push(Vec::new());
            self.page += 1;
            self.y = TOP;
        }
        is_needed
    }

    /// Whether so much fits on an empty page.
    pub fn can_hold(height: f32) -> bool {
        height <= BOTTOM - TOP
    }

    pub fn width_of(&mut self, text: &str, style: Style) -> Result<f32> {
        let mut width = 0.0;
        for character in printable(text).chars() {
            width += self.fonts.glyph(style.family, character)?.width * style.size;
        }
        Ok(width)
    }

    /// Breaks at spaces, and within a word that is longer than a line.
    pub fn wrap(&mut self, text: &str, style: Style, width: f32) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        let mut line = String::new();
        let mut used = 0.0;
        for character in printable(text).chars() {
            let own = self.fonts.glyph(style.family, character)?.width * style.size;
            if used + own > width && character != ' ' && !line.is_empty() {
                let rest = line.split_off(line.rfind(' ').map_or(line.len(), |space| space + 1));
                used = self.width_of(&rest, style)?;
                lines.push(std::mem::replace(&mut line, rest));
            }
            line.push(character);
            used += own;
        }
        lines.extend((!line.is_empty()).then_some(line));
        Ok(lines)
    }

    /// One line, whose top is at `y`.
    pub fn text(&mut self, [mut x, y]: [f32; 2], text: &str, style: Style) -> Result<()> {
        let mut last_font = None;
        for character in printable(text).chars() {
            let glyph = self.fonts.glyph(style.family, character)?;
            let inks = &mut self.pages[self.page];
            match inks.last_mut() {
                Some(Ink::Text { text, .. }) if last_font == Some(glyph.font) => {
                    text.push(character)
                }
                _ => inks.push(Ink::Text {
                    at: [x, y + ASCENT * style.size],
                    text: character.into(),
                    font: glyph.font,
                    style,
                }),
            }
            last_font = Some(glyph.font);
            x += glyph.width * style.size;
        }
        Ok(())
    }

    pub fn lines(&mut self, [x, mut y]: [f32; 2], lines: &[String], style: Style) -> Result<()> {
        for line in lines {
            self.text([x, y], line, style)?;
            y += style.line_height();
        }
        Ok(())
    }

    pub fn boxes(&mut self, boxes: Vec<[f32; 4]>, shade: u8) {
        self.pages[self.page].push(Ink::Boxes(boxes, shade));
    }

    /// A line across the page, where it is filled to.
    pub fn rule(&mut self, thickness: f32, shade: u8) {
        self.boxes(vec![[LEFT, self.y, WIDTH, thickness]], shade);
    }

    pub fn frame(&mut self, [x, y, width, height]: [f32; 4], thickness: f32) {
        let sides = vec![
            [x, y, width, thickness],
            [x, y + height - thickness, width, thickness],
            [x, y, thickness, height],
            [x + width - thickness, y, thickness, height],
        ];
        self.boxes(sides, BLACK);
    }

    /// Gives every page the title, the mark and its number.
    pub fn finish(mut self, title: &str, mark: Option<&str>) -> Result<Vec<u8>> {
        const SMALL: Style = Style::plain(8.0);
        const MARK: Style = Style::plain(13.0).bold();
        let short_title = self
            .wrap(title, SMALL, WIDTH / 2.0)?
            .into_iter()
            .next()
            .unwrap_or_default();
        for page in 0..self.pages.len() {
            self.page = page;
            let number = format!("Page {} of {}", page + 1, self.pages.len());
            let from = LEFT + WIDTH - self.width_of(&number, SMALL)?;
            self.text([LEFT, FOOTER], &short_title, SMALL)?;
            self.text([from, FOOTER], &number, SMALL)?;
            self.text(
                [LEFT + 0.6 * WIDTH, FOOTER - MM],
                mark.unwrap_or_default(),
                MARK,
            )?;
        }
        let mut document = Document::new();
        document.set_metadata(Metadata::new().title(title.into()).creator(PROGRAM.into()));
        for inks in &self.pages {
            let size = PageSettings::from_wh(PAGE[0], PAGE[1]).unwrap_or_default();
            let mut page = document.start_page_with(size);
            let mut surface = page.surface();
            inks.iter().for_each(|ink| self.draw(&mut surface, ink));
        }
        document.finish().map_err(|error| {
            Error::Refused(format!(
                "the PDF could not be made ({error:?}); export HTML instead"
            ))
        })
    }

    fn draw(&self, surface: &mut Surface, ink: &Ink) {
        let fill = |shade: u8| Fill {
            paint: luma::Color::new(shade).into(),
            ..Fill::default()
        };
        match ink {
            Ink::Text {
                at,
                text,
                font,
                style,
            } => {
                let outline = Stroke {
                    paint: luma::Color::new(BLACK).into(),
                    width: BOLD_OUTLINE * style.size,
                    ..Stroke::default()
                };
                surface.set_fill(Some(fill(BLACK)));
                surface.set_stroke(style.is_bold.then_some(outline));
                let start = Point::from_xy(at[0], at[1]);
                let font = self.fonts.font(*font);
                let as_paths = false;
                surface.draw_text(start, font, style.size, text, as_paths, TextDirection::Auto);
            }
            Ink::Boxes(boxes, shade) => {
                let mut path = PathBuilder::new();
                for rect in boxes
                    .iter()
                    .filter_map(|&[x, y, w, h]| Rect::from_xywh(x, y, w, h))
                {
                    path.push_rect(rect);
                }
                surface.set_fill(Some(fill(*shade)));
                surface.set_stroke(None);
                if let Some(path) = path.finish() {
                    surface.draw_path(&path);
                }
            }
        }
    }
}
