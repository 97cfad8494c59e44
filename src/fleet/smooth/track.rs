//! A rounded path cut into short pieces, each with its limits and its place in the passing order.

use super::curve::{Chord, Curve};
use super::outline::{Outline, Part};
use super::polygon::top_speed;
use crate::geometry::{Point, turn_between};
use crate::map::SpeedZones;
use crate::model::{Drive, MotionModel};
use crate::sipp::Agent;
use std::f64::consts::PI;

/// A change of heading between two pieces below this many radians needs no stop.
const NO_TURN: f64 = 1e-5;
/// The share of the acceleration that is used, so that rounding never exceeds the limit.
const NEARLY_ALL: f64 = 0.999;

/// A straight stretch that a robot is given all at once.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub from: Point,
    pub to: Point,
    /// Its length, and the curvature of the path along it.
    pub chord: Chord,
    /// The metres along the path at which it begins.
    pub offset: f64,
    /// The heading at its start, in radians, unless the robot is omnidirectional.
    pub yaw: f64,
    /// When it begins on the search's clock.
    pub order: f64,
    /// Whether it begins a new line or a new speed limit, and so needs a waypoint.
    pub is_first: bool,
    /// Whether it lies on the first leg of the search's path.
    pub leaves_start: bool,
    /// The robot must be at rest at its start.
    pub after_stop: bool,
    pub speed: f64,
    /// For speeding up, and for braking.
    pub accelerations: [f64; 2],
    /// The highest speed at its end from which every later limit can be kept.
    pub exit_speed: f64,
}

impl Piece {
    pub fn end_yaw(&self) -> f64 {
        self.yaw + self.chord.turn_at(self.chord.length)
    }

    /// By how much the square of the speed can fall along it.
    pub fn braking(&self) -> f64 {
        2.0 * self.accelerations[1] * self.chord.length
    }
}

/// Everything that one robot drives.
pub struct Track {
    pub agent: Agent,
    pub model: MotionModel,
    pub pieces: Vec<Piece>,
}

impl Track {
    /// Cuts `parts` of `outline` into pieces of at most `seconds` on the search's clock and `metres`.
    pub fn new(
        agent: &Agent,
        outline: &Outline,
        parts: &[Part],
        (seconds, metres): (f64, f64),
        zones: Option<&SpeedZones>,
    ) -> Self {
        let model = *outline.model;
        let mut pieces: Vec<Piece> = Vec::new();
        let mut last: Option<(f64, bool)> = None;
        for part in parts.iter().filter(|part| part.motion.from != part.to) {
            let corner = &outline.corners[part.corner];
            let (from, along) = (part.motion.from, part.to - part.motion.from);
            let straight = Chord { length: along.norm(), curvature: [0.0; 2] };
            let (chord, speed, accelerations) = match part.curve {
                Some((curve, chord)) => {
                    let speed = curve.speed(&model).min(model.speed);
                    (chord, speed, Curve::accelerations_on(&chord, &model, speed))
                }
                None => (straight, f64::INFINITY, model.accelerations()),
            };
            let after_stop = last.is_none_or(|(heading, reversed)| {
                reversed != corner.reverses || turn_between(heading, part.heading).abs() > NO_TURN
            });
            last = Some((part.heading + chord.turn_at(chord.length), corner.reverses));

            let duration = part.motion.end - part.motion.start;
            let count = (duration / seconds).max(chord.length / metres - 1e-6).ceil().max(1.0);
            for index in 0..count as usize {
                let shares = [index, index + 1].map(|index| index as f64 / count);
                let [start, end] = shares.map(|share| from + along * share);
                let [first, last] = chord.curvature;
                let curvature = shares.map(|share| first + (last - first) * share);
                let limit = zones.map_or(speed, |it| it.lowest_limit(start, end, model.speed));
                let speed = speed.min(top_speed(&model, corner)).min(limit);
                let turned = chord.turn_at(shares[0] * chord.length);
                pieces.push(Piece {
                    from: start,
                    to: if shares[1] == 1.0 { part.to } else { end },
                    chord: Chord { length: chord.length / count, curvature },
                    offset: pieces.last().map_or(0.0, |last| last.offset + last.chord.length),
                    yaw: part.heading + turned + if corner.reverses { PI } else { 0.0 },
                    order: part.motion.start + duration * shares[0],
                    is_first: index == 0 || pieces.last().is_some_and(|last| last.speed != speed),
                    leaves_start: part.corner == 0,
                    after_stop: index == 0 && after_stop,
                    speed,
                    accelerations: accelerations.map(|limit| NEARLY_ALL * limit),
                    exit_speed: 0.0,
                });
            }
        }
        set_exit_speeds(&mut pieces);
        Self { agent: *agent, model, pieces }
    }

    /// The headings between which the robot turns in place before the piece with this `index`, or
    /// at its goal if that is past the last.
    pub fn turn_before(&self, index: usize) -> Option<[f64; 2]> {
        let next = self.pieces.get(index);
        if self.model.drive == Drive::Omni || next.is_some_and(|piece| !piece.after_stop) {
            return None;
        }
        let before = index.checked_sub(1).map(|index| self.pieces[index].end_yaw());
        let from = before.or(self.agent.start_heading)?;
        let turn = turn_between(from, next.map(|piece| piece.yaw).or(self.agent.goal_heading)?);
        (turn.abs() > 1e-12).then_some([from, from + turn])
    }
}

fn set_exit_speeds(pieces: &mut [Piece]) {
    let mut entry_speed = 0.0_f64;
    for piece in pieces.iter_mut().rev() {
        piece.exit_speed = entry_speed.min(piece.speed);
        let highest = (piece.exit_speed.powi(2) + piece.braking()).sqrt().min(piece.speed);
        entry_speed = if piece.after_stop { 0.0 } else { highest };
    }
}
