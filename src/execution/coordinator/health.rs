//! What an operator needs beside a robot's activity: where it may be, and how long it has waited.

use super::Coordinator;
use super::state::State;
use crate::execution::Claim;
use crate::execution::routes::Wait;

/// The most names in a chain of waits.
const LONGEST_CHAIN: usize = 10;

/// What the planner knows of a robot's place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Whereabouts {
    /// It is on the roster or its follower reports, but no pose has come. It may be anywhere.
    Unlocated,
    /// It has no follower, and is taken to be where a request put it.
    Assumed,
    /// It is on its stretch.
    OnRoute,
    /// It was told to stop, and is not yet at rest at a pose that is believed.
    Stopping,
    /// Its follower is silent or has no fresh pose. It keeps its last claim.
    Lost,
    /// An operator has removed it. It is an obstacle until a request names it.
    OutOfService,
}

/// One robot's claim and its wait.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Health {
    /// What is known of its place.
    pub whereabouts: Whereabouts,
    /// The floor that it may occupy.
    pub claim: Claim,
    /// Seconds for which it has had somewhere to go, or a stop to confirm, and has not advanced.
    /// A pause and the time before a plan starts do not count.
    pub waited: f64,
    /// The robot or obstacle that it waits for, then the one that this waits for, and so on. A ring
    /// ends with a name that has come before.
    pub waits_for: Vec<String>,
}

impl Coordinator {
    /// Every robot's health, in the order of [`states`](Self::states).
    pub fn health(&self, now: f64) -> Vec<Health> {
        let now = now - self.origin.unwrap_or(now);
        let unlocated = self.first_unlocated();
        let health = |robot: usize| {
            let (member, route) = (&self.members[robot], &self.routes[robot]);
            let mut claim = member.claim(route);
            let mut waited = (now - member.patience.waiting_since).max(0.0);
            if !self.is_driving() {
                claim.stretch.truncate(1);
                claim.stretch.fill(route.point_at(route.distance_at(now)));
                waited = 0.0;
            }
            let whereabouts = match member.state {
                State::Unlocated => Whereabouts::Unlocated,
                State::Assumed(_) => Whereabouts::Assumed,
                State::OnRoute => Whereabouts::OnRoute,
                State::Stopping(_) => Whereabouts::Stopping,
                State::Lost(_) => Whereabouts::Lost,
                State::OutOfService(_) => Whereabouts::OutOfService,
            };
            Health { whereabouts, claim, waited, waits_for: self.chain_of_waits(robot, unlocated) }
        };
        (0..self.members.len()).map(health).collect()
    }

    /// What keeps `robot` standing, given the first robot that is `unlocated`.
    pub(super) fn wait(&self, robot: usize, unlocated: Option<usize>) -> Option<Wait> {
        let member = &self.members[robot];
        if !matches!(member.state, State::OnRoute) || member.errand.is_none() || member.paused {
            return None;
        }
        let at_grant = self.routes.wait(robot).filter(|_| self.routes[robot].is_standing());
        unlocated.map(Wait::Robot).or(at_grant)
    }

    pub(super) fn name_of(&self, wait: Wait) -> Option<String> {
        match wait {
            Wait::Robot(other) => Some(self.members[other].robot.name.clone()),
            Wait::Obstacle(index) => self.obstacles.all.get(index).map(|it| it.name.clone()),
            Wait::Clock => None,
        }
    }

    fn chain_of_waits(&self, robot: usize, unlocated: Option<usize>) -> Vec<String> {
        let (mut chain, mut robots) = (Vec::new(), vec![robot]);
        while let Some(wait) = self.wait(robots[robots.len() - 1], unlocated) {
            chain.extend(self.name_of(wait));
            match wait {
                Wait::Robot(next) if !robots.contains(&next) && chain.len() < LONGEST_CHAIN => {
                    robots.push(next);
                }
                _ => break,
            }
        }
        chain
    }
}
