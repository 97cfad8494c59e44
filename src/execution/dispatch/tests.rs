//! Shifts in which robots are lost, removed, pinned or sent elsewhere.

use super::*;
use crate::execution::{Command, Goal, Shift};
use crate::map::{Frame, OccupancyMap};
use crate::model::{Options, Policy, Profile, Profiles, Request, Robot, Site, Task};
use crate::verify::least_clearance;

/// A hall of 12 by 8 m. A wall at x = 6 m leaves a door from y = 6 m to the top.
fn site() -> Site {
    let is_wall = |x: usize, y: usize| x == 60 && y < 60;
    Site::new(OccupancyMap::from_fn(120, 80, 0.1, Frame::default(), is_wall).unwrap().into())
}

fn robot(index: usize) -> Robot {
    Robot { max_turn_rate: Some(1.5), ..Robot::new(format!("r{index}"), 0.2, 1.0) }
}

fn shift(starts: &[(f64, f64)], delay_seed: Option<u64>) -> Shift {
    let parking: Vec<Place> = starts.iter().map(|&(x, y)| Place::new(x, y)).collect();
    let tasks = parking.iter().enumerate().map(|(index, &it)| Task::new(robot(index), it, it));
    let fleet = Request { tasks: tasks.collect(), obstacles: Vec::new() };
    let mut policy = Policy::from(Options { safety_margin: 0.1, threads: 1, ..Options::default() });
    let (max_acceleration, max_turn_acceleration) = (Some(1.0), Some(3.0));
    policy.profiles =
        Profiles::new(Profile { max_acceleration, max_turn_acceleration, ..Profile::default() });
    let layout = Layout { stations: Vec::new(), parking };
    Shift::new(&site(), &fleet, &[], policy, layout, delay_seed).unwrap()
}

fn task(id: &str, stops: &[(f64, f64, f64)]) -> FleetTask {
    let stops = stops.iter().map(|&(x, y, dwell)| TaskStop::new(Place::new(x, y), dwell));
    FleetTask { id: id.into(), stops: stops.collect(), robot: None, release: 0.0, priority: 0 }
}

impl Shift {
    fn give(&mut self, tasks: impl IntoIterator<Item = FleetTask>) {
        tasks.into_iter().for_each(|task| self.dispatcher.submit(task).unwrap());
    }

    fn run_to(&mut self, time: f64) {
        while self.simulation.now() < time {
            self.step();
        }
    }

    fn coordinator(&mut self) -> &mut Coordinator {
        self.simulation.coordinator.as_mut().unwrap()
    }

    fn command(&mut self, command: Command, name: &str) {
        let now = self.simulation.now();
        self.coordinator().command(command, &[name.to_owned()], now).unwrap();
    }

    fn position(&self, robot: usize) -> Point {
        self.simulation.robots[robot].body.pose().position
    }

    /// The outcomes by id, once all tasks have ended. Nothing may have touched.
    fn finish(&mut self) -> HashMap<String, TaskOutcome> {
        while self.dispatcher.open_tasks() > 0 {
            assert!(self.simulation.now() < 3000.0, "{:#?}", self.dispatcher.hands);
            self.step();
        }
        assert!(least_clearance(site().map(), &self.simulation.trace()).least() > 0.0);
        let outcomes = self.dispatcher.outcomes();
        let by_id: HashMap<_, _> = outcomes.iter().map(|it| (it.id.clone(), it.clone())).collect();
        assert_eq!(by_id.len(), outcomes.len());
        by_id
    }
}

fn done_by(outcome: &TaskOutcome) -> &str {
    assert_eq!(outcome.end, TaskEnd::Done);
    &outcome.robot.as_ref().unwrap().0
}

