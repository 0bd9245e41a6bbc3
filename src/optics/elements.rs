//! The parts of a lens that are handled as one.

use super::{Prescription, Surface};

/// A run of glasses with no air between, by the numbers of its outer surfaces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Element {
    pub first: usize,
    pub last: usize,
}

impl Element {
    pub fn surfaces(self) -> std::ops::RangeInclusive<usize> {
        self.first..=self.last
    }

    /// The surfaces that have one of its glasses behind them.
    pub fn glasses(self) -> std::ops::Range<usize> {
        self.first..self.last
    }
}

impl Prescription {
    /// From the object to the image. What either of those is immersed in belongs to none.
    pub fn elements(&self) -> Vec<Element> {
        let mut elements = Vec::<Element>::new();
        for glass in (1..self.last_space()).filter(|own| self.surfaces[*own].starts_glass()) {
            match elements.last_mut() {
                Some(element) if element.last == glass => element.last += 1,
                _ => elements.push(Element {
                    first: glass,
                    last: glass + 1,
                }),
            }
        }
        elements
    }

    /// The length of the whole air space behind that surface, which no stop or dummy surface
    /// divides. Where the object or the image is immersed, that of its medium.
    pub fn air_space(&self, surface: usize) -> f64 {
        let spaces = &self.surfaces[..self.image()];
        let is_alike = |own: &&Surface| own.starts_glass() == spaces[surface].starts_glass();
        let before = spaces[..surface]
            .iter()
            .rev()
            .take_while(|own| is_alike(own) && !own.starts_glass());
        let after = spaces[surface..].iter().take_while(is_alike);
        before.chain(after).map(|own| own.thickness).sum()
    }
}
