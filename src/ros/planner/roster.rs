//! The robots that the planner is told of before any of them reports.

use super::robot_topics::check_names;
use crate::execution::{Coordinator, Report};
use crate::formats::{FormatError, RosterEntry, read_roster_with};
use crate::model::{Place, Profiles, Robot};
use crate::ros::{Error, Result};
use indexmap::IndexMap;
use std::path::Path;

/// The fleet file's robots, and the limits of a robot that is not among them.
pub struct Roster {
    entries: IndexMap<String, RosterEntry>,
    default: Robot,
}

impl Roster {
    /// Reads the fleet file at `path`. An empty path gives an empty roster. What the file says
    /// of its robots' profiles is written over those in `profiles`.
    pub fn read(path: &str, default: Robot, profiles: &mut Profiles) -> Result<Self> {
        let mut entries = Vec::new();
        if !path.is_empty() {
            let path = Path::new(path);
            entries = read_roster_with(path, profiles).map_err(Error::input)?;
            check_names([], entries.iter().map(|entry| entry.name.as_str()))
                .map_err(|cause| Error::input(FormatError::new(path, cause)))?;
            tracing::info!("expecting the {} robots of {}", entries.len(), path.display());
        }
        let entries = entries.into_iter().map(|entry| (entry.name.clone(), entry)).collect();
        Ok(Self { entries, default })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn starts(&self) -> impl Iterator<Item = Place> {
        self.entries.values().filter_map(|entry| entry.start)
    }

    /// The robot of this name, with the default for each limit that the file does not give.
    pub fn robot(&self, name: &str) -> Robot {
        let (entry, default) = (self.entries.get(name), &self.default);
        Robot {
            name: name.to_owned(),
            radius: entry.and_then(|entry| entry.radius).unwrap_or(default.radius),
            max_speed: entry.and_then(|entry| entry.max_speed).unwrap_or(default.max_speed),
            max_turn_rate: entry.and_then(|entry| entry.max_turn_rate).or(default.max_turn_rate),
        }
    }

    /// Tells `coordinator` of every robot.
    pub fn enrol(&self, coordinator: &mut Coordinator, now: f64) -> Result<(), String> {
        self.entries.values().try_for_each(|entry| {
            let expected = coordinator.expect(self.robot(&entry.name), entry.pinned, now);
            expected.map_err(|invalid| invalid.to_string())
        })
    }

    /// A robot that the file gives no radius takes its follower's rather than the default.
    pub fn learn_radius(&mut self, report: &Report, coordinator: &mut Coordinator, now: f64) {
        let (Some(entry), Some(radius)) = (self.entries.get(&report.robot), report.radius) else {
            return;
        };
        if entry.radius.is_none() && coordinator.robot(&report.robot).is_some() {
            let robot = Robot { radius, ..self.robot(&report.robot) };
            if coordinator.expect(robot, entry.pinned, now).is_ok() {
                self.entries[&report.robot].radius = Some(radius);
            }
        }
    }
}