fn failure(outcome: &TaskOutcome) -> &str {
    match &outcome.end {
        TaskEnd::Failed(why) => why,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_nearest_robot_on_the_map_is_chosen_and_not_the_nearest_in_a_line() {
    let mut shift = shift(&[(5.5, 1.0), (11.0, 4.0)], None);
    shift.give([task("t", &[(7.0, 1.0, 0.0)])]);
    assert_eq!(done_by(&shift.finish()["t"]), "r1");
}

#[test]
fn a_robot_that_comes_free_nearby_takes_over_a_task_that_has_not_started() {
    let mut shift = shift(&[(1.0, 1.0), (8.0, 1.0)], None);
    let busy = FleetTask { robot: Some("r1".into()), ..task("busy", &[(9.0, 1.0, 1.0)]) };
    shift.give([busy, task("t", &[(10.0, 2.0, 0.0)])]);
    shift.run_to(2.0);
    assert!(shift.position(0).y > 1.2);
    assert_eq!(done_by(&shift.finish()["t"]), "r1");
}

#[test]
fn a_station_serves_one_robot_at_a_time_and_the_robots_go_back_to_parking() {
    let starts = [(1.0, 1.0), (1.0, 2.0), (1.0, 3.0), (1.0, 4.0)];
    let mut shift = shift(&starts, None);
    shift.give((0..4).map(|index| task(&format!("t{index}"), &[(9.0, 3.0, 4.0)])));
    let mut visits: Vec<Visit> = shift.finish().into_values().map(|it| it.visits[0]).collect();
    visits.sort_by(|a, b| a.arrived.total_cmp(&b.arrived));
    for pair in visits.windows(2) {
        assert!(pair[0].left - pair[0].arrived >= 4.0);
        assert!((0.0..7.0).contains(&(pair[1].arrived - pair[0].left)), "{visits:?}");
    }
    shift.run_to(shift.simulation.now() + 40.0);
    let is_parked = |robot| {
        starts.iter().any(|&(x, y)| (shift.position(robot) - Point::new(x, y)).norm() < 0.01)
    };
    assert!((0..4).all(is_parked));
}

#[test]
fn two_robots_can_each_go_to_where_the_other_works() {
    let mut shift = shift(&[(2.0, 2.0), (4.0, 2.0)], None);
    let (a, b) = ((2.0, 2.0, 1.0), (4.0, 2.0, 3.0));
    shift.give([task("ab", &[a, b, a]), task("ba", &[b, a, b])]);
    assert!(shift.finish().values().all(|outcome| outcome.end == TaskEnd::Done));
}

#[test]
fn a_lost_robot_fails_its_started_task_and_hands_over_one_that_has_not_started() {
    let mut shift = shift(&[(1.0, 1.0), (1.0, 5.0), (11.0, 7.0)], None);
    shift.give([
        task("started", &[(1.5, 1.0, 0.0), (1.0, 3.0, 5.0)]),
        task("other", &[(5.5, 0.5, 0.0)]),
    ]);
    shift.run_to(3.0);
    (shift.simulation.robots[0].follower, shift.simulation.robots[1].follower) = (None, None);
    let outcomes = shift.finish();
    assert_eq!(failure(&outcomes["started"]), "robot \"r0\" was lost");
    assert_eq!(outcomes["started"].visits.len(), 1);
    assert_eq!(done_by(&outcomes["other"]), "r2");
}

#[test]
fn a_short_loss_of_the_link_fails_nothing() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    shift.give([task("t", &[(1.5, 1.0, 0.0), (10.0, 1.0, 0.0)])]);
    shift.run_to(5.0);
    shift.simulation.robots[0].is_connected = false;
    shift.run_to(10.0);
    shift.simulation.robots[0].is_connected = true;
    assert_eq!(done_by(&shift.finish()["t"]), "r0");
}

#[test]
fn a_removed_robot_fails_the_tasks_that_only_it_could_do() {
    let mut shift = shift(&[(1.0, 1.0), (11.0, 1.0)], None);
    let named =
        FleetTask { robot: Some("r0".into()), release: 5.0, ..task("named", &[(2.0, 2.0, 0.0)]) };
    shift.give([task("started", &[(1.0, 1.5, 20.0)]), named]);
    shift.run_to(6.0);
    shift.command(Command::Remove, "r0");
    let outcomes = shift.finish();
    assert!(outcomes.values().all(|outcome| failure(outcome) == "robot \"r0\" was removed"));
}

#[test]
fn a_plain_goal_takes_its_robot_off_a_task_and_the_robot_stays_there() {
    let mut shift = shift(&[(1.0, 1.0), (11.0, 1.0)], None);
    shift.give([task("t", &[(5.0, 1.0, 0.0)])]);
    shift.run_to(1.0);
    let goal = Goal { robot: robot(0), start: None, goal: Place::new(11.0, 7.0) };
    shift.coordinator().request("mine".into(), vec![goal], 1.0);
    assert_eq!(done_by(&shift.finish()["t"]), "r1");
    shift.run_to(80.0);
    assert!((shift.position(0) - Point::new(11.0, 7.0)).norm() < 0.01);
}

#[test]
fn a_stop_that_cannot_be_used_fails_its_task_alone() {
    let mut shift = shift(&[(1.0, 1.0), (3.0, 3.0)], None);
    shift.command(Command::Pin, "r1");
    shift.give([
        task("wall", &[(2.0, 1.0, 0.0), (6.05, 2.0, 0.0)]),
        task("pinned", &[(3.0, 3.0, 0.0)]),
        task("good", &[(9.0, 3.0, 0.0)]),
    ]);
    let outcomes = shift.finish();
    assert!(failure(&outcomes["wall"]).starts_with("goal_occupied"));
    assert_eq!(failure(&outcomes["pinned"]), "robot \"r1\" stays on its stop");
    assert_eq!(done_by(&outcomes["good"]), "r0");
}

#[test]
fn priority_goes_first_but_starves_nobody() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    shift.give([task("low", &[(10.0, 1.0, 0.0)])]);
    shift.give((0..60).map(|index| FleetTask {
        priority: 1,
        release: 8.0 * f64::from(index),
        ..task(&format!("high{index}"), &[(1.0, 1.0, 10.0)])
    }));
    let outcomes = shift.finish();
    assert!(outcomes["high0"].ended < outcomes["low"].ended);
    assert!(outcomes["low"].ended < outcomes["high59"].ended);
}

