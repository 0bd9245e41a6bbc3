//! Zernike numbering, normalisation and values.

use super::choices::words;

words! {
    /// How Zernike terms are numbered and normalised.
    Convention {
        Fringe = "fringe",
        Noll = "noll",
        Ansi = "ansi",
        /// Fringe terms with piston as Z0, as some instruments number them.
        FringeFromZero = "fringe-0",
    }
}

/// Radial order `n` and azimuthal order `m`; a negative `m` is the sine term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub n: i32,
    pub m: i32,
}

const HIGHEST_INDEX: u32 = 5_000;

/// How many terms the classic Fringe set has. Its last breaks the general formula.
pub const CLASSIC_TERMS: u32 = 37;
const LAST_CLASSIC_TERM: Term = Term { n: 12, m: 0 };

/// The number in a name such as "Z5", "z 05", "Zernike_5" or "Z5 astigmatism".
pub fn index_in(name: &str) -> Option<u32> {
    let name = name.trim().to_lowercase();
    let rest = name
        .strip_prefix("zernike")
        .or_else(|| name.strip_prefix('z'))?
        .trim_start_matches([' ', '_']);
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    let described = after.starts_with([' ', '_', ':', '('])
        && !after[1..]
            .trim_start()
            .starts_with(|c: char| c.is_ascii_digit() || c == '-');
    digits
        .parse()
        .ok()
        .filter(|index| (after.is_empty() || described) && *index <= HIGHEST_INDEX)
}

/// Whether the name is that of a term, with or without a field point before it.
pub fn is_term(name: &str) -> bool {
    let (_, term) = field_and_term(name);
    index_in(term).is_some()
}

/// Splits a name such as "centre Z5" before its term. Other names are all term, whether they are
/// one or not.
pub fn field_and_term(name: &str) -> (&str, &str) {
    let split = name.trim_end().rsplit_once([' ', '_', ':', '.', '/']);
    match split {
        Some((field, term)) if index_in(name).is_none() && index_in(term).is_some() => {
            (field.trim(), term)
        }
        _ => ("", name),
    }
}

impl Convention {
    pub const COUNTED_FROM_ZERO: &str =
        "there is a term Z0, so the Fringe terms are taken to count from 0, with Z3 as defocus";

    /// The convention with the same terms in the same order, and its usual first number.
    pub fn counted_as_usual(self) -> Self {
        if self == Self::FringeFromZero {
            Self::Fringe
        } else {
            self
        }
    }

