//! How far a component may be from its target.

/// The distances from a target to its two limits. A side without a limit has infinite room.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Room {
    pub below: f64,
    pub above: f64,
}

impl Room {
    /// The same on both sides.
    pub fn even(room: f64) -> Self {
        Self {
            below: room,
            above: room,
        }
    }

    pub fn is_even(self) -> bool {
        self.below == self.above
    }

    pub fn tighter(self) -> f64 {
        self.below.min(self.above)
    }

    pub fn looser(self) -> f64 {
        self.below.max(self.above)
    }

    /// On the side to which a signed distance from the target points.
    pub fn towards(self, off: f64) -> f64 {
        if off < 0.0 { self.below } else { self.above }
    }
}
