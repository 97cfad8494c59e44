//! A robot against its own speed and turn rate.

use super::Violation;
use crate::geometry::{TOLERANCE, Vector, turn_between};
use crate::model::{RobotPlan, Waypoint};

/// Radians by which a line of travel may miss the headings at its ends. A trace cuts a weaving
/// drive into chords, and those do not quite follow the sampled headings.
const HEADING_SLACK: f64 = 0.1;
/// Metres of sideways travel beyond that slack which one leg may have.
const SIDEWAYS_SLACK: f64 = 1e-3;

/// The first leg that the robot could not drive.
pub(super) fn first_excess(entry: &RobotPlan) -> Option<Violation> {
    let robot = || entry.robot.name.clone();
    // The excess is carried from leg to leg, so that many tiny jumps cannot add up unnoticed.
    let (mut extra_distance, mut extra_turn) = (0.0_f64, 0.0_f64);
    for leg in entry.trajectory.waypoints().windows(2) {
        let (from, to) = (leg[0], leg[1]);
        let (t, duration) = (from.t, to.t - from.t);

        let (distance, limit) = ((to.position - from.position).norm(), entry.robot.max_speed);
        extra_distance = (extra_distance + distance - limit * duration).max(0.0);
        if extra_distance > TOLERANCE {
            return Some(if duration > 0.0 {
                Violation::Speed { robot: robot(), t, speed: distance / duration, limit }
            } else {
                Violation::Teleport { robot: robot(), t, distance }
            });
        }

        let Some(limit) = entry.robot.max_turn_rate else { continue };
        let turn = turn_between(from.yaw, to.yaw).abs();
        extra_turn = (extra_turn + turn - limit * duration).max(0.0);
        if extra_turn > TOLERANCE {
            return Some(Violation::TurnRate { robot: robot(), t, rate: turn / duration, limit });
        }
        let angle = angle_off_heading(from, to);
        if distance * (angle - HEADING_SLACK).sin() > SIDEWAYS_SLACK {
            return Some(Violation::Sideways { robot: robot(), t, angle });
        }
    }
    None
}

/// How far the line of travel, forwards or in reverse, is from every heading held on the way.
fn angle_off_heading(from: Waypoint, to: Waypoint) -> f64 {
    let half_turn = turn_between(from.yaw, to.yaw) / 2.0;
    let (sin, cos) = (from.yaw + half_turn).sin_cos();
    let (ahead, travel) = (Vector::new(cos, sin), to.position - from.position);
    (ahead.perp(&travel).abs().atan2(ahead.dot(&travel).abs()) - half_turn.abs()).max(0.0)
}