    /// Fringe terms that include Z0 count from 0.
    pub fn as_counted_in<'a>(self, mut names: impl Iterator<Item = &'a str>) -> Self {
        let is_from_zero = self == Self::Fringe && names.any(|name| index_in(name) == Some(0));
        if is_from_zero {
            Self::FringeFromZero
        } else {
            self
        }
    }

    fn first_index(self) -> u32 {
        u32::from(matches!(self, Self::Fringe | Self::Noll))
    }

    /// The index of (12, 0), which ends the classic Fringe set.
    fn last_classic_index(self) -> Option<u32> {
        (self.counted_as_usual() == Self::Fringe).then_some(CLASSIC_TERMS - 1 + self.first_index())
    }

    /// The term behind each name, for the names that are Zernike terms.
    ///
    /// The classic Fringe set ends at Z37 = (12, 0). A list that goes on past it follows the
    /// general formula.
    pub fn terms<'a>(self, names: impl Iterator<Item = &'a str>) -> Vec<Option<Term>> {
        let indices: Vec<_> = names.map(index_in).collect();
        let last = self.last_classic_index();
        let classic = last.is_some() && indices.iter().all(|index| *index <= last);
        let term = |index| {
            if classic && Some(index) == last {
                Some(LAST_CLASSIC_TERM)
            } else {
                self.term(index)
            }
        };
        indices.into_iter().map(|index| term(index?)).collect()
    }

    /// The first `count` terms, or why there are too few or too many for that radial order.
    pub fn first_terms(self, count: usize, highest_order: i32) -> Result<Vec<Term>, String> {
        let indices = self.first_index()..;
        let fits = |index: &u32| {
            self.term(*index)
                .is_some_and(|term| term.n <= highest_order)
        };
        let most = indices.clone().take_while(fits).count();
        if !(1..=most).contains(&count) {
            return Err(format!(
                "there can be from 1 to {most} {self} terms, not {count}"
            ));
        }
        let names: Vec<_> = indices
            .take(count)
            .map(|index| format!("Z{index}"))
            .collect();
        let terms = self.terms(names.iter().map(String::as_str));
        Ok(terms.into_iter().flatten().collect())
    }

    /// By the general formula alone. Only [`Self::terms`] knows the end of the classic Fringe set.
    pub fn term(self, index: u32) -> Option<Term> {
        let from_zero = index.checked_sub(self.first_index())? as i32;
        if self.counted_as_usual() == Self::Fringe {
            let ring = from_zero.isqrt();
            let place = from_zero - ring * ring;
            let m = ring - place / 2;
            return Some(Term {
                n: 2 * ring - m,
                m: if place % 2 == 0 { m } else { -m },
            });
        }
        let n = ((8 * from_zero + 1).isqrt() - 1) / 2;
        let place = from_zero - n * (n + 1) / 2;
        if self == Self::Ansi {
            return Some(Term {
                n,
                m: 2 * place - n,
            });
        }
        let m = place + (place + n) % 2;
        Some(Term {
            n,
            m: if index.is_multiple_of(2) { m } else { -m },
        })
    }

    /// The names of `terms` in this convention; `None` if they would be read back as other terms.
    pub fn names(self, terms: &[Term]) -> Option<Vec<String>> {
        let index =
            |term: &Term| (0..=HIGHEST_INDEX).find(|index| self.term(*index) == Some(*term));
        let last = self.last_classic_index();
        let classic = last.is_some()
            && terms
                .iter()
                .all(|term| *term == LAST_CLASSIC_TERM || index(term) < last);
        let name = |term: &Term| {
            let number = if classic && *term == LAST_CLASSIC_TERM {
                last
            } else {
                index(term)
            };
            Some(format!("Z{}", number?))
        };
        let names: Vec<_> = terms.iter().map(name).collect::<Option<_>>()?;
        let read_back = self.terms(names.iter().map(String::as_str));
        read_back
            .into_iter()
            .eq(terms.iter().copied().map(Some))
            .then_some(names)
    }

    /// The polynomial's value at the edge of the pupil.
    pub fn peak(self, term: Term) -> f64 {
        match self {
            Self::Fringe | Self::FringeFromZero => 1.0,
            Self::Noll | Self::Ansi => {
                f64::from((term.n + 1) * if term.m == 0 { 1 } else { 2 }).sqrt()
            }
        }
    }

    /// The polynomial's RMS over the pupil.
    pub fn rms(self, term: Term) -> f64 {
        self.peak(term) / Self::Noll.peak(term)
    }

    /// The polynomial's value at a point of the unit disc.
    pub fn value(self, term: Term, x: f64, y: f64) -> f64 {
        let radius = x.hypot(y);
        let order = term.m.abs();
        // The Jacobi recurrence stays accurate at orders where the factorial sum cancels badly.
        let alpha = f64::from(order);
        let t = 1.0 - 2.0 * radius * radius;
        let mut previous = 0.0;
        let mut jacobi = 1.0;
        let degree = (term.n - order) / 2;
        for k in (1..=degree).map(f64::from) {
            let s = 2.0 * k + alpha;
            let next = if k == 1.0 {
                (alpha + s * t) / 2.0
            } else {
                let ahead = (s - 1.0) * (s * (s - 2.0) * t + alpha * alpha) * jacobi;
                (ahead - 2.0 * (k + alpha - 1.0) * (k - 1.0) * s * previous)
                    / (2.0 * k * (k + alpha) * (s - 2.0))
            };
            previous = jacobi;
            jacobi = next;
        }
        let phase = alpha * y.atan2(x);
        let sign = if degree % 2 == 0 { 1.0 } else { -1.0 };
        let angular = if term.m < 0 { phase.sin() } else { phase.cos() };
        self.peak(term) * sign * radius.powi(order) * jacobi * angular
    }
}
