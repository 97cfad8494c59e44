//! Everything at once, from a seed: new goals, commands, restarts and stalls over a bad network.

use crate::lab::Lab;
use aa_sipp_fleet::execution::{
    Activity, Command, Delays, Event, Goal, Network, Pose, Settings, Trial,
};
use aa_sipp_fleet::geometry::{Point, distance_to_segment};
use aa_sipp_fleet::model::{Options, Place};
use aa_sipp_fleet::verify::verify;
use fastrand::Rng;

const TROUBLE: f64 = 60.0;

fn live_through(seed: u64) {
    let mut random = Rng::with_seed(seed);
    let trial = Trial::seeded(seed, random.usize(3..=14)).unwrap();
    let options = Options { threads: 1, time_limit: 2.0, ..trial.options };
    let network = Network { loss: 0.3 * random.f64(), latency: 0.3 * random.f64(), seed };
    let mut lab = Lab::empty(trial.map, Settings { options, ..Settings::default() }, network);
    lab.simulation.planning_time = [0.0, 0.1, 1.0][random.usize(..3)];
    let mut goals = Vec::new();
    for (index, task) in trial.request.tasks.into_iter().enumerate() {
        let pose = Pose { position: task.start.position, yaw: task.start.yaw.unwrap() };
        lab.add(task.robot.clone(), pose, Delays::seeded(seed, index, TROUBLE));
        goals.push(Goal { robot: task.robot, start: None, goal: task.goal });
    }
    let all_known = |lab: &Lab| lab.states().len() == lab.simulation.robots.len();
    lab.run_until(10.0, all_known);
    let mut spare = trial.spare_places;
    let mut unanswered = vec![lab.request(goals.clone())];

    while lab.now() < TROUBLE {
        lab.run(2.0 * random.f64());
        assert_grants_are_apart(&lab);
        let robot = random.usize(..goals.len());
        let name = goals[robot].robot.name.clone();
        match random.u8(..40) {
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
    let now = lab.now();
    lab.coordinator().command(Command::Resume, &[], now).unwrap();
    let is_settled = |lab: &Lab| {
        let at_rest =
            |activity| matches!(activity, Activity::Idle | Activity::Arrived | Activity::Failed);
        lab.states().iter().all(|state| at_rest(state.activity) || state.detail.contains("goal"))
    };
    lab.run_until(300.0, is_settled);
    unanswered.push(lab.request(goals.clone()));
    lab.run_until(300.0, |lab| {
        lab.states().iter().all(|state| state.activity == Activity::Arrived)
    });
    for goal in &goals {
        assert!((lab.position(&goal.robot.name) - goal.goal.position).norm() < 0.05, "{goal:?}");
    }
    verify(&lab.map, &lab.simulation.trace()).unwrap();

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
fn assert_grants_are_apart(lab: &Lab) {
    let mut states = lab.states();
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
