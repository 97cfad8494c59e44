//! The robot's pose in the map's frame, from a topic or from TF.

use super::clock::{Dating, Moment};
use crate::execution::Pose;
use crate::geometry::{Vector, heading, turn_between};
use crate::ros::convert::time_of;
use crate::ros::transforms::{Transforms, isometry};
use crate::ros::{Endpoints, Result, qos};
use clap::ValueEnum;
use nalgebra::{Isometry3, Rotation2, Vector3};
use r2r::geometry_msgs::msg as geometry;
use r2r::nav_msgs::msg::Odometry;
use r2r::std_msgs::msg::Header;
use std::collections::HashMap;
use tokio::sync::mpsc::UnboundedSender;

/// Where poses come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub(super) enum PoseKind {
    Tf,
    Odometry,
    PoseStamped,
    PoseWithCovarianceStamped,
}

/// How a fleet shares TF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum TfLayout {
    /// One `<robot>/tf` for each robot.
    Namespaced,
    /// One `/tf`, with a prefix on each robot's frames.
    Shared,
}

pub(super) struct PoseSettings {
    pub kind: PoseKind,
    #[cfg_attr(not(feature = "tf"), expect(dead_code))]
    pub layout: TfLayout,
    pub topic: String,
    pub map_frame: String,
    pub base_frame: String,
    /// Where the tracked frame is on the robot, seen from its centre with x ahead.
    pub marker: Pose,
    /// Seconds after which a transform on the way to the map is too old.
    pub transform_timeout: f64,
    /// Seconds that a pose's stamp may be ahead of our clock.
    pub max_lead: f64,
}

/// A message that bears on the pose.
pub(super) enum PoseInput {
    Pose(Header, geometry::Pose),
    #[cfg(feature = "tf")]
    Transforms {
        message: r2r::tf2_msgs::msg::TFMessage,
        is_static: bool,
    },
}

/// Why there is no pose.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum NoPose {
    #[error("no pose has come on the topic {0}")]
    Silent(String),
    #[error("TF has no transform from the frame {frame:?} to the map's frame {map:?}")]
    NoTransform { frame: String, map: String },
    #[error("a transform between {0:?} and the map is older than transform_timeout")]
    OldTransform(String),
    #[error("the pose is stamped in the future: check the clocks and use_sim_time")]
    FromTheFuture,
    #[error("the pose holds a number that is not finite")]
    NotFinite,
}

pub(super) struct PoseSource {
    settings: PoseSettings,
    transforms: Transforms,
    /// The last pose message: its frame, its pose there and its time on the control clock.
    newest: Option<(String, Isometry3<f64>, f64)>,
    /// One for each TF frame, and one with no name for the pose topic.
    datings: HashMap<Option<String>, Dating>,
}

impl PoseSource {
    /// Subscribes. What arrives in `inputs` must be handed to [`take`](Self::take).
    pub fn open(
        node: &mut Endpoints,
        settings: PoseSettings,
        inputs: &UnboundedSender<PoseInput>,
    ) -> Result<Self> {
        let (topic, qos) = (&settings.topic, qos::BEST_EFFORT);
        match settings.kind {
            PoseKind::Tf if cfg!(feature = "tf") => {}
            PoseKind::Tf => {
                return Err(crate::ros::Error::input(
                    "the pose_source tf needs tf2_msgs, which this build did not find",
                ));
            }
            PoseKind::Odometry => {
                let wrap = |m: Odometry| PoseInput::Pose(m.header, m.pose.pose);
                node.subscribe(topic, qos, inputs, wrap)?;
            }
            PoseKind::PoseStamped => {
                let wrap = |m: geometry::PoseStamped| PoseInput::Pose(m.header, m.pose);
                node.subscribe(topic, qos, inputs, wrap)?;
            }
            PoseKind::PoseWithCovarianceStamped => {
                let wrap =
                    |m: geometry::PoseWithCovarianceStamped| PoseInput::Pose(m.header, m.pose.pose);
                node.subscribe(topic, qos, inputs, wrap)?;
            }
        }
        #[cfg(feature = "tf")]
        for (topic, qos, is_static) in
            [("tf", qos::BEST_EFFORT, false), ("tf_static", qos::LATCHED, true)]
        {
            let root = if settings.layout == TfLayout::Shared { "/" } else { "" };
            let wrap = move |message| PoseInput::Transforms { message, is_static };
            node.subscribe(&format!("{root}{topic}"), qos.keep_last(100), inputs, wrap)?;
        }
        let (transforms, datings) = Default::default();
        Ok(Self { settings, transforms, newest: None, datings })
    }

