//! Handing a benchmark instance to the reference planner.

use super::algorithm::ORDERS;
use crate::map::OccupancyMap;
use crate::model::{Moves, Options, Task};
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::io::{self, Write};

type Writer<'a> = quick_xml::Writer<&'a mut dyn Write>;

/// Writes an instance whose pixels are cells of 1 m, and whose robots turn in no time.
///
/// With `plain` the reference planner runs the paper's algorithm as it is. Otherwise it protects
/// starts for 3 s and reorders by its rule.
pub fn print_xml(
    output: &mut dyn Write,
    map: &OccupancyMap,
    tasks: &[Task],
    options: &Options,
    plain: bool,
) -> io::Result<()> {
    print_xml_with(output, map, tasks, options, plain, false)
}

/// As [`print_xml`]. With `diagonals` a cell has eight neighbours instead of four.
pub(crate) fn print_xml_with(
    output: &mut dyn Write,
    map: &OccupancyMap,
    tasks: &[Task],
    options: &Options,
    plain: bool,
    diagonals: bool,
) -> io::Result<()> {
    let mut xml = Writer::new_with_indent(output, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", None, None)))?;
    section(&mut xml, "root", |xml| {
        section(xml, "agents", |xml| tasks.iter().enumerate().try_for_each(|it| agent(xml, it)))?;
        section(xml, "map", |xml| grid(xml, map))?;
        section(xml, "algorithm", |xml| algorithm(xml, options, plain, diagonals))?;
        section(xml, "options", |xml| {
            text(xml, "loglevel", "0")?;
            // That planner crashes if these two are left out.
            xml.create_element("logpath").write_empty()?;
            xml.create_element("logfilename").write_empty().map(drop)
        })
    })?;
    writeln!(xml.into_inner())
}

fn agent(
    xml: &mut Writer,
    (id, Task { robot, start, goal, .. }): (usize, &Task),
) -> io::Result<()> {
    let [start, goal] = [start, goal].map(|place| place.position.map(f64::floor));
    let numbers = [
        ("id", id as f64),
        ("size", robot.radius),
        ("movespeed", robot.max_speed),
        ("start.x", start.x),
        ("start.y", start.y),
        ("goal.x", goal.x),
        ("goal.y", goal.y),
    ];
    let attributes = numbers.map(|(name, number)| (name, number.to_string()));
    let attributes = attributes.iter().map(|(name, value)| (*name, value.as_str()));
    xml.create_element("agent").with_attributes(attributes).write_empty().map(drop)
}

fn grid(xml: &mut Writer, map: &OccupancyMap) -> io::Result<()> {
    let [width, height] = [map.width(), map.height()].map(|count| count.to_string());
    let grid =
        xml.create_element("grid").with_attributes([("width", &*width), ("height", &height)]);
    let rows = |xml: &mut Writer| {
        (0..map.height()).try_for_each(|row| {
            let cell = |column| if map.blocked().get(column, row) { "1" } else { "0" };
            text(xml, "row", &Vec::from_iter((0..map.width()).map(cell)).join(" "))
        })
    };
    grid.write_inner_content(rows).map(drop)
}

fn algorithm(xml: &mut Writer, options: &Options, plain: bool, diagonals: bool) -> io::Result<()> {
    let order = ORDERS.iter().find(|(_, order)| *order == options.order).unwrap_or(&ORDERS[0]).0;
    [
        ("allowanyangle", (options.moves == Moves::AnyAngle).to_string().as_str()),
        // A cell has 2 to this power of neighbours.
        ("connectedness", if diagonals { "3" } else { "2" }),
        ("prioritization", order),
        ("rescheduling", if plain { "no" } else { "rulebased" }),
        ("startsafeinterval", if plain { "0" } else { "3" }),
        ("timelimit", &options.time_limit.to_string()),
        ("planforturns", "false"),
        ("waitbeforemove", "0"),
        ("inflatecollisionintervals", &options.time_margin.to_string()),
    ]
    .into_iter()
    .try_for_each(|(name, value)| text(xml, name, value))
}

fn section(
    xml: &mut Writer,
    name: &str,
    body: impl FnOnce(&mut Writer) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name).write_inner_content(body).map(drop)
}

fn text(xml: &mut Writer, name: &str, value: &str) -> io::Result<()> {
    xml.create_element(name).write_text_content(BytesText::new(value)).map(drop)
}
