//! `follower_node`: drives one robot as far as the planner grants, and reports its progress.

use super::cmd_vel::CmdVel;
use super::pose_source::PoseSource;
use super::settings::{BackEndKind, Settings};
use crate::execution::Follower;
use crate::formats::ros_name;
use crate::ros::convert::{header, same_frame};
use crate::ros::protocol::{GRANT_TOPIC, REPORTS_TOPIC, grant_of, report_message};
use crate::ros::{Error, Node, Parameters, Publisher, Result, msg, qos};
use std::time::Duration;
use tokio::sync::mpsc::unbounded_channel;

/// Seconds between two reports, less a little so that a tick on the period is not missed.
const REPORT_PERIOD: f64 = 0.095;

enum BackEnd {
    CmdVel(CmdVel),
    #[cfg(feature = "nav2")]
    Nav2(Box<super::nav2::Nav2>),
}

struct Driver {
    follower: Follower,
    poses: PoseSource,
    back_end: BackEnd,
    reports: Publisher<msg::Report>,
    last_tick: f64,
    last_report: f64,
    /// The frame of the last grant, if it was not the map's.
    foreign_frame: Option<String>,
    /// Why the robot may not move, as last logged.
    problem: Option<String>,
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

    let (mut driver, mut timer) = {
        let mut node = node.lock();
        let grant_topic = format!("{planner}/{}/{GRANT_TOPIC}", ros_name(robot));
        node.subscribe(&grant_topic, qos::BEST_EFFORT, &grant_sender, |grant: msg::Grant| grant)?;
        let reports = node.publisher(&format!("{planner}/{REPORTS_TOPIC}"), qos::NEWEST)?;
        let back_end = match settings.back_end {
            BackEndKind::CmdVel => {
                let base_frame = &settings.pose.base_frame;
                BackEnd::CmdVel(CmdVel::open(&mut node, settings.stamped_cmd_vel, base_frame)?)
            }
            #[cfg(feature = "nav2")]
            BackEndKind::Nav2 => {
                let (nav2, map_frame) = (settings.nav2, &settings.pose.map_frame);
                BackEnd::Nav2(Box::new(super::nav2::Nav2::open(&mut node, nav2, map_frame)?))
            }
            #[cfg(not(feature = "nav2"))]
            BackEndKind::Nav2 => {
                let cause = "the back_end nav2 needs nav2_msgs, which this build did not find";
                return Err(Error::input(cause));
            }
        };
        let driver = Driver {
            follower,
            poses: PoseSource::open(&mut node, settings.pose, &pose_sender)?,
            back_end,
            reports,
            last_tick: 0.0,
            last_report: 0.0,
            foreign_frame: None,
            problem: None,
        };
        tracing::info!("following {grant_topic} as robot {robot:?}");
        (driver, node.raw().create_timer(Duration::from_secs_f64(1.0 / settings.control_rate))?)
    };
    if parameters.flag("use_sim_time", false)? {
        tracing::info!("use_sim_time is set, so nothing happens without /clock");
    }
    node.start(parameters)?;

    let seconds = || node.now().unwrap_or_default().as_secs_f64();
    let outcome = loop {
        tokio::select! {
            biased;
            () = node.shutdown() => break Ok(()),
            Some(input) = pose_inputs.recv() => driver.poses.take(input, seconds()),
            Some(grant) = grants.recv() => driver.receive(grant, seconds()),
            tick = timer.tick() => match (tick, node.now()) {
                (Err(error), _) => break Err(error.into()),
                (Ok(_), Some(now)) => driver.tick(now),
                (Ok(_), None) => {}
            },
        }
    };
    match driver.back_end {
        BackEnd::CmdVel(cmd_vel) => cmd_vel.stop(node.now().unwrap_or_default()).await,
        #[cfg(feature = "nav2")]
        BackEnd::Nav2(nav2) => nav2.stop().await,
    }
    outcome
}

impl Driver {
    fn receive(&mut self, grant: msg::Grant, now: f64) {
        let frame = &grant.header.frame_id;
        let is_ours = frame.is_empty() || same_frame(frame, self.poses.map_frame());
        self.foreign_frame = (!is_ours).then(|| frame.clone());
        if is_ours {
            self.follower.receive(&grant_of(grant), now);
        }
    }

    fn tick(&mut self, time: Duration) {
        let now = time.as_secs_f64();
        if now < std::mem::replace(&mut self.last_tick, now) {
            self.poses.reset();
        }
        let pose = self.poses.pose(now);
        if let Ok((pose, stamp)) = pose {
            self.follower.observe(pose, stamp);
        }
        match &mut self.back_end {
            BackEnd::CmdVel(cmd_vel) => cmd_vel.send(self.follower.drive(now), time),
            #[cfg(feature = "nav2")]
            BackEnd::Nav2(nav2) => nav2.update(&mut self.follower, now),
        }
        if !(self.last_report..self.last_report + REPORT_PERIOD).contains(&now) {
            self.last_report = now;
            let header = header(self.poses.map_frame(), time);
            self.reports.publish(&report_message(&self.follower.report(now), header));
        }
        let problem = match (pose, &self.foreign_frame) {
            (Err(cause), _) => Some(cause.to_string()),
            (_, Some(frame)) => Some(format!("the planner's frame {frame:?} is not map_frame")),
            _ => self.follower.halt_reason(now).map(|halt| halt.to_string()),
        };
        if problem != self.problem {
            match &problem {
                Some(problem) => tracing::info!("standing still: {problem}"),
                None => tracing::info!("ready to drive"),
            }
            self.problem = problem;
        }
    }
}
