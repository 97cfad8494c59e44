//! Robots that must make way for each other, wherever the cells happen to fall.

use crate::floors::*;
use crate::scenes::*;
use aa_sipp_fleet::model::*;

const RADIUS: f64 = 0.32;
const DISC: f64 = 2.0 * RADIUS;
const PIXEL: f64 = 0.025;

fn swap(a: (f64, f64), b: (f64, f64)) -> [[(f64, f64); 2]; 2] {
    [[a, b], [b, a]]
}

#[test]
fn two_robots_pass_in_a_corridor_a_tenth_wider_than_both() {
    for mut random in cases(24) {
        let half = DISC * random.choice([1.1, 1.1, 1.25, 1.45]).unwrap();
        let place = Placement::random(&mut random, 14.0, PIXEL);
        let fleet = place.fleet(RADIUS, &swap((-5.0, 0.0), (5.0, 0.0)));
        let plan = solve(&place.map(&[[-5.5, -half, 5.5, half]]), &fleet, &unhurried());
        // Each needs 20 s alone, and one that waited for the other's whole trip would need 40.
        assert!(plan.sum_of_costs() < 50.0, "{} s at {place:?}", plan.sum_of_costs());
    }
}

#[test]
fn a_large_and_a_small_robot_pass_in_a_corridor() {
    for mut random in cases(12) {
        let small = between(&mut random, 0.1, 0.3);
        let half = 1.1 * (RADIUS + small);
        let place = Placement::random(&mut random, 9.0, PIXEL);
        let mut fleet = place.fleet(RADIUS, &swap((-3.0, 0.0), (3.0, 0.0)));
        fleet.tasks[1].robot.radius = small;
        solve(&place.map(&[[-3.5, -half, 3.5, half]]), &fleet, &unhurried());
    }
}

#[test]
fn two_robots_swap_in_a_dead_end_beside_a_room() {
    for mut random in cases(24) {
        let half = RADIUS * random.choice([1.25, 1.25, 1.55, 1.9]).unwrap();
        let place = Placement::random(&mut random, 11.0, PIXEL);
        let map = place.map(&[[-4.0, -2.0, 0.0, 2.0], [0.0, -half, 4.0, half]]);
        let plan = solve(&map, &place.fleet(RADIUS, &swap((3.5, 0.0), (2.5, 0.0))), &unhurried());
        let driven: f64 = plan.robots.iter().map(length).sum();
        assert!(driven < 18.0, "{driven} m at {place:?}");
    }
}

#[test]
fn two_robots_swap_at_a_junction() {
    for mut random in cases(24) {
        let half = RADIUS * random.choice([1.25, 1.25, 1.4, 1.9]).unwrap();
        let place = Placement::random(&mut random, 10.0, PIXEL);
        let map = place.map(&[[-3.5, -half, 3.5, half], [-half, 0.0, half, 3.0]]);
        solve(&map, &place.fleet(RADIUS, &swap((-3.0, 0.0), (-1.8, 0.0))), &unhurried());
    }
}

#[test]
fn four_robots_reverse_their_order_at_a_junction_with_no_place_to_stand_aside() {
    for mut random in cases(6) {
        let half = 1.25 * RADIUS;
        let place = Placement::random(&mut random, 13.0, 0.05);
        let map = place.map(&[[-5.0, -half, 4.0, half], [-half, 0.0, half, 4.0]]);
        let errands = [swap((-4.5, 0.0), (-1.5, 0.0)), swap((-3.5, 0.0), (-2.5, 0.0))].concat();
        solve(&map, &place.fleet(RADIUS, &errands), &unhurried());
    }
}

#[test]
fn up_to_eight_robots_reverse_their_order_in_a_dead_end() {
    for (mut random, count) in cases(6).zip([3, 4, 5, 6, 8, 8].into_iter().cycle()) {
        let half = RADIUS * random.choice([1.25, 1.55]).unwrap();
        let place = Placement::random(&mut random, 16.0, PIXEL);
        let map = place.map(&[[-6.0, -2.0, -2.0, 2.0], [-2.0, -half, 6.5, half]]);
        let at = |rank: u32| (6.0 - f64::from(rank), 0.0);
        let errands: Vec<_> = (0..count).map(|rank| [at(rank), at(count - 1 - rank)]).collect();
        solve(&map, &place.fleet(RADIUS, &errands), &unhurried());
    }
}

/// `count` robots in a row that ends at `last` on the x axis, each bound for its mirror image.
fn reversal(count: u32, last: f64) -> Vec<[(f64, f64); 2]> {
    let at = |rank: u32| (last - 0.85 * f64::from(rank), 0.0);
    (0..count).map(|rank| [at(rank), at(count - 1 - rank)]).collect()
}

#[test]
fn a_queue_reverses_its_order_beside_a_room_that_barely_holds_it() {
    let rooms = [(5, 1.6, 3.2), (6, 2.3, 2.3), (7, 2.3, 3.1), (7, 3.2, 2.4)];
    for (mut random, (count, long, wide)) in cases(8).zip(rooms.into_iter().cycle()) {
        let half = RADIUS * between(&mut random, 1.25, 1.9);
        let place = Placement::random(&mut random, 13.0, 0.05);
        let room = [-2.0 - long, -wide / 2.0, -2.0, wide / 2.0];
        let map = place.map(&[room, [-2.0, -half, 5.0, half]]);
        solve(&map, &place.fleet(RADIUS, &reversal(count, 4.5)), &unhurried());
    }
}