#[test]
fn random_shifts_under_delays_end_every_task() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let starts = Vec::from_iter((0..6).map(|index| (1.0 + f64::from(index) * 0.8, 0.5)));
        let mut shift = shift(&starts, Some(seed));
        // Two stations share their floor, one is a parking place, and one is in the door.
        let stations = [(9.0, 2.0), (9.3, 2.2), (11.5, 7.5), (1.0, 0.5), (6.05, 7.0), (3.0, 4.0)];
        for index in 0..20 {
            let mut stop =
                || random.choice(stations).map(|(x, y)| (x, y, 3.0 * random.f64())).unwrap();
            let task = task(&format!("t{index}"), &[stop(), stop()]);
            shift.give([FleetTask {
                release: 60.0 * random.f64(),
                priority: random.i32(0..2),
                ..task
            }]);
        }
        for outcome in shift.finish().values() {
            assert_eq!(outcome.end, TaskEnd::Done, "seed {seed}");
            assert!(outcome.visits[0].arrived >= outcome.release);
        }
    }
}

#[test]
fn a_pinned_robot_does_only_its_own_tasks_and_parks_after_them() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    shift.command(Command::Pin, "r0");
    let own = FleetTask { robot: Some("r0".into()), ..task("own", &[(4.0, 4.0, 0.0)]) };
    shift.give([own, task("anyone's", &[(3.0, 1.0, 0.0)])]);
    let outcomes = shift.finish();
    assert_eq!(done_by(&outcomes["own"]), "r0");
    assert!(failure(&outcomes["anyone's"]).starts_with("every robot is pinned"));
    shift.run_to(30.0);
    assert!((shift.position(0) - Point::new(1.0, 1.0)).norm() < 0.01);
}

#[test]
fn a_stop_that_overlaps_two_busy_ones_gets_its_turn() {
    let mut shift =
        shift(&[(1.0, 1.0), (1.0, 2.0), (1.0, 3.0), (1.0, 4.0), (1.0, 5.0), (1.0, 6.0)], None);
    let busy = |index: u32| (4.0, 2.5 + f64::from(index % 2), 5.0 + 1.7 * f64::from(index % 2));
    shift.give((0..24).map(|index| {
        task(&format!("t{index}"), &[busy(index), (2.5, f64::from(1 + index % 6), 0.0)])
    }));
    shift.give([FleetTask { release: 15.0, priority: 5, ..task("between", &[(4.0, 3.0, 1.0)]) }]);
    assert!(shift.finish()["between"].ended < 60.0);
}

