//! Timing one move between two states.

use super::Agent;
use super::states::{Label, NONE, Offer, State};
use crate::geometry::heading;

/// The move from `label`, which reaches the state `from`, to the state `to`, at the earliest time
/// that turning and the two safe intervals allow. Walls and traffic are not looked at.
#[inline(always)]
pub fn unchecked(agent: &Agent, label: &Label, from: &State, to: &State) -> Option<Offer> {
    let along = to.position - from.position;
    let duration = along.norm() / agent.speed;
    let (mut ready, mut last_turn) = (label.arrival, 0.0);
    if agent.turn_rate.is_some() {
        let direction = Some(heading(along));
        ready += agent.turn_time(label.heading, direction);
        if to.position == agent.goal && to.safe.end.is_infinite() {
            last_turn = agent.turn_time(direction, agent.goal_heading);
        }
    }
    let departure = ready.max(to.safe.start - duration);
    let time = departure + duration + last_turn;
    (departure <= last_departure(from, to, duration)).then_some(Offer {
        from: NONE,
        next: NONE,
        departure,
        duration,
        time,
        is_clear_of_walls: false,
    })
}

/// The last departure that keeps a move of `duration` within both safe intervals.
#[inline]
pub fn last_departure(from: &State, to: &State, duration: f64) -> f64 {
    from.safe.end.min(to.safe.end - duration).min(f64::MAX)
}

/// The label that the checked `offer` from the state `from` gives to `to`, whose index is `state`.
#[inline]
pub fn taken(agent: &Agent, offer: &Offer, from: &State, to: &State, state: u32) -> Label {
    Label {
        state,
        parent: offer.from,
        departure: offer.departure,
        arrival: offer.departure + offer.duration,
        heading: agent.turn_rate.map(|_| heading(to.position - from.position)),
    }
}
