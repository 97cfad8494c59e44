//! What the suites run sets with, and where all runs are noted.

use super::instance::{Instance, Loaded, Set};
use super::peers::{Job, Peer};
use super::runs::{Run, Runs};
use super::{Args, Result, name_of, ours};
use crate::cli::console::tell;
use crate::formats::Curve;
use crate::model::{Moves, Options};
use indicatif::{ProgressBar, ProgressStyle};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Instant;
use tempfile::TempDir;

/// One run of the benchmark.
pub(super) struct Bench<'a> {
    args: &'a Args,
    scratch: TempDir,
    solo_costs: HashMap<(Instance, String), Option<f64>>,
    /// The fewest robots with which a planner failed a scenario.
    failures: HashMap<(Peer, PathBuf), usize>,
    /// The suite that is running.
    pub suite: String,
    /// Why sets of that suite were left out.
    pub skipped: Vec<String>,
    pub records: Vec<Record>,
    /// Seconds against robots.
    pub curves: Vec<Curve>,
    pub unsafe_plans: usize,
}

/// A run, and what was run.
pub(super) struct Record {
    pub suite: String,
    pub set: String,
    pub instance: String,
    pub robots: usize,
    pub planner: &'static str,
    pub options: Options,
    pub run: Run,
}

impl<'a> Bench<'a> {
    pub fn new(args: &'a Args) -> Result<Self> {
        args.binaries.check()?;
        let scratch = tempfile::Builder::new().prefix("aa-sipp-bench-").tempdir()?;
        let (solo_costs, failures, suite, skipped, records, curves, unsafe_plans) =
            Default::default();
        Ok(Self {
            args,
            scratch,
            solo_costs,
            failures,
            suite,
            skipped,
            records,
            curves,
            unsafe_plans,
        })
    }

    /// The folder for generated files.
    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// A path in the data folder.
    pub fn data(&self, relative: &str) -> PathBuf {
        self.args.data.join(relative)
    }

    /// How many of its `usual` instances the set `name` is to run: none if it is not asked for.
    pub fn count(&self, name: &str, usual: usize) -> usize {
        let is_wanted = self.args.set.as_ref().is_none_or(|text| name.contains(text));
        if is_wanted {
            self.args.instances.map_or(usual, |most| usual.min(most as usize))
        } else {
            0
        }
    }

    /// The seeds to run of a suite's `usual` ones. Each is a set named like `seed 17.`.
    pub fn seeds(&self, usual: std::ops::Range<u64>) -> Vec<u64> {
        let wanted = usual.filter(|seed| self.count(&format!("seed {seed}."), 1) > 0);
        wanted.take(self.args.instances.map_or(usize::MAX, |most| most as usize)).collect()
    }

    /// The data file that the set `name` needs, if the set is asked for and the file is there.
    pub fn find(&mut self, name: &str, relative: &str) -> Option<PathBuf> {
        if self.count(name, 1) > 0 { self.require(relative) } else { None }
    }

    /// A data file, if it is there. If not, the report says so.
    pub fn require(&mut self, relative: &str) -> Option<PathBuf> {
        let path = self.data(relative);
        let note = format!("Skipped: the data folder has no {relative}.");
        if !path.is_file() && !self.skipped.contains(&note) {
            self.skipped.push(note);
        }
        path.is_file().then_some(path)
    }

    /// Whether that planner's binary was named.
    pub fn has(&self, peer: Peer) -> bool {
        self.args.binaries.of(peer).is_some()
    }

    /// Runs our planner on a set. A plan that fails the check counts as unsolved.
    pub fn ours(&mut self, set: &Set, options: &Options) -> Result<Runs> {
        self.run_set(set, "aa-sipp", options, |bench, instance, loaded| {
            let (run, checked) = ours::run(instance, loaded, bench.scratch())?;
            if let Err(cause) = checked {
                tell(format!("error: {}: {cause}", instance.file().display()));
                bench.unsafe_plans += 1;
            }
            Ok(run)
        })
    }

    /// Runs another planner on a set, if its binary was named.
    pub fn peer(&mut self, peer: Peer, set: &Set, options: &Options) -> Result<Runs> {
        let Some(binary) = self.args.binaries.of(peer) else { return Ok(Runs::default()) };
        self.run_set(set, peer.name(), options, |bench, instance, loaded| {
            peer.run(&Job { binary, instance, loaded, scratch: bench.scratch() })
        })
    }

