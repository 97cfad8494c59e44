//! Seeded fleets driven with imperfect poses and bases, against the same fleets with exact ones.

use super::super::Result;
use super::super::report::{Table, excess, fixed};
use super::super::session::Bench;
use crate::execution::{Bases, Conditions, Imperfections, Trial, rehearse};
use crate::fleet::Planner;
use crate::geometry::distance_to_segment;
use crate::model::{Interrupt, Options, Plan, RobotPlan, Site};
use crate::verify::verify;
use indicatif::ProgressIterator;

/// Metres.
const MARGIN: f64 = 0.1;
/// The white noise of every case, in metres and in radians.
const NOISE: f64 = 0.02;

/// What became of one fleet in one case.
struct Driven {
    is_safe: bool,
    false_alarms: usize,
    /// The farthest that a robot was from its planned path, in metres.
    error: f64,
    /// Each robot's time of arrival, and that with exact poses.
    arrivals: Vec<[f64; 2]>,
}

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "poses a second",
        "late s",
        "besides",
        "runs",
        "failed",
        "halts",
        "farthest off m",
        "all arrivals",
        "worst fleet",
        "worst robot",
    ];
    let mut table = Table::new("Driving with noise of 2 cm and 0.02 rad", &columns);
    let cases = cases();
    let mut results: Vec<Vec<Driven>> = cases.iter().map(|_| Vec::new()).collect();
    for seed in (0..bench.count("noise", 200)).progress() {
        for (runs, run) in results.iter_mut().zip(drive(seed as u64, &cases)?) {
            runs.push(run);
        }
    }
    let later = |arrivals: &mut dyn Iterator<Item = &[f64; 2]>| {
        let [noisy, exact] = arrivals.fold([0.0; 2], |sum, one| [sum[0] + one[0], sum[1] + one[1]]);
        noisy / exact
    };
    for ((besides, case), runs) in cases.iter().zip(&results).filter(|(_, runs)| !runs.is_empty()) {
        let arrivals = || runs.iter().flat_map(|run| &run.arrivals);
        let failed = runs.iter().filter(|run| !run.is_safe).count();
        bench.unsafe_plans += failed;
        table.row([
            case.pose_rate.to_string(),
            (case.pose_latency + case.stamp_error).to_string(),
            (*besides).to_owned(),
            runs.len().to_string(),
            failed.to_string(),
            runs.iter().map(|run| run.false_alarms).sum::<usize>().to_string(),
            fixed(runs.iter().map(|run| run.error).reduce(f64::max), 3),
            excess(Some(later(&mut arrivals()))),
            excess(runs.iter().map(|run| later(&mut run.arrivals.iter())).reduce(f64::max)),
            excess(arrivals().map(|[noisy, exact]| noisy / exact).reduce(f64::max)),
        ]);
    }
    table.note("A run fails if a robot does not arrive or anything touches.");
    table.note("Halts are those for a stray, a jump or a pose that does not follow.");
    table.note("The last three columns compare times of arrival with those for exact poses.");
    Ok(table)
}

fn cases() -> Vec<(&'static str, Imperfections)> {
    let mut cases = Vec::new();
    for pose_rate in [5.0, 10.0, 20.0, 100.0] {
        let prompt = Imperfections {
            position_noise: NOISE,
            yaw_noise: NOISE,
            pose_rate,
            ..Imperfections::default()
        };
        let late = Imperfections { pose_latency: 0.2, ..prompt };
        cases.extend([
            ("", prompt),
            ("", late),
            ("stamped as new", Imperfections { stamp_error: 0.2, ..prompt }),
            ("4 cm corrections", Imperfections { correction_size: 0.04, ..late }),
            ("0.1 s lag, 5% slip", Imperfections { command_lag: 0.1, wheel_slip: 0.05, ..late }),
        ]);
    }
    cases
}

/// One to eight robots on an open floor, among pillars or through doors.
fn drive(seed: u64, cases: &[(&str, Imperfections)]) -> Result<Vec<Driven>> {
    let Trial { map, request, options, .. } = Trial::seeded(seed, 1 + (seed % 8) as usize)?;
    let options = Options { safety_margin: MARGIN, ..options };
    let plan = Planner::new(map.clone()).plan(&request, &options, &Interrupt::default())?;
    let under = |case| {
        rehearse(
            &Site::new(map.clone()),
            &plan,
            &Default::default(),
            Conditions::default(),
            Bases { imperfections: Some(Imperfections { seed, ..case }), ..Bases::default() },
        )
    };
    let arrivals = |trace: &Plan| -> Vec<f64> {
        trace.robots.iter().map(|entry| entry.trajectory.last().t).collect()
    };
    let exact = arrivals(&under(Imperfections::default())?.trace);
    let mut runs = Vec::new();
    for &(_, case) in cases {
        let run = under(case)?;
        let errors = plan
            .robots
            .iter()
            .zip(&run.trace.robots)
            .map(|(planned, driven)| farthest_off(planned, driven));
        runs.push(Driven {
            is_safe: run.trace.solved() && verify(&map, &run.trace).is_ok(),
            false_alarms: run.halts.len(),
            error: errors.fold(0.0, f64::max),
            arrivals: arrivals(&run.trace).into_iter().zip(&exact).map(|(a, &b)| [a, b]).collect(),
        });
    }
    Ok(runs)
}

fn farthest_off(planned: &RobotPlan, driven: &RobotPlan) -> f64 {
    let legs = planned.trajectory.waypoints().windows(2);
    let off = |place| {
        let distances =
            legs.clone().map(|leg| distance_to_segment(place, leg[0].position, leg[1].position));
        distances.reduce(f64::min).unwrap_or(0.0)
    };
    driven.trajectory.waypoints().iter().map(|waypoint| off(waypoint.position)).fold(0.0, f64::max)
}
