//! The parts of a lens that are handled as one.

use super::Prescription;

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
        for glass in (1..self.image() - 1).filter(|own| self.surfaces[*own].starts_glass()) {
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

    /// From vertex to vertex of glass, object or image: the whole air space that lies behind that
    /// surface. A stop or a dummy surface does not divide it.
    pub fn air_space(&self, surface: usize) -> f64 {
        let elements = self.elements();
        let before = elements.iter().rfind(|own| own.last <= surface);
        let after = elements.iter().find(|own| own.first > surface);
        let from = before.map_or(0, |own| own.last);
        let to = after.map_or(self.image(), |own| own.first);
        self.surfaces[from..to]
            .iter()
            .map(|own| own.thickness)
            .sum()
    }
}
