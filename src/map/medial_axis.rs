//! The medial axis: the lines that run midway between walls.
//!
//! A disc can go from one place to another exactly if it can do so along the medial axis
//! (Ó'Dúnlaing and Yap 1985). The axis is read from the Voronoi diagram of the walls' pixel corners,
//! so it passes every opening at its true middle. Branches whose two walls are less than a diameter
//! apart lead nowhere and are left out (the λ-medial axis of Chazal and Lieutier 2005).

use super::Walls;
use crate::geometry::{PLANNER_TOLERANCE, Point, Vector};
use std::ops::RangeInclusive;

/// No segment, or no Voronoi vertex.
const NONE: usize = usize::MAX;

/// A point of the medial axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AxisPoint {
    pub position: Point,
    /// The nearest wall on either side.
    pub walls: [Point; 2],
}

/// A straight piece of the axis.
struct Segment {
    ends: [AxisPoint; 2],
    /// The Voronoi vertex at each end, or [`NONE`] where the piece was cut short.
    vertices: [usize; 2],
}

/// The parts of the axis in the rectangle `area` whose distance to the walls is within `clearance`,
/// as lines that end where the axis ends or branches. All lengths are in metres.
pub(crate) fn medial_axis(
    walls: &Walls,
    area: [Point; 2],
    clearance: RangeInclusive<f64>,
) -> Vec<Vec<AxisPoint>> {
    let (segments, vertex_count) = segments(walls, area, clearance);
    let mut at_vertex = vec![[NONE; 3]; vertex_count];
    for (index, segment) in segments.iter().enumerate() {
        for &vertex in segment.vertices.iter().filter(|&&vertex| vertex != NONE) {
            if let Some(slot) = at_vertex[vertex].iter_mut().find(|slot| **slot == NONE) {
                *slot = index;
            }
        }
    }
    // The only other segment at an end of a segment.
    let continuation = |index: usize, end: usize| match at_vertex.get(segments[index].vertices[end])
    {
        Some(&[a, b, NONE]) if b != NONE => Some(if a == index { b } else { a }),
        _ => None,
    };
    let every_end = || (0..segments.len()).flat_map(|index| [(index, 0), (index, 1)]);
    let loose_ends = every_end().filter(|&(index, end)| continuation(index, end).is_none());

    let mut is_used = vec![false; segments.len()];
    let mut lines = Vec::new();
    // What is left after the loose ends are closed rings.
    for (mut index, mut end) in loose_ends.chain(every_end()) {
        if is_used[index] {
            continue;
        }
        let mut line = vec![segments[index].ends[end]];
        while !std::mem::replace(&mut is_used[index], true) {
            line.push(segments[index].ends[1 - end]);
            let Some(next) = continuation(index, 1 - end) else { break };
            let vertex = segments[index].vertices[1 - end];
            (index, end) = (next, usize::from(segments[next].vertices[1] == vertex));
        }
        lines.push(line);
    }
    lines
}

/// The Voronoi edges that belong to the axis, and the number of Voronoi vertices.
fn segments(
    walls: &Walls,
    [low, high]: [Point; 2],
    clearance: RangeInclusive<f64>,
) -> (Vec<Segment>, usize) {
    let pixel = walls.square_size();
    let (least, most) = (clearance.start() - PLANNER_TOLERANCE / 2.0, *clearance.end());
    let reach = Vector::repeat(most + pixel);
    let mut corners = walls.corners_in(low - reach, high + reach);
    if corners.is_empty() {
        return (Vec::new(), 0);
    }
    // Four corners too far away to matter give every edge that does matter two ends.
    let [a, b] = [low - 2.0 * reach, high + 2.0 * reach].map(|far| (far / pixel).map(f64::round));
    corners.extend([a, b, Point::new(a.x, b.y), Point::new(b.x, a.y)]);
    // Small whole numbers keep the triangulation's arithmetic exact.
    let sites: Vec<_> =
        corners.iter().map(|site| delaunator::Point { x: site.x - a.x, y: site.y - a.y }).collect();
    let mesh = delaunator::triangulate(&sites);
    let corner = |edge: usize| corners[mesh.triangles[edge]] * pixel;

    let segment = |edge: usize, twin: usize| {
        let sides = [corner(edge), corner(twin)];
        let half_gap = (sides[1] - sides[0]).norm() / 2.0;
        if !(least..most).contains(&half_gap) {
            return None;
        }
        let middle = nalgebra::center(&sides[0], &sides[1]);
        let across = (sides[1] - middle) / half_gap;
        let along = Vector::new(-across.y, across.x);
        // How far along the bisector the centre of the circle through each triangle lies.
        let mut ends = [edge, twin].map(|edge| {
            let third = corner(delaunator::prev_halfedge(edge)) - middle;
            ((third.norm_squared() - half_gap * half_gap) / (2.0 * third.dot(&along)), edge / 3)
        });
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let widest = (most * most - half_gap * half_gap).sqrt();
        let (mut first, mut last) = (ends[0].0.max(-widest), ends[1].0.min(widest));
        for axis in 0..2 {
            let [a, b] = [low, high].map(|side| (side[axis] - middle[axis]) / along[axis]);
            (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
        }
        let on_floor = || walls.is_free_at(middle + along * first.midpoint(last));
        (first <= last && on_floor()).then(|| Segment {
            ends: [first, last].map(|t| AxisPoint { position: middle + along * t, walls: sides }),
            vertices: [(first, ends[0]), (last, ends[1])]
                .map(|(t, (whole, vertex))| if t == whole { vertex } else { NONE }),
        })
    };
    let pairs = mesh.halfedges.iter().enumerate().filter(|&(edge, &twin)| twin < edge);
    (pairs.filter_map(|(edge, &twin)| segment(edge, twin)).collect(), mesh.triangles.len() / 3)
}
