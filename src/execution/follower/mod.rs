//! One robot's side of execution: it drives what it is granted and reports how far it has come.

mod course;
mod dense;
mod lease;
mod settings;
mod tracker;
mod whereabouts;

pub use dense::DensePath;
pub use settings::{FollowerSettings, Limits, Velocity};

use super::{CLOCK_JITTER, Grant, Pose, Report};
use crate::geometry::turn_between;
use crate::model::InvalidInput;
use course::Course;
use dense::Handover;
use lease::Lease;
use whereabouts::Whereabouts;

/// Why a follower keeps its robot still.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Halt {
    /// No pose has come, or the newest is too old.
    #[error("the pose is missing or stale")]
    StalePose,
    /// The planner has answered no recent report.
    #[error("the planner does not answer")]
    NoPlanner,
    /// The robot is farther from its path than the margin.
    #[error("the robot has left its path")]
    Strayed,
    /// The planner has taken the path back.
    #[error("the planner has told the robot to stop")]
    Stopped,
    /// The robot is paused, or its plan has not begun.
    #[error("the robot is paused, or its plan has not begun")]
    Held,
}

/// The state machine of one robot.
///
/// Feed it poses and grants, send its [`report`](Self::report) regularly, and move the robot by
/// either [`drive`](Self::drive) or [`path`](Self::path). Times are seconds on any one clock.
#[derive(Clone, Debug)]
pub struct Follower {
    name: String,
    session: u64,
    settings: FollowerSettings,
    whereabouts: Whereabouts,
    lease: Lease,
    revision: u64,
    /// Kept when the planner takes it back, so that the robot brakes along it.
    course: Option<Course>,
    /// What the grant in force says against driving.
    order: Option<Halt>,
    strayed: bool,
    command: Velocity,
    commanded_at: Option<f64>,
    handover: Handover,
    is_controller_active: bool,
    clock: f64,
}

impl Follower {
    /// A follower for the robot `name`. `session` must differ from that of its earlier runs.
    pub fn new(
        name: impl Into<String>,
        settings: FollowerSettings,
        session: u64,
    ) -> Result<Self, InvalidInput> {
        settings.validate()?;
        Ok(Self {
            name: name.into(),
            session,
            settings,
            whereabouts: Whereabouts::default(),
            lease: Lease::default(),
            revision: 0,
            course: None,
            order: Some(Halt::Stopped),
            strayed: false,
            command: Velocity::default(),
            commanded_at: None,
            handover: Handover::default(),
            is_controller_active: false,
            clock: f64::NEG_INFINITY,
        })
    }

    /// Tells the follower whether a controller of the robot's own may still command the base, as
    /// Nav2 may until it has confirmed a cancel. For that long the robot is not reported at rest.
    pub fn set_controller_active(&mut self, is_active: bool) {
        self.is_controller_active = is_active;
    }

    /// Takes in the pose that the robot had at `stamp`. One that is not finite is ignored.
    pub fn observe(&mut self, pose: Pose, stamp: f64) {
        if pose.is_valid() && stamp.is_finite() {
            self.whereabouts.observe(pose, stamp, self.settings.pose_timeout);
        }
    }

    /// Takes in a grant. One that is old, malformed or meant for another follower is ignored.
    pub fn receive(&mut self, grant: &Grant, now: f64) {
        self.catch_up(now);
        let epoch = self.lease.epoch;
        let ours = grant.session == self.session && grant.robot == self.name;
        if !(ours && grant.is_valid() && self.lease.renew(grant)) {
            return;
        }
        let continues = grant.epoch == epoch && grant.revision == self.revision;
        let before = self.course.as_ref().filter(|_| continues);
        self.revision = grant.revision;
        self.strayed &= continues;
        if let Some(course) = Course::new(grant, before, &self.settings) {
            self.course = Some(course);
            self.order = grant.hold.then_some(Halt::Held);
        } else {
            self.order = Some(Halt::Stopped);
        }
    }

