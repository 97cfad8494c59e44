//! Which corners of a path the robot drives through, and how fast.
//!
//! A planned curve comes as chords. Each corner between two chords is rounded again, and the
//! speeds follow from the curvature and the follower's own limits. So a weak drive is slow in a
//! curve, but stays on it.

use super::line::{Bend, Line};
use super::{FollowerSettings, Limits};
use crate::geometry::turn_between;
use crate::model::{Drive, omni_curve_limit, unsteered_room, unsteered_speed};

/// The robot stops to turn at any corner sharper than this many radians.
pub(in crate::execution) const SHARP: f64 = 0.25;
/// Turns below this many radians are rounding errors.
const STRAIGHT: f64 = 1e-8;
/// An arc reaches at most this many metres to each side of its corner...
const WIDEST: f64 = 0.25;
/// ...reaches at most this many times as far as suits the chords around it...
const LOPSIDED: f64 = 3.0;
/// ...and cuts it by at most this share of the margin.
const CUT: f64 = 0.075;
/// The robot stops at a corner that it could only pass below this many metres per second.
const SLOWEST: f64 = 0.01;
/// The share of the turn rate, and of the turn acceleration, that a curve may take.
const TURN_SHARES: (f64, f64) = (0.92, 0.72);
/// The share of an omni drive's acceleration that a curve may take. With the rest it still halts
/// within the distance that the braking rule allows.
const SIDEWAYS_SHARE: f64 = 0.75;
/// A step in the turn rate does no harm if the drive makes it within this many seconds, and it is
/// at most this many radians per second for each metre of margin.
const HARMLESS_STEP: (f64, f64) = (0.03, 3.0);
/// A change of curvature is followed over this many corners.
const REACH: usize = 12;

/// For a path of straight legs: each corner is passed at the speed at which it costs at most a
/// third of the margin.
pub(super) fn slow_for(lines: &mut [Line], margin: f64, limits: &Limits, own: &FollowerSettings) {
    for next in 1..lines.len() {
        let turn = turn_between(lines[next - 1].heading(), lines[next].heading()).abs();
        let seconds_askew = 2.0 * own.response_time
            + turn / (2.0 * limits.max_turn_rate)
            + (turn / limits.max_turn_acceleration).sqrt();
        let speed = margin / (3.0 * turn * seconds_askew);
        lines[next - 1].exit_speed = if turn < STRAIGHT {
            limits.max_speed
        } else if turn > SHARP || speed < 0.1 * limits.max_speed {
            0.0
        } else {
            speed.min(limits.max_speed)
        };
    }
}

/// For a path with curves: each gentle corner becomes an arc.
pub(super) fn round(lines: &mut [Line], margin: f64, limits: &Limits, drive: Drive) {
    for next in 1..lines.len() {
        let (a, b) = (lines[next - 1], lines[next]);
        let turn = turn_between(a.heading(), b.heading());
        if turn.abs() > SHARP || a.is_reversed != b.is_reversed {
            continue;
        }
        let mut bend = Bend { speed: limits.max_speed, ..Bend::default() };
        if turn.abs() >= STRAIGHT {
            // The end of the grant cuts the last line short.
            let onward = if next + 1 == lines.len() { b.length.max(a.length) } else { b.length };
            let widest = WIDEST.min(4.0 * CUT * margin / turn.abs());
            let widest = widest.min(LOPSIDED * usual_length(lines, next) / 2.0);
            (bend.before, bend.after) = (widest.min(a.length / 2.0), widest.min(onward / 2.0));
            bend.curvature = turn / (bend.before + bend.after);
            bend.speed = bend.speed.min(match drive {
                Drive::Differential => TURN_SHARES.0 * limits.max_turn_rate / bend.curvature.abs(),
                Drive::Omni => {
                    let limit = omni_curve_limit(limits.max_acceleration, unsteered_room(margin));
                    (SIDEWAYS_SHARE * limit / bend.curvature.abs()).sqrt()
                }
            });
        }
        if bend.speed >= SLOWEST.min(limits.max_speed) {
            lines[next - 1].exit = bend;
        }
    }
    allow_for_unsteered_halt(lines, margin, limits, drive);
    if drive == Drive::Differential {
        allow_for_turn_acceleration(lines, margin, limits);
    }
    for next in 1..lines.len() {
        let bend = lines[next - 1].exit;
        (lines[next - 1].exit_speed, lines[next].entry) = (bend.speed, bend);
    }
}

