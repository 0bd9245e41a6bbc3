//! One scored component, and its deviation from the target.

use crate::model::definition::Room;

/// A scored component.
#[derive(Clone, Debug)]
pub struct Limit {
    pub name: String,
    pub unit: Option<String>,
    pub target: f64,
    /// What its own limits leave.
    pub own_room: Room,
    /// Its place among the groups of the parametric objective.
    pub group: usize,
    /// For a member of an RMS limit: the distance from target at which it alone would use that up.
    pub room_in_group: Option<f64>,
}

impl Limit {
    /// The tightest room.
    pub fn scale(&self) -> f64 {
        self.room().tighter()
    }

    /// What its own limits and its group's leave.
    pub fn room(&self) -> Room {
        let in_group = self.room_in_group.unwrap_or(f64::INFINITY);
        Room {
            below: self.own_room.below.min(in_group),
            above: self.own_room.above.min(in_group),
        }
    }

    /// The room by which balanced, parametric and rms measure it: a member's is its group's.
    pub fn share_room(&self) -> Room {
        self.room_in_group.map_or(self.own_room, Room::even)
    }

    /// In tolerances, with its sign: 1 or -1 on a limit.
    pub fn deviation(&self, error: f64) -> f64 {
        let off = error - self.target;
        // Adding 0 turns the -0 of a side without a limit into 0.
        off / self.room().towards(off) + 0.0
    }

    /// A deviation, measured by [`Self::share_room`] instead.
    pub fn share(&self, deviation: f64) -> f64 {
        let Some(in_group) = self.room_in_group else {
            return deviation;
        };
        deviation * (self.room().towards(deviation) / in_group)
    }
}
