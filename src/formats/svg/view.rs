//! Where the world lies on the page.

use crate::geometry::{Point, Vector};
use crate::map::{Frame, OccupancyMap};
use crate::model::Plan;
use std::ops::Range;

pub(super) const MARGIN: f64 = 20.0;
const HEADER: f64 = 62.0;
const LARGEST_MAP: [f64; 2] = [920.0, 760.0];
const NARROWEST_PAGE: f64 = 560.0;

/// The map is drawn along its own rows and columns, however it is turned in the world, and cut to
/// the part that is free or visited.
pub(super) struct View {
    frame: Frame,
    resolution: f64,
    y_down: bool,
    /// The map's pixels that are shown.
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// Page units in a metre.
    pub scale: f64,
}

impl View {
    pub fn new(map: &OccupancyMap, plan: &Plan, y_down: bool) -> Self {
        let last = Point::new(map.width() as f64 - 1.0, map.height() as f64 - 1.0);
        let (mut low, mut high) = (last, Point::origin());
        let mut include = |pixel: Point| (low, high) = (low.inf(&pixel), high.sup(&pixel));
        for row in 0..map.height() {
            let mut free = (0..map.width()).filter(|&column| !map.blocked().get(column, row));
            for column in [free.next(), free.next_back()].into_iter().flatten() {
                include(Point::new(column as f64, row as f64));
            }
        }
        for waypoint in plan.robots.iter().flat_map(|entry| entry.trajectory.waypoints()) {
            let pixel = map.frame().to_local(waypoint.position) / map.resolution();
            include(pixel.sup(&Point::origin()).inf(&last));
        }
        let (low, high) = (low.inf(&high), low.sup(&high));
        let border = ((high - low).max() * 0.02).ceil();
        let shown = |low: f64, high: f64, count: usize| {
            (low - border) as usize..count.min((high + border) as usize + 1)
        };
        let (columns, rows) =
            (shown(low.x, high.x, map.width()), shown(low.y, high.y, map.height()));
        let per_pixel =
            (LARGEST_MAP[0] / columns.len() as f64).min(LARGEST_MAP[1] / rows.len() as f64);
        let (frame, resolution) = (*map.frame(), map.resolution());
        Self { frame, resolution, y_down, columns, rows, scale: per_pixel / resolution }
    }

    /// The size of the map on the page.
    pub fn size(&self) -> Vector {
        Vector::new(self.columns.len() as f64, self.rows.len() as f64)
            * self.resolution
            * self.scale
    }

    /// The map's top left corner on the page.
    pub fn corner(&self) -> Point {
        Point::new((self.page_width() - self.size().x) / 2.0, HEADER)
    }

    pub fn page_width(&self) -> f64 {
        NARROWEST_PAGE.max(self.size().x + 2.0 * MARGIN).round()
    }

    /// Where the map ends, down the page.
    pub fn bottom(&self) -> f64 {
        (HEADER + self.size().y).round()
    }

    /// Whether a place on the page is on the map.
    pub fn shows(&self, place: Point) -> bool {
        place >= self.corner() && place <= self.corner() + self.size()
    }

    /// The place on the page of a position counted in the map's pixels.
    pub fn pixel(&self, pixel: Point) -> Point {
        let down = if self.y_down {
            pixel.y - self.rows.start as f64
        } else {
            self.rows.end as f64 - pixel.y
        };
        self.corner()
            + Vector::new(pixel.x - self.columns.start as f64, down) * self.resolution * self.scale
    }

    /// The place on the page of a world position.
    pub fn place(&self, world: Point) -> Point {
        self.pixel(self.frame.to_local(world) / self.resolution)
    }

    /// The clockwise angle on the page, in degrees, of a world heading.
    pub fn angle(&self, yaw: f64) -> f64 {
        (yaw - self.frame.yaw()).to_degrees() * if self.y_down { 1.0 } else { -1.0 }
    }
}
