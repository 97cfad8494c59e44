//! What a robot was planned to do and cannot.

use super::Limits;
use super::granted_path::Moves;
use crate::execution::{Grant, Guidance};
use crate::model::Drive;

/// Why a follower drives more slowly than planned. It is safe all the same.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Shortfall {
    /// One of its [`Limits`] is below the plan's. It keeps to its own.
    #[error("{name} is {own}, but the robot was planned with {planned}")]
    Limit {
        /// The name of the limit.
        name: &'static str,
        /// The follower's value.
        own: f64,
        /// The plan's value.
        planned: f64,
    },
    /// Its controller only drives forwards.
    #[error("the robot was planned to reverse, but turns round and drives forwards")]
    Reversing,
    /// Its commands have no sideways part.
    #[error("the robot was planned with an omni drive, but turns and drives forwards")]
    Sideways,
}

/// All that a robot with its `own` limits and these `moves` cannot do of a grant.
pub(super) fn all(grant: &Grant, guidance: &Guidance, own: Limits, moves: Moves) -> Vec<Shortfall> {
    let limits = [
        ("max_speed", own.max_speed, Some(guidance.max_speed)),
        ("max_turn_rate", own.max_turn_rate, grant.max_turn_rate),
        ("max_acceleration", own.max_acceleration, guidance.max_acceleration),
        ("max_turn_acceleration", own.max_turn_acceleration, guidance.max_turn_acceleration),
    ];
    let too_low = limits.into_iter().filter_map(|(name, own, planned)| {
        planned.filter(|&planned| own < planned).map(|planned| Shortfall::Limit {
            name,
            own,
            planned,
        })
    });
    let motion = match guidance.drive {
        Drive::Omni => (moves != Moves::AnyWay).then_some(Shortfall::Sideways),
        Drive::Differential => (moves == Moves::Forwards && guidance.max_reverse_speed.is_some())
            .then_some(Shortfall::Reversing),
    };
    too_low.chain(motion).collect()
}
