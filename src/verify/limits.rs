//! A robot against its own speeds and turn rate.

use super::Violation;
use crate::geometry::{TOLERANCE, Vector, turn_between};
use crate::model::{Drive, Profile, RobotPlan, Waypoint};

/// Radians by which a line of travel may miss the headings at its ends. A trace cuts a weaving
/// drive into chords, and those do not quite follow the sampled headings.
const HEADING_SLACK: f64 = 0.1;
/// Metres of sideways travel beyond that slack which one leg may have.
const SIDEWAYS_SLACK: f64 = 1e-3;

/// The first leg that the robot could not drive.
pub(super) fn first_excess(entry: &RobotPlan, profile: &Profile) -> Option<Violation> {
    let robot = || entry.robot.name.clone();
    // The excess is carried from leg to leg, so that many tiny jumps cannot add up unnoticed.
    let (mut extra_distance, mut extra_reverse, mut extra_turn) = (0.0_f64, 0.0_f64, 0.0_f64);
    let follows_heading = profile.drive == Drive::Differential;
    let turns_take_time = entry.robot.max_turn_rate.or(profile.max_turn_acceleration).is_some();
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

        if let Some(limit) = profile.max_reverse_speed.filter(|_| follows_heading) {
            let is_reversing = mean_heading(from, to).dot(&(to.position - from.position)) < 0.0;
            let reversed = if is_reversing { distance } else { 0.0 };
            extra_reverse = (extra_reverse + reversed - limit * duration).max(0.0);
            if extra_reverse > TOLERANCE {
                let speed = distance / duration;
                return Some(Violation::ReverseSpeed { robot: robot(), t, speed, limit });
            }
        }

        if let Some(limit) = entry.robot.max_turn_rate {
            let turn = turn_between(from.yaw, to.yaw).abs();
            extra_turn = (extra_turn + turn - limit * duration).max(0.0);
            if extra_turn > TOLERANCE {
                let rate = turn / duration;
                return Some(Violation::TurnRate { robot: robot(), t, rate, limit });
            }
        }

        if !(follows_heading && turns_take_time) {
            continue;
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
    let (ahead, travel) = (mean_heading(from, to), to.position - from.position);
    (ahead.perp(&travel).abs().atan2(ahead.dot(&travel).abs()) - half_turn.abs()).max(0.0)
}

/// The direction in which the robot faces halfway through a leg.
fn mean_heading(from: Waypoint, to: Waypoint) -> Vector {
    let (sin, cos) = (from.yaw + turn_between(from.yaw, to.yaw) / 2.0).sin_cos();
    Vector::new(cos, sin)
}
