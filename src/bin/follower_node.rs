//! Drives one robot as far as the planner grants.

use aa_sipp_fleet::ros;

fn main() -> std::process::ExitCode {
    ros::run("follower", ros::robot::follower::main)
}
