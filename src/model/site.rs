//! The floor and its rules, in a type that can grow.

use crate::map::{OccupancyMap, SpeedZones};
use std::sync::Arc;

/// A map with the rules that are laid over it. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Site {
    map: Arc<OccupancyMap>,
    unmasked: Option<Arc<OccupancyMap>>,
    speed_zones: Option<SpeedZones>,
}

impl Site {
    /// A site with no rules.
    pub fn new(map: Arc<OccupancyMap>) -> Self {
        Self { map, unmasked: None, speed_zones: None }
    }

    /// This site with a keep-out mask, as in [`OccupancyMap::with_keepout`]. A robot that only the
    /// mask holds up is told so.
    pub fn with_keepout(self, mask: &OccupancyMap) -> Self {
        let map = Arc::new(self.map.with_keepout(mask));
        if map == self.map {
            self
        } else {
            Self { map, unmasked: self.unmasked.or(Some(self.map)), ..self }
        }
    }

    /// This site with these speed zones, in place of any that it had.
    pub fn with_speed_zones(self, zones: &SpeedZones) -> Self {
        let speed_zones = (!zones.is_empty()).then(|| zones.seen_from(*self.map.frame()));
        Self { speed_zones, ..self }
    }

    /// The speed zones, if any pixel has a limit. They take points in the map's local frame.
    pub fn speed_zones(&self) -> Option<&SpeedZones> {
        self.speed_zones.as_ref()
    }

    /// Where robots may be: the map under its masks.
    pub fn map(&self) -> &Arc<OccupancyMap> {
        &self.map
    }

    /// The map alone, if a mask blocks anything more.
    pub(crate) fn unmasked(&self) -> Option<&Arc<OccupancyMap>> {
        self.unmasked.as_ref()
    }
}
