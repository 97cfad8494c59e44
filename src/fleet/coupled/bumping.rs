//! Prioritized planning on the lattice, in which a member may bump those before it.
//!
//! Plain priorities fail in a crowd in two ways. A member is shut out by those that stand at their
//! goals: here it drives through them for a toll, and they go to the end of the order. Or it is run
//! over at its start: here it takes the routes of those that come by, and they go next.

use super::cardinal_sipp::{Query, Search};
use super::lattice::{Lattice, NONE};
use super::route::{STEP, Stop, Ticks};
use super::timetable::Timetable;
use crate::sipp::Deadline;
use fastrand::Rng;
use std::collections::VecDeque;

/// How long others keep off the start of a member that has no route.
const HOLD: Ticks = 3 * STEP;
/// The toll for bumping a member, which rises by as much each time.
const TOLL: u64 = 5 * STEP as u64;
/// A member that has been bumped this often may be shut in, so room is made around its start.
const OFTEN: u64 = 3;
/// The pass gives up after this many searches for each member.
const MOST_SEARCHES: usize = 6;
/// It never gives up for lack of time before this share of that time.
const EARLIEST_STOP: f64 = 0.3;

/// A pass that gave up, with the routes that it had found.
pub struct Unfinished<'a> {
    pub table: Timetable<'a>,
    pub is_out_of_time: bool,
}

/// Gives every member a route, in `order` at first.
pub fn pass<'a>(
    lattice: &'a Lattice,
    order: &[usize],
    forecast: &[[u32; 4]],
    (search, random): (&mut Search, &mut Rng),
    deadline: &Deadline,
) -> Result<Timetable<'a>, Box<Unfinished<'a>>> {
    let mut table = Timetable::new(lattice);
    order.iter().for_each(|&member| table.hold_start(member, HOLD));
    let mut queue = VecDeque::from_iter(order.iter().copied());
    let (mut tolls, mut failures) = (vec![TOLL; order.len()], vec![0; order.len()]);
    let span = |member: usize| f64::from(lattice.span(member) + 1);
    let (all_steps, mut steps_tried) = (lattice.members().map(span).sum::<f64>(), 0.0);
    let (time, mut searches) = (deadline.at_share_of_rest(1.0), 0);
    while let Some(member) = queue.pop_front() {
        // Each step takes longer to plan than the last, so a pass that lags cannot catch up.
        let progress = (steps_tried / all_steps).clamp(EARLIEST_STOP, 1.0);
        let is_out_of_time = time.at_share(progress).has_passed();
        if is_out_of_time || searches == MOST_SEARCHES * order.len() {
            return Err(Box::new(Unfinished { table, is_out_of_time }));
        }
        steps_tried += order.get(searches).map_or(0.0, |&next| span(next));
        searches += 1;
        table.remove(member);
        if tolls[member] > OFTEN * TOLL {
            make_room(&mut table, &mut queue, member, tolls[member] / TOLL, random);
        }
        let query = Query { member, bumping_tolls: &tolls, forecast, deadline };
        let Some(route) = search.run(&mut table, &query) else {
            failures[member] += 1;
            make_room(&mut table, &mut queue, member, failures[member], random);
            queue.push_front(member);
            continue;
        };
        for stop in &route {
            if let Some(parked) = table.parked_on(stop.node).filter(|it| it.arrival < stop.arrival)
            {
                table.hold_start(parked.member as usize, HOLD);
                tolls[parked.member as usize] += TOLL;
                queue.push_back(parked.member as usize);
            }
        }
        table.enter(member, route);
    }
    Ok(table)
}

/// Bumps the first to come to each node of a random walk of `length` from the start of `member`.
fn make_room(
    table: &mut Timetable,
    queue: &mut VecDeque<usize>,
    member: usize,
    length: u64,
    random: &mut Rng,
) {
    let mut node = table.lattice.starts[member];
    for _ in 0..length {
        let mut visitors = table.visits(node).iter().filter(|visit| visit.member != NONE);
        let first = visitors.find(|visit| !table.route(visit.member as usize).is_empty());
        if let Some(other) = first.map(|visit| visit.member as usize) {
            table.hold_start(other, HOLD);
            queue.push_front(other);
        }
        node = random.choice(Vec::from_iter(table.lattice.neighbours(node))).unwrap_or(node);
    }
}

/// Makes an unfinished `table` safe: a member that has no route stays at its start, and so does
/// whoever would run into it. Then they leave one by one, in `order`, for as long as there is time.
/// True if all have left.
pub fn salvage(
    table: &mut Timetable,
    order: &[usize],
    search: &mut Search,
    deadline: &Deadline,
) -> bool {
    let lattice = table.lattice;
    let staying = |member: usize| vec![Stop { node: lattice.starts[member], arrival: 0 }];
    let mut left: Vec<usize> = lattice.members().filter(|&it| table.route(it).is_empty()).collect();
    let mut stays = vec![false; order.len()];
    while let Some(member) = left.pop() {
        table.remove(member);
        while let visitor = table.visits(lattice.starts[member])[0].member
            && visitor != NONE
        {
            table.remove(visitor as usize);
            left.push(visitor as usize);
        }
        table.enter(member, staying(member));
        stays[member] = true;
    }

    // Each member that leaves may free the way for another.
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) {
        for &member in order {
            if stays[member] && !deadline.has_passed() {
                table.remove(member);
                let query = Query { member, bumping_tolls: &[], forecast: &[], deadline };
                let route = search.run(table, &query);
                stays[member] = route.is_none();
                is_changed |= route.is_some();
                table.enter(member, route.unwrap_or_else(|| staying(member)));
            }
        }
    }
    !stays.contains(&true)
}
