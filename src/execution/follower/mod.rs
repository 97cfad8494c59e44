//! One robot's side of execution: it drives what it is granted and reports how far it has come.

mod corners;
mod dense;
mod estimator;
mod governor;
mod granted_path;
mod halt;
mod lease;
mod line;
mod probe;
mod settings;
mod shortfall;
mod steering;
mod tracker;

pub(super) use corners::SHARP;
pub use dense::DensePath;
pub use governor::Proposal;
pub use halt::Halt;
pub use settings::FollowerSettings;
pub use shortfall::Shortfall;

use super::{
    CLOCK_JITTER, Grant, Guidance, Limits, OmniVelocity, Pose, Report, Velocity, allowed_error,
};
use crate::geometry::turn_between;
use crate::model::{Drive, InvalidInput};
use dense::Handover;
use estimator::{Bounds, Estimator};
use granted_path::{GrantedPath, Moves};
use lease::Lease;
use probe::Probe;
use steering::Steering;
use tracker::Tracker;

/// A robot that may be at two places does not drive if they call for turn rates that differ by this
/// many radians per second, or for courses that differ by this many radians.
const DISCORD: (f64, f64) = (0.6, 0.2);
/// A controller is expected to slow down so that the rest of its path takes this many seconds.
const CONTROLLER_APPROACH: f64 = 1.0;
/// The seconds of the response time that are taken to be the control period.
const USUAL_PERIOD: f64 = 0.05;
/// The margin, in metres, by which jumps are judged until a grant gives the real one.
const USUAL_MARGIN: f64 = 0.1;

