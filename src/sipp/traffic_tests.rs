//! The index of reservations, with its tests in single precision, against a look at every segment.

use super::{Agent, Disc, Reservations, Traffic};
use crate::geometry::{Interval, Motion, PLANNER_TOLERANCE, Point, Vector, unsafe_departures};
use fastrand::Rng;

const DISC: Disc = Disc { radius: 0.5, body: 0.5 };
const OWNERS: usize = 60;

/// Moves and waits within 12 m and 60 s, which may be far from the origin and late. Many graze.
struct Scene {
    corner: Point,
    epoch: f64,
    margin: f64,
    motions: Vec<Motion>,
    table: Reservations,
    agent: Agent,
}

impl Scene {
    fn new(random: &mut Rng) -> Self {
        let corner = Point::new(random.choice([0.0, 300.0, 20_000.0]).unwrap(), 0.0);
        let (start, goal) = (Point::new(0.0, 50.0), Point::new(0.0, 55.0));
        let mut scene = Self {
            corner,
            epoch: random.choice([0.0, 1e3, 1e6]).unwrap(),
            margin: random.choice([0.0, 0.0, 1.5]).unwrap(),
            motions: Vec::new(),
            table: Reservations::new(corner + Vector::repeat(60.0), 4.0, DISC.radius, OWNERS),
            agent: Agent::plain(DISC, start, goal),
        };
        for owner in 0..OWNERS {
            let motion = match (random.u8(..20), scene.motion(random)) {
                (0, it) => Motion::standing(it.from, it.start, f64::INFINITY),
                (1..5, it) => Motion::standing(it.from, it.start, it.end),
                (_, it) => it,
            };
            scene.table.add(owner, DISC, &[motion]);
            scene.motions.push(motion);
        }
        for owner in (0..OWNERS).rev().filter(|_| random.bool()) {
            scene.table.clear(owner);
            scene.motions.remove(owner);
        }
        scene
    }

    /// A cell centre, or ten micrometres from one.
    fn place(&self, random: &mut Rng) -> Point {
        let mut along = || f64::from(random.u8(..12)) + 0.5 + 1e-5 * f64::from(random.i8(-1..=1));
        self.corner + Vector::new(along(), along())
    }

    fn motion(&self, random: &mut Rng) -> Motion {
        let (from, mut to) = (self.place(random), self.place(random));
        to.y = if random.bool() { from.y } else { to.y };
        let (start, seconds) = (self.epoch + 50.0 * random.f64(), 0.1 + 10.0 * random.f64());
        Motion::between(from, to, start, start + seconds)
    }

    fn traffic(&self) -> Traffic<'_> {
        Traffic::new(&self.table, &self.agent, self.margin, 0)
    }
}

#[test]
fn a_move_is_postponed_exactly_when_some_segment_is_in_its_way() {
    let mut counts = [0, 0];
    for mut random in (0..300).map(Rng::with_seed) {
        let scene = Scene::new(&mut random);
        for _ in 0..100 {
            let ours = scene.motion(&mut random);
            let is_hit = scene.motions.iter().any(|other| {
                unsafe_departures(&ours, other, 1.0 - PLANNER_TOLERANCE)
                    .is_some_and(|times| times.widened(scene.margin).contains(ours.start))
            });
            let later =
                scene.traffic().postpone(ours.from, ours.to(), ours.end - ours.start, ours.start);
            assert_eq!(later.is_some(), is_hit, "{ours:?}");
            counts[usize::from(is_hit)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 5000), "{counts:?}");
}

#[test]
fn safe_intervals_found_a_few_at_a_time_are_all_the_gaps_between_segments() {
    let mut resumed = 0;
    for mut random in (0..300).map(Rng::with_seed) {
        let scene = Scene::new(&mut random);
        for _ in 0..30 {
            let place = scene.place(&mut random);
            let near =
                scene.motions.iter().filter_map(|it| it.times_near(place, 1.0 - PLANNER_TOLERANCE));
            let mut taken: Vec<_> = near.map(|times| times.widened(scene.margin)).collect();
            taken.sort_by(|a, b| a.start.total_cmp(&b.start));
            taken.push(Interval::new(f64::INFINITY, f64::INFINITY));
            let (mut expected, mut free_from) = (Vec::new(), scene.epoch);
            for times in taken {
                expected.extend(
                    (times.start > free_from).then_some(Interval::new(free_from, times.start)),
                );
                free_from = free_from.max(times.end);
            }

            let (mut found, mut some, mut from) = (Vec::new(), Vec::new(), scene.epoch);
            while from.is_finite() {
                let during = Interval::new(from, from + 20.0 * random.f64().powi(3));
                from = scene.traffic().first_safe_intervals(place, during, &mut some);
                assert!(from > during.end);
                found.extend(&some);
                resumed += usize::from(from.is_finite());
            }
            assert_eq!(expected, found);
        }
    }
    assert!(resumed > 3000, "{resumed}");
}
