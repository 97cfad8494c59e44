//! SIPP (Phillips and Likhachev 2011) on the lattice. It needs no geometry, so a state takes a small
//! part of the time that it does in the any-angle search.
//!
//! It looks for the least sum of the arrival time and of tolls, which stand for harm to others.

use super::lattice::NONE;
use super::route::{LONGEST_HEADWAY, NEVER, Route, STEP, Stop, Ticks};
use super::timetable::Timetable;
use crate::sipp::Deadline;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How many ticks each step still to go counts extra: the weight of weighted A*.
const GREED: u32 = STEP / 6;
/// The toll for a corner, where a queue cannot stay close.
const CORNER_TOLL: u64 = 8;
/// The toll for a step against all the traffic there. It makes lanes and one-way doors.
const CONTRAFLOW_TOLL: u64 = 60;
/// A wait counts double on a node that this many moves leave, and at most so many times more.
const BUSY_NODE: u64 = 100;
const BUSIEST: u64 = 4;

/// What one search looks for.
pub struct Query<'a> {
    pub member: usize,
    /// For each member, the toll for driving through it once it stands at its goal. Half of the time
    /// that it has stood there is added. If this is empty, nobody may be driven through.
    pub bumping_tolls: &'a [u64],
    /// The flow that is expected once all have a route; empty if that is not known.
    pub forecast: &'a [[u32; 4]],
    pub deadline: &'a Deadline,
}

/// A way into a state, which is a gap between two visits to a node.
#[derive(Clone, Copy)]
struct Label {
    node: u32,
    /// The index of the visit after the gap.
    gap: u32,
    arrival: Ticks,
    tolls: u64,
    parent: u32,
    /// The direction of the step from the parent.
    direction: u8,
}

impl Label {
    fn g(&self) -> u64 {
        u64::from(self.arrival) + self.tolls
    }
}

/// The search's memory.
#[derive(Default)]
pub struct Search {
    /// How many labels all searches have made: a measure of their work.
    pub work: usize,
    labels: Vec<Label>,
    /// The f-value in the upper half, and below it the label's index, inverted so that new ones win.
    open: BinaryHeap<Reverse<u64>>,
    /// The goal is not free for good before this time.
    earliest_end: Ticks,
}

impl Search {
    /// A route through `table`, which must not hold the member.
    pub fn run(&mut self, table: &mut Timetable, query: &Query) -> Option<Route> {
        let lattice = table.lattice;
        let (start, goal) = (lattice.starts[query.member], lattice.goals[query.member]);
        let last_gap = table.visits(goal).len() as u32 - 1;
        let last_visit = table.visits(goal).iter().nth_back(1);
        self.earliest_end = last_visit.map_or(0, |visit| visit.departure + STEP);
        if self.earliest_end >= NEVER {
            return None;
        }
        self.labels.clear();
        self.open.clear();
        let first = Label { node: start, gap: 0, arrival: 0, tolls: 0, parent: NONE, direction: 0 };
        self.insert(table, query, first);
        while let Some(Reverse(key)) = self.open.pop() {
            let index = !(key as u32);
            let Label { node, gap, arrival, parent, direction, .. } = self.labels[index as usize];
            if (node, gap) == (goal, last_gap) {
                return Some(self.route_to(index));
            } else if index % 1024 == 1023 && query.deadline.has_passed() {
                break;
            }
            if parent != NONE {
                // The later gaps of this node were left until now.
                self.step(table, query, parent, (direction, node), gap as usize + 1);
            }
            if table.visits(node)[gap as usize].label == index {
                for (direction, next) in lattice.steps(node) {
                    let visits = table.visits(next);
                    let first = visits.partition_point(|it| it.arrival < arrival + 2 * STEP);
                    self.step(table, query, index, (direction, next), first);
                }
            }
        }
        None
    }

    /// Queues the earliest useful step from the label `parent` into a gap of `node`, from the gap
    /// `first` on.
    #[inline]
    fn step(
        &mut self,
        table: &mut Timetable,
        query: &Query,
        parent: u32,
        (direction, node): (u8, u32),
        first: usize,
    ) {
        let from = self.labels[parent as usize];
        let latest = table.visits(from.node)[from.gap as usize].escape_by(direction);
        let visits = table.visits(node);
        for gap in first..visits.len() {
            let (mut arrival, mut tolls) = (from.arrival + STEP, from.tolls);
            match gap.checked_sub(1).map(|before| &visits[before]) {
                None => {}
                Some(before) if before.departure < NEVER => {
                    arrival = arrival.max(before.free_after(direction));
                }
                Some(parked) => {
                    let Some(toll) = query.bumping_tolls.get(parked.member as usize) else {
                        return;
                    };
                    arrival = arrival.max(parked.arrival + LONGEST_HEADWAY);
                    tolls += toll + u64::from(arrival - parked.arrival) / 2;
                }
            }
            if arrival > latest {
                return;
            } else if arrival + STEP > visits[gap].arrival {
                continue;
            }
            let mut new = Label { node, gap: gap as u32, arrival, tolls, parent, direction };
            let known = self.labels.get(visits[gap].label as usize);
            let known = known.filter(|old| (old.node, old.gap) == (node, new.gap));
            let to_beat = known.map_or(u64::MAX, Label::g);
            if new.g() < to_beat {
                new.tolls += traffic_tolls(table.flow(), query.forecast, &from, &new);
                if new.g() < to_beat {
                    return self.insert(table, query, new);
                }
            }
        }
    }

    #[inline]
    fn insert(&mut self, table: &mut Timetable, query: &Query, label: Label) {
        let to_go = table.lattice.distance(query.member, label.node);
        let end = (label.arrival + to_go * STEP).max(self.earliest_end);
        let f = (u64::from(end + to_go * GREED) + label.tolls).min(u32::MAX.into());
        let index = self.labels.len() as u32;
        self.open.push(Reverse(f << 32 | u64::from(!index)));
        table.set_label(label.node, label.gap, index);
        self.labels.push(label);
        self.work += 1;
    }

    fn route_to(&self, last: u32) -> Route {
        let label = |index: u32| self.labels.get(index as usize);
        let way_back = std::iter::successors(label(last), |child| label(child.parent));
        let mut route: Route =
            way_back.map(|it| Stop { node: it.node, arrival: it.arrival }).collect();
        route.reverse();
        route
    }
}

/// The tolls for waiting on the node of `from` and stepping on to that of `to`.
#[inline]
fn traffic_tolls(flow: &[[u32; 4]], forecast: &[[u32; 4]], from: &Label, to: &Label) -> u64 {
    let contraflow = |flow: &[[u32; 4]]| {
        let along = flow[from.node as usize][usize::from(to.direction)];
        let against = flow[to.node as usize][usize::from(to.direction ^ 2)];
        CONTRAFLOW_TOLL * u64::from(against) / u64::from(against + along + 2)
    };
    let mut tolls = contraflow(flow) + CORNER_TOLL * u64::from(from.direction != to.direction);
    if let Some(leaving) = forecast.get(from.node as usize) {
        let traffic = u64::from(leaving.iter().sum::<u32>()).min(BUSIEST * BUSY_NODE);
        let wait = u64::from(to.arrival - from.arrival - STEP);
        tolls += contraflow(forecast) + wait * traffic / BUSY_NODE;
    }
    tolls
}
