//! A path as its corners, with the times of the search and a gear for each leg.

use crate::geometry::{Point, Vector, heading, turn_between};
use crate::model::MotionModel;
use crate::sipp::{Agent, PathLeg};
use std::f64::consts::PI;

/// A change of direction below this many radians is a rounding error.
pub const STRAIGHT: f64 = 1e-7;

/// The start, a corner or the goal.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub point: Point,
    /// When the search has the robot arrive and leave. These times give the passing order.
    pub arrival: f64,
    pub departure: f64,
    /// Whether the leg that begins here is driven backwards.
    pub reverses: bool,
}

/// The corners of `legs`, from the start to the goal, with every leg driven forwards.
pub fn corners(agent: &Agent, legs: &[PathLeg]) -> Vec<Corner> {
    let corner = |point, arrival| Corner { point, arrival, departure: arrival, reverses: false };
    let mut corners = vec![corner(agent.start, agent.start_time)];
    for leg in legs.iter().filter(|leg| leg.from != leg.to) {
        let last = corners.len() - 1;
        corners[last].departure = leg.departure;
        corners.push(corner(leg.to, leg.arrival));
    }
    corners
}

/// The radians by which the way from `before` through `at` to `after` turns left.
pub fn turn_at(before: Point, at: Point, after: Point) -> f64 {
    let (first, second): (Vector, Vector) = (at - before, after - at);
    first.perp(&second).atan2(first.dot(&second))
}

/// The top speed of `model` on the leg that begins at `corner`.
pub fn top_speed(model: &MotionModel, corner: &Corner) -> f64 {
    model.reverse_speed.filter(|_| corner.reverses).unwrap_or(model.speed)
}

/// Picks the legs to drive backwards so that the trip is quickest, by dynamic programming.
pub fn choose_gears(corners: &mut [Corner], agent: &Agent, model: &MotionModel) {
    let Some(reverse_speed) = model.reverse_speed else {
        return;
    };
    let turning = |from: Option<f64>, to: Option<f64>| {
        from.zip(to).map_or(0.0, |(from, to)| model.turn(turn_between(from, to)).duration())
    };
    // For each gear of the last leg: the least time so far, and the heading that it ends with.
    let mut best = [(0.0, agent.start_heading); 2];
    let mut gear_before = Vec::new();
    for (index, pair) in corners.windows(2).enumerate() {
        let along = pair[1].point - pair[0].point;
        let [forwards, backwards] = [0, 1].map(|gear| {
            let facing = Some(heading(along) + [0.0, PI][gear]);
            let [a, b] = [0, 1].map(|before| {
                let stops = index > 0 && before != gear;
                let stop = if stops { model.slowing_loss(model.speed, 0.0) } else { 0.0 };
                best[before].0 + turning(best[before].1, facing) + stop
            });
            let driving = along.norm() / [model.speed, reverse_speed][gear];
            ((a.min(b) + driving, facing), usize::from(b < a))
        });
        best = [forwards.0, backwards.0];
        gear_before.push([forwards.1, backwards.1]);
    }
    let [a, b] = best.map(|(time, facing)| time + turning(facing, agent.goal_heading));
    let mut gear = usize::from(b < a);
    for (corner, before) in corners.iter_mut().zip(gear_before).rev() {
        corner.reverses = gear == 1;
        gear = before[gear];
    }
}
