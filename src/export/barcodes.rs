//! Barcodes as SVG.

use barcoders::sym::code128::Code128;
use datamatrix::{DataMatrix, SymbolList};

use super::html::escape;

/// A longer Code 128 is too wide for a hand scanner.
const MOST_CHARACTERS: usize = 36;

/// Code 128 where that can hold the text, because every scanner reads it; else a Data Matrix.
pub fn barcode(text: &str) -> String {
    let drawn = code_128(text).or_else(|| data_matrix(text));
    drawn.unwrap_or_else(|| "(too long for a barcode)".into())
}

fn code_128(text: &str) -> Option<String> {
    const QUIET: usize = 12;
    const MODULE_MM: f64 = 0.254;
    const HEIGHT_MM: f64 = 9.0;
    let is_printable = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
    if text.is_empty() || text.len() > MOST_CHARACTERS || !is_printable {
        return None;
    }
    // The first character selects code set B.
    let modules = Code128::new(format!("\u{181}{text}")).ok()?.encode();
    let mut bars = String::new();
    let mut at = QUIET;
    for run in modules.chunk_by(|a, b| a == b) {
        if run[0] == 1 {
            bars += &format!("M{at} 0h{0}v1h-{0}z", run.len());
        }
        at += run.len();
    }
    let width = at + QUIET;
    Some(svg(
        text,
        &bars,
        [width, 1],
        [width as f64 * MODULE_MM, HEIGHT_MM],
    ))
}

/// Text beyond Latin-1 is marked as UTF-8.
fn data_matrix(text: &str) -> Option<String> {
    const QUIET: usize = 2;
    const MODULE_MM: f64 = 0.508;
    let symbol = DataMatrix::encode_str(text, SymbolList::default().enforce_square()).ok()?;
    let bitmap = symbol.bitmap();
    let square = |(x, y)| format!("M{} {}h1v1h-1z", x + QUIET, y + QUIET);
    let squares: String = bitmap.pixels().map(square).collect();
    let side = bitmap.width() + 2 * QUIET;
    Some(svg(text, &squares, [side; 2], [side as f64 * MODULE_MM; 2]))
}

fn svg(text: &str, path: &str, [columns, rows]: [usize; 2], [width, height]: [f64; 2]) -> String {
    format!(
        "<svg width=\"{width:.3}mm\" height=\"{height:.3}mm\" viewBox=\"0 0 {columns} {rows}\" \
         preserveAspectRatio=\"none\" shape-rendering=\"crispEdges\" role=\"img\" aria-label=\"{}\">\
         <path d=\"{path}\"/></svg>",
        escape(text)
    )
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
            let squares = barcode(serial);
            let symbol = DataMatrix::encode_str(serial, SymbolList::default().enforce_square());
            let symbol = symbol.unwrap();
            let bitmap = symbol.bitmap();
            assert_eq!(squares.matches("h1v1h-1z").count(), bitmap.pixels().count());
            assert!(squares.contains(&format!("viewBox=\"0 0 {0} {0}\"", bitmap.width() + 4)));
            let read = datamatrix::data::decode_str(symbol.data_codewords());
            assert_eq!(read.unwrap(), serial);
        }
    }
}
