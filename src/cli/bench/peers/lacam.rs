//! Running Kei18/lacam3.

use super::Job;
use super::process::figure;
use crate::cli::bench::Result;
use crate::cli::bench::runs::Run;
use std::process::Command;

/// Leaves out all that only makes the plan cheaper. `--no-all` would also drop the swap operation,
/// which it needs in corridors.
pub(super) const FIRST_PLAN: &[&str] =
    &["--no-star", "--no-scatter", "--no-refiner", "--no-multi-thread", "--pibt-num", "1"];

pub(super) fn run(job: &Job, settings: &[&str]) -> Result<Run> {
    let ([map, scenario], results) = (job.write_grid_instance()?, job.scratch.join("lacam.txt"));
    let mut command = Command::new(job.binary);
    command.arg("-m").arg(map).arg("-i").arg(scenario).arg("-o").arg(&results);
    command.args(["-N", &job.loaded.request.tasks.len().to_string(), "--log_short"]);
    command.args(["-t", &job.loaded.options.time_limit.ceil().to_string()]).args(settings);
    job.watch(&mut command, Some(&results), |text| {
        // Its timer rounds down to whole milliseconds.
        let seconds = figure(text, "comp_time=")?.max(1.0) / 1e3;
        let (is_solved, cost) = (figure(text, "solved=")? == 1.0, figure(text, "soc=")?);
        Some(job.all_or_none(seconds, is_solved.then_some(cost)))
    })
}
