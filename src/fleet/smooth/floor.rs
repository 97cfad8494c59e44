//! Where a reshaped path may lead.

use crate::geometry::{Motion, Point};
use crate::map::Walls;
use crate::sipp::{Agent, Traffic};

/// The shares of the preferred clearance, beyond the margin, that a reshaped path may be held to.
const KEPT_SHARES: [f64; 2] = [0.75, 0.35];

/// The walls and the other robots, as one robot must respect them.
pub struct Floor<'a> {
    pub walls: &'a Walls,
    pub agent: &'a Agent,
    pub traffic: Traffic<'a>,
    /// The metres to keep between the robot's centre and the walls where the old path had them.
    pub preferred: f64,
}

impl Floor<'_> {
    /// The distance from the walls that whatever replaces the leg from `from` to `to` must keep. A
    /// curve may use a part of the preferred clearance, since a stop would be the other choice.
    pub fn room_along(&self, from: Point, to: Point) -> f64 {
        let least = self.agent.disc.radius;
        let rooms = KEPT_SHARES.map(|share| least + share * (self.preferred - least));
        let has = |&room: &f64| room > least && self.walls.is_clear(from, to, room);
        rooms.into_iter().find(has).unwrap_or(least)
    }

    /// Whether `motions` keep `room` from the walls and meet nobody.
    pub fn allows(&self, motions: &[Motion], room: f64) -> bool {
        // A curve is most likely to be too close in its middle.
        let (first, second) = motions.split_at(motions.len() / 2);
        let is_clear = |motion: &Motion| self.walls.is_clear(motion.from, motion.to(), room);
        second.iter().chain(first.iter().rev()).all(is_clear)
            && self.traffic.conflicts(motions).is_empty()
    }
}