#[test]
fn a_plain_goal_is_noticed_even_if_its_request_has_no_id_or_an_old_one() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    for (id, y) in [("one", 3.0), ("two", 5.0)] {
        shift.give([task(id, &[(2.0, 1.0, 1000.0)])]);
        shift.run_to(shift.simulation.now() + 15.0);
        let goal = Goal { robot: robot(0), start: None, goal: Place::new(4.0, y) };
        let now = shift.simulation.now();
        shift.coordinator().request(String::new(), vec![goal], now);
        assert!(failure(&shift.finish()[id]).contains("was sent elsewhere"));
        shift.run_to(now + 20.0);
        assert!((shift.position(0) - Point::new(4.0, y)).norm() < 0.01);
    }
}

#[test]
fn in_an_open_ended_fleet_a_robot_without_work_moves_only_if_its_place_is_needed() {
    let mut shift = shift(&[(1.0, 1.0), (4.0, 4.0), (11.6, 0.4)], None);
    shift.dispatcher = Dispatcher::open_ended(Layout::default());
    shift.give([FleetTask { robot: Some("r0".into()), ..task("t", &[(4.0, 4.0, 1.0)]) }]);
    assert_eq!(done_by(&shift.finish()["t"]), "r0");
    assert!((shift.position(2) - Point::new(11.6, 0.4)).norm() < 0.01);
}

#[test]
fn in_an_open_ended_fleet_tasks_outlast_the_loss_of_every_robot() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    shift.dispatcher = Dispatcher::open_ended(Layout::default());
    shift.give([task("t", &[(10.0, 1.0, 0.0)])]);
    shift.run_to(2.0);
    shift.simulation.robots[0].is_connected = false;
    shift.run_to(100.0);
    shift.simulation.robots[0].is_connected = true;
    assert_eq!(done_by(&shift.finish()["t"]), "r0");
}

#[test]
fn tasks_wait_for_the_only_robot_that_can_reach_them_while_it_is_briefly_lost() {
    let mut shift = shift(&[(1.0, 1.0), (11.0, 1.0)], None);
    let is_wall = |x: usize, _| x == 60;
    let split = OccupancyMap::from_fn(120, 80, 0.1, Frame::default(), is_wall).unwrap();
    shift.coordinator().set_site(&Site::new(split.into()), 0.0);
    shift.give((0..3).map(|index| task(&format!("t{index}"), &[(10.0, 1.0, 8.0)])));
    shift.run_to(4.0);
    shift.simulation.robots[1].is_connected = false;
    shift.run_to(9.0);
    shift.simulation.robots[1].is_connected = true;
    assert!(shift.finish().values().all(|outcome| done_by(outcome) == "r1"));
}

#[test]
fn a_robot_that_cannot_start_leaves_the_tasks_to_the_others() {
    let mut shift = shift(&[(1.0, 1.0), (5.0, 5.0)], None);
    let is_wall = |x: usize, y: usize| x == 60 && y < 60 || x < 9 && y < 20;
    let closer = OccupancyMap::from_fn(120, 80, 0.1, Frame::default(), is_wall).unwrap();
    shift.coordinator().set_site(&Site::new(closer.into()), 0.0);
    shift.give((0..3).map(|index| task(&format!("t{index}"), &[(2.0, 1.0, 1.0)])));
    shift.give([FleetTask { robot: Some("r0".into()), ..task("own", &[(3.0, 1.0, 0.0)]) }]);
    let mut outcomes = shift.finish();
    assert!(failure(&outcomes.remove("own").unwrap()).contains("stuck"));
    assert!(outcomes.values().all(|outcome| done_by(outcome) == "r1"));
}

#[test]
fn a_robot_that_is_pinned_or_paused_stops_and_leaves_its_task_to_another() {
    for command in [Command::Pin, Command::Pause] {
        let mut shift = shift(&[(1.0, 1.0), (11.0, 1.0)], None);
        shift.give([task("t", &[(5.0, 5.0, 0.0)])]);
        shift.run_to(2.5);
        shift.command(command, "r0");
        shift.run_to(6.0);
        let stopped = shift.position(0);
        assert_eq!(done_by(&shift.finish()["t"]), "r1");
        assert!((shift.position(0) - stopped).norm() < 0.01);
    }
}

