//! Instances that no order of priorities solves.

use crate::cli::bench::Result;
use crate::cli::bench::instance::{Instance, Set};
use crate::cli::bench::peers::Peer;
use crate::cli::bench::report::{Table, excess, fixed, milliseconds};
use crate::cli::bench::session::Bench;
use crate::map::Bitmap;
use crate::model::Options;

const CROWDED: [(&str, &[usize]); 2] =
    [("open-32-32", &[192, 256, 320]), ("shelves-35-21", &[96, 128, 160, 192])];
/// The corridor's length in cells.
const CORRIDOR: usize = 22;

pub(super) fn crowded(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "set",
        "robots",
        "solved",
        "ms",
        "worst ms",
        "cost",
        "over solo",
        "MB",
        "ref. solved",
        "ref. ms",
        "ref. 8 solved",
        "cost vs ref. 8",
    ];
    let mut table = Table::new("Crowds, within 10 s", &columns);
    let options = Options { time_limit: 10.0, ..Options::default() };
    for (name, sizes) in CROWDED {
        for &robots in sizes {
            let set = bench.crowded_set(name, robots);
            if set.instances.is_empty() {
                continue;
            }
            let ours = bench.ours(&set, &options)?;
            let mut theirs =
                |diagonals| bench.peer(Peer::Reference { plain: false, diagonals }, &set, &options);
            let (reference, with_diagonals) = (theirs(false)?, theirs(true)?);
            table.row([
                set.name,
                robots.to_string(),
                ours.success(),
                milliseconds(ours.seconds()),
                milliseconds(ours.most_seconds()),
                fixed(ours.cost(), 1),
                excess(ours.cost_over_solo()),
                fixed(ours.most_megabytes(), 0),
                reference.success(),
                milliseconds(reference.seconds()),
                with_diagonals.success(),
                excess(ours.relative_to(&with_diagonals, |run| run.cost)),
            ]);
        }
    }
    Ok(table)
}

pub(super) fn alcoves(bench: &mut Bench) -> Result<Table> {
    let mut table =
        Table::new("Swaps in a one-lane corridor", &["set", "solved", "ms", "worst ms", "cost"]);
    let possible = (1..=10).map(|depth| swaps(bench, depth)).collect::<Result<Vec<_>>>()?;
    for set in possible.into_iter().chain([impossible_swap(bench)?]) {
        let runs = bench.ours(&set, &Options { time_limit: 1.0, ..Options::default() })?;
        if !set.instances.is_empty() {
            let (seconds, worst) =
                (milliseconds(runs.seconds()), milliseconds(runs.most_seconds()));
            table.row([set.name, runs.success(), seconds, worst, fixed(runs.cost(), 1)]);
        }
    }
    if !table.is_empty() {
        table
            .note("The time limit is 1 s. With no alcove the right result is a safe partial plan.");
    }
    Ok(table)
}

/// An alcove of this depth beside each cell between the corridor's ends.
fn swaps(bench: &Bench, depth: usize) -> Result<Set> {
    let name = format!("alcove of depth {depth}");
    let positions = 1..=bench.count(&name, CORRIDOR - 2);
    let instances =
        positions.map(|position| swap(bench, depth, position)).collect::<Result<_>>()?;
    Ok(Set { name, robots: 2, instances })
}

pub(super) fn impossible_swap(bench: &Bench) -> Result<Set> {
    let name = "no alcove".to_owned();
    let instances = (0..bench.count(&name, 1)).map(|_| swap(bench, 0, 0)).collect::<Result<_>>()?;
    Ok(Set { name, robots: 2, instances })
}

fn swap(bench: &Bench, depth: usize, position: usize) -> Result<Instance> {
    let blocked = Bitmap::from_fn(CORRIDOR, depth + 1, |x, y| y > 0 && x != position);
    let (left, right) = ((0, 0), (CORRIDOR - 1, 0));
    bench.generated(
        &format!("alcove-{depth}-at-{position}"),
        &blocked,
        &[(left, right), (right, left)],
    )
}
