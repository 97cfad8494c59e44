//! Where the moving obstacles will pass, and when a robot can be there.

use super::obstacles::Obstacles;
use crate::execution::routes::{Bounds, Leg};
use crate::geometry::{Motion, Point, TOLERANCE, heading, turn_between};
use crate::model::Robot;

/// Seconds of driving that a robot may be ahead of its last report.
const REPORT_AGE: f64 = 0.3;
/// Seconds that a robot loses in setting off, and at each corner beside the turn itself.
pub(super) const SETTING_OFF: f64 = 1.0;
/// The turn rate of a robot that was planned without one, in radians per second.
const TURN_RATE: f64 = 1.5;
/// The places on a route that are looked at are a robot's reach over this apart.
const PLACES_PER_REACH: f64 = 4.0;

/// How carefully a robot crosses an obstacle's way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Caution {
    /// It gets out in time even if it takes this many times as long as it should.
    pub slowness: f64,
    /// Its grant ends only where it can then stand for this many seconds.
    pub rest: f64,
    /// The share of the margins that it keeps while it drives.
    pub margins: f64,
}

impl Caution {
    /// The most careful first. A later one is for gaps that will never be long enough for it.
    pub const LEVELS: [Self; 3] = [
        Self { slowness: 3.5, rest: 40.0, margins: 0.9 },
        Self { slowness: 2.0, rest: 15.0, margins: 0.9 },
        Self { slowness: 1.2, rest: 5.0, margins: 0.9 },
    ];
    /// The last resort of a robot that is in the way and cannot step out: no time to spare.
    pub const NONE: Self = Self { slowness: 0.0, rest: 0.0, margins: 0.0 };
}

/// A place on a route, and how many seconds from now the robot is there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    /// Metres along the route.
    pub distance: f64,
    pub place: Point,
    pub earliest: f64,
    /// If nothing holds it up. The time to set off is not counted.
    pub expected: f64,
}

/// The visits of a robot that faces `yaw` and drives `legs`.
///
/// The places stay the same as the robot advances, so a grant that ends at one does not creep.
pub(super) fn visits(
    legs: impl Iterator<Item = Leg>,
    robot: &Robot,
    mut yaw: f64,
    reach: f64,
) -> impl Iterator<Item = Visit> {
    let (speed, turn_rate) = (robot.max_speed, robot.max_turn_rate.unwrap_or(TURN_RATE));
    let step = reach / PLACES_PER_REACH;
    let (mut start, mut lost) = (None, 0.0);
    legs.flat_map(move |leg| {
        let turn = turn_between(std::mem::replace(&mut yaw, heading(leg.direction)), yaw).abs();
        lost += turn / turn_rate + SETTING_OFF * turn.min(1.0);
        let (start, lost) = (*start.get_or_insert(leg.offset), lost);
        let first = (leg.offset / step).floor() as u64 + 1;
        let inside = (first..).map(move |n| n as f64 * step).take_while(move |&d| d < leg.end());
        inside.chain([leg.end()]).map(move |distance| Visit {
            distance,
            place: leg.from + leg.direction * (distance - leg.offset),
            earliest: ((distance - start) / speed - REPORT_AGE).max(0.0),
            expected: (distance - start) / speed + lost,
        })
    })
}

/// One motion of one obstacle, with times counted from now.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pass {
    obstacle: usize,
    motion: Motion,
    bounds: Bounds,
    radius: f64,
    margin: f64,
}

/// Every obstacle's motions during the next `seconds`.
pub(super) fn passes(obstacles: &Obstacles, now: f64, seconds: f64) -> Vec<Pass> {
    let of_one = |obstacle: usize| {
        let it = &obstacles.all[obstacle];
        obstacles.motions(it, now, now + seconds).into_iter().map(move |motion| Pass {
            obstacle,
            motion: motion.starting_at(motion.start - now),
            bounds: Bounds::of(motion.from, motion.to()),
            radius: it.radius,
            margin: it.margin,
        })
    };
    (0..obstacles.all.len()).flat_map(of_one).collect()
}

/// The obstacles as one robot must keep from them.
pub(super) struct Ways {
    /// Each pass, with the distance at which the two touch and the margins between them.
    passes: Vec<(Pass, f64, f64)>,
}

impl Ways {
    /// The `passes` that matter within `bounds` to a robot that is at `place`. If it is inside the
    /// margin of something that stands, it may stay or leave, but get no closer.
    pub fn near(passes: &[Pass], bounds: &Bounds, place: Point, radius: f64, margin: f64) -> Self {
        let near = passes.iter().filter_map(|pass| {
            let (touching, mut margins) = (radius + pass.radius, margin + pass.margin);
            if !bounds.is_near(&pass.bounds, touching + margins) {
                return None;
            }
            let mut touching = touching;
            if pass.motion.is_standing() && pass.motion.start <= 0.0 {
                let apart = (pass.motion.from - place).norm();
                (touching, margins) = (touching.min(apart), margins.min(apart - touching).max(0.0));
            }
            Some((*pass, touching, margins))
        });
        Self { passes: near.collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.passes.is_empty()
    }

    /// The first time from `from` on at which an obstacle would take more than a robot at `place`
    /// can spare of its margins, if it keeps this `share` of them; and that obstacle.
    pub fn next_due(&self, place: Point, from: f64, share: f64) -> Option<(f64, usize)> {
        let due = self.passes.iter().filter_map(|(pass, touching, margins)| {
            let near = pass.motion.times_near(place, touching + share * margins - TOLERANCE)?;
            (near.end > from).then_some((near.start.max(from), pass.obstacle))
        });
        due.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The obstacle that the robot may meet on this visit, if it sets off `delay` seconds from now.
    pub fn meets(&self, visit: &Visit, caution: Caution, delay: f64) -> Option<usize> {
        let (due, obstacle) =
            self.next_due(visit.place, delay + visit.earliest, caution.margins)?;
        (due <= delay + latest(visit, caution)).then_some(obstacle)
    }

    /// The obstacle that keeps the robot from stopping at the end of this visit.
    pub fn disturbs(&self, visit: &Visit, caution: Caution, delay: f64) -> Option<usize> {
        let (due, obstacle) = self.next_due(visit.place, delay + visit.earliest, 1.0)?;
        (due < delay + latest(visit, caution) + caution.rest && caution.rest > 0.0)
            .then_some(obstacle)
    }
}

/// Seconds from setting off until the robot has certainly made `visit`.
fn latest(visit: &Visit, caution: Caution) -> f64 {
    (caution.slowness * (SETTING_OFF + visit.expected)).max(visit.earliest + REPORT_AGE)
}
