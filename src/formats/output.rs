//! Writing files so that a failure leaves the old ones whole.

use super::FormatError;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Replaces the file at `path` with what `write` writes, all at once or not at all.
///
/// A link is followed and an old file's permissions are kept. A device or a pipe, such as
/// `/dev/stdout`, is written to directly.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FormatError> {
    let fill = |file: &File| {
        let mut buffer = BufWriter::new(file);
        write(&mut buffer)?;
        buffer.flush()
    };
    let written = if is_stream(path) {
        File::create(path).and_then(|stream| fill(&stream))
    } else {
        draft_for(path).and_then(|(draft, target)| {
            fill(draft.as_file())?;
            draft.as_file().sync_all()?;
            draft.persist(target).map(drop).map_err(|failure| failure.error)
        })
    };
    written.map_err(|error| unwritable(path, &error))
}

/// Checks that [`write_atomically`] could write to `path`, before long work is spent on it.
pub fn check_writable(path: &Path) -> Result<(), FormatError> {
    if is_stream(path) {
        return Ok(());
    }
    draft_for(path).map(drop).map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &io::Error) -> FormatError {
    FormatError::new(path, format!("cannot be written: {error}"))
}

fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// An empty file beside the one that `path` leads to, and that one's path.
fn draft_for(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = match target.parent() {
        Some(folder) if !target.is_dir() => folder,
        _ => return Err(io::Error::other("it is a folder")),
    };
    if !folder.is_dir() {
        return Err(io::Error::other(format!("there is no folder {}", folder.display())));
    }
    let draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    if let Ok(old) = fs::metadata(&target) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok((draft, target))
}
