//! How time and memory grow, beside the total path length.

use crate::cli::bench::Result;
use crate::cli::bench::report::{Table, fixed, milliseconds};
use crate::cli::bench::runs::{Runs, mean, ratio};
use crate::cli::bench::session::Bench;
use crate::map::Bitmap;
use crate::model::Options;
use fastrand::Rng;

const INSTANCES: usize = 3;
/// The name, the map's side and the robots. 405 cells a side have ten times the area of 128.
const STEPS: [(&str, usize, usize); 3] =
    [("base", 128, 200), ("10 x area", 405, 200), ("10 x robots", 405, 2000)];
const TIME_LIMIT: f64 = 120.0;

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns =
        ["set", "map", "robots", "solved", "path m", "ms", "MB", "path x", "time x", "memory x"];
    let mut table = Table::new("Scaling", &columns);
    for (kind, blocked_share) in [("open", 0.0), ("pillars", 0.1)] {
        let mut base = None;
        for (step, side, robots) in STEPS {
            let (mut blocked, mut rng) = (Bitmap::new(side, side), Rng::with_seed(0));
            for cell in (0..side * side).filter(|_| rng.f64() < blocked_share) {
                blocked.set(cell % side, cell / side);
            }
            let set = bench.spaced_set(&format!("{kind}-{side}"), &blocked, robots, INSTANCES)?;
            if set.instances.is_empty() {
                continue;
            }
            let runs =
                bench.ours(&set, &Options { time_limit: TIME_LIMIT, ..Options::default() })?;
            let now @ [length, seconds, megabytes] = figures(&runs);
            let base = *base.get_or_insert(now);
            let mut cells = vec![
                format!("{kind}, {step}"),
                format!("{side} x {side}"),
                robots.to_string(),
                runs.success(),
            ];
            cells.extend([fixed(length, 0), milliseconds(seconds), fixed(megabytes, 1)]);
            cells.extend(now.into_iter().zip(base).map(|(now, base)| fixed(ratio(now, base), 1)));
            table.row(cells);
        }
    }
    Ok(table)
}

fn figures(runs: &Runs) -> [Option<f64>; 3] {
    [mean(runs.0.iter().filter_map(|run| run.path_length)), runs.seconds(), runs.most_megabytes()]
}
