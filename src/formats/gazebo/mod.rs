//! A Gazebo world for a map and a fleet, with its bridge and RViz configuration.

mod bridge;
mod drive;
mod robot;
mod roster;
pub(crate) mod rviz;
mod sdf;
mod walls;
mod xml;

pub use roster::{Member, NameClash, namespaces, roster};
pub use walls::{MAX_WALLS, Wall, walls};

use crate::map::OccupancyMap;
use crate::model::{InvalidInput, Profiles, Request};

/// The frame of the map, and of the true poses.
const MAP_FRAME: &str = "map";

/// Why no world can be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum WorldError {
    /// A robot's size, speed or pose makes no sense.
    #[error(transparent)]
    Invalid(#[from] InvalidInput),
    /// Two robots would share their topics.
    #[error(transparent)]
    NameClash(#[from] NameClash),
    /// The map is too ragged to simulate.
    #[error(
        "the map needs more than {MAX_WALLS} wall boxes: remove its speckles or lower its \
         resolution"
    )]
    TooManyWalls,
    /// The robot of this name would begin inside a wall or off the map.
    #[error("robot {0:?}: start is inside a wall or off the map")]
    StartInWall(String),
    /// The robots of these names would begin inside each other.
    #[error("robots {0:?} and {1:?} overlap at their starts")]
    StartsOverlap(String, String),
}

/// The text of every file that a simulation needs.
#[derive(Clone, Debug, PartialEq)]
pub struct World {
    /// SDF 1.7, for Gazebo Harmonic and Gazebo Classic 11.
    pub sdf: String,
    /// The `config_file` of `ros_gz_bridge`.
    pub bridge: String,
    /// An RViz configuration.
    pub rviz: String,
    /// How many boxes the walls are made of.
    pub wall_count: usize,
}

impl World {
    /// Builds the blocked pixels of `map` as walls, and puts each robot of `request` at its start.
    pub fn new(map: &OccupancyMap, request: &Request) -> Result<Self, WorldError> {
        Self::with_profiles(map, request, &Profiles::default())
    }

    /// As [`new`](Self::new), for robots with the drives and the accelerations in `profiles`.
    pub fn with_profiles(
        map: &OccupancyMap,
        request: &Request,
        profiles: &Profiles,
    ) -> Result<Self, WorldError> {
        request.validate()?;
        profiles.validate()?;
        let members = roster(request)?;
        let walls = walls(map).ok_or(WorldError::TooManyWalls)?;
        check_starts(map, &walls, &members)?;
        Ok(Self {
            sdf: sdf::world(map, &walls, &members, profiles),
            bridge: bridge::config(&members),
            rviz: rviz::config(Some(map), members.first().map(|first| &*first.namespace), "/"),
            wall_count: walls.len(),
        })
    }

    /// Each file's name and text.
    pub fn files(&self) -> [(&'static str, &str); 3] {
        [("world.sdf", &self.sdf), ("bridge.yaml", &self.bridge), ("fleet.rviz", &self.rviz)]
    }
}

/// A physics engine throws overlapping bodies apart, so such starts are refused.
fn check_starts(map: &OccupancyMap, walls: &[Wall], members: &[Member]) -> Result<(), WorldError> {
    for (index, member) in members.iter().enumerate() {
        let reach = member.robot.radius - crate::geometry::TOLERANCE;
        let local = map.frame().to_local(member.position);
        if !map.contains(member.position) || walls.iter().any(|wall| wall.distance(local) < reach) {
            return Err(WorldError::StartInWall(member.robot.name.clone()));
        }
        let overlaps = |other: &&Member| {
            (other.position - member.position).norm() < reach + other.robot.radius
        };
        if let Some(other) = members[..index].iter().find(overlaps) {
            let names = (other.robot.name.clone(), member.robot.name.clone());
            return Err(WorldError::StartsOverlap(names.0, names.1));
        }
    }
    Ok(())
}
