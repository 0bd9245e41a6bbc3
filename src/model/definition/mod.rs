//! A product's definition. These types are also the layout of the product file, so they only ever grow.

mod changes;
mod checks;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use checks::Fault;

use super::design::Design;
use super::text::{key, same_name};
use super::zernike::{self, Convention};

/// The product file's format. The two differ in meaning only in how compensators are set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u32", try_from = "i64")]
pub enum Format {
    /// Least squares.
    One = 1,
    /// The least score within the travel. It adds RMS limits and discrete values.
    #[default]
    Two = 2,
}

impl Format {
    /// Why a definition that sets compensators by least squares is worth upgrading.
    pub const WHY_UPGRADE: &str = "This definition has format 1, which sets compensators by least squares, even beyond their travel. Format 2 sets them for the least score within it. Stored runs keep their scores.";

    fn unstated() -> Self {
        Self::One
    }
}

impl From<Format> for u32 {
    fn from(format: Format) -> Self {
        format as Self
    }
}

impl TryFrom<i64> for Format {
    type Error = String;

    fn try_from(number: i64) -> Result<Self, String> {
        match number {
            1 => Ok(Self::One),
            2 => Ok(Self::Two),
            3.. => Err(format!(
                "format {number} needs a newer lenspair; this one reads formats 1 and 2"
            )),
            _ => Err("format must be 1 or 2".into()),
        }
    }
}

/// A number for each of some components, by name.
pub type Numbers = BTreeMap<String, f64>;

/// Replaces or removes the number under that name, however it is spelt there.
pub fn set_number(numbers: &mut Numbers, name: &str, number: Option<f64>) {
    numbers.retain(|own, _| !same_name(own, name));
    numbers.extend(number.map(|number| (name.to_owned(), number)));
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    #[serde(default = "Format::unstated")]
    pub format: Format,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zernike: Option<Convention>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelength_nm: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub design: Option<Box<Design>>,
    #[serde(rename = "group", skip_serializing_if = "Vec::is_empty")]
    pub groups: Vec<Group>,
    #[serde(rename = "component", skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<Component>,
    #[serde(rename = "position", skip_serializing_if = "Vec::is_empty")]
    pub positions: Vec<Position>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub turning: Vec<TurningPair>,
    #[serde(rename = "compensator", skip_serializing_if = "Vec::is_empty")]
    pub compensators: Vec<Compensator>,
}

/// A limit on the root sum of squares of the components that name it as their group.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub name: String,
    pub rms: f64,
}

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

/// Two measured quantities that turn into each other like the cosine and sine of `order` times the angle.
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
        self.target
            .or(self
                .lower
                .zip(self.upper)
                .map(|(lower, upper)| (lower + upper) / 2.0))
            .unwrap_or(0.0)
    }

    /// The room below and above the target. A side without a limit has infinite room.
    pub fn room(&self) -> (f64, f64) {
        if !self.has_ends() {
            let tolerance = self.tolerance.unwrap_or(1.0);
            return (tolerance, tolerance);
        }
        let aim = self.aim();
        (
            self.lower.map_or(f64::INFINITY, |lower| aim - lower),
            self.upper.map_or(f64::INFINITY, |upper| upper - aim),
        )
    }
}

impl Definition {
    pub fn component(&self, name: &str) -> Option<&Component> {
        self.components.iter().find(|c| c.name == name).or_else(|| {
            let wanted = key(name);
            self.components.iter().find(|c| key(&c.name) == wanted)
        })
    }

    /// The RMS limit that the component counts towards.
    pub fn group_of(&self, component: &Component) -> Option<&Group> {
        self.groups
            .iter()
            .find(|group| component.is_in(&group.name))
    }

    /// The tightest of the limits that have been set for the component: its own or its group's.
    pub fn tightest_limit(&self, name: &str) -> Option<f64> {
        let component = self.component(name)?;
        let (below, above) = component.room();
        let own = component.has_limits().then_some(below.min(above));
        own.into_iter()
            .chain(self.group_of(component).map(|group| group.rms))
            .reduce(f64::min)
    }

    /// Whether format 2 would give its sets other settings and scores.
    pub fn sets_by_least_squares(&self) -> bool {
        self.format == Format::One && !self.compensators.is_empty()
    }

    /// Moves to format 2. Returns what that changes, if anything.
    pub fn upgrade(&mut self) -> Option<&'static str> {
        let changes = self.sets_by_least_squares();
        self.format = Format::Two;
        changes.then_some("Compensators are now set for the least score within their travel.")
    }

    pub fn position(&self, name: &str) -> Option<&Position> {
        self.positions
            .iter()
            .find(|position| same_name(&position.name, name))
    }

    /// The component of that name, added if new.
    pub fn component_mut(&mut self, name: &str) -> &mut Component {
        let wanted = key(name);
        let index = self
            .components
            .iter()
            .position(|c| key(&c.name) == wanted)
            .unwrap_or_else(|| {
                self.components.push(Component::named(name));
                self.components.len() - 1
            });
        &mut self.components[index]
    }

    /// The position of that name, added if new.
    pub fn position_mut(&mut self, name: &str) -> &mut Position {
        let index = self
            .positions
            .iter()
            .position(|p| same_name(&p.name, name))
            .unwrap_or_else(|| {
                self.positions.push(Position {
                    name: name.into(),
                    ..Position::default()
                });
                self.positions.len() - 1
            });
        &mut self.positions[index]
    }

    /// Whether what is measured on the position's lenses are the components themselves.
    pub fn is_direct(&self, position: &str) -> bool {
        self.position(position)
            .is_none_or(|position| position.matrix.is_empty())
    }

    pub fn nominal(&self, position: &str, quantity: &str) -> Option<f64> {
        let mut nominals = self.position(position)?.nominal.iter();
        nominals.find_map(|(name, nominal)| same_name(name, quantity).then_some(*nominal))
    }

    /// What a position's error in a quantity is multiplied by.
    pub fn factor(&self, position: &str, quantity: &str) -> f64 {
        let mut factors = self
            .position(position)
            .into_iter()
            .flat_map(|own| &own.factor);
        let own = factors.find(|(name, _)| same_name(name, quantity));
        own.map_or(1.0, |(_, factor)| *factor)
    }

    /// Whether a quantity measured on a position can reach a score. One that is left out still may,
    /// through a matrix or by turning into its partner.
    pub fn uses(&self, position: &str, quantity: &str) -> bool {
        let is_it = |name: &String| same_name(name, quantity);
        let Some(position) = self.position(position) else {
            return !self.ignores(quantity);
        };
        // An element of a design takes what its matrix has a row for, and leaves the rest out.
        if position.element.is_some() {
            return position.matrix.keys().any(is_it);
        }
        if !self.ignores(quantity) {
            return true;
        }
        let has_partner = zernike::index_in(quantity).is_some()
            || self
                .turning
                .iter()
                .any(|pair| is_it(&pair.x) || is_it(&pair.y));
        position.matrix.keys().any(is_it) || (has_partner && position.steps > Some(1))
    }

    /// Whether the definition has a number that depends on the quantity's unit in that position.
    pub fn mentions(&self, position: &str, quantity: &str) -> bool {
        let is_in = |own: &Position| {
            let mut names = own
                .nominal
                .keys()
                .chain(own.factor.keys())
                .chain(own.matrix.keys());
            names.any(|name| same_name(name, quantity))
        };
        self.component(quantity).is_some() || self.position(position).is_some_and(is_in)
    }

    pub fn ignores(&self, name: &str) -> bool {
        self.components
            .iter()
            .any(|c| c.ignore && same_name(&c.name, name))
    }
}
