//! What must hold at every step, on true poses.
//!
//! A cart is there to make robots yield and step aside, and touching it is not judged here: most
//! robots are stalled, paused or lost for a part of the time. The `carts` suite judges that.

use super::lab::Lab;
use crate::execution::{Activity, DISPATCHED, Event, Goal, Health, RobotState, Whereabouts};
use crate::geometry::Point;
use crate::map::OccupancyMap;
use std::collections::{BTreeMap, HashMap};

/// Seconds in which a robot that was moved by hand must be inside its claim again.
const REPORTING_TIME: f64 = 3.0;
/// A robot with a goal that has stood for this many seconds must be shown as waiting, with a cause.
const STANDSTILL: f64 = 30.0;
/// A robot stands if it moves less than this many metres, in truth and as the planner sees it.
const LEAST_MOVE: [f64; 2] = [0.01, 0.05];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Contact,
    OutsideClaim,
    SilentStandstill,
    /// A goal or a request did not end, or not as it should.
    Unfinished,
}

pub(super) struct Fault {
    pub kind: Kind,
    pub what: String,
}

impl Fault {
    pub fn new(kind: Kind, what: impl Into<String>) -> Self {
        Self { kind, what: what.into() }
    }
}

#[derive(Default)]
pub(super) struct Tally {
    pub mishaps: usize,
    pub reached: usize,
    /// How many goals were given up for each reason.
    pub given_up: BTreeMap<String, usize>,
    pub least_clearance: Option<f64>,
}

impl Tally {
    pub fn add(&mut self, other: Self) {
        self.mishaps += other.mishaps;
        self.reached += other.reached;
        for (reason, count) in other.given_up {
            *self.given_up.entry(reason).or_default() += count;
        }
        self.least_clearance =
            self.least_clearance.into_iter().chain(other.least_clearance).reduce(f64::min);
    }
}

pub(super) struct Judge {
    pub tally: Tally,
    /// Whether a goal may end with a reason instead of an arrival.
    pub may_give_up: bool,
    /// The goals of each request that has had no answer.
    unanswered: HashMap<String, Vec<(usize, Point)>>,
    /// The goal that each robot was planned to, until it ends.
    open: Vec<Option<Point>>,
    /// The goal that each robot was shown with at the last step.
    shown: Vec<Option<Point>>,
    /// Where each robot stands with a goal, where the planner sees it, and since when.
    standing: Vec<([Point; 2], f64)>,
}

impl Judge {
    pub fn new(robots: usize) -> Self {
        Self {
            tally: Tally::default(),
            may_give_up: true,
            unanswered: HashMap::new(),
            open: vec![None; robots],
            shown: vec![None; robots],
            standing: vec![([Point::origin(); 2], 0.0); robots],
        }
    }

    pub fn expect_answer<'a>(&mut self, id: &str, goals: impl Iterator<Item = (usize, &'a Goal)>) {
        let goals = goals.map(|(robot, goal)| (robot, goal.goal.position));
        self.unanswered.insert(id.to_owned(), goals.collect());
    }

    pub fn drop_goal(&mut self, robot: usize) {
        self.open[robot] = None;
    }

    pub fn forget_requests(&mut self) {
        self.unanswered.clear();
        self.open.fill(None);
    }

    pub fn has_nothing_open(&self) -> bool {
        self.unanswered.is_empty() && self.open.iter().all(Option::is_none)
    }
}

impl Lab {
    pub fn judge_step(&mut self) -> Result<(), Fault> {
        self.judge_contact()?;
        let now = self.now();
        let Some(coordinator) = &mut self.simulation.coordinator else { return Ok(()) };
        let (events, is_driving) = (coordinator.events(), coordinator.is_driving());
        let known: Vec<_> =
            coordinator.states(now).into_iter().zip(coordinator.health(now)).collect();
        events.into_iter().try_for_each(|event| self.judge_answer(event))?;
        for robot in 0..self.goals.len() {
            let shown = known.iter().find(|(state, _)| state.name == self.goals[robot].robot.name);
            let trouble = &mut self.troubles[robot];
            if trouble.is_carried_off {
                continue;
            }
            let has_no_place =
                shown.is_none_or(|(_, health)| health.claim.areas().next().is_none());
            if has_no_place && trouble.is_removed && trouble.moved_at.is_none() {
                self.carry_off(robot);
            } else if is_driving || trouble.moved_at.is_some() {
                self.judge_claim(robot, shown)?;
            }
            // A planner that hears no follower shows timetables, and the goals stay open.
            if let Some((state, health)) = shown.filter(|_| is_driving) {
                self.judge_goal(robot, state, health)?;
            }
        }
        Ok(())
    }

