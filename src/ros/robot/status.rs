//! Logs each change of what the robot does, with the reason for each stop.

use super::pose_source::NoPose;
use crate::execution::{Halt, Shortfall};
use std::time::Duration;
use tokio::time::Instant;

/// For this long after the start, the other nodes may not have been discovered yet.
pub(super) const START_UP: Duration = Duration::from_secs(5);

/// Why the robot stands still.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(super) enum Reason {
    #[error("use_sim_time is set, and /clock is paused or silent")]
    StalledClock,
    #[error(transparent)]
    NoPose(NoPose),
    #[error("the planner's frame {0:?} is not map_frame")]
    ForeignFrame(String),
    #[error(transparent)]
    Halt(Halt),
    #[error("the robot is at the end of its grant")]
    EndOfGrant,
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    /// Part of normal work.
    Info,
    /// A fault that may pass.
    Warn,
    /// A fault that somebody must mend.
    Error,
}

impl Reason {
    fn level(&self, is_starting: bool) -> Level {
        match self {
            Self::Halt(Halt::Stopped | Halt::Held) | Self::EndOfGrant => Level::Info,
            Self::ForeignFrame(_) | Self::NoPose(NoPose::NotFinite) => Level::Error,
            Self::StalledClock
            | Self::NoPose(_)
            | Self::Halt(Halt::StalePose | Halt::NoPlanner)
                if is_starting =>
            {
                Level::Info
            }
            _ => Level::Warn,
        }
    }
}

pub(super) struct StatusLog {
    /// When the start-up ends. `None` once it has.
    starting_until: Option<Instant>,
    /// Whether nothing but the end of its grant would stop the robot.
    is_ready: bool,
    logged: Option<(Reason, Level)>,
    shortfalls: Vec<Shortfall>,
}

impl StatusLog {
    pub fn new() -> Self {
        let starting_until = Some(Instant::now() + START_UP);
        Self { starting_until, is_ready: false, logged: None, shortfalls: Vec::new() }
    }

    /// Warns of each of `shortfalls` that is new.
    pub fn note_shortfalls(&mut self, shortfalls: &[Shortfall]) {
        for shortfall in shortfalls.iter().filter(|it| !self.shortfalls.contains(it)) {
            tracing::warn!("slower than planned: {shortfall}");
        }
        shortfalls.clone_into(&mut self.shortfalls);
    }

    /// With no `reason` the robot drives. One that outlasts the start-up is logged again, as a
    /// warning.
    pub fn update(&mut self, reason: Option<Reason>) {
        let is_ready = matches!(reason, None | Some(Reason::EndOfGrant));
        if !std::mem::replace(&mut self.is_ready, is_ready) && is_ready {
            tracing::info!("ready to drive");
        }
        self.starting_until.take_if(|until| is_ready || *until <= Instant::now());
        let is_starting = self.starting_until.is_some();
        let status = reason.map(|reason| (reason.clone(), reason.level(is_starting)));
        if status != self.logged {
            match &status {
                None => tracing::info!("driving"),
                Some((reason, Level::Info)) => tracing::info!("standing still: {reason}"),
                Some((reason, Level::Warn)) => tracing::warn!("standing still: {reason}"),
                Some((reason, Level::Error)) => tracing::error!("standing still: {reason}"),
            }
            self.logged = status;
        }
    }
}
