//! The stage between a controller of the robot's own, such as Nav2's, and the base.
//!
//! The controller proposes a velocity, and the follower's tracker sets the bounds. The speed is
//! capped by the braking rule. The turn rate is kept between the two at which the tracker would
//! follow the edges of a lane around the path. So the grant holds whatever the controller does.

use super::granted_path::Moves;
use super::steering::Steering;
use super::{DensePath, Follower, Velocity, dense, tracker};
use crate::execution::{Pose, allowed_error};
use crate::geometry::Vector;
use crate::model::BRAKING_SHARE;

/// The lane reaches this share of the margin to each side of the path...
const LANE: f64 = 1.0 / 3.0;
/// ...and this share on a path with curves, in which controllers keep to its inner edge.
const CURVED_LANE: f64 = 0.2;
/// A controller may steer for a curve that is this many metres ahead.
const PREVIEW: f64 = 2.0;
/// The robot slows down if the controller's turn rate is outside the lane's by more than the first
/// figure, in radians per second. At the second it stops: the controller is avoiding something.
const SWERVE: (f64, f64) = (0.3, 0.9);
/// Metres. It is well below a cell of a costmap, which is all the room that a controller may leave.
const OFF_ARC: f64 = 0.01;
/// Radians per second from which a controller that does not advance means to turn in place.
const TURNING: f64 = 0.15;
/// Metres per second from which any base stops within a few centimetres.
const HARMLESS_SPEED: f64 = 0.15;

/// What a controller of the robot's own wants.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Proposal {
    /// Its newest command.
    Velocity(Velocity),
    /// It has reported the end of its path. If that is within the margin, the follower drives the
    /// rest, so that the robot does not park off its place.
    Arrived,
    /// It has no path, or has fallen silent. The robot brakes.
    Nothing,
}

impl Follower {
    /// The path for a controller whose commands go through [`govern`](Self::govern), with poses at
    /// most `spacing` metres apart. It asks for no turn in place, since the follower makes those.
    pub fn governed_path(&mut self, now: f64, spacing: f64) -> Option<DensePath> {
        self.moves = Moves::Forwards;
        self.refresh(now);
        let granted =
            self.granted.as_ref().filter(|path| self.may_drive(now) && !path.ahead().is_empty());
        let Some(mut poses) =
            granted.map(|it| dense::poses(it, spacing, self.handover.farthest(it)))
        else {
            self.handover.withdraw();
            return None;
        };
        if let [.., before, last] = &mut poses[..] {
            last.yaw = before.yaw;
        }
        self.handover.offer(poses, now)
    }

    /// The command for the base: as much of `proposal` as the grant and the limits allow.
    pub fn govern(&mut self, now: f64, proposal: Proposal) -> Velocity {
        self.moves = Moves::Forwards;
        self.refresh(now);
        let own = self.own_steering(now);
        self.would_advance = own.speed > 0.0;
        // Near a stop the follower steers, so a controller that first wants to turn would never go on.
        let takes_over = self.is_near_stop()
            && match proposal {
                Proposal::Velocity(it) => it.linear == 0.0 && it.angular.abs() >= TURNING,
                other => other == Proposal::Arrived,
            };
        let proposed = match proposal {
            Proposal::Velocity(velocity) if (velocity.linear + velocity.angular).is_finite() => {
                Some(Velocity { linear: velocity.linear.max(0.0), ..velocity })
            }
            _ => None,
        };
        if let Some(granted) = &self.granted
            && self.would_advance
            && proposed.is_some_and(|it| it.linear == 0.0)
        {
            self.handover.shorten(granted.progress);
        }
        let wanted = match proposed {
            _ if own.speed == 0.0 || takes_over => own,
            Some(proposed) if !proposed.is_zero() => self.confine(proposed, own, now),
            _ if self.command.speed() > 0.0 => Steering { speed: 0.0, ..own },
            _ => Steering::turn(0.0),
        };
        // A controller that brakes for an obstacle is obeyed at once. The follower still reckons
        // with the gentler braking that the base is sure to manage, but never sends the rest of it.
        let command = self.command(wanted, now).differential();
        let most = proposed.map_or(self.governed_speed, |it| it.linear);
        self.governed_speed = if takes_over { command.linear } else { command.linear.min(most) };
        Velocity { linear: self.governed_speed, ..command }
    }

    /// Whether the last call of [`govern`](Self::govern) left it to the controller to advance. It
    /// does not while the follower turns the robot in place, or must keep it still.
    pub fn would_advance(&self) -> bool {
        self.would_advance
    }

