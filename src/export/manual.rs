//! The manual as one page that needs no network. It is compiled in, so it always describes this
//! very program.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

use super::paper::html::{escape, styled_page};

const STYLE: &str = include_str!("../../resources/manual.css");

/// A file of `docs/`.
struct Document {
    name: &'static str,
    text: &'static str,
}

macro_rules! documents {
    ($($name:literal),* $(,)?) => {
        &[$(Document { name: $name, text: include_str!(concat!("../../docs/", $name)) }),*]
    };
}

/// All but the developers' pages, in the order of reading.
const CHAPTERS: &[Document] = documents![
    "guide.md",
    "building.md",
    "corrections.md",
    "importing.md",
    "maps.md",
    "meaning.md",
    "design.md",
    "product-file.md",
    "command-line.md",
    "inventory.md",
    "installing.md",
    "methods.md",
    "published-methods.md",
    "benchmarks.md",
];

const DRAWINGS: &[Document] = documents!["signs.svg"];

/// The whole manual, with its contents at the side.
pub fn manual() -> String {
    let title = format!("lenspair {}", env!("CARGO_PKG_VERSION"));
    let contents: String = CHAPTERS.iter().map(contents_entry).collect();
    let chapters: String = CHAPTERS.iter().map(chapter_html).collect();
    let body = format!("<nav>\n<p>{title}</p>\n{contents}</nav>\n<main>\n{chapters}</main>");
    styled_page(&format!("{title}: manual"), STYLE, &body)
}

fn contents_entry(chapter: &Document) -> String {
    let first_line = chapter.text.lines().next().unwrap_or_default();
    let title = escape(first_line.trim_start_matches("# "));
    format!("<a href=\"#{}\">{title}</a>\n", anchor(chapter.name, ""))
}

fn chapter_html(chapter: &Document) -> String {
    let mut source = Parser::new_ext(chapter.text, Options::ENABLE_TABLES);
    let mut events = Vec::new();
    while let Some(event) = source.next() {
        match event {
            Event::Start(Tag::Heading { level, .. }) => {
                let words = until(&mut source, TagEnd::Heading(level));
                events.extend(heading(chapter, level, words));
            }
            Event::Start(Tag::Link { dest_url, .. }) => {
                let words = until(&mut source, TagEnd::Link);
                events.extend(link(chapter, &dest_url, words));
            }
            Event::Start(Tag::Image { dest_url, .. }) => {
                let caption = until(&mut source, TagEnd::Image);
                events.extend(drawing(&dest_url));
                events.extend(caption);
            }
            other => events.push(other),
        }
    }
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events.into_iter());
    html
}

/// What an element holds. Its `end` is taken from the source too.
fn until<'a>(source: &mut Parser<'a>, end: TagEnd) -> Vec<Event<'a>> {
    source
        .take_while(|event| *event != Event::End(end))
        .collect()
}

fn heading<'a>(chapter: &Document, level: HeadingLevel, words: Vec<Event<'a>>) -> Vec<Event<'a>> {
    let section = match level {
        HeadingLevel::H1 => String::new(),
        _ => slug(&words),
    };
    let start = format!("<{level} id=\"{}\">", anchor(chapter.name, &section));
    between(start, words, format!("</{level}>\n"))
}

/// A link that leads out of the manual, such as to the source, leaves only its words.
fn link<'a>(chapter: &Document, address: &str, words: Vec<Event<'a>>) -> Vec<Event<'a>> {
    let (file, section) = address.split_once('#').unwrap_or((address, ""));
    let file = if file.is_empty() { chapter.name } else { file };
    if !CHAPTERS.iter().any(|chapter| chapter.name == file) {
        return words;
    }
    let start = format!("<a href=\"#{}\">", anchor(file, section));
    between(start, words, "</a>".into())
}

fn drawing(name: &str) -> Option<Event<'static>> {
    let drawing = DRAWINGS.iter().find(|drawing| drawing.name == name)?;
    Some(Event::InlineHtml(drawing.text.into()))
}

fn between(start: String, mut events: Vec<Event>, end: String) -> Vec<Event> {
    events.insert(0, Event::InlineHtml(start.into()));
    events.push(Event::InlineHtml(end.into()));
    events
}

/// Chapters share headings such as "Formats", so each anchor names its chapter too.
fn anchor(file: &str, section: &str) -> String {
    format!("{}/{section}", file.trim_end_matches(".md"))
}

/// A heading as the links between Markdown files spell it.
fn slug(words: &[Event]) -> String {
    let mut text = String::new();
    for event in words {
        if let Event::Text(part) | Event::Code(part) = event {
            text += &part.to_lowercase();
        }
    }
    text.retain(|letter| letter.is_alphanumeric() || " -_".contains(letter));
    text.replace(' ', "-")
}

#[cfg(test)]
mod tests {
    use super::*;

    const FOR_DEVELOPERS: [&str; 2] = ["architecture.md", "releasing.md"];

    fn values_after<'a>(html: &'a str, start: &str) -> Vec<&'a str> {
        let rests = html.split(start).skip(1);
        rests.map(|rest| rest.split('"').next().unwrap()).collect()
    }

    #[test]
    fn every_page_for_users_is_a_chapter() {
        let docs = concat!(env!("CARGO_MANIFEST_DIR"), "/docs");
        for entry in std::fs::read_dir(docs).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            let is_for_users = name.ends_with(".md") && !FOR_DEVELOPERS.contains(&name.as_str());
            let is_chapter = CHAPTERS.iter().any(|chapter| chapter.name == name);
            assert_eq!(is_chapter, is_for_users, "{name}");
        }
    }

    #[test]
    fn every_link_leads_to_one_heading() {
        let html = manual();
        let anchors = values_after(&html, " id=\"");
        let links = values_after(&html, " href=\"");
        assert!(links.contains(&"#inventory/where-it-is"));
        for link in links {
            let is_target = |anchor: &&&str| link.strip_prefix('#') == Some(anchor);
            assert_eq!(anchors.iter().filter(is_target).count(), 1, "{link}");
        }
    }

    #[test]
    fn every_drawing_is_in_the_page_itself() {
        let drawings_in = |chapter: &Document| chapter.text.matches("![").count();
        let wanted: usize = CHAPTERS.iter().map(drawings_in).sum();
        let html = manual();
        assert_eq!(html.matches("<svg ").count(), wanted);
        assert!(!html.contains(" src="));
    }
}
