//! Interferometers' files, a module per format. Each gives heights in nm, or the terms that it
//! holds.

mod code_v;
mod file;
mod hdf5;
pub mod height_map;
mod metropro;
mod words;
mod zygo_scale;
mod zygo_text;

use std::borrow::Cow;

pub use file::{MapContent, MapFault, MapFile, MapHeader};

use crate::model::text::plain;
use file::WAVELENGTHS_NM;

/// So much of a file tells whether it is a map.
pub const TELLING_BYTES: usize = 8192;

/// A metre. A greater height is a mark for no data that the file has not declared, or damage.
const HIGHEST_NM: f64 = 1e9;

type Read = fn(&[u8]) -> Result<MapFile, MapFault>;

/// Text without its byte order mark, and with its digits as ASCII has them.
fn narrowed(bytes: &[u8]) -> Cow<'_, [u8]> {
    match encoding_rs::Encoding::for_bom(bytes) {
        Some((encoding, mark)) => match encoding.decode_without_bom_handling(&bytes[mark..]).0 {
            Cow::Borrowed(text) => text.as_bytes().into(),
            Cow::Owned(text) => text.into_bytes().into(),
        },
        None => bytes.into(),
    }
}

fn reader_for(bytes: &[u8]) -> Option<Read> {
    let start = narrowed(&bytes[..bytes.len().min(TELLING_BYTES)]);
    let readers: [(bool, Read); 4] = [
        (metropro::recognises(&start), metropro::read),
        (hdf5::recognises(&start), hdf5::read),
        (zygo_text::recognises(&start), zygo_text::read),
        (code_v::recognises(&start), code_v::read),
    ];
    let found = readers.into_iter().find(|(applies, _)| *applies);
    found.map(|(_, read)| read)
}

/// Whether a file that starts so is a map.
pub fn recognises(start: &[u8]) -> bool {
    reader_for(start).is_some()
}

pub fn read(bytes: &[u8]) -> Result<MapFile, MapFault> {
    let read = reader_for(bytes).ok_or("this is not an interferometer's map")?;
    let file = read(&narrowed(bytes))?;
    let too_high = match &file.content {
        MapContent::Heights(map) => map.heights.iter().find(|own| own.abs() > HIGHEST_NM),
        MapContent::Terms(terms) => {
            let mut waves = terms.iter().map(|(_, waves)| waves);
            waves.find(|own| own.abs() > HIGHEST_NM / WAVELENGTHS_NM.end())
        }
    };
    match too_high {
        Some(value) => {
            Err(format!("it holds {}, which is no height of a lens", plain(*value)).into())
        }
        None => Ok(file),
    }
}
