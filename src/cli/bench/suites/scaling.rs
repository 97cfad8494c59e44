//! How time and memory grow, beside the total path length.

use crate::cli::bench::Result;
use crate::cli::bench::report::{Table, fixed, milliseconds};
use crate::cli::bench::runs::{Runs, mean, ratio};
use crate::cli::bench::session::Bench;
use crate::map::Bitmap;
use crate::model::Options;
use fastrand::Rng;

/// A name, the map's side, the robots and the instances. Each series is set against its first step.
type Step = (&'static str, usize, usize, usize);

/// 405 cells a side have ten times the area of 128.
const AREA_THEN_ROBOTS: &[Step] =
    &[("base", 128, 200, 3), ("10 x area", 405, 200, 3), ("10 x robots", 405, 2000, 3)];
const SAME_DENSITY: &[Step] = &[("large base", 324, 1000, 3), ("10 x both", 1024, 10_000, 1)];
/// The kind of map, its share of blocked cells, and the steps.
const SERIES: [(&str, f64, &[Step]); 3] = [
    ("open", 0.0, AREA_THEN_ROBOTS),
    ("pillars", 0.1, AREA_THEN_ROBOTS),
    ("pillars", 0.1, SAME_DENSITY),
];
const TIME_LIMIT: f64 = 600.0;

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "set",
        "map",
        "robots",
        "solved",
        "path m",
        "ms",
        "MB",
        "path x",
        "time x",
        "memory x",
        "time a metre x",
    ];
    let mut table = Table::new("Scaling", &columns);
    for (kind, blocked_share, steps) in SERIES {
        let mut base = None;
        for &(step, side, robots, instances) in steps {
            let (mut blocked, mut rng) = (Bitmap::new(side, side), Rng::with_seed(0));
            for cell in (0..side * side).filter(|_| rng.f64() < blocked_share) {
                blocked.set(cell % side, cell / side);
            }
            let set = bench.spaced_set(&format!("{kind}-{side}"), &blocked, robots, instances)?;
            if set.instances.is_empty() {
                continue;
            }
            let runs =
                bench.ours(&set, &Options { time_limit: TIME_LIMIT, ..Options::default() })?;
            let now @ [length, seconds, megabytes] = figures(&runs);
            let base = *base.get_or_insert(now);
            let growth = [0, 1, 2].map(|figure| ratio(now[figure], base[figure]));
            let mut cells = vec![
                format!("{kind}, {step}"),
                format!("{side} x {side}"),
                robots.to_string(),
                runs.success(),
            ];
            cells.extend([fixed(length, 0), milliseconds(seconds), fixed(megabytes, 1)]);
            cells.extend(growth.map(|factor| fixed(factor, 1)));
            cells.push(fixed(ratio(growth[1], growth[0]), 2));
            table.row(cells);
        }
    }
    Ok(table)
}

fn figures(runs: &Runs) -> [Option<f64>; 3] {
    [mean(runs.0.iter().filter_map(|run| run.path_length)), runs.seconds(), runs.most_megabytes()]
}
