//! Planning again only those robots that missed their gaps, among all that did not.
//!
//! To search the whole request again would give the others new paths, and new chances to be late.

use crate::model::{MovingObstacle, Plan, Request};

/// The `late` robots of `request`, in rising order, with the others of `plan` as its last obstacles.
pub fn request(request: &Request, plan: &Plan, late: &[usize]) -> Request {
    let others = plan.robots.iter().enumerate().filter(|it| late.binary_search(&it.0).is_err());
    let others = others.map(|(_, entry)| MovingObstacle {
        name: entry.robot.name.clone(),
        radius: entry.robot.radius,
        margin: plan.safety_margin,
        trajectory: entry.trajectory.clone(),
    });
    Request {
        tasks: late.iter().map(|&robot| request.tasks[robot].clone()).collect(),
        obstacles: request.obstacles.iter().cloned().chain(others).collect(),
    }
}

/// `plan` with the robots of `again` in place of the `late` ones. It is not yet verified.
pub fn merged(mut plan: Plan, late: &[usize], again: Plan) -> Plan {
    late.iter().zip(again.robots).for_each(|(&robot, entry)| plan.robots[robot] = entry);
    plan.cell_size = plan.cell_size.min(again.cell_size);
    for note in again.notes {
        if !plan.notes.contains(&note) {
            plan.notes.push(note);
        }
    }
    plan
}
