//! Openings that cells of twice the radius would close.

use crate::floors::*;
use crate::scenes::*;
use aa_sipp_fleet::map::{Frame, OccupancyMap};
use aa_sipp_fleet::model::*;

/// A wall across a 6 m room, with a door from `from` to `to`. The goal cannot be seen through it.
fn through_a_door(from: f64, to: f64, radius: f64, options: &Options) -> Plan {
    let wall = |x: f64, y: f64| (2.8..3.3).contains(&x) && !(from..to).contains(&y);
    let map = painted((6.0, 6.0), 0.01, Frame::default(), wall);
    plan(&map, &request([task("a", radius, (1.0, 0.7), (5.0, 0.8))]), options)
}

#[test]
fn a_door_one_pixel_wider_than_the_robot_is_found_at_every_alignment() {
    for (radius, safety_margin) in [(0.25, 0.0), (0.2, 0.05)] {
        for from in (0..50).map(|shift| 3.0 + f64::from(shift) * 0.01) {
            let options = Options { safety_margin, ..unhurried() };
            let plan = through_a_door(from, from + 0.51, radius, &options);
            assert!(plan.solved() && plan.cell_size == 0.5, "door from {from}");
        }
    }
}

#[test]
fn cardinal_moves_find_a_door_of_2_6_radii_on_finer_cells() {
    let options = Options { moves: Moves::Cardinal, ..unhurried() };
    let mut refined = 0;
    for from in (0..50).map(|shift| 3.0 + f64::from(shift) * 0.01) {
        let plan = through_a_door(from, from + 0.65, 0.25, &options);
        assert!(plan.solved(), "door from {from}");
        assert_eq!(plan.cell_size < 0.5, plan.notes.iter().any(|note| note.contains("refined")));
        refined += usize::from(plan.cell_size < 0.5);
    }
    assert!((1..50).contains(&refined), "{refined} of 50 were refined");
}

/// The widest disc, in pixels, that can cross a map of `height` rows from left to right. It is
/// stopped by any chain of blocked pixels from the bottom to the top whose gaps are all narrower.
fn widest_disc(blocked: &[(usize, usize)], height: usize) -> f64 {
    let apart = |a: usize, b: usize| a.abs_diff(b).saturating_sub(1) as f64;
    // For each pixel, the widest gap in the tightest known chain from the bottom to it.
    let mut open: Vec<_> = blocked.iter().map(|&(x, y)| (y as f64, x, y)).collect();
    let mut widest = height as f64;
    while let Some(next) = (0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) {
        let (gap, x, y) = open.swap_remove(next);
        widest = widest.min(gap.max(apart(y, height)));
        for other in &mut open {
            other.0 = other.0.min(gap.max(apart(x, other.1).hypot(apart(y, other.2))));
        }
    }
    widest
}

#[test]
fn no_route_is_said_exactly_when_the_disc_is_wider_than_every_way() {
    const PIXEL: f64 = 0.05;
    let mut tried = 0;
    for mut random in cases(150) {
        // Slanted walls and specks, between two empty ends.
        let (width, height) = (random.usize(200..300), random.usize(50..90));
        let mut blocked = Vec::new();
        for _ in 0..random.usize(10..90) {
            let (x, y) = (random.usize(50..width - 50) as f64, random.usize(..height) as f64);
            let (sin, cos) = between(&mut random, 0.0, 6.3).sin_cos();
            let steps = (0..random.choice([1, 1, 8, 40]).unwrap()).map(f64::from);
            blocked
                .extend(steps.map(|step| ((x + step * cos) as usize, (y + step * sin) as usize)));
        }
        blocked.retain(|&(x, y)| (50..width - 50).contains(&x) && y < height);
        let widest = widest_disc(&blocked, height) * PIXEL;
        if !(2.0 * PIXEL..2.0).contains(&widest) {
            continue;
        }
        tried += 1;
        let set: std::collections::HashSet<_> = blocked.into_iter().collect();
        let is_blocked = |x, y| set.contains(&(x, y));
        let map = OccupancyMap::from_fn(width, height, PIXEL, Frame::default(), is_blocked);
        let map = map.unwrap().into();
        let (start, goal) = ((1.2, 1.2), (width as f64 * PIXEL - 1.2, 1.3));
        let status = |disc: f64| {
            statuses(&plan(&map, &request([task("a", disc / 2.0, start, goal)]), &unhurried()))[0]
        };
        assert_eq!(status(widest - PIXEL), Status::Planned);
        assert_eq!(status(widest - 1e-4), Status::Planned);
        assert_eq!(status(widest + 1e-4), Status::NoRoute);
    }
    assert!(tried > 100, "only {tried} maps had a way");
}

