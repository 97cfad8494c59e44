//! Dense fleets on every Moving AI map, beside LaCAM's first plan and lacam3's refined one.

use crate::cli::bench::Result;
use crate::cli::bench::instance::Set;
use crate::cli::bench::peers::Peer;
use crate::cli::bench::report::{Table, fixed, milliseconds};
use crate::cli::bench::runs::{Runs, geometric_mean};
use crate::cli::bench::session::Bench;
use crate::formats::read_map;
use crate::map::BlockingRule;
use crate::model::{Moves, Options};

const MOST_ROBOTS: usize = 500;
/// On small maps, each robot has this many free cells.
const CELLS_FOR_A_ROBOT: usize = 5;
/// Seconds for our first plan, and again for improving it. lacam3 gets both together.
const SECONDS: f64 = 5.0;
/// A first plan is prompt within this many times LaCAM's time, or within this many seconds.
const PROMPT: (f64, f64) = (10.0, 0.2);
const COLUMNS: [&str; 12] = [
    "map",
    "robots",
    "solved",
    "planned",
    "first ms",
    "first cost",
    "improved cost",
    "LaCAM solved",
    "LaCAM ms",
    "lacam3 cost",
    "time ratio",
    "cost ratio",
];

/// The runs on one map.
struct Match {
    set: Set,
    first: Runs,
    improved: Runs,
    lacam: Runs,
    lacam3: Runs,
}

impl Match {
    fn play(bench: &mut Bench, set: Set) -> Result<Self> {
        let ours = Options { time_limit: SECONDS, ..Options::default() };
        let theirs =
            Options { moves: Moves::Cardinal, time_limit: 2.0 * SECONDS, ..Options::default() };
        Ok(Self {
            first: bench.ours(&set, &ours)?,
            improved: bench.ours(&set, &Options { improve: SECONDS, ..ours })?,
            lacam: bench.peer(Peer::Lacam, &set, &Options { threads: 1, ..theirs.clone() })?,
            lacam3: bench.peer(Peer::Lacam3, &set, &theirs)?,
            set,
        })
    }

    fn time_ratio(&self) -> Option<f64> {
        self.first.relative_to(&self.lacam, |run| run.seconds)
    }

    fn cost_ratio(&self) -> Option<f64> {
        self.improved.relative_to(&self.lacam3, |run| run.cost)
    }

    fn is_prompt(&self) -> bool {
        let mut both = self.first.both_solved(&self.lacam);
        both.any(|(ours, theirs)| ours.seconds <= (PROMPT.0 * theirs.seconds).max(PROMPT.1))
    }

    fn row(&self) -> [String; 12] {
        [
            self.set.name.clone(),
            self.set.robots.to_string(),
            self.first.success(),
            self.first.0.iter().map(|run| run.planned).sum::<usize>().to_string(),
            milliseconds(self.first.seconds()),
            fixed(self.first.cost(), 0),
            fixed(self.improved.cost(), 0),
            self.lacam.success(),
            milliseconds(self.lacam.seconds()),
            fixed(self.lacam3.cost(), 0),
            fixed(self.time_ratio(), 2),
            fixed(self.cost_ratio(), 3),
        ]
    }
}

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let (mut table, mut matches) = (Table::new("Congestion", &COLUMNS), Vec::new());
    for name in map_names(bench) {
        let Some(file) = bench.find(&name, &format!("movingai/{name}.map")) else { continue };
        let map = read_map(&file)?.to_map(BlockingRule::default())?;
        let free = map.width() * map.height() - map.blocked().ones().count();
        let robots = (free / CELLS_FOR_A_ROBOT).clamp(1, MOST_ROBOTS);
        let set = bench.stored_set("movingai", &name, "random", robots, 1);
        if !set.instances.is_empty() {
            let played = Match::play(bench, set)?;
            table.row(played.row());
            matches.push(played);
        }
    }
    if !matches.is_empty() {
        summarize(&mut table, &matches, bench.has(Peer::Lacam));
    }
    Ok(table)
}

/// The maps in the data's `movingai` folder, in order.
fn map_names(bench: &Bench) -> Vec<String> {
    let entries = std::fs::read_dir(bench.data("movingai")).into_iter().flatten().flatten();
    let names =
        entries.filter_map(|it| Some(it.file_name().to_str()?.strip_suffix(".map")?.into()));
    let mut names: Vec<String> = names.collect();
    names.sort_by_key(|name| name.to_lowercase());
    names
}

fn summarize(table: &mut Table, matches: &[Match], has_lacam: bool) {
    let count = |holds: fn(&Match) -> bool| matches.iter().filter(|it| holds(it)).count();
    let solved = count(|it| it.first.solved().count() > 0);
    table.note(format!("Solved within {SECONDS} s: {solved} of {} maps.", matches.len()));
    if !has_lacam {
        return;
    }
    table.note(format!(
        "LaCAM solved {}. Of those we solved {}, and {} within {} times its time or {} s.",
        count(|it| it.lacam.solved().count() > 0),
        count(|it| it.time_ratio().is_some()),
        count(Match::is_prompt),
        PROMPT.0,
        PROMPT.1
    ));
    let mut compare = |what: &str, ratio: fn(&Match) -> Option<f64>| {
        let ratios = Vec::from_iter(matches.iter().filter_map(|it| Some((ratio(it)?, &it.set))));
        if let Some((worst, set)) = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            table.note(format!(
                "{what}, on the {} maps that both solved: geometric mean {}, worst {worst:.3} ({}).",
                ratios.len(),
                fixed(geometric_mean(ratios.iter().map(|it| it.0)), 3),
                set.name
            ));
        }
    };
    compare("Time to a first plan over LaCAM's", Match::time_ratio);
    compare("Cost after improvement over lacam3's", Match::cost_ratio);
}
