//! Handing a benchmark instance to the reference planner.

use super::algorithm::ORDERS;
use crate::map::OccupancyMap;
use crate::model::{Moves, Options, Task};
use std::io::{self, Write};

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
    writeln!(output, "<?xml version=\"1.0\"?>\n<root>\n<agents>")?;
    for (id, Task { robot, start, goal, .. }) in tasks.iter().enumerate() {
        write!(
            output,
            r#"<agent id="{id}" size="{}" movespeed="{}""#,
            robot.radius, robot.max_speed
        )?;
        for (end, place) in [("start", start), ("goal", goal)] {
            let cell = place.position.map(f64::floor);
            write!(output, r#" {end}.x="{}" {end}.y="{}""#, cell.x, cell.y)?;
        }
        writeln!(output, "/>")?;
    }
    let (width, height) = (map.width(), map.height());
    writeln!(output, "</agents>\n<map><grid width=\"{width}\" height=\"{height}\">")?;
    for row in 0..height {
        let cells = (0..width).map(|column| if map.blocked().get(column, row) { "1" } else { "0" });
        writeln!(output, "<row>{}</row>", cells.collect::<Vec<_>>().join(" "))?;
    }
    writeln!(output, "</grid></map>\n<algorithm>")?;
    let order = ORDERS.iter().find(|(_, order)| *order == options.order).unwrap_or(&ORDERS[0]).0;
    for (name, value) in [
        ("allowanyangle", (options.moves == Moves::AnyAngle).to_string().as_str()),
        ("connectedness", "2"),
        ("prioritization", order),
        ("rescheduling", if plain { "no" } else { "rulebased" }),
        ("startsafeinterval", if plain { "0" } else { "3" }),
        ("timelimit", &options.time_limit.to_string()),
        ("planforturns", "false"),
        ("waitbeforemove", "0"),
        ("inflatecollisionintervals", &options.time_margin.to_string()),
    ] {
        writeln!(output, "<{name}>{value}</{name}>")?;
    }
    // That planner crashes if the two empty elements are left out.
    let logging = "<options><loglevel>0</loglevel><logpath/><logfilename/></options>";
    writeln!(output, "</algorithm>\n{logging}\n</root>")
}
