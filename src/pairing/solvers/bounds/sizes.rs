//! Bounds for lenses that turn, from what turning leaves as it is: the *still* components, and the
//! size of the error in each [`ErrorCircle`], in which a lens's error goes round.

use super::components::{Excess, Spans, least_excess};
use crate::model::system::gauge::{Norm, Single};
use crate::model::{ErrorCircle, Gauge, Objective, Pick, RmsLimit, System};
use crate::pairing::instance::{Instance, Side};

/// The lenses' sizes in one circle, in a unit in which a set counts at least as much as its own
/// size.
pub struct Sizes {
    circle: ErrorCircle,
    /// From the measured unit to that one.
    gain: f64,
    /// By position, then lens.
    of_lenses: Vec<Vec<f64>>,
}

impl Sizes {
    /// Of the circles that tell something about the objective.
    pub fn all(instance: &Instance, objective: Objective) -> Vec<Self> {
        if !instance.is_clocked() || instance.adjusting.is_some() {
            return Vec::new();
        }
        let problem = instance.problem;
        let with_gain = |circle: ErrorCircle| {
            let of_lenses = vec![Vec::new(); instance.sides.len()];
            gain(&problem.system, circle, objective).map(|gain| Self {
                circle,
                gain,
                of_lenses,
            })
        };
        let mut all: Vec<_> = problem
            .system
            .circles()
            .into_iter()
            .filter_map(with_gain)
            .collect();
        for (position, side) in instance.sides.iter().enumerate() {
            for &lens in &side.lenses {
                let error = problem.error(position, Pick::unturned(lens));
                for sizes in &mut all {
                    let size = error[sizes.circle.x].hypot(error[sizes.circle.y]);
                    sizes.of_lenses[position].push(size * sizes.gain);
                }
            }
        }
        all
    }

    /// The sizes that so many sets must have. The other lenses of a set can cancel no more of one
    /// than their own sizes together.
    pub fn forced(&self, count: usize) -> Excess {
        let cancelling = |sizes: &Vec<f64>| sizes.iter().map(|size| -size).collect();
        let others: Vec<_> = self.of_lenses.iter().map(cancelling).collect();
        let excess = least_excess(&self.of_lenses, &others, count);
        Excess {
            highest: excess.highest.max(0.0),
            ..excess
        }
    }
}

/// `None` if a set can have any size in the circle at no cost.
fn gain(system: &System, circle: ErrorCircle, objective: Objective) -> Option<f64> {
    let x = &system.limits[circle.x];
    let y = &system.limits[circle.y];
    let holds_both =
        |group: &RmsLimit| group.members.contains(&circle.x) && group.members.contains(&circle.y);
    let in_groups = x
        .room_in_group
        .zip(y.room_in_group)
        .filter(|_| system.rms_limits.iter().any(holds_both));

    let reach = match objective {
        // A set in spec is no further out than the corner of its limits, or the rim of an RMS
        // limit.
        Objective::Minimax | Objective::Yield => {
            let corner = x.room().looser().hypot(y.room().looser());
            corner.min(in_groups.map_or(f64::INFINITY, |(x, y)| x.max(y)))
        }
        Objective::Parametric if x.group != y.group => return None,
        Objective::Rms | Objective::Parametric => {
            x.share_room().looser().max(y.share_room().looser())
        }
        Objective::Balanced => return None,
    };
    reach.is_finite().then(|| 1.0 / reach)
}

/// A stand-in in which nothing turns and no set counts more. It has the still components, and with
/// two positions the difference of their sizes in each circle. `None` if that is nothing.
pub fn without_angles<'a>(
    instance: &Instance<'a>,
    spans: &Spans,
    sizes: &[Sizes],
) -> Option<Instance<'a>> {
    let still: Vec<_> = (0..instance.width)
        .filter(|row| spans.is_still(*row))
        .collect();
    let sizes = if instance.sides.len() == 2 {
        sizes
    } else {
        &[]
    };
    // Rounding must not put a set beyond the limit that is on it.
    let shrink = 1.0 / (1.0 + 2.0 * instance.uncertainty);
    let side = |(position, side): (usize, &Side)| {
        let sign = if position == 0 { 1.0 } else { -1.0 };
        let mut vectors = Vec::new();
        for lens in 0..side.len() {
            let vector = instance.vector(position, Pick::unturned(lens));
            vectors.extend(still.iter().map(|row| shrink * vector[*row]));
            vectors.extend(
                sizes
                    .iter()
                    .map(|own| shrink * sign * own.of_lenses[position][lens]),
            );
        }
        side.with_vectors(1, vectors)
    };
    let sides = instance.sides.iter().enumerate().map(side).collect();
    let mut fixed = instance.with_sides(sides, instance.set_count, instance.forbidden.clone());
    fixed.width = still.len() + sizes.len();
    let factors = |all: &[f64]| {
        still
            .iter()
            .map(|row| all[*row])
            .chain(sizes.iter().map(|_| 1.0))
            .collect()
    };
    fixed.up = factors(&instance.up);
    fixed.down = factors(&instance.down);
    let rows = still
        .iter()
        .copied()
        .chain(sizes.iter().map(|own| own.circle.x));
    fixed.group_of = rows.map(|row| instance.group_of[row]).collect();
    fixed.gauge = gauge(instance, &still, sizes);
    (fixed.width > 0).then_some(fixed)
}

/// The instance's limits for the rows of [`without_angles`].
fn gauge(instance: &Instance, still: &[usize], sizes: &[Sizes]) -> Gauge {
    let new_row = |row: usize| still.binary_search(&row).ok();
    let circle_rows = || (still.len()..).zip(sizes);
    let of_still = |single: &Single| {
        Some(Single {
            row: new_row(single.row)?,
            ..*single
        })
    };
    let singles = instance.gauge.singles.iter().filter_map(of_still);
    let of_circles = circle_rows().map(|(row, _)| Single {
        row,
        up: 1.0,
        down: 1.0,
    });

    let norm = |norm: &Norm| {
        let per_measured_unit = |component: usize| {
            let (_, weight) = norm.members.iter().find(|(row, _)| *row == component)?;
            Some(weight / instance.problem.system.limits[component].scale())
        };
        let of_circle = |(row, own): (usize, &Sizes)| {
            let weight = per_measured_unit(own.circle.x)?.min(per_measured_unit(own.circle.y)?);
            Some((row, weight / own.gain))
        };
        let of_still = |(row, weight): &(usize, f64)| Some((new_row(*row)?, *weight));
        let members = norm.members.iter().filter_map(of_still);
        let members: Vec<_> = members.chain(circle_rows().filter_map(of_circle)).collect();
        (!members.is_empty()).then_some(Norm { members })
    };
    Gauge {
        singles: singles.chain(of_circles).collect(),
        norms: instance.gauge.norms.iter().filter_map(norm).collect(),
    }
}
