//! Refusing requests and options that make no sense.

use super::{MovingObstacle, Options, Place, Policy, Profile, Profiles, Request, Robot, Task};
use crate::geometry::TOLERANCE;
use std::collections::HashSet;
use std::ops::RangeInclusive;

/// The most robots, and the most moving obstacles, in one request.
pub const MAX_ROBOTS: usize = 20_000;

const LENGTH: RangeInclusive<f64> = 1e-3..=1e3;
const RATE: RangeInclusive<f64> = 1e-3..=1e3;
const MARGIN: RangeInclusive<f64> = 0.0..=1e3;
const COORDINATE: RangeInclusive<f64> = -1e9..=1e9;

/// A field of a request or of the options that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{subject}: {field} {problem}")]
pub struct InvalidInput {
    /// What holds the field, such as `robot "tb1"` or `options`.
    pub subject: String,
    /// The field's name.
    pub field: &'static str,
    /// What is wrong with it.
    pub problem: String,
}

/// The kind and the name of what is being checked.
struct Subject<'a>(&'static str, Option<&'a str>);

impl Subject<'_> {
    fn refuse(&self, field: &'static str, problem: impl Into<String>) -> Result<(), InvalidInput> {
        let subject = self.1.map_or(self.0.to_owned(), |name| format!("{} {name:?}", self.0));
        Err(InvalidInput { subject, field, problem: problem.into() })
    }

    fn within(
        &self,
        field: &'static str,
        value: impl Into<Option<f64>>,
        range: RangeInclusive<f64>,
    ) -> Result<(), InvalidInput> {
        match value.into() {
            Some(value) if !range.contains(&value) => {
                let (low, high) = range.into_inner();
                self.refuse(field, format!("must be between {low} and {high}, not {value:?}"))
            }
            _ => Ok(()),
        }
    }

    fn place(&self, field: &'static str, place: Place) -> Result<(), InvalidInput> {
        self.within(field, place.position.x, COORDINATE)?;
        self.within(field, place.position.y, COORDINATE)?;
        self.within(field, place.yaw, COORDINATE)
    }
}

impl Robot {
    /// Checks the name, the radius and the rates.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        let subject = Subject("robot", Some(&self.name));
        if self.name.trim().is_empty() {
            return subject.refuse("name", "must not be empty");
        }
        subject.within("radius", self.radius, LENGTH)?;
        subject.within("max_speed", self.max_speed, RATE)?;
        subject.within("max_turn_rate", self.max_turn_rate, RATE)
    }
}

impl Task {
    /// Checks the robot, the start and the goal.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        self.robot.validate()?;
        let subject = Subject("robot", Some(&self.robot.name));
        subject.place("start", self.start)?;
        subject.place("goal", self.goal)
    }
}

impl MovingObstacle {
    /// Checks the radius and the margin, and that the obstacle never jumps.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        let subject = Subject("obstacle", Some(&self.name));
        subject.within("radius", self.radius, LENGTH)?;
        subject.within("margin", self.margin, MARGIN)?;
        let jump = self.trajectory.waypoints().windows(2).position(|pair| {
            let allowed = (pair[1].t - pair[0].t) * 10.0 * RATE.end() + TOLERANCE;
            (pair[1].position - pair[0].position).norm() > allowed
        });
        jump.map_or(Ok(()), |index| {
            let next = index + 1;
            subject.refuse("waypoints", format!("{index} and {next} leave no time for the move"))
        })
    }
}

impl Request {
    /// Checks every task and obstacle, their number, and that robot names are unique.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        for (field, count) in [("robots", self.tasks.len()), ("obstacles", self.obstacles.len())] {
            if count > MAX_ROBOTS {
                let problem = format!("has {count} entries; the limit is {MAX_ROBOTS}");
                return Subject("request", None).refuse(field, problem);
            }
        }
        let mut names = HashSet::new();
        for task in &self.tasks {
            task.validate()?;
            if !names.insert(&task.robot.name) {
                return Subject("robot", Some(&task.robot.name)).refuse("name", "is used twice");
            }
        }
        self.obstacles.iter().try_for_each(MovingObstacle::validate)
    }
}

impl Options {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        let subject = Subject("options", None);
        subject.within("time_limit", self.time_limit, 1e-6..=1e9)?;
        subject.within("improve", self.improve, 0.0..=1e9)?;
        subject.within("threads", self.threads as f64, 0.0..=1024.0)?;
        subject.within("cell_size", self.cell_size, LENGTH)?;
        subject.within("robot_radius", self.grid_radius, LENGTH)?;
        subject.within("safety_margin", self.safety_margin, MARGIN)?;
        subject.within("time_margin", self.time_margin, MARGIN)
    }
}

impl Profile {
    /// Checks that every number is in its range. `robot` is whose profile it is, if it is only one's.
    pub(crate) fn validate(&self, robot: Option<&str>) -> Result<(), InvalidInput> {
        let subject = Subject(if robot.is_some() { "robot" } else { "options" }, robot);
        subject.within("goal_tolerance", self.goal_tolerance, MARGIN)?;
        subject.within("max_start_overlap", self.max_start_overlap, MARGIN)?;
        subject.within("max_acceleration", self.max_acceleration, RATE)?;
        subject.within("max_turn_acceleration", self.max_turn_acceleration, RATE)?;
        subject.within("max_reverse_speed", self.max_reverse_speed, RATE)
    }
}

impl Profiles {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        self.default.validate(None)?;
        self.named.iter().try_for_each(|(name, profile)| profile.validate(Some(name)))
    }
}

impl Policy {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidInput> {
        self.options.validate()?;
        Subject("options", None).within("preferred_clearance", self.preferred_clearance, MARGIN)?;
        self.profiles.validate()
    }
}
