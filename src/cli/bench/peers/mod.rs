//! Other people's planners, run from binaries that the user names. Their plans are not verified.

mod eecbs;
mod lacam;
mod process;
mod reference;

use super::instance::{Instance, Loaded};
use super::runs::Run;
use super::{Result, generate};
use crate::formats::FormatError;
use crate::model::Place;
use std::path::{Path, PathBuf};

/// A planner with its settings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Peer {
    /// The authors' planner. With `plain` it runs the paper's algorithm with none of its later
    /// aids, and with `diagonals` a cell has eight neighbours, as ours has, instead of four.
    Reference { plain: bool, diagonals: bool },
    /// Conflict-based search, which is optimal for cardinal steps.
    Cbs,
    /// Its focal variant, which is within a bound of the optimum.
    Ecbs,
    /// LaCAM, which stops at its first plan.
    Lacam,
    /// The whole of lacam3, which refines its plan until the time limit.
    Lacam3,
}

#[derive(clap::Args)]
pub(super) struct Binaries {
    /// The authors' planner, to run on the same instances
    #[arg(long, value_name = "BINARY")]
    reference: Option<PathBuf>,
    /// Jiaoyang-Li/EECBS, to run as CBS and ECBS in the paper's tables
    #[arg(long, value_name = "BINARY")]
    eecbs: Option<PathBuf>,
    /// Kei18/lacam3, to run in the congestion suite
    #[arg(long, alias = "lacam", value_name = "BINARY")]
    lacam3: Option<PathBuf>,
}

impl Binaries {
    /// Refuses a path that leads to no file. A bare name is looked up in PATH when it is run.
    pub fn check(&self) -> std::result::Result<(), FormatError> {
        let mut given = [&self.reference, &self.eecbs, &self.lacam3].into_iter().flatten();
        match given.find(|binary| binary.components().count() > 1 && !binary.is_file()) {
            Some(binary) => Err(FormatError::new(binary, "there is no such file")),
            None => Ok(()),
        }
    }

    pub fn of(&self, peer: Peer) -> Option<&Path> {
        match peer {
            Peer::Reference { .. } => self.reference.as_deref(),
            Peer::Cbs | Peer::Ecbs => self.eecbs.as_deref(),
            Peer::Lacam | Peer::Lacam3 => self.lacam3.as_deref(),
        }
    }
}

impl Peer {
    /// Its name in `runs.csv`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reference { diagonals: false, .. } => "reference",
            Self::Reference { diagonals: true, .. } => "reference-8",
            Self::Cbs => "cbs",
            Self::Ecbs => "ecbs",
            Self::Lacam => "lacam",
            Self::Lacam3 => "lacam3",
        }
    }

    pub fn run(self, job: &Job) -> Result<Run> {
        match self {
            Self::Reference { plain, diagonals } => reference::run(job, plain, diagonals),
            Self::Cbs => eecbs::run(job, eecbs::CBS),
            Self::Ecbs => eecbs::run(job, eecbs::ECBS),
            Self::Lacam => lacam::run(job, lacam::FIRST_PLAN),
            Self::Lacam3 => lacam::run(job, &[]),
        }
    }
}

/// One instance for one binary.
pub(super) struct Job<'a> {
    pub binary: &'a Path,
    pub instance: &'a Instance,
    pub loaded: &'a Loaded,
    pub scratch: &'a Path,
}

impl Job<'_> {
    /// Writes the instance anew as a Moving AI map and scenario. The grid planners differ in which
    /// marks are walls and which separators they accept, and must all get the same instance.
    fn write_grid_instance(&self) -> Result<[PathBuf; 2]> {
        let [map, scenario] = ["peer.map", "peer.scen"].map(|name| self.scratch.join(name));
        let cell = |place: Place| (place.position.x as usize, place.position.y as usize);
        let errands = self.loaded.request.tasks.iter().map(|it| (cell(it.start), cell(it.goal)));
        let blocked = self.loaded.planner.map().blocked();
        generate::write_map(&map, blocked)?;
        generate::write_scenario(&scenario, blocked, &Vec::from_iter(errands))?;
        Ok([map, scenario])
    }

    /// The run of a planner that plans all robots, at some `cost`, or none.
    fn all_or_none(&self, seconds: f64, cost: Option<f64>) -> Run {
        let planned = cost.map_or(0, |_| self.loaded.request.tasks.len());
        Run {
            solved: cost.is_some(),
            planned,
            seconds,
            cost: cost.unwrap_or(0.0),
            ..Run::default()
        }
    }
}