    /// Runs CBS or ECBS on a set, if EECBS was named. A scenario that it failed with fewer robots
    /// is not run again, and counts as unsolved in no time.
    pub fn coupled(&mut self, peer: Peer, set: &Set) -> Result<Runs> {
        let Some(binary) = self.args.binaries.of(peer) else { return Ok(Runs::default()) };
        let time_limit = self.args.eecbs_time_limit.into();
        let options =
            Options { moves: Moves::Cardinal, threads: 1, time_limit, ..Options::default() };
        self.run_set(set, peer.name(), &options, |bench, instance, loaded| {
            let (key, robots) = ((peer, instance.file().to_owned()), loaded.request.tasks.len());
            if bench.failures.get(&key).is_some_and(|&fewest| fewest < robots) {
                return Ok(Run::default());
            }
            let run = peer.run(&Job { binary, instance, loaded, scratch: bench.scratch() })?;
            if !run.solved {
                bench.failures.insert(key, robots);
            }
            Ok(run)
        })
    }

    fn run_set(
        &mut self,
        set: &Set,
        planner: &'static str,
        options: &Options,
        run_one: impl Fn(&mut Self, &Instance, &Loaded) -> Result<Run>,
    ) -> Result<Runs> {
        let (begun, order) = (Instant::now(), name_of(options.order));
        let threads = if options.threads == 1 { " on one thread" } else { "" };
        let (suite, Set { name, robots, .. }) = (&self.suite, set);
        let label = format!("{suite}: {name}, {robots} robots, {order}, {planner}{threads}");
        let style = ProgressStyle::with_template("{bar:20} {pos}/{len} {elapsed} {wide_msg}")?;
        let progress = ProgressBar::new(set.instances.len() as u64).with_style(style);
        progress.set_message(label.clone());
        let mut runs = Runs::default();
        for instance in &set.instances {
            let loaded = instance.load(options)?;
            let mut run = run_one(self, instance, &loaded)?;
            if run.solved {
                run.solo_cost = self.solo_cost(instance, &loaded)?;
            }
            self.records.push(Record {
                suite: self.suite.clone(),
                set: set.name.clone(),
                instance: instance.file().file_name().unwrap_or_default().to_string_lossy().into(),
                robots: loaded.request.tasks.len(),
                planner,
                options: loaded.options,
                run: run.clone(),
            });
            runs.0.push(run);
            progress.inc(1);
        }
        progress.finish_and_clear();
        if !runs.0.is_empty() {
            tell(format!(
                "{label}: {} solved, {:.1} s",
                runs.success(),
                begun.elapsed().as_secs_f64()
            ));
        }
        Ok(runs)
    }

    fn solo_cost(&mut self, instance: &Instance, loaded: &Loaded) -> Result<Option<f64>> {
        let key = (instance.clone(), name_of(loaded.options.moves));
        if let Some(&known) = self.solo_costs.get(&key) {
            return Ok(known);
        }
        let options = Options { threads: 0, ..loaded.options.clone() };
        let sum = loaded.planner.solo_costs(&loaded.request, &options)?.into_iter().sum();
        self.solo_costs.insert(key, sum);
        Ok(sum)
    }

    /// Adds a point to the plot of time against fleet size.
    pub fn plot(&mut self, name: &str, robots: usize, ours: &Runs, reference: &Runs) {
        for (runs, is_dashed) in [(ours, false), (reference, true)] {
            let Some(seconds) = runs.seconds() else { continue };
            let label = if is_dashed { format!("reference, {name}") } else { name.to_owned() };
            if !self.curves.iter().any(|curve| curve.label == label) {
                let solid = self.curves.iter().filter(|curve| !curve.is_dashed);
                let colour = solid.take_while(|curve| curve.label != name).count();
                self.curves.push(Curve {
                    label: label.clone(),
                    colour,
                    is_dashed,
                    points: Vec::new(),
                });
            }
            for curve in self.curves.iter_mut().filter(|curve| curve.label == label) {
                curve.points.push((robots as f64, seconds));
            }
        }
    }
}
