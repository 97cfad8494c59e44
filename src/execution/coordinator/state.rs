//! Where a robot may be: the state machine, and the claim of each state.
//!
//! | from | event | to |
//! | --- | --- | --- |
//! | (new) | the roster names it, or its follower reports without a pose | `Unlocated` |
//! | (new) | a request gives its start | `Assumed` |
//! | `Assumed` | its follower reports without a pose, or is expected and has not reported | `Unlocated` |
//! | (new), `Unlocated`, `Assumed` | its first pose | `Stopping` |
//! | `OnRoute` | it is told to stop, strays or jumps, or its follower restarts | `Stopping` |
//! | `Stopping` | it is at rest, at a pose that is believed | `OnRoute` |
//! | `OnRoute`, `Stopping` | no fresh pose | `Lost` |
//! | `Lost` | a fresh pose | the state that it was lost in |
//! | any | an operator removes it | `OutOfService` |
//! | `OutOfService` | a request names it | the state that fits its last report |

use super::stop::Stop;
use crate::execution::Pose;

#[derive(Clone, Debug)]
pub(super) enum State {
    /// It is somewhere on the floor, and claims all of it.
    Unlocated,
    /// No follower has reported for it. It claims this start, which a request gave.
    Assumed(Pose),
    /// It claims its stretch.
    OnRoute,
    /// Its grant is void. It claims its stretch and every other place that it may have got to.
    Stopping(Stop),
    /// It keeps the claim that it had, with the stop that it has not confirmed.
    Lost(Option<Stop>),
    /// It is never driven. It keeps its claim for as long as its follower reports.
    OutOfService(Option<Stop>),
}

impl State {
    /// The stop that the robot has yet to confirm.
    pub fn stop(&self) -> Option<&Stop> {
        match self {
            Self::Stopping(stop) => Some(stop),
            Self::Lost(stop) | Self::OutOfService(stop) => stop.as_ref(),
            Self::Unlocated | Self::Assumed(_) | Self::OnRoute => None,
        }
    }

    pub fn stop_mut(&mut self) -> Option<&mut Stop> {
        match self {
            Self::Stopping(stop) => Some(stop),
            Self::Lost(stop) | Self::OutOfService(stop) => stop.as_mut(),
            Self::Unlocated | Self::Assumed(_) | Self::OnRoute => None,
        }
    }

    /// Begins `stop`, and returns whether it did. A stop that is under way goes on instead, and a
    /// robot that has never been granted anything needs none.
    pub fn begin_stop(&mut self, stop: Stop) -> bool {
        *self = match self {
            Self::OnRoute => Self::Stopping(stop),
            Self::Lost(None) => Self::Lost(Some(stop)),
            Self::OutOfService(None) => Self::OutOfService(Some(stop)),
            _ => return false,
        };
        true
    }

    /// Its first pose has come. It may be driving an earlier planner's grant, so it must `stop`.
    pub fn locate(&mut self, stop: Stop) {
        *self = match self {
            Self::OutOfService(_) => Self::OutOfService(Some(stop)),
            _ => Self::Stopping(stop),
        };
    }

    /// It has confirmed its stop.
    pub fn come_to_rest(&mut self) {
        match self {
            Self::Stopping(_) => *self = Self::OnRoute,
            Self::OutOfService(stop) => *stop = None,
            _ => {}
        }
    }

    /// Its follower is silent or has no pose.
    pub fn lose(&mut self) {
        if matches!(self, Self::OnRoute | Self::Stopping(_)) {
            *self = Self::Lost(self.stop().cloned());
        }
    }

    /// A fresh pose has come.
    pub fn find(&mut self) {
        if let Self::Lost(stop) = self {
            *self = stop.take().map_or(Self::OnRoute, Self::Stopping);
        }
    }

    pub fn take_out_of_service(&mut self) {
        *self = Self::OutOfService(self.stop().cloned());
    }

    /// A request has named it. If it `was_located`, it is lost until its next pose.
    pub fn return_to_service(&mut self, was_located: bool) {
        if let Self::OutOfService(stop) = self {
            *self = if was_located { Self::Lost(stop.take()) } else { Self::Unlocated };
        }
    }

    pub fn is_out_of_service(&self) -> bool {
        matches!(self, Self::OutOfService(_))
    }
}