    /// The report to send now.
    pub fn report(&mut self, now: f64) -> Report {
        self.catch_up(now);
        let pose = self.pose(now);
        Report {
            robot: self.name.clone(),
            session: self.session,
            sequence: self.lease.next_report(now),
            epoch: self.lease.epoch,
            revision: self.revision,
            progress: self.course.as_ref().map_or(0.0, |course| course.progress),
            pose,
            at_rest: pose.is_some() && self.whereabouts.is_at_rest(),
            done: self.command.is_zero() && pose.is_some_and(|pose| self.has_finished(pose)),
            strayed: self.strayed,
            radius: self.settings.radius,
        }
    }

    /// Why the robot must not move, if there is a reason besides the end of its grant.
    pub fn halt_reason(&self, now: f64) -> Option<Halt> {
        if self.pose(now).is_none() {
            Some(Halt::StalePose)
        } else if !self.lease.is_valid(now, self.settings.planner_timeout) {
            Some(Halt::NoPlanner)
        } else if self.strayed {
            Some(Halt::Strayed)
        } else {
            self.order
        }
    }

    /// The command for a differential drive. It keeps to the limits, also when the robot must halt.
    pub fn drive(&mut self, now: f64) -> Velocity {
        self.catch_up(now);
        let halted = self.halt_reason(now).is_some();
        let mut wanted = Velocity::default();
        if let Some((course, pose)) = self.course.as_ref().zip(self.whereabouts.predicted(now)) {
            let steered = tracker::steer(course, pose, self.command.linear, &self.settings);
            if !halted {
                wanted = steered;
            } else if self.command.linear > 0.0 && !self.strayed {
                wanted.angular = steered.angular;
            }
        }
        // After a gap in the calls, speeding up starts gently and braking makes up for lost time.
        let elapsed = self.commanded_at.map_or(0.0, |then| (now - then).max(0.0));
        let speeds_up = wanted.linear > self.command.linear;
        let dt = if speeds_up { elapsed.min(self.settings.response_time) } else { elapsed };
        self.command = self.settings.limits.reachable(self.command, wanted, dt);
        self.commanded_at = Some(now);
        self.whereabouts.command(self.command, now);
        self.command
    }

    /// The path for a controller of the robot's own, with poses at most `spacing` metres apart.
    /// With `None` the controller must stop.
    pub fn path(&mut self, now: f64, spacing: f64) -> Option<DensePath> {
        self.catch_up(now);
        let finished = self.pose(now).is_none_or(|pose| self.has_finished(pose));
        match &self.course {
            Some(course) if !finished && self.halt_reason(now).is_none() => {
                self.whereabouts.stir();
                self.handover.offer(dense::poses(course, spacing), now)
            }
            _ => {
                self.handover.withdraw();
                None
            }
        }
    }

    fn pose(&self, now: f64) -> Option<Pose> {
        self.whereabouts.fresh(now, self.settings.pose_timeout)
    }

    fn has_finished(&self, pose: Pose) -> bool {
        let faces = |yaw| turn_between(pose.yaw, yaw).abs() <= self.settings.heading_tolerance;
        self.course.as_ref().is_some_and(|c| c.ahead().is_empty() && c.heading.is_none_or(faces))
    }

    /// Notices a clock that was reset, and brings the progress up to the newest pose.
    fn catch_up(&mut self, now: f64) {
        if now < self.clock - CLOCK_JITTER {
            self.lease.void();
            self.handover.withdraw();
            self.whereabouts = Whereabouts::default();
            (self.course, self.strayed) = (None, true);
            (self.command, self.commanded_at) = (Velocity::default(), None);
        }
        self.clock = now;
        if self.is_controller_active {
            self.whereabouts.stir();
        }
        if let Some((pose, course)) = self.pose(now).zip(self.course.as_mut())
            && !self.strayed
        {
            self.strayed = !course.advance(pose.position) && self.order != Some(Halt::Stopped);
        }
    }
}
