//! Pinned robots that are already at their goals, which the planner sees as obstacles.

use crate::fleet::Bystanders;
use crate::map::OccupancyMap;
use crate::model::{MovingObstacle, Plan, Profiles, Request, RobotPlan, Status, Task, Trajectory};
use crate::verify::{Violation, Violations, verify_with};

/// The robots taken out of a request, each with its place in it.
pub(super) struct Pinned(Vec<(usize, RobotPlan)>);

impl Pinned {
    /// Turns each pinned robot that has nowhere to go into an obstacle at the end of the list.
    pub fn take_from(request: &mut Request, is_pinned: &[bool], margin: f64) -> Self {
        let mut pinned = Vec::new();
        for (index, task) in std::mem::take(&mut request.tasks).into_iter().enumerate() {
            let Task { start, goal, .. } = task;
            let must_turn = start.yaw.zip(goal.yaw).is_some_and(|(from, to)| from != to);
            if is_pinned.get(index) != Some(&true) || start.position != goal.position || must_turn {
                request.tasks.push(task);
                continue;
            }
            let trajectory =
                Trajectory::standing(start.position, start.yaw.or(goal.yaw).unwrap_or(0.0));
            let (name, radius) = (task.robot.name.clone(), task.robot.radius);
            request.obstacles.push(MovingObstacle {
                name,
                radius,
                margin,
                trajectory: trajectory.clone(),
            });
            let (robot, status) = (task.robot, Status::Planned);
            pinned.push((index, RobotPlan { robot, status, message: String::new(), trajectory }));
        }
        Self(pinned)
    }

    /// Which of the request's obstacles they are.
    pub fn as_bystanders(&self) -> Bystanders {
        Bystanders { count: self.0.len(), kind: "pinned robot" }
    }

    /// Lists them as robots again, and verifies the whole. One that overlaps anything is unplanned.
    pub fn put_back(
        self,
        plan: &mut Plan,
        map: &OccupancyMap,
        profiles: &Profiles,
    ) -> Result<(), Violations> {
        if self.0.is_empty() {
            return Ok(());
        }
        plan.obstacles.truncate(plan.obstacles.len() - self.0.len());
        let indices: Vec<_> = self.0.iter().map(|(index, _)| *index).collect();
        self.0.into_iter().for_each(|(index, entry)| plan.robots.insert(index, entry));
        while let Err(violations) = verify_with(map, plan, profiles) {
            let mut is_mended = false;
            for &index in &indices {
                let entry = &mut plan.robots[index];
                let mut causes = violations.as_slice().iter();
                if entry.status == Status::Planned
                    && let Some(failure) = causes.find_map(|cause| blame(cause, entry, map))
                {
                    (entry.status, entry.message) = failure;
                    is_mended = true;
                }
            }
            if !is_mended {
                return Err(violations);
            }
        }
        Ok(())
    }
}

fn blame(violation: &Violation, entry: &RobotPlan, map: &OccupancyMap) -> Option<(Status, String)> {
    let name = &entry.robot.name;
    let status = match violation {
        Violation::Wall { robot, position, .. } if robot == name => {
            if map.contains(*position) {
                Status::StartOccupied
            } else {
                Status::StartOutsideMap
            }
        }
        Violation::Collision { robot, other, .. } if robot == name || other == name => {
            Status::StartConflict
        }
        Violation::Obstacle { robot, .. } if robot == name => Status::StartConflict,
        _ => return None,
    };
    Some((status, format!("it is pinned, and {violation}")))
}
