//! Seeded fleets driven late, with grants and without, and what grants cost on time.

use super::super::Result;
use super::super::report::{Table, excess, fixed};
use super::super::session::Bench;
use super::seeds;
use crate::execution::{Conditions, Network, Trial, simulate_on};
use crate::fleet::Planner;
use crate::model::{Interrupt, Plan, Site};
use crate::verify::{least_clearance, verify_with};
use indicatif::ProgressIterator;

/// What became of one seeded fleet.
struct Driven {
    robots: usize,
    /// Every robot was planned, and arrived in spite of the delays.
    arrived: bool,
    contact: bool,
    clearance: f64,
    contact_without_grants: bool,
    /// With no delays: the sum of arrival times, with grants and without.
    sums: [f64; 2],
    /// Likewise, the last arrival.
    makespans: [f64; 2],
    /// The robots kept apart without grants, so that run is one that could really be driven.
    safe_on_time: bool,
}

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "motion keys",
        "robots",
        "runs",
        "all arrived",
        "contact",
        "least clearance m",
        "contact without grants",
        "sum of arrivals",
        "last arrival",
        "worst sum",
        "worst last",
    ];
    let mut table = Table::new("Driving under delays", &columns);
    for (keys, first, usual) in [("no", 0, 1000), ("yes", seeds::FIRST_WITH_KEYS, 300)] {
        let runs = (0..bench.count("delays", usual))
            .progress()
            .map(|seed| drive(first + seed as u64))
            .collect::<Result<Vec<_>>>()?;
        for sizes in [2..=10, 11..=25, 26..=50, 2..=50] {
            let runs: Vec<&Driven> =
                runs.iter().filter(|run| sizes.contains(&run.robots)).collect();
            let count = |holds: fn(&Driven) -> bool| {
                runs.iter().filter(|run| holds(run)).count().to_string()
            };
            let overall = |times: fn(&Driven) -> [f64; 2]| {
                let total = |side: usize| runs.iter().map(|run| times(run)[side]).sum::<f64>();
                excess(Some(total(0) / total(1)))
            };
            let worst = |times: fn(&Driven) -> [f64; 2]| {
                excess(runs.iter().map(|run| times(run)[0] / times(run)[1]).reduce(f64::max))
            };
            if !runs.is_empty() {
                table.row([
                    keys.to_owned(),
                    format!("{} to {}", sizes.start(), sizes.end()),
                    runs.len().to_string(),
                    count(|run| run.arrived),
                    count(|run| run.contact),
                    fixed(runs.iter().map(|run| run.clearance).reduce(f64::min), 3),
                    count(|run| run.contact_without_grants),
                    overall(|run| run.sums),
                    overall(|run| run.makespans),
                    worst(|run| run.sums),
                    worst(|run| run.makespans),
                ]);
            }
        }
        if !runs.is_empty() {
            let slow: Vec<_> =
                runs.iter().filter(|run| run.makespans[0] > 1.1 * run.makespans[1]).collect();
            table.note(format!(
            "Keys {keys}: without delays, grants make the last arrival over 10% later in {} runs. {} of those have contact without grants.",
            slow.len(),
            slow.iter().filter(|run| !run.safe_on_time).count()
        ));
        }
        bench.unsafe_plans += runs.iter().filter(|run| run.contact || !run.arrived).count();
    }
    table.note("The last four columns compare runs without delays: with grants, and without.");
    Ok(table)
}

/// Every other seed also loses a fifth of the messages, and delays the rest.
fn drive(seed: u64) -> Result<Driven> {
    let robots = 2 + (seed % 49) as usize;
    let trial = Trial::seeded(seed, robots)?;
    let (policy, map) = (seeds::policy(&trial, seed), trial.map);
    let plan =
        Planner::new(map.clone()).plan_with(&trial.request, &policy, &Interrupt::default())?;
    let (site, for_traces) = (Site::new(map.clone()), policy.profiles.for_traces());
    let simulate = |conditions| simulate_on(&site, &plan, &policy.profiles, conditions);
    let touches = |trace| verify_with(&map, trace, &for_traces).is_err();
    let network = if seed.is_multiple_of(2) {
        Network::default()
    } else {
        Network { loss: 0.2, latency: 0.2, seed }
    };
    let late = Conditions { delay_seed: Some(seed), grants: true, network };
    let both = |conditions| -> Result<[Plan; 2]> {
        let blind = Conditions { grants: false, ..conditions };
        Ok([simulate(conditions)?, simulate(blind)?])
    };
    let ([trace, blind], on_time) = (both(late)?, both(Conditions::default())?);
    Ok(Driven {
        robots,
        arrived: trace.solved() && on_time[0].solved(),
        contact: touches(&trace) || touches(&on_time[0]),
        clearance: least_clearance(&map, &trace).least(),
        contact_without_grants: least_clearance(&map, &blind).least() < 0.0,
        sums: on_time.each_ref().map(Plan::sum_of_costs),
        safe_on_time: least_clearance(&map, &on_time[1]).least() >= 0.0,
        makespans: on_time.each_ref().map(Plan::makespan),
    })
}
