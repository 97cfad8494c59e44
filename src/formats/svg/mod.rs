//! Pictures: a plan or a shift as one self-contained animated SVG, its speeds, and a plot of measurements.

mod animation;
mod floor;
mod legend;
mod movers;
mod places;
mod plot;
mod scene;
mod speeds;
mod timeline;
mod view;
mod zones;

pub use plot::{Curve, Plot, write_plot};
pub(crate) use scene::Scene;
pub(crate) use speeds::write_speeds;

use super::{FormatError, write_atomically};
use crate::map::OccupancyMap;
use crate::model::Plan;
use std::io::{self, Write};
use std::path::Path;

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
    Scene { map, zones: None, plan, shift: None, y_down, from: None, until: None }.print(svg)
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

/// A name as XML text of at most `longest` characters. The middle is cut out, since the names of
/// a fleet often differ only at their ends.
fn label(name: &str, longest: usize) -> String {
    let characters: Vec<char> = name.chars().collect();
    if characters.len() <= longest {
        return escape(name);
    }
    let (head, tail) = (longest / 2, (longest - 1) / 2);
    let (head, tail) = (&characters[..head], &characters[characters.len() - tail..]);
    escape(&String::from_iter([head, &['…'], tail].concat()))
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
