//! The entries of a definition. They are the layout of the product file's sections.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::room::Room;
use crate::model::text::same_name;

/// A number for each of some components, by name.
pub type Numbers = BTreeMap<String, f64>;

/// Replaces or removes the number under that name, however it is spelt there.
pub fn set_number(numbers: &mut Numbers, name: &str, number: Option<f64>) {
    numbers.retain(|own, _| !same_name(own, name));
    numbers.extend(number.map(|number| (name.to_owned(), number)));
}

/// Something that the lenses' errors add up in, with its limits. It has a tolerance, or ends, or
/// neither.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Component {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub ignore: bool,
}

impl Component {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    pub fn has_limits(&self) -> bool {
        self.tolerance.is_some() || self.has_ends()
    }

    /// Whether it has a lower or an upper limit.
    pub fn has_ends(&self) -> bool {
        self.lower.is_some() || self.upper.is_some()
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn clear_limits(&mut self) {
        // A target between two limits must not move when they go.
        self.target = Some(self.aim()).filter(|aim| *aim != 0.0);
        self.tolerance = None;
        self.lower = None;
        self.upper = None;
    }

    /// Moves the target, and the limits with it.
    pub fn move_to(&mut self, target: f64) {
        let shift = target - self.aim();
        self.target = Some(target);
        self.lower = self.lower.map(|lower| lower + shift);
        self.upper = self.upper.map(|upper| upper + shift);
    }

    /// Whether it is scored in the group of that name.
    pub fn is_in(&self, group: &str) -> bool {
        !self.ignore && self.group.as_ref().is_some_and(|own| same_name(own, group))
    }

    /// The target; between two limits it defaults to their middle.
    pub fn aim(&self) -> f64 {
        let ends = self.lower.zip(self.upper);
        let middle = ends.map(|(lower, upper)| (lower + upper) / 2.0);
        self.target.or(middle).unwrap_or(0.0)
    }

    pub fn room(&self) -> Room {
        if !self.has_ends() {
            return Room::even(self.tolerance.unwrap_or(1.0));
        }
        let aim = self.aim();
        Room {
            below: self.lower.map_or(f64::INFINITY, |lower| aim - lower),
            above: self.upper.map_or(f64::INFINITY, |upper| upper - aim),
        }
    }
}

/// A limit on the root sum of squares of the components that name it as their group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub name: String,
    pub rms: f64,
}

/// A place in the assembly, and how its lenses' values reach the components.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Position {
    pub name: String,
    /// The element of the design that its lenses are, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub element: Option<usize>,
    /// The lens may be turned by multiples of 360 / `steps` degrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<u32>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub nominal: Numbers,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub factor: Numbers,
    /// Units of measured quantities that differ from the component of the same name, or have none.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub unit: BTreeMap<String, String>,
    /// For each measured quantity, its effect on the components.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub matrix: BTreeMap<String, Numbers>,
}

/// Two measured quantities that turn into each other like the cosine and sine of `order` times the
/// angle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TurningPair {
    pub x: String,
    pub y: String,
    #[serde(default = "first_order")]
    pub order: u32,
}

fn first_order() -> u32 {
    1
}

/// Something that is adjusted on each finished set, such as the focus.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Compensator {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    /// It widens the design's air space behind the surface of this number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub space: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    /// The only settings there are, as for a set of shims.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Vec<f64>>,
    /// The change of each component per unit of setting.
    pub effect: Numbers,
}
