//! Robots and moving obstacles: their paths, their ends and their discs.

use super::animation::{Clock, KeyFrame, for_driving, for_shape, for_turning, key_frames};
use super::view::View;
use super::{ALARM, COLOURS, INK, MUTED, Scene, escape, label, rounded};
use crate::model::{MovingObstacle, RobotPlan, Status};
use std::io::{self, Write};

/// In larger fleets, names and trails would hide the robots.
const MOST_NAMED: usize = 24;
const MOST_TRAILED: usize = 40;
const LONGEST_LABEL: usize = 20;
/// A smaller disc could not be seen, and one below twice this has no room for a heading.
const LEAST_RADIUS: f64 = 2.5;

/// A robot or an obstacle as it is drawn.
struct Mover<'a> {
    name: &'a str,
    tooltip: String,
    colour: &'static str,
    radius: f64,
    frames: Vec<KeyFrame>,
    turning: Vec<KeyFrame>,
    /// `None` for an obstacle.
    status: Option<Status>,
    /// Whether its last frame is at its one goal. A robot in a shift has many.
    ends_at_goal: bool,
}

pub(super) fn draw(
    svg: &mut dyn Write,
    scene: &Scene,
    view: &View,
    clock: &Clock,
) -> io::Result<()> {
    let (plan, has_goals) = (scene.plan, scene.shift.is_none());
    let obstacles = plan.obstacles.iter().map(|obstacle| Mover::obstacle(obstacle, view, clock));
    let colours = COLOURS.into_iter().cycle();
    let robots = plan
        .robots
        .iter()
        .zip(colours)
        .map(|(entry, colour)| Mover::robot(entry, colour, has_goals, view, clock));
    let movers: Vec<_> = obstacles.chain(robots).collect();

    let has_trails = has_goals && movers.len() <= MOST_TRAILED;
    writeln!(svg, r#"<g fill="none" stroke-width="{}">"#, if has_trails { 1.5 } else { 0.8 })?;
    movers.iter().try_for_each(|mover| mover.draw_route(svg, has_trails.then_some(clock)))?;
    writeln!(svg, "</g>")?;
    movers.iter().try_for_each(|mover| mover.draw_disc(svg, clock))?;
    if movers.len() <= MOST_NAMED {
        // The white halo keeps a name readable over walls and paths.
        writeln!(
            svg,
            r##"<g text-anchor="middle" font-weight="600" fill="{INK}" stroke="#fff" stroke-width="3" paint-order="stroke" pointer-events="none">"##
        )?;
        movers.iter().try_for_each(|mover| mover.draw_name(svg, clock))?;
        writeln!(svg, "</g>")?;
    }
    Ok(())
}

impl<'a> Mover<'a> {
    fn robot(
        entry: &'a RobotPlan,
        colour: &'static str,
        has_goal: bool,
        view: &View,
        clock: &Clock,
    ) -> Self {
        let name = &entry.robot.name;
        let (colour, tooltip) = match entry.status {
            Status::Planned if !has_goal => (colour, name.clone()),
            Status::Planned => {
                (colour, format!("{name}: arrives at {:.1} s", entry.trajectory.last().t))
            }
            status => (ALARM, format!("{name}: {}. {}", status.name(), entry.message)),
        };
        let radius = rounded((entry.robot.radius * view.scale).max(LEAST_RADIUS), 2);
        let frames = key_frames(&entry.trajectory, view, clock);
        let (frames, turning) = (for_driving(&frames), for_turning(&frames));
        let has_arrived = entry.status == Status::Planned && entry.trajectory.last().t <= clock.end;
        let (status, ends_at_goal) = (Some(entry.status), has_goal && has_arrived);
        Self { name, tooltip, colour, radius, frames, turning, status, ends_at_goal }
    }

    fn obstacle(obstacle: &'a MovingObstacle, view: &View, clock: &Clock) -> Self {
        let (name, frames) = (&obstacle.name, key_frames(&obstacle.trajectory, view, clock));
        let radius = rounded((obstacle.radius * view.scale).max(LEAST_RADIUS), 2);
        Self {
            name,
            tooltip: format!("{name}: moving obstacle"),
            colour: MUTED,
            radius,
            frames: for_driving(&frames),
            turning: Vec::new(),
            status: None,
            ends_at_goal: false,
        }
    }

    /// The whole path, faintly; the start and the goal; and with a clock, a trail that grows.
    fn draw_route(&self, svg: &mut dyn Write, clock: Option<&Clock>) -> io::Result<()> {
        let mut points: Vec<_> =
            for_shape(&self.frames).iter().map(KeyFrame::coordinates).collect();
        points.dedup();
        let (points, colour) = (points.join(" "), self.colour);
        if self.status.is_none() {
            return writeln!(
                svg,
                r#"<polyline points="{points}" stroke="{colour}" stroke-dasharray="2 5"/>"#
            );
        }
        write!(svg, r#"<g stroke="{colour}"><polyline points="{points}" stroke-opacity=".28"/>"#)?;
        let (start, goal) = (self.frames[0].place, self.frames[self.frames.len() - 1].place);
        if self.ends_at_goal {
            write!(
                svg,
                r#"<circle cx="{:.2}" cy="{:.2}" r="{}" fill="{colour}" fill-opacity=".1" stroke-opacity=".7"/>"#,
                goal.x, goal.y, self.radius
            )?;
        }
        let legs =
            self.frames.windows(2).map(|leg| (leg[1].t, (leg[1].place - leg[0].place).norm()));
        let length: f64 = legs.clone().map(|(_, length)| length).sum();
        if let Some(clock) = clock.filter(|_| length > 0.0) {
            let left = std::iter::once((clock.start, 0.0)).chain(legs).scan(
                length,
                |left, (t, driven)| {
                    *left -= driven;
                    Some((t, rounded(*left, 1).to_string()))
                },
            );
            write!(
                svg,
                r#"<circle cx="{:.2}" cy="{:.2}" r="{:.1}" fill="{colour}" stroke="none"/><polyline points="{points}" stroke-width="2" stroke-opacity=".8" stroke-dasharray="{length:.1} {:.0}">{}</polyline>"#,
                start.x,
                start.y,
                (self.radius / 2.0).min(3.0),
                length + 2.0,
                clock.animate(r#"animate attributeName="stroke-dashoffset""#, left)
            )?;
        }
        writeln!(svg, "</g>")
    }

    fn draw_disc(&self, svg: &mut dyn Write, clock: &Clock) -> io::Result<()> {
        let (radius, colour) = (self.radius, self.colour);
        self.begin_moving_group(svg, clock)?;
        write!(
            svg,
            r#"<title>{}</title><circle r="{radius}" fill="{colour}"/>"#,
            escape(&self.tooltip)
        )?;
        let part = |share: f64| rounded(radius * share, 2);
        match self.status {
            Some(Status::Planned) if radius >= 2.0 * LEAST_RADIUS => {
                let angles =
                    self.turning.iter().map(|frame| (frame.t, rounded(frame.angle, 0).to_string()));
                let (tip, tail, wing, notch) = (part(0.7), part(0.4), part(0.45), part(0.15));
                write!(
                    svg,
                    r##"<path d="M{tip} 0L-{tail} {wing}L-{notch} 0L-{tail} -{wing}Z" fill="#fff" transform="rotate({:.1})">{}</path>"##,
                    self.frames[0].angle,
                    clock.animate(
                        r#"animateTransform attributeName="transform" type="rotate""#,
                        angles
                    )
                )?;
            }
            Some(Status::Planned) | None => {}
            Some(_) => {
                let (arm, width) = (part(0.4), part(0.22));
                write!(
                    svg,
                    r##"<path d="M-{arm} -{arm}L{arm} {arm}M-{arm} {arm}L{arm} -{arm}" stroke="#fff" stroke-width="{width}"/>"##
                )?;
            }
        }
        writeln!(svg, "</g>")
    }

    fn draw_name(&self, svg: &mut dyn Write, clock: &Clock) -> io::Result<()> {
        let label = label(self.name, LONGEST_LABEL);
        self.begin_moving_group(svg, clock)?;
        writeln!(svg, r#"<text y="-{:.1}">{label}</text></g>"#, self.radius + 5.0)
    }

    /// A viewer that does not animate shows the group at the start.
    fn begin_moving_group(&self, svg: &mut dyn Write, clock: &Clock) -> io::Result<()> {
        let places = self.frames.iter().map(|frame| (frame.t, frame.coordinates()));
        let motion =
            clock.animate(r#"animateTransform attributeName="transform" type="translate""#, places);
        write!(svg, r#"<g transform="translate({})">{motion}"#, self.frames[0].coordinates())
    }
}
