//! Slowing down early in place of stopping for traffic.
//!
//! A robot that is still rolling when its way comes free gets going sooner than one that stands.
//! A first drive shows where robots stand and until when, and a second one approaches those places
//! more slowly.

use super::retime::{REACTION_TIME, Run};
use super::track::Track;
use crate::model::{BRAKING_SHARE, MotionModel};

/// A robot slows down over this many of its braking distances.
const APPROACH: f64 = 4.0;
/// It stops after all if it would have to go slower than this share of its top speed.
const SLOWEST: f64 = 0.25;

/// A place that a robot need not reach before a time.
#[derive(Clone, Copy, Debug)]
pub struct Slowdown {
    /// The first piece that is driven slowly, and the piece that the robot would wait for.
    pub first: usize,
    pub awaited: usize,
    until: f64,
}

impl Slowdown {
    /// The short waits for traffic in `runs`.
    pub fn all(track: &Track, runs: &[Run]) -> Vec<Self> {
        let (model, pieces) = (&track.model, &track.pieces);
        let approach = APPROACH * model.speed.powi(2) / (2.0 * braking(model));
        let (mut slowdowns, mut last_rest) = (Vec::new(), 0);
        for (awaited, (piece, run)) in pieces.iter().zip(runs).enumerate() {
            let waits = run.departure > run.arrival;
            if waits && !piece.after_stop {
                let first = pieces.partition_point(|it| it.offset < piece.offset - approach);
                let first = first.max(last_rest);
                let (distance, since) =
                    (piece.offset - pieces[first].offset, runs[first].departure);
                if distance > SLOWEST * model.speed * (run.departure - since) {
                    slowdowns.push(Self { first, awaited, until: run.departure });
                }
            }
            last_rest = if waits || piece.after_stop { awaited } else { last_rest };
        }
        slowdowns
    }

    /// The even speed from the start of the piece `next`, at `now`, that leaves the robot just its
    /// braking distance when the way comes free.
    pub fn speed(&self, track: &Track, next: usize, now: f64) -> f64 {
        let distance = track.pieces[self.awaited].offset - track.pieces[next].offset;
        if now >= self.until {
            return f64::INFINITY;
        }
        speed_to_stop(&track.model, distance, self.until - now + REACTION_TIME)
    }
}

/// The speed that `model` can hold for `seconds`, and then brake from, within `distance`.
pub fn speed_to_stop(model: &MotionModel, distance: f64, seconds: f64) -> f64 {
    2.0 * distance / ((seconds * seconds + 2.0 * distance / braking(model)).sqrt() + seconds)
}

fn braking(model: &MotionModel) -> f64 {
    BRAKING_SHARE * model.acceleration
}
