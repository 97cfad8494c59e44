//! Putting a robot's stretch into a grant, and its planned motion into the guidance beside it.

use super::Coordinator;
use super::reports::TEST_TURN;
use super::stop::TestTurn;
use crate::execution::follower::SHARP;
use crate::execution::{Grant, Guidance, SlowPart};
use crate::geometry::{Point, heading, turn_between};
use crate::model::{Drive, MotionModel};

/// A follower without guidance lags in a curve. It may turn at this many radians per second for
/// each square root of a metre of margin...
const UNGUIDED_TURN_RATE: f64 = 1.15;
/// ...unless that is below this many metres per second, where it slows by itself.
const UNGUIDED_SLOWEST: f64 = 0.15;

impl Coordinator {
    /// What the robot's follower is told, if it has one.
    pub(super) fn grant(&self, robot: usize, must_hold: bool) -> Option<(Grant, Option<Guidance>)> {
        let (member, route) = (&self.members[robot], &self.routes[robot]);
        let link = member.link.as_ref()?;
        // Starting at a corner gives the follower the exact direction of the line that it is on.
        let offset = if route.is_standing() { route.granted } else { route.line_start() };
        let is_early = route.is_standing() && self.now < member.not_before;
        let mut grant = Grant {
            robot: member.robot.name.clone(),
            epoch: self.epoch,
            session: link.session,
            sequence: self.grants_sent,
            answers: link.sequence,
            revision: member.revision,
            offset,
            path: Vec::new(),
            heading: None,
            hold: must_hold || is_early || member.paused || member.state.is_out_of_service(),
            margin: self.margin(),
            max_speed: member.robot.max_speed,
            max_turn_rate: member.robot.max_turn_rate,
        };
        let profile = self.profile(robot);
        let mut guidance = Guidance {
            drive: profile.drive,
            max_speed: grant.max_speed,
            max_acceleration: profile.max_acceleration,
            max_turn_acceleration: profile.max_turn_acceleration,
            max_reverse_speed: profile.max_reverse_speed,
            ..Guidance::default()
        };
        match member.state.stop().map(|stop| stop.test_turn) {
            Some(TestTurn::Asked(from)) => {
                grant.path = vec![from.position];
                grant.heading = Some(turn_between(0.0, from.yaw + TEST_TURN));
                guidance.heading = grant.heading;
            }
            None if link.last_seen.is_some() => self.add_stretch(robot, &mut grant, &mut guidance),
            _ => {}
        }
        let is_guided =
            !MotionModel::new(&member.robot, &profile).is_plain() || self.speed_zones.is_some();
        Some((grant, is_guided.then_some(guidance)))
    }

    fn add_stretch(&self, robot: usize, grant: &mut Grant, guidance: &mut Guidance) {
        let (route, last) = (&self.routes[robot], self.members[robot].last_heading());
        let onward = route.lines(route.granted, route.length).next();
        grant.path = route.corners(grant.offset, route.granted);
        grant.heading = onward.map(|line| heading(line.direction)).or(last);
        guidance.heading = match guidance.drive {
            Drive::Differential => onward.map(|line| line.facing()),
            Drive::Omni => onward.map(|line| line.yaws[0]),
        }
        .or(last);
        if guidance.max_reverse_speed.is_some() {
            let lines = route.lines(grant.offset, route.granted);
            guidance.reversed = lines.map(|line| line.is_reversed).collect();
        }
        if guidance.max_acceleration.or(guidance.max_turn_acceleration).is_some() {
            grant.max_speed = grant.max_speed.min(unguided_speed(&grant.path, grant.margin));
        }
        if let Some(zones) = &self.speed_zones {
            // The robot may be a little behind its progress.
            let start = grant.offset.max(route.progress - route.reach);
            for line in route.lines(start, route.granted) {
                let pieces = zones.stretches(line.from, line.to(), guidance.max_speed);
                let part =
                    |(from, to, limit)| SlowPart::new(line.offset + from, line.offset + to, limit);
                guidance.slow_parts.extend(pieces.into_iter().map(part));
            }
            let limits = guidance.slow_parts.iter().map(|part| part.max_speed);
            grant.max_speed = limits.fold(grant.max_speed, f64::min);
        }
    }
}

/// The speed at which a follower that knows only the corners of `path` stays on its tightest curve.
fn unguided_speed(path: &[Point], margin: f64) -> f64 {
    let curvatures = path.windows(3).filter_map(|corner| {
        let (before, after) = (corner[1] - corner[0], corner[2] - corner[1]);
        let turn = turn_between(heading(before), heading(after)).abs();
        (turn <= SHARP).then(|| 2.0 * turn / (before.norm() + after.norm()))
    });
    let speeds = curvatures.map(|curvature| UNGUIDED_TURN_RATE * margin.sqrt() / curvature);
    speeds.fold(f64::INFINITY, f64::min).max(UNGUIDED_SLOWEST)
}
