//! The tasks file: stations, parking places and tasks.

use super::fleet_file::{check_format, read_place};
use super::text::Source;
use super::yaml::{self, Document, Node};
use super::{FormatError, spelling};
use crate::execution::{FleetTask, Layout, MAX_TASKS, TaskStop};
use crate::model::Place;
use std::collections::{BTreeMap, HashSet};
use std::path::Path;

/// A tasks file in which every value and name has been checked.
#[derive(Default)]
pub(crate) struct TasksFile {
    /// Its `parking` is empty if the file gives none.
    pub layout: Layout,
    /// The stations of the layout, by name.
    pub stations: BTreeMap<String, Place>,
    pub tasks: Vec<FleetTask>,
}

/// Reads a tasks file for a fleet whose robots have these names.
pub(crate) fn read_tasks(path: &Path, robots: &[&str]) -> Result<TasksFile, FormatError> {
    let document = Document::parse(Source::read_leniently(path, yaml::MAX_MEGABYTES)?)?;
    let root = document.root();
    check_format(&root)?;
    let file = root.fields(&["stations", "parking", "tasks", "format"])?;
    let stations = file.get("stations").map(read_stations).transpose()?.unwrap_or_default();
    let parking = file.get("parking").map(|list| list.items()?.map(|it| place(&it)).collect());
    let parking: Vec<Place> = parking.transpose()?.unwrap_or_default();

    // A planner that gets its tasks over ROS needs only the places.
    let has_only_places = file.get("tasks").is_none() && stations.len() + parking.len() > 0;
    let tasks = if has_only_places {
        Vec::new()
    } else {
        read_list(file.require("tasks")?, &stations, robots)?
    };
    let layout = Layout { stations: stations.values().copied().collect(), parking };
    Ok(TasksFile { layout, stations, tasks })
}

fn read_list(
    list: &Node,
    stations: &BTreeMap<String, Place>,
    robots: &[&str],
) -> Result<Vec<FleetTask>, FormatError> {
    let (items, mut ids) = (list.items()?, HashSet::new());
    if items.len() > MAX_TASKS {
        return Err(list.invalid(format!("has {} entries; the limit is {MAX_TASKS}", items.len())));
    }
    let tasks = items.map(|node| {
        let task = read_task(&node, stations, robots)?;
        if !ids.insert(task.id.clone()) {
            return Err(node.error(format!("task {:?}: id is used twice", task.id)));
        }
        Ok(task)
    });
    tasks.collect()
}

fn read_stations(node: &Node) -> Result<BTreeMap<String, Place>, FormatError> {
    if node.is_list() || !node.is_collection() {
        return Err(node.invalid("must give a place for each name, as in {pack: [8.0, 3.5]}"));
    }
    let mut stations = BTreeMap::new();
    node.fields_or(&[], |station| {
        match stations.insert(station.key.to_owned(), place(station)?) {
            Some(_) => Err(station.error(format!("station {:?} is given twice", station.key))),
            None => Ok(()),
        }
    })?;
    Ok(stations)
}

fn place(node: &Node) -> Result<Place, FormatError> {
    let place = read_place(node)?;
    let numbers = [place.position.x, place.position.y, place.yaw.unwrap_or(0.0)];
    if numbers.iter().any(|number| number.abs() > 1e9) {
        return Err(node.invalid("must hold numbers between -1e9 and 1e9"));
    }
    Ok(place)
}

fn read_task(
    node: &Node,
    stations: &BTreeMap<String, Place>,
    robots: &[&str],
) -> Result<FleetTask, FormatError> {
    let id = node.fields_or(&["id"], |_| Ok(()))?.require("id")?.text()?;
    let named = |mut error: FormatError| {
        error.message = format!("task {id:?}: {}", error.message);
        error
    };
    let fields = node.fields(&["id", "stops", "robot", "release", "priority"]).map_err(named)?;
    let read = || {
        let robot = fields.get("robot").map(Node::text).transpose()?;
        if let Some(name) = robot.as_deref().filter(|name| !robots.contains(name)) {
            return Err(fields.error_at("robot", spelling::unknown("robot", name, robots)));
        }
        let stops = fields.require("stops")?.items()?.map(|stop| read_stop(&stop, stations));
        Ok(FleetTask {
            id: id.clone(),
            stops: stops.collect::<Result<_, _>>()?,
            robot,
            release: fields.number("release")?.unwrap_or(0.0),
            priority: fields.get("priority").map_or(Ok(0), Node::integer)?,
        })
    };
    let task = read().map_err(named)?;
    task.validate().map_err(|error| fields.error_at(error.field, error))?;
    Ok(task)
}

fn read_stop(node: &Node, stations: &BTreeMap<String, Place>) -> Result<TaskStop, FormatError> {
    let fields = node.fields(&["at", "dwell"])?;
    let at = fields.require("at")?;
    let place = if at.is_collection() {
        place(at)?
    } else {
        let name = at.text()?;
        let names = || Vec::from_iter(stations.keys().map(String::as_str));
        *stations
            .get(&name)
            .ok_or_else(|| at.error(spelling::unknown("station", &name, &names())))?
    };
    let stop = TaskStop::new(place, fields.number("dwell")?.unwrap_or(0.0));
    match stop.problem() {
        Some((field, problem)) => Err(fields.error_at(field, format!("{field} {problem}"))),
        None => Ok(stop),
    }
}
