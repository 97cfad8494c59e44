//! The coordinator with no followers: requests in, timed plans out.

use crate::lab::{floor, goal, room, settings, two_doors};
use aa_sipp_fleet::execution::{
    Activity, Command, CommandError, Coordinator, Event, Goal, Pose, Report, Settings,
};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::OccupancyMap;
use aa_sipp_fleet::model::{MovingObstacle, Place, Plan, RobotPlan, Status, Trajectory, Waypoint};
use aa_sipp_fleet::verify::verify;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A wall clock's time, which no trajectory could hold.
const T0: f64 = 1.8e9;

fn trip(name: &str, from: (f64, f64), to: (f64, f64)) -> Goal {
    Goal { start: Some(Place::new(from.0, from.1)), ..goal(name, to.0, to.1) }
}

/// A coordinator, and the newest plan that it has published for each robot.
struct Desk {
    coordinator: Coordinator,
    published: BTreeMap<String, (f64, RobotPlan)>,
}

impl Desk {
    fn new(map: Arc<OccupancyMap>) -> Self {
        let mut coordinator =
            Coordinator::new(Settings { start_delay: 1.0, ..settings() }, 1).unwrap();
        coordinator.set_map(map, T0);
        Self { coordinator, published: BTreeMap::new() }
    }

    fn work(&mut self, time: f64) -> Vec<Event> {
        while let Some(job) = self.coordinator.prepare(T0 + time) {
            self.coordinator.commit(job.run(), T0 + time);
        }
        let events = self.coordinator.events();
        for event in &events {
            if let Event::Planned { start, plan, .. } = event {
                let entries =
                    plan.robots.iter().map(|e| (e.robot.name.clone(), (start - T0, e.clone())));
                self.published.extend(entries);
            }
        }
        events
    }

    fn ask(&mut self, goals: Vec<Goal>, time: f64) -> Plan {
        self.coordinator.request("id".into(), goals, T0 + time);
        match self.work(time).pop() {
            Some(Event::Planned { request_id: Some(_), plan, .. }) => plan,
            other => panic!("{other:?}"),
        }
    }

    /// The least distance between two published robots from `time` on.
    fn least_distance(&self, time: f64) -> f64 {
        let mut least = f64::INFINITY;
        for t in (0..6000).map(|step| time + 0.01 * f64::from(step)) {
            let at = |(start, entry): &(f64, RobotPlan)| entry.trajectory.at(t - start).position;
            let places: Vec<Point> = self.published.values().map(at).collect();
            for (index, a) in places.iter().enumerate() {
                least = places[..index].iter().fold(least, |least, b| least.min((a - b).norm()));
            }
        }
        least
    }
}

#[test]
fn a_request_changes_only_its_robots_and_avoids_the_rest() {
    let mut desk = Desk::new(room());
    desk.ask(vec![trip("a", (1.0, 5.0), (9.0, 5.0)), trip("parked", (7.0, 4.0), (7.0, 4.0))], 0.0);
    let before = desk.published.clone();
    let plan = desk.ask(vec![trip("b", (8.0, 5.0), (1.0, 5.0))], 2.0);
    assert!(plan.solved() && plan.robots.len() == 1);
    assert!(before.iter().all(|(name, plan)| desk.published[name] == *plan));
    assert_eq!(desk.published["b"].0, 3.0);
    assert!(desk.least_distance(2.0) > 0.599);
}

#[test]
fn a_new_goal_carries_on_from_where_the_timetable_has_the_robot() {
    let mut desk = Desk::new(room());
    let old = desk.ask(vec![trip("a", (1.0, 5.0), (9.0, 5.0))], 0.0);
    let new = desk.ask(vec![goal("a", 5.0, 9.0)], 5.0);
    for t in [-1.0, -0.5, 0.0] {
        let apart =
            new.robots[0].trajectory.at(t).position - old.robots[0].trajectory.at(5.0 + t).position;
        assert!(apart.norm() < 1e-6);
    }
    verify(&room(), &new).unwrap();
    let activity = |time: f64| desk.coordinator.states(T0 + time)[0].activity;
    assert_eq!([activity(5.5), activity(100.0)], [Activity::Driving, Activity::Arrived]);
}

