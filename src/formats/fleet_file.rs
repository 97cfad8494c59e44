//! The fleet file: robots with their starts and goals, and moving obstacles.

use super::text::Source;
use super::yaml::{self, Document, Fields, Node};
use super::{FormatError, spelling};
use crate::model::{
    MAX_ROBOTS, MovingObstacle, Place, Profile, Profiles, Request, Robot, Task, Trajectory,
    TrajectoryError, Waypoint,
};
use std::collections::HashSet;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

const FORMAT: f64 = 1.0;
const BUILD_KEYS: [&str; 3] = ["radius", "max_speed", "max_turn_rate"];
const PROFILE_KEYS: [&str; 7] = [
    "max_acceleration",
    "max_turn_acceleration",
    "drive",
    "max_reverse_speed",
    "goal_tolerance",
    "priority",
    "max_start_overlap",
];

/// A fleet file, with its defaults applied and every given value checked.
#[derive(Clone, Debug, PartialEq)]
pub struct FleetFile {
    /// Where it was read from.
    pub path: PathBuf,
    /// In the file's order.
    pub robots: Vec<FleetRobot>,
    /// Their times count from the plan's start.
    pub obstacles: Vec<MovingObstacle>,
    /// What the user should know about it.
    pub warnings: Vec<String>,
}

/// One robot of a fleet file. What is `None` is left to the planner node.
#[derive(Clone, Debug, PartialEq)]
pub struct FleetRobot {
    /// Unique in the file.
    pub name: String,
    /// `None` means where the robot is now.
    pub start: Option<Place>,
    /// For a pinned robot with no goal, its start.
    pub goal: Place,
    /// Metres.
    pub radius: Option<f64>,
    /// Metres per second.
    pub max_speed: Option<f64>,
    /// Radians per second.
    pub max_turn_rate: Option<f64>,
    /// Whether it never steps aside once it is at its goal.
    pub pinned: bool,
}

/// Who a robot of a fleet file is, without its errand.
#[cfg_attr(not(feature = "ros"), expect(dead_code))]
pub(crate) struct RosterEntry {
    pub name: String,
    pub radius: Option<f64>,
    pub max_speed: Option<f64>,
    pub max_turn_rate: Option<f64>,
    pub pinned: bool,
    #[cfg_attr(not(feature = "ros"), allow(dead_code))]
    pub start: Option<Place>,
}

impl FleetFile {
    /// The request for all robots, each of which must have a start, a radius and a speed.
    pub fn request(&self) -> Result<Request, FormatError> {
        let tasks = self.robots.iter().map(|robot| {
            let missing = |what| {
                FormatError::new(&self.path, format!("robot {:?} has no {what}", robot.name))
            };
            let radius = robot.radius.ok_or_else(|| missing("radius, and defaults gives none"))?;
            let speed =
                robot.max_speed.ok_or_else(|| missing("max_speed, and defaults gives none"))?;
            Ok(robot.task(radius, speed, robot.start.ok_or_else(|| missing("start"))?))
        });
        Ok(Request { tasks: tasks.collect::<Result<_, _>>()?, obstacles: self.obstacles.clone() })
    }
}

impl FleetRobot {
    fn task(&self, radius: f64, max_speed: f64, start: Place) -> Task {
        let (name, max_turn_rate) = (self.name.clone(), self.max_turn_rate);
        Task::new(Robot { name, radius, max_speed, max_turn_rate }, start, self.goal)
    }
}

/// Reads a fleet file. The keys of a [`Profile`] are checked, but only [`read_fleet_with`] returns them.
pub fn read_fleet(path: &Path) -> Result<FleetFile, FormatError> {
    read_fleet_with(path, &mut Profiles::default())
}

/// Reads a fleet file, and writes what it says of its robots' profiles over those in `profiles`.
pub fn read_fleet_with(path: &Path, profiles: &mut Profiles) -> Result<FleetFile, FormatError> {
    read(path, true, profiles)
}

/// As [`read_fleet_with`], but a robot with no goal has its start for one.
pub(crate) fn read_fleet_for_tasks(
    path: &Path,
    profiles: &mut Profiles,
) -> Result<FleetFile, FormatError> {
    read(path, false, profiles)
}

/// Reads the robots of a fleet file in which goals may be left out. All that is given is checked.
pub(crate) fn read_roster(path: &Path) -> Result<Vec<RosterEntry>, FormatError> {
    read_roster_with(path, &mut Profiles::default())
}

