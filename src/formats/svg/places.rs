//! The stations and the parking places of a shift.

use super::view::View;
use super::{INK, MUTED, escape, label};
use crate::formats::plan_file::ShiftRecord;
use crate::geometry::Point;
use crate::model::Plan;
use std::collections::HashSet;
use std::io::{self, Write};

/// With more stations, names would hide the floor.
const MOST_NAMED: usize = 30;
const LONGEST_LABEL: usize = 20;
/// Half the side of the smallest mark, in page units.
const LEAST_SIZE: f64 = 4.0;

pub(super) fn draw(
    svg: &mut dyn Write,
    shift: &ShiftRecord,
    plan: &Plan,
    view: &View,
) -> io::Result<()> {
    // A mark shows round the smallest robot that stands on it.
    let radius = plan.robots.iter().map(|entry| entry.robot.radius).reduce(f64::min);
    let size = (radius.unwrap_or(0.0) * view.scale * 1.25).max(LEAST_SIZE);
    let square = |at: Point| {
        let (x, y, side) = (at.x - size, at.y - size, 2.0 * size);
        format!(r#"x="{x:.1}" y="{y:.1}" width="{side:.1}" height="{side:.1}" rx="3""#)
    };

    writeln!(svg, r#"<g class="parking" fill="none" stroke="{MUTED}" stroke-dasharray="3 3">"#)?;
    for (_, at) in visible(&shift.parking, |it| Point::new(it.x, it.y), view) {
        writeln!(svg, "<rect {}/>", square(at))?;
    }
    writeln!(svg, r##"</g><g class="stations" fill="#d1fae5" stroke="{INK}">"##)?;
    for (station, at) in visible(&shift.stations, |it| Point::new(it.x, it.y), view) {
        writeln!(svg, "<rect {}><title>{}</title></rect>", square(at), escape(&station.name))?;
        if shift.stations.len() <= MOST_NAMED {
            writeln!(
                svg,
                r##"<text x="{:.1}" y="{:.1}" text-anchor="middle" font-style="italic" fill="{INK}" stroke="#fff" stroke-width="3" paint-order="stroke">{}</text>"##,
                at.x,
                at.y + size + 13.0,
                label(&station.name, LONGEST_LABEL)
            )?;
        }
    }
    writeln!(svg, "</g>")
}

/// The places that are on the map and hidden by no earlier one, with their positions on the page.
fn visible<'a, T>(
    places: &'a [T],
    position: fn(&T) -> Point,
    view: &'a View,
) -> impl Iterator<Item = (&'a T, Point)> {
    let mut taken = HashSet::new();
    places.iter().map(move |it| (it, view.place(position(it)))).filter(move |(_, at)| {
        let tile = at.map(|value| (value / (2.0 * LEAST_SIZE)) as i32);
        view.shows(*at) && taken.insert((tile.x, tile.y))
    })
}
