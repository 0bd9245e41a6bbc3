//! A printout as PDF, laid out like its HTML.

mod fonts;
mod pages;

use super::barcodes::{Bar, Barcode, TOO_LONG};
use super::printout::{Block, PrintedLens, PrintedSet, Printout};
use crate::error::Result;
use crate::export::rows::Rows;
use fonts::Family;
use pages::{BLACK, GREY, LEFT, MM, Pages, Style, WIDTH};

const TITLE: Style = Style::plain(17.0).bold();
const HEADING: Style = Style::plain(12.0).bold();
const BODY: Style = Style::plain(9.5);
const SMALL: Style = Style::plain(8.0);
const SERIAL: Style = Style {
    family: Family::Fixed,
    ..Style::plain(12.0)
};

const GAP: f32 = 4.0 * MM;
const PADDING: f32 = 1.0 * MM;
const THIN: f32 = 0.2 * MM;
const THICK: f32 = 0.4 * MM;

pub fn bytes(printout: &Printout) -> Result<Vec<u8>> {
    let mut pages = Pages::new()?;
    paragraph(&mut pages, LEFT, &printout.title, TITLE)?;
    for block in &printout.blocks {
        pages.y += GAP;
        match block {
            Block::Warning(text) => warning(&mut pages, text)?,
            Block::Facts(list) => facts(&mut pages, list)?,
            Block::Codes(list) => codes(&mut pages, list)?,
            Block::Set(own) => set(&mut pages, own)?,
            Block::Table(rows) => table(&mut pages, rows)?,
            Block::SignOff(labels) => sign_off(&mut pages, labels)?,
        }
    }
    pages.finish(&printout.title, printout.mark)
}

fn height_of(lines: &[String], style: Style) -> f32 {
    lines.len() as f32 * style.line_height()
}

/// From `left` to the right margin, over as many pages as it takes.
fn paragraph(pages: &mut Pages, left: f32, text: &str, style: Style) -> Result<()> {
    for line in pages.wrap(text, style, LEFT + WIDTH - left)? {
        pages.make_room(style.line_height());
        pages.text([left, pages.y], &line, style)?;
        pages.y += style.line_height();
    }
    Ok(())
}

fn warning(pages: &mut Pages, text: &str) -> Result<()> {
    const INSET: f32 = 3.0 * MM;
    let top = pages.y;
    pages.y += INSET;
    paragraph(pages, LEFT + INSET, text, HEADING)?;
    pages.y += INSET;
    pages.frame([LEFT, top, WIDTH, pages.y - top], MM);
    Ok(())
}

fn facts(pages: &mut Pages, facts: &[(&str, String)]) -> Result<()> {
    const LABEL_WIDTH: f32 = 36.0 * MM;
    for (label, text) in facts {
        pages.make_room(BODY.line_height());
        pages.text([LEFT, pages.y], label, BODY.bold())?;
        paragraph(pages, LEFT + LABEL_WIDTH, text, BODY)?;
        pages.y += PADDING / 2.0;
        pages.rule(THIN, GREY);
        pages.y += PADDING / 2.0;
    }
    Ok(())
}

fn size_of(barcode: &Barcode) -> [f32; 2] {
    barcode.size_mm().map(|mm| mm as f32 * MM)
}

fn draw_barcode(pages: &mut Pages, [left, top]: [f32; 2], barcode: &Barcode) {
    let [across, down] = barcode.module_mm.map(|mm| mm as f32 * MM);
    let placed = |&Bar { x, y, width }: &Bar| {
        [
            left + x as f32 * across,
            top + y as f32 * down,
            width as f32 * across,
            down,
        ]
    };
    pages.boxes(barcode.bars.iter().map(placed).collect(), BLACK);
}