/// As [`read_roster`], and writes what the file says of profiles over those in `profiles`.
pub(crate) fn read_roster_with(
    path: &Path,
    profiles: &mut Profiles,
) -> Result<Vec<RosterEntry>, FormatError> {
    let entry = |FleetRobot { name, radius, max_speed, max_turn_rate, pinned, start, .. }| {
        RosterEntry { name, radius, max_speed, max_turn_rate, pinned, start }
    };
    Ok(read_fleet_for_tasks(path, profiles)?.robots.into_iter().map(entry).collect())
}

fn read(path: &Path, needs_goals: bool, profiles: &mut Profiles) -> Result<FleetFile, FormatError> {
    let document = Document::parse(Source::read_leniently(path, yaml::MAX_MEGABYTES)?)?;
    let root = document.root();
    check_format(&root)?;
    let file = root.fields(&["robots", "defaults", "obstacles", "format"])?;
    let shared_keys = [&BUILD_KEYS[..], &PROFILE_KEYS].concat();
    let robot_keys = [&["name", "start", "goal"], &shared_keys[..], &["pinned"]].concat();
    let defaults = file.get("defaults").map(|node| node.fields(&shared_keys)).transpose()?;

    let mut names = HashSet::new();
    let robots = entries(file.require("robots")?, |_, node| {
        let robot =
            read_robot(node.fields(&robot_keys)?, defaults.as_ref(), needs_goals, profiles)?;
        if !names.insert(robot.name.clone()) {
            return Err(node.error(format!("robot {:?}: name is used twice", robot.name)));
        }
        Ok(robot)
    })?;
    if robots.is_empty() {
        return Err(file.error_at("robots", "robots is empty"));
    }
    let obstacles = file.get("obstacles").map(|list| entries(list, read_obstacle)).transpose()?;
    let warnings =
        Vec::from_iter(degrees_warning(&robots).map(|w| FormatError::new(path, w).to_string()));
    Ok(FleetFile {
        path: path.to_owned(),
        robots,
        obstacles: obstacles.unwrap_or_default(),
        warnings,
    })
}

/// Refuses a file of a later format before its keys are looked at.
pub(super) fn check_format(root: &Node) -> Result<(), FormatError> {
    match root.fields_or(&["format"], |_| Ok(()))?.get("format") {
        Some(format) if format.number()? != FORMAT => {
            Err(format.invalid(format!("must be {FORMAT}; a later one needs a later release")))
        }
        _ => Ok(()),
    }
}

fn entries<T>(
    list: &Node,
    mut read: impl FnMut(usize, &Node) -> Result<T, FormatError>,
) -> Result<Vec<T>, FormatError> {
    let items = list.items()?;
    if items.len() > MAX_ROBOTS {
        return Err(list.invalid(format!("has {} entries; the limit is {MAX_ROBOTS}", items.len())));
    }
    items.enumerate().map(|(index, item)| read(index, &item)).collect()
}

fn read_robot(
    fields: Fields,
    defaults: Option<&Fields>,
    needs_goals: bool,
    profiles: &mut Profiles,
) -> Result<FleetRobot, FormatError> {
    let name = fields.require("name")?.text()?;
    let named = |mut error: FormatError| {
        error.message = format!("robot {name:?}: {}", error.message);
        error
    };
    let holder = |key| {
        defaults.filter(|d| fields.get(key).is_none() && d.get(key).is_some()).unwrap_or(&fields)
    };
    let [radius, max_speed, max_turn_rate] =
        BUILD_KEYS.map(|key| holder(key).number(key).map_err(named));
    let pinned = fields.get("pinned").map_or(Ok(false), Node::flag).map_err(named)?;
    let start = fields.get("start").map(read_place).transpose().map_err(named)?;
    let default_goal = (!needs_goals).then(|| start.unwrap_or(Place::new(0.0, 0.0)));
    let goal = match start.filter(|_| pinned).or(default_goal) {
        Some(place) if fields.get("goal").is_none() => place,
        _ => fields.require("goal").and_then(read_place).map_err(named)?,
    };
    let (radius, max_speed, max_turn_rate) = (radius?, max_speed?, max_turn_rate?);
    let profile = read_profile(|key| holder(key).get(key), profiles.of(&name)).map_err(named)?;
    let robot = FleetRobot { name, start, goal, radius, max_speed, max_turn_rate, pinned };
    // What the file leaves out is filled with valid values, so that the rest is checked.
    let filled = robot.task(radius.unwrap_or(1.0), max_speed.unwrap_or(1.0), start.unwrap_or(goal));
    let checked = filled.validate().and_then(|()| profile.validate(Some(&robot.name)));
    checked.map_err(|error| holder(error.field).error_at(error.field, error))?;
    profiles.set(&robot.name, profile);
    Ok(robot)
}

