//! The reasons for which a robot does not drive.

use crate::execution::PROOF_TIME;

/// Why a follower keeps its robot still.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Halt {
    /// No pose has come, or the newest is too old.
    #[error("the pose is missing or stale")]
    StalePose,
    /// The planner has answered no recent report.
    #[error("the planner does not answer")]
    NoPlanner,
    /// The robot is farther from its path than the margin.
    #[error("the robot has left its path")]
    Strayed,
    /// The planner has taken the path back.
    #[error("the planner has told the robot to stop")]
    Stopped,
    /// The robot is paused, or its plan has not begun.
    #[error("the robot is paused, or its plan has not begun")]
    Held,
    /// The pose has moved farther than the robot can have driven, and has yet to prove itself.
    #[error("the pose has jumped, and is not believed until it has held for {PROOF_TIME} s")]
    Jumped,
    /// The pose does not follow the commands. The robot turns in place until it does.
    #[error(
        "the pose does not follow the commands: the robot is held, or its localizer has frozen"
    )]
    Unresponsive,
}
