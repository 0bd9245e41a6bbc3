//! A definition resolved against what was measured: the linear path from a lens's values to deviations.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::compensation::{Compensation, Wanted};
use super::definition::{Component, Numbers, Position};
use super::design::{Part, Rig, Tracing};
use super::text::{key, listing, same_name};
use super::zernike::{self, Convention, Term};
use super::{Definition, Gauge, RmsLimit, Supply, groups, limits};
use crate::error::{Result, invalid};

/// A scored component.
#[derive(Clone, Debug)]
pub struct Limit {
    pub name: String,
    pub unit: Option<String>,
    pub target: f64,
    /// The room on each side of the target; infinite on a side without a limit.
    pub below: f64,
    pub above: f64,
    pub group: usize,
    /// For a member of an RMS limit: the distance from target at which it alone would use that up.
    pub room_in_group: Option<f64>,
}

impl Limit {
    /// The tightest room.
    pub fn scale(&self) -> f64 {
        let (below, above) = self.room();
        below.min(above)
    }

    /// The room below and above that its own limits and its group's leave.
    pub fn room(&self) -> (f64, f64) {
        let in_group = self.room_in_group.unwrap_or(f64::INFINITY);
        (self.below.min(in_group), self.above.min(in_group))
    }

    /// The room by which balanced, parametric and rms measure it: a member's is its group's.
    pub fn share_room(&self) -> (f64, f64) {
        self.room_in_group
            .map_or((self.below, self.above), |room| (room, room))
    }

    pub fn deviation(&self, error: f64) -> f64 {
        let (below, above) = self.room();
        let off = error - self.target;
        off / if off < 0.0 { below } else { above } + 0.0
    }

    /// A deviation, measured by [`Self::share_room`] instead.
    pub fn share(&self, deviation: f64) -> f64 {
        let Some(in_group) = self.room_in_group else {
            return deviation;
        };
        let (below, above) = self.room();
        deviation * (if deviation < 0.0 { below } else { above } / in_group)
    }
}

/// How one position's measurements reach the components.
#[derive(Clone, Debug)]
struct Transfer {
    nominal: Vec<f64>,
    /// The sine and cosine of each step's angle.
    angles: Vec<(f64, f64)>,
    /// Indices of the cosine and sine quantities, and their order.
    pairs: Vec<(usize, usize, u32)>,
    /// Measured quantity, component, sensitivity.
    effects: Vec<(usize, usize, f64)>,
    /// Whether every quantity simply is the component in the same place.
    direct: bool,
}

#[derive(Clone, Debug)]
pub struct System {
    pub limits: Vec<Limit>,
    /// Those of the parametric objective.
    pub groups: Vec<String>,
    pub rms_limits: Vec<RmsLimit>,
    pub gauge: Gauge,
    pub compensation: Compensation,
    /// With a design, real rays take the place of this path in every reported score.
    pub tracing: Option<Arc<Tracing>>,
    transfers: Vec<Transfer>,
}

impl System {
    /// `convention` is that of the components which are Zernike terms.
    pub fn new(
        definition: &Definition,
        supplies: &[Supply],
        convention: Option<Convention>,
    ) -> Result<Self> {
        check_positions(definition, supplies)?;
        let mut components = Components::new(definition);
        let design = definition.design.as_deref();
        let rig = design.cloned().map(Rig::new).transpose()?;
        let unspecified = Position::default();
        let mut transfers = Vec::new();
        for supply in supplies {
            let position = definition
                .position(&supply.position)
                .unwrap_or(&unspecified);
            let steps = position.steps.unwrap_or(1) as usize;
            let nominals = by_quantity(supply, "nominal", &position.nominal)?;
            let mut effects = components.effects(position, supply)?;
            if let Some((rig, part)) = rig.as_ref().zip(definition.part(&supply.position)) {
                effects.append(&mut components.map_effects(rig, part, supply));
            }
            transfers.push(Transfer {
                direct: effects
                    .iter()
                    .copied()
                    .eq((0..supply.measured.len()).map(|at| (at, at, 1.0))),
                nominal: supply
                    .measured
                    .iter()
                    .zip(nominals)
                    .map(|(m, own)| own.or(m.datum.to_subtract()).unwrap_or(0.0))
                    .collect(),
                angles: (0..steps).map(|step| sin_cos(step, steps)).collect(),
                pairs: if steps > 1 {
                    turning_pairs(definition, supply)?
                } else {
                    Vec::new()
                },
                effects,
            });
        }
        let Components {
            mut limits,
            groups,
            index,
            ..
        } = components;
        if let Some(idle) = definition
            .components
            .iter()
            .find(|c| !c.ignore && !index.contains_key(&key(&c.name)))
        {
            let measured = listing(limits.iter().map(|limit| &limit.name));
            invalid!(
                "the limits name component {}, but the lenses have only {measured}",
                idle.name
            );
        }
        if !(1..=limits::COMPONENTS).contains(&limits.len()) {
            invalid!(
                "a run needs from 1 to {} components, not {}",
                limits::COMPONENTS,
                limits.len()
            );
        }
        let rms_limits = groups::resolve(definition, &mut limits, convention)?;
        let gauge = Gauge::new(&limits, &rms_limits);
        let compensation = Compensation::new(definition, &limits, &gauge)?;
        Ok(Self {
            tracing: rig.map(|rig| Arc::new(Tracing::new(rig, definition, supplies, &limits))),
            limits,
            groups,
            rms_limits,
            gauge,
            transfers,
            compensation,
        })
    }

