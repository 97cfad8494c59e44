//! The shortest path of a disc among blocked pixels, by A* on a tangent graph (Liu and Arimoto 1992).
//!
//! Such a path is a taut string. It follows circles of the disc's radius round the walls' convex
//! corners, and the common tangents of those circles. Lengths are in pixels inside this file.

use super::corners::Corners;
use crate::geometry::{Point, TOLERANCE, Vector};
use crate::map::Walls;
use crate::sipp::Deadline;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

/// A corner's quarter circle is checked for other walls in this many sectors. A sector counts as
/// free if any of it may be, so the result errs only towards a shorter path.
const SECTORS: u32 = u64::BITS;
const SECTOR: f64 = FRAC_PI_2 / SECTORS as f64;
/// Radians. Along a straight wall, a tangent touches the very end of a quarter circle.
const ROUNDING: f64 = 1e-9;
/// More tangents than this would take too much memory.
const MOST_TANGENTS: usize = 2_000_000;

/// A length that no path can beat.
pub struct Length {
    pub metres: f64,
    /// False if the search was cut short, so that the shortest path may be much longer.
    pub is_shortest: bool,
}

/// A corner and the way round it: twice the corner's index, and 1 more if it is clockwise.
type Bend = usize;

/// A circle that a path touches. The start and the goal are circles with no radius.
#[derive(Clone, Copy)]
struct Circle {
    centre: Point,
    /// Negative if the path goes round it clockwise.
    radius: f64,
    /// Where its quarter begins, counter-clockwise.
    first_normal: Vector,
}

/// A straight piece of a path. Its angles say how far round each circle's quarter it touches, and
/// grow in the direction of travel.
struct Tangent {
    from: Point,
    to: Point,
    leaves_at: f64,
    arrives_at: f64,
}

/// What is known of a bend once a search has reached it.
#[derive(Clone)]
struct Exits {
    free_sectors: u64,
    /// Its tangents, in the order in which they leave it.
    tangents: Range<usize>,
}

/// The graph for one radius. It is built as far as searches need it, and kept for later ones.
pub struct TangentGraph<'a> {
    walls: &'a Walls,
    corners: &'a Corners,
    /// Metres per pixel.
    resolution: f64,
    radius: f64,
    /// For each corner, those of its two bends.
    exits: Vec<Option<[Exits; 2]>>,
    /// Each with the bend that it leads to.
    tangents: Vec<(Tangent, Bend)>,
}

impl<'a> TangentGraph<'a> {
    /// For a disc of `radius` metres, on pixels of `resolution` metres.
    pub fn new(walls: &'a Walls, corners: &'a Corners, resolution: f64, radius: f64) -> Self {
        let (radius, exits) = ((radius - TOLERANCE) / resolution, vec![None; corners.all.len()]);
        Self { walls, corners, resolution, radius, exits, tangents: Vec::new() }
    }

    /// The shortest path between two local positions with a wall between them.
    pub fn shortest(&mut self, start: Point, goal: Point, deadline: &Deadline) -> Length {
        let [start, goal] = [start, goal].map(|place| Circle::point(place / self.resolution));
        // The bits of a length sort as the length does.
        let entry = |g: f64, tangent: &Tangent, bend: Bend| {
            let g = g + tangent.length();
            let f = g + (goal.centre - tangent.to).norm();
            Reverse(([f, g, tangent.arrives_at].map(f64::to_bits), bend))
        };
        let mut open = BinaryHeap::new();
        let mut is_shortest = true;
        for bend in 0..2 * self.exits.len() {
            if bend % 256 == 0 && deadline.has_passed() {
                open.clear();
                break;
            }
            open.extend(
                self.clear_tangent(start, self.circle(bend)).map(|it| entry(0.0, &it, bend)),
            );
        }
        // The least length so far to the goal, and to the beginning of each tangent.
        let (mut best, mut best_to) = (f64::INFINITY, Vec::new());
        while let Some(Reverse((lengths, bend))) = open.pop() {
            let [f, g, arrived_at] = lengths.map(f64::from_bits);
            if f >= best {
                break;
            } else if self.tangents.len() > MOST_TANGENTS || deadline.has_passed() {
                (best, is_shortest) = (f, false);
                break;
            }
            let exits = self.exits_of(bend);
            let g_at = |tangent: &Tangent| {
                let is_ahead = tangent.leaves_at >= arrived_at - ROUNDING;
                (is_ahead && exits.is_free(arrived_at, tangent.leaves_at))
                    .then_some(g + self.radius * (tangent.leaves_at - arrived_at))
            };
            if let Some(last) = self.clear_tangent(self.circle(bend), goal) {
                best = g_at(&last).map_or(best, |g| best.min(g + last.length()));
            }
            best_to.resize(self.tangents.len(), f64::INFINITY);
            for index in exits.tangents.clone() {
                let (tangent, next) = &self.tangents[index];
                match g_at(tangent) {
                    Some(g) if g < best_to[index] => {
                        best_to[index] = g;
                        open.push(entry(g, tangent, *next));
                    }
                    // The better way to this tangent is also the better way to the later ones.
                    Some(_) => break,
                    None => {}
                }
            }
        }
        if best.is_infinite() {
            (best, is_shortest) = ((goal.centre - start.centre).norm(), false);
        }
        Length { metres: best * self.resolution, is_shortest }
    }

