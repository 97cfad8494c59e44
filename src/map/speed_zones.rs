//! Speed limits on the floor, from a mask of Nav2's speed filter.

use super::{Frame, MapError, OccupancyGrid, OccupancyMap};
use crate::geometry::{Point, Vector};
use std::sync::Arc;

/// Pixels by which a point is moved off an edge, so that rounding cannot choose its side.
const NUDGE: f64 = 1e-7;

/// How a mask's values become limits, as in Nav2's `CostmapFilterInfo`: the limit on a pixel is
/// `base + multiplier * value`.
///
/// As in Nav2, there is no limit where the value is 0 or the result is not above 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpeedScale {
    /// The limit that a value of 0 would give.
    pub base: f64,
    /// What each step of the value adds.
    pub multiplier: f64,
    /// Whether limits are in metres per second, and not in percent of each robot's top speed.
    pub is_absolute: bool,
}

impl Default for SpeedScale {
    /// Darker is slower: a value of 30 takes 30% off the top speed.
    fn default() -> Self {
        Self { base: 100.0, multiplier: -1.0, is_absolute: false }
    }
}

impl SpeedScale {
    /// The limit on a pixel of this value, in the scale's unit. An unknown pixel has none.
    pub fn limit(&self, value: i8) -> Option<f64> {
        let limit = self.base + self.multiplier * f64::from(value);
        // Below this, a limit is 0 but for rounding.
        let limits = 1e-4..if self.is_absolute { f64::INFINITY } else { 100.0 };
        ((1..=100).contains(&value) && limits.contains(&limit)).then_some(limit)
    }

    /// How fast a robot with this top speed may drive on a pixel of this value, in m/s.
    pub(crate) fn speed(&self, value: i8, top_speed: f64) -> f64 {
        match self.limit(value) {
            None => top_speed,
            Some(limit) if self.is_absolute => limit.min(top_speed),
            Some(percent) => top_speed * percent / 100.0,
        }
    }
}

/// The limits on the speed of a robot's centre. There is none outside the mask. Clones are cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct SpeedZones {
    /// With 0 wherever there is no limit.
    mask: Arc<OccupancyGrid>,
    scale: SpeedScale,
    /// For each pixel, how many rings of pixels around it have its value.
    rings: Arc<[u8]>,
    /// The frame of the points that queries take.
    frame: Frame,
}

impl SpeedZones {
    /// Reads `mask` by `scale`. The mask may have any size, resolution and origin.
    pub fn new(mask: &OccupancyGrid, scale: SpeedScale) -> Result<Self, MapError> {
        let expected = OccupancyMap::check_size(mask.width, mask.height)?;
        if mask.data.len() != expected {
            return Err(MapError::WrongLength { expected, found: mask.data.len() });
        }
        // A map of one pixel tries the resolution and the origin.
        OccupancyMap::from_fn(1, 1, mask.resolution, mask.frame, |_, _| false)?;
        let kept: [i8; 256] =
            std::array::from_fn(|byte| scale.limit(byte as i8).map_or(0, |_| byte as i8));
        let data = mask.data.iter().map(|&value| kept[usize::from(value as u8)]).collect();
        let mask = OccupancyGrid { data, ..*mask };
        Ok(Self { rings: rings(&mask).into(), mask: mask.into(), scale, frame: Frame::default() })
    }

    /// Whether no pixel has a limit.
    pub fn is_empty(&self) -> bool {
        self.mask.data.iter().all(|&value| value == 0)
    }

    /// These zones, for queries in the local coordinates of `frame`.
    pub(crate) fn seen_from(&self, frame: Frame) -> Self {
        Self { frame, ..self.clone() }
    }

    /// The mask, with 0 wherever there is no limit.
    pub(crate) fn mask(&self) -> &OccupancyGrid {
        &self.mask
    }

    /// What the mask's values mean.
    pub(crate) fn scale(&self) -> SpeedScale {
        self.scale
    }

    /// The highest even speed in m/s at which a robot with this top speed may drive from `from` to
    /// `to`. Along a zone's edge, the lower limit holds.
    ///
    /// The points are in the map's local frame if the zones are a site's, and else in the world's.
    pub fn lowest_limit(&self, from: Point, to: Point, top_speed: f64) -> f64 {
        let (from, to) = (self.in_pixels(from), self.in_pixels(to));
        let mut lowest = top_speed;
        for nudge in [Vector::repeat(NUDGE), Vector::repeat(-NUDGE)] {
            self.walk(from + nudge, to + nudge, |value, _, _| {
                lowest = lowest.min(self.scale.speed(value, top_speed));
            });
        }
        lowest
    }

