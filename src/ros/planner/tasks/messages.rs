//! Tasks to and from their messages. Every `origin` is the ROS time of the dispatcher's time 0.

use crate::execution::{Assignment, Doing, FleetTask, TaskStop};
use crate::formats::unknown_name;
use crate::model::Place;
use crate::ros::convert::{pose, stamp, time_after, time_of};
use crate::ros::msg::{self, TaskState};
use crate::ros::planner::requests::place;
use crate::ros::planner::state::{OutcomeRecord, Verdict};
use r2r::aa_sipp_fleet::action::RunTask;
use r2r::builtin_interfaces::msg::Time;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::std_msgs::msg::Header;
use std::collections::BTreeMap;
use std::time::Duration;

/// How an open task stands.
#[derive(Clone, PartialEq)]
pub struct Standing {
    pub state: TaskState,
    /// `None` while no robot has the task.
    pub trip: Option<Trip>,
}

/// Where the task's robot is, and what is left for it.
#[derive(Clone, PartialEq)]
pub struct Trip {
    pub pose: PoseStamped,
    pub metres: f64,
    pub seconds: f64,
    pub stops: usize,
}

/// The task of a goal whose poses are in the map's frame. Its release is a ROS time.
pub fn task(goal: &RunTask::Goal, stations: &BTreeMap<String, Place>) -> Result<FleetTask, String> {
    let stop = |(index, stop): (usize, &msg::TaskStop)| {
        let refuse = |problem: String| format!("stop {}: {problem}", index + 1);
        let names = || Vec::from_iter(stations.keys().map(String::as_str));
        let place = match stations.get(&stop.station) {
            _ if stop.station.is_empty() => place(&stop.pose, stop.use_heading),
            Some(place) => *place,
            None if stations.is_empty() => {
                return Err(refuse("the planner has no stations: give it a tasks file".into()));
            }
            None => return Err(refuse(unknown_name("station", &stop.station, &names()))),
        };
        let stop =
            TaskStop { place, dwell: stop.dwell, needs_confirmation: stop.wait_for_confirmation };
        stop.problem().map_or(Ok(stop), |(field, problem)| {
            Err(refuse(format!("{} {problem}", if field == "at" { "pose" } else { field })))
        })
    };
    Ok(FleetTask {
        id: goal.id.clone(),
        stops: goal.stops.iter().enumerate().map(stop).collect::<Result<_, _>>()?,
        robot: Some(goal.robot.clone()).filter(|name| !name.is_empty()),
        release: time_of(&goal.release).as_secs_f64(),
        priority: goal.priority,
    })
}

pub fn queued(task: &FleetTask, why: &str) -> Standing {
    let (id, status, message) = (task.id.clone(), TaskState::QUEUED as u8, why.to_owned());
    Standing { state: TaskState { id, status, message, ..Default::default() }, trip: None }
}

pub fn assigned(assignment: Assignment, origin: f64, header: &Header) -> Standing {
    let Assignment { task, progress, doing, arrival, rest: (metres, seconds), .. } = assignment;
    let (status, message) = match doing {
        Doing::Driving => (TaskState::DRIVING as u8, String::new()),
        Doing::Waiting(why) => (TaskState::WAITING as u8, why),
        Doing::Dwelling => (TaskState::DWELLING as u8, String::new()),
        Doing::AwaitingConfirmation => (TaskState::NEEDS_CONFIRMATION as u8, String::new()),
    };
    let visits = &progress.visits;
    let state = TaskState {
        id: task.id.clone(),
        status,
        message,
        stop: visits.len() as u32 + 1,
        expected_arrival: time(origin + arrival),
        arrived: visits.iter().map(|visit| time(origin + visit.arrived)).collect(),
        left: visits.iter().map(|visit| time(origin + visit.left)).collect(),
        robot: progress.robot,
    };
    let at = assignment.pose;
    let pose = PoseStamped { header: header.clone(), pose: pose(at.position, at.yaw) };
    let stops = task.stops.len() - visits.len();
    Standing { state, trip: Some(Trip { pose, metres, seconds, stops }) }
}

pub fn ended(id: &str, outcome: OutcomeRecord) -> TaskState {
    TaskState {
        id: id.to_owned(),
        status: match outcome.status {
            Verdict::Done => TaskState::DONE as u8,
            Verdict::Failed => TaskState::FAILED as u8,
            Verdict::Cancelled => TaskState::CANCELLED as u8,
        },
        message: outcome.message,
        robot: outcome.robot.unwrap_or_default(),
        arrived: outcome.visits.iter().map(|&[arrived, _]| time(arrived)).collect(),
        left: outcome.visits.iter().map(|&[_, left]| time(left)).collect(),
        ..Default::default()
    }
}

pub fn refused(id: &str, cause: &str) -> TaskState {
    let (id, status, message) = (id.to_owned(), TaskState::REFUSED as u8, cause.to_owned());
    TaskState { id, status, message, ..Default::default() }
}

pub fn time(seconds: f64) -> Time {
    stamp(time_after(Duration::ZERO, seconds))
}
