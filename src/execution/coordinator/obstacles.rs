//! Things that move by the clock and heed no grant.

use crate::execution::trajectory_through;
use crate::geometry::Motion;
use crate::model::{MovingObstacle, Waypoint};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Obstacles {
    pub all: Vec<MovingObstacle>,
    /// The coordinator's time of their time 0.
    start: f64,
}

impl Obstacles {
    pub fn new(all: Vec<MovingObstacle>, start: f64) -> Self {
        Self { all, start }
    }

    /// The obstacles from `since` on, with their time 0 at `time`.
    pub fn seen_from(&self, since: f64, time: f64) -> Vec<MovingObstacle> {
        let rebased = |obstacle: &MovingObstacle| {
            let waypoints = self.waypoints(obstacle, since, time + 1e9 - 1.0);
            let trajectory =
                trajectory_through(waypoints.map(|w| Waypoint { t: w.t - time, ..w }).collect());
            MovingObstacle { name: obstacle.name.clone(), trajectory, ..*obstacle }
        };
        self.all.iter().map(rebased).collect()
    }

    /// How `obstacle` moves between two times.
    pub fn motions(&self, obstacle: &MovingObstacle, from: f64, to: f64) -> Vec<Motion> {
        let waypoints: Vec<Waypoint> = self.waypoints(obstacle, from, to).collect();
        let moves = waypoints
            .windows(2)
            .map(|w| Motion::between(w[0].position, w[1].position, w[0].t, w[1].t));
        let rest = waypoints.last().map(|last| Motion::standing(last.position, last.t, to));
        moves.chain(rest).collect()
    }

    /// The waypoints of `obstacle` from one time to another, or to its last; on our clock.
    fn waypoints<'a>(
        &self,
        obstacle: &'a MovingObstacle,
        from: f64,
        to: f64,
    ) -> impl Iterator<Item = Waypoint> + use<'a> {
        let (start, path) = (self.start, &obstacle.trajectory);
        let later = &path.waypoints()[path.waypoints().partition_point(|w| w.t + start <= from)..];
        let within = later.iter().map(move |w| Waypoint { t: w.t + start, ..*w });
        let at = move |t: f64| Waypoint { t, ..path.at(t - start) };
        let cut = (path.last().t + start >= to).then(|| at(to));
        std::iter::once(at(from)).chain(within.take_while(move |w| w.t < to)).chain(cut)
    }
}
