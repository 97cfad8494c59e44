//! Vertices for the floor that whole cells miss.
//!
//! Where walls are near, landmarks stand along the medial axis, so every door and aisle that the
//! disc fits has some. Where there is room beside the axis, more stand along the walls: they are
//! the lanes in which two robots pass, and the places where one stands aside.
//!
//! They are made a tile at a time, on first use, so a short trip on a huge map stays cheap.

use crate::geometry::{Point, Vector};
use crate::map::{AxisPoint, CellGrid, medial_axis};
use std::collections::HashSet;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{
    AtomicU32,
    Ordering::{Acquire, Release},
};

/// Where two discs abreast leave this many cells to spare, the cells have two lanes at any slant.
const CELLS_TO_SPARE: f64 = 1.5;
/// Lanes begin where the axis is this many radii from the walls.
const NARROWEST_WITH_LANES: f64 = 1.5;
/// The least and the most that a lane stays off its wall, in radii.
const LANE_GAP: (f64, f64) = (0.02, 0.1);
/// The longest step along the axis, in cells. Below 1, so that it ends in a neighbouring cell.
const SPACING: f64 = 0.98;
/// The side of a tile is about this many pixels, within these numbers of cells.
const TILE_PIXELS: f64 = 256.0;
const TILE_CELLS: (f64, f64) = (4.0, 32.0);
/// Tiles are shifted by this part of a cell, so that no axis runs exactly along their edges.
const TILE_SHIFT: f64 = 0.001_414_213;

/// The column and row of a cell.
pub type Cell = (u32, u32);

#[derive(Debug)]
pub struct Landmark {
    pub position: Point,
    /// The cell that lists it: the one that it lies in, or the nearest of its tile.
    pub cell: Cell,
    pub links: OnceLock<Box<[Link]>>,
}

/// A step to or from a landmark.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub to: u32,
    /// In cells.
    pub length: f32,
}

/// The landmarks of one radius on one grid. Their numbers depend on which tile was asked for first,
/// so nothing may be ordered by them.
#[derive(Debug)]
pub struct Landmarks {
    radius: f64,
    /// The side of a tile in cells.
    side: u32,
    tiles_per_row: u32,
    tiles: Vec<OnceLock<Tile>>,
    all: boxcar::Vec<Landmark>,
    /// For each node, one more than the index of its list in `lists`; 0 until that is known.
    list_of: Vec<AtomicU32>,
    /// The links of nodes. All nodes without any share the first list.
    lists: boxcar::Vec<Box<[Link]>>,
}

/// The landmarks of a square of cells. A tile without any is empty.
#[derive(Debug, Default)]
struct Tile {
    /// Cell by cell.
    numbers: Box<[u32]>,
    /// Where each cell begins in `numbers`, and last where they end.
    firsts: Box<[u32]>,
}

impl Landmarks {
    pub fn new(grid: &CellGrid, radius: f64) -> Self {
        let cells = TILE_PIXELS * grid.pixels().square_size() / grid.cell_size();
        let side = cells.clamp(TILE_CELLS.0, TILE_CELLS.1) as u32;
        let [columns, rows] = [grid.width(), grid.height()].map(|n| (n as u32).div_ceil(side));
        let tiles = (0..columns * rows).map(|_| OnceLock::new()).collect();
        let list_of = bytemuck::zeroed_vec(grid.width() * grid.height());
        let lists = boxcar::Vec::from_iter([Box::default()]);
        Self {
            radius,
            side,
            tiles_per_row: columns,
            tiles,
            all: boxcar::Vec::new(),
            list_of,
            lists,
        }
    }

    /// The links of `node`, which `find` gives the first time.
    #[inline]
    pub fn links_of_node(&self, node: u32, find: impl FnOnce() -> Box<[Link]>) -> &[Link] {
        let entry = &self.list_of[node as usize];
        let index = entry.load(Acquire).checked_sub(1).unwrap_or_else(|| {
            let links = find();
            let index = if links.is_empty() { 0 } else { self.lists.push(links) as u32 };
            entry.store(index + 1, Release);
            index
        });
        if index == 0 { &[] } else { &self.lists[index as usize] }
    }

    #[inline]
    pub fn get(&self, number: u32) -> &Landmark {
        &self.all[number as usize]
    }