fn codes(pages: &mut Pages, codes: &[(String, &str)]) -> Result<()> {
    /// Far enough apart that a scanner does not catch the neighbour.
    const ACROSS: usize = 3;
    const HEIGHT: f32 = 19.0 * MM;
    let column = WIDTH / ACROSS as f32;
    for row in codes.chunks(ACROSS) {
        pages.make_room(HEIGHT);
        for (place, (text, caption)) in row.iter().enumerate() {
            let Some(barcode) = Barcode::of(text) else {
                continue;
            };
            let middle = LEFT + (place as f32 + 0.5) * column;
            let [width, height] = size_of(&barcode);
            draw_barcode(pages, [middle - width / 2.0, pages.y], &barcode);
            let left = middle - pages.width_of(caption, BODY)? / 2.0;
            pages.text([left, pages.y + height], caption, BODY)?;
        }
        pages.y += HEIGHT;
    }
    Ok(())
}

/// A lens's row, measured before it is placed.
struct LensRow {
    /// Texts with their distance from the row's top left corner.
    texts: Vec<([f32; 2], Vec<String>, Style)>,
    barcode: Option<([f32; 2], Barcode)>,
    height: f32,
}

impl LensRow {
    /// The left edge and width of each column.
    const POSITION: [f32; 2] = [0.0, 21.0 * MM];
    const SERIAL: [f32; 2] = [23.0 * MM, 44.0 * MM];
    const CODE: [f32; 2] = [68.0 * MM, 66.0 * MM];
    const TRAY: [f32; 2] = [135.0 * MM, 21.0 * MM];
    const ANGLE: [f32; 2] = [157.0 * MM, 20.0 * MM];
    const TICK: f32 = 4.0 * MM;

    fn new(pages: &mut Pages, lens: &PrintedLens) -> Result<Self> {
        let mut texts = Vec::new();
        let mut height = 0.0_f32;
        let mut add = |[left, width]: [f32; 2], top: f32, text: &str, style: Style| {
            let lines = pages.wrap(text, style, width)?;
            let bottom = top + height_of(&lines, style);
            height = height.max(bottom);
            texts.push(([left, top], lines, style));
            Result::<f32>::Ok(bottom)
        };
        add(Self::POSITION, PADDING, &lens.position, BODY)?;
        let below_serial = add(Self::SERIAL, 0.0, &lens.serial, SERIAL)?;
        add(Self::SERIAL, below_serial, &lens.batch, SMALL)?;
        add(Self::TRAY, PADDING, &lens.tray, BODY)?;
        add(
            Self::ANGLE,
            PADDING,
            lens.angle.as_deref().unwrap_or_default(),
            BODY.bold(),
        )?;
        let Some(barcode) = Barcode::of(&lens.code) else {
            add(Self::CODE, PADDING, TOO_LONG, BODY)?;
            return Ok(Self {
                texts,
                barcode: None,
                height,
            });
        };
        // A barcode keeps its size, or it would not scan. One that is too wide gets a line of its
        // own.
        let [own_width, own_height] = size_of(&barcode);
        let [left, width] = Self::CODE;
        let at = if own_width <= width {
            [left, 0.0]
        } else {
            [Self::SERIAL[0], height + PADDING]
        };
        Ok(Self {
            texts,
            barcode: Some((at, barcode)),
            height: height.max(at[1] + own_height),
        })
    }

    fn whole_height(&self) -> f32 {
        self.height + 3.0 * PADDING
    }

    fn place(&self, pages: &mut Pages) -> Result<()> {
        let top = pages.y + 1.5 * PADDING;
        for ([x, y], lines, style) in &self.texts {
            pages.lines([LEFT + x, top + y], lines, *style)?;
        }
        if let Some(([x, y], barcode)) = &self.barcode {
            draw_barcode(pages, [LEFT + x, top + y], barcode);
        }
        pages.frame(
            [
                LEFT + WIDTH - Self::TICK,
                top + PADDING,
                Self::TICK,
                Self::TICK,
            ],
            THIN,
        );
        pages.y += self.whole_height();
        pages.rule(THIN, GREY);
        Ok(())
    }
}

