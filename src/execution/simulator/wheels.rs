//! What becomes of a command on its way to the floor: loss, lag, persistence and slip.

use super::Imperfections;
use super::imperfections::Stream;
use crate::execution::OmniVelocity;
use crate::geometry::Vector;
use fastrand::Rng;
use std::collections::VecDeque;

/// Metres between the two wheels.
const TRACK: f64 = 0.3;
/// The slip of the wheels changes after this many seconds.
const SLIP_SPELL: f64 = 1.0;
/// Times in seconds that differ by less than this are the same.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Debug)]
pub(super) struct Wheels {
    imperfections: Imperfections,
    random: Rng,
    /// The last command that the base got, and when.
    last: (OmniVelocity, f64),
    /// The command that the wheels obey and those on their way, each with the time it was given.
    commands: VecDeque<(OmniVelocity, f64)>,
    /// The shares of their speed that the left and the right wheel lose.
    slip: [f64; 2],
    spell_end: f64,
}

impl Wheels {
    pub fn new(imperfections: &Imperfections, robot: usize) -> Self {
        Self {
            imperfections: *imperfections,
            random: imperfections.random(robot, Stream::Wheels),
            last: (OmniVelocity::default(), 0.0),
            commands: VecDeque::new(),
            slip: [0.0; 2],
            spell_end: 0.0,
        }
    }

    /// The velocity that the wheels try for at `now`. With `None` no new command has come.
    pub fn turn(&mut self, command: Option<OmniVelocity>, now: f64) -> OmniVelocity {
        let loss = self.imperfections.command_loss;
        let command = command.filter(|_| loss == 0.0 || self.random.f64() >= loss);
        self.last = command.map_or(self.last, |command| (command, now));
        let holds = now - self.last.1 <= self.imperfections.command_persistence + ROUNDING;
        self.commands.push_back((if holds { self.last.0 } else { OmniVelocity::default() }, now));

        let given_by = now - self.imperfections.command_lag + ROUNDING;
        let arrived = self.commands.partition_point(|&(_, given)| given <= given_by);
        let Some(newest) = arrived.checked_sub(1) else { return OmniVelocity::default() };
        self.commands.drain(..newest);
        self.slipping(self.commands[0].0, now)
    }

    fn slipping(
        &mut self,
        OmniVelocity { linear, angular }: OmniVelocity,
        now: f64,
    ) -> OmniVelocity {
        if now >= self.spell_end {
            self.spell_end = now + SLIP_SPELL;
            self.slip = self.slip.map(|_| self.imperfections.wheel_slip * self.random.f64());
        }
        let [left, right] = self.slip;
        let (grip, pull) = (1.0 - (left + right) / 2.0, left - right);
        OmniVelocity {
            linear: linear * grip + Vector::x() * (angular * pull * TRACK / 4.0),
            angular: angular * grip + linear.x * pull / TRACK,
        }
    }
}
