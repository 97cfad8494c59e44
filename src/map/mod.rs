//! The occupancy map, its frame, the cell grid and the clearance of a moving disc.

mod bitmap;
mod error;
mod frame;
mod grid;
mod medial_axis;
mod occupancy;
mod speed_zones;
mod sweep;
mod walls;
mod way_out;

pub use bitmap::Bitmap;
pub use error::{MAX_CELLS, MAX_PIXELS, MapError};
pub use frame::Frame;
pub use grid::CellGrid;
pub(crate) use medial_axis::{AxisPoint, medial_axis};
pub use occupancy::{BlockingRule, OccupancyGrid, OccupancyMap};
pub use speed_zones::{SpeedScale, SpeedZones};
pub use sweep::Sweep;
pub use walls::Walls;
