//! The room that one robot has among the walls and among those that stay somewhere for good.

use super::nearest::nearest_place;
use super::problem::Problem;
use crate::geometry::{PLANNER_TOLERANCE, Point, TOLERANCE, Vector, distance_to_segment};
use crate::sipp::{Agent, Deadline, Failure, Reservations, SearchLimits, States, Weight, search};

/// A refusal looks this many radii far for a valid place to name.
const RADII_SEARCHED: f64 = 20.0;
/// In haste, at most this many places that cannot be reached are tried and passed over.
const POCKETS_IN_HASTE: usize = 8;

/// A disc that stays somewhere for good: its centre and its planning radius.
pub type Parked = (Point, f64);

/// Where a disc of one radius fits. Places are in the map's local frame.
pub struct Room<'a> {
    pub problem: &'a Problem<'a>,
    pub radius: f64,
    pub parked: &'a [Parked],
}

/// The result of a search for a goal.
pub struct Choice {
    pub goal: Option<Point>,
    /// Time ran out, so there may be a better one.
    pub gave_up: bool,
}

impl Room<'_> {
    /// Whether the disc fits at `place` when its radius is `slack` metres less.
    pub fn fits(&self, place: Point, slack: f64) -> bool {
        let (radius, extent) = (self.radius - slack, self.problem.grids.map.extent());
        let is_apart = |&(centre, theirs): &Parked| {
            (centre - place).norm() >= radius + theirs - PLANNER_TOLERANCE / 2.0
        };
        let is_on_floor = if radius > TOLERANCE {
            self.problem.grids.pixels().is_clear(place, place, radius)
        } else {
            (place - place.sup(&Point::origin()).inf(&extent)).norm() <= slack
        };
        is_on_floor && self.parked.iter().all(is_apart)
    }

    /// The end of a refusal: the valid place nearest to `wanted`. Empty if `deadline` passes.
    pub fn advice(&self, wanted: Point, deadline: &Deadline) -> String {
        if deadline.has_passed() {
            return String::new();
        }
        let (frame, reach) = (self.problem.grids.map.frame(), RADII_SEARCHED * self.radius);
        let room = Room { parked: &self.parked_near(wanted, reach), ..*self };
        match nearest_place(wanted, reach, deadline, |place, slack| room.fits(place, slack)) {
            Some(place) => {
                let shown = room.in_millimetres(frame.to_world(place));
                let distance = (frame.to_local(shown) - wanted).norm();
                format!("; the nearest valid place is {}, {distance:.3} m away", show(shown))
            }
            None if deadline.has_passed() => String::new(),
            None => format!("; there is no valid place within {reach:.1} m"),
        }
    }

    /// The valid place nearest to `wanted`, within `reach` metres, that `robot` can reach past the
    /// walls and past those in `table`. Failing that, the nearest to which the walls leave a route,
    /// and then the nearest of all. After `haste` only a few places are tried.
    pub fn goal_for(
        &self,
        robot: usize,
        (wanted, reach): (Point, f64),
        table: Option<&Reservations>,
        [haste, deadline]: [&Deadline; 2],
    ) -> Choice {
        let (problem, agent) = (self.problem, &self.problem.agents[robot]);
        let room = Room { parked: &self.parked_near(wanted, reach), ..*self };
        let (mut pockets, mut behind_others) = (Vec::new(), None);
        let gave_up = loop {
            if pockets.len() >= POCKETS_IN_HASTE && haste.has_passed() {
                break true;
            }
            // What can be seen from a place that cannot be reached cannot be reached either.
            let is_in_pocket = |place, slack: f64| {
                slack < self.radius / 4.0
                    && pockets.iter().any(|&pocket| room.sees(pocket, place, slack.max(0.0)))
            };
            let is_candidate =
                |place, slack| room.fits(place, slack) && !is_in_pocket(place, slack);
            let Some(goal) = nearest_place(wanted, reach, deadline, is_candidate) else {
                break deadline.has_passed();
            };
            let goal = if (goal - agent.start).norm() < TOLERANCE { agent.start } else { goal };
            let agent = Agent { goal, ..*agent };
            let course = problem.course(robot, &agent, Weight::Fast, Default::default(), deadline);
            let arrival = course.and_then(|mut course| {
                let Some(table) = table else { return Ok(()) };
                let (traffic, mut states) = (problem.traffic(table, &agent), States::default());
                let found =
                    search(&mut course, &traffic, SearchLimits::NONE, &mut states, deadline);
                found.map(drop).inspect_err(|_| behind_others = behind_others.or(Some(goal)))
            });
            match arrival {
                Ok(()) => return Choice { goal: Some(goal), gave_up: false },
                // The trouble is at the start, so no other goal would do better.
                Err(Failure::Trapped) => break false,
                Err(Failure::TimedOut) => {
                    return Choice { goal: behind_others.or(Some(goal)), gave_up: true };
                }
                Err(Failure::NoRoute | Failure::Blocked) => pockets.push(goal),
            }
        };
        Choice { goal: behind_others.or(pockets.first().copied()), gave_up }
    }

    /// Whether the disc can move straight from `a` to `b` when its radius is `slack` metres less.
    fn sees(&self, a: Point, b: Point, slack: f64) -> bool {
        let radius = self.radius - slack;
        let is_apart = |&(centre, theirs): &Parked| {
            distance_to_segment(centre, a, b) >= radius + theirs - PLANNER_TOLERANCE
        };
        self.parked.iter().all(is_apart) && self.problem.grids.pixels().is_clear(a, b, radius)
    }

    fn parked_near(&self, place: Point, reach: f64) -> Vec<Parked> {
        let is_near = |(centre, radius): &Parked| {
            (centre - place).norm() < reach + radius + 2.0 * self.radius
        };
        self.parked.iter().copied().filter(is_near).collect()
    }

    /// The valid world position `place`, rounded so that it is still valid as it is printed.
    fn in_millimetres(&self, place: Point) -> Point {
        let frame = self.problem.grids.map.frame();
        let steps =
            (-2..=2).flat_map(|x| (-2..=2).map(move |y| Vector::new(f64::from(x), f64::from(y))));
        let rounded = steps.map(|step| ((place * 1e3).map(f64::round) + step) / 1e3);
        let valid = rounded.filter(|&rounded| self.fits(frame.to_local(rounded), 0.0));
        valid.min_by(|a, b| (a - place).norm().total_cmp(&(b - place).norm())).unwrap_or(place)
    }
}

/// Whether the walls leave `agent`, which stands for `robot`, a route. `None` if time runs out.
pub fn has_route(
    problem: &Problem,
    robot: usize,
    agent: &Agent,
    deadline: &Deadline,
) -> Option<bool> {
    match problem.course(robot, agent, Weight::Fast, Default::default(), deadline) {
        Ok(_) => Some(true),
        Err(failure) => (failure == Failure::NoRoute).then_some(false),
    }
}

/// A world position as messages give it.
pub fn show(place: Point) -> String {
    format!("({:.3}, {:.3})", place.x, place.y)
}
