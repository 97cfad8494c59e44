//! Trajectories as SMIL key frames, which play with no script, also inside an `<img>`.

use super::view::View;
use super::{round_step, rounded};
use crate::geometry::{Point, turn_between};
use crate::model::Trajectory;

/// The longest that one showing may take, in seconds.
const LONGEST_SHOWING: f64 = 25.0;
/// Seconds for which the last frame is held.
const HOLD: f64 = 1.5;
/// How far the drawn motion may be from the true one, in page units and in degrees.
const PLACE_ERROR: f64 = 0.1;
const ANGLE_ERROR: f64 = 3.0;

/// The plan's time against the viewer's.
pub(super) struct Clock {
    /// The plan's last instant.
    pub end: f64,
    /// Seconds of the plan in one second of viewing.
    pub speed: f64,
}

impl Clock {
    pub fn new(makespan: f64) -> Self {
        let end = makespan.max(0.1);
        // Successive round steps are at most 2.5 times apart.
        Self { end, speed: round_step(2.5 * end / LONGEST_SHOWING).max(1.0) }
    }

    /// An `element` that takes the (time, value) `keys` in a loop. The first time must be 0.
    pub fn animate(&self, element: &str, keys: impl IntoIterator<Item = (f64, String)>) -> String {
        let period = self.end + HOLD * self.speed;
        let (mut times, mut values) = (String::new(), Vec::new());
        for (t, value) in keys {
            times += &format!("{};", rounded(t / period, 6));
            values.push(value);
        }
        values.extend(values.last().cloned());
        format!(
            r#"<{element} dur="{}s" repeatCount="indefinite" keyTimes="{times}1" values="{}"/>"#,
            rounded(period / self.speed, 3),
            values.join(";")
        )
    }
}

/// A pose on the page at one of the plan's instants.
#[derive(Clone, Copy)]
pub(super) struct KeyFrame {
    pub t: f64,
    pub place: Point,
    /// Degrees, not wrapped, so that every turn goes the short way.
    pub angle: f64,
}

impl KeyFrame {
    pub fn coordinates(&self) -> String {
        format!("{},{}", rounded(self.place.x, 2), rounded(self.place.y, 2))
    }
}

/// The part of a trajectory that the clock shows, from time 0, in as few frames as look the same.
pub(super) fn key_frames(trajectory: &Trajectory, view: &View, clock: &Clock) -> Vec<KeyFrame> {
    let inside = trajectory.waypoints().iter().filter(|w| w.t > 0.0 && w.t <= clock.end).copied();
    let last = (trajectory.last().t > clock.end).then(|| trajectory.at(clock.end));
    let mut yaw = 0.0;
    let frames = std::iter::once(trajectory.at(0.0)).chain(inside).chain(last).map(|waypoint| {
        yaw += turn_between(yaw, waypoint.yaw);
        KeyFrame { t: waypoint.t, place: view.place(waypoint.position), angle: view.angle(yaw) }
    });
    thinned(&frames.collect::<Vec<_>>())
}

/// Douglas and Peucker's simplification, with the error measured at equal times.
fn thinned(frames: &[KeyFrame]) -> Vec<KeyFrame> {
    let mut kept = vec![frames[0]];
    let (mut first, mut pending) =
        (0, Vec::from_iter(Some(frames.len() - 1).filter(|&last| last > 0)));
    while let Some(&last) = pending.last() {
        let (from, to) = (frames[first], frames[last]);
        let error = |index: usize| {
            let frame = frames[index];
            let share = if to.t > from.t { (frame.t - from.t) / (to.t - from.t) } else { 0.0 };
            let off = (from.place.lerp(&to.place, share) - frame.place).norm() / PLACE_ERROR;
            off.max(
                (from.angle + (to.angle - from.angle) * share - frame.angle).abs() / ANGLE_ERROR,
            )
        };
        match (first + 1..last)
            .map(|index| (error(index), index))
            .max_by(|a, b| a.0.total_cmp(&b.0))
        {
            Some((error, worst)) if error > 1.0 => pending.push(worst),
            _ => {
                kept.push(to);
                first = last;
                pending.pop();
            }
        }
    }
    kept
}
