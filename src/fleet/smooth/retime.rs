//! Giving every piece its real time, by driving the whole fleet in the passing order.
//!
//! A robot is given a piece once the pieces before it in that order have been left, and is never
//! faster than lets it stop on what it has been given. These are the rules of grants, so a fleet that
//! is driven by grants can keep the times.

use super::order::{PassingOrder, PieceId};
use super::slowdowns::{Slowdown, speed_to_stop};
use super::track::Track;
use crate::geometry::Interval;
use crate::model::Trapezoid;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// The seconds that a follower needs to act on the end of its grant.
pub const REACTION_TIME: f64 = 0.15;
/// The seconds that a follower needs to come to rest exactly, at a stop on the way.
pub const SETTLING_TIME: f64 = 0.2;
/// The least seconds between two robots' use of a place. It covers the error of sampling.
const LEAST_GAP: f64 = 0.05;

/// Later tries leave out the slowdowns that held another robot up.
const TRIES_WITH_SLOWDOWNS: usize = 2;
/// Sums of arrivals that differ by less than this share count as equal.
const EQUAL_COST: f64 = 1e-3;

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
    blocker: Option<PieceId>,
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
        let is_held = !self.give_pieces(robot, now);
        let (driver, pieces) = (&self.drivers[robot], &self.tracks[robot].pieces);
        let next = driver.runs.len();
        if driver.given == next {
            return match driver.blocker.map(|id| (id, self.order.free_from(id))) {
                Some((id, None)) => self.waiting.entry(id).or_default().push(robot),
                Some((_, Some(time))) => self.wake(robot, time),
                None => self.wake(robot, self.windows[robot][next].start),
            };
        }

        let (piece, speed) = (&pieces[next], driver.speed);
        let reachable = (speed * speed + 2.0 * piece.acceleration * piece.chord.length).sqrt();
        let unhindered = piece.exit_speed.min(reachable);
        let allowed = if is_held { self.speed_to_stop_from(robot) } else { unhindered };
        let slowdown =
            self.slowdowns[robot].iter().find(|it| (it.first..it.awaited).contains(&next));
        let allowed =
            slowdown.map_or(allowed, |it| allowed.min(it.speed(&self.tracks[robot], next, now)));
        let least = (speed * speed - piece.braking()).max(0.0).sqrt();
        let exit = allowed.max(if allowed > 0.0 { least } else { 0.0 }).min(unhindered);
        let profile = if exit < unhindered && speed > 0.0 && exit > 0.0 {
            Trapezoid::even(piece.chord.length, [speed, exit])
        } else {
            let top = if exit < unhindered && speed > 0.0 { speed } else { piece.speed };
            Trapezoid::new(piece.chord.length, [speed, exit], top, piece.acceleration)
        };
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

    /// Gives `robot` as many more pieces as it could use. False if one of them is not free yet.
    fn give_pieces(&mut self, robot: usize, now: f64) -> bool {
        let pieces = &self.tracks[robot].pieces;
        let wanted = pieces[self.drivers[robot].runs.len()].exit_speed;
        while self.drivers[robot].given == self.drivers[robot].runs.len()
            || self.drivers[robot].given < pieces.len() && self.speed_to_stop_from(robot) < wanted
        {
            let driver = &mut self.drivers[robot];
            let still_holds =
                |id: &PieceId| self.order.free_from(*id).is_none_or(|time| time > now);
            if driver.blocker.filter(still_holds).is_none() {
                driver.blocker = self.order.blocker((robot, driver.given), now);
                driver.held_up_by.extend(driver.blocker);
            }
            if driver.blocker.is_some() || self.windows[robot][driver.given].start > now {
                return false;
            }
            driver.given += 1;
        }
        true
    }

    /// The highest speed at the end of its next piece from which `robot` can stop on those given.
    fn speed_to_stop_from(&self, robot: usize) -> f64 {
        let (driver, track) = (&self.drivers[robot], &self.tracks[robot]);
        let ahead = &track.pieces[driver.runs.len() + 1..driver.given];
        let distance: f64 = ahead.iter().map(|piece| piece.chord.length).sum();
        let braked = ahead.iter().map(|piece| piece.braking()).sum::<f64>().sqrt();
        braked.min(speed_to_stop(&track.model, distance, REACTION_TIME))
    }
}
