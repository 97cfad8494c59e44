//! One robot among moving obstacles: any-angle safe-interval path planning (AA-SIPP).
//!
//! Positions and headings are in the map's local frame. The paper's Algorithm 1 is written plainly
//! in `algorithm_1.rs`, and tuned in `search/`.

mod agent;
#[cfg(test)]
pub mod algorithm_1;
mod blocks;
mod bucket_queue;
mod clearance;
mod clutter;
mod course;
mod deadline;
mod distance_field;
mod finish;
mod graph;
mod landmarks;
mod moves;
mod nudge;
mod outcome;
mod paper;
mod passages;
mod path;
mod reservations;
mod roadmap;
mod search;
mod short_way;
mod slow_zones;
mod states;
mod straighten;
mod taut;
mod tighten;
mod timer;
mod traffic;
#[cfg(test)]
mod traffic_tests;

pub use agent::{Agent, Disc};
pub use clearance::keep_clear;
pub use course::{Course, Weight};
pub use deadline::Deadline;
pub use distance_field::DistanceField;
pub use graph::Graph;
pub use nudge::nudge;
pub use outcome::{Failure, SearchLimits};
pub use path::{Path, PathLeg};
pub use reservations::Reservations;
pub use roadmap::Roadmap;
pub use search::search;
pub use short_way::prefer_short_way;
pub use slow_zones::SlowZones;
pub use states::States;
pub use taut::pull_taut;
pub use tighten::tighten;
pub use traffic::Traffic;