#[test]
fn a_robot_that_fails_in_another_s_way_has_that_one_replanned() {
    let mut desk = Desk::new(room());
    desk.ask(vec![trip("a", (1.0, 5.0), (9.0, 5.0))], 0.0);
    let plan = desk.ask(vec![trip("b", (6.0, 5.0), (50.0, 5.0))], 1.0);
    assert_eq!(
        plan.robots.iter().map(|entry| entry.status).collect::<Vec<_>>(),
        [Status::GoalOutsideMap]
    );
    assert_eq!(desk.published["a"].1.status, Status::Planned);
    assert!(desk.least_distance(1.0) > 0.599);
}

#[test]
fn a_parked_robot_is_an_obstacle_until_it_is_removed() {
    let mut desk = Desk::new(floor(&["####.####", "........."]));
    desk.ask(vec![trip("parked", (4.5, 0.5), (4.5, 0.5))], 0.0);
    assert!(!desk.ask(vec![trip("a", (0.5, 0.5), (8.5, 0.5))], 1.0).solved());
    desk.coordinator.command(Command::Remove, &["parked".into()], T0 + 2.0).unwrap();
    assert!(desk.ask(vec![goal("a", 8.5, 0.5)], 2.0).solved());
}

#[test]
fn of_fifty_requests_during_a_plan_the_newest_wins_and_each_is_answered() {
    let mut desk = Desk::new(room());
    desk.coordinator.request("0".into(), vec![trip("a", (1.0, 1.0), (9.0, 9.0))], T0);
    let job = desk.coordinator.prepare(T0).unwrap();
    for id in 1..=50 {
        let goals = vec![trip("a", (1.0, 1.0), (2.0 + 0.1 * f64::from(id), 5.0))];
        desk.coordinator.request(id.to_string(), goals, T0);
        assert!(desk.coordinator.prepare(T0).is_none());
    }
    desk.coordinator.commit(job.run(), T0);
    let events = desk.work(0.0);
    for (id, event) in events[..50].iter().enumerate() {
        assert_eq!(
            *event,
            Event::Superseded { request_id: id.to_string(), by: (id + 1).to_string() }
        );
    }
    assert!(matches!(&events[50..], [Event::Planned { request_id: Some(id), .. }] if id == "50"));
    assert_eq!(desk.published["a"].1.trajectory.last().position, Point::new(7.0, 5.0));
}

#[test]
fn goals_wait_for_a_map() {
    let coordinator = Coordinator::new(settings(), 1).unwrap();
    let mut desk = Desk { coordinator, published: BTreeMap::new() };
    desk.coordinator.request("early".into(), vec![trip("a", (1.0, 1.0), (9.0, 9.0))], T0);
    assert_eq!(desk.work(0.0), []);
    desk.coordinator.set_map(room(), T0 + 1.0);
    assert_eq!(desk.work(1.0).len(), 1);
}

#[test]
fn a_bad_request_is_refused_with_its_cause_and_changes_nothing() {
    let mut desk = Desk::new(room());
    let good = trip("a", (1.0, 1.0), (9.0, 9.0));
    desk.ask(vec![good.clone()], 0.0);
    let before = desk.coordinator.states(T0);
    let mut no_radius = good.clone();
    no_radius.robot.radius = f64::NAN;
    let cases = [
        (vec![no_radius], "radius"),
        (vec![good.clone(), good], "used twice"),
        (vec![goal("nowhere", 5.0, 5.0)], "start is not given"),
        (vec![], "no robot"),
    ];
    for (goals, cause) in cases {
        desk.coordinator.request("bad".into(), goals, T0);
        assert!(
            matches!(&desk.work(0.0)[..], [Event::Refused { reason, .. }] if reason.contains(cause))
        );
    }
    let unknown = desk.coordinator.command(Command::Cancel, &["a".into(), "z".into()], T0);
    assert_eq!(unknown, Err(CommandError::UnknownRobot("z".into())));
    assert_eq!(desk.coordinator.command(Command::Pause, &[], T0), Err(CommandError::NoFollowers));
    assert_eq!(desk.coordinator.states(T0), before);
}

