//! Curves over a linear x axis and a logarithmic y axis.

use super::{COLOURS, INK, MUTED, begin, escape, round_step, rounded};
use crate::formats::{FormatError, write_atomically};
use std::io::{self, Write};
use std::path::Path;

const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 440.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 56.0;
const BOTTOM: f64 = 384.0;

/// One line of a plot.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Its name in the key.
    pub label: String,
    /// Curves with the same number have the same colour.
    pub colour: usize,
    /// Whether the line is dashed.
    pub is_dashed: bool,
    /// Its (x, y) points. Those whose y is not positive are left out.
    pub points: Vec<(f64, f64)>,
}

/// A plot whose x axis starts at 0 and whose y axis is logarithmic.
#[derive(Clone, Debug, PartialEq)]
pub struct Plot {
    /// The heading.
    pub title: String,
    /// What x measures.
    pub x_label: String,
    /// What y measures.
    pub y_label: String,
    /// The lines.
    pub curves: Vec<Curve>,
}

/// Draws `plot` as an SVG.
pub fn write_plot(path: &Path, plot: &Plot) -> Result<(), FormatError> {
    write_atomically(path, |svg| draw(svg, plot))
}

fn shown(curve: &Curve) -> impl Iterator<Item = (f64, f64)> + Clone {
    curve.points.iter().copied().filter(|&(x, y)| x.is_finite() && y.is_normal() && y > 0.0)
}

fn draw(svg: &mut dyn Write, plot: &Plot) -> io::Result<()> {
    let points = plot.curves.iter().flat_map(shown);
    let most_x = points.clone().map(|(x, _)| x).fold(1.0, f64::max);
    let decades = points.map(|(_, y)| y.log10().floor() as i32);
    let (low, high) = (decades.clone().min().unwrap_or(0), decades.max().unwrap_or(0) + 1);
    let page_x = |x: f64| rounded(LEFT + (RIGHT - LEFT) * x / most_x, 1);
    let page_y = |y: f64| {
        rounded(BOTTOM - (BOTTOM - TOP) * (y.log10() - f64::from(low)) / f64::from(high - low), 1)
    };

    begin(svg, WIDTH, HEIGHT, &plot.title)?;
    writeln!(
        svg,
        r#"<text x="20" y="32" font-size="17" font-weight="700" fill="{INK}">{}</text>
<g fill="{MUTED}" text-anchor="middle"><text x="{}" y="{}">{}</text><text transform="translate(22 {}) rotate(-90)">{}</text>"#,
        escape(&plot.title),
        (LEFT + RIGHT) / 2.0,
        BOTTOM + 40.0,
        escape(&plot.x_label),
        (TOP + BOTTOM) / 2.0,
        escape(&plot.y_label)
    )?;
    for value in (low..=high).map(|decade| 10_f64.powi(decade)) {
        let (y, value) = (page_y(value), rounded(value, 12));
        write!(svg, r##"<path d="M{LEFT} {y}H{RIGHT}" stroke="#e2e8f0"/>"##)?;
        writeln!(
            svg,
            r#"<text x="{}" y="{y}" dy="4" text-anchor="end">{value}</text>"#,
            LEFT - 8.0
        )?;
    }
    let step = round_step(most_x / 4.0);
    for value in (0..=(most_x / step) as u32).map(|tick| rounded(f64::from(tick) * step, 6)) {
        let x = page_x(value);
        write!(svg, r##"<path d="M{x} {TOP}V{BOTTOM}" stroke="#e2e8f0"/>"##)?;
        writeln!(svg, r#"<text x="{x}" y="{}">{value}</text>"#, BOTTOM + 18.0)?;
    }
    writeln!(svg, "</g>")?;

    for (index, curve) in plot.curves.iter().enumerate() {
        let colour = COLOURS[curve.colour % COLOURS.len()];
        let dashes = if curve.is_dashed { "4 5" } else { "none" };
        let (key_x, key_y) = (RIGHT + 20.0, TOP + 8.0 + 22.0 * index as f64);
        let mut line = format!("M{key_x} {key_y}h24");
        for (number, (x, y)) in shown(curve).enumerate() {
            let (x, y) = (page_x(x), page_y(y));
            line += &format!("{}{x} {y}", if number == 0 { 'M' } else { 'L' });
            write!(svg, r#"<circle cx="{x}" cy="{y}" r="3.5" fill="{colour}"/>"#)?;
        }
        writeln!(
            svg,
            r#"<path d="{line}" fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/><text x="{}" y="{key_y}" dy="4" fill="{INK}">{}</text>"#,
            key_x + 32.0,
            escape(&curve.label)
        )?;
    }
    writeln!(svg, "</svg>")
}
