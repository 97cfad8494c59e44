//! Floor plans that can be laid on the map's pixels at any offset and slant.

use crate::scenes::*;
use aa_sipp_fleet::map::Frame;
use aa_sipp_fleet::model::*;
use fastrand::Rng;

/// Free floor from (left, bottom) to (right, top), in metres.
pub type Room = [f64; 4];

/// Where a floor plan, which is drawn around (0, 0), lies on a square map.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub side: f64,
    pub pixel: f64,
    pub shift: (f64, f64),
    pub angle: f64,
}

impl Placement {
    /// Shifted by up to a metre, and two times in three also turned.
    pub fn random(random: &mut Rng, side: f64, pixel: f64) -> Self {
        let angle = if random.u8(..3) == 0 { 0.0 } else { between(random, 0.0, 6.3) };
        Self { side, pixel, shift: (random.f64() - 0.5, random.f64() - 0.5), angle }
    }

    pub fn on_map(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let ((sin, cos), middle) = (self.angle.sin_cos(), self.side / 2.0);
        (middle + self.shift.0 + x * cos - y * sin, middle + self.shift.1 + x * sin + y * cos)
    }

    /// The map in which the pixels that touch `rooms` are free.
    pub fn map(&self, rooms: &[Room]) -> Map {
        let ((sin, cos), origin) = (self.angle.sin_cos(), self.on_map((0.0, 0.0)));
        let reach = self.pixel * (sin.abs() + cos.abs()) / 2.0;
        painted((self.side, self.side), self.pixel, Frame::default(), |x, y| {
            let (x, y) = (x - origin.0, y - origin.1);
            let (x, y) = (x * cos + y * sin, y * cos - x * sin);
            !rooms.iter().any(|&[left, bottom, right, top]| {
                x + reach > left && x - reach < right && y + reach > bottom && y - reach < top
            })
        })
    }

    /// Robots of one `radius` that turn at 1 rad/s, each from a start to a goal of the floor plan.
    pub fn fleet(&self, radius: f64, errands: &[[(f64, f64); 2]]) -> Request {
        request(errands.iter().enumerate().map(|(index, &[start, goal])| {
            let mut task =
                task(&format!("r{index}"), radius, self.on_map(start), self.on_map(goal));
            task.robot.max_turn_rate = Some(1.0);
            task
        }))
    }
}

/// The metres that a robot drives.
pub fn length(robot: &RobotPlan) -> f64 {
    let waypoints = robot.trajectory.waypoints();
    waypoints.windows(2).map(|pair| (pair[1].position - pair[0].position).norm()).sum()
}
