//! Pages that stand alone: no scripts, and nothing fetched.

use super::barcodes::{Bar, Barcode, TOO_LONG};
use super::printout::{Block, PrintedLens, PrintedSet, Printout};
use crate::export::rows::{CellAt, Rows};

const PRINT_STYLE: &str = include_str!("../../../resources/print.css");

/// The attribute that sets a cell or a heading to the right.
const NUMBER: &str = " class=\"number\"";

pub fn escape(text: &str) -> String {
    quick_xml::escape::escape(text).into_owned()
}

/// A page to be printed. `body` is HTML.
pub fn page(title: &str, body: &str) -> String {
    styled_page(title, PRINT_STYLE, body)
}

/// `style` is CSS, and `body` is HTML.
pub fn styled_page(title: &str, style: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{style}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n",
        escape(title)
    )
}

pub fn table(rows: &Rows) -> String {
    let mut html = String::from("<table>\n<thead><tr>");
    for (column, name) in rows.header.iter().enumerate() {
        let below = rows
            .subheading(column)
            .map(|text| format!("<small>{}</small>", escape(text)));
        let class = if rows.is_numeric(column) { NUMBER } else { "" };
        html += &format!(
            "<th{class}>{}{}</th>",
            escape(name),
            below.unwrap_or_default()
        );
    }
    html += "</tr></thead>\n<tbody>\n";
    for (row, cells) in rows.rows.iter().enumerate() {
        html += "<tr>";
        for (column, cell) in cells.iter().enumerate() {
            let class = class_of(rows, CellAt { row, column });
            html += &format!("<td{class}>{}</td>", escape(&cell.shown()));
        }
        html += "</tr>\n";
    }
    html + "</tbody></table>\n"
}

fn class_of(rows: &Rows, CellAt { row, column }: CellAt) -> &'static str {
    let is_number = rows.rows[row][column].is_number();
    match (is_number, rows.is_at_fault(row, column)) {
        (true, true) => " class=\"number fault\"",
        (true, false) => NUMBER,
        (false, true) => " class=\"fault\"",
        (false, false) => "",
    }
}

pub fn facts(facts: &[(&str, String)]) -> String {
    let rows: String = facts
        .iter()
        .map(|(label, text)| {
            format!(
                "<tr><th>{}</th><td>{}</td></tr>\n",
                escape(label),
                escape(text)
            )
        })
        .collect();
    format!("<table class=\"facts\">\n{rows}</table>\n")
}

pub fn printout(printout: &Printout) -> String {
    let mut body = format!("<h1>{}</h1>\n", escape(&printout.title));
    body.extend(
        printout
            .mark
            .map(|mark| format!("<div class=\"mark\">{mark}</div>\n")),
    );
    for block in &printout.blocks {
        body += &match block {
            Block::Warning(text) => format!("<p class=\"warning\">{text}</p>\n"),
            Block::Facts(list) => facts(list),
            Block::Codes(list) => codes(list),
            Block::Set(own) => set(own),
            Block::Table(rows) => format!("<div class=\"wide\">{}</div>", table(rows)),
            Block::SignOff(labels) => {
                format!(
                    "<div class=\"sign-off\"><p>{}</p></div>",
                    labels.join("</p><p>")
                )
            }
        };
    }
    page(&printout.title, &body)
}

fn set(set: &PrintedSet) -> String {
    let mut html = format!(
        "<section class=\"set\"><h2>Set {} <small>{}</small></h2>\n",
        set.number,
        escape(&set.remarks)
    );
    if !set.values.is_empty() {
        html += &format!("<p>{}</p>\n", escape(&set.values));
    }
    html.extend(
        set.verdict()
            .map(|text| format!("<p class=\"fault\">{}</p>\n", escape(&text))),
    );
    let rows: String = set.lenses.iter().map(lens).collect();
    html + &format!("<table>\n{rows}</table></section>\n")
}

fn lens(lens: &PrintedLens) -> String {
    let angle = lens
        .angle
        .as_ref()
        .map(|angle| format!("<td class=\"angle\">{angle}</td>"));
    format!(
        "<tr><td class=\"position\">{}</td><td class=\"serial\">{}<small>{}</small></td>\
         <td class=\"code\">{}</td><td class=\"tray\">{}</td>{}<td class=\"tick\"></td></tr>\n",
        escape(&lens.position),
        escape(&lens.serial),
        escape(&lens.batch),
        barcode(&lens.code),
        escape(&lens.tray),
        angle.unwrap_or_default(),
    )
}

/// Barcodes side by side, each with its caption.
pub fn codes(codes: &[(String, &str)]) -> String {
    let figure = |(text, caption): &(String, &str)| {
        format!(
            "<figure>{}<figcaption>{caption}</figcaption></figure>",
            barcode(text)
        )
    };
    let figures: String = codes.iter().map(figure).collect();
    format!("<div class=\"commands\">{figures}</div>\n")
}

fn barcode(text: &str) -> String {
    let Some(barcode) = Barcode::of(text) else {
        return TOO_LONG.into();
    };
    let bar = |Bar { x, y, width }: &Bar| format!("M{x} {y}h{width}v1h-{width}z");
    let path: String = barcode.bars.iter().map(bar).collect();
    let [width, height] = barcode.size_mm();
    let [columns, rows] = barcode.modules;
    format!(
        "<svg width=\"{width:.3}mm\" height=\"{height:.3}mm\" viewBox=\"0 0 {columns} {rows}\" \
         preserveAspectRatio=\"none\" shape-rendering=\"crispEdges\" role=\"img\" aria-label=\"{}\">\
         <path d=\"{path}\"/></svg>",
        escape(text)
    )
}
