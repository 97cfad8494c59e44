//! The floor that a robot may occupy. Grants, planning and markers all read it from here.

use crate::geometry::{Point, TOLERANCE, distance_to_segment};

/// The floor within `radius` of the line from `from` to `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Area {
    /// Metres.
    pub from: Point,
    /// Metres. For a disc, the same as `from`.
    pub to: Point,
    /// Metres.
    pub radius: f64,
}

/// A part of a claim that the robot's route does not account for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Patch {
    pub centre: Point,
    pub radius: f64,
    /// The robot may be anywhere in it, so that no direction is sure to lead away from the robot.
    pub is_vague: bool,
}

/// The floor that one robot may occupy.
///
/// It shrinks only on a fresh, believable pose from that robot, or on an operator's order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Claim {
    /// The corners of its stretch. One point for a robot that stands, none if it has no place.
    pub(super) stretch: Vec<Point>,
    /// Its radius and its safety margin together.
    pub(super) reach: f64,
    pub(super) patches: Vec<Patch>,
    pub(super) is_everywhere: bool,
}

impl Claim {
    /// Whether the robot has not been located, and so may be anywhere.
    pub fn is_everywhere(&self) -> bool {
        self.is_everywhere
    }

    /// The parts of the claim, which may overlap. A claim that is everywhere lists only the place
    /// where the robot was said to be, if there is one.
    pub fn areas(&self) -> impl Iterator<Item = Area> + '_ {
        let along = self.segments().map(|(from, to)| Area { from, to, radius: self.reach });
        let disc =
            |patch: &Patch| Area { from: patch.centre, to: patch.centre, radius: patch.radius };
        along.chain(self.patches.iter().map(disc))
    }

    /// Whether a disc of `radius` metres at `centre` lies wholly in one part of the claim.
    pub fn covers(&self, centre: Point, radius: f64) -> bool {
        let holds = |area: Area| {
            distance_to_segment(centre, area.from, area.to) + radius <= area.radius + TOLERANCE
        };
        self.is_everywhere || self.areas().any(holds)
    }

    /// The straight parts of the stretch. A robot that stands has one of no length.
    pub(super) fn segments(&self) -> impl Iterator<Item = (Point, Point)> + '_ {
        let standing = if let [place] = self.stretch[..] { Some((place, place)) } else { None };
        self.stretch.windows(2).map(|pair| (pair[0], pair[1])).chain(standing)
    }
}
