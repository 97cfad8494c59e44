//! The tasks that no robot has, in the order in which they deserve one.

use super::FleetTask;
use std::collections::BTreeMap;

/// One step of priority counts as much as having waited this many seconds, so no task starves.
const PRIORITY_STEP: f64 = 300.0;

/// A task with its place in the order of arrival.
#[derive(Clone, Debug)]
pub struct Ticket {
    pub serial: u64,
    pub task: FleetTask,
}

impl Ticket {
    /// The time from which it counts as waiting. Earlier is more urgent.
    pub fn rank(&self) -> f64 {
        self.task.release - PRIORITY_STEP * f64::from(self.task.priority)
    }

    fn key(&self, seconds: f64) -> Key {
        ((1000.0 * seconds) as i64, self.serial)
    }

    pub fn rank_key(&self) -> Key {
        self.key(self.rank())
    }
}

/// Milliseconds, and a serial number.
pub type Key = (i64, u64);

#[derive(Debug, Default)]
pub struct Backlog {
    /// By release time.
    unreleased: BTreeMap<Key, Ticket>,
    /// By rank, for each robot that is named and for `None`.
    released: BTreeMap<Option<String>, BTreeMap<Key, Ticket>>,
}

impl Backlog {
    pub fn add(&mut self, ticket: Ticket) {
        self.unreleased.insert(ticket.key(ticket.task.release), ticket);
    }

    /// Releases the tasks that are due at `now`. False if there are none.
    pub fn release(&mut self, now: f64) -> bool {
        let mut is_any_due = false;
        while let Some(entry) =
            self.unreleased.first_entry().filter(|it| it.get().task.release <= now)
        {
            let ticket = entry.remove();
            let queue = self.released.entry(ticket.task.robot.clone()).or_default();
            queue.insert(ticket.rank_key(), ticket);
            is_any_due = true;
        }
        is_any_due
    }

    pub fn next_release(&self) -> Option<f64> {
        self.unreleased.values().next().map(|ticket| ticket.task.release)
    }

    /// The released tasks that name `robot`, or that name none, with the most urgent first.
    pub fn queue(&self, robot: Option<&str>) -> impl Iterator<Item = &Ticket> + use<'_> {
        self.released.get(&robot.map(str::to_owned)).into_iter().flat_map(BTreeMap::values)
    }

    /// The robots that released tasks name, and `None` if some name no robot.
    pub fn owners(&self) -> impl Iterator<Item = &Option<String>> {
        self.released.keys()
    }

    /// Takes out the released task that `ticket` is a copy of.
    pub fn take(&mut self, ticket: &Ticket) {
        if let Some(queue) = self.released.get_mut(&ticket.task.robot) {
            queue.remove(&ticket.rank_key());
            if queue.is_empty() {
                self.released.remove(&ticket.task.robot);
            }
        }
    }

    /// Takes out all released tasks of one queue.
    pub fn take_queue(&mut self, robot: &Option<String>) -> impl Iterator<Item = Ticket> + use<> {
        self.released.remove(robot).unwrap_or_default().into_values()
    }

    /// Takes out the tasks that are `wanted`.
    pub fn take_if(&mut self, wanted: impl Fn(&Ticket) -> bool) -> Vec<Ticket> {
        let mut taken = Vec::new();
        for queue in self.released.values_mut().chain([&mut self.unreleased]) {
            let keys = Vec::from_iter(queue.iter().filter(|(_, it)| wanted(it)).map(|it| *it.0));
            taken.extend(keys.iter().filter_map(|key| queue.remove(key)));
        }
        self.released.retain(|_, queue| !queue.is_empty());
        taken
    }

    /// The `most` tasks that come first: the released ones by rank, then the others by release.
    pub fn first(&self, most: usize) -> Vec<&Ticket> {
        let mut first =
            Vec::from_iter(self.released.values().flat_map(|it| it.values().take(most)));
        first.sort_by_key(|ticket| ticket.rank_key());
        first.into_iter().chain(self.unreleased.values()).take(most).collect()
    }
}
