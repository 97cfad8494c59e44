//! The masks of Nav2's speed filter, and the ways in which one does less than it seems to.

use super::{FormatError, MapFile, map_server, read_map};
use crate::geometry::Point;
use crate::map::{OccupancyGrid, OccupancyMap, SpeedScale};
use std::path::Path;

/// Reads a speed mask in map_server's format, for [`SpeedZones::new`](crate::map::SpeedZones::new).
pub fn read_speed_mask(path: &Path) -> Result<MapFile, FormatError> {
    let mut mask = read_map(path)?;
    mask.warnings.retain(|warning| !map_server::is_about_unknown_grey(warning));
    Ok(mask)
}

/// What the user should know about `mask`, when it is read by `scale` and laid over `map`.
pub(crate) fn speed_mask_warnings(
    mask: &OccupancyGrid,
    scale: SpeedScale,
    map: &OccupancyMap,
) -> Vec<String> {
    let (mut unknown, mut stopping, mut limits_the_map) = (0_usize, 0_usize, false);
    for (index, &value) in mask.data.iter().enumerate().filter(|(_, value)| **value != 0) {
        if !(0..=100).contains(&value) {
            unknown += 1;
        } else if scale.limit(value).is_none() {
            stopping += usize::from(scale.base + scale.multiplier * f64::from(value) < 1.0);
        } else if !limits_the_map {
            let pixel = Point::new((index % mask.width) as f64, (index / mask.width) as f64);
            limits_the_map =
                map.contains(mask.frame.to_world(pixel.map(|side| side + 0.5) * mask.resolution));
        }
    }
    let mut warnings = Vec::new();
    if unknown > 0 {
        warnings.push(format!(
            "{unknown} pixels are unknown and set no limit; a mask with greys needs mode: scale"
        ));
    }
    if stopping > 0 {
        warnings.push(format!(
            "{stopping} pixels give a speed of 0 or less, which Nav2 and the planner take as no \
             limit; a keep-out mask closes an area"
        ));
    }
    if !limits_the_map {
        warnings.push("the mask sets no limit on the map; check its mode and origin".to_owned());
    }
    warnings
}
