//! One robot of `sim_node`: its body, its last command and its topics.

use super::cmd_vel::twist;
use crate::execution::{Body, Pose, Velocity};
use crate::ros::convert::{header, pose};
use crate::ros::{Endpoints, Publisher, Result, qos};
use nalgebra::Rotation2;
use r2r::geometry_msgs::msg::{Twist, TwistStamped};
use r2r::nav_msgs::msg::Odometry;
use r2r::std_msgs::msg::Float64;
use std::time::Duration;
use tokio::sync::mpsc::UnboundedSender;

const MAP_FRAME: &str = "map";
/// A robot stops when its last command is older than this, as a real base does.
const COMMAND_TIMEOUT: Duration = Duration::from_millis(500);
/// The simulation waits for a moving robot whose last command is older than this.
const COMMAND_DUE: Duration = Duration::from_millis(75);

/// What a robot can be told.
pub(super) enum Input {
    Command(Twist),
    SpeedFactor(f64),
}

pub(super) struct SimRobot {
    namespace: String,
    body: Body,
    /// The origin of its wheel odometry.
    start: Pose,
    command: Velocity,
    command_age: Duration,
    is_waited_for: bool,
    truth: Publisher<Odometry>,
    odometry: Publisher<Odometry>,
}

impl SimRobot {
    /// Opens the topics in `namespace`. Their messages reach `inputs` together with `index`.
    pub fn open(
        node: &mut Endpoints,
        (index, namespace): (usize, &str),
        body: Body,
        is_stamped: bool,
        inputs: &UnboundedSender<(usize, Input)>,
    ) -> Result<Self> {
        let topic = |name| format!("{namespace}/{name}");
        let command = move |twist| (index, Input::Command(twist));
        if is_stamped {
            let wrap = move |message: TwistStamped| command(message.twist);
            node.subscribe(&topic("cmd_vel"), qos::BEST_EFFORT, inputs, wrap)?;
        } else {
            node.subscribe(&topic("cmd_vel"), qos::BEST_EFFORT, inputs, command)?;
        }
        let wrap = move |factor: Float64| (index, Input::SpeedFactor(factor.data));
        node.subscribe(&topic("speed_factor"), qos::NEWEST, inputs, wrap)?;
        Ok(Self {
            namespace: namespace.to_owned(),
            start: body.pose(),
            body,
            command: Velocity::default(),
            command_age: Duration::ZERO,
            is_waited_for: false,
            truth: node.publisher(&topic("ground_truth"), qos::NEWEST.keep_last(10))?,
            odometry: node.publisher(&topic("odom"), qos::NEWEST.keep_last(10))?,
        })
    }

    pub fn take(&mut self, input: Input) {
        match input {
            Input::Command(Twist { linear, angular }) if (linear.x + angular.z).is_finite() => {
                self.command = Velocity { linear: linear.x, angular: angular.z };
                self.command_age = Duration::ZERO;
                self.is_waited_for = !self.command.is_zero();
            }
            Input::SpeedFactor(factor) if (0.0..=1.0).contains(&factor) => {
                self.body.set_speed_factor(factor);
            }
            Input::Command(_) => tracing::warn!("{}: ignoring a cmd_vel of NaN", self.namespace),
            Input::SpeedFactor(factor) => {
                tracing::warn!("{}: speed_factor must be 0 to 1, not {factor}", self.namespace);
            }
        }
    }

    /// Whether it is moving and its next command should have come.
    pub fn is_overdue(&self) -> bool {
        self.is_waited_for && self.command_age > COMMAND_DUE
    }

    /// Moves on by `dt`. An overdue command is not waited for again.
    pub fn step(&mut self, dt: Duration) {
        self.is_waited_for &= !self.is_overdue();
        let is_fresh = self.command_age < COMMAND_TIMEOUT;
        self.body.step(if is_fresh { self.command } else { Velocity::default() }, dt.as_secs_f64());
        self.command_age += dt;
    }

    /// Publishes the true pose, and the wheel odometry, which counts from the start.
    pub fn publish(&self, now: Duration) {
        let Pose { position, yaw } = self.body.pose();
        self.truth.publish(&self.odometry_message(MAP_FRAME, self.body.pose(), now));
        if self.odometry.has_subscribers() {
            let moved = Rotation2::new(-self.start.yaw) * (position - self.start.position);
            let (frame, reckoned) =
                (self.frame("odom"), Pose::new(moved.x, moved.y, yaw - self.start.yaw));
            self.odometry.publish(&self.odometry_message(&frame, reckoned, now));
        }
    }

    /// The true pose as a transform.
    #[cfg(feature = "tf")]
    pub fn transform(&self, now: Duration) -> r2r::geometry_msgs::msg::TransformStamped {
        use r2r::geometry_msgs::msg::{Transform, TransformStamped, Vector3};
        let Pose { position, yaw } = self.body.pose();
        let translation = Vector3 { x: position.x, y: position.y, z: 0.0 };
        TransformStamped {
            header: header(MAP_FRAME, now),
            child_frame_id: self.frame("base_link"),
            transform: Transform { translation, rotation: pose(position, yaw).orientation },
        }
    }

    fn frame(&self, name: &str) -> String {
        format!("{}/{name}", self.namespace)
    }

    fn odometry_message(&self, frame: &str, at: Pose, now: Duration) -> Odometry {
        let mut message = Odometry {
            header: header(frame, now),
            child_frame_id: self.frame("base_link"),
            ..Odometry::default()
        };
        message.pose.pose = pose(at.position, at.yaw);
        message.twist.twist = twist(self.body.velocity());
        message
    }
}
