//! Pictures: a plan as one self-contained animated SVG, its speeds, and a plot of measurements.

mod animation;
mod floor;
mod legend;
mod movers;
mod plot;
mod speeds;
mod view;
mod zones;

pub use plot::{Curve, Plot, write_plot};
pub(crate) use speeds::write_speeds;

use super::{FormatError, write_atomically};
use crate::map::{OccupancyMap, SpeedZones};
use crate::model::{Plan, Site};
use animation::Clock;
use std::io::{self, Write};
use std::path::Path;
use view::View;

const INK: &str = "#1f2937";
const MUTED: &str = "#64748b";
const ALARM: &str = "#dc2626";
const COLOURS: [&str; 12] = [
    "#2563eb", "#ea580c", "#059669", "#9333ea", "#db2777", "#0891b2", "#ca8a04", "#65a30d",
    "#92400e", "#4338ca", "#0f766e", "#c026d3",
];

/// Draws a plan or a trace on its map. With `y_down` the map's first row is at the top.
pub fn write_svg(
    path: &Path,
    map: &OccupancyMap,
    plan: &Plan,
    y_down: bool,
) -> Result<(), FormatError> {
    write_atomically(path, |svg| print_svg(svg, map, plan, y_down))
}

/// Writes the picture of [`write_svg`] to `svg`.
pub fn print_svg(
    svg: &mut dyn Write,
    map: &OccupancyMap,
    plan: &Plan,
    y_down: bool,
) -> io::Result<()> {
    draw(svg, map, None, plan, y_down)
}

/// As [`write_svg`], with the speed zones of `site`.
pub(crate) fn write_site_svg(
    path: &Path,
    site: &Site,
    plan: &Plan,
    y_down: bool,
) -> Result<(), FormatError> {
    write_atomically(path, |svg| draw(svg, site.map(), site.speed_zones(), plan, y_down))
}

fn draw(
    svg: &mut dyn Write,
    map: &OccupancyMap,
    zones: Option<&SpeedZones>,
    plan: &Plan,
    y_down: bool,
) -> io::Result<()> {
    let (view, clock) = (View::new(map, plan, y_down), Clock::new(plan.makespan()));
    begin(svg, view.page_width(), view.page_height(), &legend::headline(plan))?;
    legend::draw(svg, plan, &view, &clock)?;
    floor::draw(svg, map, &view)?;
    zones.map_or(Ok(()), |zones| zones::draw(svg, zones, &view))?;
    movers::draw(svg, plan, &view, &clock)?;
    writeln!(svg, "</svg>")
}

/// Opens a picture on white, so that it reads the same on a dark page.
fn begin(svg: &mut dyn Write, width: f64, height: f64, title: &str) -> io::Result<()> {
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0} {height:.0}" width="{width:.0}" height="{height:.0}" role="img" font-family="system-ui, 'Segoe UI', Helvetica, Arial, sans-serif" font-size="12" stroke-linejoin="round" stroke-linecap="round">
<title>{}</title>
<rect width="100%" height="100%" rx="10" fill="#fff"/>"##,
        escape(title)
    )
}

/// Users' text as XML text. Characters that XML cannot hold are replaced.
fn escape(text: &str) -> String {
    let is_illegal = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_illegal, "\u{fffd}")).into_owned()
}

/// `value` with at most `digits` decimals and no trailing zeros.
fn rounded(value: f64, digits: i32) -> f64 {
    (value * 10_f64.powi(digits)).round() / 10_f64.powi(digits) + 0.0
}

/// The largest of 1, 2 and 5 times a power of ten that is not above `most`.
fn round_step(most: f64) -> f64 {
    let power = 10_f64.powf(most.log10().floor());
    [5.0, 2.0].into_iter().map(|step| step * power).find(|&step| step <= most).unwrap_or(power)
}
