//! How tasks get to the dispatcher: from the state file, from the tasks file and from clients.

use super::clients::Application;
use super::{Desk, messages, origin};
use crate::execution::{Coordinator, FleetTask, Progress};
use crate::formats::unknown_name;
use crate::ros::msg;
use crate::ros::planner::state::Legacy;
use std::collections::HashMap;

impl Desk {
    /// Takes up what an earlier planner left, and then the tasks of the tasks file.
    pub fn start(&mut self, coordinator: &mut Coordinator, now: f64) {
        let Some((mut legacy, listed)) = self.backlog.take() else { return };
        coordinator.tick(now);
        self.dispatcher.set_time(coordinator.uptime());
        let mut rests = HashMap::new();
        for (orders, rest) in std::mem::take(&mut legacy.robots) {
            rests.insert(orders.robot.name.clone(), rest);
            coordinator.restore(orders, now);
        }
        self.dispatcher.set_rests(&rests, coordinator);
        let tasks = std::mem::take(&mut legacy.tasks);
        if !tasks.is_empty() {
            tracing::info!("taking up the {} open tasks of the state file", tasks.len());
        }
        for task in tasks {
            let progress = legacy.take_progress(&task.id, origin(coordinator));
            let id = task.id.clone();
            if let Err(cause) = self.submit(task, progress, coordinator) {
                tracing::error!("task {id:?} stays in the state file, and is not run: {cause}");
            }
        }
        self.note_outcomes(coordinator);
        let mut known = 0;
        for task in listed {
            let id = task.id.clone();
            let taken = self.is_known(&id).and_then(|is_known| {
                known += usize::from(is_known);
                let task = FleetTask { release: now + task.release, ..task };
                if is_known { Ok(()) } else { self.enter(task, None, coordinator) }
            });
            taken.unwrap_or_else(|cause| tracing::error!("task {id:?} refused: {cause}"));
        }
        if known > 0 {
            tracing::info!("{known} tasks of the tasks file are in the state file already");
        }
        self.is_due = true;
    }

    /// Whether a task with this id is open or has ended.
    pub fn is_known(&self, id: &str) -> Result<bool, String> {
        let has_ended = || self.ledger.outcome(id).map(|it| it.is_some());
        Ok(self.dispatcher.is_open(id) || has_ended().map_err(|error| error.to_string())?)
    }

    /// Accepts a task whose poses are in the map's frame, or refuses it.
    pub fn admit(&mut self, application: Application, coordinator: &mut Coordinator) {
        self.note_outcomes(coordinator);
        let id = &application.task.id;
        let taken =
            self.ledger.outcome(id).map_err(|error| error.to_string()).and_then(|outcome| {
                match outcome {
                    Some(outcome) => self.results.push(messages::ended(id, outcome)),
                    None if self.dispatcher.is_open(id) => {}
                    None => self.take_new(&application, coordinator)?,
                }
                Ok(())
            });
        match taken {
            Ok(()) => self.clients.attach(application),
            Err(cause) => self.refuse(&application, &cause),
        }
        self.is_due = true;
    }

    /// Turns a client away. An id that is known is never called refused, since that would invite the
    /// client to send the same work under a new one.
    pub fn refuse(&mut self, Application { caller, task, .. }: &Application, cause: &str) {
        let is_left = |(legacy, _): &(Legacy, _)| legacy.tasks.iter().any(|it| it.id == task.id);
        let state =
            if self.is_known(&task.id) == Ok(true) || self.backlog.as_ref().is_some_and(is_left) {
                let message = format!("{cause}. The task is known: send its id again later");
                msg::TaskState { id: task.id.clone(), message, ..Default::default() }
            } else {
                tracing::warn!("task {:?} refused: {cause}", task.id);
                messages::refused(&task.id, cause)
            };
        self.clients.answer(caller, &state);
    }

    fn take_new(
        &mut self,
        application: &Application,
        fleet: &mut Coordinator,
    ) -> Result<(), String> {
        self.saved.clone()?;
        let task = messages::task(&application.task, &self.stations)?;
        if let Some(name) = task.robot.as_deref().filter(|&name| fleet.robot(name).is_none()) {
            let robots = fleet.orders().into_iter().filter(|it| !it.is_removed);
            let names = Vec::from_iter(robots.map(|it| it.robot.name));
            return Err(unknown_name("robot", name, &Vec::from_iter(names.iter().map(|it| &**it))));
        }
        let direct = task.robot.clone().filter(|_| application.is_direct).map(|robot| Progress {
            robot,
            visits: Vec::new(),
            is_at_stop: false,
            is_confirmed: false,
            is_direct: true,
        });
        self.enter(task, direct, fleet)?;
        tracing::info!("task {:?} accepted", application.task.id);
        Ok(())
    }

    /// Submits a task that is new, and notes it for the state file.
    fn enter(
        &mut self,
        task: FleetTask,
        progress: Option<Progress>,
        fleet: &mut Coordinator,
    ) -> Result<(), String> {
        if self.dispatcher.open_tasks() >= self.max_tasks {
            return Err(format!("the queue is full: max_tasks is {}", self.max_tasks));
        }
        self.submit(task.clone(), progress, fleet)?;
        let is_ahead = |release: &f64| *release > fleet.last_time() + 1e-3;
        self.ledger.note_task(&task, Some(task.release).filter(is_ahead));
        Ok(())
    }

    /// Gives the dispatcher a task whose release is a ROS time.
    fn submit(
        &mut self,
        task: FleetTask,
        progress: Option<Progress>,
        fleet: &mut Coordinator,
    ) -> Result<(), String> {
        let now = fleet.uptime();
        let task = FleetTask { release: now.max(task.release - origin(fleet)), ..task };
        self.dispatcher.set_time(now);
        let taken = match progress {
            Some(progress) => self.dispatcher.hand_over(task, progress, fleet),
            None => self.dispatcher.submit(task),
        };
        self.is_active |= taken.is_ok();
        taken.map_err(|invalid| format!("{} {}", invalid.field, invalid.problem))
    }
}
