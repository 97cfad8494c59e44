//! `sim_node`: the kinematic simulator as a fleet of robots, and the source of `/clock`.

use super::read_limits;
use super::sim_robot::{Input, SimRobot};
use crate::execution::{Body, Delays, Imperfections, Limits, Pose};
use crate::formats::gazebo::{Member, roster};
use crate::formats::read_fleet_with;
use crate::model::Profiles;
use crate::ros::convert::stamp;
use crate::ros::{Error, Node, Parameters, Result, qos};
use r2r::rosgraph_msgs::msg::Clock;
use std::path::Path;
use std::time::Duration;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::time::{Instant, timeout_at};

/// Simulated time from one set of poses to the next.
const STEP: Duration = Duration::from_millis(50);
/// Real time that the simulation waits for the overdue command of a moving robot.
const PATIENCE: Duration = Duration::from_secs(2);
/// What the simulated drives can do: more than a follower asks for by default.
const DRIVE: Limits = Limits {
    max_speed: 5.0,
    max_turn_rate: 10.0,
    max_acceleration: 2.5,
    max_turn_acceleration: 10.0,
};

/// Runs the node until it is asked to end.
pub async fn main(node: &Node, mut parameters: Parameters) -> Result<()> {
    let mut profiles = Profiles::default();
    let members = read_members(&mut parameters, &mut profiles)?;
    let limits = read_limits(&mut parameters, DRIVE)?;
    let real_time_factor = parameters.positive("real_time_factor", 1.0)?;
    let is_stamped = parameters.flag("stamped_cmd_vel", false)?;
    let lockstep = parameters.flag("lockstep", true)?;
    let delay_seed = parameters.integer("delay_seed", 0)?;
    let delay_until = parameters.positive("delay_until", 60.0)?;
    let imperfections = read_imperfections(&mut parameters)?;

    let (sender, mut inputs) = unbounded_channel();
    let mut robots = Vec::new();
    let clock = {
        let mut node = node.lock();
        for (index, Member { robot, namespace, position, yaw }) in members.iter().enumerate() {
            let delays = match delay_seed {
                0 => Delays::none(),
                seed => Delays::seeded(seed, index, delay_until),
            };
            let profile = profiles.of(&robot.name);
            let limits = Limits {
                max_acceleration: profile.max_acceleration.unwrap_or(limits.max_acceleration),
                max_turn_acceleration: (profile.max_turn_acceleration)
                    .unwrap_or(limits.max_turn_acceleration),
                ..limits
            };
            let start = Pose { position: *position, yaw: *yaw };
            let body = Body::new(start, limits, delays).with_profile(&profile);
            let mut robot =
                SimRobot::open(&mut node, (index, namespace), body, is_stamped, &sender)?;
            robot.set_imperfections(&imperfections, index).map_err(Error::input)?;
            robots.push(robot);
        }
        node.publisher::<Clock>("/clock", qos::NEWEST)?
    };
    #[cfg(feature = "tf")]
    let (tf, true_poses) = {
        let (mut node, qos) = (node.lock(), || qos::NEWEST.keep_last(100));
        (node.publisher("/tf", qos())?, node.publisher("true_poses", qos())?)
    };
    node.start(parameters)?;
    tracing::info!("simulating {} robots", robots.len());

    let period = STEP.div_f64(real_time_factor.max(1e-3));
    let patience = if lockstep { PATIENCE.max(period) } else { period };
    let mut now = Duration::ZERO;
    loop {
        let began = Instant::now();
        now += STEP;
        for robot in &mut robots {
            robot.step(STEP, now);
            robot.publish(now);
        }
        #[cfg(feature = "tf")]
        {
            broadcast(&tf, robots.iter().flat_map(SimRobot::localized_transforms));
            broadcast(&true_poses, robots.iter().map(|robot| robot.true_transform(now)));
        }
        clock.publish(&Clock { clock: stamp(now) });
        tokio::select! {
            () = node.shutdown() => return Ok(()),
            () = listen(&mut robots, &mut inputs, began + period, began + patience) => {}
        }
    }
}

fn read_members(parameters: &mut Parameters, profiles: &mut Profiles) -> Result<Vec<Member>> {
    let path = parameters.text("fleet", "")?;
    if path.is_empty() {
        return Err(parameters.refuse("fleet", "the path of a fleet file"));
    }
    let request = read_fleet_with(Path::new(&path), profiles).and_then(|fleet| fleet.request());
    roster(&request.map_err(Error::input)?).map_err(Error::input)
}

/// The parameters have the names of the fields.
fn read_imperfections(parameters: &mut Parameters) -> Result<Imperfections> {
    let mut all = Imperfections::of_usual_base();
    for (name, value) in [
        ("position_noise", &mut all.position_noise),
        ("yaw_noise", &mut all.yaw_noise),
        ("pose_rate", &mut all.pose_rate),
        ("pose_latency", &mut all.pose_latency),
        ("stamp_error", &mut all.stamp_error),
        ("correction_size", &mut all.correction_size),
        ("jump_size", &mut all.jump_size),
        ("jump_interval", &mut all.jump_interval),
        ("jump_duration", &mut all.jump_duration),
        ("command_lag", &mut all.command_lag),
        ("wheel_slip", &mut all.wheel_slip),
        ("command_loss", &mut all.command_loss),
        ("command_persistence", &mut all.command_persistence),
        ("doubling", &mut all.doubling),
    ] {
        *value = parameters.number(name, *value)?;
    }
    all.seed = parameters.integer("noise_seed", 0)?;
    all.validate().map_err(Error::input)?;
    Ok(all)
}

#[cfg(feature = "tf")]
fn broadcast(
    topic: &crate::ros::Publisher<r2r::tf2_msgs::msg::TFMessage>,
    transforms: impl Iterator<Item = r2r::geometry_msgs::msg::TransformStamped>,
) {
    let mut transforms = transforms.peekable();
    if topic.has_subscribers() && transforms.peek().is_some() {
        topic.publish(&r2r::tf2_msgs::msg::TFMessage { transforms: transforms.collect() });
    }
}

/// Takes commands until `earliest`, and on until `latest` while one is overdue.
///
/// On a busy machine the simulation therefore slows down, and the robots do not drive blind.
async fn listen(
    robots: &mut [SimRobot],
    inputs: &mut UnboundedReceiver<(usize, Input)>,
    earliest: Instant,
    latest: Instant,
) {
    loop {
        let deadline = if robots.iter().any(SimRobot::is_overdue) { latest } else { earliest };
        let Ok(Some((index, input))) = timeout_at(deadline, inputs.recv()).await else { return };
        robots[index].take(input);
    }
}
