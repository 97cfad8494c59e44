//! Fleets that are planned with acceleration limits, reversing, omni drives and speed zones.

use crate::imperfections::imperfect;
use crate::lab::{Lab, MARGIN, RADIUS, floor, goal, robot, room, settings};
use aa_sipp_fleet::execution::{
    Activity, Body, Conditions, Coordinator, Delays, Event, Follower, FollowerSettings, Goal,
    Imperfections, Limits, Localizer, Network, Pose, Settings, Trial, simulate_on,
};
use aa_sipp_fleet::fleet::Planner;
use aa_sipp_fleet::geometry::{Point, distance_to_segment};
use aa_sipp_fleet::map::{Frame, OccupancyGrid, OccupancyMap, SpeedScale, SpeedZones};
use aa_sipp_fleet::model::{
    Drive, Interrupt, Place, Plan, Policy, Profile, Profiles, Request, Robot, Site, Task,
};
use aa_sipp_fleet::verify::{least_clearance, verify_on, verify_with};
use std::sync::Arc;

/// A profile with both accelerations, and with what `change` makes of it.
fn limited(change: impl FnOnce(&mut Profile)) -> Profile {
    let mut profile = Profile::default();
    (profile.max_acceleration, profile.max_turn_acceleration) = (Some(1.0), Some(3.0));
    change(&mut profile);
    profile
}

fn each_drive() -> [Profile; 3] {
    [
        limited(|_| {}),
        limited(|it| it.drive = Drive::Omni),
        limited(|it| it.max_reverse_speed = Some(0.3)),
    ]
}

fn policy(profile: Profile) -> Policy {
    let mut policy = Policy::from(settings().options);
    policy.profiles = Profiles::new(profile);
    policy
}

fn plan(site: &Site, request: &Request, profile: Profile) -> Plan {
    let plan = Planner::for_site(site).plan_with(request, &policy(profile), &Interrupt::default());
    plan.ok().filter(Plan::solved).expect("every robot is planned")
}

/// The farthest that any robot of `trace` is from its path in `plan`.
fn farthest_off(plan: &Plan, trace: &Plan) -> f64 {
    let of_robot = plan.robots.iter().zip(&trace.robots).flat_map(|(planned, driven)| {
        driven.trajectory.waypoints().iter().map(|at| {
            let legs = planned.trajectory.waypoints().windows(2);
            let off =
                legs.map(|leg| distance_to_segment(at.position, leg[0].position, leg[1].position));
            off.fold(f64::INFINITY, f64::min)
        })
    });
    of_robot.fold(0.0, f64::max)
}

#[test]
fn fleets_keep_their_timetables_with_grants_and_without_and_are_safe_when_late() {
    for (seed, profile) in (0..18).zip(each_drive().into_iter().cycle()) {
        let Trial { map, request, .. } = Trial::seeded(seed, 3 + seed as usize % 7).unwrap();
        let site = Site::new(map.clone());
        let plan = plan(&site, &request, profile);
        let drive = |conditions| {
            let trace = simulate_on(&site, &plan, &Profiles::new(profile), conditions).unwrap();
            assert!(trace.solved(), "seed {seed}: {conditions:?}");
            assert!(least_clearance(&map, &trace).least() > MARGIN / 2.0, "{seed}: {conditions:?}");
            assert!(farthest_off(&plan, &trace) < MARGIN / 3.0, "seed {seed}: {conditions:?}");
            trace.sum_of_costs() / plan.sum_of_costs()
        };
        let with_grants = drive(Conditions::default());
        let by_timetable = drive(Conditions { grants: false, ..Conditions::default() });
        assert!(with_grants < 1.03, "seed {seed}: {with_grants}");
        assert!((0.97..1.03).contains(&by_timetable), "seed {seed}: {by_timetable}");
        let network = Network { loss: 0.2, latency: 0.2, seed };
        drive(Conditions { delay_seed: Some(seed), grants: true, network });
    }
}

