//! The benchmark's suites. Each makes one table.

mod carts;
mod chaos;
mod comparison;
mod congestion;
mod crowds;
mod delays;
mod improvement;
mod lifelong;
mod limits;
mod living;
mod motion;
mod nav2;
mod noise;
mod paper;
mod real;
mod scaling;
mod seeds;

use super::Result;
use super::report::Table;
use super::session::Bench;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Suite {
    /// Eight sets in two orders, on all threads and on one
    Table,
    /// 50 to 250 robots on the paper's open grid
    Sizes,
    /// Up to 1,000 robots in a large warehouse
    Thousand,
    /// Ten times the robots, and ten times the area
    Scaling,
    /// The paper's Table 1
    Paper1,
    /// The paper's Table 2
    Paper2,
    /// Fifty robots on Nav2's warehouse map
    Nav2,
    /// Trips, swaps and fleets on maps from real labs
    Real,
    /// Driven against planned time, with acceleration and without
    Motion,
    /// The reference planner's own example
    Xml,
    /// Starts and goals that block each other
    Crowded,
    /// Up to 500 robots on every Moving AI map, beside lacam3
    Congestion,
    /// Swaps in a one-lane corridor
    Alcoves,
    /// What five seconds of improvement gain
    Improve,
    /// How well the time limit is kept
    Deadline,
    /// Time and memory for input at and beyond the limits
    Limits,
    /// A thousand fleets driven late, with grants and without
    Delays,
    /// Grant updates and new goals in a driving fleet
    Living,
    /// Fleets that are kept at work with tasks and endless goals
    Lifelong,
    /// Fleets driven with noisy and late poses, against exact ones
    Noise,
    /// Ten thousand fleets driven through a lab's mishaps
    Chaos,
    /// A thousand fleets driven among carts, on time and late
    Carts,
}

impl Suite {
    pub fn run(self, bench: &mut Bench) -> Result<Table> {
        match self {
            Self::Table => comparison::table(bench),
            Self::Sizes => comparison::sizes(bench),
            Self::Thousand => comparison::thousand(bench),
            Self::Scaling => scaling::run(bench),
            Self::Paper1 => paper::table_1(bench),
            Self::Paper2 => paper::table_2(bench),
            Self::Nav2 => nav2::run(bench),
            Self::Real => real::run(bench),
            Self::Motion => motion::run(bench),
            Self::Xml => comparison::xml(bench),
            Self::Crowded => crowds::crowded(bench),
            Self::Congestion => congestion::run(bench),
            Self::Alcoves => crowds::alcoves(bench),
            Self::Improve => improvement::gain(bench),
            Self::Deadline => improvement::deadline(bench),
            Self::Limits => limits::run(bench),
            Self::Delays => delays::run(bench),
            Self::Living => living::run(bench),
            Self::Lifelong => lifelong::run(bench),
            Self::Noise => noise::run(bench),
            Self::Chaos => chaos::run(bench),
            Self::Carts => carts::run(bench),
        }
    }
}
