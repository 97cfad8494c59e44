//! Robots, requests, trajectories, plans and failure reasons, in SI units and the world frame.

mod interrupt;
mod motion;
mod options;
mod plan;
mod policy;
mod profile;
mod request;
mod site;
mod trajectory;
mod validate;

pub use interrupt::Interrupt;
pub(crate) use motion::{
    BRAKING_SHARE, MotionModel, Trapezoid, omni_curve_limit, unsteered_room, unsteered_speed,
};
pub use options::{CollisionTest, Moves, Options, Order};
pub use plan::{Plan, RobotPlan, Status};
pub use policy::Policy;
pub use profile::{Drive, Profile, Profiles};
pub use request::{MovingObstacle, Place, Request, Robot, Task};
pub use site::Site;
pub use trajectory::{Trajectory, TrajectoryError, Waypoint};
pub use validate::{InvalidInput, MAX_ROBOTS};
