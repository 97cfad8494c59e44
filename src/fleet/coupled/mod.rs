//! Moving many robots together: routes on a lattice, retimed for the real robots.

mod attempts;
mod bumping;
mod cardinal_sipp;
mod corridor;
mod group;
mod joint_a_star;
mod lacam;
mod lattice;
mod pibt;
mod placement;
mod route;
mod temporal_plan_graph;
#[cfg(test)]
mod tests;
mod timetable;

pub use placement::most_nodes;

use super::crew::Crew;
use super::schedule::Schedule;
use super::worker::Worker;
use crate::sipp::Deadline;
use cardinal_sipp::Search;
use fastrand::Rng;
use group::Group;
use lattice::Lattice;
use route::Route;
use timetable::Timetable;

/// The most attempts at a first plan, and the labels after which no further one is begun.
const MOST_ATTEMPTS: usize = 6;
const LABELS_FOR_ATTEMPTS: usize = 250_000;
/// A crowd is planned without at most one in this many of its robots, if those have no route.
const STRANDED_ONE_IN: usize = 10;
/// The share of the last resort's time that goes into routes. Turning them into paths takes the rest.
const SHARE_OF_SALVAGING: f64 = 0.55;

/// Plans all of `robots` anew around the rest of `schedule`.
pub fn solve<'a>(
    worker: &mut Worker,
    schedule: &Schedule<'a>,
    robots: &[usize],
    random: &mut Rng,
) -> Option<Schedule<'a>> {
    let group = (robots.len() > 1).then(|| Group::new(worker, schedule, robots))?.ok()?;
    let routes = find_routes(&group, random, &worker.deadline, None)?;
    group.schedule(worker, &routes)
}

/// Plans every robot anew that `schedule` does not park. A few that have no route on the lattice
/// are left missing, and the others keep off their starts. With `last_resort`, a later deadline,
/// those that there is no time for are parked.
pub fn solve_crowd<'a>(
    worker: &mut Worker,
    schedule: &Schedule<'a>,
    random: &mut Rng,
    last_resort: Option<&Deadline>,
) -> Option<Schedule<'a>> {
    let mut robots = Vec::from_iter(worker.problem.robots().filter(|&it| !schedule.is_parked(it)));
    let (mut rest, mut stranded) = (schedule.without(&robots), Vec::new());
    let group = loop {
        let more = match Group::new(worker, &rest, &robots) {
            Ok(group) => break group,
            Err(more) => more,
        };
        stranded.extend(&more);
        if more.is_empty() || stranded.len() * STRANDED_ONE_IN > robots.len() {
            return None;
        }
        robots.retain(|robot| !more.contains(robot));
        more.iter().for_each(|&robot| drop(rest.park(robot)));
    };
    let routes = find_routes(&group, random, &worker.deadline, last_resort)?;
    let deadline = worker.deadline.clone();
    worker.deadline = last_resort.unwrap_or(&deadline).clone();
    let solved = group.schedule(worker, &routes);
    worker.deadline = deadline;
    let mut solved = solved?;
    let late = solved.missing();
    if late.is_empty() {
        stranded.into_iter().for_each(|robot| solved.unpark(robot));
    }
    late.into_iter().for_each(|robot| drop(solved.park(robot)));
    solved.is_crowd = true;
    Some(solved)
}

/// Plans the robots that have a path in other orders, on every thread until `attempts_end`, and
/// keeps the best if it is cheaper.
pub fn reorder_crowd(worker: &mut Worker, schedule: &mut Schedule, attempts_end: &Deadline) {
    let problem = worker.problem;
    let robots = Vec::from_iter(problem.robots().filter(|&robot| schedule.path(robot).is_some()));
    let Ok(group) = Group::new(worker, schedule, &robots) else { return };
    let attempts = group.attempts();
    let keep_trying = |&mut thread: &mut u64| {
        let mut random = Rng::with_seed(problem.options.seed.wrapping_add(thread));
        let (mut search, mut boldness) = (Search::default(), thread.min(1) as f64);
        while !attempts_end.has_passed() {
            attempts.make(boldness, (&mut search, &mut random), attempts_end);
            boldness = 1.0;
        }
    };
    Crew::share_out(Vec::from_iter(0..problem.threads as u64), keep_trying);
    if let Some(best) = attempts.best_routes().and_then(|routes| group.schedule(worker, &routes))
        && best.cost_of(problem.robots()) < schedule.cost_of(problem.robots())
    {
        *schedule = best;
    }
}

/// Routes for `group`, by the first solver that finds any. If time runs out and `last_resort` is
/// given, some of them stay at their starts.
fn find_routes(
    group: &Group,
    random: &mut Rng,
    deadline: &Deadline,
    last_resort: Option<&Deadline>,
) -> Option<Vec<Route>> {
    let lattice = &group.placement.lattice;
    if let Some(steps) = joint_a_star::solve(lattice, deadline) {
        return Some(route::from_steps(lattice, &steps));
    }
    let (attempts, mut search) = (group.attempts(), Search::default());
    for count in 0..MOST_ATTEMPTS {
        let unfinished = attempts.make(count.min(1) as f64, (&mut search, random), deadline);
        if let Some(late) = unfinished.filter(|it| it.is_out_of_time) {
            if let (None, Some(ends)) = (attempts.best_routes(), last_resort) {
                let ends = &ends.at_share_of_rest(SHARE_OF_SALVAGING);
                let order = attempts.best_order();
                return Some(rescue(late.table, &order, (&mut search, random), ends));
            }
            break;
        } else if search.work >= LABELS_FOR_ATTEMPTS {
            break;
        }
    }
    attempts.best_routes().or_else(|| by_lacam(lattice, random, deadline))
}

/// Routes from the unfinished `table`, of which some may stay at their starts. Members that wait for
/// each other's places can never leave one by one, so LaCAM gets the time that is left.
fn rescue(
    mut table: Timetable,
    order: &[usize],
    (search, random): (&mut Search, &mut Rng),
    deadline: &Deadline,
) -> Vec<Route> {
    let lattice = table.lattice;
    let is_whole = bumping::salvage(&mut table, order, search, deadline);
    let better = (!is_whole).then(|| by_lacam(lattice, random, deadline)).flatten();
    better.unwrap_or_else(|| table.into_parts().0)
}

fn by_lacam(lattice: &Lattice, random: &mut Rng, deadline: &Deadline) -> Option<Vec<Route>> {
    Some(route::from_steps(lattice, &lacam::solve(lattice, random, deadline)?))
}
