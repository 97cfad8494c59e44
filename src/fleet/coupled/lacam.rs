//! A depth-first search over the places of a whole group, with successors made lazily (LaCAM,
//! Okumura 2023).

use super::lattice::Lattice;
use super::pibt::Stepper;
use crate::sipp::Deadline;
use std::collections::HashMap;
use std::rc::Rc;

/// One search tries at most this many single moves, and this many steps of the group.
const MOST_MOVES: usize = 2_000_000;
const MOST_STEPS: usize = 60_000;
/// How many searches are made, each with other random choices.
const ATTEMPTS: usize = 4;
const YIELD_ONE_IN: u8 = 16;

/// The node of each member.
pub type Places = Rc<[u32]>;

struct Visit {
    places: Places,
    parent: Option<usize>,
    /// For each member, the steps since it was last at its goal.
    waited: Vec<u32>,
    /// The members, the most urgent first.
    order: Vec<u32>,
    /// How many successors have been tried.
    tried: usize,
}

enum Outcome {
    Solved(Vec<Places>),
    Impossible,
    GaveUp,
}

/// The places of the group after each step, from the starts to the goals.
pub fn solve(
    lattice: &Lattice,
    random: &mut fastrand::Rng,
    deadline: &Deadline,
) -> Option<Vec<Places>> {
    for _ in 0..ATTEMPTS {
        match search(lattice, random, deadline) {
            Outcome::Solved(steps) => return Some(steps),
            Outcome::Impossible => break,
            Outcome::GaveUp => {}
        }
    }
    None
}

fn search(lattice: &Lattice, random: &mut fastrand::Rng, deadline: &Deadline) -> Outcome {
    let mut stepper = Stepper::new(lattice);
    let mut visits = vec![Visit::new(lattice, lattice.starts.as_slice().into(), None, random)];
    let mut seen = HashMap::from([(visits[0].places.clone(), 0)]);
    let mut stack = vec![0];
    for _ in 0..MOST_STEPS.min(MOST_MOVES / lattice.starts.len()) {
        let Some(&index) = stack.last() else { return Outcome::Impossible };
        let visit = &mut visits[index];
        if *visit.places == *lattice.goals {
            let way_back = std::iter::successors(Some(index), |&index| visits[index].parent);
            let mut steps: Vec<_> = way_back.map(|index| visits[index].places.clone()).collect();
            steps.reverse();
            return Outcome::Solved(steps);
        }
        if deadline.has_passed() {
            break;
        }
        let Some(forced) = visit.next_constraint(lattice) else {
            stack.pop();
            continue;
        };
        let Some(places) = stepper.step(&visit.places, &visit.order, &forced, random) else {
            continue;
        };
        let next = *seen.entry(places.into()).or_insert_with_key(|places| {
            visits.push(Visit::new(lattice, places.clone(), Some((index, &visits[index])), random));
            visits.len() - 1
        });
        if next != index {
            stack.push(next);
        }
    }
    Outcome::GaveUp
}

impl Visit {
    fn new(
        lattice: &Lattice,
        places: Places,
        parent: Option<(usize, &Visit)>,
        random: &mut fastrand::Rng,
    ) -> Self {
        let wait = |member: usize| match parent {
            _ if places[member] == lattice.goals[member] => 0,
            // One that cannot get on may be the cause: now and then it gives up its priority.
            Some((_, parent))
                if parent.places[member] == places[member] && random.u8(..YIELD_ONE_IN) == 0 =>
            {
                0
            }
            Some((_, parent)) => parent.waited[member] + 1,
            None => 1,
        };
        let waited: Vec<u32> = (0..places.len()).map(wait).collect();
        let mut order: Vec<u32> = (0..places.len() as u32).collect();
        order.sort_by_key(|&member| {
            let member = member as usize;
            std::cmp::Reverse((waited[member], lattice.span(member)))
        });
        Self { places, parent: parent.map(|(index, _)| index), waited, order, tried: 0 }
    }

    /// The nodes that the first members in order are forced to on the next try: none at first,
    /// then every choice of one member, then of two, and so on. `None` once all have been tried.
    fn next_constraint(&mut self, lattice: &Lattice) -> Option<Vec<u32>> {
        let mut rest = self.tried;
        self.tried += 1;
        let mut forced = Vec::new();
        let mut members = self.order.iter();
        // Counting in a mixed base with no zero digit lists the choices, shortest first.
        while rest > 0 {
            let here = self.places[*members.next()? as usize];
            let choices = lattice.neighbours(here).count() + 1;
            forced.push(lattice.neighbours(here).nth((rest - 1) % choices).unwrap_or(here));
            rest = (rest - 1) / choices;
        }
        Some(forced)
    }
}