/// Slows each bend, and those shortly before it, so that the base halts within the margin if this
/// follower dies there.
fn allow_for_unsteered_halt(lines: &mut [Line], margin: f64, limits: &Limits, drive: Drive) {
    let turning = if drive == Drive::Omni { f64::INFINITY } else { limits.max_turn_acceleration };
    for next in 1..lines.len() {
        let (bend, corner) = (lines[next - 1].exit, lines[next].offset);
        let curvature =
            bend.curvature.abs() * (bend.before + bend.after) / usual_length(lines, next);
        let speed =
            unsteered_speed(curvature, [limits.max_acceleration, turning], unsteered_room(margin));
        if speed < limits.max_speed {
            let halting = speed * speed / (2.0 * limits.max_acceleration);
            let before =
                lines[..next].iter_mut().rev().take_while(|it| corner - it.end() < halting / 2.0);
            before.for_each(|line| line.exit.speed = line.exit.speed.min(speed));
        }
    }
}

/// The length of the chords on the side of the corner before `next` that has the shorter ones. One
/// or two very short chords, as between two curves, do not count.
fn usual_length(lines: &[Line], next: usize) -> f64 {
    let longest = |some: &[Line]| some.iter().map(|line| line.length).fold(0.0, f64::max);
    let (behind, ahead) = (&lines[next.saturating_sub(3)..next], &lines[next..]);
    let cut_off = if next < 3 { 2.0 * lines[0].entry.before } else { 0.0 };
    let onward = if ahead.len() > 3 { longest(&ahead[..3]) } else { f64::INFINITY };
    longest(behind).max(cut_off).min(onward)
}

/// The curvature at one distance along the route, and the line whose exit that is.
struct Sample {
    distance: f64,
    curvature: f64,
    line: Option<usize>,
}

/// Slows the bends between which the turn rate could not change in time.
fn allow_for_turn_acceleration(lines: &mut [Line], margin: f64, limits: &Limits) {
    let mut samples = Vec::new();
    let mut entry = lines.first().map_or_else(Bend::default, |line| line.entry);
    for (index, line) in lines.iter().enumerate() {
        // The robot drives straight in the middle of a line that is much longer than its arcs.
        let (start, end) = (line.offset + 2.0 * entry.after, line.end() - 2.0 * line.exit.before);
        if start < end - line.exit.before.max(entry.after) / 2.0 && index + 1 < lines.len() {
            let straight = |distance| Sample { distance, curvature: 0.0, line: None };
            samples.extend([start, end].map(straight));
        }
        entry = line.exit;
        samples.push(Sample {
            distance: line.end(),
            curvature: entry.curvature,
            line: Some(index),
        });
    }

    let harmless = (HARMLESS_STEP.0 * limits.max_turn_acceleration).min(HARMLESS_STEP.1 * margin);
    let acceleration = TURN_SHARES.1 * limits.max_turn_acceleration;
    let is_stop = |sample: &Sample| sample.line.is_some_and(|line| lines[line].exit.speed == 0.0);
    let runs: Vec<&[Sample]> = samples.split(is_stop).collect();
    for run in runs {
        for (first, from) in run.iter().enumerate() {
            let mut speed = f64::INFINITY;
            for to in run[first..].iter().take(REACH).rev() {
                // The speed v for which v * change = harmless + acceleration * distance / v.
                let change = (to.curvature - from.curvature).abs();
                if change > 0.0 {
                    let gain = 4.0 * change * acceleration * (to.distance - from.distance);
                    let root = (harmless * harmless + gain).sqrt();
                    speed = speed.min((harmless + root) / (2.0 * change));
                }
                if let Some(line) = to.line {
                    lines[line].exit.speed = lines[line].exit.speed.min(speed.max(SLOWEST));
                }
            }
        }
    }
}
