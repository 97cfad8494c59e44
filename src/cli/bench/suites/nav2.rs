//! A map straight from Nav2, with poses that are not on any grid.

use crate::cli::bench::instance::{Instance, Set};
use crate::cli::bench::report::{Table, excess, fixed, milliseconds};
use crate::cli::bench::runs::most;
use crate::cli::bench::session::Bench;
use crate::cli::bench::{Result, generate};
use crate::fleet::Planner;
use crate::formats::read_map;
use crate::geometry::Point;
use crate::map::{Bitmap, BlockingRule, OccupancyMap};
use crate::model::Options;
use fastrand::Rng;
use std::fmt::Write;

const NAME: &str = "warehouse";
const ROBOTS: usize = 50;
const RADIUS: f64 = 0.22;

pub(super) fn run(bench: &mut Bench) -> Result<Table> {
    let columns = [
        "set",
        "robots",
        "solved",
        "ms",
        "worst ms",
        "worst whole command ms",
        "cost",
        "over solo",
        "MB",
    ];
    let mut table = Table::new("Nav2's warehouse", &columns);
    let Some(map) = bench.find(NAME, &format!("nav2/{NAME}.yaml")) else { return Ok(table) };
    let planner = Planner::new(read_map(&map)?.to_map(BlockingRule::default())?.into());
    let cells = OccupancyMap::new(
        &planner.grid(2.0 * RADIUS)?.to_occupancy_grid(),
        BlockingRule::default(),
    )?;

    for (kind, turning) in [("turns free", ""), ("turns at 1 rad/s", ", max_turn_rate: 1")] {
        let mut set =
            Set { name: format!("{NAME}, {kind}"), robots: ROBOTS, instances: Vec::new() };
        for number in 1..=bench.count(NAME, 10) {
            let fleet = bench.scratch().join(format!(
                "fleet-{}-{number}.yaml",
                if turning.is_empty() { "free" } else { "turning" }
            ));
            let robots = random_robots(&cells, &mut Rng::with_seed(number as u64))?;
            std::fs::write(
                &fleet,
                format!(
                    "defaults: {{radius: {RADIUS}, max_speed: 0.5{turning}}}\nrobots:\n{robots}"
                ),
            )?;
            set.instances.push(Instance::Fleet { map: map.clone(), fleet });
        }
        let runs = bench.ours(&set, &Options::default())?;
        table.row([
            set.name,
            ROBOTS.to_string(),
            runs.success(),
            milliseconds(runs.seconds()),
            milliseconds(runs.most_seconds()),
            milliseconds(most(runs.0.iter().map(|run| run.wall_seconds))),
            fixed(runs.cost(), 1),
            excess(runs.cost_over_solo()),
            fixed(runs.most_megabytes(), 0),
        ]);
    }
    Ok(table)
}

/// A fleet file's robots, at random poses in cells whose neighbours are free.
fn random_robots(cells: &OccupancyMap, rng: &mut Rng) -> Result<String> {
    let (width, height) = (cells.width(), cells.height());
    let near_wall = Bitmap::from_fn(width, height, |x, y| {
        let is_inner = (1..width - 1).contains(&x) && (1..height - 1).contains(&y);
        !is_inner || (y - 1..=y + 1).any(|row| cells.blocked().any_in_row(row, x - 1, x + 1))
    });
    let mut text = String::new();
    let errands = generate::spaced(&generate::largest_region(&near_wall), ROBOTS, rng)?;
    for (index, (start, goal)) in errands.into_iter().enumerate() {
        let [start, goal] = [start, goal].map(|(x, y)| {
            let local = Point::new(x as f64 + rng.f64(), y as f64 + rng.f64()) * cells.resolution();
            let world = cells.frame().to_world(local);
            format!("[{}, {}, {}]", world.x, world.y, rng.f64() * std::f64::consts::TAU)
        });
        writeln!(text, "  - {{name: robot_{index}, start: {start}, goal: {goal}}}")?;
    }
    Ok(text)
}
