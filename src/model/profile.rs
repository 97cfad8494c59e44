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

    /// Gives the robot called `name` this profile.
    pub fn set(&mut self, name: &str, profile: Profile) {
        if profile != self.of(name) {
            Arc::make_mut(&mut self.named).insert(name.to_owned(), profile);
        }
    }
}
