//! Robots that the planner expects.

use crate::lab::{Lab, floor, robot, room, settings};
use aa_sipp_fleet::execution::{Activity, Command, Delays, Network, Pose, Whereabouts};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::model::Robot;

const GOAL: [(&str, f64, f64); 1] = [("b", 9.0, 5.0)];

/// Robot b has a goal, and has waited for a minute for robot a, which nobody has heard from.
fn with_missing_robot() -> Lab {
    let mut lab = Lab::empty(room(), settings(), Network::default());
    lab.coordinator().expect(robot("a"), false, 0.0).unwrap();
    lab.add(robot("b"), Pose::new(1.0, 5.0, 0.0), Delays::none());
    lab.run(2.0);
    lab.send(&GOAL);
    lab.run(60.0);
    assert_eq!(lab.position("b"), Point::new(1.0, 5.0));
    assert_eq!(lab.health("a").whereabouts, Whereabouts::Unlocated);
    assert_eq!(lab.health("b").waits_for, ["a"]);
    assert!(lab.health("b").waited > 59.0);
    lab
}

#[test]
fn a_missing_robot_holds_the_fleet_until_it_is_located() {
    let mut lab = with_missing_robot();
    lab.add(robot("a"), Pose::new(5.0, 5.0, 0.0), Delays::none());
    lab.finish_at(&GOAL);
}

#[test]
fn a_missing_robot_holds_the_fleet_until_it_is_removed() {
    let mut lab = with_missing_robot();
    lab.command(Command::Remove, "a");
    lab.finish_at(&GOAL);
}

#[test]
fn a_robot_has_the_limits_and_the_pin_of_the_roster() {
    let mut lab = Lab::empty(floor(&["####.####", "........."]), settings(), Network::default());
    let slow = Robot { max_speed: 0.3, ..robot("a") };
    lab.coordinator().expect(slow.clone(), true, 0.0).unwrap();
    lab.add(robot("a"), Pose::new(4.5, 0.5, 0.0), Delays::none());
    lab.add(robot("b"), Pose::new(0.5, 0.5, 0.0), Delays::none());
    lab.run(2.0);
    assert_eq!(lab.coordinator().robot("a"), Some(&slow));
    lab.send(&[("b", 8.5, 0.5)]);
    lab.run(20.0);
    assert_eq!(lab.state("b").activity, Activity::Failed);
    assert_eq!(lab.position("a"), Point::new(4.5, 0.5));
}
