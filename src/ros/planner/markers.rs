//! The fleet as RViz draws it.

use super::condition::Condition;
use super::status::unlocated;
use crate::execution::{Area, Claim};
use crate::geometry::{Point, heading};
use crate::model::MovingObstacle;
use crate::ros::convert::{point, pose};
use r2r::geometry_msgs::msg::Vector3;
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};
use std::f64::consts::{FRAC_PI_2, PI};

type Colour = [f32; 3];

const GREY: Colour = [0.45; 3];
const BLACK: Colour = [0.1; 3];
const RED: Colour = [0.8, 0.0, 0.0];
/// How many straight edges stand for a half circle.
const ARC_EDGES: u8 = 8;

struct Canvas<'a> {
    header: &'a Header,
    markers: Vec<Marker>,
}

impl Canvas<'_> {
    fn add(&mut self, layer: &str, [r, g, b]: Colour, a: f32, marker: Marker) {
        self.markers.push(Marker {
            header: self.header.clone(),
            ns: layer.to_owned(),
            id: self.markers.len() as i32,
            color: ColorRGBA { r, g, b, a },
            ..marker
        });
    }

    fn add_line(&mut self, layer: &str, colour: Colour, alpha: f32, corners: &[Point], width: f64) {
        if corners.len() > 1 {
            let points = corners.iter().copied().map(point).collect();
            let line = shape(Marker::LINE_STRIP as i32, Point::origin(), 0.0, [width, 0.0, 0.0]);
            self.add(layer, colour, alpha, Marker { points, ..line });
        }
    }

    fn add_claim(&mut self, colour: Colour, claim: &Claim) {
        let points = claim.areas().flat_map(triangles).map(point).collect();
        let mut floor = shape(Marker::TRIANGLE_LIST as i32, Point::origin(), 0.0, [1.0; 3]);
        // In the plane of the map, the two would flicker.
        floor.pose.position.z = 0.002;
        self.add("claims", colour, 0.2, Marker { points, ..floor });
    }

    fn add_text(&mut self, colour: Colour, at: Point, height: f64, text: String) {
        // RViz takes x for the width of a space, and makes it about a metre if that is 0.
        let size = [0.4 * height, 0.0, height];
        let mut label = shape(Marker::TEXT_VIEW_FACING as i32, at, 0.0, size);
        label.pose.position.z = 2.0 * height;
        self.add("labels", colour, 1.0, Marker { text, ..label });
    }

    fn add_robot(&mut self, condition: &Condition) {
        let robot = &condition.state;
        let (colour, radius, at) = (colour_of(&robot.name), robot.radius, robot.pose.position);
        self.add_claim(colour, &condition.health.claim);
        self.add("robots", colour, 0.9, disc(at, radius, 0.1));
        let size = [1.5 * radius, 0.2 * radius, 0.2 * radius];
        self.add("headings", colour, 1.0, shape(Marker::ARROW as i32, at, robot.pose.yaw, size));
        if let Some(goal) = robot.goal {
            self.add("goals", colour, 0.3, disc(goal, radius, 0.01));
        }
        self.add_line("routes", colour, 0.8, &robot.route, 0.1 * radius);
        self.add_line("grants", colour, 0.5, &robot.granted, 0.6 * radius);
        self.add_text(BLACK, at, radius, format!("{}: {}", robot.name, condition.caption()));
    }
}

/// Everything to draw, replacing what was drawn before. The obstacles are shown at their time `t`.
pub fn draw(
    header: &Header,
    robots: &[Condition],
    obstacles: &[MovingObstacle],
    t: f64,
) -> MarkerArray {
    let clear =
        Marker { header: header.clone(), action: Marker::DELETEALL as i32, ..Marker::default() };
    let mut canvas = Canvas { header, markers: vec![clear] };
    let has_place = |robot: &&Condition| robot.health.claim.areas().next().is_some();
    robots.iter().filter(has_place).for_each(|robot| canvas.add_robot(robot));
    if let Some(text) = unlocated(robots) {
        canvas.add_text(RED, Point::origin(), 0.4, text);
    }
    for MovingObstacle { radius, trajectory, .. } in obstacles {
        canvas.add("obstacles", GREY, 0.8, disc(trajectory.at(t).position, *radius, 0.1));
        let corners: Vec<_> = trajectory.waypoints().iter().map(|w| w.position).collect();
        canvas.add_line("obstacles", GREY, 0.5, &corners, 0.1 * radius);
    }
    MarkerArray { markers: canvas.markers }
}

/// The corners of triangles that fill `area`, counter-clockwise.
fn triangles(Area { from, to, radius, .. }: Area) -> Vec<Point> {
    let half_circle = |centre: Point, facing: f64| {
        (0..=ARC_EDGES).map(move |corner| {
            let angle = facing - FRAC_PI_2 + PI * f64::from(corner) / f64::from(ARC_EDGES);
            Point::new(centre.x + radius * angle.cos(), centre.y + radius * angle.sin())
        })
    };
    let along = heading(to - from);
    let outline: Vec<_> = half_circle(to, along).chain(half_circle(from, along + PI)).collect();
    outline[1..].windows(2).flat_map(|edge| [outline[0], edge[0], edge[1]]).collect()
}

fn shape(type_: i32, position: Point, yaw: f64, [x, y, z]: [f64; 3]) -> Marker {
    Marker { type_, pose: pose(position, yaw), scale: Vector3 { x, y, z }, ..Marker::default() }
}

fn disc(centre: Point, radius: f64, height: f64) -> Marker {
    shape(Marker::CYLINDER as i32, centre, 0.0, [2.0 * radius, 2.0 * radius, height])
}

/// A colour that depends only on the name, so that it stays when others join or leave. Names that
/// differ by one in their last character are a golden angle apart in hue.
fn colour_of(name: &str) -> Colour {
    let number = name.bytes().fold(0, |number, byte| (number * 10 + u32::from(byte)) % 997);
    let hue = number as f32 * 2.4;
    [0.0, 2.1, 4.2].map(|phase| 0.5 + 0.4 * (hue - phase).cos())
}
