//! Spending spare time on a cheaper plan.

use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::verify;

#[test]
fn a_bad_order_is_undone_and_improvement_ends_at_the_lower_bound() {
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
    assert!((better.lower_bound.unwrap() - solo).abs() < 1e-9 && better.gap().unwrap() >= 0.0);
}

#[test]
fn improving_on_several_threads_is_safe_and_never_worse() {
    for mut random in cases(10) {
        let (map, fleet) = mixed_scene(&mut random, 16, 0.0);
        let first = plan(&map, &fleet, &unhurried());
        let better = plan(&map, &fleet, &Options { improve: 0.15, threads: 4, ..unhurried() });
        assert_eq!(statuses(&better), statuses(&first));
        assert!(better.sum_of_costs() <= first.sum_of_costs() + 1e-9);
        assert!(better.lower_bound.is_some(), "{:?}", better.notes);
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
