//! A workbook's archive, and a walk through one of its XML files.

use std::borrow::Cow;
use std::io::{BufReader, Cursor, Read};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::worksheet::Failure;

/// In bytes.
const MOST_UNPACKED: u128 = 2_000_000_000;

/// Elements and attributes go by their names without the prefix.
pub enum XmlEvent<'a> {
    Open(Tag<'a>),
    Close(&'a str),
    Text(&'a str),
}

/// An opening tag.
pub struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// Of several with one name, the last.
    pub fn attribute(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut attributes = self.0.attributes();
        let named = attributes
            .with_checks(false)
            .flatten()
            .filter(|own| own.key.local_name().into_inner() == name);
        named.last()?.normalized_value(XmlVersion::Explicit1_0).ok()
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.attribute(name)?.parse().ok()
    }

    pub fn is_set(&self, name: &str) -> bool {
        self.attribute(name)
            .is_some_and(|value| matches!(&*value, "1" | "true"))
    }
}

pub fn walk(
    archive: &mut Archive,
    path: &str,
    mut visit: impl FnMut(XmlEvent) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let file = archive.by_name(path).map_err(Failure::damaged)?;
    // An archive can understate what it unpacks to.
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(file.take(MOST_UNPACKED as u64)));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut depth = 0_usize;
    loop {
        buffer.clear();
        match reader
            .read_event_into(&mut buffer)
            .map_err(Failure::damaged)?
        {
            Event::Start(start) => {
                depth += 1;
                visit(XmlEvent::Open(Tag(&start)))?;
            }
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                visit(XmlEvent::Close(end.local_name().into_inner()))?;
            }
            Event::Text(text) => visit(XmlEvent::Text(&text.xml10_content()))?,
            Event::GeneralRef(reference) => {
                let entity = format!("&{};", reference.xml10_content());
                visit(XmlEvent::Text(
                    &quick_xml::escape::unescape(&entity).map_err(Failure::damaged)?,
                ))?;
            }
            Event::Eof if depth > 0 => return Err(Failure::damaged("it is cut short")),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

pub type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

pub fn open_archive(bytes: &[u8]) -> Result<Archive<'_>, Failure> {
    let archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(Failure::damaged)?;
    match archive.decompressed_size() {
        Some(size) if size > MOST_UNPACKED => Err(Failure::TooLarge),
        _ => Ok(archive),
    }
}
