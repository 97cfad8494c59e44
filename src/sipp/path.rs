//! What the search finds.

use super::Agent;
use crate::geometry::{Motion, Point, heading};

/// One straight move at an even speed, which is the top speed unless it meets a speed zone.
#[derive(Clone, Copy, Debug)]
pub struct PathLeg {
    pub from: Point,
    pub to: Point,
    /// Seconds.
    pub departure: f64,
    /// Seconds.
    pub arrival: f64,
}

impl PathLeg {
    /// The direction of travel in radians.
    pub fn heading(&self) -> f64 {
        heading(self.to - self.from)
    }
}

/// The moves of one robot. Between them it turns, then waits.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub legs: Vec<PathLeg>,
    /// When the robot stands at its goal facing the right way, in seconds.
    pub cost: f64,
    /// The side of the cells that it was found on, in metres.
    pub cell_size: f64,
    /// Whether it has been moved away from the walls, as far as that was possible.
    pub is_kept_clear: bool,
}

impl Path {
    /// The path of `agent` along `legs`, with its last turn counted.
    pub fn new(agent: &Agent, mut legs: Vec<PathLeg>, cell_size: f64) -> Self {
        // A leg that was timed again may end a rounding error later than it did.
        for index in 1..legs.len() {
            legs[index].departure = legs[index].departure.max(legs[index - 1].arrival);
        }
        let mut path = Self { legs, cell_size, ..Self::default() };
        let there = path.continued_by(agent);
        path.cost = there.start_time + agent.turn_time(there.start_heading, agent.goal_heading);
        path
    }

    /// The metres driven.
    pub fn length(&self) -> f64 {
        self.legs.iter().map(|leg| (leg.to - leg.from).norm()).sum()
    }

    /// The seconds driven.
    pub fn driving_time(&self) -> f64 {
        self.legs.iter().map(|leg| leg.arrival - leg.departure).sum()
    }

    /// The seconds in which `agent` neither drives nor turns.
    pub fn waiting_time(&self, agent: &Agent) -> f64 {
        let (mut facing, mut since, mut waited) = (agent.start_heading, agent.start_time, 0.0);
        for leg in &self.legs {
            waited += leg.departure - since - agent.turn_time(facing, Some(leg.heading()));
            (facing, since) = (Some(leg.heading()), leg.arrival);
        }
        waited
    }

    /// `agent` with the end of this path as its start.
    pub fn continued_by(&self, agent: &Agent) -> Agent {
        self.legs.last().map_or(*agent, |last| Agent {
            start: last.to,
            start_heading: Some(last.heading()),
            start_time: last.arrival,
            room_at_start: agent.disc.radius,
            ..*agent
        })
    }

    /// Every wait and move from the agent's start time on, ending with a wait that never ends.
    pub fn motions(&self, agent: &Agent) -> Vec<Motion> {
        let mut motions = Vec::with_capacity(2 * self.legs.len() + 1);
        let (mut place, mut time) = (agent.start, agent.start_time);
        for leg in &self.legs {
            if leg.departure > time {
                motions.push(Motion::standing(place, time, leg.departure));
            }
            motions.push(Motion::between(leg.from, leg.to, leg.departure, leg.arrival));
            (place, time) = (leg.to, leg.arrival);
        }
        motions.push(Motion::standing(place, time, f64::INFINITY));
        motions
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sipp::Disc;

    #[test]
    fn rounding_never_makes_a_leg_leave_before_the_last_has_arrived() {
        let [start, corner, goal] = [0.0, 3.0, 5.0].map(|x| Point::new(x, x * x));
        let agent = Agent::plain(Disc { radius: 0.5, body: 0.5 }, start, goal);
        let first = PathLeg { from: start, to: corner, departure: 0.0, arrival: 10_f64.next_up() };
        let second = PathLeg { from: corner, to: goal, departure: 10.0, arrival: 27.0 };
        let path = Path::new(&agent, vec![first, second], 1.0);
        assert_eq!(path.legs[1].departure, first.arrival);
    }
}
