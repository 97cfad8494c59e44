//! The dispatcher of `execution`, connected to actions and to the state file.
//!
//! Nothing is told to a client before it is saved: not that its task is accepted, nor its result.

mod admission;
mod board;
mod clients;
mod messages;
#[cfg(feature = "nav2")]
mod nav2;
mod settings;

pub use clients::Application;
pub use settings::TaskSettings;

use super::state::{Ledger, Legacy, OutcomeRecord, Verdict};
use crate::execution::{Coordinator, Dispatcher, FleetTask};
use crate::model::Place;
use crate::ros::{Endpoints, Error, Result, msg};
use board::Board;
use clients::Clients;
use r2r::aa_sipp_fleet::action::RunTask;
use r2r::aa_sipp_fleet::srv::TaskCommand;
use r2r::builtin_interfaces::msg::Time;
use r2r::std_msgs::msg::Header;
use std::collections::BTreeMap;

/// Seconds of ROS time between two rounds of the dispatcher while nothing comes in.
const PERIOD: f64 = 0.1;

/// Where tasks are handed in.
pub struct Desk {
    dispatcher: Dispatcher,
    stations: BTreeMap<String, Place>,
    max_tasks: usize,
    ledger: Ledger,
    /// How the last try to save went.
    saved: Result<(), String>,
    /// What the state file and the tasks file hold, until there is a time to start from.
    backlog: Option<(Legacy, Vec<FleetTask>)>,
    clients: Clients,
    board: Board,
    /// Those that wait to be saved.
    results: Vec<msg::TaskState>,
    #[cfg(feature = "nav2")]
    nav2: nav2::Actions,
    /// Whether the dispatcher runs. With no task and no state file it has nothing to do.
    is_active: bool,
    is_closed: bool,
    is_due: bool,
    last_round: f64,
}

impl Desk {
    pub fn open(endpoints: &mut Endpoints, settings: TaskSettings) -> Result<Self> {
        let (ledger, legacy) =
            Ledger::open(settings.state_file.as_deref()).map_err(Error::input)?;
        let mut clients = Clients::default();
        clients.open::<RunTask::Action>(endpoints, "run_task".into(), None)?;
        Ok(Self {
            dispatcher: Dispatcher::open_ended(settings.file.layout),
            stations: settings.file.stations,
            max_tasks: settings.max_tasks,
            ledger,
            saved: Ok(()),
            backlog: Some((legacy, settings.file.tasks)),
            clients,
            board: Board::open(endpoints)?,
            results: Vec::new(),
            #[cfg(feature = "nav2")]
            nav2: nav2::Actions::new(settings.max_nav2_robots),
            is_active: settings.state_file.is_some(),
            is_closed: false,
            is_due: false,
            last_round: 0.0,
        })
    }

    /// Serves Nav2's actions for the robots of the roster.
    #[cfg(feature = "nav2")]
    pub fn open_for_roster(
        &mut self,
        endpoints: &mut Endpoints,
        roster: &super::roster::Roster,
    ) -> Result<()> {
        roster.names().try_for_each(|robot| self.nav2.open(&mut self.clients, endpoints, robot))
    }

    /// Does the same for a robot whose follower reports, as soon as it is its turn.
    #[cfg(feature = "nav2")]
    pub fn open_for_follower(
        &mut self,
        node: &crate::ros::Node,
        robot: &str,
    ) -> Result<(), String> {
        self.nav2.open_in_turn(&mut self.clients, node, robot).map_err(|error| error.to_string())
    }

    /// Cancels what clients have asked to cancel, and returns their new tasks.
    pub fn listen(&mut self, now: &Time) -> Vec<Application> {
        let (applications, cancelled) = self.clients.listen(now);
        if !cancelled.is_empty() {
            self.dispatcher.cancel(&cancelled.into_iter().collect(), "cancelled by its client");
            self.is_due = true;
        }
        applications
    }

