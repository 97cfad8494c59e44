//! Sending a fleet file to the planner.
//!
//! DDS keeps no order between topics, so each step waits until the planner shows that it has
//! taken in the one before.

use super::messages::{moving_obstacles, robot_goal};
use crate::execution::REMOVED;
use crate::formats::{FleetFile, FleetRobot};
use crate::ros::convert::{header, time_of};
use crate::ros::{Error, Node, Publisher, Result, msg, qos};
use r2r::QosProfile;
use r2r::aa_sipp_fleet::srv::FleetCommand;
use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::time::timeout;

/// How long a wait lasts before it is logged, and again each time after.
const PATIENCE: Duration = Duration::from_secs(5);

enum News {
    State(msg::FleetState),
    Answer(msg::FleetPlan),
}

pub struct FleetSender<'a> {
    node: &'a Node,
    frame: String,
    goals: Publisher<msg::FleetGoals>,
    commands: r2r::Client<FleetCommand::Service>,
    news: UnboundedReceiver<News>,
}

impl<'a> FleetSender<'a> {
    pub fn open(node: &'a Node, frame: String) -> Result<Self> {
        let (sender, news) = unbounded_channel();
        let mut endpoints = node.lock();
        endpoints.subscribe("fleet_state", qos::LATCHED, &sender, News::State)?;
        endpoints.subscribe("fleet_plan", qos::EVERY.transient_local(), &sender, News::Answer)?;
        let goals = endpoints.publisher("fleet_goals", qos::EVERY)?;
        let commands =
            endpoints.raw().create_client("fleet_command", QosProfile::services_default())?;
        Ok(Self { node, frame, goals, commands, news })
    }

    /// With `driven`, waits for every robot's follower and starts each robot where it really is.
    pub async fn send(&mut self, fleet: &FleetFile, has_mask: bool, driven: bool) -> Result<()> {
        let ready = |state: &msg::FleetState| {
            let has_time = !time_of(&state.header.stamp).is_zero();
            has_time && state.has_map && (state.has_keepout_mask || !has_mask)
        };
        self.wait_for_state("a planner with a map and a clock", ready).await?;
        let mut robots: Vec<_> = fleet.robots.iter().collect();
        if driven {
            let removed = self.wait_for_followers(&robots).await?;
            robots.retain(|robot| !removed.contains(robot.name.as_str()));
        }
        if !fleet.obstacles.is_empty() {
            self.send_obstacles(fleet).await?;
        }
        // Robots that are pinned where they start go first, or the others could move them aside.
        let (fixed, moving): (Vec<_>, Vec<_>) = robots.into_iter().partition(|robot| {
            robot.pinned && robot.start.is_some_and(|start| start.position == robot.goal.position)
        });
        for robots in [fixed, moving].into_iter().filter(|robots| !robots.is_empty()) {
            self.send_goals(fleet, &robots, driven).await?;
            self.pin(&robots).await?;
        }
        Ok(())
    }

    /// Waits until each robot is heard or an operator has removed it. Returns the removed ones.
    async fn wait_for_followers<'r>(
        &mut self,
        robots: &[&'r FleetRobot],
    ) -> Result<HashSet<&'r str>> {
        let names: Vec<_> = robots.iter().map(|robot| robot.name.as_str()).collect();
        let (mut silent, mut listed, mut removed) = (names.clone(), HashSet::new(), HashSet::new());
        while let Some(&first) = silent.first() {
            let mut sort = |news| {
                let News::State(state) = news else { return None };
                let shown: HashMap<_, _> = state.robots.iter().map(|it| (&*it.name, it)).collect();
                listed.extend(names.iter().copied().filter(|name| shown.contains_key(name)));
                let is_removed =
                    |name: &&str| shown.get(name).is_none_or(|it| it.detail.starts_with(REMOVED));
                removed = listed.iter().copied().filter(is_removed).collect();
                let is_lost = |it: &&msg::RobotState| it.activity == msg::RobotState::LOST as u8;
                silent
                    .retain(|name| !removed.contains(name) && shown.get(name).is_none_or(is_lost));
                (silent.first() != Some(&first)).then_some(())
            };
            self.wait_for(&format!("the follower of {first:?}"), &mut sort).await?;
        }
        for name in names.iter().filter(|name| removed.contains(*name)) {
            tracing::warn!("{name:?} has left the fleet, so its goal is not sent");
        }
        Ok(removed)
    }

    async fn send_obstacles(&mut self, fleet: &FleetFile) -> Result<()> {
        let planner_time = self.wait_for_state("the planner", |_| true).await?.header.stamp;
        let now = self.node.now().unwrap_or(time_of(&planner_time));
        let message = moving_obstacles(&fleet.obstacles, header(&self.frame, now));
        self.node.lock().publisher("moving_obstacles", qos::LATCHED)?.publish(&message);
        let names = fleet.obstacles.iter().map(|obstacle| &obstacle.name);
        let taken = |state: &msg::FleetState| names.clone().eq(&state.obstacles);
        self.wait_for_state("the planner to take the obstacles", taken).await.map(drop)
    }

    async fn send_goals(
        &mut self,
        fleet: &FleetFile,
        robots: &[&FleetRobot],
        driven: bool,
    ) -> Result<()> {
        while !self.goals.has_subscribers() {
            self.wait_for_state("the planner", |_| true).await?;
        }
        let file = fleet.path.file_name().unwrap_or_default().to_string_lossy();
        let request_id = format!("{file}/{:08x}", fastrand::u32(..));
        self.goals.publish(&msg::FleetGoals {
            header: header(&self.frame, self.node.now().unwrap_or_default()),
            request_id: request_id.clone(),
            robots: robots.iter().map(|robot| robot_goal(robot, !driven)).collect(),
        });
        let answer = self.wait_for("the plan", |news| match news {
            News::Answer(answer) if answer.request_id == request_id => Some(answer),
            _ => None,
        });
        tracing::info!("{}: {}", fleet.path.display(), answer.await?.message);
        Ok(())
    }

    async fn pin(&mut self, robots: &[&FleetRobot]) -> Result<()> {
        let robots: Vec<_> = robots.iter().filter(|r| r.pinned).map(|r| r.name.clone()).collect();
        if !robots.is_empty() {
            r2r::Node::is_available(&self.commands)?.await?;
            let request = FleetCommand::Request { command: "pin".into(), robots };
            let response = self.commands.request(&request)?.await?;
            if !response.success {
                return Err(Error::Input(format!("cannot pin: {}", response.message)));
            }
        }
        Ok(())
    }

    async fn wait_for_state(
        &mut self,
        what: &str,
        is_wanted: impl Fn(&msg::FleetState) -> bool,
    ) -> Result<msg::FleetState> {
        let pick = |news| match news {
            News::State(state) if is_wanted(&state) => Some(state),
            _ => None,
        };
        self.wait_for(what, pick).await
    }

    async fn wait_for<T>(
        &mut self,
        what: &str,
        mut pick: impl FnMut(News) -> Option<T>,
    ) -> Result<T> {
        let mut since = Instant::now();
        loop {
            if let Ok(news) = timeout(PATIENCE, self.news.recv()).await
                && let Some(wanted) = pick(news.ok_or(r2r::Error::RCL_RET_SUBSCRIPTION_INVALID)?)
            {
                return Ok(wanted);
            }
            if since.elapsed() >= PATIENCE {
                tracing::warn!("still waiting for {what}");
                since = Instant::now();
            }
        }
    }
}
