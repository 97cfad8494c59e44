//! Giving times to a list of corners, so that a path can be reshaped among traffic.

use super::{Agent, PathLeg, Traffic};
use crate::geometry::{Interval, Point, heading};

/// Times paths for one robot. Each move leaves as early as it safely can.
pub struct Timer<'a> {
    agent: &'a Agent,
    traffic: &'a Traffic<'a>,
    /// When the goal comes free for good.
    goal_free_from: f64,
    intervals: Vec<Interval>,
}

impl<'a> Timer<'a> {
    pub fn new(agent: &'a Agent, traffic: &'a Traffic<'a>) -> Self {
        let mut intervals = Vec::new();
        traffic.safe_intervals(agent.goal, agent.start_time, &mut intervals);
        let goal_free_from = intervals.last().map_or(0.0, |safe| safe.start);
        Self { agent, traffic, goal_free_from, intervals }
    }

    /// Whether a robot that has driven `legs` could reach the goal by `latest_end` through `rest`.
    pub fn may_finish(&self, legs: &[PathLeg], rest: &[Point], latest_end: f64) -> bool {
        self.goal_free_from.max(self.arrival(legs) + self.driving_time(rest)) < latest_end
    }

    /// Appends to `legs` the moves through `rest`, which leads from their end to the goal. Walls are
    /// not looked at. `None` if the robot is hit or cannot arrive by `latest_end`.
    pub fn extend(
        &mut self,
        legs: &mut Vec<PathLeg>,
        rest: &[Point],
        latest_end: f64,
    ) -> Option<()> {
        let agent = self.agent;
        let (mut arrival, mut to_drive) = (self.arrival(legs), self.driving_time(rest));
        for (index, pair) in rest.windows(2).enumerate() {
            let (from, to, duration) = (pair[0], pair[1], self.driving_time(pair));
            let mut ready = arrival;
            if agent.turn_rate.is_some() {
                let facing = legs.last().map(PathLeg::heading).or(agent.start_heading);
                ready += agent.turn_time(facing, Some(heading(to - from)));
            }
            if index + 2 == rest.len() {
                ready = ready.max(self.goal_free_from - duration);
            }
            let window = Interval::new(ready, latest_end - to_drive);
            let departure = self.traffic.first_departure(from, to, window)?;
            if departure > arrival {
                self.traffic.safe_intervals(from, arrival, &mut self.intervals);
                let first = self.intervals.first();
                first.filter(|safe| safe.start <= arrival && departure <= safe.end)?;
            }
            arrival = departure + duration;
            to_drive -= duration;
            legs.push(PathLeg { from, to, departure, arrival });
        }
        Some(())
    }

    /// The earliest safe moves through `corners`, from the start to the goal. This is SIPP on a
    /// single line: unlike [`extend`](Self::extend), it can wait early for a gap that comes late.
    pub fn fastest(&mut self, corners: &[Point]) -> Option<Vec<PathLeg>> {
        let agent = self.agent;
        self.traffic.safe_intervals(agent.start, agent.start_time, &mut self.intervals);
        let first = self.intervals.first().filter(|safe| safe.start <= agent.start_time)?;
        // For each safe interval of the corner reached: the earliest legs into it, and its end.
        let mut ways = vec![(Vec::<PathLeg>::new(), first.end)];
        for pair in corners.windows(2) {
            let (from, to, duration) = (pair[0], pair[1], self.driving_time(pair));
            self.traffic.safe_intervals(to, agent.start_time, &mut self.intervals);
            let way_into = |safe: &Interval| {
                ways.iter().find_map(|(legs, leave_by)| {
                    let facing = legs.last().map(PathLeg::heading).or(agent.start_heading);
                    let ready =
                        self.arrival(legs) + agent.turn_time(facing, Some(heading(to - from)));
                    let window = Interval::new(
                        ready.max(safe.start - duration),
                        leave_by.min(safe.end - duration),
                    );
                    let departure = self.traffic.first_departure(from, to, window)?;
                    let leg = PathLeg { from, to, departure, arrival: departure + duration };
                    Some(([legs.as_slice(), &[leg]].concat(), safe.end))
                })
            };
            ways = self.intervals.iter().filter_map(way_into).collect();
        }
        ways.pop().filter(|(_, leave_by)| leave_by.is_infinite()).map(|(legs, _)| legs)
    }

    /// The seconds that it takes to drive through `corners`, without turns and waits.
    pub fn driving_time(&self, corners: &[Point]) -> f64 {
        corners.windows(2).map(|pair| self.traffic.driving_time(pair[0], pair[1])).sum()
    }

    fn arrival(&self, legs: &[PathLeg]) -> f64 {
        legs.last().map_or(self.agent.start_time, |leg| leg.arrival)
    }
}
