//! Simulates a fleet of differential-drive robots.

use aa_sipp_fleet::ros;

fn main() -> std::process::ExitCode {
    ros::run("sim", ros::robot::sim::main)
}
