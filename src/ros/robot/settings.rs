//! The parameters of `follower_node`.

use super::pose_source::{PoseKind, PoseSettings, TfLayout};
use super::read_limits;
use crate::execution::FollowerSettings;
use crate::formats::ros_name;
use crate::ros::protocol::unless_zero;
use crate::ros::{Parameters, Result};
use clap::ValueEnum;

/// What moves the robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum BackEndKind {
    #[value(name = "cmd_vel")]
    CmdVel,
    Nav2,
}

/// What the `nav2` back end puts in its goals.
#[cfg_attr(not(feature = "nav2"), expect(dead_code))]
pub(super) struct Nav2Settings {
    pub controller_id: String,
    pub goal_checker_id: String,
    /// Metres between two poses of a path.
    pub path_spacing: f64,
}

pub(super) struct Settings {
    pub robot: String,
    /// Absolute, with no slash at the end: empty for the root.
    pub planner_namespace: String,
    pub back_end: BackEndKind,
    pub stamped_cmd_vel: bool,
    /// Hertz.
    pub control_rate: f64,
    pub follower: FollowerSettings,
    pub pose: PoseSettings,
    #[cfg_attr(not(feature = "nav2"), expect(dead_code))]
    pub nav2: Nav2Settings,
}

impl Settings {
    /// Reads the parameters of a node that runs in `namespace`.
    pub fn read(parameters: &mut Parameters, namespace: &str) -> Result<Self> {
        let robot = parameters.text("robot", namespace.rsplit('/').next().unwrap_or_default())?;
        if robot.trim().is_empty() {
            return Err(parameters.refuse("robot", "set, unless the node runs in a namespace"));
        }
        let own = ros_name(&robot);
        let above = namespace.strip_suffix(&format!("/{own}")).unwrap_or(namespace);
        let planner_namespace = parameters.text("planner_namespace", above)?;
        let planner_namespace = format!("/{}", planner_namespace.trim_matches('/'));

        let back_end = parameters.choice("back_end", BackEndKind::CmdVel)?;
        let control_rate = parameters.number("control_rate", 20.0)?;
        if !(5.0..=200.0).contains(&control_rate) {
            return Err(parameters.refuse("control_rate", "between 5 and 200"));
        }
        let follower = read_follower(parameters, back_end)?;
        Ok(Self {
            robot,
            planner_namespace: planner_namespace.trim_end_matches('/').to_owned(),
            back_end,
            stamped_cmd_vel: parameters.flag("stamped_cmd_vel", false)?,
            control_rate,
            follower,
            pose: read_pose(parameters, &own, follower.pose_timeout)?,
            nav2: Nav2Settings {
                controller_id: parameters.text("controller_id", "")?,
                goal_checker_id: parameters.text("goal_checker_id", "")?,
                path_spacing: parameters.positive("path_spacing", 0.05)?.max(0.005),
            },
        })
    }
}

fn read_follower(parameters: &mut Parameters, back_end: BackEndKind) -> Result<FollowerSettings> {
    let default = FollowerSettings::default();
    let (position, heading) = match back_end {
        BackEndKind::CmdVel => (default.position_tolerance, default.heading_tolerance),
        // Just above what docs/walkthrough.md sets for Nav2's goal checker.
        BackEndKind::Nav2 => (0.06, 0.3),
    };
    Ok(FollowerSettings {
        radius: unless_zero(parameters.number("radius", 0.0)?),
        limits: read_limits(parameters, default.limits)?,
        response_time: parameters.number("response_time", default.response_time)?,
        position_tolerance: parameters.positive("position_tolerance", position)?,
        heading_tolerance: parameters.positive("heading_tolerance", heading)?,
        pose_timeout: parameters.positive("pose_timeout", default.pose_timeout)?,
        planner_timeout: parameters.positive("planner_timeout", default.planner_timeout)?,
    })
}

/// `{robot}` in a topic or a frame stands for `own`, so that one file serves a whole fleet.
fn read_pose(parameters: &mut Parameters, own: &str, max_lead: f64) -> Result<PoseSettings> {
    let kind = parameters.choice("pose_source", PoseKind::Tf)?;
    let layout = parameters.choice("tf_layout", TfLayout::Namespaced)?;
    let default_topic = if kind == PoseKind::Odometry { "odom" } else { "pose" };
    let default_base = if layout == TfLayout::Shared { "{robot}/base_link" } else { "base_link" };
    Ok(PoseSettings {
        kind,
        layout,
        topic: parameters.text("pose_topic", default_topic)?.replace("{robot}", own),
        base_frame: parameters.text("base_frame", default_base)?.replace("{robot}", own),
        map_frame: parameters.text("map_frame", "map")?,
        transform_timeout: parameters.positive("transform_timeout", 2.0)?,
        max_lead,
    })
}
