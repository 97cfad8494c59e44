//! The occupancy map, its frame, the cell grid and the clearance of a moving disc.

mod bitmap;
mod error;
mod frame;
mod occupancy;

pub use bitmap::Bitmap;
pub use error::{MAX_CELLS, MAX_PIXELS, MapError};
pub use frame::Frame;
pub use occupancy::{BlockingRule, OccupancyGrid, OccupancyMap};
