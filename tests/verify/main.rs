//! The verifier catches what is unsafe and passes what is safe.

mod acceleration;
mod cases;
mod sampling;
mod speed_zones;
mod way_out;

use aa_sipp_fleet::model::{Plan, Robot, RobotPlan, Status, Trajectory, Waypoint};

/// A trajectory from rows of `[t, x, y, yaw]`.
fn trajectory(rows: &[[f64; 4]]) -> Trajectory {
    Trajectory::new(rows.iter().map(|&[t, x, y, yaw]| Waypoint::new(t, x, y, yaw)).collect())
        .unwrap()
}

/// A planned robot with a radius of 0.5 m and a speed of 1 m/s.
fn robot(name: &str, rows: &[[f64; 4]]) -> RobotPlan {
    RobotPlan {
        robot: Robot::new(name, 0.5, 1.0),
        status: Status::Planned,
        message: String::new(),
        trajectory: trajectory(rows),
    }
}

fn plan(robots: impl Into<Vec<RobotPlan>>) -> Plan {
    Plan { robots: robots.into(), ..Plan::default() }
}
