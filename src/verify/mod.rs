//! Checks any plan in continuous time, against the source pixels and with the robots' true radii.
//!
//! Nothing here is shared with the planner's collision tests, so that one mistake cannot hide in
//! both.

mod acceleration;
mod clearance;
mod limits;
mod mover;
mod neighbours;
mod speed_zones;
mod violation;
mod walls;
mod way_out;

pub use clearance::{Approach, Clearance, least_clearance};
pub use violation::{Violation, Violations};

use crate::geometry::TOLERANCE;
use crate::map::{OccupancyMap, SpeedZones};
use crate::model::{Plan, Profiles, Site};
use mover::Mover;
use std::collections::HashSet;
use std::ops::ControlFlow;
use way_out::Beginning;

/// The check of robots against each other ends once this many violations are known.
const MAX_VIOLATIONS: usize = 100;

/// Checks that every robot keeps to its speed and turn rate, and never overlaps a blocked pixel,
/// the map's edge, another robot or a moving obstacle by more than [`TOLERANCE`].
///
/// An unplanned robot that has come to rest is not blamed for overlapping a wall, an obstacle or
/// another such robot: no plan can mend that. Planned robots must still avoid it.
pub fn verify(map: &OccupancyMap, plan: &Plan) -> Result<(), Violations> {
    verify_with(map, plan, &Profiles::default())
}

/// As [`verify`], for robots that have these `profiles`.
///
/// A robot must keep to its accelerations, from rest to rest. Its waypoints count as samples of a
/// smooth motion, at most 0.25 s apart wherever its speed or its turn rate changes.
///
/// A robot may start in a wall by its `max_start_overlap`. It must then be clear before it has
/// driven its own diameter, and never lose clearance until it is.
pub fn verify_with(map: &OccupancyMap, plan: &Plan, profiles: &Profiles) -> Result<(), Violations> {
    check(map, None, plan, profiles)
}

/// As [`verify_with`], under all the rules of `site`: robots must also keep to its speed zones.
pub fn verify_on(site: &Site, plan: &Plan, profiles: &Profiles) -> Result<(), Violations> {
    check(site.map(), site.speed_zones(), plan, profiles)
}

fn check(
    map: &OccupancyMap,
    zones: Option<&SpeedZones>,
    plan: &Plan,
    profiles: &Profiles,
) -> Result<(), Violations> {
    let invalid = (plan.robots.iter().map(|entry| entry.robot.validate()))
        .chain(plan.obstacles.iter().map(|obstacle| obstacle.validate()))
        .chain([profiles.validate()]);
    Violations::check(invalid.filter_map(Result::err).map(Violation::Invalid).collect())?;

    let movers = Mover::all(plan);
    let mut found = Vec::new();
    for (entry, mover) in plan.robots.iter().zip(&movers) {
        let profile = profiles.of(mover.name);
        found.extend(
            limits::first_excess(entry, &profile)
                .or_else(|| acceleration::first_excess(entry, &profile))
                .or_else(|| speed_zones::first_excess(entry, zones?)),
        );
        let least_gap =
            |waypoints| walls::least_gap(map, &Mover { waypoints, ..*mover }, -TOLERANCE);
        let beginning = way_out::beginning(map, mover, profile.max_start_overlap);
        let overlap = match &beginning {
            Beginning::Ordinary => least_gap(mover.waypoints),
            Beginning::DrivesOut(rest) => least_gap(rest),
            &Beginning::Scrapes(t) => {
                found.push(Violation::Scrape { robot: mover.name.to_owned(), t });
                None
            }
        };
        if let Some((t, gap)) = overlap {
            let (robot, position) = (mover.name.to_owned(), entry.trajectory.at(t).position);
            found.push(Violation::Wall { robot, t, position, overlap: -gap });
        }
    }

    let mut reported = HashSet::new();
    neighbours::visit_closer_than(&movers, -TOLERANCE, |first, second, t, gap| {
        if reported.insert((first, second)) {
            let (robot, other) = (movers[first].name.to_owned(), movers[second].name.to_owned());
            found.push(if second < plan.robots.len() {
                Violation::Collision { robot, other, t, overlap: -gap }
            } else {
                Violation::Obstacle { robot, obstacle: other, t, overlap: -gap }
            });
        }
        if found.len() < MAX_VIOLATIONS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    Violations::check(found)
}