    pub fn command(
        &mut self,
        request: &TaskCommand::Request,
        fleet: &Coordinator,
    ) -> Result<(), String> {
        self.note_outcomes(fleet);
        let TaskCommand::Request { command, id, stop } = request;
        let command = command.trim().to_ascii_lowercase();
        let stop = Some(*stop as usize).filter(|&stop| stop > 0);
        if !["confirm", "cancel"].contains(&&*command) {
            return Err(format!(
                "the command must be confirm or cancel, not {:?}",
                request.command
            ));
        }
        let done = match self.ledger.outcome(id).map_err(|error| error.to_string())? {
            Some(it) if command == "cancel" && it.status == Verdict::Cancelled => Ok(()),
            Some(it) if command == "confirm" && stop.is_some_and(|n| n <= it.visits.len()) => {
                Ok(())
            }
            Some(_) => Err("it has ended".into()),
            None if !self.dispatcher.is_open(id) => Err("there is none with this id".into()),
            None if command == "confirm" => self.dispatcher.confirm(id, stop),
            None => {
                self.dispatcher.cancel(&[id.clone()].into(), "cancelled on task_command");
                Ok(())
            }
        };
        done.map_err(|why| format!("task {id:?}: {why}"))
    }

    /// An operator has cancelled the goals of `robots`, or of all if it is empty.
    pub fn stand_down(&mut self, robots: &[String]) {
        self.dispatcher.stand_down(robots);
    }

    /// Runs a round if one is due.
    pub fn keep_up(&mut self, coordinator: &mut Coordinator) {
        if self.is_due || coordinator.uptime() >= self.last_round + PERIOD {
            self.run(coordinator);
        }
    }

    /// Runs the dispatcher, saves what has changed, and then answers clients.
    pub fn run(&mut self, coordinator: &mut Coordinator) {
        if self.backlog.is_some() || self.is_closed {
            return;
        }
        (self.is_due, self.last_round) = (false, coordinator.uptime());
        if self.is_active {
            self.dispatcher.update(coordinator, self.last_round);
        }
        self.note_changes(coordinator);
        self.saved = self.ledger.save().map_err(|error| error.to_string());
        if self.saved.is_ok() {
            self.clients.accept();
            self.results.drain(..).for_each(|state| self.clients.finish(&state));
        }
    }

    /// A task that has ended is known by its id only once this has been called.
    fn note_outcomes(&mut self, coordinator: &Coordinator) {
        let origin = origin(coordinator);
        for outcome in self.dispatcher.outcomes() {
            let (id, outcome) = (outcome.id.clone(), OutcomeRecord::new(outcome, origin));
            match (outcome.status, &outcome.message) {
                (Verdict::Done, _) => {
                    tracing::info!(
                        "task {id:?} done by {:?}",
                        outcome.robot.as_deref().unwrap_or("")
                    );
                }
                (Verdict::Failed, why) => tracing::error!("task {id:?} failed: {why}"),
                (Verdict::Cancelled, why) => tracing::info!("task {id:?} ended: {why}"),
            }
            self.ledger.note_outcome(&id, &outcome);
            self.results.push(messages::ended(&id, outcome));
        }
    }

    fn note_changes(&mut self, coordinator: &Coordinator) {
        self.note_outcomes(coordinator);
        if self.ledger.has_file() {
            let origin = origin(coordinator);
            let assignments = self.dispatcher.assignments(coordinator).into_iter();
            for started in assignments.filter(|it| it.has_started) {
                self.ledger.note_progress(&started.task.id, started.progress, origin);
            }
            self.ledger.note_time(coordinator.last_time());
            let rests = self.dispatcher.rests();
            self.ledger.note_robots(coordinator.orders().into_iter().map(|orders| {
                let rest = rests.get(&*orders.robot.name).copied().unwrap_or_default();
                (orders, rest)
            }));
        }
    }

    /// Why the last changes are not saved, if they are not.
    pub fn saved(&self) -> Result<(), String> {
        self.saved.clone()
    }

    /// Publishes the queue, feedback and the states of goals.
    pub fn show(&mut self, coordinator: &Coordinator, header: Header) {
        if self.backlog.is_none() {
            self.board.show((&self.dispatcher, coordinator), &mut self.clients, header);
        }
        self.clients.flush();
    }

    /// Ends every client's goal. Nothing is run or saved after this.
    pub fn close(&mut self) {
        self.is_closed = true;
        self.clients.dismiss_all(if self.ledger.has_file() {
            "the planner is shutting down. It keeps the task: send its id again later"
        } else {
            "the planner is shutting down, and has no state file to keep the task in"
        });
        self.clients.flush();
    }
}

/// The ROS time at which the dispatcher's time was 0.
fn origin(coordinator: &Coordinator) -> f64 {
    coordinator.last_time() - coordinator.uptime()
}
