//! Requests and tasks, from when they come until there is a map, a time and a transform for them.

use super::Server;
use crate::ros::msg;
use crate::ros::planner::requests;
use crate::ros::planner::tasks::Application;
use std::time::{Duration, Instant};

/// The most that may wait.
const MAX_HELD: usize = 1000;
/// How long one waits for TF, which the planner may first have to discover.
const TF_PATIENCE: Duration = Duration::from_secs(if cfg!(feature = "tf") { 3 } else { 0 });

pub enum Errand {
    Goals(msg::FleetGoals),
    Task(Application),
}

/// An errand, and when it first lacked a transform.
pub type HeldErrand = (Errand, Option<Instant>);

impl Server<'_> {
    pub(super) fn hold(&mut self, errand: Errand) {
        let subject = match &errand {
            Errand::Goals(request) => {
                tracing::info!("request {:?} received", request.request_id);
                self.answers.owe(&request.request_id);
                format!("request {:?}", request.request_id)
            }
            Errand::Task(application) => format!("task {:?}", application.task.id),
        };
        let lacks_transform = self.held.errands.front().is_some_and(|(_, since)| since.is_some());
        let missing = self.maps.missing_at(self.node.now());
        if let Some(missing) = missing.or(lacks_transform.then_some("TF")) {
            tracing::warn!("{subject} waits for {missing}");
            if self.held.errands.len() >= MAX_HELD {
                let cause = format!("{MAX_HELD} requests are already waiting for {missing}");
                return self.turn_down(errand, &cause);
            }
        }
        self.held.errands.push_back((errand, None));
    }

    /// Hands on what is held, in order, as far as TF allows. Unless it `may_wait`, that is all.
    pub(super) fn release_errands(&mut self, now: Duration, may_wait: bool) {
        let mut lacking = None;
        while let Some((mut errand, since)) = self.held.errands.pop_front() {
            let placed = self.bring_to_map(&mut errand);
            // Those behind one that waits in vain have waited as long.
            let since = since.or(lacking).unwrap_or_else(Instant::now);
            match (placed, errand) {
                (Err(_), errand) if may_wait && since.elapsed() < TF_PATIENCE => {
                    return self.held.errands.push_front((errand, Some(since)));
                }
                (Err(cause), errand) => {
                    lacking = Some(since);
                    self.turn_down(errand, &cause);
                }
                (Ok(()), Errand::Task(application)) => {
                    self.desk.admit(application, &mut self.coordinator);
                }
                (Ok(()), Errand::Goals(request)) => {
                    if let Err(cause) = self.request(&request, now) {
                        self.refuse(request.request_id, &cause);
                    }
                }
            }
        }
    }

    pub(super) fn turn_down(&mut self, errand: Errand, cause: &str) {
        match errand {
            Errand::Goals(request) => self.refuse(request.request_id, cause),
            Errand::Task(application) => self.desk.refuse(&application, cause),
        }
    }

    fn bring_to_map(&mut self, errand: &mut Errand) -> Result<(), String> {
        let map = self.maps.frame().unwrap_or_default();
        let known = |name: &String| self.coordinator.robot(name).map(|it| it.name.as_str());
        match errand {
            Errand::Goals(msg::FleetGoals { header, robots, .. }) => {
                let robot = if let [only] = &robots[..] { known(&only.name) } else { None };
                let poses = robots.iter_mut().flat_map(|goal| [&mut goal.start, &mut goal.goal]);
                let brought =
                    self.frames.bring(self.node, (&mut header.frame_id, map), robot, poses);
                brought.map_err(|problem| format!("the request {problem}"))
            }
            Errand::Task(Application { task, .. }) if self.desk.is_known(&task.id) == Ok(true) => {
                Ok(())
            }
            Errand::Task(Application { task, .. }) => {
                let stops = task.stops.iter_mut().zip(1..).filter(|(it, _)| it.station.is_empty());
                for (msg::TaskStop { frame_id, pose, .. }, number) in stops {
                    (self.frames.bring(self.node, (frame_id, map), known(&task.robot), [pose]))
                        .map_err(|problem| format!("stop {number} {problem}"))?;
                }
                Ok(())
            }
        }
    }

    fn request(&mut self, request: &msg::FleetGoals, now: Duration) -> Result<(), String> {
        let known = |name: &str| {
            self.coordinator.robot(name).cloned().unwrap_or_else(|| self.roster.robot(name))
        };
        let goals = requests::goals(request, known)?;
        self.robots.open(self.node, goals.iter().map(|goal| goal.robot.name.as_str()))?;
        self.coordinator.request(request.request_id.clone(), goals, now.as_secs_f64());
        Ok(())
    }
}
