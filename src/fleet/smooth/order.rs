//! The passing order: which pieces of other robots must be driven before each piece.
//!
//! Of two pieces that clash, the one that the search began first goes first. That order has no
//! cycle, so nobody waits for ever. The search left more time between two uses of a place than a
//! piece takes, so a robot that stands between two pieces is in the way of no earlier one.

use super::track::{Piece, Track};
use crate::geometry::{PLANNER_TOLERANCE, Point, distance_to_segment};
use rustc_hash::FxHashMap;

/// A robot, and the index of one of its pieces.
pub type PieceId = (usize, usize);

/// Why a piece cannot be given yet.
#[derive(Clone, Copy, Debug)]
pub struct Hold {
    /// The last piece that must be left first; `None` for a moving obstacle.
    pub by: Option<PieceId>,
    /// When it comes free. That is known once every piece before it has been begun.
    pub until: Option<f64>,
}

/// A piece as the robots near it see it.
#[derive(Clone, Copy)]
struct Entry {
    id: PieceId,
    order: f64,
    middle: Point,
    /// The radius around `middle` of all that the robot covers on it.
    extent: f64,
}

/// The pieces in one square of the floor, in passing order.
#[derive(Clone, Default)]
struct Cell {
    entries: Vec<Entry>,
    /// How many at the front are known to be past.
    past: usize,
}

/// Every robot's pieces, and when each has been left.
#[derive(Clone)]
pub struct PassingOrder<'a> {
    tracks: &'a [Track],
    cells: FxHashMap<(i64, i64), Cell>,
    cell_size: f64,
    /// For each robot and each piece that it has begun, the time from which others may follow.
    free_from: Vec<Vec<f64>>,
}

impl<'a> PassingOrder<'a> {
    pub fn new(tracks: &'a [Track]) -> Self {
        // A robot that is alone waits for nobody.
        let ordered = if tracks.len() > 1 { tracks.len() } else { 0 };
        let ids = (0..ordered).flat_map(|r| (0..tracks[r].pieces.len()).map(move |p| (r, p)));
        let entries = ids.map(|id| entry(tracks, id));
        let cell_size = 2.0 * entries.clone().map(|entry| entry.extent).fold(0.0, f64::max);
        let mut cells = FxHashMap::<_, Cell>::default();
        for entry in entries {
            cells.entry(key(entry.middle, cell_size)).or_default().entries.push(entry);
        }
        for cell in cells.values_mut() {
            cell.entries.sort_by(|a, b| a.order.total_cmp(&b.order));
        }
        Self { tracks, cells, cell_size, free_from: vec![Vec::new(); tracks.len()] }
    }

    /// Notes that `robot` has begun its next piece, and that others may follow from `time` on.
    pub fn begin(&mut self, robot: usize, time: f64) {
        self.free_from[robot].push(time);
    }

    pub fn is_begun(&self, (robot, piece): PieceId) -> bool {
        piece < self.free_from[robot].len()
    }

    /// What holds up the piece `id` at `now`, which never goes back.
    pub fn hold_on(&mut self, id: PieceId, now: f64) -> Option<Hold> {
        if self.cells.is_empty() {
            return None;
        }
        let (ours, tracks) = (entry(self.tracks, id), self.tracks);
        let free_from = |it: &Entry| self.free_from[it.id.0].get(it.id.1).copied();
        let is_past = |it: &Entry| free_from(it).is_some_and(|time| time <= now);
        let (column, row) = key(ours.middle, self.cell_size);
        // Pieces that have not been begun come after all others, in their passing order.
        let mut last: Option<((bool, f64), PieceId)> = None;
        for key in (column - 1..=column + 1).flat_map(|x| (row - 1..=row + 1).map(move |y| (x, y)))
        {
            let Some(cell) = self.cells.get_mut(&key) else { continue };
            cell.past += cell.entries[cell.past..].iter().take_while(|it| is_past(it)).count();
            let earlier = cell.entries[cell.past..].iter();
            for other in earlier.take_while(|other| (other.order, other.id) < (ours.order, id)) {
                let rank = || free_from(other).map_or((true, other.order), |time| (false, time));
                if other.id.0 != id.0
                    && (other.middle - ours.middle).norm() < other.extent + ours.extent
                    && last.map_or((false, now), |last| last.0) < rank()
                    && clash(tracks, id, other.id)
                {
                    last = Some((rank(), other.id));
                }
            }
        }
        last.map(|((is_open, time), by)| Hold { by: Some(by), until: (!is_open).then_some(time) })
    }
}

fn entry(tracks: &[Track], id: PieceId) -> Entry {
    let Piece { from, to, chord, order, .. } = tracks[id.0].pieces[id.1];
    let extent = tracks[id.0].agent.disc.radius + chord.length / 2.0;
    Entry { id, order, middle: from + (to - from) / 2.0, extent }
}

fn key(place: Point, cell_size: f64) -> (i64, i64) {
    ((place.x / cell_size).floor() as i64, (place.y / cell_size).floor() as i64)
}

/// Whether robots on the two pieces could be within their margins of each other.
fn clash(tracks: &[Track], first: PieceId, second: PieceId) -> bool {
    let [a, b] = [first, second].map(|(robot, piece)| &tracks[robot].pieces[piece]);
    let radii = tracks[first.0].agent.disc.radius + tracks[second.0].agent.disc.radius;
    let is_near = |a: &Piece, b: &Piece| {
        let near = |end| distance_to_segment(end, b.from, b.to) < radii - 4.0 * PLANNER_TOLERANCE;
        near(a.from) || near(a.to)
    };
    let straddles = |a: &Piece, b: &Piece| {
        let side = |end: Point| (b.to - b.from).perp(&(end - b.from));
        side(a.from) * side(a.to) < 0.0
    };
    is_near(a, b) || is_near(b, a) || straddles(a, b) && straddles(b, a)
}
