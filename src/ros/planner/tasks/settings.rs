//! The planner's parameters for tasks, and the files that they name.

use crate::execution::{Layout, MAX_TASKS};
use crate::formats::{FormatError, TasksFile, read_tasks};
use crate::ros::planner::roster::Roster;
use crate::ros::{Error, Parameters, Result};
use std::path::{Path, PathBuf};

pub struct TaskSettings {
    /// Its parking is the roster's starts unless the file gives some.
    pub file: TasksFile,
    pub state_file: Option<PathBuf>,
    pub max_tasks: usize,
    #[cfg_attr(not(feature = "nav2"), allow(dead_code))]
    pub max_nav2_robots: usize,
}

impl TaskSettings {
    pub fn read(parameters: &mut Parameters, roster: &Roster) -> Result<Self> {
        let max_tasks = parameters.integer("max_tasks", MAX_TASKS as u64)? as usize;
        if max_tasks > MAX_TASKS {
            return Err(parameters.refuse("max_tasks", &format!("at most {MAX_TASKS}")));
        }
        let path = parameters.text("tasks", "")?;
        let mut file = match Path::new(&path) {
            _ if path.is_empty() => TasksFile::default(),
            path => read_tasks(path, &Vec::from_iter(roster.names())).map_err(Error::input)?,
        };
        if file.tasks.len() > max_tasks {
            let problem = format!("has {} tasks, and max_tasks is {max_tasks}", file.tasks.len());
            return Err(Error::input(FormatError::new(Path::new(&path), problem)));
        }
        let Layout { parking, .. } = &mut file.layout;
        if parking.is_empty() {
            parking.extend(roster.starts());
        }
        let state_file = parameters.text("state_file", "")?;
        Ok(Self {
            file,
            state_file: Some(state_file).filter(|path| !path.is_empty()).map(PathBuf::from),
            max_tasks,
            max_nav2_robots: parameters.integer("max_nav2_robots", 32)? as usize,
        })
    }
}
