//! Planning a crowd on the lattice again and again, each time in an order near the best so far.
//!
//! Where queues form, a new order gains more than replanning a few members does: it changes which
//! way goes first through a door. The traffic of the best attempt guides the next ones, like the
//! guide paths of Chen et al. (2024).

use super::bumping::{self, Unfinished};
use super::cardinal_sipp::Search;
use super::lattice::Lattice;
use super::route::{self, Route, STEP};
use super::timetable::Flow;
use crate::sipp::Deadline;
use fastrand::Rng;
use std::cmp::Reverse;
use std::f64::consts::TAU;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most by which each rank changes at random, as a share of itself.
const NOISE: f64 = 0.05;
/// The most by which a rank moves towards the member's cost in the best attempt, as a share.
const FEEDBACK: f64 = 0.5;
/// The most by which the ranks of those that drive one way are scaled, as a logarithm.
const BIAS: f64 = 0.8;

/// What the order goes by, beside the length of a member's trip.
pub struct Errand {
    pub priority: i32,
    /// The direction from its start to its goal, in radians.
    pub heading: f64,
}

#[derive(Default)]
struct Attempt {
    /// Within one priority, the members went in the order of these numbers.
    ranks: Vec<f64>,
    /// Empty until an attempt has succeeded.
    routes: Vec<Route>,
    flow: Flow,
}

/// The best attempt so far. Several threads may add to it.
pub struct Attempts<'a> {
    lattice: &'a Lattice,
    errands: Vec<Errand>,
    best: Mutex<Arc<Attempt>>,
}

impl<'a> Attempts<'a> {
    pub fn new(lattice: &'a Lattice, errands: Vec<Errand>) -> Self {
        let ranks = lattice.members().map(|member| lattice.span(member).into()).collect();
        Self {
            lattice,
            errands,
            best: Mutex::new(Arc::new(Attempt { ranks, ..Attempt::default() })),
        }
    }

    /// The routes of the best attempt, if one has succeeded.
    pub fn best_routes(&self) -> Option<Vec<Route>> {
        Some(self.best().routes.clone()).filter(|routes| !routes.is_empty())
    }

    /// The members in the order of the best attempt, or shortest first.
    pub fn best_order(&self) -> Vec<usize> {
        self.order(&self.best().ranks)
    }

    /// Makes one attempt, whose order differs from the best by `boldness`, from 0 to 1. Returns what
    /// is left of it if it fails.
    pub fn make(
        &self,
        boldness: f64,
        (search, random): (&mut Search, &mut Rng),
        deadline: &Deadline,
    ) -> Option<Box<Unfinished<'a>>> {
        let parent = self.best().clone();
        let ranks = self.vary(&parent, boldness, random);
        let order = self.order(&ranks);
        let table = bumping::pass(self.lattice, &order, &parent.flow, (search, random), deadline);
        let (mut routes, flow) = match table {
            Ok(table) => table.into_parts(),
            Err(unfinished) => return Some(unfinished),
        };
        route::pull_forward(self.lattice, &mut routes);
        let mut best = self.best();
        if best.routes.is_empty()
            || route::sum_of_costs(&routes) < route::sum_of_costs(&best.routes)
        {
            *best = Arc::new(Attempt { ranks, routes, flow });
        }
        None
    }

    fn vary(&self, parent: &Attempt, boldness: f64, random: &mut Rng) -> Vec<f64> {
        let feedback = boldness * FEEDBACK * random.f64();
        let (bias, favoured) = (boldness * BIAS * random.f64().powi(2), TAU * random.f64());
        let varied = |member: usize| {
            let old = parent.ranks[member];
            let cost = parent.routes.get(member).map_or(old, |it| (route::cost(it) / STEP).into());
            let noise = boldness * NOISE * (2.0 * random.f64() - 1.0);
            let way = bias * (self.errands[member].heading - favoured).cos();
            (old + feedback * (cost - old)) * (noise - way).exp()
        };
        self.lattice.members().map(varied).collect()
    }

    fn order(&self, ranks: &[f64]) -> Vec<usize> {
        let mut order = Vec::from_iter(self.lattice.members());
        order.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
        order.sort_by_key(|&member| Reverse(self.errands[member].priority));
        order
    }

    fn best(&self) -> MutexGuard<'_, Arc<Attempt>> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
