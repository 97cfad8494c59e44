//! How a robot is doing, in the words and at the level that diagnostics and the log share.

use crate::execution::{Activity, Coordinator, Health, RobotState, Whereabouts};
use crate::ros::msg;

/// How much something needs an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Ok,
    Warn,
    Error,
}

/// The ages, in seconds, from which a wait is a warning and an error.
#[derive(Clone, Copy)]
pub struct WaitLimits {
    pub warn_after: f64,
    pub error_after: f64,
}

impl WaitLimits {
    pub fn level(self, waited: f64) -> Level {
        if waited >= self.error_after {
            Level::Error
        } else if waited >= self.warn_after {
            Level::Warn
        } else {
            Level::Ok
        }
    }
}

/// All that is shown of one robot.
pub struct Condition {
    pub state: RobotState,
    pub health: Health,
    pub level: Level,
    /// Whether it has waited for long enough to be warned of.
    is_overdue: bool,
}

/// The condition of every robot at the time `now`.
pub fn conditions(coordinator: &Coordinator, limits: WaitLimits, now: f64) -> Vec<Condition> {
    let condition = |(state, health): (RobotState, Health)| {
        let by_age = limits.level(health.waited);
        let by_kind = match health.whereabouts {
            // Until a follower reports, it holds nobody up.
            Whereabouts::Unlocated if !coordinator.is_driving() => Level::Warn,
            Whereabouts::OutOfService => Level::Warn,
            _ => describe(state.activity).2,
        };
        Condition { state, health, level: by_kind.max(by_age), is_overdue: by_age > Level::Ok }
    };
    coordinator.states(now).into_iter().zip(coordinator.health(now)).map(condition).collect()
}

impl Condition {
    pub fn is_unlocated(&self) -> bool {
        self.health.whereabouts == Whereabouts::Unlocated
    }

    /// What the robot is doing, such as `waiting for tb2`.
    pub fn caption(&self) -> String {
        let name = match self.health.whereabouts {
            Whereabouts::Unlocated | Whereabouts::OutOfService => self.whereabouts(),
            _ => describe(self.state.activity).1,
        };
        let other = self.state.waiting_for.as_ref();
        other.map_or(name.to_owned(), |other| format!("{name} for {other}"))
    }

    /// The caption and, once the wait is long, the rest of the queue and the wait's age.
    pub fn summary(&self) -> String {
        let mut text = self.caption();
        if self.is_overdue {
            if self.state.waiting_for.is_some() {
                let rest = self.health.waits_for.iter().skip(1);
                text.extend(rest.map(|next| format!(", which waits for {next}")));
            }
            text += &format!(", with no progress for {:.0} s", self.health.waited);
        }
        text
    }

    pub fn whereabouts(&self) -> &'static str {
        match self.health.whereabouts {
            Whereabouts::Unlocated => "unlocated",
            Whereabouts::Assumed => "assumed",
            Whereabouts::OnRoute => "on its route",
            Whereabouts::Stopping => "stopping",
            Whereabouts::Lost => "lost",
            Whereabouts::OutOfService => "out of service",
        }
    }

    /// The activity's constant in the message `RobotState`.
    pub fn code(&self) -> u8 {
        describe(self.state.activity).0
    }
}

/// An activity's constant in `RobotState`, its name and its level.
fn describe(activity: Activity) -> (u8, &'static str, Level) {
    use msg::RobotState as Code;
    match activity {
        Activity::Idle => (Code::IDLE as u8, "idle", Level::Ok),
        Activity::Planning => (Code::PLANNING as u8, "planning", Level::Ok),
        Activity::Driving => (Code::DRIVING as u8, "driving", Level::Ok),
        Activity::Waiting => (Code::WAITING as u8, "waiting", Level::Ok),
        Activity::Paused => (Code::PAUSED as u8, "paused", Level::Ok),
        Activity::Stalled => (Code::STALLED as u8, "stalled", Level::Warn),
        Activity::Stopping => (Code::STOPPING as u8, "stopping", Level::Warn),
        Activity::Lost => (Code::LOST as u8, "lost", Level::Error),
        Activity::Arrived => (Code::ARRIVED as u8, "arrived", Level::Ok),
        Activity::Failed => (Code::FAILED as u8, "failed", Level::Error),
    }
}
