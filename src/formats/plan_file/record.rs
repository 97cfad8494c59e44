//! The keys of a plan file, and their meaning in the model.

use super::ShiftRecord;
use crate::formats::spelling;
use crate::model::{
    Drive, MAX_ROBOTS, MovingObstacle, Options, Plan, Profile, Profiles, Robot, RobotPlan, Status,
    Trajectory, Waypoint,
};
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;
use std::marker::PhantomData;

const FORMAT: u32 = 1;

/// The file. Its totals follow from the waypoints, so reading ignores them.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a plan")]
pub(super) struct PlanRecord {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    #[serde(default)]
    solved: bool,
    #[serde(default)]
    cell_size: f64,
    #[serde(default)]
    safety_margin: f64,
    #[serde(default)]
    planning_time: f64,
    #[serde(default)]
    sum_of_costs: f64,
    #[serde(default)]
    makespan: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
    #[serde(deserialize_with = "limited_list")]
    robots: Vec<RobotRecord>,
    #[serde(default, deserialize_with = "limited_list", skip_serializing_if = "Vec::is_empty")]
    obstacles: Vec<ObstacleRecord>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shift: Option<ShiftRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a robot")]
struct RobotRecord {
    #[serde(deserialize_with = "name")]
    name: String,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    radius: f64,
    max_speed: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_turn_rate: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_acceleration: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_turn_acceleration: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    drive: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_reverse_speed: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_start_overlap: Option<f64>,
    waypoints: Vec<WaypointRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an obstacle")]
struct ObstacleRecord {
    #[serde(deserialize_with = "name")]
    name: String,
    radius: f64,
    #[serde(default)]
    margin: f64,
    waypoints: Vec<WaypointRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a waypoint")]
struct WaypointRecord {
    t: f64,
    x: f64,
    y: f64,
    #[serde(default)]
    yaw: f64,
}

pub(super) fn to_record(plan: &Plan, profiles: &Profiles) -> PlanRecord {
    let waypoints = |trajectory: &Trajectory| {
        let record =
            |w: &Waypoint| WaypointRecord { t: w.t, x: w.position.x, y: w.position.y, yaw: w.yaw };
        trajectory.waypoints().iter().map(record).collect()
    };
    let robots = plan.robots.iter().map(|entry| (entry, profiles.of(&entry.robot.name)));
    let robots = robots.map(|(entry, profile)| RobotRecord {
        name: entry.robot.name.clone(),
        status: entry.status,
        message: Some(entry.message.clone()).filter(|message| !message.is_empty()),
        radius: entry.robot.radius,
        max_speed: entry.robot.max_speed,
        max_turn_rate: entry.robot.max_turn_rate,
        max_acceleration: profile.max_acceleration,
        max_turn_acceleration: profile.max_turn_acceleration,
        drive: (profile.drive != Drive::default()).then(|| profile.drive.name().to_owned()),
        max_reverse_speed: profile.max_reverse_speed,
        max_start_overlap: Some(profile.max_start_overlap).filter(|&metres| metres > 0.0),
        waypoints: waypoints(&entry.trajectory),
    });
    let obstacles = plan.obstacles.iter().map(|obstacle| ObstacleRecord {
        name: obstacle.name.clone(),
        radius: obstacle.radius,
        margin: obstacle.margin,
        waypoints: waypoints(&obstacle.trajectory),
    });
    PlanRecord {
        format: FORMAT,
        solved: plan.solved(),
        cell_size: plan.cell_size,
        safety_margin: plan.safety_margin,
        planning_time: plan.planning_time,
        sum_of_costs: plan.sum_of_costs(),
        makespan: plan.makespan(),
        lower_bound: plan.lower_bound,
        gap: plan.gap(),
        notes: plan.notes.clone(),
        robots: robots.collect(),
        obstacles: obstacles.collect(),
        shift: None,
    }
}

pub(super) fn from_record(
    record: PlanRecord,
    profiles: &mut Profiles,
) -> Result<Plan, Box<dyn std::error::Error>> {
    let trajectory = |kind: &str, name: &str, waypoints: Vec<WaypointRecord>| {
        Trajectory::new(
            waypoints.into_iter().map(|w| Waypoint::new(w.t, w.x, w.y, w.yaw)).collect(),
        )
        .map_err(|error| format!("{kind} {name:?}: {error}"))
    };
    let PlanRecord { cell_size, safety_margin, planning_time, lower_bound, notes, .. } = record;
    Options { safety_margin, ..Options::default() }.validate()?;
    let mut plan =
        Plan { cell_size, safety_margin, planning_time, lower_bound, notes, ..Plan::default() };
    let mut names = HashSet::new();
    for entry in record.robots {
        let RobotRecord { name, status, message, radius, max_speed, max_turn_rate, .. } = entry;
        if !names.insert(name.clone()) {
            return Err(format!("robot {name:?}: name is used twice").into());
        }
        let trajectory = trajectory("robot", &name, entry.waypoints)?;
        let base = profiles.of(&name);
        let drive = entry.drive.as_deref().map_or(Ok(base.drive), spelling::drive);
        let profile = Profile {
            max_acceleration: entry.max_acceleration.or(base.max_acceleration),
            max_turn_acceleration: entry.max_turn_acceleration.or(base.max_turn_acceleration),
            drive: drive.map_err(|must| format!("robot {name:?}: drive {must}"))?,
            max_reverse_speed: entry.max_reverse_speed.or(base.max_reverse_speed),
            max_start_overlap: entry.max_start_overlap.unwrap_or(base.max_start_overlap),
            ..base
        };
        profile.validate(Some(&name))?;
        profiles.set(&name, profile);
        let robot = Robot { name, radius, max_speed, max_turn_rate };
        robot.validate()?;
        plan.robots.push(RobotPlan {
            robot,
            status,
            message: message.unwrap_or_default(),
            trajectory,
        });
    }
    for ObstacleRecord { name, radius, margin, waypoints } in record.obstacles {
        let trajectory = trajectory("obstacle", &name, waypoints)?;
        let obstacle = MovingObstacle { name, radius, margin, trajectory };
        obstacle.validate()?;
        plan.obstacles.push(obstacle);
    }
    Ok(plan)
}

fn known_format<'de, D: Deserializer<'de>>(input: D) -> Result<u32, D::Error> {
    match f64::deserialize(input)? {
        format if format == f64::from(FORMAT) => Ok(FORMAT),
        format => Err(de::Error::custom(format!(
            "this release reads format {FORMAT}, and the file has format {format}"
        ))),
    }
}

fn name<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    match serde_json::Value::deserialize(input)? {
        serde_json::Value::String(name) => Ok(name),
        serde_json::Value::Number(name) => Ok(name.to_string()),
        _ => Err(de::Error::custom("name must be text")),
    }
}

/// A list that is refused as soon as it passes the limit.
fn limited_list<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    struct Limited<T>(PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for Limited<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a list")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Vec<T>, A::Error> {
            let mut items = Vec::new();
            while let Some(item) = input.next_element()? {
                if items.len() == MAX_ROBOTS {
                    return Err(de::Error::custom(format!(
                        "over the limit of {MAX_ROBOTS} entries"
                    )));
                }
                items.push(item);
            }
            Ok(items)
        }
    }

    input.deserialize_seq(Limited(PhantomData))
}