#[test]
fn a_robot_that_brakes_gently_is_granted_enough_to_reach_its_speed() {
    let site = Site::new(floor(&[&".".repeat(40)]));
    let task = Task::new(Robot::new("a", RADIUS, 2.0), Place::new(0.5, 0.5), Place::new(39.5, 0.5));
    let profile = limited(|it| it.max_acceleration = Some(0.25));
    let plan = plan(&site, &Request { tasks: vec![task], obstacles: Vec::new() }, profile);
    let trace = simulate_on(&site, &plan, &Profiles::new(profile), Conditions::default()).unwrap();
    assert!(trace.makespan() < 1.01 * plan.makespan(), "{} s", trace.makespan());
}

/// `map` with a band from x = 4 to x = 6 in which robots drive at 30% of their speed.
fn with_slow_band(map: Arc<OccupancyMap>) -> Site {
    let frame = Frame::new(4.0, -20.0, 0.0);
    let mask = OccupancyGrid { width: 1, height: 20, resolution: 2.0, frame, data: vec![70; 20] };
    Site::new(map).with_speed_zones(&SpeedZones::new(&mask, SpeedScale::default()).unwrap())
}

#[test]
fn a_driven_robot_keeps_to_the_speed_zones_on_a_map_with_any_origin() {
    let frame = Frame::new(-1.0, -3.0, 0.2);
    let map = OccupancyMap::from_fn(120, 80, 0.1, frame, |_, _| false).unwrap();
    let site = with_slow_band(Arc::new(map));
    let task = Task::new(robot("a"), Place::new(1.0, 1.0), Place::new(9.0, 2.0));
    let request = Request { tasks: vec![task], obstacles: Vec::new() };
    for profile in [Profile::default(), limited(|_| {})] {
        let plan = plan(&site, &request, profile);
        let drive = |site| simulate_on(site, &plan, &Profiles::new(profile), Conditions::default());
        let (trace, no_zones) = (drive(&site).unwrap(), Site::new(site.map().clone()));
        verify_on(&site, &trace, &Profiles::default()).unwrap();
        assert!(trace.makespan() < 1.06 * plan.makespan(), "{} s", trace.makespan());
        assert!(verify_on(&site, &drive(&no_zones).unwrap(), &Profiles::default()).is_err());
    }
}

fn lab(profile: Profile, robots: &[(&str, f64, f64)]) -> Lab {
    let mut lab = Lab::empty(room(), settings(), Network::default());
    *lab.coordinator() = Coordinator::with_policy(settings(), policy(profile), 1).unwrap();
    lab.set_map(room());
    for &(name, x, y) in robots {
        lab.add(robot(name), Pose::new(x, y, 0.0), Delays::none());
        let body = &mut lab.robot(name).body;
        *body = body.clone().with_profile(&profile);
    }
    lab.run(2.0);
    lab
}

#[test]
fn a_zone_that_comes_while_a_robot_drives_slows_it_and_the_plain_grant() {
    let mut lab = lab(Profile::default(), &[("a", 1.0, 5.0)]);
    lab.send(&[("a", 9.0, 5.0)]);
    lab.run(2.0);
    let (site, now) = (with_slow_band(lab.map.clone()), lab.now());
    assert!(lab.coordinator().set_site(&site, now) && !lab.coordinator().set_site(&site, now));
    lab.run_until(30.0, |lab| lab.position("a").x > 5.0);
    let now = lab.now();
    assert_eq!(lab.coordinator().update(now)[0].max_speed, 0.15);
    lab.finish_at(&[("a", 9.0, 5.0)]);
    verify_on(&site, &lab.simulation.trace(), &Profiles::default()).unwrap();
}

#[test]
fn moving_robots_take_new_goals_and_the_others_keep_their_routes() {
    for profile in each_drive() {
        let mut lab = lab(profile, &[("a", 1.0, 1.0), ("b", 9.0, 1.0), ("c", 5.0, 9.0)]);
        lab.send(&[("a", 9.0, 9.0), ("b", 1.0, 9.0), ("c", 5.0, 1.0)]);
        for (x, y) in [(9.0, 7.0), (1.0, 4.0), (8.0, 4.0)] {
            lab.run(3.3);
            lab.send(&[("a", x, y)]);
        }
        lab.wait_for("a", Activity::Driving);
        lab.run(1.0);
        lab.wait_for("a", Activity::Arrived);
        for (name, x, y) in [("a", 8.0, 4.0), ("b", 1.0, 9.0), ("c", 5.0, 1.0)] {
            lab.wait_for(name, Activity::Arrived);
            assert!((lab.position(name) - Point::new(x, y)).norm() < 0.03);
        }
        assert!(least_clearance(&lab.map, &lab.simulation.trace()).least() > MARGIN);
        assert!(!lab.events.iter().any(|event| matches!(event, Event::Withdrawn { .. })));
        assert_eq!(lab.replanned(), Vec::<&str>::new());
    }
}