    pub fn steps(&self, position: usize) -> usize {
        self.transfers[position].angles.len()
    }

    pub(super) fn positions(&self) -> usize {
        self.transfers.len()
    }

    /// The cosine and sine quantities of a position that turns, each with their order.
    pub(super) fn turning_pairs(&self, position: usize) -> &[(usize, usize, u32)] {
        &self.transfers[position].pairs
    }

    /// What is subtracted from each of a position's measured values.
    pub fn nominals(&self, position: usize) -> &[f64] {
        &self.transfers[position].nominal
    }

    /// For each component, the sum of its nominals; `None` unless every position has one, and adds
    /// its error as it is.
    pub fn summed_nominals(&self) -> Vec<Option<f64>> {
        let mut sums = vec![Some(0.0); self.limits.len()];
        for transfer in &self.transfers {
            let mut own = vec![None; sums.len()];
            let mut feeds = vec![0; sums.len()];
            for &(from, to, factor) in &transfer.effects {
                let turns = transfer
                    .pairs
                    .iter()
                    .any(|&(x, y, _)| x == from || y == from);
                feeds[to] += 1;
                let is_plain = factor == 1.0 && feeds[to] == 1 && !turns;
                own[to] =
                    Some(transfer.nominal[from]).filter(|nominal| is_plain && *nominal != 0.0);
            }
            for (sum, own) in sums.iter_mut().zip(own) {
                *sum = sum.zip(own).map(|(sum, own)| sum + own);
            }
        }
        sums
    }

    /// Adds what one lens, turned by `turn` steps, does to each component.
    pub fn add_error(&self, position: usize, values: &[f64], turn: usize, error: &mut [f64]) {
        let Transfer {
            nominal,
            effects,
            direct,
            ..
        } = &self.transfers[position];
        if turn == 0 && *direct {
            return error
                .iter_mut()
                .zip(values)
                .zip(nominal)
                .for_each(|((error, value), nominal)| *error += value - nominal);
        }
        if turn == 0 {
            effects.iter().for_each(|&(from, to, factor)| {
                error[to] += factor * (values[from] - nominal[from])
            });
            return;
        }
        let own = self.turned_errors(position, values, turn);
        effects
            .iter()
            .for_each(|&(from, to, factor)| error[to] += factor * own[from]);
    }

    /// A lens's values less their nominals, once it is turned by `turn` steps.
    pub(super) fn turned_errors(&self, position: usize, values: &[f64], turn: usize) -> Vec<f64> {
        let Transfer {
            nominal,
            angles,
            pairs,
            ..
        } = &self.transfers[position];
        let mut own: Vec<_> = values
            .iter()
            .zip(nominal)
            .map(|(value, nominal)| value - nominal)
            .collect();
        for &(x, y, order) in pairs {
            let (sin, cos) = angles[turn * order as usize % angles.len()];
            (own[x], own[y]) = (own[x] * cos - own[y] * sin, own[x] * sin + own[y] * cos);
        }
        own
    }

    /// Each of a position's sensitivities, after its measured quantity and its component.
    pub(super) fn effects(&self, position: usize) -> &[(usize, usize, f64)] {
        &self.transfers[position].effects
    }

    /// The change of each component per unit of the compensator's setting.
    pub(super) fn effect_of_setting(&self, compensator: usize) -> impl Iterator<Item = f64> {
        let effects = self.compensation.effects[compensator]
            .iter()
            .zip(&self.limits);
        effects.map(|(effect, limit)| effect * limit.scale())
    }

    /// Adds the size of the numbers that go into each component, for a lens with values of these sizes.
    pub fn add_size(&self, position: usize, mut values: Vec<f64>, sizes: &mut [f64]) {
        let transfer = &self.transfers[position];
        for (value, nominal) in values.iter_mut().zip(&transfer.nominal) {
            *value += nominal.abs();
        }
        for &(x, y, _) in &transfer.pairs {
            let both = values[x] + values[y];
            values[x] = both;
            values[y] = both;
        }
        for &(from, to, factor) in &transfer.effects {
            sizes[to] += factor.abs() * values[from];
        }
    }

