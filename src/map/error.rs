//! Why a map is refused.

/// The most pixels that a map may have.
pub const MAX_PIXELS: usize = 128_000_000;
/// The most cells that a planning grid may have.
pub const MAX_CELLS: usize = 128_000_000;

/// Why a map is refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// The width or the height is zero.
    #[error("the map is empty: its width and height must be at least 1")]
    Empty,
    /// The map has more than [`MAX_PIXELS`] pixels.
    #[error("the map has {width} x {height} pixels; the limit is {MAX_PIXELS} pixels")]
    TooLarge {
        /// Pixels in a row.
        width: usize,
        /// Rows.
        height: usize,
    },
    /// The data does not have `width * height` values.
    #[error("the map's data has {found} values, but its width and height need {expected}")]
    WrongLength {
        /// Width times height.
        expected: usize,
        /// Values in the data.
        found: usize,
    },
    /// The resolution is not a usable length.
    #[error("the map's resolution must be between 0.0001 and 1000 m, not {0}")]
    Resolution(f64),
    /// The origin is not a usable pose.
    #[error("the map's origin must be finite and within 1e8 m of zero")]
    Origin,
    /// The cells are so small that there would be more than [`MAX_CELLS`].
    #[error(
        "cells of {cell_size} m would cut this map into {cells:.3e} cells, and the limit is \
         {MAX_CELLS}: raise the smallest robot's radius or cell_size"
    )]
    TooManyCells {
        /// Metres.
        cell_size: f64,
        /// How many cells that gives.
        cells: f64,
    },
}
