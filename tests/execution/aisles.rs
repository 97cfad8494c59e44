//! A long shift in one-lane aisles, where idle robots are always in someone's way.

use crate::lab::{Lab, floor, robot, settings};
use aa_sipp_fleet::execution::{Activity, Delays, Event, Network, Pose};
use aa_sipp_fleet::geometry::Point;

const AISLES: [&str; 5] = [".........", ".###.###.", ".........", ".###.###.", "........."];

#[test]
fn a_hundred_goals_given_one_by_one_are_all_reached() {
    let seed = 3;
    let mut random = fastrand::Rng::with_seed(seed);
    let squares = (0..5).flat_map(|y| (0..9).map(move |x| (x, y)));
    let free = squares.filter(|&(x, y)| AISLES[y].as_bytes()[x] == b'.');
    let mut places: Vec<_> =
        free.map(|(x, y)| Point::new(x as f64 + 0.5, y as f64 + 0.5)).collect();
    random.shuffle(&mut places);
    // Every request must be solved, however busy this computer is.
    let mut unhurried = settings();
    unhurried.options.time_limit = 60.0;
    let mut lab = Lab::empty(floor(&AISLES), unhurried, Network { loss: 0.1, latency: 0.1, seed });
    lab.simulation.planning_time = 0.1;
    let mut goals = places.split_off(places.len() - 6);
    for (index, &position) in goals.iter().enumerate() {
        let delays = Delays::seeded(seed, index, f64::INFINITY);
        lab.add(robot(&index.to_string()), Pose { position, yaw: 0.0 }, delays);
    }
    lab.run(3.0);

    let is_free = |lab: &Lab, robot: usize| {
        matches!(lab.state(&robot.to_string()).activity, Activity::Idle | Activity::Arrived)
    };
    for _ in 0..100 {
        lab.run(random.f64() * 5.0);
        lab.run_until(300.0, |lab| (0..6).any(|robot| is_free(lab, robot)));
        let robot = random
            .choice((0..6).filter(|&robot| is_free(&lab, robot)).collect::<Vec<_>>())
            .unwrap();
        let place = random.usize(..places.len());
        std::mem::swap(&mut goals[robot], &mut places[place]);
        lab.send(&[(&robot.to_string(), goals[robot].x, goals[robot].y)]);
    }
    lab.run_until(600.0, |lab| (0..6).all(|robot| is_free(lab, robot)));
    lab.assert_no_contact();
    let is_solved = |event: &&Event| matches!(event, Event::Planned { request_id: Some(_), plan, .. } if plan.solved());
    assert_eq!(lab.events.iter().filter(is_solved).count(), 100);
    for (robot, goal) in goals.iter().enumerate() {
        assert!((lab.position(&robot.to_string()) - goal).norm() < 0.03);
    }
}