/// `base`, with the values that `given` has for a key.
fn read_profile<'a>(
    given: impl Fn(&'static str) -> Option<&'a Node<'a>>,
    base: Profile,
) -> Result<Profile, FormatError> {
    let number = |key, base| given(key).map_or(Ok(base), Node::number);
    let limit = |key, base| given(key).map_or(Ok(base), |node| node.number().map(Some));
    let drive = |node: &Node| spelling::drive(&node.text()?).map_err(|must| node.invalid(must));
    Ok(Profile {
        goal_tolerance: number("goal_tolerance", base.goal_tolerance)?,
        priority: given("priority").map_or(Ok(base.priority), Node::integer)?,
        max_start_overlap: number("max_start_overlap", base.max_start_overlap)?,
        max_acceleration: limit("max_acceleration", base.max_acceleration)?,
        max_turn_acceleration: limit("max_turn_acceleration", base.max_turn_acceleration)?,
        drive: given("drive").map_or(Ok(base.drive), drive)?,
        max_reverse_speed: limit("max_reverse_speed", base.max_reverse_speed)?,
    })
}

/// The numbers of a list in the order of `keys`, or of a mapping with those keys. The last key,
/// the yaw, is optional.
fn read_numbers<const N: usize>(
    node: &Node,
    keys: [&str; N],
) -> Result<([f64; N], bool), FormatError> {
    let mut values = [0.0; N];
    if !node.is_list() {
        let fields = node.fields(&keys)?;
        for (value, key) in values.iter_mut().zip(&keys[..N - 1]) {
            *value = fields.require(key)?.number()?;
        }
        let yaw = fields.number(keys[N - 1])?;
        values[N - 1] = yaw.unwrap_or(0.0);
        return Ok((values, yaw.is_some()));
    }
    let items = node.items()?;
    let count = items.len();
    if count != N && count != N - 1 {
        let (short, long) = (keys[..N - 1].join(", "), keys.join(", "));
        return Err(node.invalid(format!("takes [{short}] or [{long}], not a list of {count}")));
    }
    for (value, item) in values.iter_mut().zip(items) {
        *value = item.number()?;
    }
    Ok((values, count == N))
}

pub(super) fn read_place(node: &Node) -> Result<Place, FormatError> {
    if node.is_list() && node.items()?.any(|item| item.is_collection()) {
        let must = "is a list of places, but takes just one, as [x, y] or [x, y, yaw]";
        return Err(node.invalid(format!("{must}: stops on the way belong in a tasks file")));
    }
    let ([x, y, yaw], has_yaw) = read_numbers(node, ["x", "y", "yaw"])?;
    Ok(if has_yaw { Place::facing(x, y, yaw) } else { Place::new(x, y) })
}

fn read_obstacle(index: usize, node: &Node) -> Result<MovingObstacle, FormatError> {
    let fields = node.fields(&["name", "radius", "margin", "waypoints"])?;
    let name = fields.get("name").map_or(Ok(format!("obstacle_{index}")), Node::text)?;
    let list = fields.require("waypoints")?;
    let waypoints = list.items()?.map(|item| {
        let ([t, x, y, yaw], _) = read_numbers(&item, ["t", "x", "y", "yaw"])?;
        Ok(Waypoint::new(t, x, y, yaw))
    });
    let trajectory = Trajectory::new(waypoints.collect::<Result<_, _>>()?).map_err(|error| {
        let culprit = match error {
            TrajectoryError::NotFinite(index) | TrajectoryError::Backwards(index) => {
                list.items().ok().and_then(|mut items| items.nth(index))
            }
            _ => None,
        };
        culprit.as_ref().unwrap_or(list).error(format!("obstacle {name:?}: {error}"))
    })?;
    let (radius, margin) = (fields.require("radius")?.number()?, fields.number("margin")?);
    let obstacle = MovingObstacle { name, radius, margin: margin.unwrap_or(0.0), trajectory };
    obstacle.validate().map_err(|error| fields.error_at(error.field, error))?;
    Ok(obstacle)
}

fn degrees_warning(robots: &[FleetRobot]) -> Option<String> {
    robots.iter().find_map(|robot| {
        let mut yaws =
            [robot.start.and_then(|start| start.yaw), robot.goal.yaw].into_iter().flatten();
        let yaw = yaws.find(|yaw| yaw.abs() > TAU + 0.02)?;
        Some(format!(
            "robot {:?} has a yaw of {yaw}, read as radians; is it in degrees?",
            robot.name
        ))
    })
}