#[test]
fn a_ramp_of_many_waypoints_is_granted_as_one_line() {
    let mut lab = lab(limited(|_| {}), &[("a", 1.0, 5.0)]);
    lab.send(&[("a", 9.0, 5.0)]);
    lab.run(0.3);
    let state = lab.state("a");
    assert_eq!((state.route.len(), state.granted.len()), (2, 2));
}

#[test]
fn without_followers_a_moving_robot_brakes_before_its_new_route_begins() {
    for (time, profile) in [0.2, 4.0, 15.0].into_iter().flat_map(|t| each_drive().map(|it| (t, it)))
    {
        let settings = Settings { start_delay: 0.5, ..settings() };
        let mut coordinator = Coordinator::with_policy(settings, policy(profile), 1).unwrap();
        coordinator.set_map(room(), 0.0);
        let mut ask = |goal, now| {
            coordinator.request("id".into(), vec![goal], now);
            let job = coordinator.prepare(now).unwrap();
            coordinator.commit(job.run(), now);
            let Some(Event::Planned { start, plan, .. }) = coordinator.events().pop() else {
                panic!()
            };
            (start, plan)
        };
        let (began, first) =
            ask(Goal { start: Some(Place::new(1.0, 5.0)), ..goal("a", 9.0, 5.0) }, 0.0);
        let (start, second) = ask(goal("a", 2.0, 8.0), time);

        // The old timetable up to the start delay, and the new one from there.
        let (old, new) = (&first.robots[0].trajectory, &second.robots[0].trajectory);
        let place =
            |t: f64| if t < time + 0.5 { old.at(t - began) } else { new.at(t - start) }.position;
        for t in (0..400).map(|step| 0.05 * f64::from(step)) {
            let change = (place(t + 0.3) - place(t)) - (place(t) - place(t - 0.3));
            assert!(change.norm() / 0.09 < 1.1, "{} m/s² at {t} s of {time}", change.norm() / 0.09);
        }
        let mut eased = Profile::default();
        eased.drive = profile.drive;
        verify_with(&room(), &second, &Profiles::new(eased)).unwrap();
        assert!((new.last().position - Point::new(2.0, 8.0)).norm() < 1e-9);
    }
}

#[test]
fn without_followers_a_new_zone_has_only_the_robots_replanned_that_would_speed_in_it() {
    let mut coordinator = Coordinator::with_policy(settings(), policy(limited(|_| {})), 1).unwrap();
    coordinator.set_map(room(), 0.0);
    let trip = |name, y, x| Goal { start: Some(Place::new(1.0, y)), ..goal(name, x, y) };
    coordinator.request("id".into(), vec![trip("a", 2.0, 9.0), trip("b", 8.0, 3.5)], 0.0);
    let site = with_slow_band(room());
    let mut plans = Vec::new();
    for now in [0.0, 1.0, 2.0] {
        while let Some(job) = coordinator.prepare(now) {
            coordinator.commit(job.run(), now);
        }
        plans.extend(coordinator.events());
        coordinator.set_site(&site, now + 0.5);
    }
    let [_, Event::Planned { plan, .. }] = &plans[..] else { panic!("{plans:?}") };
    assert_eq!(plan.robots.iter().map(|it| &it.robot.name[..]).collect::<Vec<_>>(), ["a"]);
    verify_on(&site, plan, &Profiles::default()).unwrap();
}

/// A corridor that winds, and a robot's way through it.
fn winding(max_speed: f64) -> (Site, Request) {
    let rows = [
        "............",
        "............",
        "#########...",
        "............",
        "............",
        "...#########",
        "............",
        "............",
    ];
    let robot = Robot { max_speed, ..robot("a") };
    let task = Task::new(robot, Place::facing(0.5, 0.5, 0.0), Place::facing(11.0, 7.0, 3.0));
    (Site::new(floor(&rows)), Request { tasks: vec![task], obstacles: Vec::new() })
}

