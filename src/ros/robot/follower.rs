//! `follower_node`: drives one robot as far as the planner grants, and reports its progress.

use super::back_end::BackEnd;
use super::clock::{ControlClock, Moment, Tick};
use super::pose_source::{NoPose, PoseInput, PoseSource};
use super::settings::Settings;
use super::status::{Reason, StatusLog};
use crate::execution::{Follower, Guidance};
use crate::formats::ros_name;
use crate::ros::convert::{header, same_frame};
use crate::ros::protocol::{
    GRANT_TOPIC, GUIDED_GRANT_TOPIC, REPORTS_TOPIC, grant_of, guidance_of, report_message,
};
use crate::ros::{Error, Node, Parameters, Publisher, Result, msg, qos};
use tokio::sync::mpsc::unbounded_channel;

/// Seconds between two reports, less a little so that a tick on the period is not missed.
const REPORT_PERIOD: f64 = 0.095;

struct Driver {
    follower: Follower,
    poses: PoseSource,
    back_end: BackEnd,
    reports: Publisher<msg::Report>,
    /// The control time of the last event.
    last_time: f64,
    last_report: f64,
    /// Whether the last report said that the robot has reached the end of its grant.
    is_done: bool,
    /// The frame of the last grant, if it was not the map's.
    foreign_frame: Option<String>,
    status: StatusLog,
}

/// Runs the node until it is asked to end, and then stops the robot.
pub async fn main(node: &Node, mut parameters: Parameters) -> Result<()> {
    let namespace = node.lock().raw().namespace()?;
    let settings = Settings::read(&mut parameters, &namespace)?;
    let (robot, planner) = (&settings.robot, &settings.planner_namespace);
    let session = fastrand::u64(1..);
    let follower =
        Follower::new(robot.clone(), settings.follower, session).map_err(Error::input)?;
    let ((grant_sender, mut grants), (pose_sender, mut pose_inputs)) =
        (unbounded_channel(), unbounded_channel());

    let (mut driver, mut clock) = {
        let mut node = node.lock();
        let grant_topic = format!("{planner}/{}/{GRANT_TOPIC}", ros_name(robot));
        node.subscribe(&grant_topic, qos::BEST_EFFORT, &grant_sender, |grant| (grant, None))?;
        let guided_topic = format!("{planner}/{}/{GUIDED_GRANT_TOPIC}", ros_name(robot));
        node.subscribe(&guided_topic, qos::BEST_EFFORT, &grant_sender, |message| {
            let (grant, guidance) = guidance_of(message);
            (grant, Some(guidance))
        })?;
        let reports = node.publisher(&format!("{planner}/{REPORTS_TOPIC}"), qos::NEWEST)?;
        let back_end = BackEnd::open(&mut node, &settings)?;
        let driver = Driver {
            follower,
            poses: PoseSource::open(&mut node, settings.pose, &pose_sender)?,
            back_end,
            reports,
            last_time: 0.0,
            last_report: 0.0,
            is_done: false,
            foreign_frame: None,
            status: StatusLog::new(),
        };
        tracing::info!("following {grant_topic} as robot {robot:?}");
        (driver, ControlClock::open(&mut node, settings.control_period, settings.clock_timeout)?)
    };
    if settings.clock_timeout.is_some() {
        tracing::info!("use_sim_time is set, so nothing happens without /clock");
    }
    node.start(parameters)?;

    let outcome = loop {
        tokio::select! {
            biased;
            () = node.shutdown() => break Ok(()),
            Some(input) = pose_inputs.recv() => driver.take_pose(input, clock.now(node)),
            Some(grant) = grants.recv() => driver.receive(grant, clock.now(node).control),
            tick = clock.tick(node) => {
                match tick {
                    Ok(Tick::Control(now)) => driver.tick(now),
                    Ok(Tick::Stalled) => driver.stall(clock.now(node)),
                    Err(error) => break Err(error),
                }
                driver.back_end.check_set_up(node);
            }
        }
    };
    driver.back_end.stop(clock.now(node)).await;
    outcome
}

impl Driver {
    fn receive(&mut self, (grant, guidance): (msg::Grant, Option<Guidance>), now: f64) {
        let frame = &grant.header.frame_id;
        let is_ours = frame.is_empty() || same_frame(frame, self.poses.map_frame());
        self.foreign_frame = (!is_ours).then(|| frame.clone());
        if is_ours {
            self.follower.receive_guided(&grant_of(grant), guidance.as_ref(), now);
            self.status.note_shortfalls(self.follower.shortfalls());
        }
    }

    fn take_pose(&mut self, input: PoseInput, now: Moment) {
        self.notice_reset(now);
        self.poses.take(input, now);
        // The next tick tells why there is no pose.
        let _ = self.observe(now);
    }

    fn observe(&mut self, now: Moment) -> std::result::Result<(), NoPose> {
        self.poses.pose(now.control).map(|(pose, stamp)| self.follower.observe(pose, stamp))
    }

    /// Simulated time begins again when a simulator restarts.
    fn notice_reset(&mut self, now: Moment) {
        if now.control < std::mem::replace(&mut self.last_time, now.control) {
            self.poses.reset();
        }
    }

    fn tick(&mut self, now: Moment) {
        self.notice_reset(now);
        let observed = self.observe(now);
        self.back_end.drive(&mut self.follower, now);
        if !(self.last_report..self.last_report + REPORT_PERIOD).contains(&now.control) {
            self.last_report = now.control;
            let report = self.follower.report(now.control);
            self.is_done = report.done;
            self.reports.publish(&report_message(&report, header(self.poses.map_frame(), now.ros)));
        }
        self.status.update(match (observed, &self.foreign_frame) {
            (Err(cause), _) => Some(Reason::NoPose(cause)),
            (_, Some(frame)) => Some(Reason::ForeignFrame(frame.clone())),
            _ => (self.follower.halt_reason(now.control).map(Reason::Halt))
                .or(self.is_done.then_some(Reason::EndOfGrant)),
        });
    }

    fn stall(&mut self, now: Moment) {
        self.back_end.halt(now);
        self.status.update(Some(Reason::StalledClock));
    }
}
