//! How close the robots of a plan or a trace come to anything.

use super::mover::Mover;
use super::{neighbours, walls};
use crate::map::OccupancyMap;
use crate::model::Plan;
use std::ops::ControlFlow;

/// A robot at its closest to something.
#[derive(Clone, Debug, PartialEq)]
pub struct Approach {
    /// Metres between the two outlines; negative where they overlap.
    pub gap: f64,
    /// When, in seconds.
    pub t: f64,
    /// The robot's name.
    pub robot: String,
    /// The other robot or the moving obstacle; `None` for a wall.
    pub other: Option<String>,
}

/// The closest approaches of a whole plan.
#[derive(Clone, Debug, PartialEq)]
pub struct Clearance {
    /// To another robot or a moving obstacle; `None` if there is no such pair.
    pub robots: Option<Approach>,
    /// To a blocked pixel or the map's edge; `None` if no robot is planned or moves.
    pub walls: Option<Approach>,
}

impl Clearance {
    /// The lesser of the two gaps in metres; infinite if there is neither.
    pub fn least(&self) -> f64 {
        self.robots.iter().chain(&self.walls).map(|near| near.gap).fold(f64::INFINITY, f64::min)
    }
}

/// The exact closest approaches, over the same pairs that [`verify`](super::verify) judges.
///
/// The radii must be valid.
pub fn least_clearance(map: &OccupancyMap, plan: &Plan) -> Clearance {
    let movers = Mover::all(plan);
    if !movers.iter().any(Mover::is_steered) {
        return Clearance { robots: None, walls: None };
    }
    Clearance {
        robots: widening(|below| closest_pair(&movers, below)),
        walls: widening(|below| closest_wall(map, &movers, below)),
    }
}

/// Looks ever farther, from 6 cm to beyond any coordinate, since a narrow search is much cheaper.
fn widening(search: impl Fn(f64) -> Option<Approach>) -> Option<Approach> {
    (-2..=16).find_map(|power| search(4.0_f64.powi(power)))
}

fn closest_pair(movers: &[Mover], below: f64) -> Option<Approach> {
    let mut closest: Option<(usize, usize, f64, f64)> = None;
    neighbours::visit_closer_than(movers, below, |first, second, t, gap| {
        if closest.is_none_or(|(.., least)| gap < least) {
            closest = Some((first, second, t, gap));
        }
        ControlFlow::Continue(())
    });
    closest.map(|(first, second, t, gap)| {
        let (robot, other) = (movers[first].name.into(), Some(movers[second].name.into()));
        Approach { gap, t, robot, other }
    })
}

fn closest_wall(map: &OccupancyMap, movers: &[Mover], mut below: f64) -> Option<Approach> {
    let mut closest = None;
    for mover in movers {
        if let Some((t, gap)) = walls::least_gap(map, mover, below) {
            (closest, below) =
                (Some(Approach { gap, t, robot: mover.name.into(), other: None }), gap);
        }
    }
    closest
}
