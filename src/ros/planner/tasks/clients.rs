//! The actions through which tasks come in, and the clients that wait for each task.

use super::messages::Standing;
use crate::ros::action_server::{ActionServer, Ending, GoalId, Wish};
use crate::ros::{Endpoints, Result, msg};
use r2r::WrappedActionTypeSupport;
use r2r::aa_sipp_fleet::action::RunTask;
use r2r::builtin_interfaces::msg::Time;
use std::collections::HashMap;

/// The most goals that may wait for one task. The oldest makes room, as its client is likely gone.
const MOST_WAITERS: usize = 16;

/// An action whose goals stand for tasks.
pub trait TaskAction: WrappedActionTypeSupport + 'static {
    fn task(goal: Self::Goal) -> RunTask::Goal;
    /// `None` if there is nothing to tell yet. The goal came at `began`.
    fn feedback(standing: &Standing, began: &Time) -> Option<Self::Feedback>;
    fn result(state: &msg::TaskState) -> Self::Result;
}

impl TaskAction for RunTask::Action {
    fn task(goal: RunTask::Goal) -> RunTask::Goal {
        goal
    }

    fn feedback(standing: &Standing, _: &Time) -> Option<RunTask::Feedback> {
        Some(RunTask::Feedback { task: standing.state.clone() })
    }

    fn result(state: &msg::TaskState) -> RunTask::Result {
        RunTask::Result { task: state.clone() }
    }
}

/// The server of any such action.
trait Server {
    fn tasks(&mut self, now: &Time) -> Vec<Wish<RunTask::Goal>>;
    fn accept(&mut self, goal: &GoalId);
    fn tell(&self, goal: &GoalId, standing: &Standing, began: &Time);
    fn finish(&mut self, goal: &GoalId, state: &msg::TaskState);
    fn flush(&mut self);
}

impl<T: TaskAction> Server for ActionServer<T> {
    fn tasks(&mut self, now: &Time) -> Vec<Wish<RunTask::Goal>> {
        let as_task = |wish| match wish {
            Wish::Goal(id, goal) => Wish::Goal(id, T::task(goal)),
            Wish::Cancel(id) => Wish::Cancel(id),
        };
        self.wishes(now).into_iter().map(as_task).collect()
    }

    fn accept(&mut self, goal: &GoalId) {
        ActionServer::accept(self, goal);
    }

    fn tell(&self, goal: &GoalId, standing: &Standing, began: &Time) {
        T::feedback(standing, began).into_iter().for_each(|it| self.give_feedback(goal, it));
    }

    fn finish(&mut self, goal: &GoalId, state: &msg::TaskState) {
        let ending = match state.status {
            status if status == msg::TaskState::DONE as u8 => Ending::Succeeded,
            status if status == msg::TaskState::CANCELLED as u8 => Ending::Cancelled,
            _ => Ending::Aborted,
        };
        self.end(goal, ending, T::result(state));
    }

    fn flush(&mut self) {
        ActionServer::flush(self);
    }
}

/// One goal of one action.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Caller {
    action: usize,
    goal: GoalId,
}

/// A task that has been asked for.
pub struct Application {
    pub caller: Caller,
    pub task: RunTask::Goal,
    /// Whether it stands for a plain goal of its robot.
    pub is_direct: bool,
    pub came: Time,
}

struct Waiter {
    caller: Caller,
    came: Time,
    told: Option<Standing>,
}

struct Action {
    name: String,
    /// The robot that it drives directly, if it is not for tasks of the whole fleet.
    robot: Option<String>,
    server: Box<dyn Server>,
}

#[derive(Default)]
pub struct Clients {
    actions: Vec<Action>,
    /// By the id of the task.
    waiters: HashMap<String, Vec<Waiter>>,
    tasks: HashMap<Caller, String>,
    unaccepted: Vec<Caller>,
}

impl Clients {
    pub fn open<T: TaskAction>(
        &mut self,
        endpoints: &mut Endpoints,
        name: String,
        robot: Option<&str>,
    ) -> Result<()> {
        let server = Box::new(ActionServer::<T>::open(endpoints, &name)?);
        self.actions.push(Action { name, robot: robot.map(str::to_owned), server });
        Ok(())
    }

    /// The new tasks, and the ids of those to cancel.
    pub fn listen(&mut self, now: &Time) -> (Vec<Application>, Vec<String>) {
        let (mut applications, mut cancelled) = (Vec::new(), Vec::new());
        for (action, Action { name, robot, server }) in self.actions.iter_mut().enumerate() {
            for wish in server.tasks(now) {
                match wish {
                    Wish::Goal(goal, mut task) => {
                        if task.id.is_empty() {
                            let digits =
                                String::from_iter(goal.iter().map(|it| format!("{it:02x}")));
                            task.id = format!("{name}/{digits}");
                        }
                        task.robot = robot.clone().unwrap_or(task.robot);
                        let (caller, is_direct) = (Caller { action, goal }, robot.is_some());
                        applications.push(Application {
                            caller,
                            task,
                            is_direct,
                            came: now.clone(),
                        });
                    }
                    Wish::Cancel(goal) => {
                        cancelled.extend(self.tasks.get(&Caller { action, goal }).cloned());
                    }
                }
            }
        }
        (applications, cancelled)
    }

    /// Has a client wait for its task. Its goal is not accepted before [`accept`](Self::accept).
    pub fn attach(&mut self, Application { caller, task, came, .. }: Application) {
        self.tasks.insert(caller.clone(), task.id.clone());
        self.unaccepted.push(caller.clone());
        let waiters = self.waiters.entry(task.id.clone()).or_default();
        waiters.push(Waiter { caller, came, told: None });
        if waiters.len() > MOST_WAITERS {
            let oldest = waiters.remove(0);
            let why = format!("{MOST_WAITERS} newer goals wait for this task, which goes on");
            self.dismiss(oldest, &task.id, &why);
        }
    }

    pub fn accept(&mut self) {
        for Caller { action, goal } in self.unaccepted.drain(..) {
            self.actions[action].server.accept(&goal);
        }
    }

    /// Gives feedback to the task's clients, unless they have had the same.
    pub fn tell(&mut self, standing: &Standing) {
        for waiter in self.waiters.get_mut(&standing.state.id).into_iter().flatten() {
            if waiter.told.replace(standing.clone()).as_ref() != Some(standing) {
                let Caller { action, goal } = &waiter.caller;
                self.actions[*action].server.tell(goal, standing, &waiter.came);
            }
        }
    }

    /// Gives a result to every client of the task.
    pub fn finish(&mut self, state: &msg::TaskState) {
        for waiter in self.waiters.remove(&state.id).into_iter().flatten() {
            self.answer(&waiter.caller, state);
        }
    }

    /// Gives a result to one client.
    pub fn answer(&mut self, caller: &Caller, state: &msg::TaskState) {
        self.tasks.remove(caller);
        self.actions[caller.action].server.finish(&caller.goal, state);
    }

    /// Ends every goal, though its task has not ended.
    pub fn dismiss_all(&mut self, why: &str) {
        for (id, waiters) in std::mem::take(&mut self.waiters) {
            waiters.into_iter().for_each(|waiter| self.dismiss(waiter, &id, why));
        }
    }

    fn dismiss(&mut self, waiter: Waiter, id: &str, why: &str) {
        let last = waiter.told.map(|told| told.state).unwrap_or_default();
        let state = msg::TaskState { id: id.to_owned(), message: why.to_owned(), ..last };
        self.answer(&waiter.caller, &state);
    }

    pub fn flush(&mut self) {
        self.actions.iter_mut().for_each(|action| action.server.flush());
    }
}
