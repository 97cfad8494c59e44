//! Openings that cells of twice the radius would close.

use crate::scenes::*;
use aa_sipp_fleet::map::Frame;
use aa_sipp_fleet::model::*;

/// A wall across a 6 m room, with a door from `from` to `to`. The goal cannot be seen through it.
fn through_a_door(from: f64, to: f64, radius: f64, options: &Options) -> Plan {
    let wall = |x: f64, y: f64| (2.8..3.3).contains(&x) && !(from..to).contains(&y);
    let map = painted((6.0, 6.0), 0.01, Frame::default(), wall);
    plan(&map, &request([task("a", radius, (1.0, 0.7), (5.0, 0.8))]), options)
}

#[test]
fn a_door_of_2_6_radii_is_found_at_every_alignment() {
    let mut refined = 0;
    for (radius, safety_margin) in [(0.25, 0.0), (0.2, 0.05)] {
        for from in (0..50).map(|shift| 3.0 + f64::from(shift) * 0.01) {
            let plan = through_a_door(
                from,
                from + 0.65,
                radius,
                &Options { safety_margin, ..unhurried() },
            );
            assert!(plan.solved(), "door from {from}");
            assert_eq!(
                plan.cell_size < 0.5,
                plan.notes.iter().any(|note| note.contains("refined"))
            );
            refined += usize::from(plan.cell_size < 0.5);
        }
    }
    assert!((1..100).contains(&refined), "{refined} of 100 were refined");
}

#[test]
fn a_slanted_passage_of_2_6_radii_is_found() {
    for mut random in cases(40) {
        let (sin, cos) = between(&mut random, 0.0, 6.3).sin_cos();
        let shift = between(&mut random, 0.0, 0.5);
        // Pixels are blocked by their centres, so the passage is drawn a pixel's diagonal wider.
        let wall = |x: f64, y: f64| {
            let (along, across) =
                ((x - 4.0) * cos + (y - 4.0) * sin, (y - 4.0) * cos - (x - 4.0) * sin);
            along.abs() < 0.8 && (across - shift).abs() > 0.325 + 0.015
        };
        let at = |along: f64| (4.0 + along * cos + 1.5 * sin, 4.0 + along * sin - 1.5 * cos);
        let map = painted((8.0, 8.0), 0.02, Frame::default(), wall);
        solve(&map, &request([task("a", 0.25, at(-2.0), at(2.0))]), &unhurried());
    }
}

#[test]
fn a_door_narrower_than_the_robot_is_no_route() {
    assert_eq!(statuses(&through_a_door(3.0, 3.49, 0.25, &unhurried())), [Status::NoRoute]);
}

#[test]
fn a_fixed_cell_size_is_never_refined() {
    let with =
        |size| through_a_door(3.2, 3.85, 0.25, &Options { cell_size: Some(size), ..unhurried() });
    assert_eq!(statuses(&with(0.5)), [Status::NoRoute]);
    assert!(with(0.5).robots[0].message.contains("fixed cells"));
    assert!(with(0.1).solved() && with(0.1).cell_size == 0.1);
}

#[test]
fn each_robot_takes_a_door_that_fits_it() {
    let wall = |x: f64, y: f64| {
        (5.8..6.2).contains(&x) && !(1.8..3.1).contains(&y) && !(8.0..11.0).contains(&y)
    };
    let fleet = request([
        task("small", 0.3, (1.0, 1.0), (11.0, 1.0)),
        task("large", 1.0, (2.0, 3.0), (10.0, 3.0)),
    ]);
    let plan = solve(&painted((12.0, 12.0), 0.05, Frame::default(), wall), &fleet, &unhurried());
    let highest = |robot: &RobotPlan| {
        robot.trajectory.waypoints().iter().map(|w| w.position.y).fold(0.0, f64::max)
    };
    assert!(highest(&plan.robots[0]) < 4.0 && highest(&plan.robots[1]) >= 9.0);
}

#[test]
fn a_door_half_taken_by_an_obstacle_is_passed_on_finer_cells() {
    let wall = |x: f64, y: f64| (2.8..3.3).contains(&x) && !(2.8..4.0).contains(&y);
    let mut fleet = request([task("a", 0.25, (1.0, 0.7), (5.0, 0.8))]);
    fleet.obstacles.push(obstacle("crate", 0.25, &[(0.0, 3.05, 3.75)]));
    fleet.obstacles[0].radius = 0.3;
    let plan = solve(&painted((6.0, 6.0), 0.05, Frame::default(), wall), &fleet, &unhurried());
    assert!(plan.cell_size < 0.5);
}
