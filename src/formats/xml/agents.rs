//! The `<agents>` and `<dynamicobstacles>` sections.

use super::element::{Element, Warnings};
use crate::formats::FormatError;
use crate::formats::spelling::number;
use crate::geometry::{Point, TOLERANCE, turn_between};
use crate::model::{MAX_ROBOTS, MovingObstacle, Place, Robot, Task, Trajectory, Waypoint};
use std::collections::HashSet;
use std::f64::consts::PI;

const DEFAULTS: &str = "defaultparameters";
const BUILD: [&str; 5] = ["size", "movespeed", "rotationspeed", "start.heading", "goal.heading"];
const ENDS: [&str; 5] = ["id", "start.x", "start.y", "goal.x", "goal.y"];
const DEFAULT_SIZE: f64 = 0.5;

pub(super) fn read_tasks(
    agents: &Element,
    plan_for_turns: bool,
    warnings: &Warnings,
) -> Result<Vec<Task>, FormatError> {
    let defaults = defaults(agents, "agent", warnings)?;
    let (mut tasks, mut names) = (Vec::new(), HashSet::new());
    for agent in agents.children_named("agent") {
        agent.check_names(&[], &[ENDS, BUILD].concat(), warnings)?;
        let value = |name, fallback| {
            inherited(agent, defaults, name, number).map(|v| v.unwrap_or(fallback))
        };
        let name = agent.attribute("id").map_or(tasks.len().to_string(), str::to_owned);
        let mut robot = Robot::new(name, value("size", DEFAULT_SIZE)?, value("movespeed", 1.0)?);
        let mut start = Place { position: centre(agent, "start")?, yaw: None };
        let mut goal = Place { position: centre(agent, "goal")?, yaw: None };
        if plan_for_turns {
            robot.max_turn_rate = Some(value("rotationspeed", 1.0)? * PI);
            start.yaw = inherited(agent, defaults, "start.heading", yaw)?.unwrap_or(Some(0.0));
            goal.yaw = inherited(agent, defaults, "goal.heading", yaw)?.flatten();
        }
        if !names.insert(robot.name.clone()) {
            return Err(agent.invalid(format!("id {:?} is used twice", robot.name)));
        }
        let task = Task::new(robot, start, goal);
        task.validate().map_err(|error| agent.error(error))?;
        tasks.push(task);
    }
    if tasks.is_empty() {
        return Err(agents.invalid("has no <agent>"));
    }
    Ok(tasks)
}

pub(super) fn read_obstacles(
    list: &Element,
    warnings: &Warnings,
) -> Result<Vec<MovingObstacle>, FormatError> {
    let defaults = defaults(list, "obstacle", warnings)?;
    let obstacles = list.children_named("obstacle").enumerate().map(|(index, element)| {
        element.check_names(&["section"], &[&["id"], &BUILD[..]].concat(), warnings)?;
        let obstacle = MovingObstacle {
            name: element.attribute("id").map_or(index.to_string(), str::to_owned),
            radius: inherited(element, defaults, "size", number)?.unwrap_or(DEFAULT_SIZE),
            margin: 0.0,
            trajectory: read_sections(element, warnings)?,
        };
        obstacle.validate().map_err(|error| element.error(error))?;
        Ok(obstacle)
    });
    obstacles.collect()
}

fn read_sections(obstacle: &Element, warnings: &Warnings) -> Result<Trajectory, FormatError> {
    let attributes = [&ENDS[..], &["duration", "start.heading", "goal.heading"]].concat();
    let mut waypoints = Vec::new();
    for section in obstacle.children_named("section") {
        section.check_names(&[], &attributes, warnings)?;
        let start = centre(section, "start")?;
        if waypoints.is_empty() {
            waypoints.push(Waypoint { t: 0.0, position: start, yaw: 0.0 });
        }
        let previous = waypoints[waypoints.len() - 1];
        if (previous.position - start).norm() > TOLERANCE {
            warnings.add(section, "<section> is taken to start where the one before it ends");
        }
        let duration = section.required("duration", number)?;
        if duration < 0.0 {
            return Err(section.invalid(format!("duration must not be negative, as {duration} is")));
        }
        waypoints.push(Waypoint {
            t: previous.t + duration,
            position: centre(section, "goal")?,
            yaw: 0.0,
        });
    }
    if waypoints.is_empty() {
        return Err(obstacle.invalid("has no <section>"));
    }
    Trajectory::new(waypoints).map_err(|error| obstacle.error(error))
}

/// Checks the names and the length of a list of `item`s, and gives its defaults.
fn defaults<'e, 'a>(
    list: &'e Element<'a>,
    item: &str,
    warnings: &Warnings,
) -> Result<Option<&'e Element<'a>>, FormatError> {
    list.check_names(&[item, DEFAULTS], &["number"], warnings)?;
    let count = list.children_named(item).count();
    if count > MAX_ROBOTS {
        return Err(list.invalid(format!("has {count} entries; the limit is {MAX_ROBOTS}")));
    }
    if let Some(claimed) = list.optional("number", number)?.filter(|&n| n != count as f64) {
        warnings.add(list, format!("number is {claimed}, but all {count} entries are read"));
    }
    let defaults = list.child(DEFAULTS)?;
    defaults.map(|defaults| defaults.check_names(&[], &BUILD, warnings)).transpose()?;
    Ok(defaults)
}

fn inherited<T>(
    element: &Element,
    defaults: Option<&Element>,
    name: &str,
    parse: fn(&str) -> Result<T, String>,
) -> Result<Option<T>, FormatError> {
    defaults.filter(|_| element.attribute(name).is_none()).unwrap_or(element).optional(name, parse)
}

fn centre(element: &Element, end: &str) -> Result<Point, FormatError> {
    let coordinate = |axis| element.required(&format!("{end}.{axis}"), number);
    Ok(Point::new(coordinate("x")? + 0.5, coordinate("y")? + 0.5))
}

/// Headings are counter-clockwise on a grid whose y grows downwards, so 90 degrees faces -y.
fn yaw(heading: &str) -> Result<Option<f64>, String> {
    if heading.eq_ignore_ascii_case("whatever") {
        return Ok(None);
    }
    match number(heading)? {
        -1.0 => Ok(None),
        degrees @ 0.0..=360.0 => Ok(Some(turn_between(degrees.to_radians(), 0.0))),
        _ => Err(format!("must be from 0 to 360 degrees, or -1 for any, not {heading}")),
    }
}
