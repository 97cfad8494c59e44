//! The planner through its public interface. Every random case is seeded.

mod crowds;
mod doors;
mod fleets;
mod geometry;
mod improvement;
mod margins;
mod paper_properties;
mod profiles;
mod reasons;
mod scenes;