/// On one page if it fits one.
fn set(pages: &mut Pages, set: &PrintedSet) -> Result<()> {
    const INDENT: f32 = LensRow::SERIAL[0];
    let reason = set.verdict().unwrap_or_default();
    let above = [
        (&set.remarks, BODY),
        (&set.values, BODY),
        (&reason, BODY.bold()),
    ];
    let mut height = PADDING;
    for (text, style) in above {
        height += height_of(&pages.wrap(text, style, WIDTH - INDENT)?, style);
    }
    let rows = set.lenses.iter().map(|lens| LensRow::new(pages, lens));
    let rows: Vec<_> = rows.collect::<Result<_>>()?;
    let whole = height + rows.iter().map(LensRow::whole_height).sum::<f32>();
    let start = height + rows.first().map_or(0.0, LensRow::whole_height);
    pages.make_room(if Pages::can_hold(whole) { whole } else { start });

    pages.text(
        [LEFT, pages.y - PADDING],
        &format!("Set {}", set.number),
        HEADING,
    )?;
    for (text, style) in above {
        paragraph(pages, LEFT + INDENT, text, style)?;
    }
    pages.y += PADDING;
    pages.rule(THICK, BLACK);
    for row in &rows {
        if pages.make_room(row.whole_height()) {
            paragraph(
                pages,
                LEFT,
                &format!("Set {}, continued", set.number),
                HEADING,
            )?;
        }
        row.place(pages)?;
    }
    Ok(())
}

/// A column of a table on the page.
struct Column {
    width: f32,
    /// Numbers are set to the right.
    is_numeric: bool,
}

/// The columns share the page's width by what they need, and the heading returns on every page.
fn table(pages: &mut Pages, rows: &Rows) -> Result<()> {
    let texts: Vec<Vec<_>> = rows
        .rows
        .iter()
        .map(|row| row.iter().map(|cell| cell.shown()).collect())
        .collect();
    let mut widths = Vec::new();
    for (column, heading) in rows.header.iter().enumerate() {
        let mut widest = pages.width_of(heading, BODY)?;
        for row in &texts {
            widest = widest.max(pages.width_of(&row[column], BODY)?);
        }
        widths.push(widest.min(WIDTH / 2.0) + GAP);
    }
    let stretch = WIDTH / widths.iter().sum::<f32>();
    // Smaller letters keep a number on one line, where a narrower column alone would break it.
    let style = Style::plain(BODY.size * stretch.min(1.0));
    let column = |(place, width): (usize, &f32)| Column {
        width: width * stretch,
        is_numeric: rows.is_numeric(place),
    };
    let columns: Vec<_> = widths.iter().enumerate().map(column).collect();

    table_row(pages, &columns, &rows.header, style.bold())?;
    for row in &texts {
        if pages.make_room(3.0 * style.line_height()) {
            table_row(pages, &columns, &rows.header, style.bold())?;
        }
        table_row(pages, &columns, row, style)?;
    }
    Ok(())
}

fn table_row(pages: &mut Pages, columns: &[Column], texts: &[String], style: Style) -> Result<()> {
    let gap = GAP * style.size / BODY.size;
    let mut left = LEFT;
    let mut height = style.line_height();
    for (&Column { width, is_numeric }, text) in columns.iter().zip(texts) {
        let lines = pages.wrap(text, style, width - gap / 2.0)?;
        let slack = (width - gap - pages.width_of(text, style)?).max(0.0);
        let x = if is_numeric { left + slack } else { left };
        pages.lines([x, pages.y + PADDING], &lines, style)?;
        height = height.max(height_of(&lines, style));
        left += width;
    }
    pages.y += height + 2.0 * PADDING;
    pages.rule(THIN, GREY);
    Ok(())
}

fn sign_off(pages: &mut Pages, labels: &[&str]) -> Result<()> {
    const ROOM_TO_SIGN: f32 = 12.0 * MM;
    pages.make_room(ROOM_TO_SIGN + BODY.line_height());
    pages.y += ROOM_TO_SIGN;
    let column = WIDTH / labels.len() as f32;
    for (place, label) in labels.iter().enumerate() {
        let left = LEFT + place as f32 * column;
        pages.boxes(vec![[left, pages.y, column - 2.0 * GAP, THIN]], BLACK);
        pages.text([left, pages.y + PADDING], label, BODY)?;
    }
    Ok(())
}
