//! What the poses and the commands so far say: where the robot is, whether it is at rest, and
//! whether its pose can be believed.

mod filter;
mod jumps;
mod lag;
mod noise;
mod odometer;
mod response;
mod retries;

pub(super) use noise::Noise;

use crate::execution::{OmniVelocity, PROOF_TIME, Pose, Velocity};
use crate::geometry::{Point, Vector};
use filter::{Filter, Input};
use lag::{LONGEST_LAG, LagMeter};
use noise::NoiseMeter;
use odometer::Odometer;
use response::{Response, Sample, Tolerances};
use retries::Retries;

/// A robot is at rest once it has stayed within this many metres, and this many standard
/// deviations of its noise...
const REST_DISTANCE: (f64, f64) = (0.02, 2.0);
/// ...for this many seconds.
const REST_TIME: f64 = 0.5;
/// Seconds for which a pose may stand still under our commands. A source may repeat a pose.
const PATIENCE: f64 = 0.25;
/// Seconds for which it may stand still under an outside controller, and that this takes to start.
const CONTROLLER_PATIENCE: (f64, f64) = (0.6, 1.5);
/// A filter that starts afresh is used once it has had this many more noisy poses.
const SETTLING: u32 = 3;
/// The filtered position may be wrong by this share of the standard deviation of one pose.
const BLUR: f64 = 0.75;
/// Corrections may move the pose on by this many metres in each second.
const CORRECTION_RATE: f64 = 0.05;

/// What is known once a pose has come.
#[derive(Clone, Debug)]
struct Track {
    newest: Sample,
    filter: Filter,
    response: Response,
    /// Metres by which the pose has lately advanced faster than the robot can have driven.
    surplus: f64,
    /// How many poses the filter has taken in since it started.
    corrections: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Estimator {
    odometer: Odometer,
    /// Whether the odometer has the real commands, and not a guess at an outside controller's.
    is_commanded: bool,
    noise_meter: NoiseMeter,
    lag_meter: LagMeter,
    /// The stamp of the first pose.
    began: f64,
    track: Option<Track>,
    /// Where the robot has stayed, and since when.
    resting: Option<(Point, f64)>,
    /// Seconds for which the pose has yet to hold after a jump.
    unproved: f64,
    retries: Retries,
}

/// What the robot's grant and settings allow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    /// How far the robot may be from its path, in metres.
    pub error: f64,
    /// What the drive can do, in metres per second.
    pub max_speed: f64,
    /// Seconds after which a pose is stale.
    pub pose_timeout: f64,
}

/// Where a robot is. The filter runs ahead of one that is held, so both positions count.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fix {
    pub filtered: Point,
    pub measured: Point,
    /// Metres by which both may be ahead of the robot.
    pub lead: f64,
    /// Metres by which a robot at rest may be farther from its path than it seems. Nothing steers
    /// it back, so it must not stay at the edge of its margin.
    pub blur: f64,
}

impl Estimator {
    /// Takes in a pose, unless it came before or a slightly newer one overtook it. A pose that is
    /// older by more than the timeout means that its source has restarted.
    pub fn observe(&mut self, measured: Pose, stamp: f64, bounds: Bounds) {
        let age = self.track.as_ref().map(|track| track.newest.stamp - stamp);
        if age.is_some_and(|age| (0.0..=bounds.pose_timeout).contains(&age)) {
            return;
        }
        let track = match self.track.take() {
            Some(track) => self.follow(track, measured, stamp, bounds),
            None => {
                self.began = stamp;
                self.start_at(measured, stamp)
            }
        };
        let position = track.newest.filtered.position;
        let near = REST_DISTANCE.0 + REST_DISTANCE.1 * self.noise().position;
        let stays =
            |(place, since): (Point, f64)| since <= stamp && (position - place).norm() <= near;
        if !self.resting.is_some_and(stays) {
            self.resting = Some((position, stamp));
        }
        self.track = Some(track);
    }

    /// Notes the command that holds from `now` on.
    pub fn command(&mut self, velocity: OmniVelocity, now: f64) {
        self.note(velocity, now, true);
    }

    /// Notes the speed that an outside controller is likely to command from `now` on.
    pub fn expect(&mut self, speed: f64, now: f64) {
        self.note(Velocity { linear: speed, angular: 0.0 }.into(), now, false);
    }

