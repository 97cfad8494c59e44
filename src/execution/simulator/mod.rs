//! A kinematic simulator that runs the real coordinator and followers.

mod body;
mod delays;

pub use body::Body;
pub use delays::Delays;
