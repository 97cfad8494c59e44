//! How far a grant may grow before the other robots are looked at.

/// A part of a route that lies in a moving obstacle's way. No grant ends inside it.
#[derive(Clone, Copy, Debug)]
pub(in crate::execution) struct Crossing {
    /// Metres along the route.
    pub start: f64,
    /// Infinite if the robot cannot get across now.
    pub end: f64,
    pub obstacle: usize,
}

#[derive(Clone, Debug)]
pub(in crate::execution) struct Allowance {
    /// Metres along the route.
    pub end: f64,
    crossings: Vec<Crossing>,
}

impl Allowance {
    pub fn up_to(end: f64) -> Self {
        Self { end, crossings: Vec::new() }
    }

    /// Adds a crossing. An allowance that ended inside it is extended to its far side.
    pub fn add(&mut self, crossing: Crossing) {
        if crossing.start < self.end && crossing.end.is_finite() {
            self.end = self.end.max(crossing.end);
        }
        self.crossings.push(crossing);
    }

    /// The crossing that a grant would end in if it reached to `distance`.
    pub fn crossing_at(&self, distance: f64) -> Option<&Crossing> {
        self.crossings.iter().find(|it| it.start < distance && distance < it.end)
    }
}
