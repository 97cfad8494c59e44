//! Large fleets in mazes and in rooms with narrow doors.

use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::map::Frame;
use aa_sipp_fleet::model::*;
use fastrand::Rng;

/// `count` by `count` rooms of `side` cells, with walls one cell thick. A random tree of openings
/// `door` cells wide joins them, and each other wall has one with the chance `loops`.
fn rooms(random: &mut Rng, count: usize, side: usize, door: usize, loops: f64) -> Vec<Vec<bool>> {
    let (pitch, size) = (side + 1, count * (side + 1) - 1);
    let row = |y: usize| (0..size).map(|x| x % pitch < side && y % pitch < side).collect();
    let mut is_free: Vec<Vec<bool>> = (0..size).map(row).collect();
    let mut walls = Vec::from_iter((0..count * count).flat_map(|room| [(room, 1), (room, count)]));
    walls.retain(|&(room, step)| room / step % count < count - 1);
    random.shuffle(&mut walls);
    let mut part = Vec::from_iter(0..count * count);
    for (room, step) in walls {
        let (ours, theirs) = (part[room], part[room + step]);
        if ours != theirs || random.f64() < loops {
            part.iter_mut().filter(|it| **it == theirs).for_each(|it| *it = ours);
            let first = random.usize(..=side - door);
            for along in first..first + door {
                let (x, y) = if step == 1 { (side, along) } else { (along, side) };
                is_free[room / count * pitch + y][room % count * pitch + x] = true;
            }
        }
    }
    is_free
}

/// The map of `is_free` with robots on `percent` of its cells. Beside it lies a closed cell.
fn crowd(random: &mut Rng, is_free: &[Vec<bool>], percent: usize) -> (Map, Request) {
    let size = is_free.len();
    let is_open = |x: usize, y: usize| is_free[y].get(x) == Some(&true) || (x, y) == (size + 1, 0);
    let extent = (size as f64 + 2.0, size as f64);
    let map = painted(extent, 1.0, Frame::default(), |x, y| !is_open(x as usize, y as usize));
    let mut free = Vec::from_iter((0..size * size).map(|cell| (cell % size, cell / size)));
    free.retain(|&(x, y)| is_free[y][x]);
    random.shuffle(&mut free);
    (map, shuffled_fleet(random, &free, free.len() * percent / 100))
}

fn crowd_in_rooms(random: &mut Rng) -> (Map, Request) {
    let floor = rooms(random, 4, 6, 1, 0.7);
    crowd(random, &floor, 20)
}

#[test]
fn crowds_in_rooms_and_mazes_are_solved_at_a_fair_cost() {
    for mut random in cases(3) {
        for (count, side, door, loops) in [(4, 6, 1, 0.7), (8, 3, 1, 0.7), (10, 2, 2, 0.0)] {
            let floor = rooms(&mut random, count, side, door, loops);
            let (map, fleet) = crowd(&mut random, &floor, 20);
            let cost = solve(&map, &fleet, &unhurried()).sum_of_costs();
            let cardinal = Options { moves: Moves::Cardinal, ..unhurried() };
            let solo = Planner::new(map).solo_costs(&fleet, &cardinal).unwrap();
            let ratio = cost / solo.into_iter().flatten().sum::<f64>();
            println!("rooms of {side} cells: {ratio:.2} times the solo costs");
            assert!(ratio < 2.5);
        }
    }
}

#[test]
fn small_rooms_that_are_half_full_are_solved() {
    for mut random in cases(2) {
        let floor = rooms(&mut random, 5, 3, 1, 0.7);
        let (map, fleet) = crowd(&mut random, &floor, 50);
        solve(&map, &fleet, &unhurried());
    }
}

#[test]
fn a_crowd_gets_the_same_plan_at_any_thread_count() {
    let (map, fleet) = crowd_in_rooms(&mut Rng::with_seed(1));
    let [one, three] =
        [1, 3].map(|threads| solve(&map, &fleet, &Options { threads, ..unhurried() }));
    assert_eq!(one.robots, three.robots);
}

#[test]
fn a_robot_with_no_route_does_not_hold_up_a_crowd() {
    for mut random in cases(2) {
        let (map, mut fleet) = crowd_in_rooms(&mut random);
        // The farthest trip is tried last, after the pass has jammed.
        let start = |task: &Task| task.start.position;
        fleet.tasks.sort_by(|a, b| (start(a).x - start(a).y).total_cmp(&(start(b).x - start(b).y)));
        fleet.tasks[0].goal = Place::new(map.extent().x - 0.5, 0.5);
        let statuses = statuses(&plan(&map, &fleet, &unhurried()));
        assert_eq!(statuses[0], Status::NoRoute);
        assert!(statuses[1..].iter().all(|&status| status == Status::Planned), "{statuses:?}");
    }
}

#[test]
fn improvement_makes_a_crowd_cheaper() {
    let (map, fleet) = crowd_in_rooms(&mut Rng::with_seed(2));
    let first = solve(&map, &fleet, &unhurried());
    let better = solve(&map, &fleet, &Options { improve: 2.0, threads: 2, ..unhurried() });
    assert!(better.sum_of_costs() < first.sum_of_costs() - 1.0, "{:?}", better.notes);
    assert!(better.gap().is_some_and(|gap| gap > 0.0));
}
