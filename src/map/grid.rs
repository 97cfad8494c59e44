//! The map cut into the cells that the planner searches.

use super::{Bitmap, Frame, MAX_CELLS, MapError, OccupancyGrid, OccupancyMap, Walls};
use crate::geometry::{PLANNER_TOLERANCE, Point};
use std::sync::Arc;

/// Square cells laid from the map's origin. A cell is free only if all of it is free.
#[derive(Debug)]
pub struct CellGrid {
    size: f64,
    frame: Frame,
    cells: Walls,
    pixels: Arc<Walls>,
    coarser_than_pixels: bool,
}

impl CellGrid {
    /// Cuts `map`, whose blocked pixels are `pixels`, into cells of `size` metres.
    pub fn new(map: &OccupancyMap, pixels: Arc<Walls>, size: f64) -> Result<Self, MapError> {
        let (width, height) = Self::dimensions(map, size)?;
        let slack = PLANNER_TOLERANCE / 2.0;
        let pixels_of = |cell: usize| {
            let first = (cell as f64 * size + slack) / map.resolution();
            let end = ((cell + 1) as f64 * size - slack) / map.resolution();
            first as usize..end.ceil() as usize
        };
        let runs: Vec<_> = (0..width).map(pixels_of).collect();
        let mut blocked = Bitmap::new(width, height);
        for row in 0..height {
            let rows = pixels_of(row);
            let band = (rows.end <= map.height()).then(|| map.blocked().merged_rows(rows));
            for (column, run) in runs.iter().enumerate() {
                let is_free = run.end <= map.width()
                    && band.as_ref().is_some_and(|b| !b.any_in_row(0, run.start, run.end - 1));
                if !is_free {
                    blocked.set(column, row);
                }
            }
        }
        Ok(Self {
            size,
            frame: *map.frame(),
            cells: Walls::new(blocked, size),
            pixels,
            coarser_than_pixels: size > 2.0 * map.resolution(),
        })
    }

    /// The columns and rows that cells of `size` metres give, if they are within the limit.
    pub fn dimensions(map: &OccupancyMap, size: f64) -> Result<(usize, usize), MapError> {
        let count = |length: f64| ((length - PLANNER_TOLERANCE) / size).ceil().max(1.0);
        let (width, height) = (count(map.extent().x), count(map.extent().y));
        if size >= 1e-4 && width * height <= MAX_CELLS as f64 {
            Ok((width as usize, height as usize))
        } else {
            Err(MapError::TooManyCells { cell_size: size, cells: width * height })
        }
    }

    /// The side of a cell in metres.
    pub fn cell_size(&self) -> f64 {
        self.size
    }

    /// The blocked pixels that the cells were cut from.
    pub(crate) fn pixels(&self) -> &Walls {
        &self.pixels
    }

    /// Cells in a row.
    pub fn width(&self) -> usize {
        self.cells.blocked().width()
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.cells.blocked().height()
    }

    /// Whether (`column`, `row`) is a cell of the grid and is free.
    #[inline]
    pub fn is_free(&self, column: usize, row: usize) -> bool {
        column < self.width() && row < self.height() && !self.cells.blocked().get(column, row)
    }

    /// The centre of a cell, in the map's local frame.
    #[inline]
    pub fn centre(&self, column: u32, row: u32) -> Point {
        Point::new(f64::from(column) + 0.5, f64::from(row) + 0.5) * self.size
    }

    /// Whether a disc of `radius` can move between two local positions, judged on the pixels.
    #[inline]
    pub fn is_clear(&self, a: Point, b: Point, radius: f64) -> bool {
        (self.coarser_than_pixels && self.cells.is_clear(a, b, radius))
            || self.pixels.is_clear(a, b, radius)
    }

    /// The cells as occupancy values: 0 or 100.
    pub fn to_occupancy_grid(&self) -> OccupancyGrid {
        let (width, height) = (self.width(), self.height());
        let mut data = vec![0; width * height];
        self.cells.blocked().ones().for_each(|(column, row)| data[row * width + column] = 100);
        OccupancyGrid { width, height, resolution: self.size, frame: self.frame, data }
    }
}
