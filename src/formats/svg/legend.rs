//! What stands round the map: the totals, a scale bar and a time line.

use super::animation::Clock;
use super::view::{MARGIN, View};
use super::{ALARM, INK, MUTED, round_step, rounded};
use crate::model::{Plan, Status};
use std::io::{self, Write};

pub(super) fn headline(plan: &Plan) -> String {
    let count = plan.robots.len();
    let robots = if count == 1 { "robot" } else { "robots" };
    match plan.robots.iter().filter(|entry| entry.status != Status::Planned).count() {
        0 => format!("{count} {robots}"),
        unplanned => format!("{count} {robots}, {unplanned} not planned"),
    }
}

pub(super) fn draw(svg: &mut dyn Write, plan: &Plan, view: &View, clock: &Clock) -> io::Result<()> {
    let (left, right) = (MARGIN, view.page_width() - MARGIN);
    writeln!(
        svg,
        r#"<text x="{left}" y="30" font-size="17" font-weight="700" fill="{}">{}</text>
<g fill="{MUTED}"><text x="{left}" y="49">sum of costs {:.1} s · makespan {:.1} s · shown at {}× speed</text>"#,
        if plan.solved() { INK } else { ALARM },
        headline(plan),
        plan.sum_of_costs(),
        plan.makespan(),
        clock.speed
    )?;

    let metres = rounded(round_step(110.0 / view.scale), 9);
    let bar = metres * view.scale;
    writeln!(
        svg,
        r#"<path d="M{right} 44v5h-{bar:.1}v-5" fill="none" stroke="{MUTED}"/><text x="{:.1}" y="42" text-anchor="middle">{metres} m</text>"#,
        right - bar / 2.0
    )?;

    let y = view.page_height() - 36.0;
    let step = round_step(clock.end / 4.0);
    for tick in 0..=(clock.end / step) as u32 {
        let t = rounded(f64::from(tick) * step, 6);
        let x = left + (right - left) * t / clock.end;
        writeln!(
            svg,
            r#"<path d="M{x:.1} {y}v8" stroke="{MUTED}"/><text x="{x:.1}" y="{}" text-anchor="middle">{t} s</text>"#,
            y + 22.0
        )?;
    }
    let sweep = |attribute: &str| {
        let keys = [(0.0, left.to_string()), (clock.end, right.to_string())];
        clock.animate(&format!(r#"animate attributeName="{attribute}""#), keys)
    };
    writeln!(
        svg,
        r##"</g><path d="M{left} {y}H{right}" stroke="#e2e8f0" stroke-width="4"/>
<line x1="{left}" x2="{left}" y1="{y}" y2="{y}" stroke="{INK}" stroke-width="4">{}</line>
<circle cx="{left}" cy="{y}" r="6" fill="{INK}">{}</circle>"##,
        sweep("x2"),
        sweep("cx")
    )
}
