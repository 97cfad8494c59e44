//! A long shift: the dispatcher keeps the lab's robots at work while mishaps come and go.
//!
//! Every mishap of the suite is in but a restart of the planner, which would free its memory.

use super::super::super::Result;
use super::judge::{Fault, Kind};
use super::lab::Lab;
use super::{RECOVERY, TROUBLE};
use crate::cli::memory::resident;
use crate::execution::{Dispatcher, FleetTask, Layout, TaskEnd, TaskStop, Trial};
use crate::model::Place;
use fastrand::Rng;
use indicatif::ProgressIterator;
use std::collections::{BTreeMap, HashSet};

/// The floor is laid out for this many times the robots that work on it.
const ROOMINESS: usize = 3;
/// A round is a spell of mishaps and as long a spell of calm, in seconds.
const ROUND: f64 = 2.0 * TROUBLE;
/// The most seconds between two mishaps.
const MOST_PAUSE: f64 = 12.0;
/// A robot that finishes no task for this many seconds fails the shift, which still goes on.
const LONGEST_WITHOUT_TASK: f64 = 1800.0;

/// The tasks that the lab has given its dispatcher, and what became of them.
pub(super) struct Work {
    pub dispatcher: Dispatcher,
    stations: Vec<Place>,
    /// Tasks are added while fewer than this many are open.
    wanted: usize,
    open: HashSet<String>,
    /// When each robot last finished one.
    last_done: BTreeMap<String, f64>,
    figures: Figures,
}

/// What a shift came to.
#[derive(Clone, Debug, Default)]
pub(in crate::cli::bench::suites) struct Figures {
    pub seconds: f64,
    pub mishaps: usize,
    pub submitted: usize,
    pub done: usize,
    /// How many tasks failed for each reason, with the names and numbers left out.
    pub failed: BTreeMap<String, usize>,
    /// The most seconds that a robot went without finishing a task.
    pub longest_without_task: f64,
    pub least_clearance: Option<f64>,
    /// The process's megabytes after each round, where the system tells them.
    pub memory: Vec<f64>,
    /// How often a robot was seen outside its claim, in steps of the simulation.
    pub strays: usize,
    /// What ended the shift early, or else the first robot that strayed or went without a task.
    pub fault: Option<String>,
}

/// Works for about `seconds`, and then until every task has ended. The `seed` is one of the suite's.
pub(in crate::cli::bench::suites) fn work(
    seed: u64,
    robots: usize,
    seconds: f64,
) -> Result<Figures> {
    let mut trial = Trial::seeded(seed, ROOMINESS * robots)?;
    let unused = trial.request.tasks.split_off(robots);
    // A real fleet has a few sizes of robot, and each size needs a roadmap of its own.
    for task in &mut trial.request.tasks {
        task.robot.radius = (task.robot.radius * 20.0).round() / 20.0;
    }
    let stations = Vec::from_iter(unused.iter().take(robots).map(|task| task.goal));
    let parking = trial.request.tasks.iter().map(|task| task.start).collect();
    let mut lab = Lab::new(seed, trial, f64::INFINITY, Rng::with_seed(seed))?;
    (lab.has_roster, lab.simulation.planning_time) = (true, 0.1);
    lab.start_planner();
    lab.work = Some(Work {
        dispatcher: Dispatcher::new(Layout { stations: stations.clone(), parking }),
        stations,
        wanted: 0,
        open: HashSet::new(),
        last_done: lab.goals.iter().map(|goal| (goal.robot.name.clone(), 0.0)).collect(),
        figures: Figures::default(),
    });
    let fault = lab.work_through(seconds).err();
    let fault = fault.map(|it| format!("at {:.2} s {}\n{}", lab.now(), it.what, lab.summary()));
    let (seconds, tally) = (lab.now(), lab.judge.tally);
    let (mishaps, least_clearance) = (tally.mishaps, tally.least_clearance);
    let figures = lab.work.map(|work| work.figures).unwrap_or_default();
    let fault = fault.or(figures.fault.clone());
    Ok(Figures { seconds, mishaps, least_clearance, fault, ..figures })
}

