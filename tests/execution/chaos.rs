//! Everything at once, from a seed: new goals, commands, restarts, shoves, new maps and stalls, over
//! a bad network.

use crate::lab::Lab;
use aa_sipp_fleet::execution::{
    Activity, Command, Delays, Event, Goal, Network, Pose, Settings, SimulatedRobot, Trial,
};
use aa_sipp_fleet::geometry::{Point, Vector, distance_to_segment};
use aa_sipp_fleet::map::OccupancyMap;
use aa_sipp_fleet::model::{Options, Place};
use aa_sipp_fleet::verify::least_clearance;
use fastrand::Rng;
use std::sync::Arc;

const TROUBLE: f64 = 60.0;

fn live_through(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let trial = Trial::seeded(seed, random.usize(3..=14)).unwrap();
    let options = Options { threads: 1, time_limit: 2.0, ..trial.options };
    let network = Network { loss: 0.3 * random.f64(), latency: 0.3 * random.f64(), seed };
    let floor = trial.map;
    let mut lab = Lab::empty(floor.clone(), Settings { options, ..Settings::default() }, network);
    lab.simulation.planning_time = [0.0, 0.1, 1.0][random.usize(..3)];
    let mut goals = Vec::new();
    for (index, task) in trial.request.tasks.into_iter().enumerate() {
        let pose = Pose { position: task.start.position, yaw: task.start.yaw.unwrap() };
        lab.add(task.robot.clone(), pose, Delays::seeded(seed, index, TROUBLE));
        goals.push(Goal { robot: task.robot, start: None, goal: task.goal });
    }
    let all_known = |lab: &Lab| {
        let located = lab.states().into_iter().filter(|state| state.activity != Activity::Lost);
        located.count() == lab.simulation.robots.len()
    };
    lab.run_until(10.0, all_known);
    let mut pushed = Vec::new();
    let mut spare = trial.spare_places;
    let mut unanswered = vec![lab.request(goals.clone())];

    while lab.now() < TROUBLE {
        lab.run(2.0 * random.f64());
        assert_grants_are_apart(&lab, &pushed);
        let robot = random.usize(..goals.len());
        let name = goals[robot].robot.name.clone();
        match random.u8(..48) {
            0..20 => {
                let place = random.usize(..spare.len());
                let position = std::mem::replace(&mut spare[place], goals[robot].goal.position);
                goals[robot].goal = Place { position, yaw: None };
                unanswered.push(lab.request(vec![goals[robot].clone()]));
            }
            20..24 => lab.command(Command::Cancel, &name),
            24..27 => lab.command(Command::Pause, &name),
            27..30 => lab.command(Command::Resume, &name),
            30..34 => lab.restart_follower(&name),
            34..36 => lab.robot(&name).follower = None,
            36..39 => lab.robot(&name).is_localized ^= true,
            39..44 => pushed.extend(push(&mut lab, &name, &mut random).then_some(name)),
            44..47 => {
                // A crate appears where no robot is near, and stays until the next one does.
                let place = spare[random.usize(..spare.len())];
                let is_far =
                    |robot: &SimulatedRobot| (robot.body.pose().position - place).norm() > 2.0;
                if lab.simulation.robots.iter().all(is_far) {
                    lab.set_map(with_crate(&floor, place));
                }
            }
            _ => {
                lab.simulation.robots.iter_mut().for_each(|robot| robot.is_localized = true);
                revive(&mut lab);
                lab.restart_planner();
                lab.run_until(10.0, all_known);
                lab.events.clear();
                unanswered = vec![lab.request(goals.clone())];
            }
        }
    }

    // Once the trouble ends, the fleet comes to rest by itself, and then gets everywhere.
    revive(&mut lab);
    lab.set_map(floor);
    let now = lab.now();
    lab.coordinator().command(Command::Resume, &[], now).unwrap();
    let is_settled = |lab: &Lab| {
        let at_rest =
            |activity| matches!(activity, Activity::Idle | Activity::Arrived | Activity::Failed);
        lab.states().iter().all(|state| at_rest(state.activity))
    };
    lab.run_until(300.0, is_settled);
    unanswered.push(lab.request(goals.clone()));
    lab.run_until(300.0, |lab| {
        lab.states().iter().all(|state| state.activity == Activity::Arrived)
    });
    let margin = lab.settings.options.safety_margin;
    for goal in &goals {
        assert!((lab.position(&goal.robot.name) - goal.goal.position).norm() <= margin, "{goal:?}");
    }
    let clearance = least_clearance(&lab.map, &lab.simulation.trace());
    assert!(clearance.least() > 0.0, "{clearance:?}");

    for event in &lab.events {
        if let Event::Planned { request_id: Some(id), .. }
        | Event::Refused { request_id: id, .. }
        | Event::Superseded { request_id: id, .. } = event
        {
            assert!(
                !matches!(event, Event::Refused { reason, .. } if !reason.contains("cancelled")),
                "{event:?}"
            );
            unanswered
                .remove(unanswered.iter().position(|open| open == id).expect("answered twice"));
        }
    }
    assert_eq!(unanswered, [""; 0]);
}

