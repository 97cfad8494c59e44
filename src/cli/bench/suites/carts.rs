//! Fleets whose way is crossed by carts, driven on time and late.

use super::super::Result;
use super::super::report::Table;
use super::super::session::Bench;
use super::seeds;
use crate::cli::console::tell;
use crate::execution::{Conditions, Trial, simulate_on, stalls_between};
use crate::fleet::Planner;
use crate::geometry::{Vector, distance_to_segment};
use crate::model::{Interrupt, MovingObstacle, Plan, Site, Trajectory, Waypoint};
use crate::verify::least_clearance;
use fastrand::Rng;
use indicatif::ProgressIterator;
use std::f64::consts::TAU;

/// Seconds between two looks at a trace.
const STEP: f64 = 0.05;
/// Seconds that a robot may need to turn and gather speed.
const GETTING_GOING: f64 = 4.0;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    Clear,
    /// A robot was hit that had stalled in the cart's way.
    HitStalled,
    /// A robot was hit that started in the cart's way with no time to get going.
    HitAtStart,
    Contact,
    Unfinished,
}

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "motion keys",
        "driven",
        "runs",
        "no contact",
        "hit after a stall in the way",
        "hit at its start",
        "other contact",
        "unfinished",
    ];
    let mut table = Table::new("Driving among carts", &columns);
    for (keys, seeds) in seeds::kinds(bench, [1000, 500]) {
        let mut ends = [Vec::new(), Vec::new()];
        for seed in seeds.into_iter().progress() {
            let trial = with_carts(seed)?;
            let (policy, map) = (seeds::policy(&trial, seed), trial.map);
            let plan = Planner::new(map.clone()).plan_with(
                &trial.request,
                &policy,
                &Interrupt::default(),
            )?;
            for (ends, delay_seed) in
                ends.iter_mut().zip([None, Some(seed)]).filter(|_| plan.solved())
            {
                let trace = simulate_on(
                    &Site::new(map.clone()),
                    &plan,
                    &policy.profiles,
                    Conditions { delay_seed, ..Conditions::default() },
                )?;
                let without_carts = Plan { obstacles: Vec::new(), ..trace.clone() };
                let hits: Vec<_> =
                    (0..trace.robots.len()).filter_map(|robot| hit(&trace, robot)).collect();
                let stalled =
                    |hit: &Hit| delay_seed.is_some_and(|seed| hit.follows_stall(seed, &plan));
                let end = if least_clearance(&map, &without_carts).least() < 0.0
                    || !hits.iter().all(|hit| stalled(hit) || hit.had_no_time)
                {
                    End::Contact
                } else if !trace.solved() {
                    End::Unfinished
                } else if hits.is_empty() {
                    End::Clear
                } else if hits.iter().all(stalled) {
                    End::HitStalled
                } else {
                    End::HitAtStart
                };
                if matches!(end, End::Contact | End::Unfinished) {
                    tell(format!(
                        "error: seed {seed}: {end:?} with delays {delay_seed:?}, {hits:.2?}"
                    ));
                    bench.unsafe_plans += 1;
                }
                ends.push(end);
            }
        }
        for (name, ends) in
            ["on time", "late"].into_iter().zip(ends).filter(|(_, ends)| !ends.is_empty())
        {
            let kinds =
                [End::Clear, End::HitStalled, End::HitAtStart, End::Contact, End::Unfinished];
            let counts =
                kinds.map(|kind| ends.iter().filter(|&&end| end == kind).count().to_string());
            table.row(
                [keys.to_owned(), name.to_owned(), ends.len().to_string()]
                    .into_iter()
                    .chain(counts)
                    .collect::<Vec<_>>(),
            );
        }
    }
    Ok(table)
}

/// Two to twelve robots, and one or two carts that cross the floor straight at 0.3 to 1 m/s.
fn with_carts(seed: u64) -> Result<Trial> {
    let mut random = Rng::with_seed(seed);
    let mut trial = Trial::seeded(seed, random.usize(2..=12))?;
    let side = trial.map.width() as f64 * trial.map.resolution();
    for cart in 1..=random.usize(1..=2) {
        let through = trial.spare_places[random.usize(..trial.spare_places.len())];
        let (sin, cos) = (TAU * random.f64()).sin_cos();
        let (half, speed) = (Vector::new(cos, sin) * 1.5 * side, 0.3 + 0.7 * random.f64());
        let (middle, time) = (5.0 + 20.0 * random.f64(), half.norm() / speed);
        let ends = [(middle - time, through - half), (middle + time, through + half)];
        let waypoints = ends.map(|(t, position)| Waypoint { t, position, yaw: 0.0 });
        let trajectory = Trajectory::new(waypoints.into())?;
        let name = format!("cart_{cart}");
        trial.request.obstacles.push(MovingObstacle { name, radius: 0.3, margin: 0.1, trajectory });
    }
    Ok(trial)
}

/// The first contact of one robot with a cart.
#[derive(Debug)]
struct Hit {
    robot: usize,
    /// Since when it was in the cart's way.
    entered: f64,
    time: f64,
    /// It started in the way, and the cart was on that start before it could get going.
    had_no_time: bool,
}

impl Hit {
    /// Whether the robot's base stood still, whatever it was told, after it had entered the way.
    fn follows_stall(&self, seed: u64, plan: &Plan) -> bool {
        stalls_between(plan, seed, self.robot, self.entered..self.time)
    }
}

fn hit(trace: &Plan, robot: usize) -> Option<Hit> {
    let entry = &trace.robots[robot];
    let place = |time: f64| entry.trajectory.at(time).position;
    let of_cart = |cart: &MovingObstacle| {
        let (touching, path) = (cart.radius + entry.robot.radius, &cart.trajectory);
        let times = (0..(path.last().t / STEP) as u32).map(|step| f64::from(step) * STEP);
        let time =
            times.clone().find(|&time| (path.at(time).position - place(time)).norm() < touching)?;
        let is_clear = |&then: &f64| {
            let (from, to) = (path.first().position, path.last().position);
            then < time
                && distance_to_segment(place(then), from, to)
                    > touching + cart.margin + trace.safety_margin
        };
        let entered = times.clone().rev().find(is_clear);
        let is_on_start = |time: f64| (path.at(time).position - place(0.0)).norm() < touching;
        let is_sudden = times.take_while(|&time| time < GETTING_GOING).any(is_on_start);
        let had_no_time = is_sudden && entered.is_none();
        Some(Hit { robot, entered: entered.unwrap_or(0.0), time, had_no_time })
    };
    trace.obstacles.iter().filter_map(of_cart).min_by(|a, b| a.time.total_cmp(&b.time))
}
