//! Finds the convention that gives terms of known order and frequency the numbers that a file does.

use std::collections::{BTreeMap, HashMap, HashSet};

use crate::model::text::listing;
use crate::model::zernike::{self, Convention, Term};
use crate::remedy::{Cause, Remedy};

/// Without an index, the order of the rows stands for it.
pub fn places_among(terms: &[Term]) -> Vec<u32> {
    let mut places = HashMap::new();
    let place = |term: &Term| {
        let next = places.len() as u32;
        *places.entry(*term).or_insert(next)
    };
    terms.iter().map(place).collect()
}

/// Each term's name, and the convention of the names. `stated` settles what the numbers leave open.
pub fn named_terms(
    terms: &[Term],
    indices: &[u32],
    stated: Option<Convention>,
) -> Result<(Vec<String>, Convention), Cause> {
    let fitting = |convention| Some((names_by_index(terms, indices, convention)?, convention));
    let conventions = [Convention::Fringe, Convention::Noll, Convention::Ansi];
    let mut fits: Vec<_> = conventions.into_iter().filter_map(fitting).collect();

    let stated = stated.map(Convention::counted_as_usual);
    let chosen = fits.iter().position(|(_, own)| Some(*own) == stated);
    if let Some(place) = chosen.or((fits.len() == 1).then_some(0)) {
        return Ok(fits.remove(place));
    }
    if let Some(convention) = stated.filter(|_| fits.is_empty())
        && let Some(names) = names_by_term(terms, convention)
    {
        return Ok((names, convention));
    }
    let text = if fits.is_empty() {
        "the terms' orders and frequencies follow no known numbering, so their normalisation is not known".into()
    } else {
        let conventions = listing(fits.iter().map(|(_, own)| own));
        format!("these few terms are numbered alike in the conventions {conventions}")
    };
    Err(Cause::new(text, Remedy::NameConvention))
}

/// Where no frequency has a sign, only a convention can say which term is the sine.
fn is_signed(terms: &[Term]) -> bool {
    terms.iter().any(|term| term.m < 0)
}

/// The names, if the convention numbers the terms as the file does, from wherever that starts.
fn names_by_index(terms: &[Term], indices: &[u32], convention: Convention) -> Option<Vec<String>> {
    let by_index: BTreeMap<_, _> = indices.iter().zip(terms).collect();
    let (first_in_file, first_term) = by_index.first_key_value()?;
    let first = zernike::index_in(&convention.names(&[**first_term])?[0])?;
    let name = |index: &u32| format!("Z{}", index - *first_in_file + first);
    let names: Vec<_> = indices.iter().map(name).collect();

    let is_signed = is_signed(terms);
    let agrees = |(found, term): (Option<Term>, &Term)| match found {
        Some(Term { n, m }) if !is_signed => Term { n, m: m.abs() } == *term,
        found => found == Some(*term),
    };
    let found = convention.terms(names.iter().map(String::as_str));
    found.into_iter().zip(terms).all(agrees).then_some(names)
}

/// The names, whatever the file's own numbers.
fn names_by_term(terms: &[Term], convention: Convention) -> Option<Vec<String>> {
    if !is_signed(terms) && terms.iter().any(|term| term.m != 0) {
        return None;
    }
    let distinct: Vec<_> = terms
        .iter()
        .copied()
        .collect::<HashSet<_>>()
        .into_iter()
        .collect();
    let names: HashMap<_, _> = distinct.iter().zip(convention.names(&distinct)?).collect();
    Some(terms.iter().map(|term| names[term].clone()).collect())
}
