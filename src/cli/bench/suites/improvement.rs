//! Spending time: what improvement gains, and how well the limits on time are kept.

use super::crowds::impossible_swap;
use crate::cli::bench::instance::Set;
use crate::cli::bench::report::{Table, excess, fixed, milliseconds};
use crate::cli::bench::runs::{Runs, mean, most, ratio};
use crate::cli::bench::session::Bench;
use crate::cli::bench::sets::{COMPARED, EMPTY, LARGE_WAREHOUSE};
use crate::cli::bench::{Result, name_of};
use crate::model::{Options, Order};

const IMPROVE: f64 = 5.0;

pub(super) fn gain(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "set",
        "robots",
        "order",
        "solved",
        "first cost",
        "improved cost",
        "solo cost",
        "first gap",
        "gap",
        "delay removed",
    ];
    let mut table = Table::new("Five seconds of improvement", &columns);
    let percent =
        |share: Option<f64>| share.map_or("-".to_owned(), |share| format!("{:.1}%", share * 100.0));
    let mut other_shares = Vec::new();
    let sets = COMPARED.into_iter().filter(|&(_, robots)| robots >= 100);
    let by_default = sets.map(|(name, robots)| (name, robots, Order::default()));
    for (name, robots, order) in [(EMPTY, 250, Order::Given)].into_iter().chain(by_default) {
        let set = bench.standard_set(name, robots)?;
        if set.instances.is_empty() {
            continue;
        }
        let options = Options { order, ..Options::default() };
        let first = bench.ours(&set, &options)?;
        let improved = bench.ours(&set, &Options { improve: IMPROVE, ..options })?;
        let share = delay_removed(&first, &improved);
        other_shares.extend(share.filter(|_| name != EMPTY));
        table.row([
            set.name,
            robots.to_string(),
            name_of(order),
            improved.success(),
            fixed(first.cost(), 1),
            fixed(improved.cost(), 1),
            fixed(mean(improved.solved().filter_map(|run| run.solo_cost)), 1),
            excess(first.cost_over_solo()),
            excess(improved.cost_over_solo()),
            percent(share),
        ]);
    }
    if !other_shares.is_empty() {
        let (count, share) = (other_shares.len(), percent(mean(other_shares)));
        table.note(format!(
            "Delay removed, in the mean of the {count} sets other than {EMPTY}: {share}."
        ));
    }
    Ok(table)
}

/// The share of the first plans' delay, their cost less the solo costs, that is gone.
fn delay_removed(first: &Runs, improved: &Runs) -> Option<f64> {
    let both = first.both_solved(improved);
    let removed = mean(both.clone().map(|(first, improved)| first.cost - improved.cost));
    ratio(removed, mean(both.filter_map(|(first, _)| Some(first.cost - first.solo_cost?))))
}

pub(super) fn deadline(bench: &mut Bench) -> Result<Table> {
    let columns = ["set", "robots", "option", "solved", "worst ms", "worst overrun ms"];
    let mut table = Table::new("Keeping the time limit", &columns);
    let sets = [
        bench.crowded_set("shelves-35-21", 192),
        bench.crowded_set("open-32-32", 320),
        bench.standard_set("brc202d", 1000)?,
        bench.standard_set(LARGE_WAREHOUSE, 1000)?,
        impossible_swap(bench)?,
    ];
    let mut overruns = Vec::new();
    let mut add_row = |set: &Set, option, runs: &Runs, overrun: Option<f64>| {
        let overrun = overrun.map(|seconds| seconds.max(0.0));
        let (name, robots) = (set.name.clone(), set.robots.to_string());
        table.row([
            name,
            robots,
            option,
            runs.success(),
            milliseconds(runs.most_seconds()),
            milliseconds(overrun),
        ]);
        overruns.extend(overrun);
    };
    for mut set in sets.into_iter().filter(|set| !set.instances.is_empty()) {
        set.instances.truncate(3);
        for time_limit in [0.02, 0.1, 0.5] {
            let runs = bench.ours(&set, &Options { time_limit, ..Options::default() })?;
            let overrun = runs.most_seconds().map(|seconds| seconds - time_limit);
            add_row(&set, format!("--time-limit {time_limit}"), &runs, overrun);
        }
    }
    // Improvement starts its clock at the first plan, whose time a run without it gives.
    for set in [bench.standard_set(EMPTY, 250)?, bench.standard_set("brc202d", 100)?] {
        let first = bench.ours(&set, &Options::default())?;
        let runs = bench.ours(&set, &Options { improve: 0.5, ..Options::default() })?;
        if let Some(extra) =
            most(first.both_solved(&runs).map(|(first, run)| run.seconds - first.seconds))
        {
            add_row(&set, "--improve 0.5".to_owned(), &runs, Some(extra - 0.5));
        }
    }
    if !table.is_empty() {
        table.note(format!("The worst overrun is {} ms.", milliseconds(most(overruns))));
    }
    Ok(table)
}
