//! The last good map, keep-out mask and speed mask.

use super::inputs::{KEEPOUT_MASK, SPEED_MASK};
use super::requests::check_frame;
use crate::formats::{rotation_warning, speed_mask_warnings};
use crate::map::{self, BlockingRule, MapError, OccupancyMap, SpeedScale, SpeedZones};
use crate::model::Site;
use crate::ros::convert::grid_of;
use r2r::nav_msgs::msg::OccupancyGrid;
use std::sync::Arc;
use std::time::Duration;

/// The frame of a map that names none.
const DEFAULT_FRAME: &str = "map";
const KEEPOUT_NAME: &str = "the keep-out mask";
const SPEED_NAME: &str = "the speed mask";

/// How maps and masks are read, and which masks must come before any plan.
pub struct MapSettings {
    pub rule: BlockingRule,
    pub wait_for_keepout_mask: bool,
    pub speed_scale: SpeedScale,
    pub wait_for_speed_mask: bool,
}

struct Layer<T> {
    source: map::OccupancyGrid,
    pixels: Arc<T>,
    frame: String,
}

impl<T: PartialEq> Layer<T> {
    /// A message that repeats `last` is only compared, not converted.
    fn read(
        message: OccupancyGrid,
        last: Option<&Self>,
        convert: impl FnOnce(&map::OccupancyGrid) -> Result<T, MapError>,
    ) -> Result<Self, String> {
        let (frame, source) = (message.header.frame_id.clone(), grid_of(message));
        let pixels = match last.filter(|last| last.source == source) {
            Some(last) => Arc::clone(&last.pixels),
            None => Arc::new(convert(&source).map_err(|error| error.to_string())?),
        };
        Ok(Self { source, pixels, frame })
    }

    /// Refuses a mask that is not in the frame of the map, if there is one.
    fn check_frame(&self, name: &str, map_frame: Option<&str>) -> Result<(), String> {
        map_frame.map_or(Ok(()), |frame| check_frame(name, &self.frame, frame))
    }

    /// Empties `slot` if its mask is in another frame than the map, and then gives the cause.
    fn drop_foreign(
        name: &str,
        slot: &mut Option<Self>,
        map_frame: Option<&str>,
    ) -> Option<String> {
        let cause = slot.as_ref()?.check_frame(name, map_frame).err()?;
        *slot = None;
        Some(cause)
    }

    /// Puts this layer in `slot`, and tells whether that changed any pixel.
    fn store(self, name: &str, slot: &mut Option<Self>) -> bool {
        let yaw = |layer: &Self| layer.source.frame.yaw();
        if slot.as_ref().is_none_or(|old| yaw(old) != yaw(&self))
            && let Some(warning) = rotation_warning(self.source.frame)
        {
            tracing::warn!("{name}: {warning}");
        }
        let changed = slot.as_ref().is_none_or(|old| old.pixels != self.pixels);
        *slot = Some(self);
        changed
    }
}

pub struct Maps {
    settings: MapSettings,
    map: Option<Layer<OccupancyMap>>,
    mask: Option<Layer<OccupancyMap>>,
    speed_mask: Option<Layer<SpeedZones>>,
    changed: bool,
    /// Whether the log has yet to say what is odd about the speed mask.
    is_speed_mask_new: bool,
}

impl Maps {
    pub fn new(settings: MapSettings) -> Self {
        Self {
            settings,
            map: None,
            mask: None,
            speed_mask: None,
            changed: false,
            is_speed_mask_new: false,
        }
    }

    /// The map's frame, once there is a map.
    pub fn frame(&self) -> Option<&str> {
        self.map.as_ref().map(|map| map.frame.as_str())
    }

    pub fn has_mask(&self) -> bool {
        self.mask.is_some()
    }

    /// What must still come before anything can be planned, when the ROS time is `now`.
    pub fn missing_at(&self, now: Option<Duration>) -> Option<&'static str> {
        self.missing().or(now.is_none().then_some("the first tick of /clock"))
    }

    fn missing(&self) -> Option<&'static str> {
        if self.map.is_none() {
            Some("a map")
        } else if self.settings.wait_for_keepout_mask && self.mask.is_none() {
            Some("a keep-out mask")
        } else {
            (self.settings.wait_for_speed_mask && self.speed_mask.is_none())
                .then_some("a speed mask")
        }
    }

    /// Takes a new map. With `keep_frame`, one in another frame is refused.
    pub fn set_map(&mut self, message: OccupancyGrid, keep_frame: bool) -> Result<(), String> {
        let convert = |grid: &_| OccupancyMap::new(grid, self.settings.rule);
        let mut map = Layer::read(message, self.map.as_ref(), convert)?;
        if map.frame.is_empty() {
            map.frame = self.frame().unwrap_or(DEFAULT_FRAME).to_owned();
        }
        if let Some(frame) = self.frame().filter(|_| keep_frame) {
            check_frame("the new map", &map.frame, frame)?;
        }

        self.changed |= map.store("the map", &mut self.map);
        Ok(())
    }

    /// Drops the masks that came before the map and have turned out to be in another frame.
    /// Returns the topic and the cause of each.
    pub fn drop_foreign_masks(&mut self) -> Vec<(&'static str, String)> {
        let frame = self.map.as_ref().map(|map| map.frame.as_str());
        let causes = [
            (KEEPOUT_MASK, Layer::drop_foreign(KEEPOUT_NAME, &mut self.mask, frame)),
            (SPEED_MASK, Layer::drop_foreign(SPEED_NAME, &mut self.speed_mask, frame)),
        ];
        let dropped =
            Vec::from_iter(causes.into_iter().filter_map(|(topic, cause)| Some((topic, cause?))));
        self.changed |= !dropped.is_empty();
        dropped
    }

    pub fn set_mask(&mut self, message: OccupancyGrid) -> Result<(), String> {
        let convert = |grid: &_| OccupancyMap::new(grid, BlockingRule::KEEPOUT);
        let mask = Layer::read(message, self.mask.as_ref(), convert)?;
        mask.check_frame(KEEPOUT_NAME, self.frame())?;
        self.changed |= mask.store(KEEPOUT_NAME, &mut self.mask);
        Ok(())
    }

    pub fn set_speed_mask(&mut self, message: OccupancyGrid) -> Result<(), String> {
        let convert = |grid: &_| SpeedZones::new(grid, self.settings.speed_scale);
        let mask = Layer::read(message, self.speed_mask.as_ref(), convert)?;
        mask.check_frame(SPEED_NAME, self.frame())?;
        if mask.store(SPEED_NAME, &mut self.speed_mask) {
            (self.changed, self.is_speed_mask_new) = (true, true);
        }
        Ok(())
    }

    /// The map under its masks, if any of them has changed since the last call.
    pub fn take_change(&mut self) -> Option<Site> {
        if self.missing().is_some() || !std::mem::take(&mut self.changed) {
            return None;
        }
        let site = Site::new(Arc::clone(&self.map.as_ref()?.pixels));
        let site = self.mask.iter().fold(site, |site, mask| site.with_keepout(&mask.pixels));
        let Some(mask) = &self.speed_mask else { return Some(site) };
        if std::mem::take(&mut self.is_speed_mask_new) {
            tracing::info!("new speed mask: {} x {} pixels", mask.source.width, mask.source.height);
            for warning in speed_mask_warnings(&mask.source, self.settings.speed_scale, site.map())
            {
                tracing::warn!("{SPEED_NAME}: {warning}");
            }
        }
        Some(site.with_speed_zones(&mask.pixels))
    }
}