/// The state machine of one robot.
///
/// Feed it poses and grants, send its [`report`](Self::report) regularly, and move the robot by
/// one of [`drive`](Self::drive), [`drive_omni`](Self::drive_omni), [`govern`](Self::govern) and
/// [`path`](Self::path). Times are seconds on any one clock.
#[derive(Clone, Debug)]
pub struct Follower {
    name: String,
    session: u64,
    settings: FollowerSettings,
    estimator: Estimator,
    lease: Lease,
    revision: u64,
    /// Kept when the planner takes it back, so that the robot brakes along it.
    granted: Option<GrantedPath>,
    /// The margin of the newest grant.
    margin: Option<f64>,
    /// The grant in force has no path.
    is_stopped: bool,
    /// The grant in force forbids all motion for now.
    is_held: bool,
    strayed: bool,
    probe: Option<Probe>,
    /// It follows from the method by which the robot is moved.
    moves: Moves,
    shortfalls: Vec<Shortfall>,
    command: OmniVelocity,
    /// Where the robot was at that command. Once it has strayed, this goes by the commands alone.
    commanded_from: Option<Pose>,
    commanded_at: Option<f64>,
    /// The speed that the governor last passed on, which may be below that of `command`.
    governed_speed: f64,
    /// Whether the tracker meant to advance when the governor last ran.
    would_advance: bool,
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
            estimator: Estimator::default(),
            lease: Lease::default(),
            revision: 0,
            granted: None,
            margin: None,
            is_stopped: true,
            is_held: false,
            probe: None,
            strayed: false,
            moves: Moves::AnyWay,
            shortfalls: Vec::new(),
            command: OmniVelocity::default(),
            commanded_from: None,
            commanded_at: None,
            governed_speed: 0.0,
            would_advance: false,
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
            self.estimator.observe(pose, stamp, self.bounds());
        }
    }

    /// Takes in a grant. One that is old, malformed or meant for another follower is ignored.
    pub fn receive(&mut self, grant: &Grant, now: f64) {
        self.receive_guided(grant, None, now);
    }

    /// As [`receive`](Self::receive), with the guidance that came with the grant, if any did.
    pub fn receive_guided(&mut self, grant: &Grant, guidance: Option<&Guidance>, now: f64) {
        self.refresh(now);
        let epoch = self.lease.epoch;
        let ours = grant.session == self.session && grant.robot == self.name;
        let is_valid = grant.is_valid() && guidance.is_none_or(|it| it.is_valid(grant));
        // A robot that moves keeps to its gear and its brakes, whichever kind of grant comes next.
        let is_moving = self.command.speed() > 0.0;
        let timeout = if is_moving { f64::INFINITY } else { self.settings.planner_timeout };
        if !(ours && is_valid && self.lease.renew(grant, guidance.is_some(), timeout)) {
            return;
        }
        let continues = grant.epoch == epoch && grant.revision == self.revision;
        let under_way = self.granted.as_ref().filter(|_| is_moving);
        let before = self.granted.as_ref().filter(|_| continues);
        let granted =
            GrantedPath::new((grant, guidance), before, &self.settings, self.moves, under_way);
        if granted.as_ref().is_some_and(|path| path.drive == Drive::Omni) {
            // Its course in a curve is only as good as the knowledge of its lag.
            self.estimator.assume_lag(self.settings.response_time - USUAL_PERIOD);
        }
        self.shortfalls = guidance.map_or_else(Vec::new, |it| {
            shortfall::all(grant, it, self.settings.limits, self.moves)
        });
        (self.revision, self.margin) = (grant.revision, Some(grant.margin));
        (self.is_stopped, self.is_held) = (granted.is_none(), grant.hold);
        self.strayed &= continues;
        self.granted = granted.or(self.granted.take());
    }

    /// The report to send now.
    pub fn report(&mut self, now: f64) -> Report {
        self.refresh(now);
        let pose = self.pose(now);
        Report {
            robot: self.name.clone(),
            session: self.session,
            sequence: self.lease.next_report(now),
            epoch: self.lease.epoch,
            revision: self.revision,
            progress: self.granted.as_ref().map_or(0.0, |granted| granted.progress),
            pose,
            at_rest: pose.is_some() && self.estimator.is_at_rest(),
            done: self.command.is_zero()
                && !self.estimator.is_stuck()
                && pose.is_some_and(|pose| self.has_finished(pose)),
            strayed: self.strayed,
            radius: self.settings.radius,
        }
    }

    /// Why the robot must not drive, if there is a reason besides the end of its grant.
    pub fn halt_reason(&self, now: f64) -> Option<Halt> {
        if self.pose(now).is_none() {
            Some(Halt::StalePose)
        } else if !self.lease.is_valid(now, self.settings.planner_timeout) {
            Some(Halt::NoPlanner)
        } else if self.estimator.has_jumped() {
            Some(Halt::Jumped)
        } else if self.estimator.is_stuck() {
            Some(Halt::Unresponsive)
        } else if self.strayed {
            Some(Halt::Strayed)
        } else if self.is_stopped {
            Some(Halt::Stopped)
        } else {
            self.is_held.then_some(Halt::Held)
        }
    }

    /// What the robot cannot do of the motion that it was planned with.
    pub fn shortfalls(&self) -> &[Shortfall] {
        &self.shortfalls
    }

    /// The command for a differential drive. It keeps to the limits, also when the robot must halt.
    pub fn drive(&mut self, now: f64) -> Velocity {
        self.moves = Moves::BothWays;
        self.drive_omni(now).differential()
    }

    /// The command for any drive. It has a sideways part only if the robot was planned with one.
    pub fn drive_omni(&mut self, now: f64) -> OmniVelocity {
        self.refresh(now);
        let wanted = self.own_steering(now);
        self.command(wanted, now)
    }

    /// The path for a controller of the robot's own, with poses at most `spacing` metres apart.
    /// With `None` the controller must stop.
    pub fn path(&mut self, now: f64, spacing: f64) -> Option<DensePath> {
        self.moves = Moves::Forwards;
        self.refresh(now);
        let has_to_drive =
            self.may_drive(now) && self.pose(now).is_some_and(|pose| !self.has_finished(pose));
        let granted = self.granted.as_ref().filter(|_| has_to_drive);
        let poses = granted.map(|granted| dense::poses(granted, spacing, f64::INFINITY));
        if self.commanded_at.is_none_or(|then| now - then > self.settings.pose_timeout) {
            let speed =
                granted.map_or(0.0, |granted| granted.distance_to_stop() / CONTROLLER_APPROACH);
            let passing = |granted| {
                let position = self.pose(now)?.position;
                Some(tracker::passing_speed(granted, position, &self.settings))
            };
            let most = granted.filter(|it| it.is_rounded).and_then(passing);
            self.estimator.expect(speed.min(most.unwrap_or(self.limits().max_speed)), now);
        }
        let Some(poses) = poses.or_else(|| self.probe(now).map(|probe| probe.poses())) else {
            self.handover.withdraw();
            return None;
        };
        self.estimator.stir();
        self.handover.offer(poses, now)
    }

    /// What the tracker wants, before the acceleration limits.
    fn own_steering(&mut self, now: f64) -> Steering {
        let (last, elapsed, limits) = (self.command, self.since_command(now), self.limits());
        if self.may_drive(now) {
            let wanted = self.steer(now);
            Steering { speed: wanted.speed.min(self.estimator.speed_limit()), ..wanted }
        } else if last.speed() > 0.0 {
            let along_path = if self.strayed { self.steer_unseen(now) } else { self.steer(now) };
            self.without_spin(Steering { speed: 0.0, ..along_path })
        } else {
            let probe = self.probe(now);
            Steering::turn(probe.map_or(0.0, |probe| probe.steer(last.angular, elapsed, &limits)))
        }
    }

    fn may_drive(&self, now: f64) -> bool {
        self.halt_reason(now).is_none() && !self.estimator.is_settling()
    }

    /// What follows the path. While the localizer may have frozen, it is slow enough for both
    /// places where the robot may be.
    fn steer(&self, now: f64) -> Steering {
        let Some((tracker, pose)) = self.tracker(now).zip(self.estimator.predicted(now)) else {
            return Steering::turn(0.0);
        };
        let seen = tracker.steer(pose);
        let Some(blind) = self.estimator.reckoned(now, self.bounds()) else { return seen };
        let blind = tracker.steer(blind);
        let discord = (seen.angular - blind.angular).abs() / DISCORD.0
            + (seen.course - blind.course).norm() / DISCORD.1;
        let speed = (1.0 - discord).max(0.0) * seen.speed.min(blind.speed);
        // A robot that is only slowed stays in doubt, and must not cut its curve all the while.
        let course = seen.course.lerp(&blind.course, discord.min(1.0)).normalize();
        match self.command.speed() > 0.0 {
            true => self.without_spin(Steering { speed, course, ..blind }),
            false => Steering { speed, ..seen },
        }
    }

    /// An omni drive need not turn to keep its course, and does not while anything is amiss.
    fn without_spin(&self, steering: Steering) -> Steering {
        let is_omni = self.granted.as_ref().is_some_and(|path| path.drive == Drive::Omni);
        Steering { angular: if is_omni { 0.0 } else { steering.angular }, ..steering }
    }

    /// What keeps a robot in its curve while it brakes with a pose that is not to be believed.
    fn steer_unseen(&self, now: f64) -> Steering {
        let tracker = self.tracker(now).filter(|tracker| tracker.path.is_rounded);
        let pose = self.pose_by_commands(now);
        tracker.zip(pose).map_or(Steering::turn(0.0), |(tracker, pose)| tracker.steer(pose))
    }

    fn pose_by_commands(&self, now: f64) -> Option<Pose> {
        self.commanded_from.map(|pose| pose.moved(self.command, self.since_command(now)))
    }

    fn tracker(&self, now: f64) -> Option<Tracker<'_>> {
        self.granted.as_ref().map(|path| Tracker {
            path,
            last: self.command,
            period: self.since_command(now).min(self.settings.response_time),
            unseen_time: self.estimator.unseen_time(now),
            noise: self.estimator.noise(),
            settings: &self.settings,
        })
    }

    /// The turn in place, if the robot needs one and may make it now.
    fn probe(&mut self, now: f64) -> Option<&mut Probe> {
        let may_turn = self.halt_reason(now) == Some(Halt::Unresponsive) && !self.is_held;
        let origin = self.pose(now).filter(|_| may_turn)?;
        let proof = self.estimator.proof(self.bounds());
        Some(self.probe.get_or_insert(Probe::new(origin, proof)))
    }

    /// The command nearest to `wanted` that the limits allow. It is taken to be sent at `now`.
    fn command(&mut self, wanted: Steering, now: f64) -> OmniVelocity {
        // After a gap in the calls, speeding up starts gently and braking makes up for lost time.
        let (elapsed, speeds_up) = (self.since_command(now), wanted.speed > self.command.speed());
        let dt = if speeds_up { elapsed.min(self.settings.response_time) } else { elapsed };
        self.commanded_from = if self.strayed {
            self.pose_by_commands(now)
        } else {
            self.estimator.reckoned(now, self.bounds()).or_else(|| self.estimator.predicted(now))
        };
        let drive = self.granted.as_ref().map_or(Drive::Differential, |granted| granted.drive);
        self.command = wanted.command(self.command, dt, &self.limits(), drive);
        self.commanded_at = Some(now);
        self.estimator.command(self.command, now);
        self.command
    }

    fn since_command(&self, now: f64) -> f64 {
        self.commanded_at.map_or(0.0, |then| (now - then).max(0.0))
    }

    fn limits(&self) -> Limits {
        self.granted.as_ref().map_or(self.settings.limits, |granted| granted.limits)
    }

    fn bounds(&self) -> Bounds {
        Bounds {
            error: allowed_error(self.margin.unwrap_or(USUAL_MARGIN)),
            max_speed: self.settings.limits.max_speed,
            pose_timeout: self.settings.pose_timeout,
        }
    }

    fn pose(&self, now: f64) -> Option<Pose> {
        self.estimator.fresh(now, self.settings.pose_timeout)
    }

    fn has_finished(&self, pose: Pose) -> bool {
        let near = tracker::heading_tolerance(self.estimator.noise(), &self.settings);
        let faces = |yaw| turn_between(pose.yaw, yaw).abs() <= near;
        self.granted
            .as_ref()
            .is_some_and(|path| path.ahead().is_empty() && path.heading.is_none_or(faces))
    }

    /// Notices a clock that was reset, and brings the progress up to the newest pose.
    fn refresh(&mut self, now: f64) {
        if now < self.clock - CLOCK_JITTER {
            self.lease.void();
            self.handover.withdraw();
            self.estimator = Estimator::default();
            (self.granted, self.strayed) = (None, true);
            (self.command, self.commanded_at) = (OmniVelocity::default(), None);
        }
        self.clock = now;
        if self.is_controller_active {
            self.estimator.stir();
        }
        self.probe.take_if(|_| !self.estimator.is_stuck());
        self.strayed |= self.estimator.has_jumped();
        let fix = self.estimator.fix(now, self.settings.pose_timeout).filter(|_| !self.strayed);
        if let Some((fix, granted)) = fix.zip(self.granted.as_mut()) {
            let tolerance = tracker::position_tolerance(
                granted,
                self.command,
                self.estimator.noise(),
                &self.settings,
            );
            self.strayed = !granted.advance(fix, tolerance) && !self.is_stopped;
        }
    }
}