#[test]
fn a_near_door_is_taken_though_a_far_one_is_wider() {
    for mut random in cases(30) {
        let place = Placement::random(&mut random, 18.0, 0.05);
        let half = between(&mut random, 0.33, 0.6);
        let doors = [[-0.2, -half, 0.2, half], [-0.2, 4.0, 0.2, 7.0]];
        let map = place.map(&[[[-4.0, -2.0, -0.1, 7.0], [0.1, -2.0, 4.0, 7.0]], doors].concat());
        let plan = solve(&map, &place.fleet(0.32, &[[(-3.0, 1.0), (3.0, 1.0)]]), &unhurried());
        // Straight to the middle of the door and on is 6.32 m.
        assert!(length(&plan.robots[0]) < 6.4, "{} m at {place:?}", length(&plan.robots[0]));
        assert!(plan.robots[0].trajectory.waypoints().len() <= 8, "needless corners at {place:?}");
    }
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
fn a_door_half_taken_by_an_obstacle_is_passed() {
    let wall = |x: f64, y: f64| (2.8..3.3).contains(&x) && !(2.8..4.0).contains(&y);
    let mut fleet = request([task("a", 0.25, (1.0, 0.7), (5.0, 0.8))]);
    fleet.obstacles.push(obstacle("crate", 0.25, &[(0.0, 3.05, 3.75)]));
    fleet.obstacles[0].radius = 0.3;
    solve(&painted((6.0, 6.0), 0.05, Frame::default(), wall), &fleet, &unhurried());
}

#[test]
fn a_detour_for_fewer_turns_must_save_a_larger_share_of_the_time_than_it_adds_to_the_way() {
    for mut random in cases(6) {
        let middle = (between(&mut random, 7.0, 8.0), between(&mut random, 5.0, 6.0));
        // A block with a zigzag of about 12.5 m through it. The way round is about 14.8 m long.
        let trip = |has_zigzag: bool, turn_rate| {
            let map = painted((15.0, 11.0), 0.025, Frame::default(), |x, y| {
                let (x, y) = (x - middle.0, y - middle.1);
                let centre = 0.6 * ((x + 0.5).rem_euclid(2.0) - 1.0).abs() - 0.3;
                x.abs() < 3.0 && y.abs() < 2.9 && !(has_zigzag && (y - centre).abs() < 0.45)
            });
            let mut task = task("a", 0.3, (middle.0 - 6.0, middle.1), (middle.0 + 6.0, middle.1));
            task.robot.max_turn_rate = Some(turn_rate);
            let plan = solve(&map, &request([task]), &unhurried());
            (length(&plan.robots[0]), plan.sum_of_costs())
        };
        let (through, round) = (trip(true, 0.3), trip(false, 0.3));
        assert!(through.0 < 13.0 && round.1 < through.1, "{through:?} against {round:?}");
        assert!(trip(true, 0.05).0 > 14.0);
    }
}

#[test]
fn a_large_fleet_on_coarse_pixels_finds_the_doors_that_its_cells_miss() {
    let rows: Vec<String> = (0..19)
        .map(|row| if row == 9 { "#########.##########" } else { "...................." }.into())
        .collect();
    let map = drawn(&Vec::from_iter(rows.iter().map(String::as_str)));
    let mut request = request((0..16).map(|index| on_cells(index, (index, 1), (index, 17))));
    request.tasks.iter_mut().for_each(|task| task.robot.radius = 0.488);
    solve(&map, &request, &unhurried());
}