    /// Takes the commands to show `seconds` late, until the poses say otherwise.
    pub fn assume_lag(&mut self, seconds: f64) {
        self.lag_meter.assume(seconds);
    }

    /// Notes that the robot is being driven.
    pub fn stir(&mut self) {
        self.resting = None;
    }

    pub fn noise(&self) -> Noise {
        self.noise_meter.noise()
    }

    /// The filtered pose, if its stamp is within `timeout` of `now`.
    pub fn fresh(&self, now: f64, timeout: f64) -> Option<Pose> {
        let newest = self.track.as_ref()?.newest;
        ((now - newest.stamp).abs() <= timeout).then_some(newest.filtered)
    }

    /// The position to measure progress by, if it is fresh and has settled.
    pub fn fix(&self, now: f64, timeout: f64) -> Option<Fix> {
        let filtered = self.fresh(now, timeout).filter(|_| !self.is_settling())?.position;
        let Track { newest, surplus, .. } = self.track.as_ref()?;
        let lead = surplus + 2.0 * self.noise().position;
        let blur = if self.is_at_rest() { BLUR * self.noise().position } else { 0.0 };
        Some(Fix { filtered, measured: newest.measured.position, lead, blur })
    }

    /// Where the robot will be once it has obeyed the commands given up to `now`.
    pub fn predicted(&self, now: f64) -> Option<Pose> {
        let Sample { stamp, filtered, expected, .. } = self.track.as_ref()?.newest;
        let is_due = self.is_commanded && now > stamp - self.lag_meter.lag();
        Some(if is_due { expected.carry(filtered, &self.odometer.at(now)) } else { filtered })
    }

    /// The seconds of commands that no pose has confirmed by `now`.
    pub fn unseen_time(&self, now: f64) -> f64 {
        let age = |track: &Track| now - track.newest.stamp + self.lag_meter.lag();
        self.track.as_ref().map_or(0.0, age).max(0.0)
    }

    /// Where the robot will be if its localizer has frozen. `None` while the poses speak against that.
    pub fn reckoned(&self, now: f64, bounds: Bounds) -> Option<Pose> {
        let track = self.track.as_ref().filter(|track| self.is_in_doubt(track, bounds))?;
        Some(track.response.reckoned(&self.odometer.at(now)))
    }

    /// Whether the pose is still too raw to drive or to judge by.
    pub fn is_settling(&self) -> bool {
        self.noise().position > 0.0
            && self.track.as_ref().is_some_and(|track| track.corrections < SETTLING)
    }

    /// Whether the pose has jumped, and has not yet held for long enough.
    pub fn has_jumped(&self) -> bool {
        self.unproved > 0.0
    }

    /// Whether the pose has failed to follow the commands, and has not moved since.
    pub fn is_stuck(&self) -> bool {
        self.track.as_ref().is_some_and(|track| track.response.is_stuck())
    }

    /// The highest speed at which the robot may find out whether its position follows.
    pub fn speed_limit(&self) -> f64 {
        self.retries.speed_limit()
    }

    /// The turn in radians that a stuck pose must show.
    pub fn proof(&self, bounds: Bounds) -> f64 {
        self.tolerances(bounds).proof()
    }

    pub fn is_at_rest(&self) -> bool {
        let Some((track, (_, since))) = self.track.as_ref().zip(self.resting) else { return false };
        track.newest.stamp - since >= REST_TIME
            && self.odometer.is_idle_since(track.newest.stamp - REST_TIME)
            && self.noise_meter.is_settled()
            && !self.is_stuck()
            && !self.has_jumped()
    }

    fn note(&mut self, velocity: OmniVelocity, now: f64, is_commanded: bool) {
        if std::mem::replace(&mut self.is_commanded, is_commanded) != is_commanded {
            let (noise, input) = (self.noise_meter.most_noise(), self.input(Vector::zeros(), 0.0));
            if let Some(track) = &mut self.track {
                track.filter = Filter::new(track.newest.filtered, noise, input);
            }
        }
        self.odometer.command(velocity, now);
        if !velocity.is_zero() {
            self.stir();
        }
    }

    fn tolerances(&self, bounds: Bounds) -> Tolerances {
        Tolerances { noise: self.noise(), error: bounds.error }
    }

