//! The parameters of `follower_node`.

use super::pose_source::{PoseKind, PoseSettings, TfLayout};
use super::{graph, read_limits};
use crate::execution::{FollowerSettings, Pose};
use crate::formats::ros_name;
use crate::ros::protocol::unless_zero;
use crate::ros::{Parameters, Result};
use clap::ValueEnum;
use std::f64::consts::TAU;
use std::time::Duration;

const COMMAND_TOPIC: &str = "controller_cmd_vel_topic";

/// What moves the robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum BackEndKind {
    #[value(name = "cmd_vel")]
    CmdVel,
    Nav2,
}

/// The settings of the `nav2` back end.
#[derive(Clone)]
#[cfg_attr(not(feature = "nav2"), expect(dead_code))]
pub(super) struct Nav2Settings {
    pub controller_id: String,
    pub goal_checker_id: String,
    pub progress_checker_id: String,
    /// Metres between two poses of a path.
    pub path_spacing: f64,
    /// The name of the node that serves the goals.
    pub server: String,
    /// Where the controller's commands come in, if they go through the governor.
    pub command_topic: Option<String>,
    /// Seconds for which the controller may hold the robot before its costmap is cleared.
    pub clear_costmap_after: Option<f64>,
    pub is_stamped: bool,
    pub uses_sim_time: bool,
}

pub(super) struct Settings {
    pub robot: String,
    /// Absolute, with no slash at the end: empty for the root.
    pub planner_namespace: String,
    pub back_end: BackEndKind,
    pub cmd_vel_topic: String,
    pub stamped_cmd_vel: bool,
    pub control_period: Duration,
    /// With `use_sim_time`, the real time for which `/clock` may stand still.
    pub clock_timeout: Option<Duration>,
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
        let clock_timeout = parameters.positive("clock_timeout", 3.0)?;
        let clock_timeout = Duration::try_from_secs_f64(clock_timeout).unwrap_or(Duration::MAX);
        let cmd_vel_topic = parameters.text("cmd_vel_topic", "cmd_vel")?.replace("{robot}", &own);
        let nav2 = read_nav2(parameters, &own)?;
        let resolve = |topic: &str| graph::resolve(namespace, topic);
        if nav2.command_topic.as_deref().map(resolve) == Some(resolve(&cmd_vel_topic)) {
            return Err(parameters.refuse(COMMAND_TOPIC, "another topic than cmd_vel_topic"));
        }
        let commands_base = back_end == BackEndKind::CmdVel || nav2.command_topic.is_some();
        let follower = read_follower(parameters, commands_base)?;
        Ok(Self {
            robot,
            planner_namespace: planner_namespace.trim_end_matches('/').to_owned(),
            back_end,
            cmd_vel_topic,
            stamped_cmd_vel: nav2.is_stamped,
            control_period: Duration::from_secs_f64(1.0 / control_rate),
            clock_timeout: nav2.uses_sim_time.then_some(clock_timeout),
            follower,
            pose: read_pose(parameters, &own, follower.pose_timeout)?,
            nav2,
        })
    }
}

fn read_nav2(parameters: &mut Parameters, own: &str) -> Result<Nav2Settings> {
    let command_topic = parameters.text(COMMAND_TOPIC, "")?.replace("{robot}", own);
    let server = parameters.text("controller_server", "controller_server")?.replace("{robot}", own);
    let is_word = |word: &str| !word.is_empty() && ros_name(word) == word;
    if !server.strip_prefix('/').unwrap_or(&server).split('/').all(is_word) {
        return Err(parameters.refuse("controller_server", "the name of a node"));
    }
    Ok(Nav2Settings {
        controller_id: parameters.text("controller_id", "")?,
        goal_checker_id: parameters.text("goal_checker_id", "")?,
        progress_checker_id: parameters.text("progress_checker_id", "")?,
        clear_costmap_after: match parameters.number("clear_costmap_after", 0.0)? {
            0.0 => None,
            seconds @ 1.0.. => Some(seconds),
            _ => return Err(parameters.refuse("clear_costmap_after", "0, or 1 second or more")),
        },
        path_spacing: parameters.positive("path_spacing", 0.05)?.max(0.005),
        server,
        command_topic: Some(command_topic).filter(|topic| !topic.is_empty()),
        is_stamped: parameters.flag("stamped_cmd_vel", false)?,
        uses_sim_time: parameters.flag("use_sim_time", false)?,
    })
}

fn read_follower(parameters: &mut Parameters, commands_base: bool) -> Result<FollowerSettings> {
    let default = FollowerSettings::default();
    let (position, heading) = if commands_base {
        (default.position_tolerance, default.heading_tolerance)
    } else {
        // Just above the tolerances of the goal checker in config/nav2.
        (0.06, 0.3)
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
        marker: read_marker(parameters)?,
        transform_timeout: parameters.positive("transform_timeout", 2.0)?,
        max_lead,
    })
}

/// The limits catch millimetres and degrees.
fn read_marker(parameters: &mut Parameters) -> Result<Pose> {
    let mut read = |name, limit: f64, expected| match parameters.number(name, 0.0)? {
        value if value.abs() <= limit => Ok(value),
        _ => Err(parameters.refuse(name, expected)),
    };
    let metres = "between -2 and 2 metres";
    let (x, y) = (read("marker_x", 2.0, metres)?, read("marker_y", 2.0, metres)?);
    Ok(Pose::new(x, y, read("marker_yaw", TAU, "in radians, at most a full turn")?))
}
