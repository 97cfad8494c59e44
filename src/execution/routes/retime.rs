//! Bringing the timetable up to date, so that new routes can be planned against it.
//!
//! The legs and their passing order form a temporal plan graph (Hönig et al., ICAPS 2016).

use super::contact::Bounds;
use super::passages::Passages;
use super::route::ROUNDING;
use super::{Leg, Route, Routes};
use crate::geometry::unsafe_departures;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

/// However small the robots are, no route is cut into more steps than this.
const MOST_STEPS: f64 = 1024.0;

/// The most steps of a leg that are shifted as one.
const LONGEST_RUN: f64 = 3.0;

/// What retiming asks of one robot, in seconds.
#[derive(Clone, Copy, Debug)]
pub(in crate::execution) struct Timing {
    /// It leaves the end of its grant no sooner.
    pub ready: f64,
    /// It stays this far behind another robot, if the plan left as much.
    pub headway: f64,
}

/// Ungranted legs that are shifted as one: a single leg, or a short part of a curve or a ramp.
struct Run {
    robot: usize,
    legs: Range<usize>,
    bounds: Bounds,
    /// The seconds that the robot waits before it, beyond its turn.
    pause: f64,
    /// How much later it must be.
    shift: f64,
}

/// A run in the queue; the largest shift comes first.
#[derive(PartialEq)]
struct Queued(f64, usize);

impl Eq for Queued {}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Routes {
    /// Gives the ungranted legs the earliest times that keep their passing order and `timings`.
    ///
    /// A run passes its shift on to those after it, less the time that lay between them. That loss
    /// is never negative, so Dijkstra's algorithm settles the runs in order of falling shift.
    ///
    /// It begins with the times that each robot could keep alone. A run then looks only at those that
    /// pass soon after it, so the work grows with the length of the routes and not with their crossings.
    pub fn retime(&mut self, timings: &[Timing]) {
        let longest = self.all.iter().map(|it| it.length - it.granted).fold(0.0, f64::max);
        let step = (3.0 * self.largest_reach()).max(longest / MOST_STEPS);
        // A robot that must wait near the end of a long leg still drives the rest of it on time.
        self.all.iter_mut().for_each(|route| route.split_legs(LONGEST_RUN * step));
        self.shift_legs(timings, step);
        self.all.iter_mut().for_each(Route::join_legs);
    }

    fn shift_legs(&mut self, timings: &[Timing], step: f64) {
        let (legs, mut runs) = self.runs_alone(timings, step);
        let of = |run: &Run| &legs[run.legs.clone()];
        let passages =
            Passages::new(runs.iter().map(|it| (of(it), it.shift)), step, self.largest_reach());
        let longest_headway = timings.iter().map(|it| it.headway).fold(0.0, f64::max);
        let mut queue: BinaryHeap<_> =
            runs.iter().enumerate().map(|(index, run)| Queued(run.shift, index)).collect();
        let mut caught = Vec::new();
        while let Some(Queued(shift, first)) = queue.pop() {
            if shift < runs[first].shift {
                continue;
            }
            let robot = runs[first].robot;
            let shift_of = |run: usize| match &runs[run] {
                run if run.robot != robot && run.shift < shift => run.shift,
                _ => f64::INFINITY,
            };
            passages.caught_up_by(of(&runs[first]), shift + longest_headway, shift_of, &mut caught);
            caught.extend(runs.get(first + 1).filter(|it| it.robot == robot).map(|_| first + 1));
            for &second in &caught {
                let (a, b) = (&runs[first], &runs[second]);
                let spare = match b.robot == robot {
                    true => Some(b.pause),
                    false => self.lead(a, b, &legs).map(|lead| lead - timings[b.robot].headway),
                };
                if let Some(shift) = spare.map(|spare| shift - spare.max(0.0))
                    && shift > b.shift
                {
                    runs[second].shift = shift;
                    queue.push(Queued(shift, second));
                }
            }
        }
        for own in runs.chunk_by(|a, b| a.robot == b.robot) {
            let shifts = own.iter().rev().flat_map(|run| run.legs.clone().map(|_| run.shift));
            let all = self.all[own[0].robot].legs.iter_mut();
            all.rev().zip(shifts).for_each(|(leg, shift)| leg.depart += shift);
        }
    }

