//! Running Jiaoyang-Li/EECBS (Li, Ruml and Koenig 2021) as the paper's two coupled planners.

use super::Job;
use crate::cli::bench::Result;
use crate::cli::bench::runs::Run;
use std::process::Command;

/// A* on both levels. Like the paper's ICBS it is optimal, and it has later aids as well.
pub(super) const CBS: &[&str] =
    &["--suboptimality=1", "--highLevelSolver=A*", "--lowLevelSolver=false"];
/// Focal search on both levels.
pub(super) const ECBS: &[&str] = &["--suboptimality=1.1", "--highLevelSolver=A*eps"];

#[derive(serde::Deserialize)]
struct Statistics {
    runtime: f64,
    /// The distance tables. Our planning time holds ours too.
    #[serde(rename = "preprocessing runtime")]
    preprocessing: f64,
    /// Negative if there is no solution.
    #[serde(rename = "solution cost")]
    cost: f64,
}

pub(super) fn run(job: &Job, settings: &[&str]) -> Result<Run> {
    let ([map, scenario], results) = (job.write_grid_instance()?, job.scratch.join("eecbs.csv"));
    let mut command = Command::new(job.binary);
    command.arg("-m").arg(map).arg("-a").arg(scenario).arg("-o").arg(&results);
    command.args(["-k", &job.loaded.request.tasks.len().to_string()]);
    command.args(["-t", &job.loaded.options.time_limit.to_string()]).args(settings);
    job.watch(&mut command, Some(&results), |text| {
        let mut csv = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
        let Statistics { runtime, preprocessing, cost } = csv.deserialize().next()?.ok()?;
        Some(job.all_or_none(runtime + preprocessing, (cost >= 0.0).then_some(cost)))
    })
}
