//! Pages that stand alone: no scripts, and nothing fetched.

use barcoders::sym::code128::Code128;

use super::Rows;

const STYLE: &str = include_str!("../../resources/print.css");

pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// `body` is HTML.
pub fn page(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n",
        escape(title)
    )
}

pub fn table(rows: &Rows) -> String {
    let class = |numeric: bool| if numeric { " class=\"number\"" } else { "" };
    let header: String = rows
        .header
        .iter()
        .enumerate()
        .map(|(at, name)| format!("<th{}>{}</th>", class(rows.is_numeric(at)), escape(name)))
        .collect();
    let row = |row: &Vec<super::Cell>| {
        row.iter()
            .map(|cell| {
                format!(
                    "<td{}>{}</td>",
                    class(cell.is_number()),
                    escape(&cell.shown())
                )
            })
            .collect::<String>()
    };
    let body: String = rows
        .rows
        .iter()
        .map(|cells| format!("<tr>{}</tr>\n", row(cells)))
        .collect();
    format!("<table>\n<thead><tr>{header}</tr></thead>\n<tbody>\n{body}</tbody></table>\n")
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

/// A Code 128 barcode, if the text is printable ASCII and short enough for a hand scanner.
pub fn barcode(text: &str) -> Option<String> {
    const QUIET: usize = 12;
    const MODULE_MM: f64 = 0.254;
    if text.is_empty() || text.len() > 36 || !text.bytes().all(|byte| (b' '..=b'~').contains(&byte))
    {
        return None;
    }
    // The first character selects code set B.
    let modules = Code128::new(format!("\u{181}{text}")).ok()?.encode();
    let (mut bars, mut at) = (String::new(), QUIET);
    for run in modules.chunk_by(|a, b| a == b) {
        if run[0] == 1 {
            bars += &format!("M{at} 0h{0}v1h-{0}z", run.len());
        }
        at += run.len();
    }
    let width = at + QUIET;
    Some(format!(
        "<svg width=\"{:.3}mm\" height=\"9mm\" viewBox=\"0 0 {width} 1\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"{}\"><path d=\"{bars}\"/></svg>",
        width as f64 * MODULE_MM,
        escape(text)
    ))
}
