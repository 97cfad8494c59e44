//! Plans a fleet and grants its robots the way.

use aa_sipp_fleet::ros;

fn main() -> std::process::ExitCode {
    ros::run("planner", ros::planner::main)
}