    fn judge_contact(&mut self) -> Result<(), Fault> {
        let present = (0..self.goals.len()).filter(|&robot| !self.troubles[robot].is_carried_off);
        let robots = present.map(|it| (&self.goals[it].robot, self.position(it)));
        let discs: Vec<_> =
            robots.map(|(robot, place)| (&robot.name, place, robot.radius)).collect();
        let people = self.obstacles.iter().filter(|it| it.trajectory.length() == 0.0);
        let people = people.map(|it| (&it.name, it.trajectory.first().position, it.radius));
        let mut least = self.judge.tally.least_clearance.unwrap_or(f64::INFINITY);
        for (index, &(name, place, radius)) in discs.iter().enumerate() {
            let others = discs[..index].iter().copied().chain(people.clone());
            let gaps = others.map(|(other, at, size)| (other.as_str(), (at - place).norm() - size));
            for (other, gap) in gaps.chain([("a wall", wall_gap(&self.map, place, radius + 0.1))]) {
                least = least.min(gap - radius);
                if least < 0.0 {
                    return Err(Fault::new(Kind::Contact, format!("{name} touches {other}")));
                }
            }
        }
        self.judge.tally.least_clearance = Some(least);
        Ok(())
    }

    fn judge_claim(
        &mut self,
        robot: usize,
        shown: Option<&(RobotState, Health)>,
    ) -> Result<(), Fault> {
        let health = shown.map(|(_, health)| health);
        let (now, place, it) = (self.now(), self.position(robot), &self.goals[robot].robot);
        let is_covered = health.is_some_and(|health| health.claim.covers(place, it.radius));
        // A new planner grants nothing while it listens for robots that it has no roster of.
        let listens = !self.has_roster && now < self.planner_started + self.settings.report_timeout;
        let moved_at = &mut self.troubles[robot].moved_at;
        // The claim must hold a shoved robot for good, and not by chance or as it rolls through it.
        let near = self.settings.options.safety_margin / 2.0;
        let is_seen = shown.is_some_and(|(state, _)| (state.pose.position - place).norm() < near);
        let is_at_rest = self.simulation.robots[robot].body.omni_velocity().speed() == 0.0;
        let is_unreported = moved_at.is_some_and(|since| now - since < REPORTING_TIME);
        if is_covered && (is_seen && is_at_rest || !is_unreported) {
            *moved_at = None;
        } else if !is_unreported && !listens && !is_covered {
            let what =
                format!("{} is at {place}, outside {:?}", it.name, health.map(|it| &it.claim));
            // A long shift has failed too, but goes on, so that its other hours are judged.
            match &mut self.work {
                Some(work) => work.note_stray(format!("at {now:.2} s {what}")),
                None => return Err(Fault::new(Kind::OutsideClaim, what)),
            }
        }
        Ok(())
    }

    fn judge_answer(&mut self, event: Event) -> Result<(), Fault> {
        let (id, planned) = match event {
            Event::Planned { request_id: Some(id), plan, .. } => (id, plan.robots),
            Event::Refused { request_id, reason } if !self.judge.may_give_up => {
                return Err(Fault::new(
                    Kind::Unfinished,
                    format!("request {request_id} was refused: {reason}"),
                ));
            }
            Event::Refused { request_id, .. } | Event::Superseded { request_id, .. } => {
                (request_id, Vec::new())
            }
            _ => return Ok(()),
        };
        if id.starts_with(DISPATCHED) {
            return planned.iter().try_for_each(|entry| self.judge_dispatch(&entry.robot.name));
        }
        let twice = || Fault::new(Kind::Unfinished, format!("request {id} was answered twice"));
        for (robot, goal) in self.judge.unanswered.remove(&id).ok_or_else(twice)? {
            if planned.iter().any(|entry| entry.robot.name == self.goals[robot].robot.name) {
                self.judge.open[robot] = Some(goal);
                self.judge.standing[robot].1 = self.now();
                self.troubles[robot].is_removed = false;
            }
        }
        Ok(())
    }

