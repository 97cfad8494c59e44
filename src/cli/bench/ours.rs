//! Running our planner, and checking what it writes.

use super::instance::{Instance, Loaded};
use super::runs::Run;
use super::{Result, name_of};
use crate::cli::memory;
use crate::formats::read_plan;
use crate::geometry::TOLERANCE;
use crate::model::{Options, Plan, Status};
use crate::verify::verify;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

/// How an `aa-sipp plan` process ended.
pub(super) struct Ending {
    pub status: Option<i32>,
    pub seconds: f64,
    pub megabytes: Option<f64>,
    pub standard_error: String,
}

pub(super) fn spawn(arguments: &[OsString]) -> Result<Ending> {
    let begun = Instant::now();
    let output = Command::new(std::env::current_exe()?)
        .args(["plan", "--peak-memory"])
        .args(arguments)
        .output()?;
    let (status, seconds) = (output.status.code(), begun.elapsed().as_secs_f64());
    let standard_error = String::from_utf8_lossy(&output.stderr).into_owned();
    Ok(Ending { status, seconds, megabytes: memory::printed_peak(&standard_error), standard_error })
}

/// Plans `instance`. The inner error says why there is no plan that can be trusted.
pub(super) fn run(
    instance: &Instance,
    loaded: &Loaded,
    scratch: &Path,
) -> Result<(Run, std::result::Result<(), String>)> {
    let output = scratch.join("plan.json");
    let mut arguments = instance.arguments();
    arguments.extend(flags(&loaded.options).map(OsString::from));
    arguments.extend(["--output".into(), output.clone().into()]);
    let ending = spawn(&arguments)?;
    let mut run =
        Run { wall_seconds: ending.seconds, megabytes: ending.megabytes, ..Run::default() };
    if !output.exists() {
        run.seconds = ending.seconds;
        return Ok((run, Err(format!("no plan was written: {}", ending.standard_error.trim()))));
    }
    let plan = read_plan(&output)?;
    std::fs::remove_file(&output)?;
    let checked = check(&plan, loaded);
    run.solved = plan.solved() && checked.is_ok();
    run.planned = plan.robots.iter().filter(|entry| entry.status == Status::Planned).count();
    (run.seconds, run.cost) = (plan.planning_time, plan.sum_of_costs());
    run.path_length = Some(plan.robots.iter().map(|entry| entry.trajectory.length()).sum());
    Ok((run, checked))
}

/// The options that suites vary.
fn flags(options: &Options) -> impl Iterator<Item = String> {
    let always = [
        format!("--moves={}", name_of(options.moves)),
        format!("--order={}", name_of(options.order)),
        format!("--collision-test={}", name_of(options.collision_test)),
        format!("--time-limit={}", options.time_limit),
        format!("--improve={}", options.improve),
        format!("--threads={}", options.threads),
        format!("--safety-margin={}", options.safety_margin),
    ];
    always.into_iter().chain(options.cell_size.map(|size| format!("--cell-size={size}")))
}

/// The plan must be safe, and must be the answer to this request.
fn check(plan: &Plan, loaded: &Loaded) -> std::result::Result<(), String> {
    let request = &loaded.request;
    if plan.robots.len() != request.tasks.len() || plan.obstacles != request.obstacles {
        return Err("the plan does not list the instance's robots and obstacles".to_owned());
    }
    for (entry, task) in plan.robots.iter().zip(&request.tasks) {
        let end = if entry.status == Status::Planned { task.goal } else { task.start };
        let (first, last) = (entry.trajectory.first(), entry.trajectory.last());
        let miss = (first.position - task.start.position)
            .norm()
            .max((last.position - end.position).norm());
        if entry.robot != task.robot || first.t < 0.0 || miss > TOLERANCE {
            return Err(format!(
                "robot {:?} does not go from its start to its goal",
                task.robot.name
            ));
        }
    }
    verify(loaded.planner.map(), plan).map_err(|violations| violations.to_string())
}
