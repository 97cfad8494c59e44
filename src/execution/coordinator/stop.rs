//! A stop that a robot has not confirmed: where it may have got to, and what it has yet to prove.

use crate::execution::claim::Patch;
use crate::execution::{PROOF_TIME, Pose};
use crate::geometry::Point;

/// The most places that stay claimed after a robot's pose has jumped away from them.
const MOST_PLACES_LEFT: usize = 16;

/// A turn in place, by which a robot shows that its pose still follows its motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TestTurn {
    NotNeeded,
    /// It will be asked for once the robot is at rest.
    Owed,
    /// The robot has been asked to turn away from this pose.
    Asked(Pose),
}

#[derive(Clone, Debug)]
pub(super) struct Stop {
    pub since: f64,
    pub why: &'static str,
    /// Where an earlier planner's grant may take the robot.
    pub inherited: Option<Patch>,
    /// Its newest position, if it has been off its stretch.
    pub astray: Option<Point>,
    /// Places off its stretch that its pose has jumped away from.
    left: Vec<Point>,
    /// The position that is in doubt, and since when the pose has stayed there.
    doubt: Option<(Point, f64)>,
    pub test_turn: TestTurn,
}

impl Stop {
    pub fn new(why: &'static str, now: f64) -> Self {
        Self {
            since: now,
            why,
            inherited: None,
            astray: None,
            left: Vec::new(),
            doubt: None,
            test_turn: TestTurn::NotNeeded,
        }
    }

    /// Keeps `place` claimed, unless a place within `near` metres of it is already.
    pub fn keep(&mut self, place: Point, near: f64) {
        if self.left.iter().all(|kept| (kept - place).norm() > near) {
            self.left.truncate(MOST_PLACES_LEFT - 1);
            self.left.push(place);
        }
    }

    /// Believes no pose until it has stayed near `position` for the time of proof.
    pub fn doubt(&mut self, position: Point, why: &'static str, now: f64) {
        (self.doubt, self.why) = (Some((position, now)), why);
    }

    /// Whether `position` is within `near` metres of the one in doubt; `None` if none is.
    pub fn stays(&self, position: Point, near: f64) -> Option<bool> {
        self.doubt.map(|(doubted, _)| (doubted - position).norm() <= near)
    }

    pub fn has_doubted(&self) -> bool {
        self.doubt.is_some()
    }

    pub fn is_in_doubt(&self, now: f64) -> bool {
        self.doubt.is_some_and(|(_, since)| now - since < PROOF_TIME)
    }

    /// Leaves `seconds` in which no pose came out of the proof.
    pub fn suspend_proof(&mut self, seconds: f64, now: f64) {
        if let Some((_, since)) = &mut self.doubt {
            *since = now.min(*since + seconds);
        }
    }

    /// The floor that the robot may occupy off its stretch. A stray gets a disc of `stray_radius`.
    pub fn patches(&self, stray_radius: f64) -> impl Iterator<Item = Patch> + '_ {
        let strays = self.astray.iter().chain(&self.left);
        let disc = move |&centre| Patch { centre, radius: stray_radius, is_vague: false };
        strays.map(disc).chain(self.inherited)
    }
}
