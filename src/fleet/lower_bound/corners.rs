//! The convex corners of the walls, and which of them can see each other. All is in pixels.

use crate::geometry::{Point, Vector};
use crate::map::Bitmap;
use crate::sipp::Deadline;
use std::ops::Range;

/// A map with more runs of free pixels than this would take too much memory.
const MOST_RUNS: usize = 1_000_000;
/// A line of sight that grazes a wall must not be lost to rounding.
const GRAZE: f64 = 1e-6;

/// A point at which one blocked pixel meets three free ones.
pub struct Corner {
    pub at: Point,
    /// The walls face from this axis to the next one counter-clockwise.
    pub first_normal: Vector,
}

pub struct Corners {
    /// From the bottom row up, and within a row from left to right.
    pub all: Vec<Corner>,
    /// For each y, the corners on the line below that row of pixels.
    on_line: Vec<Range<usize>>,
    /// For each row, its runs of free pixels.
    free_runs: Vec<Vec<Range<u32>>>,
    width: f64,
}

impl Corners {
    /// `None` if `deadline` passes, or if there are too many.
    pub fn of(blocked: &Bitmap, deadline: &Deadline) -> Option<Self> {
        let (mut all, mut on_line) = (Vec::new(), Vec::new());
        let (mut free_runs, mut run_count) = (Vec::<Vec<_>>::new(), 0);
        for y in 0..blocked.height() {
            let runs = free_runs_of(blocked, y);
            run_count += runs.len();
            if run_count > MOST_RUNS || deadline.has_passed() {
                return None;
            }
            let beside = runs.iter().chain(free_runs.last().into_iter().flatten());
            let mut ends: Vec<u32> = beside.flat_map(|run| [run.start, run.end]).collect();
            ends.sort_unstable();
            ends.dedup();
            let first = all.len();
            all.extend(ends.into_iter().filter_map(|x| corner_at(blocked, x as usize, y)));
            on_line.push(first..all.len());
            free_runs.push(runs);
        }
        Some(Self { all, on_line, free_runs, width: blocked.width() as f64 })
    }

    /// Every corner that can be seen from the corner `from`, and a few that cannot.
    ///
    /// Fans of rays go up and down, row by row. Each row cuts them to its runs of free pixels.
    pub fn in_sight_of(&self, from: usize) -> Vec<usize> {
        let origin = self.all[from].at;
        let y = origin.y as usize;
        let mut seen: Vec<usize> = self.on_line[y].clone().filter(|&other| other != from).collect();
        for (is_up, lines) in [(true, self.on_line.len() - 1 - y), (false, y)] {
            // Each fan is a range of slopes, in columns per row.
            let (mut fans, mut narrowed) = (vec![(-self.width, self.width)], Vec::new());
            for rise in 1..=lines {
                let (row, line) =
                    if is_up { (y + rise - 1, y + rise) } else { (y - rise, y - rise) };
                let slope = |x: u32| (f64::from(x) - origin.x) / (rise as f64 - 0.5);
                let runs = &self.free_runs[row];
                for (low, high) in fans.drain(..) {
                    let first = runs.partition_point(|run| slope(run.end) + GRAZE < low);
                    let met =
                        runs[first..].iter().take_while(|run| slope(run.start) - GRAZE <= high);
                    narrowed.extend(met.map(|run| {
                        (low.max(slope(run.start) - GRAZE), high.min(slope(run.end) + GRAZE))
                    }));
                }
                std::mem::swap(&mut fans, &mut narrowed);
                let corners = &self.all[self.on_line[line].clone()];
                for (low, high) in &fans {
                    let left_of = |slope: f64| {
                        let x = origin.x + slope * rise as f64;
                        self.on_line[line].start + corners.partition_point(|corner| corner.at.x < x)
                    };
                    seen.extend(left_of(low - GRAZE)..left_of(high + GRAZE));
                }
                if fans.is_empty() {
                    break;
                }
            }
        }
        seen
    }
}

fn free_runs_of(blocked: &Bitmap, row: usize) -> Vec<Range<u32>> {
    let mut runs: Vec<Range<u32>> = Vec::new();
    for x in (0..blocked.width() as u32).filter(|&x| !blocked.get(x as usize, row)) {
        match runs.last_mut() {
            Some(run) if run.end == x => run.end += 1,
            _ => runs.push(x..x + 1),
        }
    }
    runs
}

/// The corner at the bottom left of the pixel (`x`, `y`), if that point is one.
fn corner_at(blocked: &Bitmap, x: usize, y: usize) -> Option<Corner> {
    if x == 0 || y == 0 || x == blocked.width() {
        return None;
    }
    let around = [
        (x - 1, y - 1, Vector::x()),
        (x, y - 1, Vector::y()),
        (x, y, -Vector::x()),
        (x - 1, y, -Vector::y()),
    ];
    let mut walls = around.into_iter().filter(|&(x, y, _)| blocked.get(x, y));
    let (.., first_normal) = walls.next().filter(|_| walls.next().is_none())?;
    Some(Corner { at: Point::new(x as f64, y as f64), first_normal })
}
