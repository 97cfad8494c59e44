//! Logs each change in what a robot is doing.

use super::condition::{Condition, Level};
use crate::execution::Whereabouts;
use std::collections::HashMap;
use std::time::{Duration, Instant};

/// For this long, a new robot that is not yet on its route is starting up, which is no fault.
const START_UP: Duration = Duration::from_secs(10);
/// The most ordinary changes that one round logs as information. The rest are logged for debugging.
const MOST_LINES: usize = 100;

struct Entry {
    /// The caption, the detail and the level that were logged last.
    logged: Option<(String, String, Level)>,
    /// When it joined, until it is first on its route.
    starting_since: Option<Instant>,
}

#[derive(Default)]
pub struct Journal(HashMap<String, Entry>);

impl Journal {
    /// Logs how `robots` differ from those of the last call.
    pub fn note(&mut self, robots: &[Condition]) {
        let mut before = std::mem::take(&mut self.0);
        let mut ordinary = 0;
        for robot in robots {
            let (name, mut entry) = before.remove_entry(&robot.state.name).unwrap_or_else(|| {
                let entry = Entry { logged: None, starting_since: Some(Instant::now()) };
                (robot.state.name.clone(), entry)
            });
            if let Some(level) = entry.change(robot) {
                let detail = &robot.state.detail;
                let detail = if detail.is_empty() { String::new() } else { format!(" ({detail})") };
                let line = format!("{name}: {}{detail}", robot.summary());
                ordinary += usize::from(level == Level::Ok);
                match level {
                    Level::Error => tracing::error!("{line}"),
                    Level::Warn => tracing::warn!("{line}"),
                    Level::Ok if ordinary <= MOST_LINES => tracing::info!("{line}"),
                    Level::Ok => tracing::debug!("{line}"),
                }
            }
            self.0.insert(name, entry);
        }
        if ordinary > MOST_LINES {
            let more = ordinary - MOST_LINES;
            tracing::info!("{more} more robots changed their activity; see --log-level debug");
        }
        for name in before.keys() {
            tracing::info!("{name}: has left the fleet");
        }
    }
}

impl Entry {
    /// The level at which to log `robot`, if it has changed.
    fn change(&mut self, robot: &Condition) -> Option<Level> {
        let may_start =
            matches!(robot.health.whereabouts, Whereabouts::Unlocated | Whereabouts::Stopping);
        self.starting_since.take_if(|since| !may_start || since.elapsed() > START_UP);
        let level = if self.starting_since.is_some() { Level::Ok } else { robot.level };
        let now = Some((robot.caption(), robot.state.detail.clone(), level));
        (now != self.logged).then(|| {
            self.logged = now;
            level
        })
    }
}
