//! Seeded fleets for trying execution out.

use crate::geometry::Point;
use crate::map::{Frame, MapError, OccupancyMap};
use crate::model::{Options, Place, Request, Robot, Task};
use fastrand::Rng;
use std::f64::consts::PI;
use std::sync::Arc;

/// Metres.
const RESOLUTION: f64 = 0.1;
/// The floor is laid out in squares of this side, in metres. Each holds one start and one goal.
const TILE: f64 = 1.6;
/// Tiles for each robot.
const TILES_PER_ROBOT: usize = 3;
/// How far a start or goal may be from the middle of its tile, in metres.
const JITTER: f64 = 0.2;

/// A floor with a mixed fleet on it.
///
/// The floor is open, has pillars, or is cut in two by a wall with doors. Radii run from 0.15 to
/// 0.3 m, speeds from 0.3 to 1 m/s and turn rates from 1 to 2.5 rad/s.
#[derive(Clone, Debug)]
pub struct Trial {
    /// The floor, with about 7.7 m² for each robot.
    pub map: Arc<OccupancyMap>,
    /// Starts and goals at random.
    pub request: Request,
    /// The defaults, with a safety margin of 0.05 to 0.1 m.
    pub options: Options,
    /// The middles of the tiles that are no robot's start or goal.
    pub spare_places: Vec<Point>,
}

impl Trial {
    /// The trial of this seed. It fails only if the floor would be too large.
    pub fn seeded(seed: u64, robots: usize) -> Result<Self, MapError> {
        let mut random = Rng::with_seed(seed);
        let side = ((robots * TILES_PER_ROBOT) as f64).sqrt().ceil().max(3.0) as usize;
        let tile = (TILE / RESOLUTION).round() as usize;
        let kind = random.u8(..3);
        let is_blocked = |column: usize, row: usize| {
            let on_line = |pixel: usize| (pixel + 1) % tile < 2;
            let (across, up) = ((column + 1) / tile, (row + 1) / tile);
            match kind {
                0 => false,
                1 => on_line(column) && on_line(row) && (across + up) % 2 == 0,
                _ => on_line(column) && across == side / 2 && row / tile % 3 != 1,
            }
        };
        let pixels = side * tile;
        let map = OccupancyMap::from_fn(pixels, pixels, RESOLUTION, Frame::default(), is_blocked)?;

        let middle = |index: usize| {
            Point::new((index % side) as f64 + 0.5, (index / side) as f64 + 0.5) * TILE
        };
        let mut places: Vec<Point> = (0..side * side).map(middle).collect();
        random.shuffle(&mut places);
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let safety_margin = between(0.05, 0.1);
        let task = |(index, ends): (usize, &[Point])| {
            let [start, goal] = [ends[0], ends[1]].map(|middle| {
                let [x, y] = [middle.x, middle.y].map(|value| value + between(-JITTER, JITTER));
                Place::facing(x, y, between(-PI, PI))
            });
            let robot = Robot::new(format!("robot_{index}"), between(0.15, 0.3), between(0.3, 1.0));
            Task::new(Robot { max_turn_rate: Some(between(1.0, 2.5)), ..robot }, start, goal)
        };
        let tasks = places.chunks_exact(2).take(robots).enumerate().map(task).collect();
        Ok(Self {
            map: Arc::new(map),
            request: Request { tasks, obstacles: Vec::new() },
            options: Options { safety_margin, ..Options::default() },
            spare_places: places.split_off(2 * robots),
        })
    }
}
