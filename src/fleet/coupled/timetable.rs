//! Who is on each node of the lattice, and when.

use super::lattice::{Lattice, NONE};
use super::route::{LONGEST_HEADWAY, NEVER, Route, STEP, Stop, Ticks, headway};

/// For each node, how many moves leave it in each direction.
pub type Flow = Vec<[u32; 4]>;

/// One member's stay on a node.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub arrival: Ticks,
    /// [`NEVER`] if the member stays for good.
    pub departure: Ticks,
    pub member: u32,
    /// The directions in which it drives in and out.
    entering: u8,
    leaving: u8,
    /// Scratch space for the search: its best way into the gap before this visit.
    pub label: u32,
}

impl Visit {
    /// What follows the last visit to each node, so that every gap has a visit after it.
    const END: Self =
        Self { arrival: NEVER, departure: NEVER, member: NONE, entering: 0, leaving: 0, label: 0 };

    /// The earliest time at which the next disc may arrive, driving in `direction`.
    #[inline]
    pub fn free_after(&self, direction: u8) -> Ticks {
        self.departure + headway(self.leaving, direction)
    }

    /// The latest time at which the disc before may reach its next node, driving in `direction`.
    #[inline]
    pub fn escape_by(&self, direction: u8) -> Ticks {
        (self.arrival + STEP).saturating_sub(headway(direction, self.entering))
    }
}

/// Routes that are safe together. Discs on the lattice can touch only where their moves share a
/// node, so it is enough to keep the headway between each visit to a node and the next.
pub struct Timetable<'a> {
    pub lattice: &'a Lattice,
    /// Empty for a member that has none.
    routes: Vec<Route>,
    visits: Vec<Vec<Visit>>,
    flow: Flow,
}

impl<'a> Timetable<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        Self {
            lattice,
            routes: vec![Route::new(); lattice.starts.len()],
            visits: vec![vec![Visit::END]; lattice.node_count()],
            flow: vec![[0; 4]; lattice.node_count()],
        }
    }

    pub fn route(&self, member: usize) -> &[Stop] {
        &self.routes[member]
    }

    pub fn flow(&self) -> &Flow {
        &self.flow
    }

    pub fn into_parts(self) -> (Vec<Route>, Flow) {
        (self.routes, self.flow)
    }

    /// The visits to `node` in time order, and one more that never comes.
    #[inline]
    pub fn visits(&self, node: u32) -> &[Visit] {
        &self.visits[node as usize]
    }

    /// The visit of the member that stays on `node` for good.
    pub fn parked_on(&self, node: u32) -> Option<Visit> {
        self.visits(node).iter().nth_back(1).filter(|visit| visit.departure == NEVER).copied()
    }

    #[inline]
    pub fn set_label(&mut self, node: u32, gap: u32, label: u32) {
        self.visits[node as usize][gap as usize].label = label;
    }

    /// Gives `route` to `member`, which has none.
    pub fn enter(&mut self, member: usize, route: Route) {
        let mut visit = Visit { member: member as u32, ..Visit::END };
        for (index, &Stop { node, arrival }) in route.iter().enumerate() {
            visit = Visit { arrival, departure: NEVER, entering: visit.leaving, ..visit };
            if let Some(next) = route.get(index + 1) {
                visit.departure = next.arrival - STEP;
                visit.leaving = self.lattice.direction(node, next.node);
                self.flow[node as usize][usize::from(visit.leaving)] += 1;
            }
            let visits = &mut self.visits[node as usize];
            visits.insert(visits.partition_point(|other| other.arrival < arrival), visit);
        }
        self.routes[member] = route;
    }

    /// Takes away the route of `member`, or its hold on its start.
    pub fn remove(&mut self, member: usize) {
        for Stop { node, arrival } in std::mem::take(&mut self.routes[member]) {
            let visits = &mut self.visits[node as usize];
            let visit = visits.remove(visits.partition_point(|other| other.arrival < arrival));
            self.flow[node as usize][usize::from(visit.leaving)] -=
                u32::from(visit.departure < NEVER);
        }
        let at_start = &mut self.visits[self.lattice.starts[member] as usize];
        if at_start[0].member == member as u32 {
            at_start.remove(0);
        }
    }

    /// Takes away the route of `member`, and keeps others off its start up to `until`, as far as
    /// that time is still free.
    pub fn hold_start(&mut self, member: usize, until: Ticks) {
        self.remove(member);
        let visits = &mut self.visits[self.lattice.starts[member] as usize];
        if let Some(free) = visits[0].arrival.checked_sub(LONGEST_HEADWAY) {
            let (departure, member) = (until.min(free), member as u32);
            visits.insert(0, Visit { arrival: 0, departure, member, ..Visit::END });
        }
    }
}