    /// The speed in metres per second to hold a controller to: that of the braking rule, but enough
    /// to reach a stop. One that itself slows in proportion over the last `approach` metres is held
    /// back less. `None` while the robot has no path or no pose.
    pub fn speed_limit(&self, now: f64, approach: f64) -> Option<f64> {
        let (granted, pose) = self.granted.as_ref().zip(self.estimator.predicted(now))?;
        let braking = BRAKING_SHARE * granted.limits.max_acceleration;
        let most = match granted.is_rounded {
            true => tracker::passing_speed(granted, pose.position, &self.settings),
            false => granted.limits.max_speed,
        };
        let harmless = (braking * approach).sqrt().max(HARMLESS_SPEED).min(most);
        Some(tracker::speed_limit(granted, pose.position, &self.settings).max(harmless))
    }

    /// The safety margin of the newest grant, in metres.
    pub fn margin(&self) -> Option<f64> {
        self.margin
    }

    /// `proposed`, kept to what the tracker would do on some line of the lane. `own` is what it
    /// would do on the path itself.
    fn confine(&self, proposed: Velocity, own: Steering, now: f64) -> Steering {
        // A controller aims at the last pose, which swings widely from close by.
        if self.is_near_stop() {
            return Steering { speed: proposed.linear.min(own.speed), ..own };
        }
        let [left, right] = [1.0, -1.0].map(|side| self.along_edge(side, now).unwrap_or(own));
        let fastest = own.speed.max(left.speed).max(right.speed);
        let speed = proposed.linear.min(fastest).min(self.estimator.speed_limit());
        let least = own.angular.min(left.angular).min(right.angular);
        let most = own.angular.max(left.angular).max(right.angular);

        // At a lower speed, the same curve needs a lower turn rate.
        let turn_rate_at = |speed: f64| {
            proposed.angular * if speed < proposed.linear { speed / proposed.linear } else { 1.0 }
        };
        let gain = self.limits().max_acceleration * self.settings.response_time;
        let angular = turn_rate_at(speed.min(self.command.speed() + gain)).clamp(least, most);
        // A controller that turns early or late for a curve is avoiding nothing.
        let [less, more] = self.turn_rates_ahead(speed);
        let (least, most) = (least + less.min(0.0), most + more.max(0.0));
        let swerve = (turn_rate_at(speed) - turn_rate_at(speed).clamp(least, most)).abs();
        let agreement = (SWERVE.1 - swerve) / (SWERVE.1 - SWERVE.0);
        let linear = (speed * agreement.clamp(0.0, 1.0)).min(self.speed_off_arc(swerve / speed));
        Steering::forwards(linear, angular)
    }

    /// By how much the least and the most turn rate that the path asks for within [`PREVIEW`] at
    /// `speed` exceed the one that it asks for now.
    fn turn_rates_ahead(&self, speed: f64) -> [f64; 2] {
        let Some(path) = &self.granted else { return [0.0; 2] };
        let Some(first) = path.ahead().first() else { return [0.0; 2] };
        let lines = path.ahead().iter().take_while(|line| line.end() < path.progress + PREVIEW);
        let bends = lines.take_while(|line| line.exit_speed > 0.0).map(|line| line.exit.curvature);
        let (least, most) = (bends.clone().fold(0.0, f64::min), bends.fold(0.0, f64::max));
        let here = self.command.speed() * first.curvature_at(path.progress);
        [least, most].map(|curvature| speed * curvature - here)
    }

    /// The controller has found its own arc free, and the robot leaves that by `curvature`. This is
    /// the speed from which it halts within [`OFF_ARC`] of the arc.
    fn speed_off_arc(&self, curvature: f64) -> f64 {
        let distance = (2.0 * OFF_ARC / curvature).sqrt();
        (2.0 * BRAKING_SHARE * self.limits().max_acceleration * distance).sqrt()
    }

    /// The tracker's velocity for the edge of the lane on one `side`: 1 is left, and -1 is right.
    /// Noise narrows the lane, and there is none while the localizer may have frozen.
    fn along_edge(&self, side: f64, now: f64) -> Option<Steering> {
        let (granted, pose) = self.granted.as_ref().zip(self.estimator.predicted(now))?;
        if self.estimator.reckoned(now, self.bounds()).is_some() {
            return None;
        }
        let noise = self.estimator.noise();
        let along = granted.ahead_of(pose.position).first()?.direction;
        let share = if granted.is_rounded { CURVED_LANE } else { LANE };
        let width = (share * granted.margin - noise.position).max(0.0);
        let position = pose.position - Vector::new(-along.y, along.x) * (side * width);
        let shifted = Pose { position, ..pose };
        Some(self.tracker(now)?.steer(shifted))
    }

    /// A curve that is too tight for a controller counts as a stop.
    fn is_near_stop(&self) -> bool {
        self.granted.as_ref().is_some_and(|path| {
            path.distance_to_turn(dense::SHORT_TURN) <= allowed_error(path.margin)
        })
    }
}
