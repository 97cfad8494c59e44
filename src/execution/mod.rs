//! Who may move how far, the living fleet, path tracking and a kinematic simulator.
//!
//! Nothing here does I/O or reads a clock: callers pass messages and the time in.

mod protocol;

pub use protocol::{Activity, Grant, Pose, Report, RobotState};