    /// The numbers of the landmarks in `columns` of `row`, which must be on the grid.
    #[inline]
    pub fn in_row(&self, grid: &CellGrid, row: u32, columns: Range<u32>, found: &mut Vec<u32>) {
        let side = self.side;
        for tile_column in columns.start / side..columns.end.div_ceil(side) {
            let corner = (tile_column * side, row / side * side);
            let tile = &self.tiles[(row / side * self.tiles_per_row + tile_column) as usize];
            let tile = tile.get_or_init(|| self.make_tile(grid, corner));
            if !tile.numbers.is_empty() {
                let [first, end] = [columns.start, columns.end].map(|column| {
                    let cell = row % side * side + column.saturating_sub(corner.0).min(side);
                    tile.firsts[cell as usize] as usize
                });
                found.extend(&tile.numbers[first..end]);
            }
        }
    }

    #[cold]
    fn make_tile(&self, grid: &CellGrid, corner: Cell) -> Tile {
        let (size, side) = (grid.cell_size(), self.side);
        let low = Point::new(corner.0.into(), corner.1.into()).map(|x: f64| x + TILE_SHIFT) * size;
        let area = [low, low + Vector::repeat(f64::from(side) * size)];
        let widest = 2.0 * self.radius + CELLS_TO_SPARE * size / 2.0;
        let lines = medial_axis(grid.pixels(), area, self.radius..=widest);
        let axis: Vec<_> = lines.iter().flat_map(|line| self.thinned(grid, line)).collect();

        // A point on the edge between two tiles is found by both and belongs to the second.
        let cell_of = |place: Point| ((place - low) / size).map(|x| (x + 1e-6).floor());
        let is_ours = |place: &Point| cell_of(*place).max() < f64::from(side);
        let mut seen = HashSet::new();
        let mut is_first_within = |place: &Point, metres: f64| {
            let [x, y] = [place.x, place.y].map(|x| (x / metres + TILE_SHIFT) as i64);
            seen.insert((metres.to_bits(), x, y))
        };
        let fits = |place: &Point| grid.pixels().is_clear(*place, *place, self.radius);
        let mut places: Vec<Point> = axis.iter().map(|point| point.position).collect();
        places.retain(|place| is_ours(place) && is_first_within(place, 1e-5) && fits(place));
        let lanes = axis.iter().flat_map(|point| self.lanes(point));
        places.extend(lanes.filter(|place| fits(place) && is_first_within(place, size)));
        if places.is_empty() {
            return Tile::default();
        }

        let index_of = |place: &Point| {
            let cell = cell_of(*place).map(|x| (x as u32).min(side - 1));
            cell.y * side + cell.x
        };
        places.sort_by_cached_key(index_of);
        let indices: Vec<u32> = places.iter().map(index_of).collect();
        let numbers = places.iter().zip(&indices).map(|(&position, index)| {
            let cell = (corner.0 + index % side, corner.1 + index / side);
            self.all.push(Landmark { position, cell, links: OnceLock::new() }) as u32
        });
        let firsts = (0..=side * side).map(|cell| indices.partition_point(|&i| i < cell) as u32);
        Tile { numbers: numbers.collect(), firsts: firsts.collect() }
    }

    /// As few points of `line` as possible, each a clear step from the one before.
    fn thinned(&self, grid: &CellGrid, line: &[AxisPoint]) -> Vec<AxisPoint> {
        let longest = SPACING * grid.cell_size();
        let mut points = vec![line[0]];
        for pair in line.windows(2) {
            let step = pair[1].position - pair[0].position;
            let parts = (2.0 * step.norm() / longest).ceil() as u32;
            points.extend((1..=parts).map(|part| AxisPoint {
                position: pair[0].position + step * (f64::from(part) / f64::from(parts)),
                ..pair[1]
            }));
        }
        let (mut kept, mut last) = (vec![points[0]], 0);
        while last + 1 < points.len() {
            let (from, rest) = (points[last].position, &points[last + 1..]);
            let near = rest.iter().take_while(|to| (to.position - from).norm() <= longest).count();
            let is_clear = |to: &AxisPoint| grid.pixels().is_clear(from, to.position, self.radius);
            last += 1 + rest[..near].iter().rposition(is_clear).unwrap_or(0);
            kept.push(points[last]);
        }
        kept
    }

    /// The places by the two walls of `point`, if there is room beside it.
    fn lanes(&self, point: &AxisPoint) -> impl Iterator<Item = Point> {
        let radii = (point.position - point.walls[0]).norm() / self.radius;
        // Two discs abreast share what is left over between the walls and each other.
        let gap = (radii / 2.0 - 1.0).clamp(LANE_GAP.0, LANE_GAP.1);
        let lanes = point.walls.map(|wall| wall + (point.position - wall) * ((1.0 + gap) / radii));
        lanes.into_iter().filter(move |_| radii >= NARROWEST_WITH_LANES)
    }
}
