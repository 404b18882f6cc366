//! Replaces output files only when all of them are complete.
//!
//! Files are written in a hidden directory beside their targets and renamed into place at the
//! end. A run that is interrupted leaves the old files alone, and the next run clears up after it.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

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
/// The file that is locked in place of a directory, on systems that cannot lock one.
const LOCK_FILE: &str = ".whither-lock";
const MAX_LINKS: usize = 40;

/// The file that writing to `target` would replace or create, spelled the same however `target` spells it.
///
/// There is none for a device or a pipe, or for a file that is already open, as the one behind `/dev/stdout` is.
/// Replacing that would lose what it holds.
pub fn destination(target: &Path) -> Option<PathBuf> {
    if fs::metadata(target).is_ok_and(|found| !found.is_dir() && !found.is_file()) {
        return None;
    }
    let mut path = target.to_owned();
    for _ in 0..MAX_LINKS {
        let directory = canonical(parent(&path));
        if directory.starts_with("/proc") || directory == Path::new("/dev/fd") {
            return None;
        }
        let Ok(next) = fs::read_link(&path) else { return Some(canonical(&path)) };
        path = directory.join(next);
    }
    None
}

/// The canonical form of a path whose last parts need not exist yet.
fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match path.components().next_back() {
        Some(Component::Normal(name)) => canonical(parent(path)).join(name),
        Some(Component::ParentDir) if path != Path::new("..") => parent(&canonical(parent(path))).to_owned(),
        _ => path.to_owned(),
    })
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Waits until no other process is writing to `directory`, and keeps them out while the result is open.
fn lock(directory: &Path) -> io::Result<File> {
    let file = match cfg!(unix) {
        true => File::open(directory)?,
        false => File::options().write(true).create(true).truncate(false).open(directory.join(LOCK_FILE))?,
    };
    // Some network file systems have no locks. Writing there is still atomic.
    let _ = file.lock();
    Ok(file)
}

/// Creates a directory that others cannot look into, since a file in it may be meant to replace a private one.
fn create_private(directory: &Path) -> io::Result<()> {
    let builder = &mut fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(builder, 0o700);
    builder.create(directory)
}

/// Gives `staged` the mode of the file that it will replace, and its group and owner as far as that is allowed.
fn inherit(staged: &Path, replaced: &Path) -> io::Result<()> {
    let Ok(old) = fs::metadata(replaced) else { return Ok(()) };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, chown};
        let _ = chown(staged, None, Some(old.gid()));
        let _ = chown(staged, Some(old.uid()), None);
    }
    // A file system without modes gives all files the same one, and may refuse to set it.
    if fs::metadata(staged)?.permissions() == old.permissions() {
        return Ok(());
    }
    fs::set_permissions(staged, old.permissions())
}

/// Output files that are not yet in place. Dropping it discards them.
#[derive(Default)]
pub struct Staging {
    /// Each directory written to, locked against other writers.
    directories: Vec<(PathBuf, File)>,
    files: Vec<Staged>,
}

struct Staged {
    path: PathBuf,
    /// The file to replace, as the caller named it.
    target: PathBuf,
    destination: PathBuf,
    /// Whether several outputs may add to it.
    is_shared: bool,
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
                let lock = lock(&directory)?;
                if hidden.exists() {
                    fs::remove_dir_all(&hidden)?;
                }
                create_private(&hidden)?;
                self.directories.push((hidden.clone(), lock));
            }
            Ok(hidden)
        };
        claim()
            .map_err(|error: io::Error| FileError::new(directory, format!("cannot write to this directory: {error}")))
    }

    /// The path at which to write the file that will replace `target`, or what it links to. Asking again gives the
    /// same path, so that several outputs can add to one database.
    pub fn path(&mut self, target: &Path) -> Result<PathBuf, FileError> {
        self.stage(target, true)
    }

    fn stage(&mut self, target: &Path, is_shared: bool) -> Result<PathBuf, FileError> {
        let refuse = |cause: &str| FileError::new(target, cause);
        let destination =
            destination(target).ok_or_else(|| refuse("this does not lead to a file that can be replaced"))?;
        let earlier = self.files.iter().find(|it| it.destination == destination);
        if let Some(earlier) = earlier.filter(|it| it.is_shared && is_shared) {
            return Ok(earlier.path.clone());
        }
        let name = match destination.file_name() {
            Some(name) if !destination.is_dir() => name,
            _ => return Err(refuse("cannot write this file, because it is a directory")),
        };
        let directory = if target.is_symlink() { parent(&destination) } else { parent(target) };
        let hidden = self.prepare(directory)?;
        // Only the file system knows which names are the same to it, as `r.csv` and `R.csv` are to many.
        let names = hidden.join("names");
        match fs::create_dir_all(&names).and_then(|()| File::create_new(names.join(name))) {
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                return Err(refuse("two outputs would be written to this file, or to names that differ only in case"));
            }
            Err(error) => return Err(refuse(&format!("cannot write this file: {error}"))),
        }
        let path = hidden.join(self.files.len().to_string());
        self.files.push(Staged { path: path.clone(), target: target.to_owned(), destination, is_shared });
        Ok(path)
    }

    /// Stages `target` with what `fill` writes. A device, pipe or open file is added to at once.
    pub fn write(
        &mut self,
        target: &Path,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), FileError> {
        let is_stream = target.exists() && destination(target).is_none();
        let path = if is_stream { target.to_owned() } else { self.stage(target, false)? };
        let write = || {
            let file = if is_stream { File::options().append(true).open(path) } else { File::create(path) };
            let mut file = BufWriter::with_capacity(1 << 18, file?);
            fill(&mut file)?;
            file.flush()
        };
        write().map_err(|error| FileError::new(target, format!("cannot write this file: {error}")))
    }

    /// Moves the files into place, in the order in which they were staged. They must be closed.
    pub fn commit(self) -> Result<(), FileError> {
        let failed = |file: &Staged, error| FileError::new(&file.target, format!("cannot replace this file: {error}"));
        for file in &self.files {
            inherit(&file.path, &file.destination).map_err(|error| failed(file, error))?;
        }
        for file in &self.files {
            fs::rename(&file.path, &file.destination).map_err(|error| failed(file, error))?;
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
