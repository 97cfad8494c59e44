//! The preferred clearance from walls.

use crate::floors::*;
use crate::scenes::*;
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::geometry::Point;
use aa_sipp_fleet::map::Walls;
use aa_sipp_fleet::model::*;
use aa_sipp_fleet::verify::verify;

const RADIUS: f64 = 0.25;
const PIXEL: f64 = 0.025;

fn plan_keeping(clearance: f64, map: &Map, fleet: &Request, options: Options) -> Plan {
    let mut policy = Policy::from(options);
    policy.preferred_clearance = clearance;
    Planner::new(map.clone()).plan_with(fleet, &policy, &Interrupt::default()).unwrap()
}

/// The least gap between the body of `robot` and a wall, more than 1.5 m from its start and goal.
fn least_gap(map: &Map, robot: &RobotPlan) -> f64 {
    let (walls, trajectory) = (Walls::of(map), &robot.trajectory);
    let ends = [trajectory.first().position, trajectory.last().position];
    let is_between = |place: &Point| ends.iter().all(|end| (end - place).norm() > 1.5);
    let times = (0..=400).map(|step| trajectory.last().t * f64::from(step) / 400.0);
    let places = times.map(|time| trajectory.at(time).position).filter(is_between);
    let rooms = places.map(|place| walls.room_at(place, 0.01, 3.0).unwrap());
    rooms.reduce(f64::min).unwrap() - robot.robot.radius
}

#[test]
fn a_robot_keeps_its_clearance_round_a_corner_or_else_the_middle() {
    for mut random in cases(24) {
        let place = Placement::random(&mut random, 14.0, PIXEL);
        let (width, wanted) = (between(&mut random, 1.0, 2.5), between(&mut random, 0.15, 0.8));
        let map = place.map(&[[-4.0, -4.0, 4.0, width - 4.0], [4.0 - width, -4.0, 4.0, 4.0]]);
        let fleet = place.fleet(RADIUS, &[[(-3.5, width - 4.3), (4.3 - width, 3.5)]]);
        let [hugging, clear] = [0.0, wanted]
            .map(|metres| plan_keeping(metres, &map, &fleet, unhurried()).robots.remove(0));
        assert!(least_gap(&map, &hugging) < 0.1);
        let possible = wanted.min(0.85 * (width / 2.0 - RADIUS));
        let gap = least_gap(&map, &clear);
        assert!(gap > possible - PIXEL, "{gap} m for {wanted} m in {width} m at {place:?}");
        assert!(length(&clear) < length(&hugging) + 3.5 * wanted, "a detour at {place:?}");
        assert!(clear.trajectory.waypoints().len() <= 20, "needless corners at {place:?}");
    }
}

#[test]
fn a_preferred_clearance_closes_no_door_and_no_passing_place() {
    for mut random in cases(12) {
        let place = Placement::random(&mut random, 14.0, PIXEL);
        let door = [-0.3, -RADIUS - PIXEL / 2.0, 0.3, RADIUS + PIXEL / 2.0];
        let map = place.map(&[[-4.0, -2.0, -0.1, 2.0], door, [0.1, -2.0, 4.0, 2.0]]);
        let fleet = place.fleet(RADIUS, &[[(-3.0, 1.0), (3.0, 1.0)]]);
        let plan = plan_keeping(0.5, &map, &fleet, unhurried());
        assert!(plan.solved() && length(&plan.robots[0]) < 7.0, "{place:?}");

        let map = place.map(&[[-4.5, -2.2 * RADIUS, 4.5, 2.2 * RADIUS]]);
        let fleet = place.fleet(RADIUS, &[[(-4.0, 0.0), (4.0, 0.0)], [(4.0, 0.0), (-4.0, 0.0)]]);
        assert!(plan_keeping(0.5, &map, &fleet, unhurried()).solved(), "{place:?}");
    }
}

#[test]
fn a_fleet_with_a_preferred_clearance_is_planned_as_fully_and_keeps_its_margins() {
    for mut random in cases(40) {
        let options = Options { safety_margin: 0.05, ..unhurried() };
        let (map, fleet) = mixed_scene(&mut random, 7, options.safety_margin);
        let wanted = random.choice([0.2, 0.5, 1000.0]).unwrap();
        let mut clear = plan_keeping(wanted, &map, &fleet, options.clone());
        assert_eq!(statuses(&clear), statuses(&plan(&map, &fleet, &options)));
        clear.robots.iter_mut().for_each(|robot| robot.robot.radius += options.safety_margin);
        verify(&map, &clear).unwrap();
    }
}

#[test]
fn improvement_does_not_pull_a_path_back_to_the_wall() {
    let place = Placement { side: 10.0, pixel: PIXEL, shift: (0.0, 0.0), angle: 0.0 };
    let map = place.map(&[[-4.0, -4.0, 4.0, -1.0], [1.0, -4.0, 4.0, 4.0]]);
    let fleet = place.fleet(RADIUS, &[[(-3.5, -2.0), (2.0, 3.5)]]);
    let plan = plan_keeping(0.4, &map, &fleet, Options { improve: 0.2, ..unhurried() });
    assert!(least_gap(&map, &plan.robots[0]) > 0.4 - PIXEL);
}

#[test]
fn a_clearance_that_is_no_distance_is_refused() {
    for bad in [-0.1, f64::NAN, f64::INFINITY] {
        let mut policy = Policy::default();
        policy.preferred_clearance = bad;
        assert_eq!(policy.validate().unwrap_err().field, "preferred_clearance");
    }
}
