//! Goals, commands, maps and obstacles that change while robots drive.

use crate::lab::{Lab, floor, goal, robot, room, two_doors};
use aa_sipp_fleet::execution::{Activity, Command, Delays, Event, Goal, Pose};
use aa_sipp_fleet::geometry::{Point, turn_between};
use aa_sipp_fleet::model::{MovingObstacle, Place, Plan, Trajectory, Waypoint};
use aa_sipp_fleet::verify::verify;

const CROSSING: [(&str, f64, f64); 2] = [("a", 9.0, 5.0), ("b", 5.0, 9.0)];

/// Robots a and b, under way to cross in the middle of a room; a passes first.
pub fn crossing() -> Lab {
    let mut lab = Lab::new(room(), &[("a", 2.0, 5.0), ("b", 5.0, 1.0)]);
    lab.send(&CROSSING);
    lab.run(1.0);
    lab
}

fn corridor_with_alcove() -> Lab {
    Lab::new(floor(&["####.####", "........."]), &[("a", 0.5, 0.5), ("idle", 4.5, 0.5)])
}

#[test]
fn a_new_goal_on_the_move_changes_no_other_robot() {
    let mut lab = crossing();
    lab.run(1.0);
    let route = lab.state("b").route;
    lab.send(&[("a", 8.0, 1.0)]);
    lab.run(0.2);
    assert_eq!(lab.state("a").activity, Activity::Driving);
    assert_eq!(lab.state("b").route[1..], route[1..]);
    lab.finish_at(&[("a", 8.0, 1.0), CROSSING[1]]);
    assert!(lab.replanned().is_empty());
}

#[test]
fn a_robot_turns_back_in_a_corridor_with_another_behind_it() {
    let map = floor(&["..######..", "..........", "..######.."]);
    let mut lab = Lab::new(map, &[("a", 1.5, 1.5), ("b", 0.5, 1.5)]);
    lab.send(&[("a", 9.5, 2.5), ("b", 9.5, 0.5)]);
    lab.run(6.0);
    lab.send(&[("a", 0.5, 2.5)]);
    lab.finish_at(&[("a", 0.5, 2.5), ("b", 9.5, 0.5)]);
}

#[test]
fn a_goal_heading_is_taken_also_without_driving() {
    let mut lab = Lab::new(room(), &[("a", 2.0, 2.0)]);
    for yaw in [2.0, -1.0] {
        lab.request(vec![Goal { goal: Place::facing(3.0, 3.0, yaw), ..goal("a", 0.0, 0.0) }]);
        lab.finish_at(&[("a", 3.0, 3.0)]);
        assert!(turn_between(lab.robot("a").body.pose().yaw, yaw).abs() < 0.04);
    }
}

#[test]
fn a_reporting_robot_starts_where_it_is_whatever_the_request_says() {
    let mut lab = Lab::new(room(), &[("a", 2.0, 2.0)]);
    lab.request(vec![Goal { start: Some(Place::new(7.0, 7.0)), ..goal("a", 2.0, 5.0) }]);
    lab.finish_at(&[("a", 2.0, 5.0)]);
    assert!(
        matches!(&lab.events[0], Event::Planned { plan, .. } if plan.notes[0].contains("where it is"))
    );
}

#[test]
fn a_cancelled_robot_stops_at_once_and_others_go_round_it() {
    let mut lab = crossing();
    lab.run_until(20.0, |lab| lab.position("a").x > 4.8);
    lab.command(Command::Cancel, "a");
    lab.finish_at(&CROSSING[1..]);
    assert_eq!(lab.state("a").activity, Activity::Idle);
    assert!(lab.position("a").x < 5.1);
}

#[test]
fn a_paused_robot_holds_up_those_behind_it_until_it_resumes() {
    let mut lab = crossing();
    lab.run_until(20.0, |lab| lab.position("a").x > 4.8);
    lab.command(Command::Pause, "a");
    lab.wait_for("b", Activity::Waiting);
    assert_eq!(lab.state("b").waiting_for.as_deref(), Some("a"));
    assert_eq!(lab.state("a").activity, Activity::Paused);
    assert!(lab.position("a").x < 5.1);
    lab.command(Command::Resume, "a");
    lab.finish_at(&CROSSING);
}

#[test]
fn an_idle_robot_steps_aside_and_returns() {
    let mut lab = corridor_with_alcove();
    lab.send(&[("a", 8.5, 0.5)]);
    lab.run_until(60.0, |lab| lab.position("idle").y > 1.0);
    lab.finish_at(&[("a", 8.5, 0.5)]);
    lab.wait_for("idle", Activity::Idle);
    assert!((lab.position("idle") - Point::new(4.5, 0.5)).norm() < 0.03);
}

#[test]
fn a_robot_that_has_only_just_joined_steps_aside_too() {
    let mut lab = Lab::new(floor(&["####.####", "........."]), &[("a", 0.5, 0.5)]);
    lab.add(robot("idle"), Pose::new(4.5, 0.5, 0.0), Delays::none());
    lab.run(0.05);
    lab.send(&[("a", 8.5, 0.5)]);
    lab.finish_at(&[("a", 8.5, 0.5)]);
}

#[test]
fn a_cancelled_goal_is_free_for_another_robot_at_once() {
    let mut lab = crossing();
    lab.command(Command::Cancel, "a");
    lab.send(&[("b", 9.0, 5.0)]);
    lab.finish_at(&[("b", 9.0, 5.0)]);
}

