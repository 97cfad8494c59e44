//! Many robots: priorities, repair and improvement. [`Planner`] is the way in.

mod coupled;
mod crew;
mod grids;
#[cfg(test)]
mod haste_tests;
mod improve;
mod jam;
mod keepout;
mod latecomers;
mod lns_repair;
mod lower_bound;
mod narrow;
mod nearest;
#[cfg(test)]
mod paper_tests;
mod partial;
mod planner;
mod prefetch;
mod prioritized;
mod problem;
mod report;
mod room;
mod schedule;
mod screen;
mod smooth;
mod solve;
mod speculation;
mod travel;
mod worker;

pub use planner::{PlanError, Planner, cell_size};
pub(crate) use problem::Bystanders;
pub(crate) use travel::TravelDistances;
