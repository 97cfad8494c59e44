//! Which runs of legs pass through which part of the floor, and when.

use super::Leg;
use crate::geometry::Point;
use rustc_hash::FxHashMap;

/// The column and the row of a square.
type Key = (i64, i64);

/// A part of a run that is at most one step long.
#[derive(Clone, Copy)]
struct Passage {
    run: usize,
    middle: Point,
    start: f64,
    end: f64,
}

/// The passages whose middles lie in one square, by their ends.
#[derive(Default)]
struct Cell {
    passages: Vec<Passage>,
    /// None of them will begin sooner than this many seconds after its present end.
    least_shift: f64,
}

/// A hash grid of numbered runs that are being shifted in time. A run is one leg, or several that
/// together are at most one step long.
pub(super) struct Passages {
    step: f64,
    /// Robots on two passages whose middles are this far apart do not clash.
    range: f64,
    cells: FxHashMap<Key, Cell>,
}

impl Passages {
    /// The `runs` of robots that have at most this `reach`, each with the least shift that it gets.
    pub fn new<'a>(runs: impl Iterator<Item = (&'a [Leg], f64)>, step: f64, reach: f64) -> Self {
        let mut index = Self { step, range: 2.0 * reach + step, cells: FxHashMap::default() };
        for (run, (legs, shift)) in runs.enumerate() {
            for passage in cut(legs, run, step) {
                let cell = index.cells.entry(index.key(passage.middle)).or_default();
                let shift = shift - (passage.end - passage.start);
                let is_first = cell.passages.is_empty();
                cell.least_shift = if is_first { shift } else { shift.min(cell.least_shift) };
                cell.passages.push(passage);
            }
        }
        for cell in index.cells.values_mut() {
            cell.passages.sort_unstable_by(|a, b| a.end.total_cmp(&b.end));
        }
        index
    }

    /// Fills `found` with every run that now follows `legs` somewhere, and would not if those were
    /// `delay` seconds later and each run had its `shift`. It may hold more.
    pub fn caught_up_by(
        &self,
        legs: &[Leg],
        delay: f64,
        shift: impl Fn(usize) -> f64,
        found: &mut Vec<usize>,
    ) {
        found.clear();
        // Most passages lie in the same squares as the one before.
        let mut last: Option<(Key, _)> = None;
        for ours in cut(legs, 0, self.step) {
            let key @ (column, row) = self.key(ours.middle.map(|value| value - self.range));
            let around = [(0, 0), (1, 0), (0, 1), (1, 1)];
            let look_up = || (key, around.map(|(x, y)| self.cells.get(&(column + x, row + y))));
            let (_, cells) = *last.insert(last.filter(|it| it.0 == key).unwrap_or_else(look_up));
            for Cell { passages, least_shift } in cells.into_iter().flatten() {
                let later = &passages[passages.partition_point(|it| it.end < ours.start)..];
                let soon = later.iter().take_while(|it| it.end + least_shift <= ours.end + delay);
                let is_caught = |it: &&Passage| {
                    (it.middle - ours.middle).norm_squared() < self.range * self.range
                        && it.start + shift(it.run) <= ours.end + delay
                };
                found.extend(soon.filter(is_caught).map(|it| it.run));
            }
        }
        found.sort_unstable();
        found.dedup();
    }

    /// The squares are two ranges wide, so four of them hold all that is in range of a point.
    fn key(&self, point: Point) -> Key {
        let index = |value: f64| (value / (2.0 * self.range)).floor() as i64;
        (index(point.x), index(point.y))
    }
}

/// The `legs` of a run in equal parts of at most `step` metres.
fn cut(legs: &[Leg], run: usize, step: f64) -> impl Iterator<Item = Passage> {
    let (first, last) = (&legs[0], &legs[legs.len() - 1]);
    let length = last.end() - first.offset;
    let count = if legs.len() > 1 { 1 } else { (length / step) as u32 + 1 };
    let [length, duration] = [length, last.arrive() - first.depart].map(|it| it / f64::from(count));
    (0..count).map(f64::from).map(move |index| {
        let distance = first.offset + (index + 0.5) * length;
        let leg = legs.iter().find(|leg| leg.end() >= distance).unwrap_or(last);
        let start = first.depart + index * duration;
        let middle = leg.from + leg.direction * (distance - leg.offset);
        Passage { run, middle, start, end: start + duration }
    })
}
