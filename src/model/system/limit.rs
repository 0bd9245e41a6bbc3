//! One scored component, and its deviation from the target.

/// A scored component.
#[derive(Clone, Debug)]
pub struct Limit {
    pub name: String,
    pub unit: Option<String>,
    pub target: f64,
    /// The room on each side of the target; infinite on a side without a limit.
    pub below: f64,
    pub above: f64,
    /// Its place among the groups of the parametric objective.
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

    /// In tolerances, with its sign: 1 or -1 on a limit.
    pub fn deviation(&self, error: f64) -> f64 {
        let (below, above) = self.room();
        let off = error - self.target;
        let room = if off < 0.0 { below } else { above };
        // Adding 0 turns the -0 of a side without a limit into 0.
        off / room + 0.0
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
