//! The messages between the planner and the followers, to and from the types of `execution`.

use super::convert::{point, pose, position_of, yaw_of};
use super::msg;
use crate::execution::{Grant, Guidance, Pose, Report, SlowPart};
use crate::geometry::Point;
use crate::model::Drive;
use r2r::std_msgs::msg::Header;

/// The topic, in the planner's namespace, on which all followers report.
pub const REPORTS_TOPIC: &str = "fleet_reports";
/// The topic, in a robot's namespace, on which its follower gets grants.
pub const GRANT_TOPIC: &str = "grant";
/// The topic beside it, for the grants that come with guidance.
pub const GUIDED_GRANT_TOPIC: &str = "guided_grant";

/// Messages write 0 for a quantity that is not given.
pub fn unless_zero(value: f64) -> Option<f64> {
    (value != 0.0).then_some(value)
}

/// A grant as a message.
pub fn grant_message(grant: &Grant, header: Header) -> msg::Grant {
    msg::Grant {
        header,
        robot: grant.robot.clone(),
        epoch: grant.epoch,
        session: grant.session,
        sequence: grant.sequence,
        answers: grant.answers,
        revision: grant.revision,
        offset: grant.offset,
        path: grant.path.iter().copied().map(point).collect(),
        use_heading: grant.heading.is_some(),
        heading: grant.heading.unwrap_or_default(),
        hold: grant.hold,
        margin: grant.margin,
        max_speed: grant.max_speed,
        max_turn_rate: grant.max_turn_rate.unwrap_or_default(),
    }
}

/// The grant in a message, unchecked.
pub fn grant_of(message: msg::Grant) -> Grant {
    Grant {
        robot: message.robot,
        epoch: message.epoch,
        session: message.session,
        sequence: message.sequence,
        answers: message.answers,
        revision: message.revision,
        offset: message.offset,
        path: message.path.iter().map(|corner| Point::new(corner.x, corner.y)).collect(),
        heading: message.use_heading.then_some(message.heading),
        hold: message.hold,
        margin: message.margin,
        max_speed: message.max_speed,
        max_turn_rate: unless_zero(message.max_turn_rate),
    }
}

/// A grant's message together with its guidance.
pub fn guided_grant_message(grant: msg::Grant, guidance: &Guidance) -> msg::GuidedGrant {
    let part = |&SlowPart { start, end, max_speed }| msg::SlowPart { start, end, max_speed };
    msg::GuidedGrant {
        grant,
        omni: guidance.drive == Drive::Omni,
        max_speed: guidance.max_speed,
        max_acceleration: guidance.max_acceleration.unwrap_or_default(),
        max_turn_acceleration: guidance.max_turn_acceleration.unwrap_or_default(),
        max_reverse_speed: guidance.max_reverse_speed.unwrap_or_default(),
        reversed: guidance.reversed.clone(),
        slow_parts: guidance.slow_parts.iter().map(part).collect(),
        use_heading: guidance.heading.is_some(),
        heading: guidance.heading.unwrap_or_default(),
    }
}

/// The grant's message and the guidance in a message, unchecked.
pub fn guidance_of(message: msg::GuidedGrant) -> (msg::Grant, Guidance) {
    let part = |part: &msg::SlowPart| SlowPart::new(part.start, part.end, part.max_speed);
    let guidance = Guidance {
        drive: if message.omni { Drive::Omni } else { Drive::Differential },
        max_speed: message.max_speed,
        max_acceleration: unless_zero(message.max_acceleration),
        max_turn_acceleration: unless_zero(message.max_turn_acceleration),
        max_reverse_speed: unless_zero(message.max_reverse_speed),
        reversed: message.reversed,
        slow_parts: message.slow_parts.iter().map(part).collect(),
        heading: message.use_heading.then_some(message.heading),
    };
    (message.grant, guidance)
}

/// A report as a message.
pub fn report_message(report: &Report, header: Header) -> msg::Report {
    let Pose { position, yaw } = report.pose.unwrap_or_default();
    msg::Report {
        header,
        robot: report.robot.clone(),
        session: report.session,
        sequence: report.sequence,
        epoch: report.epoch,
        revision: report.revision,
        progress: report.progress,
        has_pose: report.pose.is_some(),
        pose: pose(position, yaw),
        at_rest: report.at_rest,
        done: report.done,
        strayed: report.strayed,
        radius: report.radius.unwrap_or_default(),
    }
}

/// The report in a message, unchecked.
pub fn report_of(message: msg::Report) -> Report {
    let (position, yaw) = (position_of(&message.pose), yaw_of(&message.pose.orientation));
    Report {
        robot: message.robot,
        session: message.session,
        sequence: message.sequence,
        epoch: message.epoch,
        revision: message.revision,
        progress: message.progress,
        pose: message.has_pose.then_some(Pose { position, yaw }),
        at_rest: message.at_rest,
        done: message.done,
        strayed: message.strayed,
        radius: unless_zero(message.radius),
    }
}
