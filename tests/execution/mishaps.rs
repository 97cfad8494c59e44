//! Floor that a robot may occupy is never given away, whatever is said or lost.

use crate::lab::{Lab, floor, goal, room};
use crate::living::crossing;
use aa_sipp_fleet::execution::{Activity, Command, Event, Goal, Whereabouts};
use aa_sipp_fleet::geometry::{Point, Vector};
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::{Place, Plan, RobotPlan, Trajectory, Waypoint};
use aa_sipp_fleet::verify::{least_clearance, verify};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Robot a in the middle of the room, and b to one side of it.
const PAIR: [(&str, f64, f64); 2] = [("a", 5.0, 5.0), ("b", 1.0, 5.0)];
const THROUGH_A: [(&str, f64, f64); 1] = [("b", 9.0, 5.0)];

#[test]
fn a_start_in_a_request_does_not_move_a_lost_robot() {
    let faults: [fn(&mut Lab); 2] =
        [|lab| lab.robot("a").is_localized = false, |lab| lab.robot("a").follower = None];
    for (fault, wait) in faults.into_iter().flat_map(|it| [0.0, 0.7, 30.0].map(|wait| (it, wait))) {
        let mut lab = Lab::new(room(), &PAIR);
        fault(&mut lab);
        lab.run(wait);
        lab.request(vec![Goal { start: Some(Place::new(8.0, 9.0)), ..goal("a", 9.0, 9.0) }]);
        lab.run(2.0);
        lab.send(&THROUGH_A);
        lab.finish_at(&THROUGH_A);
        assert!(lab.claims("a", lab.position("a")));
    }
}

#[test]
fn a_robot_that_is_shoved_and_then_lost_keeps_its_last_known_place() {
    for (length, reporting) in [(2.0, 0.1), (2.0, 0.45), (0.7, 0.1), (3.0, 2.0), (2.0, 12.0)] {
        let mut lab = Lab::new(room(), &[("a", 5.0, 5.0 - length), PAIR[1]]);
        lab.shove("a", 0.0, length);
        lab.run(reporting);
        lab.robot("a").is_localized = false;
        lab.run(3.0);
        lab.send(&THROUGH_A);
        lab.wait_for("b", Activity::Arrived);
        assert!(least_clearance(&lab.map, &lab.simulation.trace()).least() > 0.15);
        assert!(lab.claims("a", lab.position("a")));
    }
}

#[test]
fn a_robot_without_a_pose_holds_the_fleet_of_a_new_planner_and_is_named() {
    let mut lab = Lab::new(room(), &PAIR);
    lab.robot("a").is_localized = false;
    lab.run(2.0);
    lab.restart_planner();
    lab.run(2.0);
    lab.send(&THROUGH_A);
    lab.run(60.0);
    assert_eq!(lab.position("b"), Point::new(1.0, 5.0));
    assert_eq!(lab.state("b").waiting_for.as_deref(), Some("a"));
    assert!(lab.state("a").detail.contains("no fresh pose"));
    lab.robot("a").is_localized = true;
    lab.finish_at(&THROUGH_A);
}

#[test]
fn a_robot_that_returns_from_service_is_not_driven_until_a_request_names_it() {
    for silence in [0.0, 3.0, 60.0] {
        let robots = [("a", 4.5, 0.5), ("b", 0.5, 0.5)];
        let mut lab = Lab::new(floor(&["####.####", "........."]), &robots);
        lab.command(Command::Remove, "a");
        lab.robot("a").follower = None;
        lab.run(silence);
        lab.restart_follower("a");
        lab.run(3.0);
        lab.send(&[("b", 8.5, 0.5)]);
        lab.run(30.0);
        assert_eq!(lab.position("a"), Point::new(4.5, 0.5));
        assert_eq!(lab.health("a").whereabouts, Whereabouts::OutOfService);
        assert!(lab.state("b").detail.contains("\"a\""), "{:?}", lab.state("b"));
        let goals = [("a", 4.5, 1.5), ("b", 8.5, 0.5)];
        lab.send(&goals);
        lab.finish_at(&goals);
    }
}

#[test]
fn a_route_is_planned_round_a_stray_and_not_back_into_it() {
    let mut lab = Lab::new(room(), &[("a", 5.0, 2.0), PAIR[1]]);
    lab.send(&THROUGH_A);
    lab.run(1.0);
    lab.robot("a").localizer.set_offset(Vector::new(0.0, 3.0));
    lab.run(0.3);
    lab.robot("a").is_localized = false;
    lab.finish_at(&THROUGH_A);
    assert!(lab.claims("a", Point::new(5.0, 5.0)) && lab.claims("a", Point::new(5.0, 2.0)));
    let mut path = (0..4000).map(|step| 0.02 * f64::from(step));
    let driven = &lab.simulation.trace().robots[1].trajectory;
    assert!(path.all(|time| (driven.at(time).position - Point::new(5.0, 5.0)).norm() > 0.6));
}

