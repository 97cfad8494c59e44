//! The files that the planner reads and writes.

pub mod gazebo;
mod ros_name;

pub use ros_name::ros_name;
