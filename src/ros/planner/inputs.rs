//! Everything that the planner subscribes to, as one stream.

use crate::ros::protocol::REPORTS_TOPIC;
use crate::ros::{Endpoints, Result, msg, qos};
use r2r::aa_sipp_fleet::srv::{FleetCommand, TaskCommand};
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::OccupancyGrid;
use r2r::{ServiceRequest, WrappedTypesupport};
use tokio::sync::mpsc::UnboundedSender;

pub const MAP: &str = "map";
pub const KEEPOUT_MASK: &str = "keepout_mask";
pub const SPEED_MASK: &str = "speed_mask";
pub const MOVING_OBSTACLES: &str = "moving_obstacles";

pub type Sender = UnboundedSender<Input>;

pub enum Input {
    Map(OccupancyGrid),
    KeepoutMask(OccupancyGrid),
    SpeedMask(OccupancyGrid),
    Obstacles(msg::MovingObstacles),
    Goals(msg::FleetGoals),
    GoalPose { robot: String, topic: &'static str, goal: PoseStamped },
    Report(msg::Report),
    Command(ServiceRequest<FleetCommand::Service>),
    TaskCommand(ServiceRequest<TaskCommand::Service>),
}

/// Subscribes to the topics of the whole fleet.
pub fn subscribe(endpoints: &mut Endpoints, inputs: &Sender) -> Result<()> {
    subscribe_to_state(endpoints, MAP, inputs, Input::Map)?;
    subscribe_to_state(endpoints, KEEPOUT_MASK, inputs, Input::KeepoutMask)?;
    subscribe_to_state(endpoints, SPEED_MASK, inputs, Input::SpeedMask)?;
    subscribe_to_state(endpoints, MOVING_OBSTACLES, inputs, Input::Obstacles)?;
    // Volatile, so that a restarted planner does not send robots off on a latched request.
    endpoints.subscribe("fleet_goals", qos::EVERY, inputs, Input::Goals)?;
    endpoints.subscribe(REPORTS_TOPIC, qos::EVERY.best_effort(), inputs, Input::Report)?;
    endpoints.serve("fleet_command", inputs, Input::Command)?;
    endpoints.serve("task_command", inputs, Input::TaskCommand)
}

/// No one subscription both matches every publisher and gets what was latched, so this makes
/// three, and a message may come that often. The one that may lag after a loss is served first.
fn subscribe_to_state<T: WrappedTypesupport + Send + 'static>(
    endpoints: &mut Endpoints,
    topic: &str,
    inputs: &Sender,
    wrap: fn(T) -> Input,
) -> Result<()> {
    for qos in [qos::BEST_EFFORT, qos::NEWEST, qos::LATCHED] {
        endpoints.subscribe(topic, qos, inputs, wrap)?;
    }
    Ok(())
}
