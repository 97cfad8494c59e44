//! Every format reads what people save, and refuses the rest with its cause.

mod encodings;
mod fleet;
mod fuzz;
mod limits;
mod map_server;
mod moving_ai;
mod plan;
mod samples;
mod svg;
mod xml;

use aa_sipp_fleet::formats::FormatError;
use std::path::PathBuf;

/// A scratch folder with a space in its name.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::Builder::new().prefix("my files ").tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

/// Asserts a refusal at `line` whose message holds `words`.
#[track_caller]
fn assert_refused<T>(result: Result<T, FormatError>, line: impl Into<Option<usize>>, words: &str) {
    let Err(error) = result else { panic!("accepted, but expected {words:?}") };
    assert!(error.message.contains(words), "expected {words:?} in: {error}");
    assert_eq!(error.line, line.into(), "{error}");
}

/// `text` with the first `from` changed to `to`.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from:?} is not in the sample");
    text.replacen(from, to, 1)
}
