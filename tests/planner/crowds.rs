//! Instances that no order of priorities solves.

use crate::scenes::*;
use aa_sipp_fleet::map::Frame;
use aa_sipp_fleet::model::*;

#[test]
fn two_robots_swap_past_an_alcove_at_any_depth_and_position() {
    for (depth, position) in
        (1..=10).flat_map(|depth| (1..13).map(move |position| (depth, position)))
    {
        let is_wall = |x: f64, y: f64| y > 1.0 && x as usize != position;
        let map = painted((14.0, f64::from(depth) + 1.0), 1.0, Frame::default(), is_wall);
        let swap = request([on_cells(0, (0, 0), (13, 0)), on_cells(1, (13, 0), (0, 0))]);
        let cost = solve(&map, &swap, &unhurried()).sum_of_costs();
        assert!(cost < 60.0, "depth {depth} at {position} costs {cost}");
    }
}

#[test]
fn unlike_robots_swap_in_a_corridor_that_lies_across_the_grid() {
    for mut random in cases(20) {
        let (floor, alcove) = (between(&mut random, 0.2, 0.7), between(&mut random, 1.0, 6.0));
        let is_free = |x: f64, y: f64| {
            (floor..floor + if (alcove..alcove + 0.8).contains(&x) { 1.7 } else { 0.8 })
                .contains(&y)
        };
        let map = painted((8.0, 3.0), 0.05, Frame::default(), |x, y| !is_free(x, y));
        let (left, right) = ((0.4, floor + 0.4), (7.6, floor + 0.4));
        let mut swap = request([task("a", 0.22, left, right), task("b", 0.27, right, left)]);
        swap.tasks[1].robot = Robot { max_turn_rate: Some(1.0), ..Robot::new("b", 0.27, 0.3) };
        solve(&map, &swap, &unhurried());
    }
}

#[test]
fn a_room_half_full_of_robots_is_solved() {
    for mut random in cases(4) {
        let (map, free) = scattered(&mut random, 10, 0.0);
        solve(&map, &shuffled_fleet(&mut random, &free, 55), &unhurried());
    }
}

#[test]
fn a_crowd_of_unlike_robots_off_the_cell_centres_is_solved() {
    for mut random in cases(4) {
        let (map, free) = scattered(&mut random, 9, 0.0);
        let mut fleet = shuffled_fleet(&mut random, &free, 48);
        for task in &mut fleet.tasks {
            task.robot.radius = random.choice([0.42, 0.46, 0.5]).unwrap();
            task.robot.max_speed = between(&mut random, 0.5, 1.5);
            task.robot.max_turn_rate = random.bool().then_some(2.0);
            let play = 0.5 - task.robot.radius;
            task.start.position.x += between(&mut random, -play, play);
            task.goal.position.y += between(&mut random, -play, play);
            task.goal.yaw = Some(1.0);
        }
        solve(&map, &fleet, &Options { time_margin: 0.2, ..unhurried() });
    }
}

#[test]
fn a_row_of_robots_reverses_its_order_in_a_dead_end() {
    let map = drawn(&[".......", "####...", "####..."]);
    solve(
        &map,
        &request((0..4).map(|index| on_cells(index, (index, 0), (3 - index, 0)))),
        &unhurried(),
    );
}
