//! Everything that steers planning and driving, in a type that can grow.

use super::{Options, Profiles};

/// The [`Options`], and the settings that have been added since those were released.
///
/// ```
/// use aa_sipp_fleet::model::{Options, Policy, Profile};
///
/// let mut urgent = Profile::default();
/// urgent.priority = 1;
/// let mut policy = Policy::from(Options { safety_margin: 0.1, ..Options::default() });
/// policy.profiles.set("tb1", urgent);
/// assert!(policy.validate().is_ok());
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Policy {
    /// The search, its limits and the margins.
    pub options: Options,
    /// What each robot can and may do.
    pub profiles: Profiles,
    /// Metres to keep between a robot's body and the walls where there is room. It closes no door.
    pub preferred_clearance: f64,
}

impl From<Options> for Policy {
    fn from(options: Options) -> Self {
        Self { options, ..Self::default() }
    }
}
