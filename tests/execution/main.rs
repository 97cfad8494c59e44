//! Execution without ROS: the real coordinator and followers on simulated drives.

mod aisles;
mod chaos;
mod command_line;
mod delays;
mod faults;
mod follower;
mod imperfections;
mod lab;
mod living;
mod plan_only;