#[test]
fn six_robots_reverse_their_order_at_a_junction() {
    for mut random in cases(4) {
        let half = RADIUS * between(&mut random, 1.25, 1.9);
        let place = Placement::random(&mut random, 15.0, 0.05);
        let map = place.map(&[[-5.5, -half, 6.0, half], [-half, 0.0, half, 5.5]]);
        solve(&map, &place.fleet(RADIUS, &reversal(6, 5.5)), &unhurried());
    }
}

#[test]
fn a_robot_steps_aside_rather_than_send_the_other_round_the_block() {
    for mut random in cases(12) {
        let place = Placement::random(&mut random, 20.0, 0.05);
        let half = 1.15 * DISC;
        let ring = [[-6.0, -half, 6.0, half], [-6.0, 5.0, 6.0, 6.5]];
        let sides = [[-6.0, 0.0, -4.5, 6.5], [4.5, 0.0, 6.0, 6.5]];
        let fleet = place.fleet(RADIUS, &swap((-1.5, 0.0), (1.5, 0.0)));
        let plan = solve(&place.map(&[ring, sides].concat()), &fleet, &unhurried());
        assert!(plan.robots.iter().all(|robot| length(robot) < 4.5), "{place:?}");
    }
}

#[test]
fn robots_that_cannot_pass_are_blocked() {
    for mut random in cases(3) {
        let place = Placement::random(&mut random, 7.0, PIXEL);
        let map = place.map(&[[-2.5, -0.9 * DISC, 2.5, 0.9 * DISC]]);
        let plan = plan(&map, &place.fleet(RADIUS, &swap((-2.0, 0.0), (2.0, 0.0))), &unhurried());
        assert_eq!(statuses(&plan), [Status::Blocked; 2]);
    }
}

/// The lower left corner of one of [`six_rooms`].
fn corner(room: usize) -> (f64, f64) {
    ((room % 3) as f64 * 3.2 - 4.7, (room / 3) as f64 * 3.2 - 3.1)
}

/// Six rooms of 3 m in two rows, with doors of 1.15 to 1.9 discs in most of the walls between them.
fn six_rooms(random: &mut fastrand::Rng) -> Vec<Room> {
    let mut rooms: Vec<Room> = (0..6).map(corner).map(|(x, y)| [x, y, x + 3.0, y + 3.0]).collect();
    let mut doors = vec![(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)];
    doors.remove(random.usize(..doors.len()));
    for (first, second) in doors {
        let ((x, y), width) = (corner(second), DISC * between(random, 1.15, 1.9));
        let along = between(random, 0.0, 3.0 - width);
        rooms.push(if second == first + 1 {
            [x - 0.3, y + along, x + 0.1, y + along + width]
        } else {
            [x + along, y - 0.3, x + along + width, y + 0.1]
        });
    }
    rooms
}

/// `count` robots that are spread over [`six_rooms`], and whose goals are too.
fn crowd(random: &mut fastrand::Rng, place: &Placement, count: usize) -> Request {
    let [starts, goals] = [(); 2].map(|()| {
        let mut spots: Vec<(f64, f64)> = Vec::new();
        while spots.len() < count {
            let (x, y) = corner(random.usize(..6));
            let (x, y) = (x + between(random, 0.35, 2.65), y + between(random, 0.35, 2.65));
            if spots.iter().all(|other| (other.0 - x).hypot(other.1 - y) > 1.3 * DISC) {
                spots.push((x, y));
            }
        }
        spots
    });
    place.fleet(RADIUS, &Vec::from_iter(starts.into_iter().zip(goals).map(Into::into)))
}

#[test]
fn a_crowd_in_small_rooms_gets_the_same_whole_plan_at_any_thread_count() {
    for mut random in cases(2) {
        let place = Placement::random(&mut random, 13.0, 0.05);
        let (map, fleet) = (place.map(&six_rooms(&mut random)), crowd(&mut random, &place, 24));
        let [one, four] =
            [1, 4].map(|threads| solve(&map, &fleet, &Options { threads, ..unhurried() }));
        assert_eq!(one.robots, four.robots);
    }
}

#[test]
fn one_small_robot_does_not_change_the_cells_of_the_others() {
    for mut random in cases(4) {
        let place = Placement::random(&mut random, 13.0, 0.05);
        let closet = [-1.0, 4.0, 1.0, 5.0];
        let map = place.map(&[six_rooms(&mut random), vec![closet]].concat());
        let mut fleet = crowd(&mut random, &place, 4);
        let without = solve(&map, &fleet, &unhurried());
        fleet.tasks.push(task("small", 0.02, place.on_map((0.0, 4.5)), place.on_map((0.01, 4.5))));
        assert_eq!(solve(&map, &fleet, &unhurried()).robots[..4], without.robots);
    }
}

#[test]
fn a_floor_that_is_moved_and_turned_is_solved_at_nearly_the_same_cost() {
    for mut random in cases(12) {
        let rooms = six_rooms(&mut random);
        let errands: Vec<_> = [[0, 5], [2, 3], [4, 0], [5, 1]]
            .map(|ends| {
                ends.map(corner).map(|(x, y)| {
                    (x + between(&mut random, 0.8, 2.2), y + between(&mut random, 0.8, 2.2))
                })
            })
            .into();
        for (robots, spread) in [(1, 1.05), (4, 1.2)] {
            let costs = [(); 5].map(|()| {
                let place = Placement::random(&mut random, 13.0, PIXEL);
                let fleet = place.fleet(RADIUS, &errands[..robots]);
                solve(&place.map(&rooms), &fleet, &unhurried()).sum_of_costs()
            });
            let least = costs.into_iter().fold(f64::INFINITY, f64::min);
            assert!(costs.iter().all(|&cost| cost < spread * least), "{costs:?}");
        }
    }
}
