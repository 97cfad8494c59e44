//! The ROS 2 nodes: thin adapters over the library.

mod action_server;
mod arguments;
mod console;
pub mod convert;
mod dead_ports;
mod error;
pub mod files;
mod logging;
mod node;
mod parameters;
pub mod planner;
pub mod protocol;
pub mod qos;
mod replies;
pub mod robot;
mod run;
mod transforms;

pub use error::{Error, Result};
pub use node::{Endpoints, Node, Publisher};
pub use parameters::Parameters;
pub use run::run;

/// The messages of this package.
pub use r2r::aa_sipp_fleet::msg;
