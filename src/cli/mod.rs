//! The `aa-sipp` command. Each subcommand is a file with its `Args` and its `run`.

mod bench;
mod console;
mod dispatch;
mod files;
mod imperfections;
mod memory;
mod pinned;
mod plan;
mod render;
mod robots;
mod rviz;
mod simulate;
mod table;
mod verify;
mod world;

pub use table::plan_table;

use clap::Parser;
use std::error::Error;
use std::process::ExitCode;

/// Plans collision-free any-angle trajectories for a fleet of robots.
#[derive(Parser)]
#[command(name = "aa-sipp", version, after_help = EXIT_STATUS)]
enum Command {
    /// Plan a fleet on a map
    Plan(Box<plan::Args>),
    /// Check a plan or a trace against a map, in continuous time
    Verify(verify::Args),
    /// Draw a plan or a trace as an animated SVG
    Render(render::Args),
    /// Make a Gazebo world, with its bridge and RViz configuration
    World(world::Args),
    /// Make an RViz configuration for a map and a fleet
    Rviz(rviz::Args),
    /// List a fleet file's robots and their ROS namespaces as JSON
    Robots(robots::Args),
    /// Drive a plan with simulated robots, on time or late
    Simulate(Box<simulate::Args>),
    /// Run a simulated shift of tasks
    Dispatch(Box<dispatch::Args>),
    /// Measure the planner, alone or beside the reference planner
    Bench(bench::Args),
}

const EXIT_STATUS: &str = "Exit status: 0 success; 1 a robot is unplanned, a task failed or the plan is unsafe; 2 bad input.";

/// How a command ended that had good input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    /// Exit status 0.
    Success,
    /// Exit status 1: a robot is unplanned or the plan is unsafe.
    Failure,
}

impl Verdict {
    fn success_if(all_is_well: bool) -> Self {
        if all_is_well { Self::Success } else { Self::Failure }
    }
}

/// An error is bad input, and gives exit status 2.
type Outcome = Result<Verdict, Box<dyn Error>>;

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Plan(args) => plan::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Render(args) => render::run(&args),
        Command::World(args) => world::run(&args),
        Command::Rviz(args) => rviz::run(&args),
        Command::Robots(args) => robots::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Dispatch(args) => dispatch::run(&args),
        Command::Bench(args) => bench::run(&args),
    };
    match outcome {
        Ok(Verdict::Success) => ExitCode::SUCCESS,
        Ok(Verdict::Failure) => ExitCode::from(1),
        Err(error) => {
            console::tell(format!("error: {error}"));
            ExitCode::from(2)
        }
    }
}
