//! Watching another planner's process, and reading what it leaves.

use super::Job;
use crate::cli::bench::Result;
use crate::cli::bench::runs::Run;
use crate::cli::memory;
use crate::formats::FormatError;
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// Seconds past its time limit after which it is ended: it looks at its clock only now and then.
const GRACE: f64 = 30.0;
/// How often its memory is read. It cannot be read once the process has ended.
const POLL: Duration = Duration::from_millis(10);

impl Job<'_> {
    /// Runs `command`, and gives `parse` the file of `results`, or else what it printed.
    ///
    /// A planner that is ended by a signal, as for its time or its memory, has not solved the
    /// instance. One that ends by itself with no results is an error.
    pub(super) fn watch(
        &self,
        command: &mut Command,
        results: Option<&Path>,
        parse: impl FnOnce(&str) -> Option<Run>,
    ) -> Result<Run> {
        results.filter(|old| old.exists()).map(fs::remove_file).transpose()?;
        let (log, begun) = (self.scratch.join("peer.log"), Instant::now());
        let output = File::create(&log)?;
        let mut process = (command.stdin(Stdio::null()).stderr(output.try_clone()?).stdout(output))
            .spawn()
            .map_err(|error| FormatError::new(self.binary, format!("cannot be run: {error}")))?;
        let mut megabytes = None;
        // The reference planner's exit status is 1 on success, so only a signal tells anything.
        let ended_itself = loop {
            std::thread::sleep(POLL);
            megabytes = memory::peak_of(process.id()).or(megabytes);
            if let Some(status) = process.try_wait()? {
                break status.code().is_some();
            }
            if begun.elapsed().as_secs_f64() > self.loaded.options.time_limit + GRACE {
                process.kill()?;
            }
        };
        let wall_seconds = begun.elapsed().as_secs_f64();
        let read = |file| String::from_utf8_lossy(&fs::read(file).unwrap_or_default()).into_owned();
        match parse(&read(results.unwrap_or(&log))) {
            Some(run) => Ok(Run { wall_seconds, megabytes, ..run }),
            None if !ended_itself => {
                Ok(Run { seconds: wall_seconds, wall_seconds, megabytes, ..Run::default() })
            }
            None => {
                let (file, printed) = (self.instance.file().display(), read(&log));
                let message = format!("printed no results for {file}, but {:?}", printed.trim());
                Err(FormatError::new(self.binary, message).into())
            }
        }
    }
}

/// The number on the line of `text` that begins with `label`.
pub(super) fn figure(text: &str, label: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}
