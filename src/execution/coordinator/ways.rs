//! Where the moving obstacles will pass, and when a robot can be there.

use super::obstacles::Obstacles;
use crate::execution::follower::SHARP;
use crate::execution::pace::braking_time;
use crate::execution::routes::{Bounds, Leg};
use crate::geometry::{Motion, Point, TOLERANCE, heading, turn_between};
use crate::map::SpeedZones;
use crate::model::{Drive, Profile, Robot};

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

/// What the times of a robot's visits depend on.
#[derive(Clone, Copy)]
pub(super) struct Traveller<'a> {
    pub robot: &'a Robot,
    pub profile: Profile,
    pub zones: Option<&'a SpeedZones>,
    /// Its present heading.
    pub yaw: f64,
    /// Its radius and its safety margin together.
    pub reach: f64,
}

impl Traveller<'_> {
    /// Its visits as it drives `lines`.
    ///
    /// The places stay the same as the robot advances, so a grant that ends at one does not creep.
    pub fn visits(self, lines: impl Iterator<Item = Leg>) -> impl Iterator<Item = Visit> {
        let (speed, step) = (self.robot.max_speed, self.reach / PLACES_PER_REACH);
        let (mut start, mut before, mut lost) = (None, None, 0.0);
        lines.flat_map(move |line| {
            let lost_so_far = lost + self.lost_before(&line, before.replace(line).as_ref());
            lost = lost_so_far + self.lost_on(&line, line.to());
            let start = *start.get_or_insert(line.offset);
            let first = (line.offset / step).floor() as u64 + 1;
            let inside =
                (first..).map(move |n| n as f64 * step).take_while(move |&d| d < line.end());
            inside.chain([line.end()]).map(move |distance| {
                let place = line.from + line.direction * (distance - line.offset);
                Visit {
                    distance,
                    place,
                    earliest: ((distance - start) / speed - REPORT_AGE).max(0.0),
                    expected: (distance - start) / speed + lost_so_far + self.lost_on(&line, place),
                }
            })
        })
    }

    /// Seconds that it loses at the start of `line`, which follows the line `before`.
    fn lost_before(&self, line: &Leg, before: Option<&Leg>) -> f64 {
        let Self { robot, profile, .. } = self;
        let rate = robot.max_turn_rate.unwrap_or(TURN_RATE);
        let corner = before.map(|it| turn_between(heading(it.direction), heading(line.direction)));
        let turn = match profile.drive {
            Drive::Differential => {
                turn_between(before.map_or(self.yaw, Leg::facing), line.facing())
            }
            Drive::Omni => 0.0,
        };
        let sharpness = turn.abs().max(corner.map_or(0.0, f64::abs));
        if profile.max_acceleration.is_some() && sharpness <= SHARP {
            // A curve costs at most the time of its turn. The allowance for setting off suits a
            // robot that is at full speed within a second.
            let slow_start = (braking_time(profile, robot.max_speed) - SETTING_OFF).max(0.0) / 2.0;
            return turn.abs() / rate + before.map_or(slow_start, |_| 0.0);
        }
        let stop_and_go = SETTING_OFF.max(braking_time(profile, robot.max_speed));
        let share = if profile.max_acceleration.is_some() { 1.0 } else { sharpness.min(1.0) };
        turn.abs() / rate + share * stop_and_go
    }

    /// Seconds that reversing and speed zones cost it on `line`, up to `place`.
    fn lost_on(&self, line: &Leg, place: Point) -> f64 {
        let (length, speed) = ((place - line.from).norm(), self.robot.max_speed);
        let reversing = self.profile.max_reverse_speed.filter(|_| line.is_reversed);
        let in_zones = self.zones.map(|zones| zones.seconds(line.from, place, speed));
        let slower = reversing.map(|limit| length / limit).into_iter().chain(in_zones);
        slower.map(|seconds| (seconds - length / speed).max(0.0)).sum()
    }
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
