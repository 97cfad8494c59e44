//! Speed zones as the search sees them: a move is driven evenly, at its mean speed.
//!
//! That is enough to find the quicker way. The limits themselves are kept later, when the paths are
//! given their real times.

use super::Agent;
use crate::geometry::Point;
use crate::map::SpeedZones;

/// A move counts as at most this many times slower, so that a limit near 0 cannot swell the
/// heuristic's queue or the number of pieces that a path is cut into.
const MOST_SLOWNESS: f64 = 50.0;

/// The zones of a site, if it has any, for one robot.
#[derive(Clone, Debug, Default)]
pub struct SlowZones(Option<(SpeedZones, f64)>);

impl SlowZones {
    pub fn new(zones: Option<&SpeedZones>, agent: &Agent) -> Self {
        Self(zones.map(|zones| (zones.clone(), agent.speed)))
    }

    #[inline]
    pub fn exist(&self) -> bool {
        self.0.is_some()
    }

    /// How many times longer the move from `from` to `to` takes than at top speed.
    #[inline]
    pub fn slowness(&self, from: Point, to: Point) -> f64 {
        if self.exist() { self.look_up(from, to) } else { 1.0 }
    }

    /// The seconds that `agent` takes from `from` to `to`.
    #[inline]
    pub fn driving_time(&self, agent: &Agent, from: Point, to: Point) -> f64 {
        let unhindered = (to - from).norm() / agent.speed;
        if self.exist() { unhindered * self.look_up(from, to) } else { unhindered }
    }

    /// Kept out of the search's inner loops, which mostly run without zones.
    #[cold]
    #[inline(never)]
    fn look_up(&self, from: Point, to: Point) -> f64 {
        let Some((zones, speed)) = self.0.as_ref().filter(|_| from != to) else { return 1.0 };
        let unhindered = (to - from).norm() / speed;
        (zones.seconds(from, to, *speed) / unhindered).clamp(1.0, MOST_SLOWNESS)
    }
}
