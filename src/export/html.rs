//! Pages that stand alone: no scripts, and nothing fetched.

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