    /// The seconds from `from` to `to` for a robot that drives at the limit of each pixel, and at
    /// its top speed elsewhere. The points are as for [`lowest_limit`](Self::lowest_limit).
    pub fn seconds(&self, from: Point, to: Point, top_speed: f64) -> f64 {
        let mut stretch = 1.0;
        self.walk(self.in_pixels(from), self.in_pixels(to), |value, begin, end| {
            stretch += (end - begin) * (top_speed / self.scale.speed(value, top_speed) - 1.0);
        });
        stretch * (to - from).norm() / top_speed
    }

    /// The stretches from `from` to `to` on which a robot must keep below its top speed, in order.
    /// Each is its beginning and its end, in metres from `from`, and its limit in m/s. The points
    /// are as for [`lowest_limit`](Self::lowest_limit).
    pub fn stretches(&self, from: Point, to: Point, top_speed: f64) -> Vec<(f64, f64, f64)> {
        let (length, mut stretches) = ((to - from).norm(), Vec::<(f64, f64, f64)>::new());
        self.walk(self.in_pixels(from), self.in_pixels(to), |value, begin, end| {
            let (begin, end, limit) =
                (begin * length, end * length, self.scale.speed(value, top_speed));
            match stretches.last_mut() {
                Some(last) if (last.1, last.2) == (begin, limit) => last.1 = end,
                _ if limit < top_speed => stretches.push((begin, end, limit)),
                _ => {}
            }
        });
        stretches
    }

    fn in_pixels(&self, point: Point) -> Point {
        self.mask.frame.to_local(self.frame.to_world(point)) / self.mask.resolution
    }

    /// Calls `visit` for each piece of a segment that is in a zone, with the piece's value and the
    /// shares of the way at which it begins and ends. A step crosses a whole square of equal pixels.
    fn walk(&self, from: Point, to: Point, mut visit: impl FnMut(i8, f64, f64)) {
        let (along, size) = (to - from, [self.mask.width, self.mask.height]);
        // The shares of the way at which the segment enters and leaves a band along one axis.
        let crossing = |axis: usize, low: f64, high: f64| {
            if along[axis] == 0.0 {
                let is_inside = (low..high).contains(&from[axis]);
                return if is_inside { (0.0, 1.0) } else { (1.0, 0.0) };
            }
            let [a, b] = [low, high].map(|edge| (edge - from[axis]) / along[axis]);
            (a.min(b), a.max(b))
        };
        let [x, y] = [0, 1].map(|axis| crossing(axis, 0.0, size[axis] as f64));
        let (mut share, end) = (x.0.max(y.0).max(0.0), x.1.min(y.1).min(1.0));
        let least_step = (NUDGE / along.norm()).clamp(1e-15, 0.5);
        while share < end {
            let point = from + along * (share + least_step);
            let pixel = [0, 1].map(|axis| (point[axis] as usize).min(size[axis] - 1));
            let index = pixel[1] * size[0] + pixel[0];
            let rings = f64::from(self.rings[index]);
            let [x, y] = [0, 1].map(|axis| {
                crossing(axis, pixel[axis] as f64 - rings, pixel[axis] as f64 + 1.0 + rings).1
            });
            let next = x.min(y).max(share + least_step).min(end);
            if self.mask.data[index] != 0 {
                visit(self.mask.data[index], share, next);
            }
            share = next;
        }
    }
}

/// Each pixel's chessboard distance to the nearest one that has a neighbour of another value.
fn rings(mask: &OccupancyGrid) -> Vec<u8> {
    let (width, height) = (mask.width, mask.height);
    let mut rings = vec![u8::MAX; width * height];
    // The neighbours that come earlier in the data.
    let earlier = |column: usize, row: usize| {
        let above = (column.saturating_sub(1)..width.min(column + 2)).filter(move |_| row > 0);
        let left = (column > 0).then(|| row * width + column - 1);
        above.map(move |column| (row - 1) * width + column).chain(left)
    };
    let pixels = || (0..height).flat_map(|row| (0..width).map(move |column| (column, row)));
    pixels().for_each(|(column, row)| {
        let here = row * width + column;
        for other in earlier(column, row).filter(|&other| mask.data[other] != mask.data[here]) {
            (rings[here], rings[other]) = (0, 0);
        }
    });
    // Distances spread forwards, and the second pass sees the mask turned by a half turn.
    for _ in 0..2 {
        pixels().for_each(|(column, row)| {
            let nearest = earlier(column, row).map(|other| rings[other]).min().unwrap_or(u8::MAX);
            let here = &mut rings[row * width + column];
            *here = nearest.saturating_add(1).min(*here);
        });
        rings.reverse();
    }
    rings
}
