//! How to plan.

use clap::ValueEnum;

/// The moves that a robot may make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Moves {
    /// Straight lines in any direction: AA-SIPP(m).
    #[default]
    AnyAngle,
    /// Steps along the grid's rows and columns: SIPP(m).
    Cardinal,
}

/// Which robots are planned first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Order {
    /// Those closest to their goals in a straight line.
    #[default]
    ShortestFirst,
    /// As listed in the request.
    Given,
    /// Those farthest from their goals in a straight line.
    LongestFirst,
    /// Shuffled by the seed.
    Random,
}

/// How a move is tested against other robots.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum CollisionTest {
    /// Closed-form collision times.
    #[default]
    Exact,
    /// The paper's constraint points with a gap of four radii.
    Paper,
}

/// The settings of a planning run.
#[derive(Clone, Debug, PartialEq)]
pub struct Options {
    /// The moves that a robot may make.
    pub moves: Moves,
    /// Which robots are planned first.
    pub order: Order,
    /// How a move is tested against other robots.
    pub collision_test: CollisionTest,
    /// Seconds allowed for finding a plan.
    pub time_limit: f64,
    /// Further seconds spent on making that plan cheaper.
    pub improve: f64,
    /// Seeds every random choice.
    pub seed: u64,
    /// Threads to use; 0 uses every core.
    pub threads: usize,
    /// A fixed cell size in metres, to whose centres robots keep. `None` follows each robot.
    pub cell_size: Option<f64>,
    /// A radius in metres that the cell size follows for every robot that is not smaller.
    pub grid_radius: Option<f64>,
    /// Metres added to every robot's radius.
    pub safety_margin: f64,
    /// Seconds that must pass between two robots' use of the same space.
    pub time_margin: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            moves: Moves::default(),
            order: Order::default(),
            collision_test: CollisionTest::default(),
            time_limit: 10.0,
            improve: 0.0,
            seed: 0,
            threads: 0,
            cell_size: None,
            grid_radius: None,
            safety_margin: 0.0,
            time_margin: 0.0,
        }
    }
}
