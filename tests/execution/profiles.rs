//! Goal tolerances, priorities and starts in a wall, while robots drive.

use crate::lab::{Lab, floor, robot, room, settings};
use aa_sipp_fleet::execution::{Activity, Command, Coordinator, Delays, Network, Pose};
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::OccupancyMap;
use aa_sipp_fleet::model::{Policy, Profile, Profiles};
use aa_sipp_fleet::verify::verify_with;
use std::sync::Arc;

/// Idle robots, of which `a` has the profile that `change` makes.
fn lab(
    map: Arc<OccupancyMap>,
    robots: &[(&str, f64, f64)],
    change: impl Fn(&mut Profile),
) -> (Lab, Profiles) {
    let (mut policy, mut profile) = (Policy::from(settings().options), Profile::default());
    change(&mut profile);
    policy.profiles.set("a", profile);
    let mut lab = Lab::empty(map.clone(), settings(), Network::default());
    *lab.coordinator() = Coordinator::with_policy(settings(), policy.clone(), 1).unwrap();
    lab.set_map(map);
    for &(name, x, y) in robots {
        lab.add(robot(name), Pose::new(x, y, 0.0), Delays::none());
    }
    lab.run(2.0);
    (lab, policy.profiles)
}

#[test]
fn a_robot_in_a_wall_drives_out_and_docks_as_near_as_it_may() {
    for (start, goal, end) in
        [((0.19, 5.0), (0.1, 9.0), (0.3, 9.0)), ((9.83, 0.18), (5.0, 0.25), (5.0, 0.3))]
    {
        let (mut lab, profiles) = lab(room(), &[("a", start.0, start.1), ("b", 5.0, 5.0)], |a| {
            (a.max_start_overlap, a.goal_tolerance) = (0.05, 0.25);
        });
        lab.send(&[("a", goal.0, goal.1)]);
        lab.run(0.2);
        lab.send(&[("b", 8.0, 8.0)]);
        lab.wait_for("a", Activity::Arrived);
        assert!((lab.position("a") - Point::new(end.0, end.1)).norm() < 0.03);
        verify_with(&lab.map, &lab.simulation.trace(), &profiles).unwrap();
    }
}

#[test]
fn a_robot_sent_to_a_taken_place_stops_beside_it_or_is_told_which_robot_is_there() {
    for tolerance in [0.0, 1.0] {
        let robots = [("a", 1.0, 5.0), ("b", 6.0, 5.0)];
        let (mut lab, _) = lab(room(), &robots, |a| a.goal_tolerance = tolerance);
        lab.command(Command::Pin, "b");
        lab.send(&[("a", 6.0, 5.0)]);
        if tolerance > 0.0 {
            lab.finish_at(&[("a", 5.4, 5.0)]);
        } else {
            lab.wait_for("a", Activity::Failed);
            assert!(lab.state("a").detail.contains("where robot \"b\" stays"));
        }
    }
}

#[test]
fn a_higher_priority_goes_ahead_of_a_robot_that_is_already_under_way() {
    let arrival = |priority| {
        let map = floor(&[".....#####..", "............", ".....#####.."]);
        let robots = [("a", 11.5, 0.5), ("b", 0.5, 1.5), ("c", 0.5, 0.5)];
        let (mut lab, _) = lab(map, &robots, |a| a.priority = priority);
        lab.send(&[("b", 11.5, 2.5)]);
        lab.run(1.0);
        lab.send(&[("a", 1.5, 2.5)]);
        lab.finish_at(&[("a", 1.5, 2.5)]);
        let arrival = lab.now();
        lab.finish_at(&[("b", 11.5, 2.5)]);
        assert_eq!(lab.replanned(), if priority > 0 { vec!["b"] } else { vec![] });
        arrival
    };
    assert!(arrival(1) < arrival(0) - 5.0);
}
