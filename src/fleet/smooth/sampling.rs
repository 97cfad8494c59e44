//! Turning a timed track into waypoints that are joined by straight, even motion.

use super::retime::Run;
use super::track::Track;
use crate::geometry::{Point, turn_between};
use crate::model::{Drive, Trapezoid, Waypoint};

/// The most seconds between two waypoints while the speed or the turn rate changes.
const PERIOD: f64 = 0.15;
/// A waypoint that the path does not need is left out within this many seconds of another.
const CLOSEST: f64 = 0.02;
/// The most waypoints that are put between two others.
const MOST_BETWEEN: f64 = 20_000.0;

/// The waypoints of `track`, which is driven as in `runs`, in the map's local frame.
pub fn waypoints(track: &Track, runs: &[Run]) -> Vec<Waypoint> {
    let timeline = Timeline::new(track, runs);
    let (marks, mut samples) = (timeline.marks(), vec![timeline.at(0.0)]);
    for pair in marks.windows(2) {
        let (start, end) = (pair[0], pair[1]);
        let count = ((end - start) / PERIOD).ceil().min(MOST_BETWEEN) as usize;
        let count = if timeline.is_even(start, end) { 1 } else { count };
        let between = (1..count).map(|index| start + (end - start) * index as f64 / count as f64);
        samples.extend(between.chain([end]).map(|time| timeline.at(time)));
    }
    with_instant_turns(samples, &timeline)
}

/// A turn from the heading `from`, which begins at `start`.
struct Turn {
    start: f64,
    from: f64,
    angle: f64,
    profile: Trapezoid,
}

impl Turn {
    fn end(&self) -> f64 {
        self.start + self.profile.duration()
    }

    fn yaw_at(&self, time: f64) -> f64 {
        self.from + self.profile.distance_at(time - self.start).copysign(self.angle)
    }
}

/// A robot's true motion.
struct Timeline<'a> {
    track: &'a Track,
    runs: &'a [Run],
    /// The turns in place, or the one turn that an omni base makes while it drives.
    turns: Vec<Turn>,
    /// Each time from which the speed or the turn rate changes, and the time until which it does.
    ramps: Vec<[f64; 2]>,
}

impl<'a> Timeline<'a> {
    fn new(track: &'a Track, runs: &'a [Run]) -> Self {
        let turn = |start, [from, to]: [f64; 2]| {
            let angle = turn_between(from, to);
            Turn { start, from, angle, profile: track.model.turn(angle) }
        };
        let arrival = |index: usize| index.checked_sub(1).map_or(0.0, |before| runs[before].end());
        let mut turns: Vec<Turn> = (0..=runs.len())
            .filter_map(|index| Some(turn(arrival(index), track.turn_before(index)?)))
            .collect();
        if track.model.drive == Drive::Omni {
            let headings = track.agent.start_heading.zip(track.agent.goal_heading);
            turns.extend(headings.map(|(from, to)| turn(0.0, [from, to])));
        }

        let moves = runs.iter().map(|run| (run.departure, &run.profile));
        let mut ramps = Vec::new();
        for (mut time, profile) in moves.chain(turns.iter().map(|it| (it.start, &it.profile))) {
            for (duration, [from, to]) in profile.parts.into_iter().zip(profile.speeds_of_parts()) {
                ramps.extend(((to - from).abs() > 1e-12).then_some([time, time + duration]));
                time += duration;
            }
        }
        ramps.sort_by(|a, b| a[0].total_cmp(&b[0]));
        ramps.dedup_by(|next, ramp| {
            let is_joined = next[0] < ramp[1] + CLOSEST;
            ramp[1] = if is_joined { ramp[1].max(next[1]) } else { ramp[1] };
            is_joined
        });
        Self { track, runs, turns, ramps }
    }

