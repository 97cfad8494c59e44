//! The file of cases on real maps: one JSON object a line.

use super::Result;
use super::instance::Instance;
use crate::formats::FormatError;
use crate::model::{Options, Place, Request, Robot, Task};
use serde::Deserialize;
use serde_json::json;
use std::path::Path;

/// Metres per second.
const SPEED: f64 = 0.5;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    /// One robot.
    Trip,
    /// Two robots in a narrow place.
    Swap,
    /// Many robots.
    Fleet,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Trip => "trip",
            Self::Swap => "swap",
            Self::Fleet => "fleet",
        }
    }
}

/// Robots of one build on one map. Lengths are in metres.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Case {
    #[serde(skip)]
    pub line: usize,
    /// The folder, beside the file of cases, that holds its `map.yaml`.
    pub map: String,
    pub kind: Kind,
    pub radius: f64,
    #[serde(default)]
    pub safety_margin: f64,
    /// Radians per second.
    pub max_turn_rate: Option<f64>,
    /// For each robot: start x, start y, goal x and goal y.
    pub robots: Vec<[f64; 4]>,
    /// The length of a trip's shortest path on the pixels.
    pub shortest: Option<f64>,
}

/// The cases of `file`, in its order.
pub(super) fn read(file: &Path) -> Result<Vec<Case>> {
    let text = std::fs::read_to_string(file)
        .map_err(|error| FormatError::new(file, format!("cannot be read: {error}")))?;
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines());
    let cases = lines.filter(|(_, text)| !text.trim().is_empty()).map(|(line, text)| {
        Case::parse(line, text).map_err(|cause| FormatError::at(file, line, cause).into())
    });
    cases.collect()
}

impl Case {
    fn parse(line: usize, text: &str) -> Result<Self> {
        let case: Self = serde_json::from_str(text)
            .map_err(|error| error.to_string().replace("line 1 column", "column"))?;
        let has_shortest = case.shortest.is_some_and(|metres| metres > 0.0);
        if case.robots.is_empty() {
            return Err("robots is empty".into());
        } else if case.kind == Kind::Trip && !(case.robots.len() == 1 && has_shortest) {
            return Err("a trip needs one robot, and a shortest length above 0".into());
        }
        Options { safety_margin: case.safety_margin, ..Options::default() }.validate()?;
        Request { tasks: case.tasks().collect(), obstacles: Vec::new() }.validate()?;
        Ok(Self { line, ..case })
    }

    /// Cases that differ only in their places and turn rates have the same name.
    pub fn set_name(&self) -> String {
        let Self { map, kind, radius, safety_margin, .. } = self;
        format!("{map} {} {radius}+{safety_margin}", kind.name())
    }

    /// Writes its fleet file into `scratch`. `file` is the file of cases.
    pub fn write_instance(&self, file: &Path, scratch: &Path) -> Result<Instance> {
        let entry = |Task { robot, start, goal, .. }| {
            let [start, goal] =
                [start, goal].map(|place: Place| [place.position.x, place.position.y]);
            json!({"name": robot.name, "start": start, "goal": goal})
        };
        let defaults =
            json!({"radius": self.radius, "max_speed": SPEED, "max_turn_rate": self.max_turn_rate});
        let text = json!({"defaults": defaults, "robots": Vec::from_iter(self.tasks().map(entry))});
        let fleet = scratch.join(format!("line-{}.yaml", self.line));
        std::fs::write(&fleet, format!("{text:#}"))?;
        Ok(Instance::Fleet { map: file.with_file_name(&self.map).join("map.yaml"), fleet })
    }

    pub fn tasks(&self) -> impl Iterator<Item = Task> {
        self.robots.iter().enumerate().map(|(index, &[x, y, goal_x, goal_y])| {
            let robot = Robot::new(format!("robot_{index}"), self.radius, SPEED);
            let robot = Robot { max_turn_rate: self.max_turn_rate, ..robot };
            Task::new(robot, Place::new(x, y), Place::new(goal_x, goal_y))
        })
    }
}
