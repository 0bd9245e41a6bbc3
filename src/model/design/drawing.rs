//! What the window draws of a design.

use crate::model::definition::{Definition, Part};
use crate::optics::CrossSection;

/// The cut through the lens, with what each element is called.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    pub outline: CrossSection,
    /// In the order of the outline's.
    pub elements: Vec<DrawnElement>,
}

/// The labels of one element.
#[derive(Clone, Debug, PartialEq)]
pub struct DrawnElement {
    /// None if it is not paired.
    pub position: Option<String>,
    /// Towards the object and towards the image, in words.
    pub faces: [String; 2],
}

impl Definition {
    pub fn drawing(&self) -> Option<Drawing> {
        let lens = &self.design.as_ref()?.lens;
        let drawn = |(element, position): (_, Option<&str>)| DrawnElement {
            position: position.map(String::from),
            faces: Part::new(lens, element).faces(),
        };
        let elements = lens.elements().into_iter().zip(self.positions_by_element());
        Some(Drawing {
            outline: lens.outline(),
            elements: elements.map(drawn).collect(),
        })
    }
}
