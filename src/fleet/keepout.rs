//! Telling the robots that only the keep-out mask holds up from those that the map does.

use super::grids::Grids;
use super::problem::Problem;
use super::room::has_route;
use crate::model::{Plan, Status};
use crate::sipp::Deadline;

/// Rewords each `no_route` of `plan`, unless the `unmasked` map has no route either.
pub fn blame_mask(problem: &Problem, unmasked: &Grids, plan: &mut Plan, deadline: &Deadline) {
    let has_none = |&robot: &usize| plan.robots[robot].status == Status::NoRoute;
    let robots: Vec<usize> = problem.robots().filter(has_none).collect();
    if robots.is_empty() {
        return;
    }
    let Ok(bare) = Problem::new(unmasked, problem.request, problem.policy) else { return };
    for robot in robots {
        let (agent, message) = (&problem.agents[robot], &mut plan.robots[robot].message);
        match (!deadline.has_passed()).then(|| has_route(&bare, robot, agent, deadline)).flatten() {
            Some(true) => {
                let name = problem.describe(robot);
                *message =
                    format!("the keep-out mask closes every route that the map has for {name}");
            }
            Some(false) => {}
            None => *message += "; the keep-out mask may be the cause",
        }
    }
}
