//! Reading a map in whichever format it has.

use super::text::Source;
use super::{FormatError, map_server, moving_ai, xml, yaml};
use crate::geometry::turn_between;
use crate::map::{BlockingRule, Frame, OccupancyGrid, OccupancyMap};
use std::path::{Path, PathBuf};

/// A map as its file gives it.
#[derive(Clone, Debug, PartialEq)]
pub struct MapFile {
    /// Where it was read from.
    pub path: PathBuf,
    /// Its occupancy values.
    pub grid: OccupancyGrid,
    /// Whether the file lists cells of 1 m from the top down, so that y grows downwards in it.
    pub y_down: bool,
    /// What the user should know about it.
    pub warnings: Vec<String>,
}

impl MapFile {
    /// A map of 1 m cells with a corner at the world's origin.
    pub(super) fn of_cells(path: &Path, width: usize, height: usize, data: Vec<i8>) -> Self {
        let grid = OccupancyGrid { width, height, resolution: 1.0, frame: Frame::default(), data };
        Self { path: path.to_owned(), grid, y_down: true, warnings: Vec::new() }
    }

    /// Its `warnings` and, after them, the one for a rotated origin.
    pub(crate) fn all_warnings(&self) -> Vec<String> {
        let rotation = rotation_warning(self.grid.frame);
        let rotation = rotation.map(|warning| FormatError::new(&self.path, warning).to_string());
        self.warnings.iter().cloned().chain(rotation).collect()
    }

    /// The map with each pixel free or blocked by `rule`.
    pub fn to_map(&self, rule: BlockingRule) -> Result<OccupancyMap, FormatError> {
        OccupancyMap::new(&self.grid, rule).map_err(|error| FormatError::new(&self.path, error))
    }
}

/// What the user should know about a map or a mask that lies in `frame`, if that is rotated.
pub(crate) fn rotation_warning(frame: Frame) -> Option<String> {
    // Less than this moves a point 100 m from the origin by under a millimetre.
    const NEGLIGIBLE: f64 = 1e-5;
    (turn_between(0.0, frame.yaw()).abs() > NEGLIGIBLE).then(|| {
        format!(
            "the origin is rotated by a yaw of {:.4} rad. The planner honours that, but AMCL and \
             Nav2's costmaps ignore it and would see the walls elsewhere; use a map with a yaw of 0",
            frame.yaw()
        )
    })
}

/// Reads a map_server YAML with its image, a Moving AI map, or the map in a reference XML file.
pub fn read_map(path: &Path) -> Result<MapFile, FormatError> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let megabytes = match extension.as_str() {
        "pgm" | "png" | "bmp" | "ppm" | "pbm" | "pnm" | "jpg" | "jpeg" | "gif" | "tif" | "tiff"
        | "webp" => {
            let message = "an image has no resolution or origin; give the map's YAML file";
            return Err(FormatError::new(path, message));
        }
        "yaml" | "yml" => yaml::MAX_MEGABYTES,
        "xml" => xml::MAX_MEGABYTES,
        _ => moving_ai::MAX_MAP_MEGABYTES,
    };
    let source = Source::read_leniently(path, megabytes)?;
    if source.text.trim_start().starts_with('<') {
        xml::parse_map(&source.strict()?)
    } else if extension == "map" || moving_ai::is_map(&source) {
        moving_ai::parse_map(&source.strict()?)
    } else {
        map_server::parse(source)
    }
}

/// Reads a keep-out mask in Nav2's format, for [`OccupancyMap::with_keepout`].
pub fn read_keepout(path: &Path) -> Result<OccupancyMap, FormatError> {
    read_map(path)?.to_map(BlockingRule::KEEPOUT)
}
