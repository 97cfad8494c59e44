//! Standard error, written by a thread of its own.
//!
//! A write blocks while a disk is busy or a terminal is held. A follower that waited for it would
//! leave its robot driving on the last command, and a planner would take its followers for lost.

use super::node::lock;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

/// A line is waited for this long, so that as a rule it is written before the node acts on.
const PATIENCE: Duration = Duration::from_millis(10);
/// What is unwritten when the process ends is waited for this long.
const LAST_PATIENCE: Duration = Duration::from_secs(2);
/// Lines are dropped while this many bytes are waiting.
const BACKLOG_LIMIT: usize = 1 << 20;

static BACKLOG: Mutex<Backlog> =
    Mutex::new(Backlog { text: Vec::new(), dropped: 0, is_pending: false });
static CHANGED: Condvar = Condvar::new();

struct Backlog {
    text: Vec<u8>,
    /// How many lines found no room after `text`.
    dropped: usize,
    /// Whether anything is waiting, or is being written.
    is_pending: bool,
}

/// Takes one line of the log with each write.
pub(super) struct Console;

impl Write for Console {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        static START: Once = Once::new();
        START.call_once(|| drop(std::thread::spawn(write_for_ever)));
        let mut backlog = lock(&BACKLOG);
        if backlog.text.len() < BACKLOG_LIMIT {
            backlog.text.extend_from_slice(line);
        } else {
            backlog.dropped += 1;
        }
        if !std::mem::replace(&mut backlog.is_pending, true) {
            CHANGED.notify_all();
            wait_until_written(backlog, PATIENCE);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        wait_until_written(lock(&BACKLOG), LAST_PATIENCE);
        Ok(())
    }
}

fn wait_until_written(backlog: MutexGuard<'_, Backlog>, patience: Duration) {
    drop(CHANGED.wait_timeout_while(backlog, patience, |backlog| backlog.is_pending));
}

fn write_for_ever() {
    loop {
        let mut backlog = lock(&BACKLOG);
        while backlog.text.is_empty() {
            backlog.is_pending = false;
            CHANGED.notify_all();
            backlog = CHANGED.wait(backlog).unwrap_or_else(PoisonError::into_inner);
        }
        let mut text = std::mem::take(&mut backlog.text);
        if let dropped @ 1.. = std::mem::take(&mut backlog.dropped) {
            text.extend(format!("{dropped} lines of the log could not be written\n").bytes());
        }
        drop(backlog);
        // There is nowhere else to report that this has failed.
        let _ = io::stderr().write_all(&text);
    }
}
