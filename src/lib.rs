//! Any-angle multi-robot planning with AA-SIPP(m), and execution that stays safe under delays.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod cli;
pub mod execution;
pub mod fleet;
pub mod formats;
pub mod geometry;
pub mod map;
pub mod model;
#[cfg(feature = "ros")]
pub mod ros;
mod sipp;
pub mod verify;
