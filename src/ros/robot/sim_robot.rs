//! One robot of `sim_node`: its body, its localizer and its topics.

use super::cmd_vel::twist;
use crate::execution::{Body, Imperfections, Localizer, OmniVelocity, Pose};
use crate::geometry::Vector;
use crate::model::InvalidInput;
use crate::ros::convert::{header, pose, time_after};
use crate::ros::{Endpoints, Publisher, Result, qos};
use nalgebra::Rotation2;
#[cfg(feature = "tf")]
use r2r::geometry_msgs::msg::{Transform, TransformStamped};
use r2r::geometry_msgs::msg::{Twist, TwistStamped, Vector3};
use r2r::nav_msgs::msg::Odometry;
use r2r::std_msgs::msg::{Bool, Float64};
use std::time::Duration;
use tokio::sync::mpsc::UnboundedSender;

const MAP_FRAME: &str = "map";
/// The simulation waits for a moving robot whose last command is older than this.
const COMMAND_DUE: Duration = Duration::from_millis(75);

/// What a robot can be told.
pub(super) enum Input {
    Command(Twist),
    SpeedFactor(f64),
    FreezePose(bool),
    PoseOffset(Vector),
}

pub(super) struct SimRobot {
    namespace: String,
    body: Body,
    localizer: Localizer,
    /// The poses that the localizer gave in the last step, with their stamps.
    localized: Vec<(Pose, Duration)>,
    /// The origin of its wheel odometry.
    start: Pose,
    /// The command that has come since the last step.
    command: Option<OmniVelocity>,
    command_age: Duration,
    is_waited_for: bool,
    truth: Publisher<Odometry>,
    localization: Publisher<Odometry>,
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
        let wrap = move |is_frozen: Bool| (index, Input::FreezePose(is_frozen.data));
        node.subscribe(&topic("freeze_pose"), qos::NEWEST, inputs, wrap)?;
        let wrap = move |by: Vector3| (index, Input::PoseOffset(Vector::new(by.x, by.y)));
        node.subscribe(&topic("pose_offset"), qos::NEWEST, inputs, wrap)?;
        Ok(Self {
            namespace: namespace.to_owned(),
            start: body.pose(),
            body,
            localizer: Localizer::default(),
            localized: Vec::new(),
            command: None,
            command_age: Duration::ZERO,
            is_waited_for: false,
            truth: node.publisher(&topic("ground_truth"), qos::NEWEST.keep_last(10))?,
            localization: node.publisher(&topic("localization"), qos::NEWEST.keep_last(10))?,
            odometry: node.publisher(&topic("odom"), qos::NEWEST.keep_last(10))?,
        })
    }

    /// Gives it the faults of robot number `index`.
    pub fn set_imperfections(
        &mut self,
        all: &Imperfections,
        index: usize,
    ) -> std::result::Result<(), InvalidInput> {
        self.body.set_imperfections(all, index)?;
        self.localizer.set_imperfections(all, index)
    }

    pub fn take(&mut self, input: Input) {
        match input {
            Input::Command(Twist { linear, angular })
                if (linear.x + linear.y + angular.z).is_finite() =>
            {
                let command =
                    OmniVelocity { linear: Vector::new(linear.x, linear.y), angular: angular.z };
                (self.command, self.command_age) = (Some(command), Duration::ZERO);
                self.is_waited_for = !command.is_zero();
            }
            Input::SpeedFactor(factor) if (0.0..=1.0).contains(&factor) => {
                self.body.set_speed_factor(factor);
            }
            Input::FreezePose(is_frozen) => self.localizer.set_frozen(is_frozen),
            Input::PoseOffset(by) if by.norm().is_finite() => self.localizer.set_offset(by),
            Input::PoseOffset(_) => tracing::warn!("{}: pose_offset is not finite", self.namespace),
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

    /// Moves on by `dt`, up to `now`. An overdue command is not waited for again.
    pub fn step(&mut self, dt: Duration, now: Duration) {
        self.is_waited_for &= !self.is_overdue();
        match self.command.take() {
            Some(command) => self.body.step_omni(command, dt.as_secs_f64()),
            None => self.body.coast(dt.as_secs_f64()),
        }
        self.command_age += dt;
        let poses = self.localizer.step(self.body.pose(), now.as_secs_f64());
        let stamped = |(pose, seconds)| (pose, time_after(Duration::ZERO, seconds));
        self.localized = poses.into_iter().map(stamped).collect();
    }

    /// Publishes the true pose, the localizer's, and the wheel odometry, which counts from the start.
    pub fn publish(&self, now: Duration) {
        let Pose { position, yaw } = self.body.pose();
        self.truth.publish(&self.odometry_message(MAP_FRAME, self.body.pose(), now));
        for &(pose, stamp) in &self.localized {
            self.localization.publish(&self.odometry_message(MAP_FRAME, pose, stamp));
        }
        if self.odometry.has_subscribers() {
            let moved = Rotation2::new(-self.start.yaw) * (position - self.start.position);
            let (frame, reckoned) =
                (self.frame("odom"), Pose::new(moved.x, moved.y, yaw - self.start.yaw));
            self.odometry.publish(&self.odometry_message(&frame, reckoned, now));
        }
    }

    #[cfg(feature = "tf")]
    pub fn true_transform(&self, now: Duration) -> TransformStamped {
        self.transform(self.body.pose(), now)
    }

    #[cfg(feature = "tf")]
    pub fn localized_transforms(&self) -> impl Iterator<Item = TransformStamped> {
        self.localized.iter().map(|&(pose, stamp)| self.transform(pose, stamp))
    }

    #[cfg(feature = "tf")]
    fn transform(&self, Pose { position, yaw }: Pose, now: Duration) -> TransformStamped {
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
        message.twist.twist = twist(self.body.omni_velocity());
        message
    }
}
