//! The last good map and keep-out mask.

use super::requests::check_frame;
use crate::formats::rotation_warning;
use crate::map::{self, BlockingRule, OccupancyMap};
use crate::model::Site;
use crate::ros::convert::grid_of;
use r2r::nav_msgs::msg::OccupancyGrid;
use std::sync::Arc;
use std::time::Duration;

/// The frame of a map that names none.
const DEFAULT_FRAME: &str = "map";

struct Layer {
    source: map::OccupancyGrid,
    pixels: Arc<OccupancyMap>,
    frame: String,
}

impl Layer {
    /// A message that repeats `last` is only compared, not converted.
    fn read(
        message: OccupancyGrid,
        rule: BlockingRule,
        last: Option<&Self>,
    ) -> Result<Self, String> {
        let (frame, source) = (message.header.frame_id.clone(), grid_of(message));
        let pixels = match last.filter(|last| last.source == source) {
            Some(last) => Arc::clone(&last.pixels),
            None => Arc::new(OccupancyMap::new(&source, rule).map_err(|error| error.to_string())?),
        };
        Ok(Self { source, pixels, frame })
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
    rule: BlockingRule,
    wait_for_mask: bool,
    map: Option<Layer>,
    mask: Option<Layer>,
    changed: bool,
}

impl Maps {
    pub fn new(rule: BlockingRule, wait_for_mask: bool) -> Self {
        Self { rule, wait_for_mask, map: None, mask: None, changed: false }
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
        } else {
            (self.wait_for_mask && self.mask.is_none()).then_some("a keep-out mask")
        }
    }

    /// Takes a new map. With `keep_frame`, one in another frame is refused.
    pub fn set_map(&mut self, message: OccupancyGrid, keep_frame: bool) -> Result<(), String> {
        let mut map = Layer::read(message, self.rule, self.map.as_ref())?;
        if map.frame.is_empty() {
            map.frame = self.frame().unwrap_or(DEFAULT_FRAME).to_owned();
        }
        if let Some(frame) = self.frame().filter(|_| keep_frame) {
            check_frame("the new map", &map.frame, frame)?;
        }

        self.changed |= map.store("the map", &mut self.map);
        Ok(())
    }

    /// Drops a mask that came before the map and has turned out to be in another frame.
    pub fn drop_foreign_mask(&mut self) -> Result<(), String> {
        let (Some(mask), Some(frame)) = (&self.mask, self.frame()) else { return Ok(()) };
        check_frame("the keep-out mask", &mask.frame, frame).inspect_err(|_| {
            (self.mask, self.changed) = (None, true);
        })
    }

    pub fn set_mask(&mut self, message: OccupancyGrid) -> Result<(), String> {
        let mask = Layer::read(message, BlockingRule::KEEPOUT, self.mask.as_ref())?;
        if let Some(frame) = self.frame() {
            check_frame("the keep-out mask", &mask.frame, frame)?;
        }
        self.changed |= mask.store("the keep-out mask", &mut self.mask);
        Ok(())
    }

    /// The map under its mask, if either has changed since the last call.
    pub fn take_change(&mut self) -> Option<Site> {
        if self.missing().is_some() || !std::mem::take(&mut self.changed) {
            return None;
        }
        let site = Site::new(Arc::clone(&self.map.as_ref()?.pixels));
        Some(self.mask.iter().fold(site, |site, mask| site.with_keepout(&mask.pixels)))
    }
}
