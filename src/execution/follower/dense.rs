//! The granted path as a controller such as Nav2's needs it.

use super::granted_path::{GrantedPath, ROUNDING};
use crate::execution::Pose;
use crate::geometry::turn_between;

/// A path that has only grown is handed over again after this many seconds.
const RESEND_PERIOD: f64 = 0.5;
/// The most poses on one line, however small the spacing.
const MOST_POSES: f64 = 10_000.0;
/// A controller that balks at a curve is given only this many radians of it at a time...
pub(super) const SHORT_TURN: f64 = 0.5;
/// ...for this many metres.
const SHORT_WAY: f64 = 0.5;

/// Closely spaced poses from the robot to the next place where it must stop.
#[derive(Clone, Debug, PartialEq)]
pub struct DensePath {
    /// Changes when the controller should be given this path in place of the last.
    pub id: u64,
    /// At least two. The last has the heading to end with.
    pub poses: Vec<Pose>,
}

/// Decides when a path counts as a new one.
#[derive(Clone, Debug, Default)]
pub(super) struct Handover {
    id: u64,
    /// The end of the path that the controller has, and when it got it.
    current: Option<(Pose, f64)>,
    /// Up to this distance along the route, paths end early in a curve.
    short_until: Option<f64>,
}

impl Handover {
    pub fn offer(&mut self, poses: Vec<Pose>, now: f64) -> Option<DensePath> {
        let end = *poses.last()?;
        let serves = |(old, since): (Pose, f64)| {
            let same = (old.position - end.position).norm() < 1e-6
                && turn_between(old.yaw, end.yaw).abs() < 1e-6;
            same || now - since < RESEND_PERIOD
        };
        if !self.current.is_some_and(serves) {
            self.id += 1;
            self.current = Some((end, now));
        }
        Some(DensePath { id: self.id, poses })
    }

    pub fn withdraw(&mut self) {
        (self.current, self.short_until) = (None, None);
    }

    /// Notes that the controller will not advance at `progress`. One that looks far ahead may want
    /// to turn in place for a curve, or find its own short cut blocked.
    pub fn shorten(&mut self, progress: f64) {
        self.short_until = Some(progress + SHORT_WAY);
    }

    /// The distance along the route at which the controller's path ends at the latest.
    pub fn farthest(&self, path: &GrantedPath) -> f64 {
        let is_short = self.short_until.is_some_and(|until| path.progress < until);
        if is_short { path.progress + path.distance_to_turn(SHORT_TURN) } else { f64::INFINITY }
    }
}

/// The poses from the robot's progress to the first sharp corner, or else to the first corner from
/// the distance `farthest` on.
///
/// A controller's goal check looks only at the last pose, so the path also ends where it would
/// begin to lead back towards the robot.
pub(super) fn poses(path: &GrantedPath, spacing: f64, farthest: f64) -> Vec<Pose> {
    let ahead = path.ahead();
    let mut poses = Vec::new();
    let origin = ahead.first().map_or(path.end, |line| line.at(path.progress));
    for (index, line) in ahead.iter().enumerate() {
        let start = line.offset.max(path.progress);
        let steps = ((line.end() - start) / spacing).ceil().clamp(1.0, MOST_POSES);
        poses.extend((0..steps as usize).map(|step| Pose {
            position: line.at(start + (line.end() - start) * step as f64 / steps),
            yaw: line.heading(),
        }));
        let next = ahead.get(index + 1);
        let yaw = next.map(|next| next.heading()).or(path.heading).unwrap_or(line.heading());
        let leads_back = next.is_some_and(|next| (next.from - origin).dot(&next.direction) < 0.0);
        if line.exit_speed == 0.0 || leads_back || line.end() >= farthest - ROUNDING {
            poses.push(Pose { position: line.at(line.end()), yaw });
            return poses;
        }
    }
    path.heading.map_or(poses, |yaw| vec![Pose { position: path.end, yaw }; 2])
}