#[test]
fn a_robot_inside_a_wall_s_margin_keeps_its_margin_from_a_new_wall() {
    let mut lab = Lab::new(room(), &[("a", 0.25, 5.0)]);
    lab.send(&[("a", 9.0, 5.0)]);
    lab.run(0.1);
    // The crate clears the robot's disc by 5 cm, which is half of its margin.
    let is_crate = |column, row| (120..130).contains(&column) && (105..115).contains(&row);
    let map = OccupancyMap::from_fn(200, 200, 0.05, Frame::default(), is_crate).unwrap();
    lab.set_map(Arc::new(map));
    lab.run_until(30.0, |lab| lab.position("a").x > 6.2);
    assert!(lab.position("a").y < 4.97);
    lab.finish_at(&[("a", 9.0, 5.0)]);
}

#[test]
fn a_step_of_the_clock_fails_no_goal() {
    for step in [0.11, 1.5] {
        let mut lab = crossing();
        let now = lab.now();
        lab.coordinator().update(now + step);
        lab.finish_at(&[("a", 9.0, 5.0), ("b", 5.0, 9.0)]);
    }
}

#[test]
fn the_newest_timed_paths_are_safe_together_after_robots_have_run_late() {
    let mut lab = Lab::new(room(), &[("a", 2.0, 5.0), ("b", 5.0, 1.0), ("c", 7.0, 9.0)]);
    lab.send(&[("a", 9.0, 5.0), ("b", 5.0, 9.0)]);
    lab.robot("a").body.set_speed_factor(0.3);
    lab.run(8.0);
    lab.send(&[("c", 7.0, 1.0)]);
    lab.run(0.01);
    let (start, retimed) = lab.coordinator().retimed().unwrap();
    let planned = lab.events.iter().filter_map(|event| match event {
        Event::Planned { start, plan, .. } => Some((*start, plan)),
        _ => None,
    });
    let mut newest = BTreeMap::new();
    for (start, plan) in planned.chain([(start, &retimed)]) {
        for entry in &plan.robots {
            let waypoints = entry.trajectory.waypoints().iter();
            let dated = waypoints.map(|it| Waypoint { t: it.t + start, ..*it }).collect();
            let trajectory = Trajectory::new(dated).unwrap();
            newest.insert(&entry.robot.name, RobotPlan { trajectory, ..entry.clone() });
        }
    }
    let a = &newest[&"a".to_owned()].trajectory;
    assert!((a.at(lab.now()).position - lab.position("a")).norm() < 0.1);
    verify(&lab.map, &Plan { robots: newest.into_values().collect(), ..Plan::default() }).unwrap();
    assert_eq!(lab.state("c").activity, Activity::Driving);
}

#[test]
fn a_stray_s_place_stays_claimed_when_its_localizer_restarts_somewhere_else() {
    let mut lab = Lab::new(room(), &[("a", 5.0, 2.0)]);
    lab.shove("a", 0.0, 2.0);
    lab.run(0.3);
    lab.robot("a").is_localized = false;
    lab.run(30.0);
    lab.robot("a").localizer.set_offset(Vector::new(-3.0, 0.0));
    lab.robot("a").is_localized = true;
    lab.run(8.0);
    assert!(lab.claims("a", Point::new(5.0, 4.0)) && lab.claims("a", Point::new(2.0, 4.0)));
}

#[test]
fn removing_a_stuck_robot_again_frees_its_stretch() {
    let mut lab = Lab::new(room(), &[("a", 1.0, 5.0)]);
    lab.send(&[("a", 9.0, 5.0)]);
    lab.run(4.0);
    lab.robot("a").body.set_speed_factor(0.0);
    lab.run(3.0);
    let ahead = lab.position("a") + Vector::new(0.6, 0.0);
    lab.command(Command::Remove, "a");
    lab.run(1.0);
    lab.command(Command::Remove, "a");
    lab.run(20.0);
    assert!(lab.claims("a", ahead), "an order that is only repeated vouches for nothing");
    lab.command(Command::Remove, "a");
    lab.run(1.0);
    assert!(!lab.claims("a", ahead) && lab.claims("a", lab.position("a")));
}
