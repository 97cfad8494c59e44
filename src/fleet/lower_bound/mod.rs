//! A sum of costs that no plan can beat, from the map's geometry alone.
//!
//! Nothing here knows of cells or of the search, so a detour that the grid causes shows as a gap.

mod corners;
mod tangent_graph;
#[cfg(test)]
mod tests;

use super::schedule::Schedule;
use crate::geometry::{TOLERANCE, heading};
use crate::model::Plan;
use crate::sipp::{Agent, Deadline};
use corners::Corners;
use std::cell::LazyCell;
use std::f64::consts::PI;
use tangent_graph::{Length, TangentGraph};

/// A bound on the sum of costs.
pub struct LowerBound {
    seconds: f64,
    /// How many robots count with less than their shortest paths, since the search was cut short.
    cut_short: usize,
}

impl LowerBound {
    /// `plan` with this bound, and with a note if it is a loose one.
    pub fn entered_in(&self, mut plan: Plan) -> Plan {
        if self.cut_short > 0 {
            plan.notes.push(format!(
                "the lower bound is loose: the search for the shortest path was cut short for {} \
                 of the robots",
                self.cut_short
            ));
        }
        Plan { lower_bound: Some(self.seconds), ..plan }
    }
}

/// The seconds that the robots with a path in `schedule` need for their shortest paths and for the
/// turns that they cannot avoid. Turns count only where no robot turns while it drives.
pub fn lower_bound(schedule: &Schedule, deadline: &Deadline) -> LowerBound {
    let (problem, map) = (schedule.problem, &schedule.problem.grids.map);
    let walls = problem.grids.pixels();
    // A robot that starts inside its margin may keep that lesser clearance.
    let radius = |agent: &Agent| agent.disc.radius.min(agent.room_at_start);
    let planned = problem.robots().filter(|&robot| schedule.path(robot).is_some());
    let at_its_quickest = |robot: usize| Agent {
        speed: problem.request.tasks[robot].robot.max_speed,
        turn_rate: problem.agents[robot].turn_rate.filter(|_| !problem.is_retimed),
        ..problem.agents[robot]
    };
    let mut agents: Vec<Agent> = planned.map(at_its_quickest).collect();
    agents.sort_by(|a, b| radius(a).total_cmp(&radius(b)));

    let corners = LazyCell::new(|| Corners::of(walls.blocked(), deadline));
    let mut bound = LowerBound { seconds: 0.0, cut_short: 0 };
    for of_one_size in agents.chunk_by(|a, b| radius(a) == radius(b)) {
        let (radius, mut graph) = (radius(&of_one_size[0]), None);
        for agent in of_one_size {
            let mut length = Length { metres: agent.span(), is_shortest: true };
            if !walls.is_clear(agent.start, agent.goal, radius) {
                length.is_shortest = false;
                if let Some(corners) = corners.as_ref().filter(|_| !deadline.has_passed()) {
                    let new = || TangentGraph::new(walls, corners, map.resolution(), radius);
                    length =
                        graph.get_or_insert_with(new).shortest(agent.start, agent.goal, deadline);
                }
            }
            // Rounding must not lift the bound above the cost of a straight path.
            let metres = (length.metres - TOLERANCE).max(0.0);
            bound.seconds += metres / agent.speed + least_turning(agent);
            bound.cut_short += usize::from(!length.is_shortest);
        }
    }
    bound
}

/// Seconds. A robot drives forwards, so it either faces from its start to its goal at some time, or
/// turns by half a circle at least.
fn least_turning(agent: &Agent) -> f64 {
    let (first, last) = (agent.start_heading, agent.goal_heading);
    if agent.span() < TOLERANCE {
        return agent.turn_time(first, last);
    }
    let ahead = Some(heading(agent.goal - agent.start));
    let facing_the_goal = agent.turn_time(first, ahead) + agent.turn_time(ahead, last);
    facing_the_goal.min(agent.turn_time(Some(0.0), Some(PI)))
}
