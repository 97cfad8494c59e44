//! A kinematic simulator that runs the real coordinator and followers.

mod body;
mod delays;
mod imperfections;
mod localizer;
mod network;
mod recording;
mod rehearsal;
mod simulation;
mod trial;
mod wheels;

pub use body::Body;
pub use delays::Delays;
pub use imperfections::Imperfections;
pub use localizer::Localizer;
pub use network::Network;
pub use rehearsal::{Conditions, simulate};
pub(crate) use rehearsal::{Rehearsal, rehearse, stalls_between};
pub use simulation::{SimulatedRobot, Simulation};
pub use trial::Trial;
