//! The fleet as RViz draws it.

use super::status::caption;
use crate::execution::RobotState;
use crate::geometry::Point;
use crate::model::MovingObstacle;
use crate::ros::convert::{point, pose};
use r2r::geometry_msgs::msg::Vector3;
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

type Colour = [f32; 3];

const GREY: Colour = [0.45; 3];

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

    fn add_robot(&mut self, robot: &RobotState) {
        let (colour, radius, at) = (colour_of(&robot.name), robot.radius, robot.pose.position);
        self.add("robots", colour, 0.9, disc(at, radius, 0.1));
        let size = [1.5 * radius, 0.2 * radius, 0.2 * radius];
        self.add("headings", colour, 1.0, shape(Marker::ARROW as i32, at, robot.pose.yaw, size));
        if let Some(goal) = robot.goal {
            self.add("goals", colour, 0.3, disc(goal, radius, 0.01));
        }
        self.add_line("routes", colour, 0.8, &robot.route, 0.1 * radius);
        self.add_line("grants", colour, 0.5, &robot.granted, 0.6 * radius);
        // RViz takes x for the width of a space, and makes it about a metre if that is 0.
        let size = [0.4 * radius, 0.0, radius];
        let mut label = shape(Marker::TEXT_VIEW_FACING as i32, at, 0.0, size);
        label.pose.position.z = 2.0 * radius;
        label.text = format!("{}: {}", robot.name, caption(robot));
        self.add("labels", [0.1; 3], 1.0, label);
    }
}

/// Everything to draw, replacing what was drawn before. The obstacles are shown at their time `t`.
pub fn draw(
    header: &Header,
    robots: &[RobotState],
    obstacles: &[MovingObstacle],
    t: f64,
) -> MarkerArray {
    let clear =
        Marker { header: header.clone(), action: Marker::DELETEALL as i32, ..Marker::default() };
    let mut canvas = Canvas { header, markers: vec![clear] };
    robots.iter().for_each(|robot| canvas.add_robot(robot));
    for MovingObstacle { radius, trajectory, .. } in obstacles {
        canvas.add("obstacles", GREY, 0.8, disc(trajectory.at(t).position, *radius, 0.1));
        let corners: Vec<_> = trajectory.waypoints().iter().map(|w| w.position).collect();
        canvas.add_line("obstacles", GREY, 0.5, &corners, 0.1 * radius);
    }
    MarkerArray { markers: canvas.markers }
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
