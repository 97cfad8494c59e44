//! The sets that several suites share, read from the data folder or generated.

use super::Result;
use super::generate::{self, Errand};
use super::instance::{Instance, Set};
use super::session::Bench;
use crate::map::Bitmap;
use fastrand::Rng;

/// The paper's open grid.
pub(super) const EMPTY: &str = "empty-64-64";
pub(super) const LARGE_WAREHOUSE: &str = "warehouse-20-40-10-2-2";
/// The maps and fleet sizes on which the two planners are compared.
pub(super) const COMPARED: [(&str, usize); 8] = [
    (EMPTY, 50),
    (EMPTY, 250),
    ("den520d", 100),
    ("ost003d", 100),
    ("brc202d", 100),
    ("warehouse-10-20-10-2-2", 300),
    ("room-64-64-8", 100),
    ("random-64-64-20", 150),
];

impl Set {
    /// The same scenarios, cut to their first `robots` rows.
    pub fn with_robots(&self, count: usize) -> Self {
        let mut instances = self.instances.clone();
        for instance in &mut instances {
            if let Instance::Scenario { robots, .. } = instance {
                *robots = count;
            }
        }
        Self { name: self.name.clone(), robots: count, instances }
    }
}

impl Bench<'_> {
    /// Five scenarios of a Moving AI map, or ten of the paper's grid. Those are generated if the
    /// data folder has none.
    pub fn standard_set(&mut self, name: &str, robots: usize) -> Result<Set> {
        if name != EMPTY {
            return Ok(self.stored_set("movingai", name, "random", robots, 5));
        }
        if self.data("paper").is_dir() {
            return Ok(self.stored_set("paper", name, "spaced", robots, 10));
        }
        self.spaced_set(&format!("{EMPTY} (generated)"), &Bitmap::new(64, 64), robots, 10)
    }

    pub fn crowded_set(&mut self, name: &str, robots: usize) -> Set {
        self.stored_set("crowded", name, &robots.to_string(), robots, 10)
    }

    /// `folder/name.map` with `folder/name-kind-1.scen` and so on.
    pub fn stored_set(
        &mut self,
        folder: &str,
        name: &str,
        kind: &str,
        robots: usize,
        usual: usize,
    ) -> Set {
        let mut instances = Vec::new();
        if let Some(map) = self.find(name, &format!("{folder}/{name}.map")) {
            for number in 1..=self.count(name, usual) {
                let Some(scenario) =
                    self.find(name, &format!("{folder}/{name}-{kind}-{number}.scen"))
                else {
                    break;
                };
                instances.push(Instance::Scenario { map: map.clone(), scenario, robots });
            }
        }
        Set { name: name.to_owned(), robots, instances }
    }

    /// Instances whose starts and goals are all at least two cells apart.
    pub fn spaced_set(
        &self,
        name: &str,
        blocked: &Bitmap,
        robots: usize,
        usual: usize,
    ) -> Result<Set> {
        let region = generate::largest_region(blocked);
        self.generated_set(name, blocked, usual, |rng| generate::spaced(&region, robots, rng))
    }

    /// Instances on one map. The generator of each is seeded with its number.
    pub fn generated_set(
        &self,
        name: &str,
        blocked: &Bitmap,
        usual: usize,
        errands: impl Fn(&mut Rng) -> Result<Vec<Errand>>,
    ) -> Result<Set> {
        let instances = (1..=self.count(name, usual)).map(|number| {
            let errands = errands(&mut Rng::with_seed(number as u64))?;
            self.generated(&format!("{name}-{}-{number}", errands.len()), blocked, &errands)
        });
        let instances: Vec<_> = instances.collect::<Result<_>>()?;
        let robots = match instances.first() {
            Some(Instance::Scenario { robots, .. }) => *robots,
            _ => 0,
        };
        Ok(Set { name: name.to_owned(), robots, instances })
    }

    /// Writes one instance under a name of its own.
    pub fn generated(&self, name: &str, blocked: &Bitmap, errands: &[Errand]) -> Result<Instance> {
        let [map, scenario] =
            ["map", "scen"].map(|kind| self.scratch().join(format!("{name}.{kind}")));
        generate::write_map(&map, blocked)?;
        generate::write_scenario(&scenario, blocked, errands)?;
        Ok(Instance::Scenario { map, scenario, robots: errands.len() })
    }
}
