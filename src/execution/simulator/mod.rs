//! A kinematic simulator that runs the real coordinator and followers.

mod body;
mod delays;
mod imperfections;
mod localizer;
mod network;
mod recording;
mod rehearsal;
mod shift;
mod simulation;
mod trial;
mod wheels;

pub use body::Body;
pub use delays::Delays;
pub use imperfections::Imperfections;
pub use localizer::Localizer;
pub use network::Network;
pub(crate) use rehearsal::{Bases, Rehearsal, rehearse, stalls_between};
pub use rehearsal::{Conditions, simulate, simulate_on};
pub(crate) use shift::Shift;
pub use simulation::{SimulatedRobot, Simulation};
pub use trial::Trial;
