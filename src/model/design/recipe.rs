//! From a design and the engineer's choices to a product's definition.

use super::rig::Rig;
use crate::control::Control;
use crate::error::{Error, Result, invalid};
use crate::model::definition::{
    BACK_FOCUS, Compensator, Component, Definition, Design, FOCAL_LENGTH, FieldPoint, Group,
    Numbers, Part, Position, TurningPair, WAVES,
};
use crate::model::lenses::parameter::{MM, Parameter};
use crate::model::text::{listing, plain, same_name, to_digits};
use crate::model::zernike::Convention;
use crate::optics::Prescription;

/// An air space's sensitivity is taken over this share of the beam's radius.
const SPACE_STEP: f64 = 1e-3;

/// An effect smaller than this share of a quantity's largest is rounding where symmetry gives 0.
const NOISE: f64 = 1e-7;

/// Sensitivities keep so many digits, which is more than differences can give.
const DIGITS: usize = 9;

/// The engineer's choices, from which a definition can be made again.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Recipe {
    /// The limit at every field point, in waves.
    pub rms: f64,
    pub fields: Vec<FieldPoint>,
    /// By element.
    pub elements: Vec<ElementUse>,
    pub adjustments: Vec<Adjustment>,
    /// Tolerances, in mm.
    pub focal_length: Option<f64>,
    pub back_focus: Option<f64>,
}

/// What becomes of an element.
#[derive(Clone, Debug, PartialEq)]
pub struct ElementUse {
    pub name: String,
    /// If not, it has no position, and counts as nominal.
    pub is_paired: bool,
    pub steps: Option<u32>,
}

/// An air space that is set for each set, in mm from its length in the design.
#[derive(Clone, Debug, PartialEq)]
pub struct Adjustment {
    pub name: String,
    /// The number of the surface before it.
    pub space: usize,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub shims: Option<Vec<f64>>,
}

impl Adjustment {
    fn new(name: String, space: usize) -> Self {
        Self {
            name,
            space,
            min: None,
            max: None,
            shims: None,
        }
    }

    /// The least setting, if it has ends.
    pub(in crate::model) fn least(&self) -> Option<f64> {
        match &self.shims {
            Some(shims) => shims.iter().copied().reduce(f64::min),
            None => self.min.filter(|_| self.max.is_some()),
        }
    }

    /// Least squares would move an unlimited air space by any length for the smallest gain.
    fn check(&self, lens: &Prescription) -> Result<()> {
        let name = &self.name;
        let length = lens.air_space(self.space);
        match self.least() {
            _ if self.space == lens.last_space() => Ok(()),
            None => invalid!("{name} needs both ends of its travel, or its shims"),
            Some(least) if length >= 0.0 && length + least < 0.0 => invalid!(
                "{name} is only {} mm long, so it cannot be set to {} mm",
                plain(length),
                plain(least)
            ),
            Some(_) => Ok(()),
        }
    }
}

impl Recipe {
    /// The usual field points, a position for each element, and an unlimited focus.
    pub fn usual(lens: &Prescription, rms: f64) -> Self {
        let usual = |number: usize| ElementUse {
            name: format!("E{number}"),
            is_paired: true,
            steps: None,
        };
        Self {
            rms,
            fields: FieldPoint::usual(),
            elements: (1..=lens.elements().len()).map(usual).collect(),
            adjustments: vec![Adjustment::new("Focus".into(), lens.last_space())],
            focal_length: None,
            back_focus: None,
        }
    }

