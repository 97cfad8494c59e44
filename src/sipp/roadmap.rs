//! The steps between neighbouring cells that a disc of one radius can take.

use crate::geometry::{PLANNER_TOLERANCE, Point};
use crate::map::CellGrid;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

/// The cardinal steps counter-clockwise, then the diagonal that follows each of them.
const STEPS: [(i32, i32); 8] =
    [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];
const KNOWN: u16 = 1 << 8;

/// A graph whose nodes are cell centres, numbered row by row. Steps are tested on first use.
#[derive(Debug)]
pub struct Roadmap {
    grid: Arc<CellGrid>,
    radius: f64,
    width: u32,
    offsets: [i32; 8],
    steps: Vec<AtomicU16>,
}

impl Roadmap {
    /// The bits of [`steps`](Self::steps) that stand for cardinal steps.
    pub const CARDINAL: u8 = 0x0f;

    /// The roadmap of a disc of `radius` metres.
    pub fn new(grid: Arc<CellGrid>, radius: f64) -> Self {
        let width = grid.width() as u32;
        let offsets = STEPS.map(|(right, up)| up * width as i32 + right);
        let steps = bytemuck::zeroed_vec(grid.width() * grid.height());
        Self { grid, radius, width, offsets, steps }
    }

    pub fn grid(&self) -> &CellGrid {
        &self.grid
    }

    pub fn node_count(&self) -> u32 {
        self.steps.len() as u32
    }

    /// The column and row of `node`.
    #[inline]
    pub fn cell(&self, node: u32) -> (u32, u32) {
        (node % self.width, node / self.width)
    }

    #[inline]
    pub fn position(&self, node: u32) -> Point {
        let (column, row) = self.cell(node);
        self.grid.centre(column, row)
    }

    /// The node one step from `node` in `direction`, which must be open.
    #[inline]
    pub fn beside(&self, node: u32, direction: usize) -> u32 {
        node.wrapping_add_signed(self.offsets[direction])
    }

    /// The open steps from the usable node `node`, one bit for each direction.
    #[inline]
    pub fn steps(&self, node: u32) -> u8 {
        match self.steps[node as usize].load(Relaxed) {
            0 => self.test_steps(node),
            known => known as u8,
        }
    }

    /// The nodes one open step from `node`, among the directions set in `directions`.
    #[inline]
    pub fn neighbours(&self, node: u32, directions: u8) -> impl Iterator<Item = u32> {
        let mut open = self.steps(node) & directions;
        std::iter::from_fn(move || {
            let direction = (open != 0).then(|| open.trailing_zeros())?;
            open &= open - 1;
            Some(self.beside(node, direction as usize))
        })
    }

    /// The nodes where the disc fits, at most `range` cells from the cell of `place`.
    pub fn nodes_around(&self, place: Point, range: i32) -> impl Iterator<Item = u32> {
        let cell = (place / self.grid.cell_size()).map(|value| value as i32);
        (cell.y - range..=cell.y + range)
            .flat_map(move |row| (cell.x - range..=cell.x + range).map(move |column| (column, row)))
            .filter(|&(column, row)| self.is_usable(column, row))
            .map(|(column, row)| row as u32 * self.width + column as u32)
    }

    fn fits_in_a_cell(&self) -> bool {
        2.0 * self.radius <= self.grid.cell_size() + PLANNER_TOLERANCE
    }

    fn is_usable(&self, column: i32, row: i32) -> bool {
        self.grid.is_free(column as usize, row as usize)
            && (self.fits_in_a_cell() || {
                let centre = self.grid.centre(column as u32, row as u32);
                self.grid.is_clear(centre, centre, self.radius)
            })
    }

    #[cold]
    fn test_steps(&self, node: u32) -> u8 {
        let (column, row) = self.cell(node);
        let here = self.position(node);
        let mut open = 0;
        for (direction, (right, up)) in STEPS.into_iter().enumerate() {
            let (column, row) = (column as i32 + right, row as i32 + up);
            open |= u8::from(self.grid.is_free(column as usize, row as usize)) << direction;
        }
        if self.fits_in_a_cell() {
            // A diagonal step also needs the two cells that it passes between.
            let cardinal = open & Self::CARDINAL;
            open &= Self::CARDINAL | (cardinal & (cardinal >> 1 | cardinal << 3)) << 4;
        } else if !self.grid.is_clear(here, here, self.radius + 1.5 * self.grid.cell_size()) {
            for direction in 0..STEPS.len() {
                let there = || self.position(self.beside(node, direction));
                if open >> direction & 1 == 1 && !self.grid.is_clear(here, there(), self.radius) {
                    open &= !(1 << direction);
                }
            }
        }
        self.steps[node as usize].store(KNOWN | u16::from(open), Relaxed);
        open
    }
}
