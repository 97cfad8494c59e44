//! The maps and scenarios of the Moving AI benchmarks.

use super::text::Source;
use super::{FormatError, MapFile, spelling};
use crate::map::OccupancyMap;
use crate::model::{MAX_ROBOTS, Place, Request, Robot, Task};
use std::path::Path;

pub(super) const MAX_MAP_MEGABYTES: u64 = 140;
const MAX_SCENARIO_MEGABYTES: u64 = 64;
const HEADER: [&str; 4] = ["type", "height", "width", "map"];
const COLUMNS: [&str; 6] = ["map width", "map height", "start x", "start y", "goal x", "goal y"];

/// A header line's first word in lower case, and the rest.
fn keyword(line: &str) -> (String, &str) {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word.chars().take(40).collect::<String>().to_lowercase(), rest)
}

pub(super) fn is_map(source: &Source) -> bool {
    source.lines().next().is_some_and(|(_, line)| HEADER.contains(&keyword(line).0.as_str()))
}

pub(super) fn parse_map(source: &Source) -> Result<MapFile, FormatError> {
    let mut lines = source.lines();
    let (mut width, mut height) = (None, None);
    for (number, line) in lines.by_ref() {
        let (word, value) = keyword(line);
        let size = || {
            spelling::whole_number(value)
                .map_err(|must| source.error(number, format!("{word} {must}")))
        };
        match word.as_str() {
            "type" => {}
            "width" => width = Some(size()?),
            "height" => height = Some(size()?),
            "map" => break,
            _ => return Err(source.error(number, spelling::unknown("header line", &word, &HEADER))),
        }
    }
    let (Some(width), Some(height)) = (width, height) else {
        return Err(source.error(None, "the header needs a height line and a width line"));
    };
    OccupancyMap::check_size(width, height).map_err(|error| source.error(None, error))?;

    // The rows are checked before anything is allocated for them.
    let rows = || source.lines().skip_while(|(_, line)| keyword(line).0 != "map").skip(1);
    let mut count = 0;
    for (number, row) in lines {
        count += 1;
        if count > height {
            return Err(source.error(number, format!("more rows than the height of {height}")));
        }
        if !row.bytes().fold(true, |all, byte| all & occupancy(byte).is_some()) {
            let odd = row.chars().find(|&c| !c.is_ascii() || occupancy(c as u8).is_none());
            let message = format!(
                "unknown terrain {:?}; free is one of . G S and blocked is one of @ O T W",
                odd.unwrap_or_default()
            );
            return Err(source.error(number, message));
        }
        if row.len() != width {
            let message = format!("the row has {} cells, but the width is {width}", row.len());
            return Err(source.error(number, message));
        }
    }
    if count < height {
        let message = format!("the header claims a height of {height}, but there are {count} rows");
        return Err(source.error(None, message));
    }
    let mut data = Vec::with_capacity(width * height);
    rows().for_each(|(_, row)| data.extend(row.bytes().map(|byte| occupancy(byte).unwrap_or(100))));
    Ok(MapFile::of_cells(&source.path, width, height, data))
}

fn occupancy(terrain: u8) -> Option<i8> {
    match terrain.to_ascii_uppercase() {
        b'.' | b'G' | b'S' => Some(0),
        b'@' | b'O' | b'T' | b'W' => Some(100),
        _ => None,
    }
}

/// The errand of row `index` of a scenario, between two cells given as (column, row).
pub fn scenario_task(index: usize, start: (usize, usize), goal: (usize, usize)) -> Task {
    let centre = |(column, row): (usize, usize)| Place::new(column as f64 + 0.5, row as f64 + 0.5);
    Task::new(Robot::new(format!("robot_{index}"), 0.5, 1.0), centre(start), centre(goal))
}

/// Reads the first `agents` rows of a scenario for `map`, or all of them.
pub fn read_scenario(
    path: &Path,
    map: &MapFile,
    agents: Option<usize>,
) -> Result<Request, FormatError> {
    if !map.y_down {
        let message =
            format!("a scenario needs a Moving AI map, and {} is none", map.path.display());
        return Err(FormatError::new(path, message));
    }
    let source = Source::read(path, MAX_SCENARIO_MEGABYTES)?;
    let rows =
        source.lines().skip_while(|(_, line)| keyword(line.trim_matches('"')).0 == "version");
    let mut tasks = Vec::new();
    for (number, row) in rows.take(agents.unwrap_or(usize::MAX)) {
        if tasks.len() == MAX_ROBOTS {
            return Err(source.error(number, format!("over the limit of {MAX_ROBOTS} robots")));
        }
        let task = parse_row(row, tasks.len(), map).map_err(|cause| source.error(number, cause))?;
        tasks.push(task);
    }
    match agents {
        Some(wanted) if wanted > tasks.len() => Err(source
            .error(None, format!("{wanted} agents are asked for, but it has {}", tasks.len()))),
        _ if tasks.is_empty() => Err(source.error(None, "the scenario has no rows")),
        _ => Ok(Request { tasks, obstacles: Vec::new() }),
    }
}

fn parse_row(row: &str, index: usize, map: &MapFile) -> Result<Task, String> {
    // Counted from the right, since the map's name may hold spaces.
    let fields: Vec<_> =
        row.split_whitespace().rev().take(9).map(|field| field.trim_matches('"')).collect();
    if fields.len() < 9 {
        return Err(format!(
            "a row needs 9 columns with tabs or spaces between them (bucket, map, {}, length), \
             not {}",
            COLUMNS.join(", "),
            fields.len()
        ));
    }
    let mut values = [0; 6];
    for ((value, name), text) in values.iter_mut().zip(COLUMNS).zip(fields[1..7].iter().rev()) {
        *value = spelling::whole_number(text).map_err(|must| format!("{name} {must}"))?;
    }
    let [width, height, start_x, start_y, goal_x, goal_y] = values;
    if (width, height) != (map.grid.width, map.grid.height) {
        let (name, grid) = (map.path.display(), &map.grid);
        return Err(format!(
            "the row is for a map of {width} x {height} cells, but {name} has {} x {}",
            grid.width, grid.height
        ));
    }
    let task = scenario_task(index, (start_x, start_y), (goal_x, goal_y));
    task.validate().map_err(|error| error.to_string())?;
    Ok(task)
}
