//! A robot's centre against the pixels of a speed mask.

use super::Violation;
use crate::geometry::{Point, TOLERANCE, Vector};
use crate::map::SpeedZones;
use crate::model::RobotPlan;

/// The first place where the robot is faster than a zone allows.
pub(super) fn first_excess(entry: &RobotPlan, zones: &SpeedZones) -> Option<Violation> {
    let (mask, top_speed) = (zones.mask(), entry.robot.max_speed);
    let size = Vector::new(mask.width as f64, mask.height as f64);
    let limit_on = |point: Point| {
        let is_inside = (0.0..size.x).contains(&point.x) && (0.0..size.y).contains(&point.y);
        let value = is_inside.then(|| mask.data[point.y as usize * mask.width + point.x as usize]);
        zones.scale().speed(value.unwrap_or(0), top_speed)
    };
    // As with a wall, it is legal to touch a zone.
    let reach = TOLERANCE / mask.resolution;
    let around = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];
    let limit_at = |point: Point| {
        around.iter().map(|&(x, y)| limit_on(point + Vector::new(x, y) * reach)).fold(0.0, f64::max)
    };

    // The excess is carried along, so that many tiny ones cannot add up unnoticed.
    let mut extra_distance = 0.0_f64;
    for leg in entry.trajectory.waypoints().windows(2) {
        let (duration, distance) =
            (leg[1].t - leg[0].t, (leg[1].position - leg[0].position).norm());
        let [a, b] = [0, 1].map(|end| mask.frame.to_local(leg[end].position) / mask.resolution);
        // The shares of the leg at which it passes from one pixel to the next.
        let mut cuts = vec![0.0, 1.0];
        for axis in (0..2).filter(|&axis| a[axis] != b[axis]) {
            let (low, high) = (a[axis].min(b[axis]).max(0.0), a[axis].max(b[axis]).min(size[axis]));
            let edges = low.ceil() as i64..=high.floor() as i64;
            cuts.extend(edges.map(|edge| (edge as f64 - a[axis]) / (b[axis] - a[axis])));
        }
        cuts.sort_by(f64::total_cmp);
        for cut in cuts.windows(2) {
            let (share, middle) = (cut[1] - cut[0], (cut[0] + cut[1]) / 2.0);
            let limit = limit_at(a + (b - a) * middle);
            extra_distance = (extra_distance + share * (distance - limit * duration)).max(0.0);
            if extra_distance > TOLERANCE {
                return Some(Violation::SpeedZone {
                    robot: entry.robot.name.clone(),
                    t: leg[0].t + duration * middle,
                    position: leg[0].position + (leg[1].position - leg[0].position) * middle,
                    speed: distance / duration,
                    limit,
                });
            }
        }
    }
    None
}
