//! Spending spare time on a cheaper plan.

use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::map::Frame;
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::verify;

#[test]
fn a_bad_order_is_undone() {
    // Planned first, the parker blocks the near door just before the other gets there.
    let map = drawn(&[
        "...#...", "...#...", ".......", "...#...", "...#...", "...#...", "...#...", ".......",
    ]);
    let mut fleet = request([on_cells(0, (2, 2), (3, 2)), on_cells(1, (0, 2), (6, 2))]);
    fleet.tasks[0].start = Place::new(0.5, 5.5);
    fleet.tasks[1].robot.max_speed = 0.5;
    let options = Options { order: Order::Given, ..unhurried() };
    let first = solve(&map, &fleet, &options);
    let better = solve(&map, &fleet, &Options { improve: 1.0, ..options.clone() });
    assert_eq!(first.lower_bound, None);
    assert!(better.sum_of_costs() < first.sum_of_costs() - 5.0);
    let solo: f64 =
        Planner::new(map).solo_costs(&fleet, &options).unwrap().into_iter().flatten().sum();
    assert!(better.lower_bound.unwrap() <= solo && better.gap().unwrap() >= 0.0);
}

#[test]
fn the_lower_bound_shows_a_detour_that_the_cells_cause() {
    // Cells of 1 m close the near door, which is from y = 0.6 to 1.4, and leave the far one open.
    let is_door = |y: f64| (0.6..1.4).contains(&y) || y > 12.0;
    let map =
        painted((7.0, 15.0), 0.1, Frame::default(), |x, y| (3.0..4.0).contains(&x) && !is_door(y));
    let fleet = request([task("a", 0.2, (1.5, 2.5), (5.5, 2.5))]);
    let options = Options { cell_size: Some(1.0), safety_margin: 0.1, improve: 1.0, ..unhurried() };
    let plan = solve(&map, &fleet, &options);
    // On each side of the door: a tangent to the circle round its corner, and an arc.
    let (to_corner, radius) = (1.5_f64.hypot(1.1), 0.3_f64);
    let arc = 1.1_f64.atan2(1.5) + (radius / to_corner).asin();
    let metres = 1.0 + 2.0 * ((to_corner.powi(2) - radius.powi(2)).sqrt() + radius * arc);
    assert!((plan.lower_bound.unwrap() - metres / 0.5).abs() < 1e-4, "{plan:?}");
    assert!(plan.gap().unwrap() > 2.0, "{plan:?}");
}

#[test]
fn the_lower_bound_counts_the_turns_that_cannot_be_avoided() {
    let mut fleet = request([task("a", 0.2, (1.0, 1.0), (4.0, 1.0))]);
    fleet.tasks[0].robot.max_turn_rate = Some(2.0);
    (fleet.tasks[0].start.yaw, fleet.tasks[0].goal.yaw) = (Some(1.0), Some(0.5));
    let plan = solve(&open_floor(5.0, 2.0), &fleet, &Options { improve: 0.1, ..unhurried() });
    assert!((plan.lower_bound.unwrap() - 6.75).abs() < 1e-4 && plan.gap().unwrap() >= 0.0);
}

#[test]
fn improving_on_several_threads_is_safe_and_never_worse() {
    for mut random in cases(10) {
        let (map, fleet) = mixed_scene(&mut random, 16, 0.0);
        let first = plan(&map, &fleet, &unhurried());
        let better = plan(&map, &fleet, &Options { improve: 0.15, threads: 4, ..unhurried() });
        assert_eq!(statuses(&better), statuses(&first));
        assert!(better.sum_of_costs() <= first.sum_of_costs() + 1e-9);
        assert!(better.gap().is_some_and(|gap| gap >= 0.0), "{:?}", better.notes);
    }
}

#[test]
fn an_interrupt_ends_improvement_with_a_whole_plan() {
    let mut random = fastrand::Rng::with_seed(3);
    let (map, free) = scattered(&mut random, 16, 0.0);
    let (fleet, interrupt) = (shuffled_fleet(&mut random, &free, 40), Interrupt::default());
    let plan = std::thread::scope(|scope| {
        let planning = scope.spawn(|| {
            Planner::new(map.clone()).plan(
                &fleet,
                &Options { improve: 1e6, ..unhurried() },
                &interrupt,
            )
        });
        std::thread::sleep(std::time::Duration::from_millis(200));
        interrupt.stop_improving();
        planning.join().unwrap().unwrap()
    });
    assert!(plan.solved() && verify(&map, &plan).is_ok());
}
