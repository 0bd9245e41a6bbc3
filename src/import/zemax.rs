//! Zemax Zernike listings: one lens per file, named by the file. Only the `Z n value : formula` rows and the
//! wavelength's unit are relied on, because the rest is translated with the program.

use super::grid::Cell;
use super::number::Notation;
use super::problems::Report;
use super::{Part, Separator, Source};
use crate::model::zernike::Convention;
use crate::model::{Lens, Measured};

/// The number, value and formula of a term's row.
fn term(line: &str) -> Option<(usize, &str, &str)> {
    let (head, formula) = line.trim().strip_prefix('Z')?.split_once(':')?;
    let head = head.trim_start();
    let (number, value) = head.split_at(head.bytes().take_while(u8::is_ascii_digit).count());
    Some((number.parse().ok()?, value.trim(), formula))
}

pub fn recognises(text: &str) -> bool {
    text.lines()
        .take(300)
        .filter_map(term)
        .any(|(_, value, formula)| {
            !value.is_empty() && formula.contains("(p") || formula.contains("p^")
        })
}

pub fn read(text: &str, source: &Source, report: &mut Report) -> Option<Part> {
    let terms: Vec<_> = (1..)
        .zip(text.lines())
        .filter_map(|(line, content)| Some((line, term(content)?)))
        .collect();
    let first_line = terms.first()?.0;
    let heading: Vec<_> = text.lines().take(first_line - 1).collect();
    if heading
        .iter()
        .any(|line| !line.contains(':') && line.to_lowercase().contains("annular"))
    {
        return report.fail(
            None,
            "annular Zernike terms are not supported; export the Standard or Fringe listing",
        );
    }
    let cell = |text| Cell {
        text,
        native: false,
    };
    let notation = Notation::of(
        terms.iter().map(|(_, term)| cell(term.1)),
        Some(Separator::Semicolon),
        None,
    );
    let (mut part, mut lens) = (
        Part::default(),
        Lens {
            serial: source.stem().into(),
            ..Lens::default()
        },
    );
    for (expected, (line, (number, value, _))) in (1..).zip(&terms) {
        if *number != expected {
            return report.fail(
                Some(*line),
                format!("Z{expected} was expected here, not Z{number}; a file must hold one whole listing"),
            );
        }
        let name = format!("Z{number}");
        lens.values.extend(
            notation
                .read(cell(value))
                .map_err(|cause| report.bad_row(*line, Some(&name), cause)),
        );
        part.reading.measured.push(Measured {
            unit: Some("waves".into()),
            ..Measured::named(&name)
        });
    }
    let normalised = terms.iter().any(|(_, term)| term.2.contains("^(1/2)"));
    part.reading.zernike = Some(if normalised {
        Convention::Noll
    } else {
        Convention::Fringe
    });
    part.reading.wavelength_nm = heading.iter().find_map(|line| {
        let (number, unit) = line.rsplit_once(':')?.1.trim().split_once(' ')?;
        let micrometres = notation
            .read(cell(number))
            .ok()
            .filter(|value| *value > 0.0)?;
        ["µm", "μm", "um", "microns", "?m"]
            .contains(&unit.trim())
            .then_some(micrometres * 1000.0)
    });
    if lens.values.len() == terms.len() {
        (part.lenses, part.lines) = (vec![lens], vec![first_line]);
    }
    Some(part)
}