#[test]
fn a_robot_whose_goal_is_taken_on_the_way_waits_for_a_while_and_then_says_so() {
    let mut lab = crossing();
    lab.add(robot("c"), Pose::new(9.0, 5.0, 0.0), Delays::none());
    lab.run(20.0);
    assert_eq!(lab.state("a").activity, Activity::Waiting);
    lab.wait_for("a", Activity::Failed);
    assert!(lab.state("a").detail.starts_with("goal_conflict"));
    lab.finish_at(&CROSSING[1..]);
}

#[test]
fn a_pinned_robot_stays() {
    let mut lab = corridor_with_alcove();
    lab.command(Command::Pin, "idle");
    lab.send(&[("a", 8.5, 0.5)]);
    lab.wait_for("a", Activity::Failed);
    assert_eq!(lab.position("idle"), Point::new(4.5, 0.5));
    lab.command(Command::Unpin, "idle");
    lab.send(&[("a", 8.5, 0.5)]);
    lab.finish_at(&[("a", 8.5, 0.5)]);
}

#[test]
fn a_robot_that_joins_on_a_route_is_avoided_and_one_that_leaves_frees_its_place() {
    let mut lab = crossing();
    lab.add(robot("c"), Pose::new(7.0, 5.0, 0.0), Delays::none());
    lab.finish_at(&CROSSING);

    lab.command(Command::Remove, "c");
    lab.run(3.0);
    assert_eq!(lab.states().len(), 3, "it still reports, so it is still there");
    lab.robot("c").follower = None;
    lab.run(3.0);
    lab.send(&[("a", 7.0, 5.0)]);
    lab.wait_for("a", Activity::Arrived);
    assert_eq!(lab.states().len(), 2);
}

#[test]
fn goals_that_come_before_the_followers_are_driven_from_the_start() {
    let mut lab = Lab::new(room(), &[]);
    let from = |goal, x, y| Goal { start: Some(Place::new(x, y)), ..goal };
    lab.request(vec![from(goal("a", 9.0, 5.0), 1.0, 5.0), from(goal("b", 1.0, 5.0), 9.0, 5.0)]);
    lab.run(30.0);
    lab.add(robot("a"), Pose::new(1.0, 5.0, 0.0), Delays::none());
    lab.run(30.0);
    assert_eq!(lab.state("b").activity, Activity::Lost);
    lab.add(robot("b"), Pose::new(9.0, 5.0, 0.0), Delays::none());
    lab.finish_at(&[("a", 9.0, 5.0), ("b", 1.0, 5.0)]);
}

#[test]
fn a_closed_door_is_gone_round_and_two_are_reported() {
    let closed = |top| {
        floor(&["....#....", top, "....#....", "....#....", "....#....", "....#....", "....#...."])
    };
    for closes_at in [1.5, 3.3] {
        let mut lab = Lab::new(two_doors(), &[("a", 0.5, 1.5)]);
        lab.send(&[("a", 8.5, 1.5)]);
        lab.run_until(20.0, |lab| lab.position("a").x > closes_at);
        assert!(!lab.set_map(two_doors()));
        assert!(lab.set_map(closed(".........")));
        lab.finish_at(&[("a", 8.5, 1.5)]);
        assert_eq!(lab.replanned(), ["a"]);

        lab.send(&[("a", 0.5, 1.5)]);
        lab.run(1.0);
        lab.set_map(closed("....#...."));
        lab.wait_for("a", Activity::Failed);
        assert!(lab.state("a").detail.starts_with("no_route"));
    }
}

#[test]
fn robots_driving_or_parked_get_out_of_a_new_obstacle_s_way() {
    let mut lab = Lab::new(room(), &[("a", 1.0, 5.0), ("parked", 0.7, 8.0)]);
    lab.send(&[("a", 9.0, 5.0)]);
    lab.run(1.0);
    let now = lab.now();
    let walk = |start: f64| {
        let places = [(0.0, 9.5, 5.0), (18.0, 0.7, 5.0), (27.0, 0.7, 9.5)];
        let trajectory =
            Trajectory::new(places.map(|(t, x, y)| Waypoint::new(start + t, x, y, 0.0)).to_vec());
        vec![MovingObstacle {
            name: "cart".into(),
            radius: 0.3,
            margin: 0.1,
            trajectory: trajectory.unwrap(),
        }]
    };
    lab.coordinator().set_obstacles(walk(0.0), now, now).unwrap();
    lab.run(45.0);
    lab.finish_at(&[("a", 9.0, 5.0)]);
    assert!((lab.position("parked") - Point::new(0.7, 8.0)).norm() < 0.03);
    verify(&lab.map, &Plan { obstacles: walk(now), ..lab.simulation.trace() }).unwrap();
}

#[test]
fn nothing_moves_before_the_start_delay() {
    let settings =
        aa_sipp_fleet::execution::Settings { start_delay: 5.0, ..crate::lab::settings() };
    let mut lab = Lab::empty(room(), settings, Default::default());
    lab.add(robot("a"), Pose::new(1.0, 1.0, 2.0), Delays::none());
    lab.run(2.0);
    lab.send(&[("a", 3.0, 1.0)]);
    lab.run(4.9);
    assert_eq!(lab.simulation.last_motion(), 0.0);
    lab.finish_at(&[("a", 3.0, 1.0)]);
}
