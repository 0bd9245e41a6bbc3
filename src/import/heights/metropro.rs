//! Zygo MetroPro's binary `.dat`: a header, camera frames, and the phase. Numbers are big-endian.

use super::file::{MapContent, MapFault, MapFile, MapHeader, SINGLE_DIGITS, pixel_mm};
use super::height_map::HeightMap;
use super::zygo_scale::ZygoScale;
use crate::model::text::to_digits;

/// The header's three versions differ only beyond this size.
const SHORTEST_HEADER: usize = 834;

/// Where the header has its fields.
const HEADER_BYTES: usize = 6;
const FRAME_BYTES: usize = 60;
const FIRST_COLUMN: usize = 64;
const FIRST_ROW: usize = 66;
const COLUMNS: usize = 68;
const ROWS: usize = 70;
const PHASE_BYTES: usize = 72;
const SCALE_FACTOR: usize = 164;
const WAVELENGTH: usize = 168;
const OBLIQUITY: usize = 176;
const PIXEL_SIZE: usize = 184;
const RESOLUTION: usize = 218;
const PART_SERIAL: std::ops::Range<usize> = 320..360;

pub fn recognises(start: &[u8]) -> bool {
    matches!(start, [0x88, 0x1B, 0x03, 0x6F..=0x71, ..])
}

/// Its fields go by their first byte.
struct BinaryHeader<'a>(&'a [u8; SHORTEST_HEADER]);

impl BinaryHeader<'_> {
    fn bytes<const N: usize>(&self, place: usize) -> [u8; N] {
        std::array::from_fn(|byte| self.0[place + byte])
    }

    fn short(&self, place: usize) -> u16 {
        u16::from_be_bytes(self.bytes(place))
    }

    fn long(&self, place: usize) -> u64 {
        u32::from_be_bytes(self.bytes(place)).into()
    }

    fn real(&self, place: usize) -> f64 {
        f32::from_be_bytes(self.bytes(place)).into()
    }
}

pub fn read(bytes: &[u8]) -> Result<MapFile, MapFault> {
    let fields = bytes.first_chunk().map(BinaryHeader);
    let fields = fields.ok_or("the file is cut short within its header")?;
    let columns = fields.short(COLUMNS);
    let rows = fields.short(ROWS);
    let pixels = HeightMap::checked_size(columns.into(), rows.into())?;
    let is_consistent = fields.long(PHASE_BYTES) == 4 * pixels as u64
        && fields.long(HEADER_BYTES) >= SHORTEST_HEADER as u64;
    if !is_consistent {
        return Err("the file is damaged: the sizes in its header disagree".into());
    }
    let start = fields.long(HEADER_BYTES) + fields.long(FRAME_BYTES);
    let end = start + fields.long(PHASE_BYTES);
    if end > bytes.len() as u64 {
        let cause = format!(
            "the file is cut short: it has {} of {end} bytes",
            bytes.len()
        );
        return Err(cause.into());
    }

    let scale = ZygoScale {
        wavelength_nm: to_digits(fields.real(WAVELENGTH) * 1e9, SINGLE_DIGITS),
        scale_factor: fields.real(SCALE_FACTOR),
        obliquity: fields.real(OBLIQUITY),
    };
    let height_of = scale.heights(fields.short(RESOLUTION).into())?;
    let (phases, _) = bytes[start as usize..end as usize].as_chunks();
    let height = |phase: &[u8; 4]| height_of(i32::from_be_bytes(*phase).into());
    let serial = bytes[PART_SERIAL].split(|byte| *byte == 0).next();
    Ok(MapFile {
        header: MapHeader {
            format: "Zygo MetroPro map",
            wavelength_nm: Some(scale.wavelength_nm),
            part_serial: String::from_utf8_lossy(serial.unwrap_or_default()).into(),
            ..MapHeader::default()
        },
        content: MapContent::Heights(HeightMap {
            columns: columns.into(),
            rows: rows.into(),
            heights: phases.iter().map(height).collect(),
            origin: Some([FIRST_COLUMN, FIRST_ROW].map(|place| fields.short(place).into())),
            pixel_mm: pixel_mm(fields.real(PIXEL_SIZE)),
        }),
    })
}
