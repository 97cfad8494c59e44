//! The reservations as one robot must respect them: safe intervals and safe departures.

use super::paper::constrained_departures;
use super::{Agent, Reservations, SlowZones};
use crate::geometry::{Interval, Motion, PLANNER_TOLERANCE, Point, greater, unsafe_departures};
use std::ops::ControlFlow::{Break, Continue};

/// What a robot must keep from one segment.
#[derive(Clone, Copy, Debug)]
struct Separation {
    metres: f64,
    seconds: f64,
}

/// One robot's view of the reservations, which must not hold that robot itself.
#[derive(Debug)]
pub struct Traffic<'a> {
    reservations: &'a Reservations,
    agent: &'a Agent,
    zones: SlowZones,
    time_margin: f64,
    /// The cell size, if the paper's collision test is used on top of the exact one.
    paper_cell: Option<f64>,
    /// Segments inside whose margins the robot starts, each with what to keep from it while waiting
    /// at the start, leaving it or returning to it.
    excused: Vec<(u32, Separation)>,
}

impl<'a> Traffic<'a> {
    /// The exact collision test, with `time_margin` seconds between two uses of one space.
    ///
    /// A cramped start never excuses that time from the first `ordered` owners. Each place is then
    /// used by one of them and this robot in a clear order.
    pub fn new(
        reservations: &'a Reservations,
        agent: &'a Agent,
        time_margin: f64,
        ordered: usize,
    ) -> Self {
        let (zones, paper_cell, excused) = Default::default();
        let mut traffic = Self { reservations, agent, zones, time_margin, paper_cell, excused };
        traffic.excuse_cramped_start(ordered);
        traffic
    }

    /// Adds the paper's constraint points, on cells of `cell_size` metres.
    pub fn with_paper_test(self, cell_size: f64) -> Self {
        Self { paper_cell: Some(cell_size), ..self }
    }

    /// Makes the robot's moves take longer in `zones`.
    pub fn with_zones(self, zones: SlowZones) -> Self {
        Self { zones, ..self }
    }

    /// The seconds that the robot drives from `from` to `to`.
    #[inline]
    pub fn driving_time(&self, from: Point, to: Point) -> f64 {
        self.zones.driving_time(self.agent, from, to)
    }

    /// Replaces `safe` with the safe intervals of `place` that end after `from`, in time order.
    pub fn safe_intervals(&self, place: Point, from: f64, safe: &mut Vec<Interval>) {
        self.first_safe_intervals(place, Interval::new(from, f64::INFINITY), safe);
    }

    /// Replaces `safe` with the first of those intervals, among them all that meet `during`. Returns
    /// a time before which no other begins; it is infinite if there is none.
    #[inline]
    pub fn first_safe_intervals(
        &self,
        place: Point,
        during: Interval,
        safe: &mut Vec<Interval>,
    ) -> f64 {
        safe.clear();
        let (is_start, margin) = (place == self.agent.start, self.time_margin);
        // The first unsafe time that begins after `during`.
        let mut next = Interval::new(f64::INFINITY, f64::INFINITY);
        self.reservations.touching_place(
            place,
            self.agent.disc.radius,
            during.start - margin,
            |id| {
                let keep = self.separation(id, is_start);
                let near = self.reservations.segment(id).motion.times_near(place, keep.metres);
                match near.map(|near| near.widened(keep.seconds)) {
                    Some(taken) if taken.start <= during.end => safe.push(taken),
                    Some(taken) if taken.start < next.start => next = taken,
                    _ => {}
                }
                next.start + margin
            },
        );
        // So far it holds the unsafe times. Each gap is written over one that has been read.
        safe.sort_unstable_by(|a, b| a.start.total_cmp(&b.start));
        let (mut free_from, mut gaps) = (during.start, 0);
        for index in 0..safe.len() {
            let taken = safe[index];
            if taken.start > free_from {
                safe[gaps] = Interval::new(free_from, taken.start);
                gaps += 1;
            }
            free_from = greater(free_from, taken.end);
        }
        safe.truncate(gaps);
        if free_from < next.start {
            safe.push(Interval::new(free_from, next.start));
        }
        free_from.max(next.end)
    }

