//! Publishes a map file, a keep-out mask and a fleet file.

use aa_sipp_fleet::ros;

fn main() -> std::process::ExitCode {
    ros::run("file_publisher", ros::files::main)
}
