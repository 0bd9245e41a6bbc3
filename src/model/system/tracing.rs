//! Scoring a set by real rays.
//!
//! The sensitivities propose the settings. The set is traced with them, and the compensators are
//! set again for what the rays show. The last trace has the listed settings, and is what counts.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::limit::Limit;
use super::linear::System;
use super::transfer::Effect;
use crate::model::definition::{Compensator, Definition, Part, TERMS};
use crate::model::design::{Rig, rms};
use crate::model::lenses::lens::Supply;
use crate::model::lenses::parameter::Parameter;
use crate::model::text::key;
use crate::optics::Element;

/// For one set. Each correction of the settings leaves a few per cent of the one before.
const MOST_TRACES: usize = 3;

/// Scores of one set agree between processors to this. A path of a metre is only known to 1e-9
/// waves.
pub const TRACE_PRECISION: f64 = 1e-6;

/// The RMS in waves that stands for a set which loses rays, and so has no wavefront.
const RMS_OF_LOST_RAYS: f64 = 1000.0;

/// About 20 MB with five field points.
const MOST_REMEMBERED: usize = 10_000;

/// What real rays show of a set.
#[derive(Clone, Debug)]
pub struct Traced {
    /// Of each component, after adjustment.
    pub error: Vec<f64>,
    pub settings: Vec<f64>,
    /// By field point, its terms in waves, with the design's own. Empty if rays are lost.
    pub wavefronts: Vec<Vec<f64>>,
}

impl Traced {
    /// The error, less what the sensitivities say that the settings do.
    pub fn unadjusted(&self, system: &System) -> Vec<f64> {
        let mut error = self.error.clone();
        for (place, setting) in self.settings.iter().enumerate() {
            for (error, effect) in error.iter_mut().zip(system.effect_of_setting(place)) {
                *error -= setting * effect;
            }
        }
        error
    }

    /// The RMS at the worst field point; `None` if rays are lost.
    pub fn merit(&self) -> Option<f64> {
        self.wavefronts
            .iter()
            .map(|terms| rms(terms))
            .reduce(f64::max)
    }
}

/// What a trace needs of its problem.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub system: &'a System,
    pub compensators: &'a [Compensator],
}

/// A position that is an element of the design.
#[derive(Debug)]
struct Mounted {
    element: Element,
    /// By measured quantity.
    parameters: Vec<Option<Parameter>>,
}

/// How a problem's lenses, components and compensators are those of its design.
#[derive(Debug)]
pub struct Tracing {
    pub rig: Rig,
    /// By position.
    mounted: Vec<Option<Mounted>>,
    /// By component, its place among a trace's outputs.
    outputs: Vec<Option<usize>>,
    /// A list is scored many times over on its way to the screen. The key is the bits of the
    /// lenses' errors.
    remembered: Mutex<HashMap<Vec<u64>, Arc<Traced>>>,
}

impl Tracing {
    /// `rig` is that of the definition's design.
    pub fn new(rig: Rig, definition: &Definition, supplies: &[Supply], limits: &[Limit]) -> Self {
        let mounted = |supply: &Supply| {
            let part = definition.part(&supply.position)?;
            let measured = supply.measured.iter();
            Some(Mounted {
                element: part.element,
                parameters: measured.map(|own| part.parameter(&own.name)).collect(),
            })
        };
        let places: HashMap<_, _> = rig
            .design
            .outputs()
            .map(|name| key(&name))
            .zip(0..)
            .collect();
        let output = |limit: &Limit| places.get(&key(&limit.name)).copied();
        Self {
            rig,
            mounted: supplies.iter().map(mounted).collect(),
            outputs: limits.iter().map(output).collect(),
            remembered: Mutex::default(),
        }
    }

