//! Replaces output files only when all of them are complete.
//!
//! Files are written in a hidden directory beside their targets and renamed into place at the
//! end. A run that is interrupted leaves the old files alone, and the next run clears up after it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Something went wrong with a file.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// What went wrong, with the place in the file where there is one.
    pub cause: String,
}

impl FileError {
    /// An error about `path`.
    pub fn new(path: impl Into<PathBuf>, cause: impl ToString) -> Self {
        Self { path: path.into(), cause: cause.to_string() }
    }
}

const STAGING_DIRECTORY: &str = ".whither-staging";
const MAX_LINKS: usize = 40;

/// The file that `target` names, past any symbolic links. There is none if they lead through `/proc`, as that of
/// `/dev/stdout` does: what they name is already open, and replacing it would lose what it holds.
fn destination(target: &Path) -> Option<PathBuf> {
    let mut path = target.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Some(path) };
        let directory = parent(&path).canonicalize().ok().filter(|it| !it.starts_with("/proc"))?;
        path = directory.join(next);
    }
    None
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Output files that are not yet in place. Dropping it discards them.
#[derive(Default)]
pub struct Staging {
    /// Each directory written to, locked against other writers.
    directories: Vec<(PathBuf, File)>,
    /// Staged paths and their targets.
    files: Vec<(PathBuf, PathBuf)>,
}

impl Staging {
    /// Creates `directory` if need be and checks that it can be written to. It waits while
    /// another process is writing there.
    pub fn prepare(&mut self, directory: &Path) -> Result<PathBuf, FileError> {
        let mut claim = || {
            fs::create_dir_all(directory)?;
            let directory = directory.canonicalize()?;
            let hidden = directory.join(STAGING_DIRECTORY);
            if !self.directories.iter().any(|(known, _)| *known == hidden) {
                let lock = File::open(&directory)?;
                // Some network file systems have no locks. Writing there is still atomic.
                let _ = lock.lock();
                if hidden.exists() {
                    fs::remove_dir_all(&hidden)?;
                }
                fs::create_dir(&hidden)?;
                self.directories.push((hidden.clone(), lock));
            }
            Ok(hidden)
        };
        claim()
            .map_err(|error: io::Error| FileError::new(directory, format!("cannot write to this directory: {error}")))
    }

    /// The path at which to write the file that will replace `target`, or what it links to.
    pub fn path(&mut self, target: &Path) -> Result<PathBuf, FileError> {
        let target = &destination(target)
            .ok_or_else(|| FileError::new(target, "this does not lead to a file that can be replaced"))?;
        if let Some((staged, _)) = self.files.iter().find(|(_, known)| known == target) {
            return Ok(staged.clone());
        }
        if target.is_dir() {
            return Err(FileError::new(target, "cannot write this file, because it is a directory"));
        }
        let staged = self.prepare(parent(target))?.join(self.files.len().to_string());
        self.files.push((staged.clone(), target.to_owned()));
        Ok(staged)
    }

    /// Stages `target` with what `fill` writes. A device, pipe or open file is added to at once.
    pub fn write(
        &mut self,
        target: &Path,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), FileError> {
        let is_open = || destination(target).is_none();
        let is_stream = fs::metadata(target).is_ok_and(|found| !found.is_dir() && (!found.is_file() || is_open()));
        let path = if is_stream { target.to_owned() } else { self.path(target)? };
        let write = || {
            let file = if is_stream { File::options().append(true).open(path) } else { File::create(path) };
            let mut file = BufWriter::with_capacity(1 << 18, file?);
            fill(&mut file)?;
            file.flush()
        };
        write().map_err(|error| FileError::new(target, format!("cannot write this file: {error}")))
    }

    /// Moves the files into place, in the order in which they were staged.
    pub fn commit(self) -> Result<(), FileError> {
        for (staged, target) in &self.files {
            fs::rename(staged, target)
                .map_err(|error| FileError::new(target, format!("cannot replace this file: {error}")))?;
        }
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        for (hidden, _) in &self.directories {
            let _ = fs::remove_dir_all(hidden);
        }
    }
}
