//! What a robot can and may do, in a type that can grow.

use std::collections::BTreeMap;
use std::sync::Arc;

/// What a robot can and may do, beyond the size and the rates in its [`Robot`](super::Robot).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// If its goal cannot be used, the nearest valid place within this many metres will do.
    pub goal_tolerance: f64,
    /// Robots with a higher number are planned first, and the others give way to them.
    pub priority: i32,
    /// Metres by which it may overlap a wall at its start. It then drives out, and only ever gains
    /// clearance on the way.
    pub max_start_overlap: f64,
    /// Metres per second squared, for braking too. With it, the plan rounds the robot's corners.
    pub max_acceleration: Option<f64>,
    /// Radians per second squared.
    pub max_turn_acceleration: Option<f64>,
    /// How its wheels let it move.
    pub drive: Drive,
    /// Metres per second at which a differential drive may be planned to go backwards.
    pub max_reverse_speed: Option<f64>,
}

/// How a robot's wheels let it move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Drive {
    /// Along its heading only.
    #[default]
    Differential,
    /// In any direction, whatever its heading, as mecanum and omni wheels allow.
    Omni,
}

impl Drive {
    /// The name used in files and parameters.
    pub fn name(self) -> &'static str {
        match self {
            Self::Differential => "differential",
            Self::Omni => "omni",
        }
    }
}

/// The profiles of robots by name, and one for all the others. Clones are cheap.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Profiles {
    pub(super) default: Profile,
    pub(super) named: Arc<BTreeMap<String, Profile>>,
}

impl Profiles {
    /// Every robot has the profile `default`.
    pub fn new(default: Profile) -> Self {
        Self { default, named: Arc::default() }
    }

    /// The profile of the robot called `name`.
    pub fn of(&self, name: &str) -> Profile {
        self.named.get(name).copied().unwrap_or(self.default)
    }

    /// These profiles without the limits that only a plan's own samples keep exactly. Recorded
    /// motion is noisy, and a retimed timetable has no ramps.
    pub(crate) fn for_traces(&self) -> Self {
        let eased = |profile: &Profile| Profile {
            max_acceleration: None,
            max_turn_acceleration: None,
            max_reverse_speed: None,
            ..*profile
        };
        let named = self.named.iter().map(|(name, profile)| (name.clone(), eased(profile)));
        Self { default: eased(&self.default), named: Arc::new(named.collect()) }
    }

    /// Gives the robot called `name` this profile.
    pub fn set(&mut self, name: &str, profile: Profile) {
        if profile != self.of(name) {
            Arc::make_mut(&mut self.named).insert(name.to_owned(), profile);
        }
    }
}
