//! Robots that stall or stray, and programs that die.

use crate::lab::{Lab, floor, room, two_doors};
use crate::living::crossing;
use aa_sipp_fleet::execution::{Activity, Event};
use aa_sipp_fleet::verify::least_clearance;

const GOALS: [(&str, f64, f64); 2] = [("a", 9.0, 5.0), ("b", 5.0, 9.0)];

/// Robot a stands in the lower door, which b was to pass after it.
fn stuck_in_door(mut lab: Lab, fault: impl Fn(&mut Lab)) -> Lab {
    lab.send(&[("a", 8.5, 1.5), ("b", 7.5, 0.5)]);
    lab.run_until(20.0, |lab| lab.position("a").x > 4.3);
    fault(&mut lab);
    lab
}

const QUEUE: [(&str, f64, f64); 2] = [("a", 2.5, 1.5), ("b", 0.5, 1.5)];

#[test]
fn others_wait_for_a_slow_robot_that_stalls_on_a_crossing() {
    let mut lab = crossing();
    lab.robot("a").body.set_speed_factor(0.5);
    lab.run_until(30.0, |lab| lab.position("a").x > 5.0);
    lab.robot("a").body.set_speed_factor(0.0);
    lab.run(4.0);
    assert_eq!(lab.state("b").waiting_for.as_deref(), Some("a"));
    lab.robot("a").body.set_speed_factor(1.0);
    lab.finish_at(&GOALS);
    assert!(lab.replanned().is_empty());
}

#[test]
fn those_behind_a_long_stall_or_a_dead_follower_take_the_other_door() {
    let stall: fn(&mut Lab) = |lab| lab.robot("a").body.set_speed_factor(0.0);
    for (fault, activity) in
        [(stall, Activity::Stalled), (|lab| lab.robot("a").follower = None, Activity::Lost)]
    {
        let mut lab = stuck_in_door(Lab::new(two_doors(), &QUEUE), fault);
        lab.finish_at(&[("b", 7.5, 0.5)]);
        assert_eq!(lab.state("a").activity, activity);
        lab.robot("a").body.set_speed_factor(1.0);
        lab.restart_follower("a");
        lab.finish_at(&[("a", 8.5, 1.5)]);
    }
}

#[test]
fn with_one_door_they_keep_waiting() {
    let lab = Lab::new(floor(&["....#....", ".........", "....#...."]), &QUEUE);
    let mut lab = stuck_in_door(lab, |lab| lab.robot("a").body.set_speed_factor(0.0));
    lab.run(100.0);
    assert_eq!(lab.state("b").waiting_for.as_deref(), Some("a"));
    lab.robot("a").body.set_speed_factor(1.0);
    let freed = lab.now();
    lab.finish_at(&[("a", 8.5, 1.5), ("b", 7.5, 0.5)]);
    assert!(lab.now() - freed < 20.0);
}

#[test]
fn a_stray_stops_those_it_endangers_and_is_replanned() {
    let starts = [("a", 1.0, 2.0), ("b", 9.0, 3.0), ("far", 1.0, 8.0)];
    let goals = [("a", 9.0, 2.0), ("b", 1.0, 3.0), ("far", 9.0, 8.0)];
    let mut lab = Lab::new(room(), &starts);
    lab.send(&goals);
    lab.run_until(20.0, |lab| lab.position("b").x - lab.position("a").x < 1.8);
    for _ in 0..20 {
        lab.shove("a", 0.0, 0.05);
        lab.run(0.01);
        assert_eq!(lab.state("far").activity, Activity::Driving);
    }
    assert!(lab.robot("b").body.velocity().linear < 0.4);
    for (name, ..) in goals {
        lab.wait_for(name, Activity::Arrived);
    }
    assert!(least_clearance(&lab.map, &lab.simulation.trace()).least() > 0.1);
    assert!(lab.replanned().contains(&"a") && !lab.replanned().contains(&"far"));
}

#[test]
fn a_stale_pose_stops_the_robot_until_poses_return() {
    let mut lab = crossing();
    lab.robot("a").is_localized = false;
    lab.run(1.2);
    assert!(lab.robot("a").body.velocity().is_zero());
    assert_eq!(lab.state("a").activity, Activity::Lost);
    lab.robot("a").is_localized = true;
    lab.finish_at(&GOALS);
}

#[test]
fn a_restarted_planner_resumes_nothing_and_takes_new_goals() {
    let mut lab = crossing();
    lab.simulation.coordinator = None;
    lab.run(2.0);
    let stopped = lab.simulation.last_motion();
    assert!(stopped < lab.now() - 0.3);
    lab.restart_planner();
    lab.run(5.0);
    assert_eq!(lab.simulation.last_motion(), stopped);
    assert!(lab.states().iter().all(|state| state.activity == Activity::Idle));
    lab.send(&GOALS);
    lab.finish_at(&GOALS);
}

#[test]
fn a_robot_that_is_lost_before_it_has_stopped_for_a_new_planner_is_given_room() {
    let mut lab = crossing();
    lab.run_until(20.0, |lab| lab.position("a").x > 3.9);
    lab.restart_planner();
    lab.run(0.05);
    lab.robot("a").follower = None;
    lab.run(2.0);
    lab.send(&GOALS[1..]);
    lab.run(20.0);
    assert_eq!(lab.state("b").waiting_for.as_deref(), Some("a"));
    lab.restart_follower("a");
    lab.finish_at(&GOALS[1..]);
}

#[test]
fn a_restarted_follower_stops_and_is_replanned() {
    let mut lab = crossing();
    lab.restart_follower("a");
    lab.run_until(1.0, |lab| lab.simulation.robots[0].body.velocity().is_zero());
    lab.finish_at(&GOALS);
    assert!(lab.replanned().contains(&"a"));
}

#[test]
fn nothing_moves_on_after_the_clock_is_reset() {
    let mut lab = crossing();
    let now = lab.now();
    lab.coordinator().update(now + 100.0);
    lab.run(3.0);
    let stopped = lab.simulation.last_motion();
    lab.run(5.0);
    assert_eq!(lab.simulation.last_motion(), stopped);
    assert_eq!(lab.state("a").detail, "the clock was reset");
    assert!(lab.events.contains(&Event::Withdrawn { robot: "a".into() }));
    lab.send(&GOALS);
    lab.finish_at(&GOALS);
}
