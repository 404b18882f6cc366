//! The files below a folder.

use std::io::ErrorKind;
use std::path::Path;

use super::{File, Location};
use crate::Error;

/// The files below `folder` in the order of their names, and the error of each part that cannot be read.
/// Links are followed, unless they lead nowhere or back up.
pub(super) fn walk(folder: &Path) -> (Vec<File>, Vec<Error>) {
    let (mut files, mut errors) = (Vec::new(), Vec::new());
    for entry in walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name() {
        match entry {
            Ok(entry) if entry.file_type().is_file() => {
                let relative = entry.path().strip_prefix(folder).unwrap_or(entry.path());
                let name = relative.to_string_lossy().replace('\\', "/");
                files.push(File { name, location: Location::File(entry.into_path()) });
            }
            Ok(_) => {}
            Err(error) => {
                if let Some(cause) = error.io_error().filter(|cause| cause.kind() != ErrorKind::NotFound) {
                    errors.push(Error::at(error.path().unwrap_or(folder).display(), cause));
                }
            }
        }
    }
    (files, errors)
}
