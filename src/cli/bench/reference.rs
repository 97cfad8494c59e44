//! Running the authors' planner, PathPlanning/AA-SIPP-m.

use super::Result;
use super::instance::{Instance, Loaded};
use super::runs::Run;
use crate::cli::memory;
use crate::formats::{FormatError, print_xml, write_atomically};
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Seconds past its time limit after which it is ended: it looks at its clock only now and then.
const GRACE: f64 = 30.0;
/// How often its memory is read. It cannot be read once the process has ended.
const POLL: Duration = Duration::from_millis(10);

/// Plans `instance`. With `plain` it runs the paper's algorithm with none of its later aids.
pub(super) fn run(
    binary: &Path,
    instance: &Instance,
    loaded: &Loaded,
    plain: bool,
    scratch: &Path,
) -> Result<Run> {
    // It writes its log beside its input, so even an XML instance is copied.
    let (input, printed) = (scratch.join("reference.xml"), scratch.join("reference.txt"));
    write_atomically(&input, |xml| match instance {
        Instance::Xml(file) => xml.write_all(&fs::read(file)?),
        _ => print_xml(xml, loaded.planner.map(), &loaded.request.tasks, &loaded.options, plain),
    })?;
    let begun = Instant::now();
    let mut command = Command::new(binary);
    command.arg(&input).stdin(Stdio::null()).stdout(File::create(&printed)?);
    let mut process = command
        .spawn()
        .map_err(|error| FormatError::new(binary, format!("cannot be run: {error}")))?;
    let mut megabytes = None;
    // Its exit status is 1 on success, so only a signal tells anything.
    let ended_itself = loop {
        std::thread::sleep(POLL);
        megabytes = memory::peak_of(process.id()).or(megabytes);
        if let Some(status) = process.try_wait()? {
            break status.code().is_some();
        }
        if begun.elapsed().as_secs_f64() > loaded.options.time_limit + GRACE {
            process.kill()?;
        }
    };
    let wall_seconds = begun.elapsed().as_secs_f64();
    let unsolved = Run { seconds: wall_seconds, wall_seconds, megabytes, ..Run::default() };
    let printed = String::from_utf8_lossy(&fs::read(&printed)?).into_owned();
    match ["Runtime:", "Flowtime:", "Agents solved:"].map(|label| figure(&printed, label)) {
        [Some(seconds), Some(cost), Some(planned)] => {
            let (planned, robots) = (planned as usize, loaded.request.tasks.len());
            Ok(Run { solved: planned == robots, planned, seconds, cost, ..unsolved })
        }
        _ if !ended_itself => Ok(unsolved),
        _ => {
            let (file, text) = (instance.file().display(), printed.trim());
            Err(FormatError::new(binary, format!("printed no results for {file}, but {text:?}"))
                .into())
        }
    }
}

fn figure(printed: &str, label: &str) -> Option<f64> {
    printed
        .lines()
        .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}