    /// Sets the compensators for a set with this error, adds what they do, and returns the settings.
    pub fn adjust(&self, error: &mut [f64]) -> Vec<f64> {
        let compensation = &self.compensation;
        if compensation.travels.is_empty() {
            return Vec::new();
        }
        let offset = |(error, limit): (&f64, &Limit)| (error - limit.target) / limit.scale();
        let mut offsets: Vec<_> = error.iter().zip(&self.limits).map(offset).collect();
        let mut settings = compensation.least_squares(&mut offsets);
        compensation.improve(&mut offsets, &mut settings, Wanted::Settings);
        for (setting, effect) in settings.iter_mut().zip(&compensation.effects) {
            // Nobody should read "-0".
            *setting += 0.0;
            for ((error, effect), limit) in error.iter_mut().zip(effect).zip(&self.limits) {
                *error += *setting * effect * limit.scale();
            }
        }
        settings
    }
}

/// Quarter turns are exact, so that a half-turned lens cancels its twin to the last digit.
fn sin_cos(part: usize, whole: usize) -> (f64, f64) {
    if (4 * part).is_multiple_of(whole) {
        [(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)][4 * part / whole]
    } else {
        (std::f64::consts::TAU * part as f64 / whole as f64).sin_cos()
    }
}

fn check_positions(definition: &Definition, supplies: &[Supply]) -> Result<()> {
    let names = || supplies.iter().map(|supply| &supply.position);
    if let Some((_, twice)) = names()
        .enumerate()
        .find(|(p, name)| names().take(*p).any(|other| same_name(other, name)))
    {
        invalid!("two positions are named {twice}");
    }
    if let Some(absent) = definition
        .positions
        .iter()
        .find(|p| !names().any(|name| same_name(name, &p.name)))
    {
        invalid!(
            "the product has a position {}, but there are lenses only for {}",
            absent.name,
            listing(names())
        );
    }
    let mut direct = supplies
        .iter()
        .filter(|s| definition.is_direct(&s.position));
    let Some(first) = direct.next() else {
        return Ok(());
    };
    for other in direct {
        for (has, lacks) in [(first, other), (other, first)] {
            let missing = super::reading::missing(definition, &has.measured, &lacks.measured);
            if !missing.is_empty() {
                invalid!(
                    "the positions have different components: {} has {}, which {} lacks. Leave those out, or give a \
                     position a sensitivity matrix",
                    has.position,
                    listing(missing),
                    lacks.position
                );
            }
        }
    }
    Ok(())
}

/// Lays named entries out in the order of the supply's quantities.
fn by_quantity<T: Clone>(
    supply: &Supply,
    what: &str,
    entries: &BTreeMap<String, T>,
) -> Result<Vec<Option<T>>> {
    let index: HashMap<_, _> = supply
        .measured
        .iter()
        .enumerate()
        .map(|(i, m)| (key(&m.name), i))
        .collect();
    let mut laid_out = vec![None; supply.measured.len()];
    for (name, entry) in entries {
        let Some(at) = index.get(&key(name)) else {
            invalid!(
                "position {} has a {what} for {name}, which was not measured on its lenses",
                supply.position
            );
        };
        laid_out[*at] = Some(entry.clone());
    }
    Ok(laid_out)
}

fn turning_pairs(definition: &Definition, supply: &Supply) -> Result<Vec<(usize, usize, u32)>> {
    let position = &supply.position;
    let names = || {
        supply
            .measured
            .iter()
            .map(|measured| measured.name.as_str())
    };
    let find = |wanted: &str| names().position(|name| same_name(name, wanted));
    let half = |name: &str| -> Result<()> {
        if definition.ignores(name) {
            return Ok(());
        }
        invalid!(
            "position {position} cannot be turned: {name} is half of a pair whose other half was not measured"
        )
    };
    let mut pairs = Vec::new();
    for pair in &definition.turning {
        match (find(&pair.x), find(&pair.y)) {
            (Some(x), Some(y)) => pairs.push((x, y, pair.order)),
            (Some(_), None) => half(&pair.x)?,
            (None, Some(_)) => half(&pair.y)?,
            (None, None) => {}
        }
    }
    let declared = pairs.clone();
    let convention = definition.zernike.or(supply.zernike);
    let terms = convention.map(|convention| convention.terms_of(&supply.measured));
    for (at, name) in names()
        .enumerate()
        .filter(|(at, _)| !declared.iter().any(|(x, y, _)| x == at || y == at))
    {
        let quantity = &supply.measured[at];
        let Some(number) = zernike::index_in(quantity.term_name()) else {
            continue;
        };
        let Some(terms) = &terms else {
            invalid!(
                "turning {name} needs the Zernike convention (fringe, noll or ansi), which is never guessed"
            );
        };
        let Some(term) = terms[at] else {
            invalid!(
                "the Zernike convention counts from 1 and has no term {number}; Fringe terms \
                 that count from 0 have the convention fringe-0"
            )
        };
        let place_of = |wanted: Term| {
            let mut each = terms.iter().zip(&supply.measured);
            each.position(|(term, other)| {
                *term == Some(wanted) && other.term_prefix() == quantity.term_prefix()
            })
        };
        if place_of(term) != Some(at) {
            invalid!("position {position} has two components for Zernike term {number}");
        }
        match place_of(Term { m: -term.m, ..term }) {
            Some(sine) if term.m > 0 => pairs.push((at, sine, term.m.unsigned_abs())),
            Some(_) => {}
            None => half(name)?,
        }
    }
    if pairs.is_empty() {
        invalid!(
            "position {position} may be turned, but none of its components is a Zernike pair or a declared x/y pair"
        );
    }
    if let Some((x, y, _)) = pairs
        .iter()
        .find(|(x, y, _)| supply.measured[*x].unit != supply.measured[*y].unit)
    {
        invalid!(
            "{} and {} turn into each other, so they need the same unit",
            supply.measured[*x].name,
            supply.measured[*y].name
        );
    }
    Ok(pairs)
}

