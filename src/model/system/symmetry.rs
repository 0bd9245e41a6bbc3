//! What turning a lens does to the components, where that is simple enough to reason about.
//!
//! Two components are a *circle* if turning any lens only rotates its error in them, as it does
//! with astigmatism or coma. The size of that error then stays, and only its direction changes.

use super::limit::Limit;
use super::linear::System;
use super::transfer::{Transfer, Turning};
use crate::model::choices::Objective;

/// Two components with targets of zero, which no compensator moves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ErrorCircle {
    pub x: usize,
    pub y: usize,
    /// How often the error goes round from `x` towards `y` while the lens does once.
    order: i64,
}

impl System {
    fn turning_positions(&self) -> impl Iterator<Item = usize> {
        (0..self.positions()).filter(|position| self.steps(*position) > 1)
    }

    /// Those that are circles for every position that turns.
    pub fn circles(&self) -> Vec<ErrorCircle> {
        let of_positions: Vec<_> = self
            .turning_positions()
            .map(|position| (position, self.circles_of(position)))
            .collect();
        let is_circle_in_all = |circle: &ErrorCircle| {
            of_positions.iter().all(|(position, own)| {
                let mut fed = self.transfer(*position).effects.iter().map(|own| own.to);
                own.contains(circle) || !fed.any(|to| circle.has(to))
            })
        };
        let mut circles: Vec<_> = of_positions
            .iter()
            .flat_map(|(_, own)| own)
            .copied()
            .collect();
        circles.sort_by_key(|circle| (circle.x, circle.y, circle.order));
        circles.dedup();
        circles.retain(|circle| is_circle_in_all(circle) && self.is_left_alone(circle));

        circles
    }

    /// Whether the circles hold every component that turning changes.
    fn turns_only_within(&self, circles: &[ErrorCircle]) -> bool {
        let mut is_in_circle = vec![false; self.limits.len()];
        for circle in circles {
            is_in_circle[circle.x] = true;
            is_in_circle[circle.y] = true;
        }
        self.turning_positions().all(|position| {
            let transfer = self.transfer(position);
            let mut effects = transfer.effects.iter();
            effects.all(|effect| is_in_circle[effect.to] || !transfer.turns(effect.from))
        })
    }

    /// The turning pairs of a position whose halves each make one component alone, equally
    /// strongly.
    fn circles_of(&self, position: usize) -> Vec<ErrorCircle> {
        let Transfer { effects, pairs, .. } = self.transfer(position);
        let sole_effect = |quantity: usize| {
            let mut own = effects.iter().filter(|effect| effect.from == quantity);
            let first = own.next()?;
            let feeds = effects.iter().filter(|effect| effect.to == first.to);
            (own.next().is_none() && feeds.count() == 1).then_some((first.to, first.factor))
        };
        let circle = |pair: &Turning| {
            let (x, along_x) = sole_effect(pair.x)?;
            let (y, along_y) = sole_effect(pair.y)?;
            // A lens that is mounted the other way round mirrors its error.
            let sense = if along_x == along_y { 1 } else { -1 };
            let order = sense * i64::from(pair.order);
            (along_x.abs() == along_y.abs()).then_some(ErrorCircle { x, y, order })
        };
        pairs.iter().filter_map(circle).collect()
    }

    /// Whether its targets are zero, and no compensator moves it.
    fn is_left_alone(&self, circle: &ErrorCircle) -> bool {
        [circle.x, circle.y].into_iter().all(|component| {
            let mut effects = self.compensation.effects.iter();
            self.limits[component].target == 0.0 && effects.all(|effect| effect[component] == 0.0)
        })
    }

    /// In how many equal steps a whole set can be turned round without any change to the
    /// objective. It is 1 where something fixes the frame: a lens that cannot turn, a target, a
    /// compensator, or unequal limits.
    pub fn symmetry(&self, objective: Objective) -> usize {
        let steps = || (0..self.positions()).map(|position| self.steps(position));
        let fewest = steps().min().unwrap_or(1);
        if fewest == 1 {
            return 1;
        }
        let circles = self.circles();
        if !self.turns_only_within(&circles) {
            return 1;
        }
        let is_symmetry = |parts: &usize| {
            let looks_the_same = |circle: &ErrorCircle| match self.likenesses(circle, objective) {
                None => true,
                Some(count) => (count * circle.order) % *parts as i64 == 0,
            };
            steps().all(|own| own.is_multiple_of(*parts)) && circles.iter().all(looks_the_same)
        };
        (1..=fewest).rfind(is_symmetry).unwrap_or(1)
    }

    /// At how many evenly spaced directions an error in the circle counts the same; `None` if it
    /// does in every direction.
    fn likenesses(&self, circle: &ErrorCircle, objective: Objective) -> Option<i64> {
        let x = &self.limits[circle.x];
        let y = &self.limits[circle.y];
        let by_score = objective.goes_by_score();
        let room = |limit: &Limit| {
            if by_score {
                limit.own_room
            } else {
                limit.share_room()
            }
        };

        if objective == Objective::Balanced || !room(x).is_even() || !room(y).is_even() {
            return Some(1);
        }
        let are_together = match objective {
            Objective::Parametric => x.group == y.group,
            Objective::Rms => true,
            Objective::Minimax | Objective::Yield | Objective::Balanced => (self.rms_limits.iter())
                .all(|group| {
                    group.members.contains(&circle.x) == group.members.contains(&circle.y)
                }),
        };
        if !are_together || room(x) != room(y) || x.room_in_group != y.room_in_group {
            return Some(2);
        }
        // Limits on the components themselves make a square, which has four sides.
        (by_score && x.own_room.above.is_finite()).then_some(4)
    }
}

impl ErrorCircle {
    fn has(&self, component: usize) -> bool {
        component == self.x || component == self.y
    }
}
