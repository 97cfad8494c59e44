//! Printing, and Ctrl-C. A closed pipe, as after `| head`, changes neither the work nor the exit status.

use crate::model::Interrupt;
use std::fmt::Display;
use std::io::{Write, stderr, stdout};

/// Prints a result to standard output.
pub(super) fn say(text: impl Display) {
    let _ = writeln!(stdout(), "{text}");
}

/// Prints a remark to standard error.
pub(super) fn tell(text: impl Display) {
    let _ = writeln!(stderr(), "{text}");
}

/// Prints each warning to standard error.
pub(super) fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| tell(format!("warning: {warning}")));
}

/// The first Ctrl-C says `what_follows` and raises the interrupt. A second one ends the process.
pub(super) fn interrupt_on_ctrl_c(what_follows: &'static str) -> Result<Interrupt, ctrlc::Error> {
    const ENDED_BY_SIGINT: i32 = 130;
    let interrupt = Interrupt::default();
    let handle = interrupt.clone();
    ctrlc::set_handler(move || {
        if handle.is_stopped() {
            std::process::exit(ENDED_BY_SIGINT);
        }
        handle.stop();
        tell(format!("interrupted: {what_follows}"));
    })?;
    Ok(interrupt)
}
