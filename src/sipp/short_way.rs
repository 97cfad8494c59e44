//! Keeping a robot that turns slowly from driving far round only to save a few turns.
//!
//! The search minimises time, and counts each corner as a stop and a turn on the spot. It would
//! take any detour for the least gain, though the metres wear the robot and take others' floor.

use super::timer::Timer;
use super::{Course, Path, Traffic, pull_taut};
use crate::geometry::Point;

/// Turns may always buy a route that is this many times as long.
const FREE_DETOUR: f64 = 1.08;
/// Seconds.
const ROUNDING: f64 = 1e-6;

/// `path`, or the shortest route if that needs no wait and saves a larger share of the metres than
/// it loses of the seconds. `search` finds that route, on a course whose robot turns at once.
pub fn prefer_short_way(
    course: &mut Course,
    traffic: &Traffic,
    path: Path,
    search: impl FnOnce(&mut Course) -> Option<Path>,
) -> Path {
    let agent = course.graph.agent;
    if agent.turn_rate.is_none() || path.length() <= course.length().max(FREE_DETOUR * agent.span())
    {
        return path;
    }
    course.graph.agent.turn_rate = None;
    let route = search(course);
    course.graph.agent.turn_rate = agent.turn_rate;
    let timed = route.and_then(|route| {
        let ends = route.legs.iter().map(|leg| leg.to);
        let corners: Vec<Point> = std::iter::once(agent.start).chain(ends).collect();
        let legs = Timer::new(&agent, traffic).fastest(&corners)?;
        Some(pull_taut(&course.graph, traffic, Path::new(&agent, legs, route.cell_size)))
    });
    let is_better = |short: &Path| {
        let detour = path.length() / short.length();
        let delay = (short.cost - agent.start_time) / (path.cost - agent.start_time);
        detour > FREE_DETOUR && detour > delay && short.waiting_time(&agent) < ROUNDING
    };
    timed.filter(is_better).unwrap_or(path)
}