    /// What the rays show of lenses with these errors, by position and then by measured quantity.
    pub fn traced(&self, setup: Setup, errors: &[Vec<f64>]) -> Arc<Traced> {
        let bits: Vec<_> = errors.iter().flatten().map(|own| own.to_bits()).collect();
        if let Some(known) = self.remembered().get(&bits) {
            return Arc::clone(known);
        }
        let traced = Arc::new(self.trace(setup, errors));
        let mut remembered = self.remembered();
        if remembered.len() >= MOST_REMEMBERED {
            remembered.clear();
        }
        remembered.insert(bits, Arc::clone(&traced));
        traced
    }

    fn remembered(&self) -> MutexGuard<'_, HashMap<Vec<u64>, Arc<Traced>>> {
        self.remembered
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// `errors` are by position, then by measured quantity.
    fn trace(&self, setup: Setup, errors: &[Vec<f64>]) -> Traced {
        let system = setup.system;
        let mut linear = vec![0.0; system.limits.len()];
        let mut untraced = linear.clone();
        for (position, errors) in errors.iter().enumerate() {
            let mounted = self.mounted[position].as_ref();
            for &Effect { from, to, factor } in &system.transfer(position).effects {
                let is_parameter = mounted.is_some_and(|own| own.parameters[from].is_some());
                linear[to] += factor * errors[from];
                if !is_parameter || self.outputs[to].is_none() {
                    untraced[to] += factor * errors[from];
                }
            }
        }
        let settings = system.adjust(&mut linear);
        let mut traced = self.trace_with(setup, errors, &untraced, settings);
        for _ in 1..MOST_TRACES {
            if traced.wavefronts.is_empty() {
                break;
            }
            let settings = system.adjust(&mut traced.unadjusted(system));
            if settings == traced.settings {
                break;
            }
            traced = self.trace_with(setup, errors, &untraced, settings);
        }
        traced
    }

    /// One trace at these settings. `untraced` is what the lenses add to the components in ways
    /// that the rays do not show, such as by their maps.
    fn trace_with(
        &self,
        setup: Setup,
        errors: &[Vec<f64>],
        untraced: &[f64],
        settings: Vec<f64>,
    ) -> Traced {
        let lens = &self.rig.design.lens;
        let mut built = lens.clone();
        for (mounted, errors) in self.mounted.iter().zip(errors) {
            let Some(mounted) = mounted else { continue };
            for (parameter, error) in mounted.parameters.iter().zip(errors) {
                if let Some(parameter) = parameter {
                    Part::new(lens, mounted.element).add_error(&mut built, *parameter, *error);
                }
            }
        }
        let mut error = untraced.to_vec();
        for (place, setting) in settings.iter().enumerate() {
            let space = setup.compensators[place].space;
            if let Some(space) = space {
                built.surfaces[space].thickness += setting;
            }
            for (row, effect) in setup.system.effect_of_setting(place).enumerate() {
                if space.is_none() || self.outputs[row].is_none() {
                    error[row] += setting * effect;
                }
            }
        }

        let outputs = self.rig.trace(&built);
        let is_lost = outputs.is_none();
        let lost = RMS_OF_LOST_RAYS / (TERMS as f64).sqrt();
        let mut outputs = outputs.unwrap_or_else(|| vec![lost; self.rig.own.len()]);
        let term_count = self.rig.design.fields.len() * TERMS;
        for ((error, output), limit) in error
            .iter_mut()
            .zip(&self.outputs)
            .zip(&setup.system.limits)
        {
            let Some(output) = *output else { continue };
            outputs[output] += *error;
            // A term's distance from its target is the term itself, so no edited target can hide
            // it.
            let datum = if output < term_count {
                -limit.target
            } else {
                self.rig.own[output]
            };
            *error = outputs[output] - datum;
        }
        let wavefronts = self.rig.wavefronts(&outputs).filter(|_| !is_lost);
        Traced {
            error,
            settings,
            wavefronts: wavefronts.map(<[f64]>::to_vec).collect(),
        }
    }
}
