//! What a long trip does when half of the time limit is already spent.

use super::grids::Grids;
use super::problem::Problem;
use super::{report, solve};
use crate::map::{Frame, OccupancyMap};
use crate::model::{Interrupt, Options, Place, Plan, Policy, Request, Robot, Task};
use crate::verify::verify;
use std::time::{Duration, Instant};

/// A trip round a wall, on 400 x 400 cells, after `spent` of 1,000 seconds. The wall has a door of
/// `door` pixels near its far end, and the cells are 5 pixels wide.
fn plan_after(spent: u64, door: usize) -> Plan {
    let is_wall = |x, y| x == 1000 && !(1902..1902 + door).contains(&y);
    let map = OccupancyMap::from_fn(2000, 2000, 0.1, Frame::default(), is_wall).unwrap();
    let task = Task::new(Robot::new("a", 0.25, 1.0), Place::new(90.0, 5.0), Place::new(110.0, 5.0));
    let request = Request { tasks: vec![task], obstacles: Vec::new() };
    let policy = Policy::from(Options { time_limit: 1000.0, ..Options::default() });
    let grids = Grids::new(map.into());
    let problem = Problem::new(&grids, &request, &policy).unwrap();
    let begun = Instant::now() - Duration::from_secs(spent);
    let plan = report::plan(&problem, &solve::solve(&problem, begun, &Interrupt::default()));
    verify(&grids.map, &plan).unwrap();
    assert!(plan.solved());
    plan
}

#[test]
fn a_long_trip_does_without_landmarks_only_in_haste_and_says_so() {
    assert_eq!(plan_after(0, 20).notes, [""; 0]);
    assert!(plan_after(500, 20).notes[0].contains("time was too short"));
}

#[test]
fn a_door_that_the_cells_miss_is_found_even_in_haste() {
    assert_eq!(plan_after(500, 6).notes, [""; 0]);
}
