//! The planner through its public interface. Every random case is seeded.

mod clearance;
mod congestion;
mod crowds;
mod doors;
mod fleets;
mod floors;
mod geometry;
mod improvement;
mod margins;
mod motion;
mod narrow_places;
mod paper_properties;
mod profiles;
mod reasons;
mod scenes;
mod speed_zones;
