//! Each robot's speed against time, in strips that share their axes.

use super::animation::{KeyFrame, for_shape};
use super::{ALARM, COLOURS, INK, MUTED, begin, escape, label, round_step, rounded};
use crate::formats::{FormatError, write_atomically};
use crate::geometry::{Point, Vector, turn_between};
use crate::model::{Drive, Plan, Profiles, RobotPlan, Status};
use std::io::{self, Write};
use std::path::Path;

const WIDTH: f64 = 860.0;
const LEFT: f64 = 150.0;
const RIGHT: f64 = 830.0;
const TOP: f64 = 62.0;
const GAP: f64 = 20.0;
const FOOTER: f64 = 20.0;
/// In larger fleets, robots share a strip.
const MOST_STRIPS: usize = 30;
const LONGEST_LABEL: usize = 14;
/// Seconds. A leg up to this long is one sample of a changing speed, and a longer one is even.
const SAMPLING_PERIOD: f64 = 0.25;

/// Plots the speeds of a plan or a trace. That of a differential drive is negative in reverse.
pub(crate) fn write_speeds(
    path: &Path,
    plan: &Plan,
    profiles: &Profiles,
) -> Result<(), FormatError> {
    write_atomically(path, |svg| draw(svg, plan, profiles))
}

fn draw(svg: &mut dyn Write, plan: &Plan, profiles: &Profiles) -> io::Result<()> {
    let speeds = |entry: &RobotPlan| speeds(entry, profiles.of(&entry.robot.name).drive);
    let curves: Vec<_> = plan.robots.iter().map(speeds).collect();
    let all = curves.iter().flatten().map(|&(_, speed)| speed);
    let (low, high) = (all.clone().fold(0.0, f64::min), all.fold(0.01, f64::max));
    let sharing = curves.len().div_ceil(MOST_STRIPS).max(1);
    let strips = curves.len().div_ceil(sharing).max(1);
    let height = (360.0 / strips as f64).clamp(40.0, 160.0).round();
    let (bottom, end) = (TOP + strips as f64 * (height + GAP), plan.makespan().max(0.1));
    let page_x = |t: f64| LEFT + (RIGHT - LEFT) * t.max(0.0) / end;
    let page_y = |strip: usize, speed: f64| {
        TOP + strip as f64 * (height + GAP) + height * (high - speed) / (high - low)
    };

    begin(svg, WIDTH, bottom + FOOTER, "Speed against time")?;
    writeln!(
        svg,
        r#"<text x="20" y="32" font-size="17" font-weight="700" fill="{INK}">Speed in m/s against time</text><g fill="{MUTED}">"#
    )?;
    let step = round_step(end / 6.0);
    for t in (0..=(end / step) as u32).map(|tick| rounded(f64::from(tick) * step, 6)) {
        writeln!(
            svg,
            r##"<path d="M{x:.1} {TOP}V{}" stroke="#e2e8f0"/><text x="{x:.1}" y="{bottom}" text-anchor="middle">{t} s</text>"##,
            bottom - GAP,
            x = page_x(t)
        )?;
    }
    // The lowest speed gets a line if its number fits below the zero.
    let has_room = page_y(0, low) - page_y(0, 0.0) > 10.0;
    for strip in 0..strips {
        for speed in [high, 0.0].into_iter().chain(has_room.then_some(low)) {
            writeln!(
                svg,
                r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#cbd5e1"/><text x="{}" y="{y:.1}" dy="4" text-anchor="end">{}</text>"##,
                LEFT - 6.0,
                rounded(speed, 2),
                y = page_y(strip, speed)
            )?;
        }
    }
    writeln!(svg, "</g>")?;

    for (index, (entry, curve)) in plan.robots.iter().zip(&curves).enumerate() {
        let (name, strip) = (&entry.robot.name, index / sharing);
        let is_planned = entry.status == Status::Planned;
        let colour = if is_planned { COLOURS[index % COLOURS.len()] } else { ALARM };
        let frame = |&(t, speed): &(f64, f64)| KeyFrame {
            t,
            place: Point::new(page_x(t), page_y(strip, speed)),
            angle: 0.0,
        };
        let frames = for_shape(&curve.iter().map(frame).collect::<Vec<_>>());
        writeln!(
            svg,
            r#"<polyline points="{}" stroke="{colour}" stroke-width="1.5" fill="{colour}" fill-opacity=".1"><title>{}</title></polyline>"#,
            frames.iter().map(KeyFrame::coordinates).collect::<Vec<_>>().join(" "),
            escape(name)
        )?;
        if index % sharing == 0 {
            let others = if sharing > 1 { "…" } else { "" };
            writeln!(
                svg,
                r#"<text x="20" y="{:.1}" dy="4" font-weight="600" fill="{colour}">{}{others}</text>"#,
                page_y(strip, (low + high) / 2.0),
                label(name, LONGEST_LABEL)
            )?;
        }
    }
    writeln!(svg, "</svg>")
}

/// The corners of a robot's curve, as (time, speed), from rest to rest.
fn speeds(entry: &RobotPlan, drive: Drive) -> Vec<(f64, f64)> {
    let trajectory = &entry.trajectory;
    let mut points = vec![(trajectory.first().t, 0.0)];
    for leg in trajectory.waypoints().windows(2).filter(|leg| leg[1].t - leg[0].t > 1e-6) {
        let (from, to) = (leg[0], leg[1]);
        let (travel, duration) = (to.position - from.position, to.t - from.t);
        let (sin, cos) = (from.yaw + turn_between(from.yaw, to.yaw) / 2.0).sin_cos();
        let is_reversing = drive == Drive::Differential && Vector::new(cos, sin).dot(&travel) < 0.0;
        let speed = travel.norm() / duration * if is_reversing { -1.0 } else { 1.0 };
        if duration <= SAMPLING_PERIOD {
            points.push((from.t + duration / 2.0, speed));
        } else {
            points.extend([(from.t, speed), (to.t, speed)]);
        }
    }
    points.push((trajectory.last().t, 0.0));
    points
}