impl Lab {
    fn work_through(&mut self, seconds: f64) -> std::result::Result<(), Fault> {
        self.run_for(3.0)?;
        self.work.iter_mut().for_each(|work| work.wanted = self.goals.len());
        for round in (0..(seconds / ROUND).ceil() as u32).progress() {
            let begun = ROUND * f64::from(round);
            while self.now() < begun + TROUBLE {
                let pause = MOST_PAUSE * self.random.f64();
                self.run_for(pause)?;
                self.cause_mishap()?;
            }
            self.end_mishaps()?;
            self.run_for(begun + ROUND - self.now())?;
            self.simulation.forget_trace();
            self.work.iter_mut().for_each(|work| work.figures.memory.extend(resident()));
        }
        self.work.iter_mut().for_each(|work| work.wanted = 0);
        let end = self.now() + 2.0 * RECOVERY;
        while self.work.as_ref().is_some_and(|work| !work.open.is_empty()) {
            if self.now() > end {
                return Err(Fault::new(Kind::Unfinished, "a task is still open"));
            }
            self.step()?;
        }
        // An outcome that came twice would come now.
        self.run_for(TROUBLE)
    }

    /// Adds tasks, runs the dispatcher, and judges its outcomes.
    pub(super) fn dispatch(&mut self) -> std::result::Result<(), Fault> {
        let now = self.now();
        let (Some(work), Some(coordinator)) = (&mut self.work, &mut self.simulation.coordinator)
        else {
            return Ok(());
        };
        let unfinished = |what: String| Fault::new(Kind::Unfinished, what);
        while work.open.len() < work.wanted {
            // Each robot in turn is named by one task in four, so that none can hide in a deadlock.
            let number = work.figures.submitted;
            let named = &self.goals[number / 4 % self.goals.len()].robot.name;
            let task = work.next_task(number.is_multiple_of(4).then_some(named), &mut self.random);
            work.open.insert(task.id.clone());
            work.dispatcher.submit(task).map_err(|error| unfinished(error.to_string()))?;
        }
        work.dispatcher.update(coordinator, now);
        for outcome in work.dispatcher.outcomes() {
            if !work.open.remove(&outcome.id) {
                return Err(unfinished(format!("task {} has ended twice", outcome.id)));
            }
            match outcome.end {
                TaskEnd::Done => {
                    work.figures.done += 1;
                    work.last_done.extend(outcome.robot.map(|(name, _)| (name, now)));
                }
                TaskEnd::Failed(why) | TaskEnd::Cancelled(why) => {
                    let words = why.split(' ').filter(|it| !it.contains(char::is_numeric));
                    let reason = Vec::from_iter(words.take(8)).join(" ");
                    *work.figures.failed.entry(reason).or_default() += 1;
                }
            }
        }
        let longest = &mut work.figures.longest_without_task;
        for (name, since) in work.last_done.iter().filter(|_| work.wanted > 0) {
            *longest = longest.max(now - since);
            if *longest > LONGEST_WITHOUT_TASK {
                let what =
                    || format!("at {now:.0} s {name} has finished no task for {longest:.0} s");
                work.figures.fault.get_or_insert_with(what);
            }
        }
        Ok(())
    }
}

impl Work {
    pub fn note_stray(&mut self, what: String) {
        self.figures.strays += 1;
        self.figures.fault.get_or_insert(what);
    }

    /// One to three stations, with up to 5 s at each.
    fn next_task(&mut self, robot: Option<&String>, random: &mut Rng) -> FleetTask {
        self.figures.submitted += 1;
        let stops = (0..random.u8(1..=3)).map(|_| {
            TaskStop::new(self.stations[random.usize(..self.stations.len())], 5.0 * random.f64())
        });
        let (id, stops) = (self.figures.submitted.to_string(), stops.collect());
        FleetTask { id, stops, robot: robot.cloned(), release: 0.0, priority: random.i32(0..2) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::seeds::FIRST_WITH_KEYS;
    use super::*;

    #[test]
    fn a_short_shift_through_mishaps_ends_every_task_once_without_contact() {
        for seed in [1, FIRST_WITH_KEYS + 1] {
            let figures = work(seed, 6, 3.0 * ROUND).unwrap();
            assert_eq!(figures.fault, None, "seed {seed}");
            assert_eq!(figures.done + figures.failed.values().sum::<usize>(), figures.submitted);
            assert!(figures.mishaps >= 20 && figures.done >= 12, "{figures:?}");
        }
    }
}
