//! Our planner beside the reference planner, in the same order on the same instances.
//!
//! The reference has one thread, so the speed-up is that of our one thread. It is timed with four
//! neighbours, its default, and its cost is taken with eight, as our search has.

use crate::cli::bench::instance::{Instance, Set};
use crate::cli::bench::peers::Peer;
use crate::cli::bench::report::{Table, excess, fixed, milliseconds};
use crate::cli::bench::runs::{Runs, geometric_mean, most};
use crate::cli::bench::session::Bench;
use crate::cli::bench::sets::{COMPARED, EMPTY, LARGE_WAREHOUSE};
use crate::cli::bench::{Result, name_of};
use crate::model::{Options, Order};

const ORDERS: [Order; 2] = [Order::Given, Order::ShortestFirst];
/// Seconds for the reference planner, as in the paper.
const REFERENCE_LIMIT: f64 = 300.0;
const COLUMNS: [&str; 19] = [
    "set",
    "robots",
    "order",
    "solved",
    "ms",
    "worst ms",
    "1 thread ms",
    "cost",
    "over solo",
    "MB",
    "ref. solved",
    "ref. ms",
    "ref. cost",
    "ref. MB",
    "ref. 8 ms",
    "ref. 8 cost",
    "1 thread speed-up",
    "all threads speed-up",
    "cost vs ref. 8",
];

/// The runs on one set in one order.
struct Match {
    ours: Runs,
    one_thread: Runs,
    reference: Runs,
    /// The reference with eight neighbours.
    reference_8: Runs,
}

impl Match {
    /// Runs both planners and adds their row, unless the set is skipped.
    fn play(bench: &mut Bench, table: &mut Table, set: &Set, order: Order) -> Result<Self> {
        let options = Options { order, ..Options::default() };
        let plain = set.name.starts_with(EMPTY) && order == Order::Given;
        let theirs = Options { time_limit: REFERENCE_LIMIT, ..options.clone() };
        let played = Self {
            ours: bench.ours(set, &options)?,
            one_thread: bench.ours(set, &Options { threads: 1, ..options })?,
            reference: bench.peer(Peer::Reference { plain, diagonals: false }, set, &theirs)?,
            reference_8: bench.peer(Peer::Reference { plain, diagonals: true }, set, &theirs)?,
        };
        played.add_row(table, set, order);
        Ok(played)
    }

    fn add_row(&self, table: &mut Table, set: &Set, order: Order) {
        let Self { ours, one_thread, reference, reference_8 } = self;
        if set.instances.is_empty() {
            return;
        }
        table.row([
            set.name.clone(),
            set.robots.to_string(),
            name_of(order),
            ours.success(),
            milliseconds(ours.seconds()),
            milliseconds(ours.most_seconds()),
            milliseconds(one_thread.seconds()),
            fixed(ours.cost(), 1),
            excess(ours.cost_over_solo()),
            fixed(ours.most_megabytes(), 0),
            reference.success(),
            milliseconds(reference.seconds()),
            fixed(reference.cost(), 1),
            fixed(reference.most_megabytes(), 0),
            milliseconds(reference_8.seconds()),
            fixed(reference_8.cost(), 1),
            fixed(self.speed_up(one_thread), 1),
            fixed(self.speed_up(ours), 1),
            excess(self.cost_ratio()),
        ]);
    }

    fn speed_up(&self, runs: &Runs) -> Option<f64> {
        self.reference.relative_to(runs, |run| run.seconds)
    }

    fn cost_ratio(&self) -> Option<f64> {
        self.ours.relative_to(&self.reference_8, |run| run.cost)
    }
}

pub(super) fn table(bench: &mut Bench) -> Result<Table> {
    let mut table = Table::new("Speed and cost", &COLUMNS);
    for order in ORDERS {
        let mut matches = Vec::new();
        for (name, robots) in COMPARED {
            let set = bench.standard_set(name, robots)?;
            let played = Match::play(bench, &mut table, &set, order)?;
            if robots >= 100 && !set.instances.is_empty() {
                matches.push(played);
            }
        }
        if !matches.is_empty() {
            table.note(summary(&matches, order));
        }
    }
    Ok(table)
}

fn summary(matches: &[Match], order: Order) -> String {
    let over_sets = |figure: &dyn Fn(&Match) -> Option<f64>| -> Vec<f64> {
        matches.iter().filter_map(figure).collect()
    };
    let mut text = format!(
        "Order {}, geometric mean of the {} sets of 100 to 300 robots: {} ms.",
        name_of(order),
        matches.len(),
        milliseconds(geometric_mean(over_sets(&|played| played.ours.seconds())))
    );
    if matches.iter().any(|played| !played.reference.0.is_empty()) {
        let [all, one] =
            [over_sets(&|m| m.speed_up(&m.ours)), over_sets(&|m| m.speed_up(&m.one_thread))].map(
                |ratios| {
                    let least = ratios.iter().copied().reduce(f64::min);
                    format!("{} (least {})", fixed(geometric_mean(ratios), 1), fixed(least, 1))
                },
            );
        let costs = over_sets(&Match::cost_ratio);
        text += &format!(
            " Speed-up of one thread against one {one}, and of all threads {all}. Cost against the \
             reference with eight neighbours {} (worst set {}). \
             Instances that only the reference solved: {}.",
            excess(geometric_mean(costs.iter().copied())),
            excess(most(costs)),
            matches.iter().map(|played| played.ours.lost_to(&played.reference)).sum::<usize>()
        );
    }
    text
}

pub(super) fn sizes(bench: &mut Bench) -> Result<Table> {
    let mut table = Table::new("Fleet sizes on the open grid", &COLUMNS);
    for order in ORDERS {
        for robots in (50..=250).step_by(50) {
            let set = bench.standard_set(EMPTY, robots)?;
            let played = Match::play(bench, &mut table, &set, order)?;
            bench.plot(
                &format!("open grid, {}", name_of(order)),
                robots,
                &played.ours,
                &played.reference,
            );
        }
    }
    Ok(table)
}

pub(super) fn thousand(bench: &mut Bench) -> Result<Table> {
    let mut table = Table::new("A thousand robots", &COLUMNS);
    for robots in [100, 250, 500, 1000] {
        let set = bench.stored_set("movingai", LARGE_WAREHOUSE, "random", robots, 1);
        let played = Match::play(bench, &mut table, &set, Order::ShortestFirst)?;
        bench.plot("large warehouse", robots, &played.ours, &played.reference);
    }
    Ok(table)
}

pub(super) fn xml(bench: &mut Bench) -> Result<Table> {
    const NAME: &str = "all_in_one_example";
    let mut table = Table::new("The reference planner's example", &COLUMNS);
    let Some(file) = bench.find(NAME, &format!("xml/{NAME}.xml")) else { return Ok(table) };
    let instance = Instance::Xml(file);
    let loaded = instance.load(&Options::default())?;
    let set = Set {
        name: NAME.to_owned(),
        robots: loaded.request.tasks.len(),
        instances: vec![instance],
    };
    // The file itself says how many neighbours a cell has.
    let as_written = Peer::Reference { plain: false, diagonals: false };
    let played = Match {
        ours: bench.ours(&set, &loaded.options)?,
        one_thread: Runs::default(),
        reference: bench.peer(as_written, &set, &loaded.options)?,
        reference_8: Runs::default(),
    };
    played.add_row(&mut table, &set, loaded.options.order);
    Ok(table)
}