    fn input(&self, travel: Vector, turn: f64) -> Input {
        if self.is_commanded { Input::Commanded { travel, turn } } else { Input::Unknown }
    }

    fn is_in_doubt(&self, track: &Track, bounds: Bounds) -> bool {
        self.is_commanded && track.response.is_in_doubt(&track.newest, self.tolerances(bounds))
    }

    fn sample(&self, measured: Pose, filtered: Pose, stamp: f64) -> Sample {
        let longest = if self.is_commanded { LONGEST_LAG } else { CONTROLLER_PATIENCE.1 };
        let [expected, overdue] =
            [self.lag_meter.lag(), longest].map(|lag| self.odometer.at(stamp - lag));
        Sample { stamp, measured, filtered, expected, overdue }
    }

    /// A track that owes nothing to earlier poses.
    fn start_at(&self, measured: Pose, stamp: f64) -> Track {
        let newest = self.sample(measured, measured, stamp);
        let filter =
            Filter::new(measured, self.noise_meter.most_noise(), self.input(Vector::zeros(), 0.0));
        Track { newest, filter, response: Response::new(newest), surplus: 0.0, corrections: 0 }
    }

    /// `track`, brought up to the pose `measured`.
    fn follow(&mut self, mut track: Track, measured: Pose, stamp: f64, bounds: Bounds) -> Track {
        let (before, dt) = (track.newest, (stamp - track.newest.stamp).max(0.0));
        let course = before.expected.course_to(&self.odometer.at(stamp - self.lag_meter.lag()));
        let step = before.measured.step_to(measured, course);
        if dt <= bounds.pose_timeout {
            self.unproved -= dt;
        }
        let (was_in_doubt, reach) =
            (self.is_in_doubt(&track, bounds), self.reach(before.stamp, dt, bounds));
        if self.is_jump(&track, measured, stamp, reach, bounds) {
            self.unproved = PROOF_TIME;
            self.lag_meter.interrupt();
            let mut jumped = self.start_at(measured, stamp);
            if was_in_doubt || track.response.is_stuck() {
                jumped.response.stick(measured);
            }
            return jumped;
        }

        self.noise_meter.add(step);
        let is_stuck = track.response.is_stuck();
        if self.is_commanded && !is_stuck {
            let step = before.measured.step_to(measured, Vector::x());
            self.lag_meter.add(step, before.stamp, stamp, &self.odometer, self.noise());
        } else {
            self.lag_meter.interrupt();
        }
        let [from, to] =
            [stamp - dt, stamp].map(|time| self.odometer.at(time - self.lag_meter.lag()));
        let (travel, turn) =
            (to.shift - from.shift, if is_stuck { 0.0 } else { to.turn - from.turn });
        let tolerances = self.tolerances(bounds);
        track.filter.predict(self.input(travel, turn), dt);
        track.filter.correct(measured, self.noise_meter.most_noise());
        track.filter.leash(measured, tolerances.noise);
        track.corrections = track.corrections.saturating_add(1);
        track.newest = self.sample(measured, track.filter.pose(), stamp);

        // A pose that catches up with the commands has not run ahead of them.
        let advance = if was_in_doubt {
            0.0
        } else {
            before.filtered.step_to(track.newest.filtered, course).forward
        };
        track.surplus = (track.surplus + advance - reach - CORRECTION_RATE * dt).max(0.0);
        self.retries.watch(track.newest.filtered.position, tolerances.advance());
        if !is_stuck {
            track.response.add(track.newest, tolerances, self.is_commanded);
        } else if track.response.has_moved(measured, tolerances) {
            return self.start_at(measured, stamp);
        } else if track.response.has_turned(measured, tolerances) && self.retries.is_due(stamp) {
            if self.is_commanded && track.response.misses_travel(&track.newest, tolerances) {
                self.retries.note(track.newest.filtered.position, stamp);
            }
            return self.start_at(measured, stamp);
        }
        let patience = if self.is_commanded { PATIENCE } else { CONTROLLER_PATIENCE.0 };
        let stands_in_doubt =
            self.odometer.at(stamp - LONGEST_LAG).is_about(&self.odometer.at(stamp))
                && self.is_in_doubt(&track, bounds);
        if !is_stuck
            && (stands_in_doubt || track.response.is_overdue(&track.newest, tolerances, patience))
        {
            track.response.stick(measured);
        }
        track
    }
}