/// How far a lone robot with the default follower settings and these `limits` comes off its route.
/// It gets guidance only if it `is_guided`.
fn drive_alone(profile: Profile, limits: Limits, faults: &Imperfections, is_guided: bool) -> f64 {
    let (site, Request { tasks, .. }) = winding(1.5);
    let Task { robot, start, goal } = tasks[0].clone();
    let mut coordinator = Coordinator::with_policy(settings(), policy(profile), 1).unwrap();
    coordinator.set_site(&site, 0.0);
    let settings = FollowerSettings { limits, radius: Some(RADIUS), ..FollowerSettings::default() };
    let mut follower = Follower::new("a", settings, 1).unwrap();
    let start = Pose { position: start.position, yaw: 0.0 };
    let mut body = Body::new(start, limits, Delays::none()).with_profile(&profile);
    let mut localizer = Localizer::default();
    body.set_imperfections(faults, 0).unwrap();
    localizer.set_imperfections(faults, 0).unwrap();

    let (mut route, mut farthest) = (Vec::new(), 0.0_f64);
    for step in 0..6000 {
        let now = 0.05 * f64::from(step);
        localizer.step(body.pose(), now).into_iter().for_each(|it| follower.observe(it.0, it.1));
        coordinator.report(&follower.report(now), now);
        if step == 100 {
            coordinator.request(
                "id".into(),
                vec![Goal { robot: robot.clone(), start: None, goal }],
                now,
            );
            let job = coordinator.prepare(now).unwrap();
            coordinator.commit(job.run(), now);
            route = coordinator.states(now).remove(0).route;
        }
        for (grant, guidance) in coordinator.update_guided(now) {
            follower.receive_guided(&grant, guidance.as_ref().filter(|_| is_guided), now);
        }
        body.step_omni(follower.drive_omni(now), 0.05);
        let legs =
            route.windows(2).map(|it| distance_to_segment(body.pose().position, it[0], it[1]));
        farthest = farthest.max(legs.reduce(f64::min).unwrap_or(0.0));
        if coordinator.states(now)[0].activity == Activity::Arrived {
            return farthest;
        }
    }
    panic!("it did not arrive, and was {farthest:.3} m off");
}

#[test]
fn planned_curves_are_kept_with_any_ratio_of_the_limits_and_a_late_base() {
    use Drive::{Differential, Omni};
    // The drive, the planned accelerations, and the turn acceleration that the base really has.
    for (drive, planned, turning) in [
        (Differential, [1.0, 3.0], 3.0),
        (Differential, [1.0, 3.0], 0.5),
        (Differential, [0.5, 1.0], 1.0),
        (Differential, [0.5, 0.5], 0.5),
        (Differential, [2.0, 1.0], 1.0),
        (Omni, [1.0, 3.0], 3.0),
        (Omni, [4.0, 3.0], 3.0),
    ] {
        let profile = limited(|it| {
            (it.drive, it.max_acceleration) = (drive, Some(planned[0]));
            it.max_turn_acceleration = Some(planned[1]);
        });
        let limits = Limits {
            max_acceleration: planned[0],
            max_turn_acceleration: turning,
            ..Limits::default()
        };
        for (lag, noise, most) in
            [(0.0, 0.0, MARGIN / 3.0), (0.1, 0.0, MARGIN / 3.0), (0.1, 0.02, MARGIN)]
        {
            let faults = imperfect(|it| {
                (it.command_lag, it.position_noise, it.yaw_noise) = (lag, noise, noise);
                it.pose_latency = 10.0 * noise;
            });
            let off = drive_alone(profile, limits, &faults, true);
            println!("{drive:?} {planned:?} {turning}, lag {lag}, noise {noise}: {off:.3} m off");
            assert!(off < most);
        }
    }
}

#[test]
fn plain_grants_are_slow_enough_for_a_follower_that_knows_no_curves() {
    for lag in [0.0, 0.1] {
        let faults = imperfect(|it| it.command_lag = lag);
        let off = drive_alone(limited(|_| {}), Limits::default(), &faults, false);
        println!("plain, lag {lag}: {off:.3} m off");
        assert!(off < MARGIN / 2.0, "{off:.3} m off");
    }
}