#[test]
fn a_pinned_robot_whose_task_ended_on_its_parking_place_stays_there() {
    let mut shift = shift(&[(1.0, 1.0), (4.0, 1.0)], None);
    shift.give([task("own", &[(1.0, 1.0, 1.0)])]);
    assert_eq!(done_by(&shift.finish()["own"]), "r0");
    shift.command(Command::Pin, "r0");
    shift.give([task("t", &[(1.0, 1.0, 0.0)])]);
    assert!(failure(&shift.finish()["t"]).contains("stays on its stop"));
}

#[test]
fn a_refused_request_leaves_the_task_alone() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    shift.give([task("t", &[(1.0, 1.0, 0.0), (10.0, 1.0, 0.0)])]);
    shift.run_to(5.0);
    let goals = [0, 7].map(|it| Goal { robot: robot(it), start: None, goal: Place::new(2.0, 2.0) });
    shift.coordinator().request("misspelt".into(), goals.into(), 5.0);
    assert_eq!(done_by(&shift.finish()["t"]), "r0");
}

#[test]
fn a_paused_robot_gives_up_a_station_that_it_is_far_from_and_goes_there_later() {
    let mut shift = shift(&[(1.0, 1.0), (1.0, 7.0)], None);
    let at_station =
        |name: &str| FleetTask { robot: Some(name.into()), ..task(name, &[(5.0, 5.0, 1.0)]) };
    shift.give([at_station("r0")]);
    shift.run_to(2.0);
    shift.command(Command::Pause, "r0");
    shift.give([at_station("r1")]);
    shift.run_to(2000.0);
    shift.command(Command::Resume, "r0");
    let outcomes = shift.finish();
    assert!(outcomes["r1"].ended < 30.0 && outcomes.values().all(|it| it.end == TaskEnd::Done));
}

impl Shift {
    fn send_directly(&mut self, task: FleetTask) {
        let (robot, visits) = ("r0".into(), Vec::new());
        let direct = service::Progress {
            robot,
            visits,
            is_at_stop: false,
            is_confirmed: false,
            is_direct: true,
        };
        let coordinator = self.simulation.coordinator.as_mut().unwrap();
        self.dispatcher.hand_over(task, direct, coordinator).unwrap();
    }
}

#[test]
fn a_direct_task_that_replaces_another_stops_nothing() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    shift.run_to(1.0);
    shift.send_directly(task("first", &[(5.0, 5.0, 0.0)]));
    shift.run_to(4.0);
    shift.send_directly(task("second", &[(5.0, 5.5, 0.0)]));
    shift.step();
    let states = shift.coordinator().states(4.1);
    assert_eq!(states[0].activity, crate::execution::Activity::Driving);
    assert_eq!(done_by(&shift.finish()["second"]), "r0");
}

#[test]
fn a_direct_task_replaces_the_goal_of_a_paused_robot_even_if_it_is_cancelled() {
    let mut shift = shift(&[(1.0, 1.0)], None);
    let goal = Goal { robot: robot(0), start: None, goal: Place::new(10.0, 1.0) };
    shift.coordinator().request("mine".into(), vec![goal], 0.0);
    shift.run_to(2.0);
    shift.command(Command::Pause, "r0");
    shift.send_directly(task("t", &[(1.0, 5.0, 0.0)]));
    shift.run_to(6.0);
    shift.dispatcher.cancel(&["t".into()].into(), "");
    let stopped = shift.position(0);
    shift.command(Command::Resume, "r0");
    shift.run_to(20.0);
    assert!((shift.position(0) - stopped).norm() < 0.01);
}

#[test]
fn a_robot_does_not_wait_beside_its_stop_for_one_that_is_still_far_off() {
    let mut shift = shift(&[(11.0, 1.0), (0.6, 3.5)], None);
    shift.give([FleetTask { robot: Some("r0".into()), ..task("far", &[(1.0, 1.0, 0.0)]) }]);
    shift.run_to(0.5);
    // The first robot was to cross this stop after about 15 s.
    shift.give([FleetTask { robot: Some("r1".into()), ..task("near", &[(2.0, 2.1, 0.0)]) }]);
    let outcomes = shift.finish();
    assert_eq!([done_by(&outcomes["far"]), done_by(&outcomes["near"])], ["r0", "r1"]);
    assert!(outcomes["near"].ended < 8.0 && outcomes["far"].ended < 25.0, "{outcomes:?}");
}