    /// If leaving `from` at `departure` and reaching `to` `duration` seconds later collides, a
    /// later time before which every departure does. That time may be infinite.
    #[inline]
    pub fn postpone(&self, from: Point, to: Point, duration: f64, departure: f64) -> Option<f64> {
        let shape = Motion::between(from, to, 0.0, duration);
        let timed = shape.starting_at(departure);
        let at_start = from == self.agent.start || to == self.agent.start;
        let gap = self.paper_cell.map_or(0.0, |_| 4.0 * self.agent.disc.radius / self.agent.speed);
        let end_if_hit = |times: Interval, margin: f64| {
            let times = times.widened(margin);
            (times.start < departure && departure < times.end).then_some(times.end)
        };
        // The paper's test also forbids moves that touch nothing.
        let radius = self.paper_cell.map_or(self.agent.disc.radius, |_| f64::INFINITY);
        let search =
            self.reservations.touching_move(&timed, radius, self.time_margin + gap, |id| {
                let (other, keep) = (self.reservations.segment(id), self.separation(id, at_start));
                let mut later = None;
                if keep.seconds > 0.0 || timed.comes_within(&other.motion, keep.metres) {
                    later = unsafe_departures(&shape, &other.motion, keep.metres)
                        .and_then(|times| end_if_hit(times, keep.seconds));
                }
                if let (None, Some(cell)) = (later, self.paper_cell)
                    && !(at_start && self.excuse(id).is_some())
                {
                    later =
                        constrained_departures(&shape, self.agent.disc.radius, other, cell, gap)
                            .and_then(|times| end_if_hit(times, keep.seconds));
                }
                later.map_or(Continue(()), Break)
            });
        search.break_value()
    }

    /// The first safe departure from `from` to `to` within `window`.
    pub fn first_departure(&self, from: Point, to: Point, window: Interval) -> Option<f64> {
        let duration = self.driving_time(from, to);
        let mut departure = window.start;
        while departure <= window.end && departure.is_finite() {
            match self.postpone(from, to, duration, departure) {
                Some(later) => departure = later,
                None => return Some(departure),
            }
        }
        None
    }

    /// The time after which every departure from `from` to `to` is safe; it may be infinite.
    pub fn clear_for_good(&self, from: Point, to: Point) -> f64 {
        let shape = Motion::between(from, to, 0.0, self.driving_time(from, to));
        let mut last = 0.0_f64;
        let _ = self.reservations.along::<()>(&shape, f64::INFINITY, |id| {
            let (other, keep) = (self.reservations.segment(id), self.separation(id, false));
            if let Some(times) = unsafe_departures(&shape, &other.motion, keep.metres) {
                last = last.max(times.end + keep.seconds);
            }
            Continue(())
        });
        last
    }

    /// The time around `time` in which the whole way from `from` to `to` is free. The excuses of a
    /// cramped start hold if that way is `leaving` it.
    pub fn gap_around(&self, from: Point, to: Point, time: f64, leaving: bool) -> Interval {
        let sweep = Motion::between(from, to, 0.0, 1e-3);
        let (middle, half) = (from + (to - from) / 2.0, (to - from).norm() / 2.0);
        let mut gap = Interval::new(f64::NEG_INFINITY, f64::INFINITY);
        let _ = self.reservations.along::<()>(&sweep, f64::INFINITY, |id| {
            let (other, keep) = (self.reservations.segment(id), self.separation(id, leaving));
            let narrows = |near: Interval| {
                let near = near.widened(keep.seconds + sweep.end);
                near.end > gap.start.min(time) && near.start < gap.end.max(time)
            };
            if !narrows(Interval::new(other.motion.start, other.motion.end))
                || !other.motion.times_near(middle, keep.metres + half).is_some_and(narrows)
            {
                return Continue(());
            }
            let metres = keep.metres - 3.0 * PLANNER_TOLERANCE;
            match unsafe_departures(&sweep, &other.motion, metres)
                .map(|it| it.widened(keep.seconds))
            {
                Some(taken) if taken.start < time && taken.end.is_finite() => {
                    gap.start = gap.start.max(taken.end + sweep.end);
                }
                Some(taken) => gap.end = gap.end.min(taken.start),
                None => {}
            }
            Continue(())
        });
        gap
    }

