//! What each robot of a shift did when: drove, waited or dwelt.
//!
//! A row is cut into narrow columns, and each column is filled by the shares of its time. A short
//! shift thus shows as bars, and a long one or a large fleet as stacked areas of the same size.

use super::legend::TimeAxis;
use super::view::MARGIN;
use super::{INK, MUTED, escape, label, rounded};
use crate::formats::plan_file::{EndedTask, ShiftRecord};
use crate::geometry::turn_between;
use crate::model::{Plan, Trajectory};
use std::collections::HashMap;
use std::io::{self, Write};

/// The room for the robots' names, left of the rows.
pub(super) const LABEL_WIDTH: f64 = 110.0;
const LONGEST_LABEL: usize = 13;
/// In larger fleets, robots share a row.
const MOST_ROWS: usize = 24;
pub(super) const KEY_HEIGHT: f64 = 34.0;
const ROW_HEIGHT: f64 = 14.0;
const ROW_PITCH: f64 = 18.0;
const COLUMN_WIDTH: f64 = 2.0;
/// A robot that is slower than this, in m/s and in rad/s, stands.
const LEAST_SPEED: f64 = 0.002;

/// Names and colours, from the bottom of a row up. The rest of the time a robot is idle.
const ACTIVITIES: [(&str, &str); 3] =
    [("dwelling", "#047857"), ("waiting", "#f59e0b"), ("driving", "#93c5fd")];
const IDLE: (&str, &str) = ("idle", "#f1f5f9");
const DWELLING: usize = 0;
const WAITING: usize = 1;
const DRIVING: usize = 2;

/// Seconds for each of the activities.
type Seconds = [f64; 3];

fn robots_in_a_row(plan: &Plan) -> usize {
    plan.robots.len().div_ceil(MOST_ROWS).max(1)
}

pub(super) fn height(plan: &Plan) -> f64 {
    KEY_HEIGHT + ROW_PITCH * plan.robots.len().div_ceil(robots_in_a_row(plan)) as f64
}

/// Draws the key and the rows, down from `top`.
pub(super) fn draw(
    svg: &mut dyn Write,
    shift: &ShiftRecord,
    plan: &Plan,
    axis: &TimeAxis,
    top: f64,
) -> io::Result<()> {
    let mut tasks: HashMap<Option<&str>, Vec<&EndedTask>> = HashMap::new();
    for task in &shift.tasks {
        tasks.entry(task.robot.as_deref()).or_default().push(task);
    }
    let count = ((axis.right - axis.left) / COLUMN_WIDTH) as usize;
    let period = axis.end / count as f64;
    let mut fleet = Seconds::default();
    for (row, robots) in plan.robots.chunks(robots_in_a_row(plan)).enumerate() {
        let mut columns = vec![Seconds::default(); count];
        for entry in robots {
            let own = tasks.get(&Some(entry.robot.name.as_str())).map_or(&[][..], Vec::as_slice);
            for (from, to, activity) in spans(&entry.trajectory, own) {
                let first = (from / period) as usize;
                for (index, column) in
                    (first..=(to / period) as usize).zip(&mut columns[first.min(count)..])
                {
                    let begin = index as f64 * period;
                    column[activity] += to.min(begin + period) - from.max(begin);
                }
            }
        }
        let totals: Seconds = std::array::from_fn(|it| columns.iter().map(|c| c[it]).sum());
        fleet = std::array::from_fn(|it| fleet[it] + totals[it]);

        let (name, y) = (&robots[0].robot.name, top + KEY_HEIGHT + ROW_PITCH * row as f64);
        let others = if robots.len() > 1 { format!(" +{}", robots.len() - 1) } else { "".into() };
        let times = ACTIVITIES.iter().zip(totals).map(|((it, _), t)| format!("{it} {t:.1} s"));
        write!(
            svg,
            r#"<g class="row"><title>{}{others}: {}</title><text x="{MARGIN}" y="{}" fill="{INK}">{}{others}</text>"#,
            escape(name),
            times.rev().collect::<Vec<_>>().join(", "),
            y + ROW_HEIGHT - 3.0,
            label(name, LONGEST_LABEL - others.len())
        )?;
        draw_row(svg, &columns, period * robots.len() as f64, axis, y)?;
        writeln!(svg, "</g>")?;
    }
    draw_key(svg, fleet, axis.end * plan.robots.len().max(1) as f64, axis.left, top)
}