#[test]
fn a_new_map_replans_only_the_robots_that_it_blocks() {
    let mut desk = Desk::new(two_doors());
    desk.ask(vec![trip("a", (0.5, 1.5), (8.5, 1.5)), trip("b", (0.5, 5.5), (8.5, 5.5))], 0.0);
    let b = desk.published["b"].clone();
    assert!(!desk.coordinator.set_map(two_doors(), T0 + 1.0));
    assert_eq!(desk.work(1.0), []);

    let closed = floor(&[
        "....#....",
        ".........",
        "....#....",
        "....#....",
        "....#....",
        "....#....",
        "....#....",
    ]);
    desk.coordinator.set_map(closed.clone(), T0 + 2.0);
    let [Event::Planned { request_id: None, plan, .. }] = &desk.work(2.0)[..] else { panic!() };
    assert!(plan.solved());
    verify(&closed, plan).unwrap();
    assert_eq!(desk.published["b"], b);
}

#[test]
fn a_new_obstacle_replans_the_robots_that_would_meet_it() {
    let mut desk = Desk::new(room());
    desk.ask(vec![trip("a", (1.0, 5.0), (9.0, 5.0)), trip("b", (1.0, 8.0), (9.0, 8.0))], 0.0);
    let trajectory = Trajectory::new(vec![Waypoint::new(0.0, 6.0, 5.0, 0.0)]).unwrap();
    let obstacles =
        vec![MovingObstacle { name: "box".into(), radius: 0.3, margin: 0.0, trajectory }];
    desk.coordinator.set_obstacles(obstacles.clone(), T0, T0 + 2.0).unwrap();
    let [Event::Planned { plan, .. }] = &desk.work(2.0)[..] else { panic!() };
    assert!(plan.solved() && plan.robots.len() == 1);
    verify(&room(), &Plan { obstacles, ..plan.clone() }).unwrap();
}

#[test]
fn a_reset_of_the_clock_withdraws_every_plan() {
    let mut desk = Desk::new(room());
    desk.ask(vec![trip("a", (1.0, 5.0), (9.0, 5.0))], 50.0);
    assert_eq!(desk.work(0.0), [Event::Withdrawn { robot: "a".into() }]);
    assert!(desk.ask(vec![trip("b", (1.0, 5.0), (9.0, 5.0))], 1.0).solved());
    assert_eq!(desk.published["b"].0, 2.0);
}

#[test]
fn a_stray_report_does_not_end_planning_only() {
    for (has_plans, reports) in [(true, 1), (false, 1), (true, 5)] {
        let mut desk = Desk::new(room());
        if has_plans {
            desk.ask(vec![trip("a", (1.0, 5.0), (9.0, 5.0))], 0.0);
        }
        for sequence in 1..=reports {
            let pose = Some(Pose::new(9.0, 9.0, 0.0));
            let report =
                Report { robot: "stray".into(), session: 7, sequence, pose, ..Report::default() };
            desk.coordinator.report(&report, T0 + 0.1 * sequence as f64);
        }
        desk.coordinator.update(T0 + 3.0);
        assert!(!desk.coordinator.is_driving());
        assert!(desk.ask(vec![trip("b", (5.0, 1.0), (5.0, 9.0))], 3.0).solved());
        assert!(desk.least_distance(4.0) > 0.59);
    }
}

#[test]
fn a_small_step_of_the_clock_withdraws_nothing() {
    let mut desk = Desk::new(room());
    desk.ask(vec![trip("a", (1.0, 5.0), (9.0, 5.0))], 0.0);
    desk.coordinator.update(T0 + 5.0);
    desk.coordinator.update(T0 + 4.5);
    assert_eq!(desk.work(4.5), []);
    assert_eq!(desk.coordinator.states(T0 + 6.0)[0].activity, Activity::Driving);
}