    /// The owners that `motions` collide with, each once, roughly in the order they are met.
    pub fn conflicts(&self, motions: &[Motion]) -> Vec<usize> {
        let mut owners = Vec::new();
        for motion in motions {
            let is_start = |place: Point| (place - self.agent.start).norm() < PLANNER_TOLERANCE;
            let at_start = is_start(motion.from) || is_start(motion.to());
            let _ = self.reservations.along::<()>(motion, self.time_margin, |id| {
                let (other, keep) = (self.reservations.segment(id), self.separation(id, at_start));
                // Planned paths graze each other, and rounding must not make that a conflict.
                let metres = keep.metres - 2.0 * PLANNER_TOLERANCE;
                let times = if motion.is_standing() {
                    let stay = motion.end - motion.start;
                    let near = other.motion.times_near(motion.from, metres);
                    near.map(|near| Interval::new(near.start - stay, near.end))
                } else {
                    unsafe_departures(motion, &other.motion, metres)
                };
                let margin = (keep.seconds - PLANNER_TOLERANCE).max(0.0);
                let is_hit =
                    times.is_some_and(|times| times.widened(margin).contains(motion.start));
                if is_hit && !owners.contains(&other.owner) {
                    owners.push(other.owner);
                }
                Continue(())
            });
        }
        owners
    }

    /// An owner that ends too close to `place` and stays there for ever.
    pub fn parked_at(&self, place: Point) -> Option<usize> {
        let for_ever = Interval::new(f64::INFINITY, f64::INFINITY);
        self.reservations.around(place, for_ever).find_map(|id| {
            let other = self.reservations.segment(id);
            let keep = self.separation(id, place == self.agent.start);
            ((other.motion.from - place).norm() < keep.metres).then_some(other.owner)
        })
    }

    #[inline]
    fn separation(&self, id: u32, at_start: bool) -> Separation {
        if at_start && let Some(excused) = self.excuse(id) {
            return excused;
        }
        let radii = self.agent.disc.radius + self.reservations.segment(id).disc.radius;
        Separation { metres: radii - PLANNER_TOLERANCE, seconds: self.time_margin }
    }

    fn excuse(&self, id: u32) -> Option<Separation> {
        self.excused.iter().find(|excused| excused.0 == id).map(|excused| excused.1)
    }

    /// Lets a robot that starts inside another's margins leave, as long as it gets no closer.
    fn excuse_cramped_start(&mut self, ordered: usize) {
        let Agent { start, start_time, disc, .. } = *self.agent;
        let table = self.reservations;
        let now = Interval::new(start_time, start_time).widened(self.time_margin);
        for id in table.around(start, now) {
            let (other, full) = (table.segment(id), self.separation(id, false).metres);
            let near = other.motion.times_near(start, full);
            if !near.is_some_and(|near| near.start <= now.end && near.end >= now.start) {
                continue;
            }
            let all = table.segments_of(other.owner);
            let current =
                all.iter().map(|&id| &table.segment(id).motion).find(|m| m.end >= start_time);
            let apart = current.map_or(full, |m| (m.at(start_time.max(m.start)) - start).norm());
            let metres = (apart.max(disc.body + other.disc.body) - PLANNER_TOLERANCE).min(full);
            let seconds = if other.owner < ordered { self.time_margin } else { 0.0 };
            let keep = Separation { metres, seconds };
            // The excuse lasts until the other has left the margin.
            let later = all.iter().skip_while(|&&later| later != id).skip(1);
            let still_near = |&&id: &&u32| (table.segment(id).motion.from - start).norm() < full;
            self.excused.push((id, keep));
            self.excused.extend(later.take_while(still_near).map(|&id| (id, keep)));
        }
    }
}