/// Stronger than the absence of contact, which a lucky delay could explain. Robots that were
/// stopped may rest a tracking error off their paths, so a quarter of the margins is let off.
fn assert_grants_are_apart(lab: &Lab, pushed: &[String]) {
    let mut states = lab.states();
    states.retain(|state| !pushed.contains(&state.name));
    // A new planner holds no grant for a robot that it has only just heard of.
    states.retain(|state| state.granted.len() > 1 || !state.request_id.is_empty());
    let to_path = |point: Point, path: &[Point]| {
        let legs = path.windows(2).map(|leg| distance_to_segment(point, leg[0], leg[1]));
        legs.fold((point - path[0]).norm(), f64::min)
    };
    for (a, b) in states.iter().flat_map(|a| states.iter().map(move |b| (a, b))) {
        let needed = a.radius + b.radius + 1.5 * lab.settings.options.safety_margin;
        let samples = a
            .granted
            .windows(2)
            .flat_map(|leg| (0..=10).map(|k| leg[0] + (leg[1] - leg[0]) * f64::from(k) / 10.0));
        let is_apart =
            samples.chain([a.granted[0]]).all(|point| to_path(point, &b.granted) > needed);
        assert!(a.name == b.name || is_apart, "at {} s: {a:?} and {b:?}", lab.now());
    }
}

/// Shoves a robot just past its margin, if nothing is near enough to be touched.
fn push(lab: &mut Lab, name: &str, random: &mut Rng) -> bool {
    let (sin, cos) = (6.3 * random.f64()).sin_cos();
    let Pose { position, yaw } = lab.robot(name).body.pose();
    let pushed = position + Vector::new(cos, sin) * (lab.settings.options.safety_margin + 0.02);
    let near = |robot: &&SimulatedRobot| (robot.body.pose().position - pushed).norm() < 1.5;
    let to_wall = |(column, row)| (Point::new(column as f64, row as f64) * 0.1 - pushed).norm();
    let inside = [-1.0, 1.0].iter().all(|&side| lab.map.contains(pushed + Vector::repeat(side)));
    let clear = inside && lab.map.blocked().ones().all(|pixel| to_wall(pixel) > 1.0);
    let has_room = clear && lab.simulation.robots.iter().filter(near).count() == 1;
    if has_room {
        lab.robot(name).body.set_pose(Pose { position: pushed, yaw });
    }
    has_room
}

fn with_crate(floor: &OccupancyMap, place: Point) -> Arc<OccupancyMap> {
    let blocked = |column: usize, row: usize| {
        let from_crate = Point::new(column as f64, row as f64) * 0.1 - place;
        floor.blocked().get(column, row) || from_crate.amax() < 0.25
    };
    Arc::new(
        OccupancyMap::from_fn(floor.width(), floor.height(), 0.1, *floor.frame(), blocked).unwrap(),
    )
}

fn revive(lab: &mut Lab) {
    for index in 0..lab.simulation.robots.len() {
        let robot = &mut lab.simulation.robots[index];
        robot.is_localized = true;
        if robot.follower.is_none() {
            let name = robot.robot.name.clone();
            lab.restart_follower(&name);
        }
    }
}

/// `CHAOS_SEEDS=100..2000` runs other seeds.
#[test]
fn the_fleet_lives_through_seeded_trouble() {
    let seeds = std::env::var("CHAOS_SEEDS").unwrap_or("0..25".into());
    let (first, end) = seeds.split_once("..").unwrap();
    let fails = |&seed: &u64| std::panic::catch_unwind(|| live_through(seed)).is_err();
    let failed: Vec<u64> = (first.parse().unwrap()..end.parse().unwrap()).filter(fails).collect();
    assert_eq!(failed, [0; 0], "these seeds failed");
}
