//! What is planned: instances, in sets.

use super::Result;
use crate::fleet::Planner;
use crate::formats::{read_fleet, read_map, read_scenario, read_xml};
use crate::map::BlockingRule;
use crate::model::{Options, Request};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// Instances of one kind and one fleet size. A set that is skipped has none.
pub(super) struct Set {
    pub name: String,
    pub robots: usize,
    pub instances: Vec<Instance>,
}

/// The files of one planning problem.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Instance {
    Scenario { map: PathBuf, scenario: PathBuf, robots: usize },
    Fleet { map: PathBuf, fleet: PathBuf },
    Xml(PathBuf),
}

/// An instance as this process sees it, to check and to judge the plans of others.
pub(super) struct Loaded {
    pub planner: Planner,
    pub request: Request,
    pub options: Options,
}

impl Instance {
    /// The file that tells it from the others of its set.
    pub fn file(&self) -> &Path {
        let (Self::Scenario { scenario: file, .. }
        | Self::Fleet { fleet: file, .. }
        | Self::Xml(file)) = self;
        file
    }

    /// The arguments that give it to `aa-sipp plan`.
    pub fn arguments(&self) -> Vec<OsString> {
        match self {
            Self::Scenario { map, scenario, robots } => {
                let agents = format!("--agents={robots}");
                vec!["--map".into(), map.into(), "--scen".into(), scenario.into(), agents.into()]
            }
            Self::Fleet { map, fleet } => {
                vec!["--map".into(), map.into(), "--fleet".into(), fleet.into()]
            }
            Self::Xml(file) => vec!["--xml".into(), file.into()],
        }
    }

    /// Reads it. An XML instance brings its own options in place of `options`.
    pub fn load(&self, options: &Options) -> Result<Loaded> {
        let (map, request, options) = match self {
            Self::Scenario { map, scenario, robots } => {
                let map = read_map(map)?;
                let request = read_scenario(scenario, &map, Some(*robots))?;
                (map, request, options.clone())
            }
            Self::Fleet { map, fleet } => {
                (read_map(map)?, read_fleet(fleet)?.request()?, options.clone())
            }
            Self::Xml(file) => read_xml(&[file]).map(|xml| (xml.map, xml.request, xml.options))?,
        };
        let planner = Planner::new(map.to_map(BlockingRule::default())?.into());
        Ok(Loaded { planner, request, options })
    }
}