    fn exits_of(&mut self, bend: Bend) -> Exits {
        let corner = bend / 2;
        let exits = self.exits[corner].take().unwrap_or_else(|| self.explore(corner));
        self.exits[corner].insert(exits)[bend % 2].clone()
    }

    /// Finds the exits of both bends round a corner.
    fn explore(&mut self, corner: usize) -> [Exits; 2] {
        let Circle { centre, first_normal, .. } = self.circle(2 * corner);
        let may_be_free = |&sector: &u32| {
            let (sin, cos) = ((f64::from(sector) + 0.5) * SECTOR).sin_cos();
            let middle = centre + (first_normal * cos + left_of(first_normal) * sin) * self.radius;
            self.is_clear(middle, middle, self.radius * (1.0 - SECTOR / 2.0))
        };
        let free_sectors = (0..SECTORS).filter(may_be_free).map(|sector| 1 << sector).sum();
        // The line between two corners lies in what the disc sweeps along their tangent.
        let others = self.corners.in_sight_of(corner);
        [2 * corner, 2 * corner + 1].map(|bend| {
            let bends = others.iter().flat_map(|&other| [2 * other, 2 * other + 1]);
            let tangent_to =
                |next| Some((self.clear_tangent(self.circle(bend), self.circle(next))?, next));
            let mut tangents: Vec<_> = bends.filter_map(tangent_to).collect();
            tangents.sort_by(|a, b| a.0.leaves_at.total_cmp(&b.0.leaves_at));
            let first = self.tangents.len();
            self.tangents.extend(tangents);
            Exits { free_sectors, tangents: first..self.tangents.len() }
        })
    }

    fn circle(&self, bend: Bend) -> Circle {
        let corner = &self.corners.all[bend / 2];
        let radius = if bend.is_multiple_of(2) { self.radius } else { -self.radius };
        Circle { centre: corner.at, radius, first_normal: corner.first_normal }
    }

    /// The tangent from one circle to another, if it touches their quarters and no wall.
    fn clear_tangent(&self, a: Circle, b: Circle) -> Option<Tangent> {
        let (apart, aside) = (b.centre - a.centre, b.radius - a.radius);
        let length = Some(apart.norm_squared() - aside * aside).filter(|&it| it > 0.0)?.sqrt();
        let right = -left_of(apart * length - left_of(apart) * aside) / apart.norm_squared();
        if !(a.is_in_quarter(right) && b.is_in_quarter(right)) {
            return None;
        }
        let (from, to) = (a.centre + right * a.radius, b.centre + right * b.radius);
        // Most fail at an end, which is quick to test.
        let parts = [(to, to), (from, from), (from, to)];
        let is_clear = parts.into_iter().all(|(from, to)| self.is_clear(from, to, self.radius));
        is_clear.then(|| Tangent {
            from,
            to,
            leaves_at: a.angle(right),
            arrives_at: b.angle(right),
        })
    }

    fn is_clear(&self, from: Point, to: Point, radius: f64) -> bool {
        self.walls.is_clear(from * self.resolution, to * self.resolution, radius * self.resolution)
    }
}

impl Circle {
    fn point(centre: Point) -> Self {
        Self { centre, radius: 0.0, first_normal: Vector::zeros() }
    }

    /// Where a path touches it that has the unit vector `right` to its right: the cosine and the
    /// sine of the angle from `first_normal`.
    fn touch(&self, right: Vector) -> (f64, f64) {
        let normal = right * self.radius.signum();
        (self.first_normal.dot(&normal), self.first_normal.perp(&normal))
    }

    fn is_in_quarter(&self, right: Vector) -> bool {
        let (cos, sin) = self.touch(right);
        cos >= -ROUNDING && sin >= -ROUNDING
    }

    /// That angle, negated if the path goes round clockwise.
    fn angle(&self, right: Vector) -> f64 {
        let (cos, sin) = self.touch(right);
        sin.atan2(cos) * self.radius.signum()
    }
}

impl Tangent {
    fn length(&self) -> f64 {
        (self.to - self.from).norm()
    }
}

impl Exits {
    /// Whether the arc between two angles may be free.
    fn is_free(&self, from: f64, to: f64) -> bool {
        let [a, b] = [from, to].map(|angle| ((angle.abs() / SECTOR) as u32).min(SECTORS - 1));
        let arc = (u64::MAX << a.min(b)) & (u64::MAX >> (SECTORS - 1 - a.max(b)));
        self.free_sectors & arc == arc
    }
}

/// `vector`, turned by a right angle counter-clockwise.
fn left_of(vector: Vector) -> Vector {
    Vector::new(-vector.y, vector.x)
}