    /// The times that need a waypoint, in order: corners, the ends of waits, turns and ramps.
    fn marks(&self) -> Vec<f64> {
        let mut marks = vec![0.0];
        for (piece, run) in self.track.pieces.iter().zip(self.runs) {
            if piece.is_first || run.departure > run.arrival {
                marks.extend([run.arrival, run.departure]);
            }
        }
        marks.extend(self.runs.last().map(Run::end));
        let end = marks[marks.len() - 1];
        let is_omni = self.track.model.drive == Drive::Omni;
        marks.extend(self.turns.iter().map(Turn::end).filter(|&time| !is_omni || time > end));
        marks.sort_by(f64::total_cmp);
        marks.dedup();

        let needed = marks.clone();
        let is_apart = |time: &f64| {
            let next = needed.partition_point(|mark| mark < time);
            let near = &needed[next.saturating_sub(1)..needed.len().min(next + 1)];
            near.iter().all(|mark| (mark - time).abs() >= CLOSEST)
        };
        let is_straight = |time: &f64| {
            let piece = self.piece_at(*time).filter(|&index| *time < self.runs[index].end());
            piece.is_none_or(|index| self.track.pieces[index].chord.curvature == [0.0; 2])
        };
        let turn_ends = self.turns.iter().map(Turn::end).filter(|_| is_omni);
        let wanted = self.ramps.iter().flatten().copied().chain(turn_ends);
        marks.extend(wanted.filter(is_apart).filter(is_straight));
        marks.sort_by(f64::total_cmp);
        marks.dedup_by(|next, mark| *next - *mark < 1e-9);
        marks
    }

    /// Whether the speed and the turn rate stay as they are from `start` to `end`.
    fn is_even(&self, start: f64, end: f64) -> bool {
        let next = self.ramps.partition_point(|ramp| ramp[1] <= start + CLOSEST);
        let piece = self.piece_at(start).filter(|&index| start < self.runs[index].end());
        self.ramps.get(next).is_none_or(|ramp| ramp[0] >= end - CLOSEST)
            && piece.is_none_or(|index| self.track.pieces[index].chord.curvature == [0.0; 2])
    }

    /// The last piece that has been begun by `time`.
    fn piece_at(&self, time: f64) -> Option<usize> {
        self.runs.partition_point(|run| run.departure <= time).checked_sub(1)
    }

    fn at(&self, t: f64) -> Waypoint {
        let Track { agent, model, pieces } = self.track;
        let first_yaw = match model.drive {
            Drive::Omni => None,
            Drive::Differential => pieces.first().map(|piece| piece.yaw),
        };
        let first_yaw = agent.start_heading.or(first_yaw).or(agent.goal_heading).unwrap_or(0.0);
        let (mut position, mut yaw, mut since): (Point, _, _) = (agent.start, first_yaw, 0.0);
        if let Some(index) = self.piece_at(t) {
            let (piece, run) = (&pieces[index], &self.runs[index]);
            let distance = run.profile.distance_at(t - run.departure).min(piece.chord.length);
            let along = (piece.to - piece.from) * (distance / piece.chord.length);
            position = if t >= run.end() { piece.to } else { piece.from + along };
            if model.drive != Drive::Omni {
                (yaw, since) = (piece.yaw + piece.chord.turn_at(distance), run.end());
            }
        }
        let begun = &self.turns[..self.turns.partition_point(|turn| turn.start <= t)];
        let turn = begun.last().filter(|turn| turn.start >= since);
        Waypoint { t, position, yaw: turn.map_or(yaw, |turn| turn.yaw_at(t)) }
    }
}

/// Adds the heading before each turn that takes no time. A sample at that time has the one after it.
fn with_instant_turns(samples: Vec<Waypoint>, timeline: &Timeline) -> Vec<Waypoint> {
    let mut turns = timeline.turns.iter().filter(|turn| turn.end() == turn.start).peekable();
    let mut waypoints = Vec::with_capacity(samples.len());
    for sample in samples {
        while let Some(turn) = turns.next_if(|turn| turn.start <= sample.t + 1e-9) {
            waypoints.push(Waypoint { yaw: turn.from, ..sample });
        }
        waypoints.push(sample);
    }
    waypoints
}
