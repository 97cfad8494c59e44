//! A kinematic simulator that runs the real coordinator and followers.

mod body;
mod delays;
mod network;
mod recording;
mod rehearsal;
mod simulation;
mod trial;

pub use body::Body;
pub use delays::Delays;
pub use network::Network;
pub use rehearsal::{Conditions, simulate};
pub use simulation::{SimulatedRobot, Simulation};
pub use trial::Trial;
