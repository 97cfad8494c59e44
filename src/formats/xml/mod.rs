//! The XML input of the reference planner, PathPlanning/AA-SIPP-m.
//!
//! A cell is 1 m, and cell (x, y) has its centre at (x + 0.5, y + 0.5).

mod agents;
mod algorithm;
mod element;
mod writer;

pub use writer::print_xml;
pub(crate) use writer::print_xml_with;

use super::text::Source;
use super::{FormatError, MapFile, spelling};
use crate::map::OccupancyMap;
use crate::model::{Options, Request};
use element::{Element, Warnings};
use std::path::Path;

pub(super) const MAX_MEGABYTES: u64 = 210;
const SECTIONS: [&str; 6] = ["map", "agents", "algorithm", "options", "dynamicobstacles", "log"];

/// All that the reference planner's input holds.
#[derive(Clone, Debug, PartialEq)]
pub struct XmlInstance {
    /// The grid.
    pub map: MapFile,
    /// The agents and the dynamic obstacles.
    pub request: Request,
    /// The options that are honoured, over that planner's defaults.
    pub options: Options,
    /// The options that are not honoured, and whatever else is ignored.
    pub warnings: Vec<String>,
}

/// Reads an instance from one file, or from several in any order.
pub fn read_xml(paths: &[impl AsRef<Path>]) -> Result<XmlInstance, FormatError> {
    let sources = paths.iter().map(|path| Source::read(path.as_ref(), MAX_MEGABYTES));
    let sources = sources.collect::<Result<Vec<_>, _>>()?;
    let roots = sources.iter().map(Element::parse).collect::<Result<Vec<_>, _>>()?;
    let warnings = Warnings::default();
    roots.iter().try_for_each(|root| root.check_names(&SECTIONS, &[], &warnings))?;

    let section = |name| {
        let mut found = roots.iter().flat_map(|root| root.children_named(name));
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                let place = first.source().path.display();
                Err(second.invalid(format!("is given twice; the first is in {place}")))
            }
            (first, _) => Ok(first),
        }
    };
    let required = |name| {
        let path = paths.first().map_or(Path::new(""), AsRef::as_ref);
        let message = format!("no <{name}> in the files given; list all parts of a split instance");
        section(name)?.ok_or_else(|| FormatError::new(path, message))
    };
    let settings = algorithm::read(section("algorithm")?, section("options")?, &warnings)?;
    let tasks = agents::read_tasks(required("agents")?, settings.plan_for_turns, &warnings)?;
    let obstacles =
        section("dynamicobstacles")?.map(|list| agents::read_obstacles(list, &warnings));
    let request = Request { tasks, obstacles: obstacles.transpose()?.unwrap_or_default() };
    let map = read_grid(required("map")?, &warnings)?;
    Ok(XmlInstance { map, request, options: settings.options, warnings: warnings.into_vec() })
}

/// Reads only the map of a file.
pub(super) fn parse_map(source: &Source) -> Result<MapFile, FormatError> {
    let (root, warnings) = (Element::parse(source)?, Warnings::default());
    let map = root.child("map")?.ok_or_else(|| root.invalid("has no <map>"))?;
    read_grid(map, &warnings).map(|map| MapFile { warnings: warnings.into_vec(), ..map })
}

fn read_grid(map: &Element, warnings: &Warnings) -> Result<MapFile, FormatError> {
    map.check_names(&["grid"], &["type"], warnings)?;
    let grid = map.child("grid")?.ok_or_else(|| map.invalid("has no <grid>"))?;
    grid.check_names(&["row"], &["width", "height"], warnings)?;
    let width = grid.required("width", spelling::whole_number)?;
    let height = grid.required("height", spelling::whole_number)?;
    OccupancyMap::check_size(width, height).map_err(|error| grid.error(error))?;
    let rows = grid.children_named("row").count();
    if rows != height {
        return Err(grid.invalid(format!("claims a height of {height}, but has {rows} rows")));
    }
    let mut data = Vec::new();
    for row in grid.children_named("row") {
        let mut cells = row.text.split_ascii_whitespace();
        let before = data.len();
        for cell in cells.by_ref().take(width) {
            let value = match cell {
                "0" => 0.0,
                "1" => 1.0,
                _ => spelling::number(cell).map_err(|must| row.error(format!("a cell {must}")))?,
            };
            data.push(if value == 0.0 { 0 } else { 100 });
        }
        let count = data.len() - before + cells.count();
        if count != width {
            return Err(row.invalid(format!("has {count} cells, but the width is {width}")));
        }
    }
    Ok(MapFile::of_cells(&map.source().path, width, height, data))
}
