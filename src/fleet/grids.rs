//! The cell grids and roadmaps of one map, kept between requests.

use crate::map::{CellGrid, MapError, OccupancyMap, Walls};
use crate::sipp::Roadmap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// How many grids, and how many roadmaps, are kept.
const KEPT: usize = 12;

/// One map and what has been derived from it.
#[derive(Debug)]
pub struct Grids {
    pub map: Arc<OccupancyMap>,
    pixels: OnceLock<Arc<Walls>>,
    grids: Recent<f64, CellGrid>,
    roadmaps: Recent<(f64, f64, bool), Roadmap>,
}

impl Grids {
    pub fn new(map: Arc<OccupancyMap>) -> Self {
        Self { map, pixels: OnceLock::new(), grids: Recent::new(), roadmaps: Recent::new() }
    }

    pub fn pixels(&self) -> &Arc<Walls> {
        self.pixels.get_or_init(|| Arc::new(Walls::of(&self.map)))
    }

    pub fn grid(&self, cell_size: f64) -> Result<Arc<CellGrid>, MapError> {
        CellGrid::dimensions(&self.map, cell_size)?;
        self.grids.get(cell_size, || CellGrid::new(&self.map, self.pixels().clone(), cell_size))
    }

    pub fn roadmap(&self, cell_size: f64, radius: f64) -> Result<Arc<Roadmap>, MapError> {
        // All discs that fit in a cell take the same steps.
        let radius = radius.max(cell_size / 2.0);
        self.roadmaps
            .get((cell_size, radius, false), || Ok(Roadmap::new(self.grid(cell_size)?, radius)))
    }

    pub fn roadmap_with_landmarks(
        &self,
        cell_size: f64,
        radius: f64,
    ) -> Result<Arc<Roadmap>, MapError> {
        let make = || Ok(Roadmap::new(self.grid(cell_size)?, radius).with_landmarks());
        self.roadmaps.get((cell_size, radius, true), make)
    }
}

/// The values that were asked for last.
#[derive(Debug)]
struct Recent<K, V>(Mutex<Vec<(K, Arc<V>)>>);

impl<K: PartialEq, V> Recent<K, V> {
    fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn get(&self, key: K, make: impl FnOnce() -> Result<V, MapError>) -> Result<Arc<V>, MapError> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let value = match kept.iter().position(|entry| entry.0 == key) {
            Some(index) => kept.remove(index).1,
            None => Arc::new(make()?),
        };
        kept.insert(0, (key, value.clone()));
        kept.truncate(KEPT);
        Ok(value)
    }
}
