//! Every mishap at once, from a seed, with each step judged on the robots' true poses.

mod judge;
mod lab;
mod mishaps;
pub(super) mod shift;

use super::super::Result;
use super::super::report::{Table, fixed};
use super::super::session::Bench;
use super::seeds;
use crate::cli::console::tell;
use indicatif::ProgressIterator;
use judge::{Fault, Kind, Tally};
use lab::Lab;

/// Seconds for which mishaps come, up to two seconds apart.
const TROUBLE: f64 = 60.0;
/// Seconds that the fleet then has to end every goal.
const RECOVERY: f64 = 400.0;

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "motion keys",
        "seeds",
        "mishaps",
        "goals reached",
        "goals given up",
        "contact",
        "outside its claim",
        "silent standstill",
        "unfinished",
        "least clearance m",
    ];
    let mut table = Table::new("Driving through mishaps", &columns);
    for (keys, seeds) in seeds::kinds(bench, [10_000, 1000]) {
        let (mut tally, mut faults) = (Tally::default(), Vec::new());
        for &seed in seeds.iter().progress() {
            let mut lab = Lab::seeded(seed)?;
            if let Err(Fault { kind, what }) = live_through(&mut lab) {
                tell(format!(
                    "error: seed {seed}: at {:.2} s {what}\n{}",
                    lab.now(),
                    lab.summary()
                ));
                faults.push(kind);
            }
            tally.add(lab.judge.tally);
        }
        if !seeds.is_empty() {
            let kinds =
                [Kind::Contact, Kind::OutsideClaim, Kind::SilentStandstill, Kind::Unfinished];
            let counts = [seeds.len(), tally.mishaps, tally.reached, tally.given_up.values().sum()];
            let found = kinds.map(|kind| faults.iter().filter(|&&fault| fault == kind).count());
            let cells = counts.iter().chain(&found).map(usize::to_string);
            table.row(
                [keys.to_owned()]
                    .into_iter()
                    .chain(cells)
                    .chain([fixed(tally.least_clearance, 3)])
                    .collect::<Vec<_>>(),
            );
            for (reason, count) in &tally.given_up {
                table.note(format!("Goals given up as `{reason}`, keys {keys}: {count}."));
            }
        }
        bench.unsafe_plans += faults.len();
    }
    Ok(table)
}

fn live_through(lab: &mut Lab) -> std::result::Result<(), Fault> {
    lab.run_for(3.0)?;
    lab.send_all_goals();
    while lab.now() < TROUBLE {
        let pause = 2.0 * lab.random.f64();
        lab.run_for(pause)?;
        lab.cause_mishap()?;
    }
    // No goal is sent again until each has been reached, or given up with a reason.
    lab.end_mishaps()?;
    lab.finish(RECOVERY)?;
    // Nothing may be left over that keeps a robot from its next goal.
    lab.judge.may_give_up = false;
    lab.send_all_goals();
    lab.finish(RECOVERY)
}
