//! Giving every piece its real time, by driving the whole fleet in the passing order.
//!
//! A robot is given a piece once the pieces before it in that order have been left, and is never
//! faster than lets it stop on what it has been given. These are the rules of grants, so a fleet that
//! is driven by grants can keep the times.

use super::order::{Hold, PassingOrder, PieceId};
use super::slowdowns::{Slowdown, speed_to_stop};
use super::track::Track;
use crate::geometry::Interval;
use crate::model::{BRAKING_SHARE, Trapezoid};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// The seconds that a follower needs to act on the end of its grant.
pub const REACTION_TIME: f64 = 0.1;
/// The seconds that a follower needs to come to rest exactly, at a stop on the way.
pub const SETTLING_TIME: f64 = 0.2;
/// The least seconds between two robots' use of a place. It covers the error of sampling.
const LEAST_GAP: f64 = 0.04;

/// Later tries leave out the slowdowns that held another robot up.
const TRIES_WITH_SLOWDOWNS: usize = 2;
/// Sums of arrivals that differ by less than this share count as equal.
const EQUAL_COST: f64 = 1e-3;

/// How often the range of speeds is halved in the search for the highest that is safe.
const BISECTIONS: usize = 8;

/// How one piece is driven.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// When the robot is at its start, and makes the turn in place if there is one.
    pub arrival: f64,
    pub departure: f64,
    pub profile: Trapezoid,
}

impl Run {
    pub fn end(&self) -> f64 {
        self.departure + self.profile.duration()
    }
}

/// One robot on its way.
#[derive(Clone, Default)]
struct Driver {
    runs: Vec<Run>,
    speed: f64,
    /// How many pieces it has been given.
    given: usize,
    /// What held up the next one when it last asked.
    hold: Option<Hold>,
    /// Every piece that has done so.
    held_up_by: Vec<PieceId>,
}

/// The fleet at one instant of the drive.
struct Fleet<'a> {
    tracks: &'a [Track],
    /// For each robot and piece, the time that the moving obstacles leave free for it.
    windows: &'a [Vec<Interval>],
    slowdowns: &'a [Vec<Slowdown>],
    order: PassingOrder<'a>,
    drivers: Vec<Driver>,
    gap: f64,
    /// The robots by the time of their next step. The bits of times from 0 up sort as they do.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// The robots that stand until a piece is begun.
    waiting: HashMap<PieceId, Vec<usize>>,
}

/// For each robot, how it drives each piece. No piece is begun before its window opens, and no
/// robot uses a place within `time_margin` seconds of another.
pub fn retime(tracks: &[Track], windows: &[Vec<Interval>], time_margin: f64) -> Vec<Vec<Run>> {
    let order = PassingOrder::new(tracks);
    let drive = |slowdowns: &[Vec<Slowdown>]| {
        let mut fleet = Fleet {
            tracks,
            windows,
            slowdowns,
            order: order.clone(),
            drivers: vec![Driver::default(); tracks.len()],
            gap: time_margin + LEAST_GAP,
            queue: BinaryHeap::new(),
            waiting: HashMap::new(),
        };
        (0..tracks.len()).for_each(|robot| fleet.arrive(robot, 0.0));
        while let Some(Reverse((time, robot))) = fleet.queue.pop() {
            fleet.step(robot, f64::from_bits(time));
        }
        fleet.drivers
    };
    let arrival = |driver: &Driver| driver.runs.last().map_or(0.0, Run::end);
    let cost = |drivers: &[Driver]| {
        let late =
            drivers.iter().zip(windows).filter(|(it, windows)| !is_in_time(&it.runs, windows));
        (late.count(), drivers.iter().map(arrival).sum::<f64>())
    };

    let mut best = drive(&vec![Vec::new(); tracks.len()]);
    let mut slowdowns: Vec<_> =
        tracks.iter().zip(&best).map(|(track, it)| Slowdown::all(track, &it.runs)).collect();
    for _ in 0..TRIES_WITH_SLOWDOWNS {
        if slowdowns.iter().all(Vec::is_empty) {
            break;
        }
        let drivers = drive(&slowdowns);
        let ((late, sum), (least_late, least_sum)) = (cost(&drivers), cost(&best));
        if late <= least_late && sum <= least_sum * (1.0 + EQUAL_COST) {
            best = drivers;
            break;
        }
        for &(robot, piece) in drivers.iter().flat_map(|driver| &driver.held_up_by) {
            slowdowns[robot].retain(|it| !(it.first..it.awaited).contains(&piece));
        }
    }
    best.into_iter().map(|driver| driver.runs).collect()
}

/// Whether each of `runs` ends within its window.
pub fn is_in_time(runs: &[Run], windows: &[Interval]) -> bool {
    runs.iter().zip(windows).all(|(run, window)| run.end() <= window.end)
}

