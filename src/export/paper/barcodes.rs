//! Barcodes, as the bars to draw.

use barcoders::sym::code128::Code128;
use datamatrix::{DataMatrix, SymbolList};

/// A longer Code 128 is too wide for a hand scanner.
const MOST_CHARACTERS: usize = 36;

/// What stands in the place of a barcode that cannot be made.
pub const TOO_LONG: &str = "(too long for a barcode)";

/// A black stretch of one row, in modules from the symbol's top left.
pub struct Bar {
    pub x: usize,
    pub y: usize,
    pub width: usize,
}

/// A symbol on a grid of modules, which are its narrowest bars.
pub struct Barcode {
    pub bars: Vec<Bar>,
    /// Columns and rows, with the quiet zone.
    pub modules: [usize; 2],
    /// A module's width and height.
    pub module_mm: [f64; 2],
}

impl Barcode {
    /// Code 128 where that can hold the text, because every scanner reads it; else a Data Matrix.
    pub fn of(text: &str) -> Option<Self> {
        code_128(text).or_else(|| data_matrix(text))
    }

    pub fn size_mm(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.modules[axis] as f64 * self.module_mm[axis])
    }
}

fn code_128(text: &str) -> Option<Barcode> {
    const QUIET: usize = 12;
    const MODULE_MM: f64 = 0.254;
    const HEIGHT_MM: f64 = 9.0;
    let is_printable = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    if text.is_empty() || text.len() > MOST_CHARACTERS || !is_printable {
        return None;
    }
    // The first character selects code set B.
    let modules = Code128::new(format!("\u{181}{text}")).ok()?.encode();
    let mut bars = Vec::new();
    let mut at = QUIET;
    for run in modules.chunk_by(|a, b| a == b) {
        if run[0] == 1 {
            bars.push(Bar {
                x: at,
                y: 0,
                width: run.len(),
            });
        }
        at += run.len();
    }
    Some(Barcode {
        bars,
        modules: [at + QUIET, 1],
        module_mm: [MODULE_MM, HEIGHT_MM],
    })
}

/// Text beyond Latin-1 is marked as UTF-8.
fn data_matrix(text: &str) -> Option<Barcode> {
    const QUIET: usize = 2;
    const MODULE_MM: f64 = 0.508;
    let symbol = DataMatrix::encode_str(text, SymbolList::default().enforce_square()).ok()?;
    let bitmap = symbol.bitmap();
    Some(Barcode {
        bars: bitmap
            .pixels()
            .map(|(x, y)| Bar {
                x: x + QUIET,
                y: y + QUIET,
                width: 1,
            })
            .collect(),
        modules: [bitmap.width() + 2 * QUIET; 2],
        module_mm: [MODULE_MM; 2],
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_128_holds_every_printable_character() {
        assert!((' '..='~').all(|character| code_128(&format!("A{character}1")).is_some()));
    }

    #[test]
    fn other_serials_read_back_from_their_data_matrix() {
        for serial in ["Größe-7", "レンズ 12", &"long-".repeat(12)] {
            let barcode = Barcode::of(serial).unwrap();
            let symbol = DataMatrix::encode_str(serial, SymbolList::default().enforce_square());
            let symbol = symbol.unwrap();
            let bitmap = symbol.bitmap();
            assert_eq!(barcode.bars.len(), bitmap.pixels().count());
            assert_eq!(barcode.modules, [bitmap.width() + 4; 2]);
            let read = datamatrix::data::decode_str(symbol.data_codewords());
            assert_eq!(read.unwrap(), serial);
        }
    }
}