    /// Takes in a message that came at `now`, which is also the time of one with no stamp.
    pub fn take(&mut self, input: PoseInput, now: Moment) {
        let mut date = |frame: Option<&String>, header: &Header| {
            self.datings.entry(frame.cloned()).or_default().date(time_of(&header.stamp), now)
        };
        match input {
            PoseInput::Pose(header, geometry::Pose { position: p, orientation }) => {
                let (pose, stamp) = (isometry([p.x, p.y, p.z], &orientation), date(None, &header));
                self.newest = Some((header.frame_id, pose, stamp));
            }
            #[cfg(feature = "tf")]
            PoseInput::Transforms { message, is_static } => {
                for geometry::TransformStamped { header, child_frame_id, transform } in
                    &message.transforms
                {
                    let geometry::Vector3 { x, y, z } = transform.translation;
                    let pose = isometry([x, y, z], &transform.rotation);
                    let stamp = (!is_static).then(|| date(Some(child_frame_id), header));
                    self.transforms.set(&header.frame_id, child_frame_id, pose, stamp);
                }
            }
        }
    }

    /// Forgets what was stamped by a clock that has since been reset.
    pub fn reset(&mut self) {
        self.newest = None;
        self.transforms.forget_changing();
    }

    /// The frame that poses are given in.
    pub fn map_frame(&self) -> &str {
        &self.settings.map_frame
    }

    /// The newest pose of the robot's centre, and its time on the control clock. One in another
    /// frame is transformed, never misread.
    pub fn pose(&self, now: f64) -> std::result::Result<(Pose, f64), NoPose> {
        let PoseSettings { kind, topic, map_frame: map, base_frame, .. } = &self.settings;
        let (frame, pose, stamp) = match &self.newest {
            _ if *kind == PoseKind::Tf => (base_frame, Isometry3::identity(), None),
            Some((frame, pose, stamp)) if frame.is_empty() => (map, *pose, Some(*stamp)),
            Some((frame, pose, stamp)) => (frame, *pose, Some(*stamp)),
            None => return Err(NoPose::Silent(topic.clone())),
        };
        let unconnected = || NoPose::NoTransform { frame: frame.clone(), map: map.clone() };
        let chain = self.transforms.lookup(map, frame).ok_or_else(unconnected)?;
        if chain.oldest_stamp.is_some_and(|oldest| now - oldest > self.settings.transform_timeout) {
            return Err(NoPose::OldTransform(frame.clone()));
        }
        // A chain of static transforms alone cannot follow a robot.
        let stamp = stamp.or(chain.nearest_stamp).ok_or_else(unconnected)?;
        if stamp > now + self.settings.max_lead {
            return Err(NoPose::FromTheFuture);
        }
        let in_map = chain.transform * pose;
        let (at, ahead) = (in_map.translation, in_map.rotation * Vector3::x());
        let marker = self.settings.marker;
        let yaw = turn_between(marker.yaw, heading(Vector::new(ahead.x, ahead.y)));
        let offset = Rotation2::new(yaw) * marker.position.coords;
        let pose = Pose::new(at.x - offset.x, at.y - offset.y, yaw);
        if pose.is_valid() { Ok((pose, stamp)) } else { Err(NoPose::NotFinite) }
    }
}