impl Fleet<'_> {
    /// Has `robot` reach its next piece at `time`, and turn to face it.
    fn arrive(&mut self, robot: usize, time: f64) {
        let (track, next) = (&self.tracks[robot], self.drivers[robot].runs.len());
        if next < track.pieces.len() {
            let turn = track.turn_before(next).map(|[from, to]| track.model.turn(to - from));
            let settles = track.model.has_inertia() && track.pieces[next].after_stop && next > 0;
            let settled = time + if settles { SETTLING_TIME } else { 0.0 };
            self.wake(robot, settled + turn.map_or(0.0, |turn| turn.duration()));
        }
    }

    fn wake(&mut self, robot: usize, time: f64) {
        self.queue.push(Reverse((time.to_bits(), robot)));
    }

    /// Lets `robot` drive its next piece, or stand until it may.
    fn step(&mut self, robot: usize, now: f64) {
        self.give_pieces(robot, now);
        let driver = &self.drivers[robot];
        let next = driver.runs.len();
        match driver.hold.filter(|_| driver.given == next) {
            Some(Hold { until: Some(time), .. }) => return self.wake(robot, time),
            Some(Hold { by: Some(id), .. }) => {
                return self.waiting.entry(id).or_default().push(robot);
            }
            _ => {}
        }
        let (profile, exit) = self.profile(robot, now);
        let run =
            Run { arrival: driver.runs.last().map_or(0.0, Run::end), departure: now, profile };
        self.drivers[robot].speed = exit;
        self.drivers[robot].runs.push(run);
        self.order.begin(robot, run.end() + self.gap);
        for follower in self.waiting.remove(&(robot, next)).unwrap_or_default() {
            self.wake(follower, run.end() + self.gap);
        }
        self.arrive(robot, run.end());
    }

    /// How `robot` drives its next piece from `now`, and its speed at the end.
    fn profile(&self, robot: usize, now: f64) -> (Trapezoid, f64) {
        let (driver, track) = (&self.drivers[robot], &self.tracks[robot]);
        let (next, speed) = (driver.runs.len(), driver.speed);
        let (piece, length) = (&track.pieces[next], track.pieces[next].chord.length);
        let unhindered =
            piece.exit_speed.min((speed * speed + 2.0 * piece.accelerations[0] * length).sqrt());
        let least = (speed * speed - piece.braking()).max(0.0).sqrt();

        let slowdown =
            self.slowdowns[robot].iter().find(|it| (it.first..it.awaited).contains(&next));
        let wanted = slowdown.map_or(unhindered, |it| it.speed(track, next, now).min(unhindered));
        let allowed = match driver.hold {
            Some(hold) => self.speed_behind(robot, hold.until.map(|time| time - now), wanted),
            None => wanted,
        };
        let exit = if allowed > 0.0 { allowed.max(least).min(unhindered) } else { 0.0 };
        let profile = if 0.0 < exit && exit < unhindered {
            Trapezoid::even(length, [speed, exit])
        } else {
            let top = if exit < unhindered && speed > 0.0 { speed } else { piece.speed };
            Trapezoid::new(length, [speed, exit], top, piece.accelerations)
        };
        (profile, exit)
    }

    /// The highest speed up to `wanted` at the end of its next piece, for a robot that is held up.
    /// If the hold ends in a known number of seconds, the robot need only be able to stop until then.
    fn speed_behind(&self, robot: usize, seconds: Option<f64>, wanted: f64) -> f64 {
        let (driver, track) = (&self.drivers[robot], &self.tracks[robot]);
        let mut safe = self.speed_to_stop_within(robot, driver.given).min(wanted);
        let Some(seconds) = seconds else { return safe };
        let piece = &track.pieces[driver.runs.len()];
        let room = track.pieces[driver.given].offset - piece.offset;
        let mut unsafe_speed = self.speed_to_stop_within(robot, driver.given + 1).min(wanted);
        for _ in 0..BISECTIONS {
            let exit = safe.midpoint(unsafe_speed);
            let profile = Trapezoid::even(piece.chord.length, [driver.speed, exit]);
            let speed = driver.speed + (exit - driver.speed) * seconds / profile.duration();
            let stopping = speed * REACTION_TIME
                + speed * speed / (2.0 * BRAKING_SHARE * track.model.acceleration);
            let can_stop =
                seconds < profile.duration() && profile.distance_at(seconds) + stopping <= room;
            *(if can_stop { &mut safe } else { &mut unsafe_speed }) = exit;
        }
        safe
    }

    /// Gives `robot` as many more pieces as it could use, up to one that is held.
    fn give_pieces(&mut self, robot: usize, now: f64) {
        let (pieces, next) = (&self.tracks[robot].pieces, self.drivers[robot].runs.len());
        loop {
            let given = self.drivers[robot].given;
            let has_enough = given == pieces.len()
                || given > next
                    && self.speed_to_stop_within(robot, given) >= pieces[next].exit_speed;
            let driver = &mut self.drivers[robot];
            if has_enough {
                driver.hold = None;
                return;
            } else if driver
                .hold
                .and_then(|hold| hold.by)
                .is_some_and(|id| !self.order.is_begun(id))
            {
                return;
            }
            let opens = self.windows[robot][given].start;
            let hold = self.order.hold_on((robot, given), now);
            driver.held_up_by.extend(hold.and_then(|hold| hold.by));
            driver.hold = match hold {
                Some(hold) => Some(Hold { until: hold.until.map(|time| time.max(opens)), ..hold }),
                None => (opens > now).then_some(Hold { by: None, until: Some(opens) }),
            };
            if driver.hold.is_some() {
                return;
            }
            driver.given += 1;
        }
    }

    /// The highest speed at the end of its next piece from which `robot` can stop on its first
    /// `given` pieces.
    fn speed_to_stop_within(&self, robot: usize, given: usize) -> f64 {
        let (driver, track) = (&self.drivers[robot], &self.tracks[robot]);
        let ahead = &track.pieces[driver.runs.len() + 1..given];
        let distance: f64 = ahead.iter().map(|piece| piece.chord.length).sum();
        let braked = ahead.iter().map(|piece| piece.braking()).sum::<f64>().sqrt();
        braked.min(speed_to_stop(&track.model, distance, REACTION_TIME))
    }
}
