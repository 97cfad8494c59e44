//! Blocked pixels merged into few boxes.

use crate::geometry::{Point, Vector};
use crate::map::{Bitmap, OccupancyMap};

/// The most boxes that a world's walls may need.
pub const MAX_WALLS: usize = 50_000;
/// Metres. Everything outside the map is blocked, so a fence of this thickness surrounds it.
const FENCE: f64 = 0.1;

/// A rectangle in the map's local coordinates, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wall {
    /// The corner nearest the map's origin.
    pub low: Point,
    /// The opposite corner.
    pub high: Point,
}

impl Wall {
    /// The distance to the local position `point`; zero inside.
    pub fn distance(&self, point: Point) -> f64 {
        (self.low - point).sup(&(point - self.high)).sup(&Vector::zeros()).norm()
    }
}

/// Disjoint rectangles that cover exactly the blocked pixels, then four that fence the map in.
///
/// `None` if the pixels need more than [`MAX_WALLS`].
pub fn walls(map: &OccupancyMap) -> Option<Vec<Wall>> {
    let by_rows = rectangles(map.blocked());
    let by_columns = rectangles(&map.blocked().transposed())
        .map(|found| found.into_iter().map(|[a, b, c, d]| [b, a, d, c]).collect());
    let fewest = [by_rows, by_columns].into_iter().flatten().min_by_key(Vec::len)?;
    let (right, top) = (map.extent().x, map.extent().y);
    let fence = [
        [-FENCE, -FENCE, right + FENCE, 0.0],
        [-FENCE, top, right + FENCE, top + FENCE],
        [-FENCE, 0.0, 0.0, top],
        [right, 0.0, right + FENCE, top],
    ];
    let in_metres = fewest.into_iter().map(|edges| edges.map(|at| at as f64 * map.resolution()));
    let wall = |[a, b, c, d]: [f64; 4]| Wall { low: Point::new(a, b), high: Point::new(c, d) };
    Some(in_metres.chain(fence).map(wall).collect())
}

/// Grows each uncovered pixel along its row, then upwards. Gives left, bottom, right and top edges.
fn rectangles(blocked: &Bitmap) -> Option<Vec<[usize; 4]>> {
    let mut covered = Bitmap::new(blocked.width(), blocked.height());
    let mut found = Vec::new();
    for (left, bottom) in blocked.ones() {
        let is_open = |column, row| blocked.get(column, row) && !covered.get(column, row);
        if !is_open(left, bottom) {
            continue;
        }
        if found.len() == MAX_WALLS {
            return None;
        }
        let right = left + (left..blocked.width()).take_while(|&c| is_open(c, bottom)).count();
        let is_whole = |&row: &usize| (left..right).all(|column| is_open(column, row));
        let top = bottom + (bottom..blocked.height()).take_while(is_whole).count();
        for row in bottom..top {
            (left..right).for_each(|column| covered.set(column, row));
        }
        found.push([left, bottom, right, top]);
    }
    Some(found)
}
