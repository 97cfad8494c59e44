//! Finding the movers that come close to each other.
//!
//! Time is cut into slabs in which the average mover travels a few radii. Within a slab a grid
//! pairs the movers whose bounding boxes meet, and only those are compared, leg against leg. The
//! work therefore grows with the total path length and not with the square of the fleet.

use super::mover::{Mover, shortest_offset};
use crate::geometry::{Point, Vector};
use std::ops::ControlFlow;

const RADII_PER_SLAB: f64 = 6.0;
const MAX_SLABS: f64 = 4096.0;

/// Calls `visit(first, second, t, gap)`, with `first < second`, for each pair of movers whose gap
/// falls below `below` metres: once for each slab in which it does, with the least gap there.
pub(super) fn visit_closer_than(
    movers: &[Mover],
    below: f64,
    mut visit: impl FnMut(usize, usize, f64, f64) -> ControlFlow<()>,
) {
    if movers.len() < 2 {
        return;
    }
    let mut next = vec![0; movers.len()];
    let mut boxes = Vec::with_capacity(movers.len());
    let mut grid = Grid::new(movers.len());
    let _ = slab_edges(movers).windows(2).try_for_each(|slab| {
        let (begin, end) = (slab[0], slab[1]);
        boxes.clear();
        for (mover, next) in movers.iter().zip(&mut next) {
            *next = mover.next_after(*next, begin);
            boxes.push(Bounds::swept(
                mover,
                *next,
                begin,
                end,
                mover.radius + below.max(0.0) / 2.0,
            ));
        }
        grid.visit_meeting(&boxes, |first, second| {
            let (a, b) = (&movers[first], &movers[second]);
            let end = end.min(a.steered_until.max(b.steered_until));
            let (t, distance) = least_distance((a, next[first]), (b, next[second]), begin, end);
            let gap = distance - a.radius - b.radius;
            if gap < below { visit(first, second, t, gap) } else { ControlFlow::Continue(()) }
        })
    });
}

/// When two movers are closest between `begin` and `end`, and the distance of their centres then.
/// Each comes with its first waypoint after `begin`.
fn least_distance(
    (a, mut next_a): (&Mover, usize),
    (b, mut next_b): (&Mover, usize),
    mut begin: f64,
    end: f64,
) -> (f64, f64) {
    let mut least = (begin, f64::INFINITY);
    while begin < end {
        let until = end.min(a.time_of(next_a)).min(b.time_of(next_b));
        let offset = |t| a.position(next_a, t) - b.position(next_b, t);
        let (fraction, distance) = shortest_offset(offset(begin), offset(until));
        if distance < least.1 {
            least = (begin + (until - begin) * fraction, distance);
        }
        begin = until;
        (next_a, next_b) = (a.next_after(next_a, begin), b.next_after(next_b, begin));
    }
    least
}

/// Rising times, from the plan's start until after all motion has ended.
fn slab_edges(movers: &[Mover]) -> Vec<f64> {
    let steered = movers.iter().filter(|mover| mover.is_steered());
    let start = steered.map(|mover| mover.time_of(0)).fold(0.0, f64::min);
    let mut speed_changes = Vec::new();
    let (mut length, mut end) = (0.0, start);
    for leg in movers.iter().flat_map(|mover| mover.waypoints.windows(2)) {
        let (distance, duration) =
            ((leg[1].position - leg[0].position).norm(), leg[1].t - leg[0].t);
        end = end.max(leg[1].t);
        if distance > 0.0 && duration > 1e-6 {
            length += distance;
            speed_changes
                .extend([(leg[0].t, distance / duration), (leg[1].t, -distance / duration)]);
        }
    }
    speed_changes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));

    let radii: f64 = movers.iter().map(|mover| mover.radius).sum();
    let per_slab = (RADII_PER_SLAB * radii).max(length / MAX_SLABS);
    let mut edges = vec![start];
    let (mut fleet_speed, mut travelled, mut now) = (0.0, 0.0, f64::MIN);
    for (t, change) in speed_changes {
        travelled += fleet_speed * (t - now);
        while travelled > per_slab && edges.len() < MAX_SLABS as usize {
            travelled -= per_slab;
            edges.push((t - travelled / fleet_speed).max(edges[edges.len() - 1]).min(end));
        }
        (fleet_speed, now) = ((fleet_speed + change).max(0.0), t);
    }
    edges.push(end + 1.0);
    edges.dedup();
    edges
}

/// An axis-aligned box.
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    /// All that is within `reach` of the mover's centre between `begin` and `end`.
    fn swept(mover: &Mover, mut next: usize, begin: f64, end: f64, reach: f64) -> Self {
        let first = mover.position(next, begin);
        let (mut low, mut high) = (first, first);
        while mover.time_of(next) <= end {
            let passed = &mover.waypoints[next].position;
            (low, high, next) = (low.inf(passed), high.sup(passed), next + 1);
        }
        let (last, reach) = (mover.position(next, end), Vector::repeat(reach));
        Self { low: low.inf(&last) - reach, high: high.sup(&last) + reach }
    }

    fn meets(&self, other: &Self) -> bool {
        (self.low.x <= other.high.x) & (other.low.x <= self.high.x)
            && (self.low.y <= other.high.y) & (other.low.y <= self.high.y)
    }
}

/// Square cells, wrapped round a table so that the boxes may be spread over any area.
struct Grid {
    side: i64,
    buckets: Vec<Vec<(usize, [i64; 2])>>,
}

impl Grid {
    fn new(boxes: usize) -> Self {
        let side = boxes.isqrt().next_power_of_two();
        Self { side: side as i64, buckets: vec![Vec::new(); side * side] }
    }

    /// Calls `visit(first, second)`, with `first < second`, once for each two boxes that meet.
    fn visit_meeting(
        &mut self,
        boxes: &[Bounds],
        mut visit: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // Cells sized by the root mean square keep the entries linear in the number of boxes.
        let squares: f64 = boxes.iter().map(|b| (b.high - b.low).norm_squared()).sum();
        let cells_per_metre = 0.7 * (boxes.len() as f64 / squares).sqrt();
        let cell_of =
            |point: Point| [point.x, point.y].map(|value| (value * cells_per_metre) as i64);
        self.buckets.iter_mut().for_each(Vec::clear);
        let wrap = self.side - 1;
        for (second, bounds) in boxes.iter().enumerate() {
            let (low, high) = (cell_of(bounds.low), cell_of(bounds.high));
            for y in low[1]..=high[1] {
                for x in low[0]..=high[0] {
                    let bucket = &mut self.buckets[((y & wrap) * self.side + (x & wrap)) as usize];
                    for &(first, other_low) in bucket.iter() {
                        // Of the cells that two boxes share, only the lowest reports them.
                        let lowest = [low[0].max(other_low[0]), low[1].max(other_low[1])];
                        if lowest == [x, y] && first != second && bounds.meets(&boxes[first]) {
                            visit(first, second)?;
                        }
                    }
                    bucket.push((second, low));
                }
            }
        }
        ControlFlow::Continue(())
    }
}
