//! Stops simulated robots whose commands have fallen silent.

use aa_sipp_fleet::ros;

fn main() -> std::process::ExitCode {
    ros::run("watchdog", ros::robot::watchdog::main)
}