    /// The ungranted legs and their runs, each as early as it could be with no other robot. Legs are
    /// joined up to `step` metres.
    fn runs_alone(&self, timings: &[Timing], step: f64) -> (Vec<Leg>, Vec<Run>) {
        let mut legs = Vec::<Leg>::with_capacity(self.all.iter().map(|it| it.legs.len()).sum());
        let mut runs = Vec::<Run>::new();
        for (robot, route) in self.all.iter().enumerate() {
            for leg in route.beyond() {
                let (index, released) = (legs.len(), leg.release - leg.depart);
                let (pause, shift) = match runs.last_mut().filter(|run| run.robot == robot) {
                    Some(run) => {
                        let stop = leg.depart - legs[index - 1].arrive();
                        if stop < ROUNDING && leg.end() - legs[run.legs.start].offset <= step {
                            (run.legs.end, run.bounds) = (index + 1, run.bounds.with(leg.to()));
                            run.shift = run.shift.max(released);
                            legs.push(leg);
                            continue;
                        }
                        let pause = (stop - leg.turn).max(0.0);
                        (pause, run.shift - pause)
                    }
                    None => (0.0, timings[robot].ready - leg.depart),
                };
                let (bounds, shift) = (Bounds::of(leg.from, leg.to()), shift.max(released));
                runs.push(Run { robot, legs: index..index + 1, bounds, pause, shift });
                legs.push(leg);
            }
        }
        (legs, runs)
    }

    /// How much earlier `second` could be and still pass after `first`, wherever it does so now.
    fn lead(&self, first: &Run, second: &Run, legs: &[Leg]) -> Option<f64> {
        let reach = self.all[first.robot].reach + self.all[second.robot].reach;
        let near = |run: &Run, bounds: Bounds| {
            let legs = legs[run.legs.clone()].iter();
            legs.filter(move |leg| Bounds::of(leg.from, leg.to()).is_near(&bounds, reach))
        };
        let distance = self.planned_spacing(first.robot, second.robot);
        let mut least = f64::INFINITY;
        // The least lead is most likely that of the last leg over the first.
        for a in near(first, second.bounds).rev() {
            for b in near(second, Bounds::of(a.from, a.to())) {
                if b.depart - a.arrive() >= least {
                    break;
                } else if let Some(clash) = unsafe_departures(&b.motion(), &a.motion(), distance)
                    && 2.0 * b.depart > clash.start + clash.end
                {
                    least = least.min(b.depart - clash.end);
                }
            }
        }
        least.is_finite().then_some(least)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::execution::{Pose, Trial};
    use crate::fleet::Planner;
    use crate::model::{Interrupt, Policy, Profile, Profiles};

    #[test]
    fn retiming_gives_the_times_that_comparing_all_runs_with_each_other_does() {
        let mut pushed = 0;
        for seed in 0..8 {
            let (trial, mut random) =
                (Trial::seeded(seed, 12).unwrap(), fastrand::Rng::with_seed(seed));
            let max_acceleration = (seed % 2 == 1).then_some(1.0);
            let profile = Profile { max_acceleration, ..Profile::default() };
            let policy = Policy { profiles: Profiles::new(profile), ..trial.options.into() };
            let planner = Planner::new(trial.map);
            let plan = planner.plan_with(&trial.request, &policy, &Interrupt::default()).unwrap();
            let (mut routes, mut timings) = (Routes::new(plan.safety_margin), Vec::new());
            for entry in &plan.robots {
                let mut route = Route::nowhere(entry.robot.radius + plan.safety_margin);
                route.put(Pose { position: entry.trajectory.first().position, yaw: 0.0 });
                route.append((&entry.robot, &profile), &entry.trajectory, 0.0, false);
                routes.push(route);
                timings.push(Timing { ready: 10.0 * random.f64(), headway: random.f64() });
            }

            let (legs, runs) = routes.runs_alone(&timings, 1.0);
            let mut edges = Vec::new();
            for (first, a) in runs.iter().enumerate() {
                for (second, b) in runs.iter().enumerate() {
                    let spare = match a.robot == b.robot {
                        true => (second == first + 1).then_some(b.pause),
                        false => routes.lead(a, b, &legs).map(|it| it - timings[b.robot].headway),
                    };
                    edges.extend(spare.map(|spare| (first, second, spare.max(0.0))));
                }
            }
            let mut shifts = Vec::from_iter(runs.iter().map(|run| run.shift));
            for &(first, second, spare) in runs.iter().flat_map(|_| &edges) {
                shifts[second] = shifts[second].max(shifts[first] - spare);
            }

            routes.shift_legs(&timings, 1.0);
            let retimed = Vec::from_iter(routes.all.iter().flat_map(Route::beyond));
            for (run, shift) in runs.iter().zip(shifts) {
                pushed += usize::from(shift > run.shift + 0.1);
                for leg in run.legs.clone() {
                    assert!(
                        (retimed[leg].depart - legs[leg].depart - shift).abs() < 1e-9,
                        "{seed}"
                    );
                }
            }
        }
        assert!(pushed > 100, "{pushed}");
    }
}
