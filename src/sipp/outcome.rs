//! What bounds a search, and why it may fail.

/// Why a search gave no path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The walls leave no route on this grid.
    NoRoute,
    /// Others run over the robot before it can reach any place that stays safe.
    Trapped,
    /// Every route is taken, or costs more than the limit.
    Blocked,
    TimedOut,
}

/// Bounds on a search, in seconds of plan time.
#[derive(Clone, Copy, Debug)]
pub struct SearchLimits {
    /// How long the robot must wait before it leaves.
    pub delay: f64,
    /// Only paths that cost less are wanted.
    pub cost: f64,
}

impl SearchLimits {
    pub const NONE: Self = Self { delay: 0.0, cost: f64::INFINITY };
}
