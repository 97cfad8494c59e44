//! The files that the planner reads and writes.

mod error;
mod fleet_file;
pub mod gazebo;
mod map_file;
mod map_server;
mod moving_ai;
mod output;
mod picture;
mod plan_file;
mod ros_name;
mod shift_report;
mod speed_mask;
mod spelling;
mod svg;
mod tasks_file;
mod text;
mod xml;
mod yaml;

pub use error::FormatError;
#[cfg(feature = "ros")]
pub(crate) use fleet_file::RosterEntry;
pub use fleet_file::{FleetFile, FleetRobot, read_fleet, read_fleet_with};
pub(crate) use fleet_file::{read_fleet_for_tasks, read_roster, read_roster_with};
#[cfg(feature = "ros")]
pub(crate) use map_file::rotation_warning;
pub use map_file::{MapFile, read_keepout, read_map};
pub use moving_ai::{read_scenario, scenario_task};
pub use output::{check_writable, write_atomically};
pub(crate) use plan_file::{ShiftRecord, read_trace, write_shift_trace};
pub use plan_file::{
    print_plan, print_plan_with, read_plan, read_plan_with, write_plan, write_plan_with,
};
pub use ros_name::ros_name;
pub(crate) use shift_report::write_shift_report;
pub use speed_mask::read_speed_mask;
pub(crate) use speed_mask::speed_mask_warnings;
#[cfg(feature = "ros")]
pub(crate) use spelling::unknown as unknown_name;
pub use svg::{Curve, Plot, print_svg, write_plot, write_svg};
pub(crate) use svg::{Scene, write_speeds};
pub(crate) use tasks_file::{TasksFile, read_tasks};
#[cfg(feature = "ros")]
pub(crate) use text::read_text;
pub(crate) use xml::print_xml_with;
pub use xml::{XmlInstance, print_xml, read_xml};
