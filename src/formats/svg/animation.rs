//! Trajectories as SMIL key frames, which play with no script, also inside an `<img>`.

use super::view::View;
use super::{round_step, rounded};
use crate::geometry::{Point, turn_between};
use crate::model::Trajectory;

/// The longest that one showing may take, in seconds.
const LONGEST_SHOWING: f64 = 25.0;
/// Seconds for which the last frame is held.
const HOLD: f64 = 1.5;
/// How far the drawn motion may be from the true one: in page units off its path and along it, where
/// the eye is less keen, and in degrees.
const PATH_ERROR: f64 = 0.2;
const PACE_ERROR: f64 = 1.5;
const ANGLE_ERROR: f64 = 4.0;

/// The plan's time against the viewer's.
pub(super) struct Clock {
    /// The first and the last of the plan's instants that are shown.
    pub start: f64,
    pub end: f64,
    /// Seconds of the plan in one second of viewing.
    pub speed: f64,
}

impl Clock {
    pub fn new(start: f64, end: f64) -> Self {
        let end = end.max(start + 0.1);
        // Successive round steps are at most 2.5 times apart.
        Self { start, end, speed: round_step(2.5 * (end - start) / LONGEST_SHOWING).max(1.0) }
    }

    /// An `element` that takes the (time, value) `keys` in a loop. They must begin at `start`.
    pub fn animate(&self, element: &str, keys: impl IntoIterator<Item = (f64, String)>) -> String {
        let period = self.end - self.start + HOLD * self.speed;
        let (mut times, mut values) = (String::new(), Vec::new());
        for (t, value) in keys {
            times += &format!("{};", rounded((t - self.start) / period, 5));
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
        format!("{},{}", rounded(self.place.x, 1), rounded(self.place.y, 1))
    }
}

/// The part of a trajectory that the clock shows.
pub(super) fn key_frames(trajectory: &Trajectory, view: &View, clock: &Clock) -> Vec<KeyFrame> {
    let inside =
        trajectory.waypoints().iter().filter(|w| w.t > clock.start && w.t <= clock.end).copied();
    let last = (trajectory.last().t > clock.end).then(|| trajectory.at(clock.end));
    let mut yaw = 0.0;
    let frames =
        std::iter::once(trajectory.at(clock.start)).chain(inside).chain(last).map(|waypoint| {
            yaw += turn_between(yaw, waypoint.yaw);
            KeyFrame { t: waypoint.t, place: view.place(waypoint.position), angle: view.angle(yaw) }
        });
    frames.collect()
}

/// As few of `frames` as draw the same line.
pub(super) fn for_shape(frames: &[KeyFrame]) -> Vec<KeyFrame> {
    thinned(frames, |from, to, frame| off_path(from, to, frame) / PATH_ERROR)
}

/// As few of `frames` as show the same driving.
pub(super) fn for_driving(frames: &[KeyFrame]) -> Vec<KeyFrame> {
    thinned(frames, |from, to, frame| {
        let drawn = from.place.lerp(&to.place, share_of_time(from, to, frame));
        (off_path(from, to, frame) / PATH_ERROR).max((drawn - frame.place).norm() / PACE_ERROR)
    })
}

/// As few of `frames` as show the same turning, which for an omni drive is unrelated to its path.
pub(super) fn for_turning(frames: &[KeyFrame]) -> Vec<KeyFrame> {
    thinned(frames, |from, to, frame| {
        let drawn = from.angle + (to.angle - from.angle) * share_of_time(from, to, frame);
        (drawn - frame.angle).abs() / ANGLE_ERROR
    })
}

fn share_of_time(from: &KeyFrame, to: &KeyFrame, frame: &KeyFrame) -> f64 {
    if to.t > from.t { (frame.t - from.t) / (to.t - from.t) } else { 0.0 }
}

fn off_path(from: &KeyFrame, to: &KeyFrame, frame: &KeyFrame) -> f64 {
    let (along, offset) = (to.place - from.place, frame.place - from.place);
    let share = offset.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE);
    (offset - along * share.clamp(0.0, 1.0)).norm()
}

/// Douglas and Peucker's simplification. A frame is left out if its `error` between two kept ones
/// is at most 1.
fn thinned(
    frames: &[KeyFrame],
    error: impl Fn(&KeyFrame, &KeyFrame, &KeyFrame) -> f64,
) -> Vec<KeyFrame> {
    let mut kept = vec![frames[0]];
    let (mut first, mut pending) =
        (0, Vec::from_iter(Some(frames.len() - 1).filter(|&last| last > 0)));
    while let Some(&last) = pending.last() {
        match (first + 1..last)
            .map(|index| (error(&frames[first], &frames[last], &frames[index]), index))
            .max_by(|a, b| a.0.total_cmp(&b.0))
        {
            Some((error, worst)) if error > 1.0 => pending.push(worst),
            _ => {
                kept.push(frames[last]);
                first = last;
                pending.pop();
            }
        }
    }
    kept
}
