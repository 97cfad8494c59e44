//! Announced obstacles are not hit.

use crate::lab::{Lab, RADIUS, robot, room};
use aa_sipp_fleet::execution::{Activity, Delays, Pose};
use aa_sipp_fleet::geometry::{Point, Vector};
use aa_sipp_fleet::model::{MovingObstacle, Plan, Trajectory, Waypoint};
use aa_sipp_fleet::verify::verify;

fn announce(lab: &mut Lab, name: &str, waypoints: Vec<Waypoint>) -> MovingObstacle {
    let trajectory = Trajectory::new(waypoints).unwrap();
    let obstacle = MovingObstacle { name: name.into(), radius: 0.3, margin: 0.1, trajectory };
    let now = lab.now();
    lab.coordinator().set_obstacles(vec![obstacle.clone()], 0.0, now).unwrap();
    obstacle
}

#[track_caller]
fn assert_clear_of(lab: &Lab, obstacle: MovingObstacle) {
    let obstacles = vec![MovingObstacle { margin: 0.0, ..obstacle }];
    verify(&lab.map, &Plan { obstacles, ..lab.simulation.trace() }).unwrap();
}

#[test]
fn a_robot_brakes_for_a_person_inside_its_grant_and_goes_round() {
    for (ahead, aside) in [(1.1, 0.0), (0.8, 0.0), (1.1, 0.3), (0.9, -0.45), (1.6, 0.1)] {
        for goal in [("a", 9.0, 1.0), ("a", 9.0, 7.3)] {
            let mut lab = Lab::new(room(), &[("a", 1.0, 1.0)]);
            lab.send(&[goal]);
            lab.run(6.0);
            let along = (Point::new(goal.1, goal.2) - lab.position("a")).normalize();
            let place = lab.position("a") + along * ahead + Vector::new(-along.y, along.x) * aside;
            let person = vec![Waypoint::new(0.0, place.x, place.y, 0.0)];
            let person = announce(&mut lab, "person", person);
            lab.finish_at(&[goal]);
            assert_clear_of(&lab, person);
        }
    }
}

#[test]
fn a_robot_enters_a_cart_s_way_only_if_it_can_get_out_in_time() {
    for speed_factor in [1.0, 0.7, 0.4] {
        for due in [6.0, 8.0, 10.0, 12.0, 15.0, 20.0, 25.0] {
            let mut lab = Lab::new(room(), &[("a", 1.0, 5.0)]);
            let due = lab.now() + due;
            let ends = [(due - 8.0, -1.0), (due + 8.0, 11.0)];
            let cart =
                announce(&mut lab, "cart", ends.map(|(t, y)| Waypoint::new(t, 5.0, y, 0.0)).into());
            lab.robot("a").body.set_speed_factor(speed_factor);
            lab.send(&[("a", 9.0, 5.0)]);
            lab.finish_at(&[("a", 9.0, 5.0)]);
            assert_clear_of(&lab, cart);
        }
    }
}

#[test]
fn a_robot_does_not_queue_in_a_cart_s_way() {
    let mut lab = Lab::new(
        crate::lab::floor(&["####.#####", "..........", "####.#####"]),
        &[("a", 2.5, 1.5), ("b", 1.5, 1.5)],
    );
    let ends = [(40.0, -1.0), (48.0, 4.0)];
    let cart = announce(&mut lab, "cart", ends.map(|(t, y)| Waypoint::new(t, 4.5, y, 0.0)).into());
    let goals = [("a", 9.5, 1.5), ("b", 8.5, 1.5)];
    lab.send(&goals);
    lab.run_until(30.0, |lab| lab.position("a").x > 5.2);
    lab.robot("a").body.set_speed_factor(0.0);
    lab.run(45.0);
    assert_eq!(lab.state("b").activity, Activity::Waiting);
    lab.robot("a").body.set_speed_factor(1.0);
    lab.finish_at(&goals);
    assert_clear_of(&lab, cart);
}

#[test]
fn a_robot_gets_past_a_person_who_stands_anywhere_beside_its_route() {
    for step in 0..12 {
        let mut lab = Lab::new(room(), &[("a", 1.0, 5.0)]);
        lab.send(&[("a", 9.0, 5.0)]);
        lab.run(3.0);
        let aside = RADIUS + 0.3 + 0.02 * f64::from(step);
        let person = announce(&mut lab, "person", vec![Waypoint::new(0.0, 6.0, 5.0 + aside, 0.0)]);
        lab.finish_at(&[("a", 9.0, 5.0)]);
        assert_clear_of(&lab, person);
    }
}

#[test]
fn a_robot_leaves_a_cart_s_way_before_it_holds_for_one_that_is_unlocated() {
    let mut lab = Lab::new(room(), &[("a", 3.0, 5.0)]);
    let ends = [(50.0, -1.0), (66.0, 11.0)];
    let cart = announce(&mut lab, "cart", ends.map(|(t, y)| Waypoint::new(t, 5.0, y, 0.0)).into());
    lab.send(&[("a", 9.0, 5.0)]);
    lab.run_until(30.0, |lab| lab.position("a").x > 4.7);
    lab.add(robot("b"), Pose::new(1.0, 9.0, 0.0), Delays::none());
    lab.robot("b").is_localized = false;
    lab.run(70.0);
    assert!(lab.position("a").x < 7.0, "it holds as soon as it is clear");
    assert_clear_of(&lab, cart);
}