/// Each activity is an area up from the row's foot, which those below it then cover in part.
fn draw_row(
    svg: &mut dyn Write,
    columns: &[Seconds],
    full: f64,
    axis: &TimeAxis,
    top: f64,
) -> io::Result<()> {
    let (left, count) = (axis.left, columns.len());
    write!(
        svg,
        r#"<g transform="matrix({} 0 0 -1 {left} {})"><rect width="{count}" height="{ROW_HEIGHT}" fill="{}"/>"#,
        rounded((axis.right - left) / count as f64, 5),
        top + ROW_HEIGHT,
        IDLE.1
    )?;
    for (activity, (_, colour)) in ACTIVITIES.iter().enumerate().rev() {
        write!(svg, r#"<path fill="{colour}" d="M0 0"#)?;
        let mut last = 0.0;
        for (index, column) in columns.iter().enumerate() {
            let share = column[..=activity].iter().sum::<f64>() / full;
            let height = rounded(2.0 * ROW_HEIGHT * share, 0) / 2.0;
            if height != std::mem::replace(&mut last, height) {
                write!(svg, "H{index}V{height}")?;
            }
        }
        write!(svg, r#"H{count}V0Z"/>"#)?;
    }
    write!(svg, "</g>")
}

/// The colours, with the share of the fleet's time that each stands for.
fn draw_key(svg: &mut dyn Write, fleet: Seconds, full: f64, left: f64, top: f64) -> io::Result<()> {
    let idle = (full - fleet.iter().sum::<f64>()).max(0.0);
    let entries = ACTIVITIES.into_iter().zip(fleet).rev().chain([(IDLE, idle)]);
    for (index, ((name, colour), seconds)) in entries.enumerate() {
        let x = left + 108.0 * index as f64;
        writeln!(
            svg,
            r#"<rect x="{x}" y="{}" width="12" height="12" fill="{colour}"/><text x="{}" y="{}" fill="{MUTED}">{name} {:.0}%</text>"#,
            top + 14.0,
            x + 16.0,
            top + 24.0,
            100.0 * seconds / full
        )?;
    }
    Ok(())
}

/// One robot's (from, to, activity), in order. It waits when it has a task and stands elsewhere
/// than at a stop.
fn spans(trajectory: &Trajectory, tasks: &[&EndedTask]) -> Vec<(f64, f64, usize)> {
    let moves = trajectory.waypoints().windows(2).filter(|leg| {
        let travel = (leg[1].position - leg[0].position).norm();
        travel.max(turn_between(leg[0].yaw, leg[1].yaw).abs()) > LEAST_SPEED * (leg[1].t - leg[0].t)
    });
    let stops = tasks.iter().flat_map(|task| &task.stops);
    let mut edges: Vec<(f64, usize, i32)> = (moves.map(|leg| (leg[0].t, leg[1].t, DRIVING)))
        .chain(tasks.iter().map(|task| (task.assigned, task.ended, WAITING)))
        .chain(stops.map(|stop| (stop.arrived, stop.left, DWELLING)))
        .flat_map(|(from, to, activity)| {
            [(from.max(0.0), activity, 1), (to.max(0.0), activity, -1)]
        })
        .collect();
    edges.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut open = [0; 3];
    let spans = edges.windows(2).filter_map(|pair| {
        let ((from, activity, change), to) = (pair[0], pair[1].0);
        open[activity] += change;
        let shown = [DWELLING, DRIVING, WAITING].into_iter().find(|&it| open[it] > 0)?;
        (to > from).then_some((from, to, shown))
    });
    spans.collect()
}
