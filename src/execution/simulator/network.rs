//! A network that loses, delays and reorders messages.

use fastrand::Rng;

/// How badly messages travel. The default is at once and without loss.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Network {
    /// The chance that a message is lost.
    pub loss: f64,
    /// A message takes up to this many seconds; one in fifty up to ten times as long.
    pub latency: f64,
    /// Seeds both.
    pub seed: u64,
}

/// The messages of one kind that are on their way.
pub(super) struct Channel<Message> {
    random: Rng,
    in_flight: Vec<(f64, Message)>,
}

impl<Message> Channel<Message> {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), in_flight: Vec::new() }
    }

    pub fn send(&mut self, message: Message, network: &Network, now: f64) {
        if self.random.f64() >= network.loss {
            let longest = network.latency * if self.random.u8(..50) == 0 { 10.0 } else { 1.0 };
            self.in_flight.push((now + longest * self.random.f64(), message));
        }
    }

    pub fn receive(&mut self, now: f64) -> impl Iterator<Item = Message> {
        self.in_flight.extract_if(.., move |(due, _)| *due <= now).map(|(_, message)| message)
    }
}
