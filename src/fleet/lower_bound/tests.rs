//! The tangent graph against a shortest path that shares no code with it.

use super::corners::Corners;
use super::tangent_graph::{Length, TangentGraph};
use crate::geometry::{Point, Vector, distance_to_segment};
use crate::map::{Bitmap, Walls};
use crate::model::Interrupt;
use crate::sipp::Deadline;
use fastrand::Rng;
use std::f64::consts::{PI, TAU};

const SIDE: usize = 16;
/// The reference draws a polygon with this many sides round each corner.
const SIDES: u32 = 32;

/// Blocked rectangles of pixels, each as its lowest and its highest point.
struct Floor {
    boxes: Vec<(Point, Point)>,
    /// Pixels.
    radius: f64,
}

impl Floor {
    fn random(random: &mut Rng) -> Self {
        let one = |random: &mut Rng| {
            let low = Point::origin().map(|_: f64| random.usize(..SIDE) as f64);
            let most = random.choice([(1, 1), (3, 3), (9, 1), (1, 9)]).unwrap();
            let size = Vector::new(random.u32(1..=most.0).into(), random.u32(1..=most.1).into());
            (low, low + size)
        };
        let boxes = (0..random.usize(4..14)).map(|_| one(random)).collect();
        let any = 0.2 + 1.5 * random.f64();
        Self { boxes, radius: random.choice([0.5, 1.0, any, any]).unwrap() }
    }

    fn walls(&self, resolution: f64) -> Walls {
        let is_blocked = |x, y| {
            let centre = Point::new(x as f64 + 0.5, y as f64 + 0.5);
            self.boxes.iter().any(|&(low, high)| low < centre && centre < high)
        };
        Walls::new(Bitmap::from_fn(SIDE, SIDE, is_blocked), resolution)
    }

    fn is_clear(&self, a: Point, b: Point, radius: f64) -> bool {
        let radius = radius - 1e-9;
        let is_inside = |p: Point| p.iter().all(|&v| v >= radius && v + radius <= SIDE as f64);
        let misses = |&(low, high): &(Point, Point)| {
            let corners = [low, Point::new(low.x, high.y), high, Point::new(high.x, low.y)];
            let sides = corners.map(|corner| (b - a).perp(&(corner - a)));
            let is_beside = sides.iter().all(|&it| it >= 0.0) || sides.iter().all(|&it| it <= 0.0);
            let crosses = !is_beside && a.inf(&b) < high && low < a.sup(&b);
            !crosses
                && [a, b].iter().all(|end| (end - end.sup(&low).inf(&high)).norm() >= radius)
                && corners.iter().all(|&corner| distance_to_segment(corner, a, b) >= radius)
        };
        is_inside(a) && is_inside(b) && self.boxes.iter().all(misses)
    }

    /// The length of a real path for `radius`: Dijkstra's algorithm on the visibility graph of
    /// polygons that enclose the circles round every box's corners.
    fn reference(&self, start: Point, goal: Point, radius: f64) -> Option<f64> {
        let mut open = vec![(start, 0.0), (goal, f64::INFINITY)];
        for (&(low, high), side) in
            self.boxes.iter().flat_map(|it| (0..SIDES).map(move |i| (it, i)))
        {
            let (sin, cos) = ((f64::from(side) + 0.5) * TAU / f64::from(SIDES)).sin_cos();
            let (x, y) =
                (if cos > 0.0 { high.x } else { low.x }, if sin > 0.0 { high.y } else { low.y });
            let at =
                Point::new(x, y) + Vector::new(cos, sin) * radius / (PI / f64::from(SIDES)).cos();
            open.extend(self.is_clear(at, at, radius).then_some((at, f64::INFINITY)));
        }
        loop {
            let nearest = (0..open.len()).min_by(|&a, &b| open[a].1.total_cmp(&open[b].1))?;
            let (here, length) = open.swap_remove(nearest);
            if here == goal || length.is_infinite() {
                return length.is_finite().then_some(length);
            }
            for (there, best) in &mut open {
                let through = length + (*there - here).norm();
                if through < *best && self.is_clear(here, *there, radius) {
                    *best = through;
                }
            }
        }
    }
}

fn after(seconds: f64) -> Deadline {
    Deadline::for_improving(seconds, &Interrupt::default())
}

#[test]
fn the_bound_is_never_above_an_independent_shortest_path_and_barely_below_it() {
    let (mut trips, mut detours) = (0, 0);
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let (floor, resolution) = (Floor::random(random), random.choice([0.05, 1.0]).unwrap());
        let (walls, radius) = (floor.walls(resolution), floor.radius);
        let corners = Corners::of(walls.blocked(), &after(1e6)).unwrap();
        let mut graph = TangentGraph::new(&walls, &corners, resolution, radius * resolution);
        for on_centres in [true, false].repeat(3) {
            let [start, goal] = [(); 2].map(|()| {
                let offset = if on_centres { 0.5 } else { random.f64() };
                Point::origin().map(|_: f64| random.usize(..SIDE) as f64 + offset)
            });
            let fits = |place| floor.is_clear(place, place, radius);
            if !fits(start) || !fits(goal) || floor.is_clear(start, goal, radius) {
                continue;
            }
            let Some(real) = floor.reference(start, goal, radius) else { continue };
            let mut bound = |seconds| {
                let Length { metres, is_shortest } =
                    graph.shortest(start * resolution, goal * resolution, &after(seconds));
                (metres / resolution, is_shortest)
            };
            let ((hurried, was_finished), (bound, is_shortest)) = (bound(0.0), bound(1e6));
            assert!(is_shortest && !was_finished && hurried <= bound, "seed {seed}");
            assert!(bound <= real + 1e-9, "seed {seed}: {bound} is above {real}");
            // A gap that is under 1% too narrow may count as open.
            let squeezing = floor.reference(start, goal, 0.99 * radius).unwrap();
            assert!(bound >= 0.998 * squeezing, "seed {seed}: {bound} is far below {squeezing}");
            trips += 1;
            detours += usize::from(real > 1.3 * (goal - start).norm());
        }
    }
    assert!(trips > 300 && detours > 50, "{trips} trips, {detours} with a long detour");
}
