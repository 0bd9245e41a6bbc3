//! Limits as a drawing writes them in one cell: `4.00 ±0.02`, `25.4 +0/-0.05`, `<1`.

use super::number;
use crate::import::mapping::Role;

/// The numbers of one cell, each with the limit that it gives.
pub struct Stated<'a> {
    pub numbers: Vec<(Role, &'a str)>,
    /// Written at the end, for all of them.
    pub unit: Option<&'a str>,
}

/// `None` if the text is not of that kind.
pub fn split(text: &str) -> Option<Stated<'_>> {
    let (text, unit) = number::split_unit(text);
    let mut parts = if let Some(upper) = text.strip_prefix(['<', '≤']) {
        vec![(Role::UpperLimit, upper.trim_start_matches('='))]
    } else if let Some(lower) = text.strip_prefix(['>', '≥']) {
        vec![(Role::LowerLimit, lower.trim_start_matches('='))]
    } else if let Some((nominal, both)) = text.split_once('±').or(text.split_once("+/-")) {
        vec![(Role::Nominal, nominal), (Role::Tolerance, both)]
    } else {
        let (rest, below) = text.split_once('/')?;
        let (nominal, above) = rest.rsplit_once('+')?;
        vec![
            (Role::Nominal, nominal),
            (Role::UpperTolerance, above),
            (Role::LowerTolerance, below),
        ]
    };
    for (_, part) in &mut parts {
        *part = part.trim();
    }
    parts.retain(|(role, part)| *role != Role::Nominal || !part.is_empty());
    let are_numbers = parts.iter().all(|(_, part)| number::looks_numeric(part));
    are_numbers.then_some(Stated {
        numbers: parts,
        unit,
    })
}
