//! A robot and its errand, as the search sees them.

use crate::geometry::{Point, turn_between};
use crate::map::Walls;

/// The size of a robot or an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    /// The planning radius in metres: the body and its safety margin.
    pub radius: f64,
    /// The true radius in metres.
    pub body: f64,
}

/// A robot and its errand, in the map's local frame.
#[derive(Clone, Copy, Debug)]
pub struct Agent {
    pub disc: Disc,
    /// The clearance kept from walls on moves from or to the start: the planning radius, or less
    /// for a robot that starts inside its margin. Below the body's radius, it starts in a wall.
    pub room_at_start: f64,
    /// Metres per second.
    pub speed: f64,
    /// Radians per second; `None` turns at once.
    pub turn_rate: Option<f64>,
    pub start: Point,
    pub start_heading: Option<f64>,
    /// The earliest time at which it may turn or leave, in seconds.
    pub start_time: f64,
    pub goal: Point,
    pub goal_heading: Option<f64>,
}

impl Agent {
    /// A disc that sets off at time 0, drives at 1 m/s and turns at once.
    pub fn plain(disc: Disc, start: Point, goal: Point) -> Self {
        Self {
            disc,
            room_at_start: disc.radius,
            speed: 1.0,
            turn_rate: None,
            start,
            start_heading: None,
            start_time: 0.0,
            goal,
            goal_heading: None,
        }
    }

    /// Seconds needed to turn between two headings; `None` stands for any heading.
    #[inline]
    pub fn turn_time(&self, from: Option<f64>, to: Option<f64>) -> f64 {
        match (self.turn_rate, from, to) {
            (Some(rate), Some(from), Some(to)) => turn_between(from, to).abs() / rate,
            _ => 0.0,
        }
    }

    /// Whether the move from `from` to `to` takes the robot deeper into a wall that it starts in,
    /// or back into it. Every move from or to the start must pass this test.
    #[inline]
    pub fn scrapes(&self, walls: &Walls, from: Point, to: Point) -> bool {
        self.room_at_start < self.disc.body
            && (to == self.start
                || from == self.start && !walls.is_way_out(from, to, self.disc.body))
    }

    /// The straight distance from start to goal, in metres.
    pub fn span(&self) -> f64 {
        (self.goal - self.start).norm()
    }
}
