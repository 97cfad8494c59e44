//! The world: physics, light, ground and walls.
//!
//! The names of the scenery hold a `-`, which no robot's namespace does.

use super::xml::Xml;
use super::{Member, Wall, robot};
use crate::geometry::Point;
use crate::map::OccupancyMap;
use crate::model::Profiles;

/// Seconds of one physics step.
const STEP: f64 = 0.005;
/// Metres.
const WALL_HEIGHT: f64 = 0.6;

pub(super) fn world(
    map: &OccupancyMap,
    walls: &[Wall],
    members: &[Member],
    profiles: &Profiles,
) -> String {
    let world = |xml: &mut Xml| {
        xml.named("world", "aa-sipp-fleet", |xml| {
            xml.element("physics", &[("name", "map-physics"), ("type", "ode")], |xml| {
                xml.text("max_step_size", STEP);
                xml.text("real_time_factor", 1);
                xml.text("real_time_update_rate", 1.0 / STEP);
            });
            system(xml, "physics", "Physics", |_| ());
            system(xml, "user-commands", "UserCommands", |_| ());
            system(xml, "scene-broadcaster", "SceneBroadcaster", |_| ());
            xml.element("light", &[("name", "map-sun"), ("type", "directional")], |xml| {
                xml.text("cast_shadows", true);
                xml.numbers("diffuse", &[0.9, 0.9, 0.9, 1.0]);
                xml.numbers("direction", &[-0.3, 0.2, -0.9]);
            });
            scenery(xml, map, "map-ground", |xml| ground(xml, map.extent()));
            scenery(xml, map, "map-walls", |xml| {
                walls.iter().enumerate().for_each(|(index, each)| wall(xml, index, each));
            });
            for (index, member) in members.iter().enumerate() {
                robot::model(xml, index, member, &profiles.of(&member.robot.name));
            }
        });
    };
    Xml::document(|xml| xml.element("sdf", &[("version", "1.7")], world))
}

/// One of Harmonic's system plugins.
pub(super) fn system(xml: &mut Xml, file: &str, class: &str, body: impl FnOnce(&mut Xml)) {
    let (filename, name) = (format!("gz-sim-{file}-system"), format!("gz::sim::systems::{class}"));
    xml.element("plugin", &[("filename", &filename), ("name", &name)], body);
}

/// A shape that is both seen and collided with. `surface` adds to the collision.
pub(super) fn solid(
    xml: &mut Xml,
    name: &str,
    colour: [f64; 3],
    shape: impl Fn(&mut Xml),
    surface: impl FnOnce(&mut Xml),
) {
    xml.named("collision", &format!("{name}_collision"), |xml| {
        shape(xml);
        surface(xml);
    });
    visual(xml, name, colour, shape);
}

/// A shape that is only seen.
pub(super) fn visual(xml: &mut Xml, name: &str, [r, g, b]: [f64; 3], shape: impl Fn(&mut Xml)) {
    xml.named("visual", &format!("{name}_visual"), |xml| {
        shape(xml);
        xml.nested("material", |xml| {
            xml.numbers("ambient", &[r, g, b, 1.0]);
            xml.numbers("diffuse", &[r, g, b, 1.0]);
        });
    });
}

/// A position with no rotation.
pub(super) fn at(xml: &mut Xml, x: f64, y: f64, z: f64) {
    xml.numbers("pose", &[x, y, z, 0.0, 0.0, 0.0]);
}

/// A static model whose frame is the map's, so that its shapes take local coordinates.
fn scenery(xml: &mut Xml, map: &OccupancyMap, name: &str, shapes: impl FnOnce(&mut Xml)) {
    let (origin, yaw) = (map.frame().origin(), map.frame().yaw());
    xml.named("model", name, |xml| {
        xml.text("static", true);
        xml.numbers("pose", &[origin.x, origin.y, 0.0, 0.0, 0.0, yaw]);
        xml.named("link", "link", shapes);
    });
}

fn ground(xml: &mut Xml, extent: Point) {
    let plane = |xml: &mut Xml| {
        at(xml, extent.x / 2.0, extent.y / 2.0, 0.0);
        xml.nested("geometry/plane", |xml| {
            xml.numbers("normal", &[0.0, 0.0, 1.0]);
            xml.numbers("size", &[extent.x + 2.0, extent.y + 2.0]);
        });
    };
    solid(xml, "ground", [0.85, 0.85, 0.85], plane, |_| ());
}

fn wall(xml: &mut Xml, index: usize, wall: &Wall) {
    let (centre, size) = (nalgebra::center(&wall.low, &wall.high), wall.high - wall.low);
    let block = |xml: &mut Xml| {
        at(xml, centre.x, centre.y, WALL_HEIGHT / 2.0);
        xml.nested("geometry/box", |xml| xml.numbers("size", &[size.x, size.y, WALL_HEIGHT]));
    };
    solid(xml, &format!("wall_{index}"), [0.35, 0.38, 0.42], block, |_| ());
}
