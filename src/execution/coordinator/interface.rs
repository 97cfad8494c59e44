//! What goes into the coordinator and what comes out.

use crate::execution::check_ranges;
use crate::model::{InvalidInput, Options, Place, Plan, Robot};

/// The settings of a [`Coordinator`](super::Coordinator).
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// How to plan.
    pub options: Options,
    /// What a robot is taken to be when its follower joins before any request has named it.
    pub default_robot: Robot,
    /// Seconds between a plan and its start.
    pub start_delay: f64,
    /// A grant reaches this many seconds of driving ahead, and at least one metre.
    pub lookahead: f64,
    /// A follower that is silent for this many seconds is lost. A new planner listens for as long
    /// before its first grant.
    pub report_timeout: f64,
    /// Robots behind one that has not moved for this many seconds are rerouted; 0 means never.
    pub stall_timeout: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            options: Options::default(),
            default_robot: Robot::new("robot", 0.25, 0.5),
            start_delay: 0.0,
            lookahead: 2.0,
            report_timeout: 1.0,
            stall_timeout: 5.0,
        }
    }
}

impl Settings {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        self.options.validate()?;
        Robot { name: "default".into(), ..self.default_robot }.validate()?;
        check_ranges([
            ("start_delay", self.start_delay, 0.0..=1e6),
            ("lookahead", self.lookahead, 1e-3..=1e9),
            ("report_timeout", self.report_timeout, 1e-3..=1e9),
            ("stall_timeout", self.stall_timeout, 0.0..=1e6),
        ])
    }
}

/// One robot's part of a request.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    /// Who goes. A name that is new joins the fleet.
    pub robot: Robot,
    /// With `None`, where the robot is. A robot whose follower reports always starts where it is.
    pub start: Option<Place>,
    /// Where it is to go.
    pub goal: Place,
}

/// An order to some robots, other than a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Stop and give up the goal.
    Cancel,
    /// Stop, but keep the goal and the route.
    Pause,
    /// Drive on after a pause.
    Resume,
    /// Never step aside.
    Pin,
    /// Step aside when idle and in the way.
    Unpin,
    /// Leave the fleet. A robot stays an obstacle for as long as its follower reports.
    Remove,
}

/// Why a command was not carried out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    /// No robot has this name.
    #[error("no robot is called {0:?}")]
    UnknownRobot(String),
    /// Robots that follow timed paths by themselves cannot be held.
    #[error("no follower has reported, so there is nothing that could pause; cancel instead")]
    NoFollowers,
}

/// Something to publish. Each request ends in exactly one event that carries its id.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// Robots have new plans.
    Planned {
        /// The request that this answers. `None` for robots that no request named.
        request_id: Option<String>,
        /// The time of the plan's time 0. What a moving robot drives before it has negative times.
        start: f64,
        /// The robots of a request are in its order.
        plan: Plan,
    },
    /// A request changed nothing.
    Refused {
        /// The request.
        request_id: String,
        /// Why, in words.
        reason: String,
    },
    /// Newer requests have named every robot of a request before it was planned.
    Superseded {
        /// The request.
        request_id: String,
        /// The last of the newer requests.
        by: String,
    },
    /// A robot's last plan no longer holds.
    Withdrawn {
        /// Its name.
        robot: String,
    },
}