/// Collects the scored components in the order in which they are first fed.
struct Components<'a> {
    defined: HashMap<String, &'a Component>,
    index: HashMap<String, usize>,
    limits: Vec<Limit>,
    groups: Vec<String>,
}

impl<'a> Components<'a> {
    fn new(definition: &'a Definition) -> Self {
        let defined = definition
            .components
            .iter()
            .map(|c| (key(&c.name), c))
            .collect();
        Self {
            defined,
            index: HashMap::new(),
            limits: Vec::new(),
            groups: Vec::new(),
        }
    }

    fn is_ignored(&self, name: &str) -> bool {
        self.defined
            .get(&key(name))
            .is_some_and(|component| component.ignore)
    }

    fn index_of(&mut self, name: &str, unit: Option<&String>) -> usize {
        *self.index.entry(key(name)).or_insert_with_key(|key| {
            let component = self
                .defined
                .get(key)
                .map_or_else(|| Component::named(name), |c| (*c).clone());
            let label = component
                .group
                .as_ref()
                .filter(|group| !group.trim().is_empty())
                .unwrap_or(&component.name);
            let group = self
                .groups
                .iter()
                .position(|group| group.eq_ignore_ascii_case(label))
                .unwrap_or_else(|| {
                    self.groups.push(label.clone());
                    self.groups.len() - 1
                });
            let (target, (below, above)) = (component.aim(), component.room());
            let unit = component.unit.or(unit.cloned());
            self.limits.push(Limit {
                name: component.name,
                unit,
                target,
                below,
                above,
                group,
                room_in_group: None,
            });
            self.limits.len() - 1
        })
    }

    fn effects(
        &mut self,
        position: &Position,
        supply: &Supply,
    ) -> Result<Vec<(usize, usize, f64)>> {
        let factors = by_quantity(supply, "factor", &position.factor)?;
        let rows: Vec<Option<Numbers>> = by_quantity(supply, "matrix row", &position.matrix)?;
        let mut effects = Vec::new();
        for (from, measured) in supply.measured.iter().enumerate() {
            if let Some(row) = &rows[from] {
                let mut row: Vec<_> = row
                    .iter()
                    .filter(|(name, _)| !self.is_ignored(name))
                    .collect();
                row.sort_by(|a, b| super::text::natural_order(a.0, b.0));
                effects.extend(
                    row.into_iter()
                        .map(|(name, factor)| (from, self.index_of(name, None), *factor)),
                );
            } else if self.is_ignored(&measured.name)
                || position.element.and(measured.of_map).is_some()
            {
                continue;
            } else if position.matrix.is_empty() {
                effects.push((
                    from,
                    self.index_of(&measured.name, measured.unit.as_ref()),
                    factors[from].unwrap_or(1.0),
                ));
            } else {
                invalid!(
                    "the matrix of position {} has no row for {}; add one, or leave it out",
                    supply.position,
                    measured.name
                );
            }
        }
        Ok(effects)
    }

    /// They depend on the maps' pupils, so they are not among the definition's sensitivities.
    fn map_effects(&mut self, rig: &Rig, part: Part, supply: &Supply) -> Vec<(usize, usize, f64)> {
        let places: Vec<_> = rig
            .design
            .terms()
            .map(|name| self.index_of(&name, None))
            .collect();
        let mut effects = Vec::new();
        for (from, on_terms) in rig.map_effects(part, &supply.measured) {
            let each = places
                .iter()
                .zip(on_terms)
                .filter(|(_, effect)| *effect != 0.0);
            effects.extend(each.map(|(to, effect)| (from, *to, effect)));
        }
        effects
    }
}
