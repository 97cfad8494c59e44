//! Why a file is refused.

use std::fmt;
use std::path::{Path, PathBuf};

/// A file that cannot be read or written, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormatError {
    /// The file.
    pub path: PathBuf,
    /// The line at fault, counted from 1, if there is one.
    pub line: Option<usize>,
    /// What is wrong.
    pub message: String,
}

impl FormatError {
    /// A problem with the file as a whole.
    pub fn new(path: &Path, message: impl fmt::Display) -> Self {
        Self::at(path, None, message)
    }

    /// A problem on one line.
    pub fn at(path: &Path, line: impl Into<Option<usize>>, message: impl fmt::Display) -> Self {
        Self { path: path.to_owned(), line: line.into(), message: shorten(message.to_string()) }
    }
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}: {}", self.path.display(), self.message),
            None => write!(f, "{}: {}", self.path.display(), self.message),
        }
    }
}

impl std::error::Error for FormatError {}

/// Cuts the middle out of a message that quotes a huge value.
fn shorten(message: String) -> String {
    const KEPT: usize = 300;
    let head = message.char_indices().nth(KEPT);
    match (head, message.char_indices().nth_back(KEPT)) {
        (Some((head, _)), Some((tail, _))) if head < tail => {
            format!("{} ... {}", &message[..head], &message[tail..])
        }
        _ => message,
    }
}
