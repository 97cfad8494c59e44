//! The safety margin and the time margin.

use crate::scenes::*;
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::{least_clearance, verify};

#[test]
fn robots_grown_by_the_safety_margin_still_verify() {
    for mut random in cases(60) {
        let safety_margin = between(&mut random, 0.02, 0.2);
        let (map, fleet) = mixed_scene(&mut random, 7, safety_margin);
        let mut plan = plan(&map, &fleet, &Options { safety_margin, ..unhurried() });
        plan.robots.iter_mut().for_each(|robot| robot.robot.radius += safety_margin);
        verify(&map, &plan).unwrap();
    }
}

#[test]
fn any_robot_may_run_late_by_the_time_margin() {
    for mut random in cases(60) {
        let time_margin = between(&mut random, 0.3, 3.0);
        let (map, fleet) = mixed_scene(&mut random, 7, 0.0);
        let mut plan = plan(&map, &fleet, &Options { time_margin, ..unhurried() });
        for robot in &mut plan.robots {
            let delay = time_margin * f64::from(random.u8(..3)) / 2.0;
            let late =
                robot.trajectory.waypoints().iter().map(|&w| Waypoint { t: w.t + delay, ..w });
            robot.trajectory = Trajectory::new(late.collect()).unwrap();
        }
        verify(&map, &plan).unwrap();
    }
}

#[test]
fn robots_that_start_inside_the_margin_leave_without_getting_closer() {
    let map = open_floor(8.0, 8.0);
    let robot = |name| Robot { max_turn_rate: Some(0.7), ..Robot::new(name, 0.2, 0.5) };
    // Side by side along a wall, 2 cm from it and from each other.
    let row = ["a", "b", "c"].into_iter().zip([0.0, 1.0, 2.0]).map(|(name, index)| {
        Task::new(
            robot(name),
            Place::facing(3.0 + 0.42 * index, 0.22, -1.0),
            Place::new(6.0 - 2.0 * index, 6.0),
        )
    });
    let mut fleet = request(row);
    fleet.obstacles.push(obstacle("parked", 0.2, &[(0.0, 2.58, 0.22)]));
    let plan =
        solve(&map, &fleet, &Options { safety_margin: 0.15, time_margin: 1.0, ..unhurried() });
    assert!(least_clearance(&map, &plan).least() > 0.02 - 1e-5);
}

#[test]
fn robots_may_stay_inside_the_margin_but_not_be_sent_into_it() {
    let fleet = request([
        task("stays", 0.2, (0.25, 1.0), (0.25, 1.0)),
        task("beside", 0.2, (0.25, 1.45), (0.25, 1.45)),
        task("sent", 0.2, (3.0, 3.0), (3.75, 1.0)),
    ]);
    let plan = plan(&open_floor(4.0, 4.0), &fleet, &Options { safety_margin: 0.1, ..unhurried() });
    assert_eq!(statuses(&plan), [Status::Planned, Status::Planned, Status::GoalOccupied]);
    assert!(plan.robots[2].message.contains("safety margin"));
}
