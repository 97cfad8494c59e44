//! Printing. A closed pipe, as after `| head`, changes neither the work nor the exit status.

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
