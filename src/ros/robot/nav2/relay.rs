//! Takes the controller's commands, and passes on to the base what the governor allows.

use super::clearing::Clearing;
use crate::execution::{Follower, Proposal, Velocity};
use crate::ros::robot::clock::Moment;
use crate::ros::robot::cmd_vel::CmdVel;
use crate::ros::robot::settings::Settings;
use crate::ros::{Endpoints, Node, Result, qos};
use r2r::geometry_msgs::msg::{Twist, TwistStamped};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};

/// Seconds for which a command of the controller holds.
const COMMAND_LIFE: f64 = 0.5;
/// Seconds for which the controller may keep the robot from advancing before that is logged.
const NOTABLE_WAIT: f64 = 5.0;
/// The robot counts as standing below this share of the speed that it may have.
/// MPPI never quite stops.
const STANDING: f64 = 0.1;
/// This many commands may be lost while the two nodes find each other.
const LOST_COMMANDS: u64 = 20;
/// The nodes of Nav2 that pass a controller's commands on, besides the server itself.
const FORWARDERS: [&str; 2] = ["velocity_smoother", "collision_monitor"];

pub(super) struct Relay {
    pub base: CmdVel,
    commands: UnboundedReceiver<Twist>,
    /// The controller's newest command, and when it came.
    newest: Option<(Velocity, f64)>,
    has_heard: bool,
    /// Since when the controller has kept the robot from advancing, and whether that was logged.
    blocked: Option<(f64, bool)>,
    clearing: Option<Clearing>,
}

impl Relay {
    pub fn open(node: &mut Endpoints, topic: &str, settings: &Settings) -> Result<Self> {
        let (sender, commands) = unbounded_channel();
        if settings.stamped_cmd_vel {
            node.subscribe(topic, qos::BEST_EFFORT, &sender, |each: TwistStamped| each.twist)?;
        } else {
            node.subscribe(topic, qos::BEST_EFFORT, &sender, |twist: Twist| twist)?;
        }
        Ok(Self {
            base: CmdVel::open(node, settings)?,
            commands,
            newest: None,
            has_heard: false,
            blocked: None,
            clearing: Clearing::open(node, &settings.nav2)?,
        })
    }

    /// Commands the base for one control period. With `has_arrived`, the controller has reported
    /// the end of the path that it should drive now. `feedback` is the server's count of that.
    pub fn drive(
        &mut self,
        follower: &mut Follower,
        has_arrived: bool,
        feedback: u64,
        now: Moment,
    ) {
        while let Ok(Twist { linear, angular }) = self.commands.try_recv() {
            self.newest = Some((Velocity { linear: linear.x, angular: angular.z }, now.control));
            self.has_heard = true;
        }
        self.newest.take_if(|(_, came)| !(*came..*came + COMMAND_LIFE).contains(&now.control));
        let blocked_since = self.blocked.map(|(since, _)| since);
        let is_blind = self
            .clearing
            .as_mut()
            .is_some_and(|it| it.update(blocked_since, feedback, now.control));
        let proposal = match self.newest {
            _ if is_blind => Proposal::Velocity(Velocity::default()),
            Some((velocity, _)) if !(has_arrived && velocity.is_zero()) => {
                Proposal::Velocity(velocity)
            }
            _ if has_arrived => Proposal::Arrived,
            _ => Proposal::Nothing,
        };
        let command = follower.govern(now.control, proposal);
        self.base.send(command.into(), now.ros);
        let slow = STANDING * follower.speed_limit(now.control, 0.0).unwrap_or_default();
        let is_blocked = self.newest.is_some() && follower.would_advance() && command.linear < slow;
        self.note_wait(is_blocked, now.control);
    }

    fn note_wait(&mut self, is_blocked: bool, now: f64) {
        self.blocked = is_blocked.then(|| self.blocked.unwrap_or((now, false)));
        if let Some((since, is_logged @ false)) = &mut self.blocked
            && now - *since > NOTABLE_WAIT
        {
            tracing::warn!(
                "standing still: Nav2 will not follow the path, as when an obstacle is on it"
            );
            *is_logged = true;
        }
    }

    /// Whether the server has computed commands, as its count of `feedback` shows, and none of them
    /// has come.
    pub fn is_deaf(&self, feedback: u64) -> bool {
        feedback > LOST_COMMANDS && !self.has_heard
    }

    /// A node that gives the base the commands of the controller in `server`, past the governor.
    pub fn bypass(&self, node: &Node, server: &str) -> Option<String> {
        let server = server.rsplit('/').next().unwrap_or(server);
        let mut rivals = self.base.rivals(node).into_iter();
        rivals.find(|name| name == server || FORWARDERS.contains(&name.as_str()))
    }
}
