//! Random starts and goals, and the files that hold them.

use super::Result;
use crate::map::Bitmap;
use fastrand::Rng;
use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;

/// A cell's column and row.
pub(super) type Cell = (usize, usize);
/// A start and a goal.
pub(super) type Errand = (Cell, Cell);

const WALK_STEPS: usize = 100_000;

/// The free cell one step from `cell` in `direction`, from 0 to 3.
fn step(blocked: &Bitmap, (x, y): Cell, direction: usize) -> Option<Cell> {
    let (dx, dy) = [(1, 0), (0, 1), (-1, 0), (0, -1)][direction];
    let (x, y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
    (x < blocked.width() && y < blocked.height() && !blocked.get(x, y)).then_some((x, y))
}

/// The largest group of free cells that are connected by their sides.
pub(super) fn largest_region(blocked: &Bitmap) -> Vec<Cell> {
    let (mut seen, mut largest) = (blocked.clone(), Vec::new());
    for seed in (0..blocked.height()).flat_map(|y| (0..blocked.width()).map(move |x| (x, y))) {
        if seen.get(seed.0, seed.1) {
            continue;
        }
        seen.set(seed.0, seed.1);
        let (mut region, mut expanded) = (vec![seed], 0);
        while let Some(&cell) = region.get(expanded) {
            for direction in 0..4 {
                if let Some((x, y)) = step(&seen, cell, direction) {
                    seen.set(x, y);
                    region.push((x, y));
                }
            }
            expanded += 1;
        }
        if region.len() > largest.len() {
            largest = region;
        }
    }
    largest
}

/// The rule of the paper's Table 1: no two starts or goals are closer than two cells.
pub(super) fn spaced(region: &[Cell], robots: usize, rng: &mut Rng) -> Result<Vec<Errand>> {
    let mut cells = region.to_vec();
    rng.shuffle(&mut cells);
    let mut taken = HashSet::new();
    let ends: Vec<_> = (cells.into_iter())
        .filter(|&(x, y)| {
            let mut around = (0..9).map(|index| (x + index % 3, y + index / 3));
            !around.any(|cell| taken.contains(&cell)) && taken.insert((x + 1, y + 1))
        })
        .take(2 * robots)
        .collect();
    if ends.len() < 2 * robots {
        return Err(format!("the map has no room for {robots} robots").into());
    }
    Ok(ends.chunks(2).map(|pair| (pair[0], pair[1])).collect())
}

/// The rule of the paper's Table 2: each goal is the end of a random walk from its start. A walk
/// that ends on another robot's goal goes on until it is off it.
pub(super) fn walked(
    blocked: &Bitmap,
    region: &[Cell],
    robots: usize,
    rng: &mut Rng,
) -> Result<Vec<Errand>> {
    if region.len() < 2 * robots {
        return Err(format!("the map has no room for {robots} robots").into());
    }
    let (mut starts, mut goals, mut errands) = (HashSet::new(), HashSet::new(), Vec::new());
    while errands.len() < robots {
        let start = region[rng.u32(..region.len() as u32) as usize];
        if !starts.insert(start) {
            continue;
        }
        let (mut goal, mut steps) = (start, 0);
        while steps < WALK_STEPS || !goals.insert(goal) {
            if let Some(next) = step(blocked, goal, usize::from(rng.u8(..) % 4)) {
                (goal, steps) = (next, steps + 1);
            }
        }
        errands.push((start, goal));
    }
    Ok(errands)
}

/// Writes a Moving AI map.
pub(super) fn write_map(path: &Path, blocked: &Bitmap) -> Result<()> {
    let (width, height) = (blocked.width(), blocked.height());
    let mut text = format!("type octile\nheight {height}\nwidth {width}\nmap\n");
    for y in 0..height {
        text.extend((0..width).map(|x| if blocked.get(x, y) { '@' } else { '.' }).chain(['\n']));
    }
    Ok(std::fs::write(path, text)?)
}

/// Writes a Moving AI scenario, with no path lengths.
pub(super) fn write_scenario(path: &Path, blocked: &Bitmap, errands: &[Errand]) -> Result<()> {
    let (width, height) = (blocked.width(), blocked.height());
    let mut text = "version 1\n".to_owned();
    for ((x0, y0), (x1, y1)) in errands {
        writeln!(text, "0\tgenerated.map\t{width}\t{height}\t{x0}\t{y0}\t{x1}\t{y1}\t0")?;
    }
    Ok(std::fs::write(path, text)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two rooms, of which the right one is larger.
    fn rooms() -> Bitmap {
        Bitmap::from_fn(30, 20, |x, _| x == 9)
    }

    #[test]
    fn spaced_ends_are_two_cells_apart_in_the_largest_region() {
        let region = largest_region(&rooms());
        assert_eq!(region.len(), 400);
        let errands = spaced(&region, 25, &mut Rng::with_seed(1)).unwrap();
        let ends: Vec<_> = errands.iter().flat_map(|&(start, goal)| [start, goal]).collect();
        assert_eq!(ends.len(), 50);
        for (index, a) in ends.iter().enumerate() {
            assert!(a.0 > 9);
            assert!(ends[..index].iter().all(|b| a.0.abs_diff(b.0).max(a.1.abs_diff(b.1)) >= 2));
        }
        assert!(spaced(&region, 51, &mut Rng::with_seed(1)).is_err());
    }

    #[test]
    fn walks_pass_no_wall_and_share_no_goal() {
        let errands =
            walked(&rooms(), &largest_region(&rooms()), 60, &mut Rng::with_seed(1)).unwrap();
        let (starts, goals): (HashSet<_>, HashSet<_>) = errands.into_iter().unzip();
        assert_eq!((starts.len(), goals.len()), (60, 60));
        assert!(goals.iter().all(|goal| goal.0 > 9));
    }
}