    /// The dispatcher may send a robot on once the operator's goal has ended. A robot that was paused,
    /// stopping or lost until then never shows how it ended.
    fn judge_dispatch(&mut self, name: &str) -> Result<(), Fault> {
        let robot = self.goals.iter().position(|goal| goal.robot.name == name);
        let keeps_goal = |robot: usize| {
            self.judge.open[robot].take().is_some_and(|goal| self.judge.shown[robot] == Some(goal))
        };
        match robot.is_some_and(keeps_goal) {
            true => Err(Fault::new(Kind::Unfinished, format!("a task took {name} off its goal"))),
            false => Ok(()),
        }
    }

    fn judge_goal(
        &mut self,
        robot: usize,
        state: &RobotState,
        health: &Health,
    ) -> Result<(), Fault> {
        let (now, place, name) = (self.now(), self.position(robot), &state.name);
        let (judge, trouble) = (&mut self.judge, &self.troubles[robot]);
        let (stood_at, since) = &mut judge.standing[robot];
        let places = [place, state.pose.position];
        let has_moved = |which: usize| (places[which] - stood_at[which]).norm() > LEAST_MOVE[which];
        if has_moved(0) || has_moved(1) || trouble.is_paused || state.goal.is_none() {
            (*stood_at, *since) = (places, now);
        }
        judge.shown[robot] = state.goal;
        let Some(goal) = judge.open[robot] else { return Ok(()) };
        match state.activity {
            Activity::Arrived => {
                let off = (place - goal).norm();
                if off > self.settings.options.safety_margin && trouble.moved_at.is_none() {
                    return Err(Fault::new(
                        Kind::Unfinished,
                        format!("{name} arrived {off:.2} m from its goal"),
                    ));
                }
                judge.tally.reached += 1;
            }
            Activity::Failed if judge.may_give_up && !state.detail.is_empty() => {
                let reason = state.detail.split(':').next().unwrap_or_default();
                *judge.tally.given_up.entry(reason.to_owned()).or_default() += 1;
            }
            Activity::Failed | Activity::Idle => {
                return Err(Fault::new(Kind::Unfinished, format!("{name} has lost its goal")));
            }
            activity => {
                let has_cause = state.waiting_for.is_some()
                    || !state.detail.is_empty()
                    || health.whereabouts != Whereabouts::OnRoute
                    || matches!(activity, Activity::Planning | Activity::Driving);
                let stood = now - *since;
                if stood > STANDSTILL && !(has_cause && health.waited > stood - STANDSTILL / 2.0) {
                    let what =
                        format!("{name} has stood {stood:.0} s, and shows {:.0} s", health.waited);
                    return Err(Fault::new(Kind::SilentStandstill, what));
                }
                return Ok(());
            }
        }
        judge.open[robot] = None;
        Ok(())
    }
}

/// The distance from `place` to the nearest wall or edge of an unrotated map, up to `most` metres.
pub(super) fn wall_gap(map: &OccupancyMap, place: Point, most: f64) -> f64 {
    let (size, at) = (map.resolution(), place / map.resolution());
    let span = |centre: f64| (centre - most / size).floor() as i64..=(centre + most / size) as i64;
    let pixels = span(at.x).flat_map(|column| span(at.y).map(move |row| (column, row)));
    let is_wall = |&(column, row): &(i64, i64)| {
        let is_inside =
            (0..map.width() as i64).contains(&column) && (0..map.height() as i64).contains(&row);
        !is_inside || map.blocked().get(column as usize, row as usize)
    };
    let beside = |pixel: i64, centre: f64| ((pixel as f64 + 0.5 - centre).abs() - 0.5).max(0.0);
    let gap = |(column, row)| size * beside(column, at.x).hypot(beside(row, at.y));
    pixels.filter(is_wall).map(gap).fold(most, f64::min)
}
