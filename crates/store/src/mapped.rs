//! Read-only files in memory.

#![allow(unsafe_code)]

use std::fs::File;
use std::path::Path;

use memmap2::Mmap;

use crate::FileError;

/// The bytes of a file, read from disk as they are touched.
pub struct MappedFile(Mmap);

impl MappedFile {
    /// Maps the file at `path`, which must be a JDK's or stored results. A user's other files are read instead,
    /// because a build may rewrite them in place.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        // SAFETY: the mapping is private and read-only. It is sound while nobody rewrites the file
        // in place; Whither replaces its own files by renaming, which leaves the mapping alone.
        let mapped = File::open(path).and_then(|file| unsafe { Mmap::map(&file) });
        mapped.map(Self).map_err(|error| FileError::new(path, format!("cannot read this file: {error}")))
    }
}

impl std::ops::Deref for MappedFile {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl AsRef<[u8]> for MappedFile {
    fn as_ref(&self) -> &[u8] {
        self
    }
}