    /// The choices that a definition was made with, as far as it still shows them.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn of(definition: &Definition) -> Option<Self> {
        let design = definition.design.as_ref()?;
        let limits = definition.groups.iter().map(|group| group.rms);
        let usual = Self::usual(&design.lens, limits.reduce(f64::min).unwrap_or(0.0));
        let as_defined = |(usual, element): (ElementUse, usize)| {
            let mut positions = definition.positions.iter();
            let position = positions.find(|own| own.element == Some(element));
            ElementUse {
                name: position.map_or(usual.name, |own| own.name.clone()),
                is_paired: position.is_some(),
                steps: position.and_then(|own| own.steps),
            }
        };
        let adjustment = |own: &Compensator| {
            Some(Adjustment {
                name: own.name.clone(),
                space: own.space?,
                min: own.min,
                max: own.max,
                shims: own.values.clone(),
            })
        };
        let tolerance = |name: &str| definition.component(name)?.tolerance;
        Some(Self {
            rms: usual.rms,
            fields: design.fields.clone(),
            elements: usual
                .elements
                .into_iter()
                .zip(1..)
                .map(as_defined)
                .collect(),
            adjustments: definition
                .compensators
                .iter()
                .filter_map(adjustment)
                .collect(),
            focal_length: tolerance(FOCAL_LENGTH),
            back_focus: tolerance(BACK_FOCUS),
        })
    }

    /// The spaces that can be adjusted, each with the word for it: "focus", "object", or the name
    /// of the element before it.
    pub fn spaces(&self, lens: &Prescription) -> Vec<(String, Adjustment)> {
        let focus = lens.last_space();
        let mut spaces = vec![("focus".to_owned(), Adjustment::new("Focus".into(), focus))];
        if lens.object_distance().is_some() {
            spaces.push((
                "object".into(),
                Adjustment::new("Object distance".into(), 0),
            ));
        }
        let mut elements = lens.elements();
        // The space behind the last element is the focus, unless a cover glass lies on the image.
        let is_covered = lens.surfaces[focus].starts_glass();
        elements.pop_if(|last| !is_covered || last.last == focus);
        for (element, usage) in elements.iter().zip(&self.elements) {
            let name = format!("Space after {}", usage.name);
            spaces.push((usage.name.clone(), Adjustment::new(name, element.last)));
        }
        spaces
    }

    /// That of the space with this word, added if new.
    pub fn adjustment_mut(&mut self, lens: &Prescription, word: &str) -> Result<&mut Adjustment> {
        let spaces = self.spaces(lens);
        let Some((_, wanted)) = spaces.iter().find(|(own, _)| same_name(own, word)) else {
            invalid!(
                "there is no air space {word}; name focus, or the element before the space: {}",
                listing(spaces.iter().skip(1).map(|(word, _)| word))
            );
        };
        let known = self
            .adjustments
            .iter()
            .position(|own| own.space == wanted.space);
        let place = known.unwrap_or_else(|| {
            self.adjustments.push(wanted.clone());
            self.adjustments.len() - 1
        });
        Ok(&mut self.adjustments[place])
    }

    /// The place of the element with that name.
    pub fn place_of(&self, name: &str) -> Result<usize> {
        let names = || self.elements.iter().map(|usage| &usage.name);
        let found = names().position(|own| same_name(own, name));
        found.ok_or_else(|| {
            Error::Invalid(format!(
                "there is no element {name}; there are {}",
                listing(names())
            ))
        })
    }

    /// Renames an element, and with it the air space behind it, unless that has a name of its own.
    pub fn rename(&mut self, lens: &Prescription, place: usize, name: &str) {
        let before = self.spaces(lens);
        self.elements[place].name = name.into();
        for ((_, old), (_, new)) in before.into_iter().zip(self.spaces(lens)) {
            for adjustment in self
                .adjustments
                .iter_mut()
                .filter(|own| own.name == old.name && own.space == old.space)
            {
                adjustment.name.clone_from(&new.name);
            }
        }
    }

    /// Whether all its numbers are finite, which one that is half typed in the window is not.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn has_only_numbers(&self) -> bool {
        let of_fields = self.fields.iter().flat_map(|field| [field.x, field.y]);
        let of_spaces = self.adjustments.iter().flat_map(|own| {
            own.min
                .iter()
                .chain(&own.max)
                .chain(own.shims.iter().flatten())
        });
        let limits = [Some(self.rms), self.focal_length, self.back_focus]
            .into_iter()
            .flatten();
        limits
            .chain(of_fields)
            .chain(of_spaces.copied())
            .all(f64::is_finite)
    }

    /// Whether its elements and air spaces are those of the lens.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn suits(&self, lens: &Prescription) -> bool {
        let spaces = self.spaces(lens);
        let is_offered =
            |own: &Adjustment| spaces.iter().any(|(_, offered)| offered.space == own.space);
        self.elements.len() == lens.elements().len() && self.adjustments.iter().all(is_offered)
    }

    /// `source` is the name of the design's file.
    pub fn rig(&self, lens: &Prescription, source: &str) -> Result<Rig> {
        let design = Design {
            source: source.into(),
            fields: self.fields.clone(),
            lens: lens.clone(),
        };
        design.check().map_err(Error::Invalid)?;
        Rig::new(design)
    }

    /// Traces the sensitivities.
    pub fn definition(&self, rig: &Rig, control: &Control) -> Result<Definition> {
        control.begin("Tracing the sensitivities");
        let lens = &rig.design.lens;
        let group = |field: &FieldPoint| Group {
            name: field.name.clone(),
            rms: self.rms,
        };
        let mut definition = Definition {
            zernike: Some(Convention::Noll),
            wavelength_nm: Some(lens.wavelength_nm),
            design: Some(rig.design.clone().into()),
            groups: self.fields.iter().map(group).collect(),
            components: self.components(rig),
            turning: vec![TurningPair {
                x: Parameter::WedgeX.to_string(),
                y: Parameter::WedgeY.to_string(),
                order: 1,
            }],
            ..Definition::default()
        };
        for (index, (usage, element)) in self.elements.iter().zip(lens.elements()).enumerate() {
            control.checkpoint(index, self.elements.len())?;
            if usage.is_paired {
                let part = Part::new(lens, element);
                definition.positions.push(Position {
                    element: Some(index + 1),
                    ..self.position(rig, usage, part)?
                });
            }
        }
        // The focus first, and then the way the light goes.
        let mut adjustments: Vec<_> = self.adjustments.iter().collect();
        adjustments.sort_by_key(|own| (own.space != lens.last_space(), own.space));
        for adjustment in adjustments {
            definition
                .compensators
                .push(self.compensator(rig, adjustment)?);
        }
        definition
            .check()
            .map_err(|fault| Error::Invalid(fault.cause))?;
        Ok(definition)
    }

    fn tolerances(&self) -> [(&'static str, Option<f64>); 2] {
        [
            (FOCAL_LENGTH, self.focal_length),
            (BACK_FOCUS, self.back_focus),
        ]
    }

    /// A term's target cancels the design's own aberration, so an RMS is that of the whole
    /// wavefront.
    fn components(&self, rig: &Rig) -> Vec<Component> {
        let mut components = Vec::new();
        for (field, terms) in self.fields.iter().zip(rig.wavefronts(&rig.own)) {
            for (name, own) in field.components().zip(tidied(terms)) {
                components.push(Component {
                    unit: Some(WAVES.into()),
                    // Unlike `-own`, this never gives -0.
                    target: Some(0.0 - own),
                    group: Some(field.name.clone()),
                    ..Component::named(&name)
                });
            }
        }
        for (name, tolerance) in self.tolerances() {
            components.extend(tolerance.map(|_| Component {
                unit: Some(MM.into()),
                tolerance,
                ..Component::named(name)
            }));
        }
        components
    }

    /// The effects on the components, from those on all outputs.
    fn effects(&self, rig: &Rig, name: &str, outputs: Option<Vec<f64>>) -> Result<Numbers> {
        let Some(outputs) = outputs else {
            invalid!("the design loses rays at the slightest change of {name}");
        };
        let mut effects: Numbers = rig.design.outputs().zip(tidied(&outputs)).collect();
        for (name, _) in self.tolerances().iter().filter(|(_, own)| own.is_none()) {
            effects.remove(*name);
        }
        Ok(effects)
    }

    fn position(&self, rig: &Rig, usage: &ElementUse, part: Part) -> Result<Position> {
        let mut position = Position {
            name: usage.name.trim().into(),
            steps: usage.steps,
            ..Position::default()
        };
        for parameter in part.parameters() {
            let error = |built: &mut Prescription, size| part.add_error(built, parameter, size);
            let outputs = rig.sensitivity(part.usual_error(parameter), error);
            let effects = self.effects(rig, &format!("{parameter} of {}", usage.name), outputs)?;
            position.matrix.insert(parameter.to_string(), effects);
        }
        Ok(position)
    }

    fn compensator(&self, rig: &Rig, adjustment: &Adjustment) -> Result<Compensator> {
        let lens = &rig.design.lens;
        adjustment.check(lens)?;
        let widen = |built: &mut Prescription, by| built.surfaces[adjustment.space].thickness += by;
        let outputs = rig.sensitivity(SPACE_STEP * lens.beam_radius(), widen);
        Ok(Compensator {
            name: adjustment.name.clone(),
            unit: Some(MM.into()),
            space: Some(adjustment.space),
            min: adjustment.min,
            max: adjustment.max,
            values: adjustment.shims.clone(),
            effect: self.effects(rig, &adjustment.name, outputs)?,
        })
    }
}

/// Without digits that are only rounding, which would treble the product file.
fn tidied(numbers: &[f64]) -> impl Iterator<Item = f64> {
    let largest = numbers.iter().map(|own| own.abs()).fold(0.0, f64::max);
    numbers.iter().map(move |number| match number.abs() {
        size if size <= NOISE * largest => 0.0,
        _ => to_digits(*number, DIGITS),
    })
}
