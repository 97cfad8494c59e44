//! The places where a disc of one radius can stand, and the steps between them.

use super::landmarks::{Cell, Landmark, Landmarks, Link};
use crate::geometry::{PLANNER_TOLERANCE, Point};
use crate::map::CellGrid;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

/// The cardinal steps counter-clockwise, then the diagonal that follows each of them.
const STEPS: [(i32, i32); 8] =
    [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)];
/// Set in a cell's entry once its steps have been tested.
const KNOWN: u16 = 1 << 8;
/// Vertices closer than this, in metres, have no step between them.
const SHORTEST_STEP: f64 = 1e-6;
/// Few vertices have more links than this.
const MANY_LINKS: usize = 64;

/// A graph that is worked out as it is used. Its vertices are numbered in this order: the nodes,
/// which are the cell centres row by row; one robot's start and goal; the landmarks.
#[derive(Debug)]
pub struct Roadmap {
    grid: Arc<CellGrid>,
    radius: f64,
    width: u32,
    offsets: [i32; 8],
    steps: Vec<AtomicU16>,
    landmarks: Option<Landmarks>,
}

impl Roadmap {
    /// The bits of [`steps`](Self::steps) that stand for cardinal steps.
    pub const CARDINAL: u8 = 0x0f;

    /// The roadmap of a disc of `radius` metres.
    pub fn new(grid: Arc<CellGrid>, radius: f64) -> Self {
        let width = grid.width() as u32;
        let offsets = STEPS.map(|(right, up)| up * width as i32 + right);
        let steps = bytemuck::zeroed_vec(grid.width() * grid.height());
        Self { grid, radius, width, offsets, steps, landmarks: None }
    }

    /// This roadmap with vertices for the floor that its cells miss.
    pub fn with_landmarks(self) -> Self {
        Self { landmarks: Some(Landmarks::new(&self.grid, self.radius)), ..self }
    }

    pub fn has_landmarks(&self) -> bool {
        self.landmarks.is_some()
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

    /// Where a node or a landmark is.
    #[inline]
    pub fn position(&self, vertex: u32) -> Point {
        if let Some(landmark) = self.landmark(vertex) {
            return landmark.position;
        }
        let (column, row) = self.cell(vertex);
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
        let entry = self.steps[node as usize].load(Relaxed);
        if entry & KNOWN == 0 { self.test_steps(node) } else { entry as u8 }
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

    /// Appends the landmarks at most `range` cells from the cell of `place`.
    pub fn landmarks_around(&self, place: Point, range: u32, found: &mut Vec<u32>) {
        let cell = (place / self.grid.cell_size()).map(|value| value as u32);
        self.landmarks_near((cell.x, cell.y), range, found);
    }

    /// The steps from `vertex` that begin or end at a landmark.
    #[inline]
    pub fn links(&self, vertex: u32) -> &[Link] {
        match (self.landmark(vertex), &self.landmarks) {
            (Some(landmark), _) => self.links_of(vertex, landmark),
            (None, Some(all)) => all.links_of_node(vertex, || self.links_to_landmarks(vertex)),
            (None, None) => &[],
        }
    }

    #[cold]
    fn links_to_landmarks(&self, node: u32) -> Box<[Link]> {
        let mut near = Vec::with_capacity(MANY_LINKS);
        self.landmarks_near(self.cell(node), 1, &mut near);
        let link_to = |to: u32| {
            let back = self.links(to).iter().find(|link| link.to == node)?;
            Some(Link { to, ..*back })
        };
        boxed(near.into_iter().filter_map(link_to))
    }

    #[inline]
    fn landmark(&self, vertex: u32) -> Option<&Landmark> {
        let number = vertex.checked_sub(self.node_count() + 2)?;
        Some(self.landmarks.as_ref()?.get(number))
    }

    fn landmarks_near(&self, (column, row): Cell, range: u32, found: &mut Vec<u32>) {
        let Some(landmarks) = &self.landmarks else { return };
        let span = |middle: u32, count: usize| {
            middle.saturating_sub(range)..middle.saturating_add(range + 1).min(count as u32)
        };
        let (known, columns) = (found.len(), span(column, self.grid.width()));
        for row in span(row, self.grid.height()).filter(|_| !columns.is_empty()) {
            landmarks.in_row(&self.grid, row, columns.clone(), found);
        }
        found[known..].iter_mut().for_each(|number| *number += self.node_count() + 2);
    }

    /// A landmark has a step to each vertex in its own and the neighbouring cells that it can see.
    #[inline]
    fn links_of<'a>(&self, vertex: u32, landmark: &'a Landmark) -> &'a [Link] {
        landmark.links.get_or_init(|| {
            let ((column, row), here) = (landmark.cell, landmark.position);
            let mut near = Vec::with_capacity(MANY_LINKS);
            near.extend(self.nodes_around(self.grid.centre(column, row), 1));
            self.landmarks_near(landmark.cell, 1, &mut near);
            let link_to = |to: u32| {
                let there = self.position(to);
                let metres = (there - here).norm();
                // A line is clear in both directions or in neither, so it is swept only once.
                let is_clear = match self.landmark(to).and_then(|other| other.links.get()) {
                    Some(theirs) => theirs.iter().any(|link| link.to == vertex),
                    None => {
                        metres >= SHORTEST_STEP
                            && self.grid.pixels().is_clear(here, there, self.radius)
                    }
                };
                is_clear.then(|| Link { to, length: (metres / self.grid.cell_size()) as f32 })
            };
            boxed(near.into_iter().filter_map(link_to))
        })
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

/// Like `collect`, which would grow and then shrink each of a great many small lists.
#[inline]
fn boxed(links: impl Iterator<Item = Link>) -> Box<[Link]> {
    let mut all = Vec::with_capacity(MANY_LINKS);
    all.extend(links);
    all.as_slice().into()
}
