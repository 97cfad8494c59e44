//! A robot: a round body on two wheels and two frictionless skids, or on four mecanum wheels.
//!
//! Lengths are in robot radii. Every part lies inside the body's circle.

use super::Member;
use super::drive::{self, WHEEL_RADIUS, Wheel};
use super::sdf::{at, solid, visual};
use super::xml::Xml;
use crate::model::{Drive, Profile};
use std::f64::consts::PI;

const BODY_HEIGHT: f64 = 0.6;
const GROUND_CLEARANCE: f64 = 0.1;
const SKID_RADIUS: f64 = 0.12;
const SKID_OFFSET: f64 = 0.8;
/// The mass sits low. On two wheels it is behind the axle and the front skid is raised, so the
/// wheels carry most of the weight.
const MASS_CENTRE: [f64; 2] = [-0.1, 0.25];
const FRONT_SKID_LIFT: f64 = 0.005;
/// Kilograms per cubic metre. A robot of radius 0.22 m weighs about 8 kg.
const DENSITY: f64 = 300.0;
/// Wheels much lighter than the body make ODE's solver creep, so they include their motors.
const WHEEL_DENSITY: f64 = 4.0 * DENSITY;

const COLOURS: [[f64; 3]; 6] = [
    [0.1, 0.45, 0.85],
    [0.9, 0.45, 0.1],
    [0.15, 0.65, 0.35],
    [0.8, 0.2, 0.3],
    [0.55, 0.35, 0.8],
    [0.1, 0.65, 0.7],
];
const DARK: [f64; 3] = [0.1, 0.1, 0.1];

pub(super) fn model(xml: &mut Xml, index: usize, member: &Member, profile: &Profile) {
    let radius = member.robot.radius;
    xml.named("model", &model_name(&member.namespace), |xml| {
        xml.numbers("pose", &[member.position.x, member.position.y, 0.0, 0.0, 0.0, member.yaw]);
        body(xml, radius, COLOURS[index % COLOURS.len()], profile.drive == Drive::Differential);
        drive::wheels(profile.drive).iter().for_each(|each| wheel(xml, each, radius));
        drive::systems(xml, member, profile);
    });
}

/// SDF reserves `world` and names between double underscores.
fn model_name(namespace: &str) -> String {
    let is_reserved = namespace == "world" || namespace.starts_with("__");
    format!("{}{}", if is_reserved { "robot-" } else { "" }, namespace.replace('/', "."))
}

fn body_mass(r: f64) -> f64 {
    DENSITY * PI * r * r * BODY_HEIGHT * r
}

fn body(xml: &mut Xml, r: f64, colour: [f64; 3], has_skids: bool) {
    let height = BODY_HEIGHT * r;
    let mass = body_mass(r);
    let (tilting, turning) = (mass * (3.0 * r * r + height * height) / 12.0, mass * r * r / 2.0);
    xml.named("link", "base_link", |xml| {
        xml.nested("inertial", |xml| {
            at(xml, if has_skids { MASS_CENTRE[0] * r } else { 0.0 }, 0.0, MASS_CENTRE[1] * r);
            inertia(xml, mass, [tilting, tilting, turning]);
        });
        let cylinder = |xml: &mut Xml| {
            at(xml, 0.0, 0.0, GROUND_CLEARANCE * r + height / 2.0);
            xml.nested("geometry/cylinder", |xml| {
                xml.numbers("radius", &[r]);
                xml.numbers("length", &[height]);
            });
        };
        solid(xml, "body", colour, cylinder, |_| ());
        visual(xml, "nose", [1.0, 1.0, 1.0], |xml| {
            at(xml, 0.6 * r, 0.0, GROUND_CLEARANCE * r + height);
            sphere(xml, 0.2 * r);
        });
        let skids = [("front", SKID_OFFSET, FRONT_SKID_LIFT), ("rear", -SKID_OFFSET, 0.0)];
        for (name, x, lift) in skids.into_iter().filter(|_| has_skids) {
            let skid = |xml: &mut Xml| {
                at(xml, x * r, 0.0, (SKID_RADIUS + lift) * r);
                sphere(xml, SKID_RADIUS * r);
            };
            solid(xml, name, DARK, skid, |xml| surface(xml, r, 0.0, None));
        }
    });
}

/// A sphere touches the ground in one point, so the wheel separation is exact in any engine.
fn wheel(xml: &mut Xml, wheel: &Wheel, r: f64) {
    let (link, radius) = (format!("{}_wheel", wheel.name), WHEEL_RADIUS * r);
    let mass = WHEEL_DENSITY * 4.0 / 3.0 * PI * radius.powi(3);
    xml.named("link", &link, |xml| {
        at(xml, wheel.place[0] * r, wheel.place[1] * r, radius);
        xml.nested("inertial", |xml| inertia(xml, mass, [0.4 * mass * radius * radius; 3]));
        solid(xml, "tyre", DARK, |xml| sphere(xml, radius), |xml| surface(xml, r, 1.0, wheel.grip));
    });
    xml.element("joint", &[("name", &format!("{link}_joint")), ("type", "revolute")], |xml| {
        xml.text("parent", "base_link");
        xml.text("child", &link);
        xml.nested("axis", |xml| xml.numbers("xyz", &[0.0, 1.0, 0.0]));
    });
}

fn sphere(xml: &mut Xml, radius: f64) {
    xml.nested("geometry/sphere", |xml| xml.numbers("radius", &[radius]));
}

/// The contact is slightly soft: on a rigid one, ODE shakes a parked robot across the floor.
/// With a `grip`, it has friction only along that direction of the body.
fn surface(xml: &mut Xml, r: f64, friction: f64, grip: Option<[f64; 2]>) {
    xml.nested("surface", |xml| {
        xml.nested("friction/ode", |xml| {
            xml.text("mu", friction);
            xml.text("mu2", if grip.is_some() { 0.0 } else { friction });
            if let Some([x, y]) = grip {
                let frame =
                    [("xmlns:gz", "http://gazebosim.org/schema"), ("gz:expressed_in", "base_link")];
                xml.text_with("fdir1", &frame, format!("{x} {y} 0"));
            }
        });
        xml.nested("contact/ode", |xml| {
            xml.numbers("kp", &[1e5 * body_mass(r)]);
            xml.numbers("kd", &[20.0 * body_mass(r)]);
            xml.numbers("min_depth", &[FRONT_SKID_LIFT * r]);
        });
    });
}

fn inertia(xml: &mut Xml, mass: f64, [x, y, z]: [f64; 3]) {
    xml.numbers("mass", &[mass]);
    xml.nested("inertia", |xml| {
        for (tag, value) in [("ixx", x), ("iyy", y), ("izz", z)] {
            xml.numbers(tag, &[value]);
        }
        ["ixy", "ixz", "iyz"].into_iter().for_each(|tag| xml.text(tag, 0));
    });
}
