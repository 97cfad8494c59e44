//! A robot against its accelerations, from rest to rest.
//!
//! Waypoints are samples of a smooth motion. Whatever that motion is, its mean speeds on two
//! neighbouring legs differ by no more than the limit times the time between the legs' middles.

use super::Violation;
use crate::geometry::{TOLERANCE, Vector, turn_between};
use crate::model::{Drive, Profile, RobotPlan, Waypoint};
use std::f64::consts::PI;

/// Seconds. A longer leg is even motion, and counts as this long, so it cannot hide a sudden start.
const SAMPLING_PERIOD: f64 = 0.25;
/// By how much a leg's speed may be off, in m/s or rad/s. A chord is a little shorter than its arc.
const SPEED_SLACK: f64 = 1e-3;
/// Radians by which two chords of a curve may differ, beyond what the robot's turn rate explains.
const BEND_SLACK: f64 = 0.25;
/// An omni drive's velocity is checked along this many lines, which finds its length to 0.12%.
const LINES: u32 = 32;

/// The first change of speed or of turn rate that the robot could not make.
pub(super) fn first_excess(entry: &RobotPlan, profile: &Profile) -> Option<Violation> {
    let (robot, waypoints) = (|| entry.robot.name.clone(), entry.trajectory.waypoints());
    let driving = profile.max_acceleration.and_then(|limit| match profile.drive {
        Drive::Differential => along_the_path(entry, limit),
        Drive::Omni => (0..LINES)
            .filter_map(|line| {
                let (sin, cos) = (PI * f64::from(line) / f64::from(LINES)).sin_cos();
                let line = Vector::new(cos, sin);
                first_jolt(waypoints, limit, |from, to| line.dot(&(to.position - from.position)))
            })
            .reduce(f64::min)
            .map(|t| Violation::Acceleration { robot: robot(), t, limit }),
    });
    driving.or_else(|| {
        let limit = profile.max_turn_acceleration?;
        let t = first_jolt(waypoints, limit, |from, to| turn_between(from.yaw, to.yaw))?;
        Some(Violation::TurnAcceleration { robot: robot(), t, limit })
    })
}

/// Checks the signed speed of a differential drive. The sign changes at each corner, for a corner
/// is a stop just as a change of gear is, however quickly the robot turns.
fn along_the_path(entry: &RobotPlan, limit: f64) -> Option<Violation> {
    let waypoints = entry.trajectory.waypoints();
    let turn_rate = entry.robot.max_turn_rate.unwrap_or(0.0);
    let (mut sign, mut last_move, mut corner) = (1.0, None::<(Vector, f64)>, None);
    let jolt = first_jolt(waypoints, limit, |from, to| {
        let (travel, half) = (to.position - from.position, half_of(from, to));
        if travel.norm() > TOLERANCE
            && let Some((before, half_before)) = last_move.replace((travel, half))
        {
            let angle = before.perp(&travel).abs().atan2(before.dot(&travel));
            let is_corner = angle > (BEND_SLACK + turn_rate * (half_before + half)).min(PI / 2.0);
            sign *= if is_corner { -1.0 } else { 1.0 };
            corner = is_corner.then_some((from.t, angle)).or(corner);
        }
        sign * travel.norm()
    })?;
    // The corner is to blame only if the speed alone keeps to the limit there.
    let unsigned = first_jolt(waypoints, limit, |from, to| (to.position - from.position).norm());
    let robot = entry.robot.name.clone();
    Some(match corner {
        Some((t, angle)) if unsigned != Some(jolt) => Violation::Corner { robot, t, angle },
        _ => Violation::Acceleration { robot, t: jolt, limit },
    })
}

/// The time of the first waypoint at which a quantity's rate changes by more than `limit` allows.
/// `change` gives how much the quantity changes on each leg in turn.
fn first_jolt(
    waypoints: &[Waypoint],
    limit: f64,
    mut change: impl FnMut(Waypoint, Waypoint) -> f64,
) -> Option<f64> {
    // The rates that are possible at a waypoint, given every leg before it. Since they are carried
    // along, many tiny excesses cannot add up unnoticed.
    let (mut low, mut high) = (0.0_f64, 0.0_f64);
    for leg in waypoints.windows(2) {
        let (from, to) = (leg[0], leg[1]);
        let (amount, duration, gain) = (change(from, to), to.t - from.t, limit * half_of(from, to));
        low = (low - gain).max((amount - TOLERANCE) / duration - SPEED_SLACK);
        high = (high + gain).min((amount + TOLERANCE) / duration + SPEED_SLACK);
        if low > high {
            return Some(from.t);
        }
        (low, high) = (low - gain, high + gain);
    }
    waypoints.last().filter(|_| low > 0.0 || high < 0.0).map(|last| last.t)
}

/// Half of the time that a leg counts as.
fn half_of(from: Waypoint, to: Waypoint) -> f64 {
    (to.t - from.t).min(SAMPLING_PERIOD) / 2.0
}
