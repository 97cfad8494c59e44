//! The map as given, and the map as the planner sees it: each pixel free or blocked.

use super::{Bitmap, Frame, MAX_PIXELS, MapError};
use crate::geometry::{Point, TOLERANCE};

/// Occupancy values as in `nav_msgs/OccupancyGrid`.
#[derive(Clone, Debug, PartialEq)]
pub struct OccupancyGrid {
    /// Pixels in a row.
    pub width: usize,
    /// Rows. Row 0 touches the origin.
    pub height: usize,
    /// The side of a pixel in metres.
    pub resolution: f64,
    /// Where the map lies in the world.
    pub frame: Frame,
    /// Row by row: 0 (free) to 100 (occupied); anything else is unknown.
    pub data: Vec<i8>,
}

/// Which occupancy values block a robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockingRule {
    /// Values from this one up to 100 are blocked.
    pub occupied_threshold: i8,
    /// Whether robots may drive through unknown space.
    pub unknown_is_free: bool,
}

impl Default for BlockingRule {
    fn default() -> Self {
        Self { occupied_threshold: 65, unknown_is_free: false }
    }
}

impl BlockingRule {
    /// The rule for a keep-out mask: only what is marked occupied blocks.
    pub const KEEPOUT: Self = Self { occupied_threshold: 65, unknown_is_free: true };

    /// Whether a pixel of this value blocks a robot.
    pub fn blocks(&self, value: i8) -> bool {
        if (0..=100).contains(&value) {
            value >= self.occupied_threshold
        } else {
            !self.unknown_is_free
        }
    }
}

/// A map whose pixels are free or blocked. Everything outside it is blocked.
#[derive(Clone, Debug, PartialEq)]
pub struct OccupancyMap {
    blocked: Bitmap,
    resolution: f64,
    frame: Frame,
}

impl OccupancyMap {
    /// Reads `grid` by `rule`.
    pub fn new(grid: &OccupancyGrid, rule: BlockingRule) -> Result<Self, MapError> {
        let expected = Self::check_size(grid.width, grid.height)?;
        if grid.data.len() != expected {
            return Err(MapError::WrongLength { expected, found: grid.data.len() });
        }
        let is_blocked = |column, row| rule.blocks(grid.data[row * grid.width + column]);
        Self::from_fn(grid.width, grid.height, grid.resolution, grid.frame, is_blocked)
    }

    /// A map whose pixel (column, row) is blocked where `is_blocked(column, row)`.
    pub fn from_fn(
        width: usize,
        height: usize,
        resolution: f64,
        frame: Frame,
        is_blocked: impl Fn(usize, usize) -> bool,
    ) -> Result<Self, MapError> {
        Self::check_size(width, height)?;
        if !(1e-4..=1e3).contains(&resolution) {
            return Err(MapError::Resolution(resolution));
        }
        if !(frame.origin().iter().all(|value| value.abs() <= 1e8) && frame.yaw().is_finite()) {
            return Err(MapError::Origin);
        }
        Ok(Self { blocked: Bitmap::from_fn(width, height, is_blocked), resolution, frame })
    }

    /// The pixel count of a map of this size, if it is within the limits.
    pub fn check_size(width: usize, height: usize) -> Result<usize, MapError> {
        match width.checked_mul(height) {
            Some(0) => Err(MapError::Empty),
            Some(pixels) if pixels <= MAX_PIXELS => Ok(pixels),
            _ => Err(MapError::TooLarge { width, height }),
        }
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.blocked.width()
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.blocked.height()
    }

    /// The side of a pixel in metres.
    pub fn resolution(&self) -> f64 {
        self.resolution
    }

    /// Where the map lies in the world.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The blocked pixels.
    pub fn blocked(&self) -> &Bitmap {
        &self.blocked
    }

    /// The local position of the corner opposite the origin.
    pub fn extent(&self) -> Point {
        Point::new(self.width() as f64, self.height() as f64) * self.resolution
    }

    /// Whether the world position `point` lies on the map.
    pub fn contains(&self, point: Point) -> bool {
        let (local, extent) = (self.frame.to_local(point), self.extent());
        (0.0..=extent.x).contains(&local.x) && (0.0..=extent.y).contains(&local.y)
    }

    /// This map with every pixel that a blocked pixel of `mask` overlaps blocked as well.
    ///
    /// The mask may have any size, resolution and origin. Where it is turned against the map, the
    /// bounding box of each of its pixels counts.
    pub fn with_keepout(&self, mask: &OccupancyMap) -> Self {
        let mut result = self.clone();
        for (column, row) in mask.blocked.ones() {
            let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(right, up)| {
                let corner = Point::new((column + right) as f64, (row + up) as f64);
                self.frame.to_local(mask.frame.to_world(corner * mask.resolution))
            });
            let (low, high) = (a.inf(&b).inf(&c.inf(&d)), a.sup(&b).sup(&c.sup(&d)));
            let covered = |low: f64, high: f64, count: usize| {
                let first = ((low + TOLERANCE) / self.resolution) as usize;
                first..count.min(((high - TOLERANCE) / self.resolution).ceil() as usize)
            };
            for row in covered(low.y, high.y, self.height()) {
                for column in covered(low.x, high.x, self.width()) {
                    result.blocked.set(column, row);
                }
            }
        }
        result
    }
}
