//! Execution without ROS: the real coordinator and followers on simulated drives.

mod aisles;
mod beliefs;
mod command_line;
mod curves;
mod delays;
mod faults;
mod follower;
mod governor;
mod imperfections;
mod lab;
mod living;
mod localization;
mod mishaps;
mod motion;
mod obstacles;
mod plan_only;
mod profiles;
mod roster;
mod waiting;
