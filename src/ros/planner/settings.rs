//! The planner's parameters.

use super::condition::WaitLimits;
use super::maps::MapSettings;
use super::roster::Roster;
use super::tasks::TaskSettings;
use crate::execution::Settings;
use crate::map::{BlockingRule, SpeedScale};
use crate::model::{Drive, Options, Policy, Profile, Profiles, Robot};
use crate::ros::protocol::unless_zero;
use crate::ros::{Error, Parameters, Result};

/// Everything that the parameters set.
pub struct NodeSettings {
    pub fleet: Settings,
    pub policy: Policy,
    pub roster: Roster,
    pub tasks: TaskSettings,
    pub wait_limits: WaitLimits,
    pub use_sim_time: bool,
    pub maps: MapSettings,
    pub max_robot_topics: usize,
}

impl NodeSettings {
    pub fn read(parameters: &mut Parameters) -> Result<Self> {
        let default = Settings::default();
        let default_robot = read_robot(parameters)?;
        let mut policy = read_policy(parameters, default_robot.radius)?;
        let fleet = Settings {
            options: policy.options.clone(),
            default_robot,
            start_delay: parameters.number("start_delay", default.start_delay)?,
            lookahead: parameters.positive("lookahead", default.lookahead)?,
            report_timeout: parameters.positive("report_timeout", default.report_timeout)?,
            stall_timeout: parameters.number("stall_timeout", default.stall_timeout)?,
        };
        let path = parameters.text("fleet", "")?;
        let roster = Roster::read(&path, fleet.default_robot.clone(), &mut policy.profiles)?;
        Ok(Self {
            tasks: TaskSettings::read(parameters, &roster)?,
            roster,
            fleet,
            policy,
            wait_limits: read_wait_limits(parameters)?,
            use_sim_time: parameters.flag("use_sim_time", false)?,
            maps: MapSettings {
                rule: read_rule(parameters)?,
                wait_for_keepout_mask: parameters.flag("wait_for_keepout_mask", false)?,
                speed_scale: read_speed_scale(parameters)?,
                wait_for_speed_mask: parameters.flag("wait_for_speed_mask", false)?,
            },
            max_robot_topics: parameters.integer("max_robot_topics", 1000)? as usize,
        })
    }
}

fn read_robot(parameters: &mut Parameters) -> Result<Robot> {
    let robot = Robot {
        name: "default".into(),
        radius: parameters.positive("robot_radius", 0.22)?,
        max_speed: parameters.positive("max_speed", 0.5)?,
        max_turn_rate: unless_zero(parameters.number("max_turn_rate", 0.0)?),
    };
    robot.validate().map_err(|invalid| {
        let name = if invalid.field == "radius" { "robot_radius" } else { invalid.field };
        Error::Input(format!("the parameter {name} {}", invalid.problem))
    })?;
    Ok(robot)
}

fn read_policy(parameters: &mut Parameters, robot_radius: f64) -> Result<Policy> {
    let mut policy = Policy::from(read_options(parameters, robot_radius)?);
    policy.profiles = Profiles::new(Profile {
        goal_tolerance: parameters.number("goal_tolerance", 0.0)?,
        max_start_overlap: parameters.number("max_start_overlap", 0.0)?,
        max_acceleration: read_acceleration(parameters, "max_acceleration")?,
        max_turn_acceleration: read_acceleration(parameters, "max_turn_acceleration")?,
        drive: parameters.choice("drive", Drive::default())?,
        max_reverse_speed: parameters.limit("max_reverse_speed")?,
        ..Profile::default()
    });
    policy.preferred_clearance = parameters.number("preferred_clearance", 0.0)?;
    policy.validate().map_err(|invalid| {
        Error::Input(format!("the parameter {} {}", invalid.field, invalid.problem))
    })?;
    Ok(policy)
}

/// Under `/**` the planner shares these with the followers, which take any value above zero. To plan
/// for less than a robot can do is safe.
fn read_acceleration(parameters: &mut Parameters, name: &str) -> Result<Option<f64>> {
    const HIGHEST: f64 = 1e3;
    Ok(parameters.limit(name)?.map(|limit| limit.min(HIGHEST)))
}

fn read_options(parameters: &mut Parameters, robot_radius: f64) -> Result<Options> {
    let default = Options::default();
    Ok(Options {
        moves: parameters.choice("moves", default.moves)?,
        order: parameters.choice("order", default.order)?,
        collision_test: parameters.choice("collision_test", default.collision_test)?,
        time_limit: parameters.positive("time_limit", default.time_limit)?,
        improve: parameters.number("improve", default.improve)?,
        seed: parameters.integer("seed", default.seed)?,
        threads: parameters.integer("threads", default.threads as u64)? as usize,
        cell_size: unless_zero(parameters.number("cell_size", 0.0)?),
        grid_radius: Some(robot_radius),
        safety_margin: parameters.number("safety_margin", default.safety_margin)?,
        time_margin: parameters.number("time_margin", default.time_margin)?,
    })
}

fn read_wait_limits(parameters: &mut Parameters) -> Result<WaitLimits> {
    let warn_after = parameters.positive("warn_after", 15.0)?;
    let error_after = parameters.positive("error_after", 4.0 * warn_after)?;
    if error_after < warn_after {
        return Err(parameters.refuse("error_after", &format!("at least warn_after, {warn_after}")));
    }
    Ok(WaitLimits { warn_after, error_after })
}

fn read_rule(parameters: &mut Parameters) -> Result<BlockingRule> {
    let default = BlockingRule::default();
    let threshold = parameters.integer("occupied_threshold", default.occupied_threshold as u64)?;
    if !(1..=100).contains(&threshold) {
        return Err(parameters.refuse("occupied_threshold", "between 1 and 100"));
    }
    let unknown_is_free = parameters.flag("unknown_is_free", default.unknown_is_free)?;
    Ok(BlockingRule { occupied_threshold: threshold as i8, unknown_is_free })
}

fn read_speed_scale(parameters: &mut Parameters) -> Result<SpeedScale> {
    let default = SpeedScale::default();
    let scale = SpeedScale {
        base: parameters.number("speed_base", default.base)?,
        multiplier: parameters.number("speed_multiplier", default.multiplier)?,
        is_absolute: parameters.flag("speed_absolute", default.is_absolute)?,
    };
    // The default is a percentage, and as metres per second it would limit nothing.
    if scale.is_absolute && scale.base == default.base {
        return Err(parameters.refuse("speed_base", "given in m/s when speed_absolute is set"));
    }
    Ok(scale)
}
