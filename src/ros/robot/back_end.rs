//! What moves the robot: the follower's own tracker, or a Nav2 controller.

use super::clock::Moment;
use super::cmd_vel::CmdVel;
#[cfg(feature = "nav2")]
use super::nav2::Nav2;
use super::settings::{BackEndKind, Settings};
use crate::execution::{Follower, OmniVelocity};
use crate::ros::{Endpoints, Node, Result};

pub(super) enum BackEnd {
    CmdVel(CmdVel),
    #[cfg(feature = "nav2")]
    Nav2(Box<Nav2>),
}

impl BackEnd {
    pub fn open(node: &mut Endpoints, settings: &Settings) -> Result<Self> {
        match settings.back_end {
            BackEndKind::CmdVel => Ok(Self::CmdVel(CmdVel::open(node, settings)?)),
            #[cfg(feature = "nav2")]
            BackEndKind::Nav2 => Ok(Self::Nav2(Box::new(Nav2::open(node, settings)?))),
            #[cfg(not(feature = "nav2"))]
            BackEndKind::Nav2 => Err(crate::ros::Error::input(
                "the back_end nav2 needs nav2_msgs, which this build did not find",
            )),
        }
    }

    /// Moves the robot as `follower` allows, for one control period.
    pub fn drive(&mut self, follower: &mut Follower, now: Moment) {
        match self {
            Self::CmdVel(base) => base.send(follower.drive_omni(now.control), now.ros),
            #[cfg(feature = "nav2")]
            Self::Nav2(nav2) => nav2.drive(follower, now),
        }
    }

    /// Stops the robot at once, for when there is no clock to brake by.
    pub fn halt(&mut self, now: Moment) {
        match self {
            Self::CmdVel(base) => base.send(OmniVelocity::default(), now.ros),
            #[cfg(feature = "nav2")]
            Self::Nav2(nav2) => nav2.halt(now),
        }
    }

    /// Logs what is wrong with the nodes that it talks to.
    pub fn check_set_up(&mut self, node: &Node) {
        match self {
            Self::CmdVel(base) => base.check_subscribers(node),
            #[cfg(feature = "nav2")]
            Self::Nav2(nav2) => nav2.check_set_up(node),
        }
    }

    /// Stops the robot before the process ends.
    pub async fn stop(self, now: Moment) {
        match self {
            Self::CmdVel(base) => base.stop(now.ros).await,
            #[cfg(feature = "nav2")]
            Self::Nav2(nav2) => nav2.stop(now).await,
        }
    }
}
