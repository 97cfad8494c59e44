//! Giving every piece its real time, by driving the whole fleet in the passing order.
//!
//! A robot is given a piece once the pieces before it in that order have been left, and is never
//! faster than lets it stop on what it has been given. These are the rules of grants, so a fleet that
//! is driven by grants can keep the times.

use super::order::{PassingOrder, PieceId};
use super::track::Track;
use crate::geometry::Interval;
use crate::model::{BRAKING_SHARE, Trapezoid};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

/// The seconds that a follower needs to act on the end of its grant.
pub const REACTION_TIME: f64 = 0.15;
/// The seconds that a follower needs to come to rest exactly, at a stop on the way.
pub const SETTLING_TIME: f64 = 0.2;
/// The least seconds between two robots' use of a place. It covers the error of sampling.
const LEAST_GAP: f64 = 0.05;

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
}

/// The fleet at one instant of the drive.
struct Fleet<'a> {
    tracks: &'a [Track],
    /// For each robot and piece, the time that the moving obstacles leave free for it.
    windows: &'a [Vec<Interval>],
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
    let mut fleet = Fleet {
        tracks,
        windows,
        order: PassingOrder::new(tracks),
        drivers: vec![Driver::default(); tracks.len()],
        gap: time_margin + LEAST_GAP,
        queue: BinaryHeap::new(),
        waiting: HashMap::new(),
    };
    (0..tracks.len()).for_each(|robot| fleet.arrive(robot, 0.0));
    while let Some(Reverse((time, robot))) = fleet.queue.pop() {
        fleet.step(robot, f64::from_bits(time));
    }
    fleet.drivers.into_iter().map(|driver| driver.runs).collect()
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
            driver.blocker = driver.blocker.filter(still_holds);
            driver.blocker =
                driver.blocker.or_else(|| self.order.blocker((robot, driver.given), now));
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
        // The speed v at which v · REACTION_TIME + v² / (2 · braking) is that distance.
        let braking = BRAKING_SHARE * track.model.acceleration;
        let root = (REACTION_TIME.powi(2) + 2.0 * distance / braking).sqrt();
        braked.min(2.0 * distance / (root + REACTION_TIME))
    }
}
