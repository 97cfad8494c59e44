//! A plan in a few lines of text.

use crate::geometry::TOLERANCE;
use crate::model::{Plan, RobotPlan, Status};

/// Larger fleets list only their unplanned robots, and at most this many.
const MOST_ROWS: usize = 20;

/// A short table of a plan's robots, then why any are unplanned, its notes and its totals.
pub fn plan_table(plan: &Plan) -> String {
    let is_unplanned = |entry: &&RobotPlan| entry.status != Status::Planned;
    let unplanned: Vec<_> = plan.robots.iter().filter(is_unplanned).collect();
    let mut lines = Vec::new();
    if (1..=MOST_ROWS).contains(&plan.robots.len()) {
        let header = ["robot", "status", "length m", "arrival s", "waypoints"].map(str::to_owned);
        let rows: Vec<_> =
            std::iter::once(header.into()).chain(plan.robots.iter().map(row)).collect();
        lines.extend(aligned(&rows, 2).iter().map(|cells| cells.join("  ").trim_end().to_owned()));
        lines.push(String::new());
    }
    lines.extend(unplanned.iter().take(MOST_ROWS).map(|entry| {
        printable(&format!("{}: {}: {}", entry.robot.name, entry.status.name(), entry.message))
    }));
    if unplanned.len() > MOST_ROWS {
        lines.push(format!("and {} more unplanned robots", unplanned.len() - MOST_ROWS));
    }
    lines.extend(plan.notes.iter().map(|note| format!("note: {}", printable(note))));
    lines.push(format!(
        "{} of {} robots planned in {:.4} s: sum of costs {:.2} s, makespan {:.2} s",
        plan.robots.len() - unplanned.len(),
        plan.robots.len(),
        plan.planning_time,
        plan.sum_of_costs(),
        plan.makespan()
    ));
    if let (Some(bound), Some(gap)) = (plan.lower_bound, plan.gap()) {
        lines.push(format!("lower bound {bound:.2} s, gap {:.2}%", gap * 100.0));
    }
    lines.join("\n")
}

fn row(entry: &RobotPlan) -> Vec<String> {
    let mut cells = vec![printable(&entry.robot.name), entry.status.name().to_owned()];
    if entry.status == Status::Planned {
        let path = &entry.trajectory;
        cells.extend([path.length().abs(), path.last().t].map(|value| format!("{value:.2}")));
        cells.push(path.waypoints().len().to_string());
    }
    cells
}

/// A gap in metres. Touching may come out a rounding error below zero, and is shown as zero.
pub(super) fn shown_gap(gap: f64) -> f64 {
    if gap < -TOLERANCE { gap } else { gap.max(0.0) }
}

/// Users' text with its control characters spelled out, so that it cannot steer the terminal.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// `rows` with each column padded to one width: the first `text_columns` to the left, and the
/// others, which hold numbers, to the right.
pub(super) fn aligned(rows: &[Vec<String>], text_columns: usize) -> Vec<Vec<String>> {
    const WIDEST: usize = 100;
    let width = |column: usize| {
        let widths = rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count());
        widths.max().unwrap_or(0).min(WIDEST)
    };
    let pad = |(column, cell): (usize, &String)| match width(column) {
        width if column < text_columns => format!("{cell:<width$}"),
        width => format!("{cell:>width$}"),
    };
    rows.iter().map(|row| row.iter().enumerate().map(pad).collect()).collect()
}
