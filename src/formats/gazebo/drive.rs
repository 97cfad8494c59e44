//! Where a robot's wheels are, and the systems of Harmonic that turn them and report its pose.
//!
//! Lengths are in robot radii.

use super::sdf::system;
use super::xml::Xml;
use super::{MAP_FRAME, Member};
use crate::model::{Drive, Profile};

pub(super) const WHEEL_RADIUS: f64 = 0.25;
/// What a drive with no given limits can do, in m/s² and rad/s². Above what a follower asks for by
/// default.
const ACCELERATION: f64 = 2.5;
const TURN_ACCELERATION: f64 = 10.0;
/// Poses a second.
const POSE_RATE: u32 = 25;

pub(super) struct Wheel {
    /// As Harmonic's drive calls it.
    pub name: &'static str,
    /// Ahead of the centre, and to its left.
    pub place: [f64; 2],
    /// For a mecanum wheel, the one direction in which its rollers grip.
    pub grip: Option<[f64; 2]>,
}

/// The wheels of a drive, the foremost one on the left first.
pub(super) fn wheels(drive: Drive) -> &'static [Wheel] {
    match drive {
        Drive::Differential => &[
            Wheel { name: "left", place: [0.0, 0.7], grip: None },
            Wheel { name: "right", place: [0.0, -0.7], grip: None },
        ],
        Drive::Omni => &[
            Wheel { name: "front_left", place: [0.5, 0.5], grip: Some([1.0, -1.0]) },
            Wheel { name: "front_right", place: [0.5, -0.5], grip: Some([1.0, 1.0]) },
            Wheel { name: "back_left", place: [-0.5, 0.5], grip: Some([1.0, 1.0]) },
            Wheel { name: "back_right", place: [-0.5, -0.5], grip: Some([1.0, -1.0]) },
        ],
    }
}

pub(super) fn systems(xml: &mut Xml, member: &Member, profile: &Profile) {
    drive(xml, member, profile);
    true_pose(xml, member);
}

fn drive(xml: &mut Xml, member: &Member, profile: &Profile) {
    let (wheels, r) = (wheels(profile.drive), member.robot.radius);
    let linear = profile.max_acceleration.unwrap_or(ACCELERATION);
    let angular = profile.max_turn_acceleration.unwrap_or(TURN_ACCELERATION);
    let limit = |xml: &mut Xml, name: &str, limit: f64| {
        xml.text(&format!("max_{name}"), limit);
        xml.text(&format!("min_{name}"), -limit);
    };
    let (file, class) = match profile.drive {
        Drive::Differential => ("diff-drive", "DiffDrive"),
        Drive::Omni => ("mecanum-drive", "MecanumDrive"),
    };
    system(xml, file, class, |xml| {
        for Wheel { name, .. } in wheels {
            xml.text(&format!("{name}_joint"), format!("{name}_wheel_joint"));
        }
        xml.numbers("wheel_separation", &[2.0 * wheels[0].place[1] * r]);
        xml.numbers("wheel_radius", &[WHEEL_RADIUS * r]);
        if profile.drive == Drive::Omni {
            xml.numbers("wheelbase", &[2.0 * wheels[0].place[0] * r]);
            // Harmonic's MecanumDrive reads only this one limit, for driving and for turning. With
            // the lower of the two, the robot could not keep to its plan.
            limit(xml, "acceleration", linear.max(angular));
        }
        limit(xml, "linear_acceleration", linear);
        limit(xml, "angular_acceleration", angular);
        xml.text("topic", member.topic("cmd_vel"));
        xml.text("odom_topic", member.topic("odom"));
        xml.text("frame_id", format!("{}/odom", member.namespace));
        xml.text("child_frame_id", format!("{}/base_link", member.namespace));
        xml.text("odom_publish_frequency", POSE_RATE);
    });
}

fn true_pose(xml: &mut Xml, member: &Member) {
    system(xml, "odometry-publisher", "OdometryPublisher", |xml| {
        xml.text("odom_topic", member.topic("ground_truth"));
        xml.text("tf_topic", "/tf");
        xml.text("odom_frame", MAP_FRAME);
        xml.text("robot_base_frame", format!("{}/base_link", member.namespace));
        xml.text("odom_publish_frequency", POSE_RATE);
    });
}
