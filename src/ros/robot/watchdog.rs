//! `watchdog_node`: the command timeout that Gazebo's `DiffDrive` lacks.
//!
//! It listens on each robot's `cmd_vel` and publishes stops there from the time that a command to move
//! is not followed by another. Commands do not pass through it, so it delays none.

use super::clock::{ControlClock, Tick};
use crate::formats::gazebo::namespaces;
use crate::formats::read_roster;
use crate::ros::{Error, Node, Parameters, Publisher, Result, qos};
use r2r::geometry_msgs::msg::Twist;
use std::path::Path;
use std::time::Duration;
use tokio::sync::mpsc::unbounded_channel;

/// How often the age of each command is checked.
const PERIOD: Duration = Duration::from_millis(25);
/// Real time after which a silent `/clock` may hide a simulation that runs on.
const CLOCK_TIMEOUT: Duration = Duration::from_secs(3);

struct Watch {
    topic: String,
    stops: Publisher<Twist>,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Standing,
    /// The last command was one to move, and came at this time.
    Moving(f64),
    /// The stop is repeated until the next command to move. A single one is lost if DDS has not yet
    /// found the drive.
    Stopping,
}

impl Watch {
    fn hear(&mut self, command: &Twist, now: f64) {
        if *command != Twist::default() {
            self.state = State::Moving(now);
        } else if matches!(self.state, State::Moving(_)) && !is_own(command) {
            self.state = State::Standing;
        }
    }

    fn check(&mut self, now: f64, timeout: f64) {
        // A command from the future is from before the simulation was reset.
        if matches!(self.state, State::Moving(since) if (now - since).abs() > timeout) {
            tracing::warn!("{} has fallen silent: stopping the robot", self.topic);
            self.state = State::Stopping;
        }
        if matches!(self.state, State::Stopping) {
            self.stops.publish(&own_stop());
        }
    }
}

/// A stop, marked by a negative zero. The watchdog hears its own stops too, and one that crosses a
/// command to move says nothing of which the drive got last.
fn own_stop() -> Twist {
    let mut stop = Twist::default();
    stop.angular.x = -0.0;
    stop
}

fn is_own(stop: &Twist) -> bool {
    stop.angular.x.is_sign_negative()
}

/// Runs the node until it is asked to end.
pub async fn main(node: &Node, mut parameters: Parameters) -> Result<()> {
    let path = parameters.text("fleet", "")?;
    if path.is_empty() {
        return Err(parameters.refuse("fleet", "the path of a fleet file"));
    }
    let timeout = parameters.positive("command_timeout", 0.25)?;
    let clock_timeout = parameters.flag("use_sim_time", false)?.then_some(CLOCK_TIMEOUT);
    let roster = read_roster(Path::new(&path)).map_err(Error::input)?;
    let robots = namespaces(roster.iter().map(|robot| &*robot.name)).map_err(Error::input)?;

    let (sender, mut commands) = unbounded_channel();
    let mut watches = Vec::new();
    let mut clock = {
        let mut node = node.lock();
        for (index, namespace) in robots.iter().enumerate() {
            let topic = format!("{namespace}/cmd_vel");
            node.subscribe(&topic, qos::NEWEST, &sender, move |command: Twist| (index, command))?;
            let stops = node.publisher(&topic, qos::NEWEST)?;
            watches.push(Watch { topic, stops, state: State::Standing });
        }
        ControlClock::open(&mut node, PERIOD, clock_timeout)?
    };
    node.start(parameters)?;

    let mut has_clock = false;
    loop {
        let now = tokio::select! {
            biased;
            () = node.shutdown() => return Ok(()),
            Some((index, command)) = commands.recv() => {
                watches[index].hear(&command, clock.now(node).control);
                continue;
            }
            tick = clock.tick(node) => match tick? {
                Tick::Control(now) => now.control,
                Tick::Stalled => f64::INFINITY,
            },
        };
        if now.is_finite() && !std::mem::replace(&mut has_clock, true) {
            tracing::info!("watching the commands of each robot");
        }
        watches.iter_mut().for_each(|watch| watch.check(now, timeout));
    }
}
