//! What stands round the map: the totals, a scale bar and a time axis.

use super::animation::Clock;
use super::view::{MARGIN, View};
use super::{ALARM, INK, MUTED, Scene, round_step, rounded};
use crate::model::Status;
use std::io::{self, Write};

/// The room that the time axis takes at the foot of the page.
pub(super) const FOOTER: f64 = 58.0;

/// The first line of the page, and whether all went well.
pub(super) fn headline(&Scene { plan, shift, .. }: &Scene) -> (String, bool) {
    let count = plan.robots.len();
    let robots = if count == 1 { "robot" } else { "robots" };
    if let Some(shift) = shift {
        let (done, all) = (shift.tasks.iter().filter(|task| task.done).count(), shift.tasks.len());
        return (format!("{count} {robots}, {done} of {all} tasks done"), done == all);
    }
    match plan.robots.iter().filter(|entry| entry.status != Status::Planned).count() {
        0 => (format!("{count} {robots}"), true),
        unplanned => (format!("{count} {robots}, {unplanned} not planned"), false),
    }
}

pub(super) fn draw_header(
    svg: &mut dyn Write,
    scene: &Scene,
    view: &View,
    clock: &Clock,
) -> io::Result<()> {
    let (left, right) = (MARGIN, view.page_width() - MARGIN);
    let ((headline, is_well), plan) = (headline(scene), scene.plan);
    let totals = match scene.shift {
        Some(_) => format!("a shift of {:.1} s", scene.duration()),
        None => {
            format!("sum of costs {:.1} s · makespan {:.1} s", plan.sum_of_costs(), plan.makespan())
        }
    };
    let part = if clock.start > 0.0 || clock.end < scene.duration() {
        format!("{} to {} s ", rounded(clock.start, 1), rounded(clock.end, 1))
    } else {
        String::new()
    };
    writeln!(
        svg,
        r#"<text x="{left}" y="30" font-size="17" font-weight="700" fill="{}">{headline}</text>
<g fill="{MUTED}"><text x="{left}" y="49">{totals} · {part}shown at {}× speed</text>"#,
        if is_well { INK } else { ALARM },
        clock.speed
    )?;

    let metres = rounded(round_step(110.0 / view.scale), 9);
    let bar = metres * view.scale;
    writeln!(
        svg,
        r#"<path d="M{right} 44v5h-{bar:.1}v-5" fill="none" stroke="{MUTED}"/><text x="{:.1}" y="42" text-anchor="middle">{metres} m</text></g>"#,
        right - bar / 2.0
    )
}

/// The times from 0 to `end`, across the page from `left` to `right`.
pub(super) struct TimeAxis {
    pub left: f64,
    pub right: f64,
    pub end: f64,
}

impl TimeAxis {
    fn x(&self, t: f64) -> f64 {
        rounded(self.left + (self.right - self.left) * t / self.end, 1)
    }

    /// Draws the axis at the height `y`, with a cursor that reaches up to `cursor_top`.
    pub fn draw(
        &self,
        svg: &mut dyn Write,
        y: f64,
        cursor_top: Option<f64>,
        clock: &Clock,
    ) -> io::Result<()> {
        let step = round_step(self.end / 4.0);
        for tick in 0..=(self.end / step) as u32 {
            let t = rounded(f64::from(tick) * step, 6);
            writeln!(
                svg,
                r#"<path d="M{x} {y}v8" stroke="{MUTED}"/><text x="{x}" y="{}" text-anchor="middle" fill="{MUTED}">{t} s</text>"#,
                y + 22.0,
                x = self.x(t)
            )?;
        }
        let (from, to) = (self.x(clock.start), self.x(clock.end));
        let sweep = |attribute: &str| {
            let keys = [(clock.start, from.to_string()), (clock.end, to.to_string())];
            clock.animate(&format!(r#"animate attributeName="{attribute}""#), keys)
        };
        writeln!(
            svg,
            r##"<path d="M{} {y}H{}" stroke="#e2e8f0" stroke-width="4"/>
<line x1="{from}" x2="{from}" y1="{y}" y2="{y}" stroke="{INK}" stroke-width="4">{}</line>
<circle cx="{from}" cy="{y}" r="6" fill="{INK}">{}</circle>"##,
            self.left,
            self.right,
            sweep("x2"),
            sweep("cx")
        )?;
        cursor_top.map_or(Ok(()), |top| {
            let (height, sweep) = (y - top, sweep("x"));
            writeln!(
                svg,
                r#"<rect x="{from}" y="{top}" width="1" height="{height}" fill="{INK}">{sweep}</rect>"#
            )
        })
    }
}
