//! The granted path as a controller such as Nav2's needs it.

use super::granted_path::GrantedPath;
use crate::execution::Pose;
use crate::geometry::turn_between;
use std::f64::consts::FRAC_PI_2;

/// A path that has only grown is handed over again after this many seconds.
const RESEND_PERIOD: f64 = 0.5;
/// The most poses on one line, however small the spacing.
const MOST_POSES: f64 = 10_000.0;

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
        self.current = None;
    }
}

/// The poses from the robot's progress to the first sharp corner.
///
/// A controller's goal check looks only at the last pose, so the path also ends before it has
/// turned by a right angle in all: it never comes back to where the robot is.
pub(super) fn poses(path: &GrantedPath, spacing: f64) -> Vec<Pose> {
    let ahead = path.ahead();
    let mut poses = Vec::new();
    let mut turned = 0.0;
    for (index, line) in ahead.iter().enumerate() {
        let start = line.offset.max(path.progress);
        let steps = ((line.end() - start) / spacing).ceil().clamp(1.0, MOST_POSES);
        poses.extend((0..steps as usize).map(|step| Pose {
            position: line.at(start + (line.end() - start) * step as f64 / steps),
            yaw: line.heading(),
        }));
        let onward = ahead.get(index + 1).map(|next| next.heading());
        let yaw = onward.or(path.heading).unwrap_or(line.heading());
        turned += turn_between(line.heading(), yaw).abs();
        if line.exit_speed == 0.0 || turned > FRAC_PI_2 {
            poses.push(Pose { position: line.at(line.end()), yaw });
            return poses;
        }
    }
    path.heading.map_or(poses, |yaw| vec![Pose { position: path.end, yaw }; 2])
}
