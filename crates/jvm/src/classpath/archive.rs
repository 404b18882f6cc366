//! Jars, wars, ears and jmods: the files of a zip that `java` would find in it.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;
use whither_store::MappedFile;

use super::zip::Data;
pub use super::zip::Place;
use crate::Error;
use crate::classfile::Bytes;

/// A larger archive is read an entry at a time, since most of it is likely to be data.
const MAX_READ_AT_ONCE: u64 = 64 << 20;

const STORED: u64 = 0;
const DEFLATED: u64 = 8;

/// An open zip file.
pub struct Archive {
    /// Its path, which may lead through other archives.
    pub(super) name: String,
    data: Data,
}

/// The names and places of an archive's files, in its order. No name comes twice.
pub type Listing = Vec<(String, Place)>;

impl Place {
    /// The size that the archive says the file has. No more than that is ever read.
    pub fn size(self) -> u64 {
        self.size
    }

    pub(super) fn verify(self, bytes: &[u8]) -> Result<(), String> {
        let is_intact = u64::from(crc32fast::hash(bytes)) == self.checksum;
        if is_intact { Ok(()) } else { Err(damaged("its checksum is wrong")) }
    }
}

impl Archive {
    /// Opens a file of the user's. It is not mapped, because a build may rewrite it in place.
    pub fn open(path: &Path) -> Result<(Self, Listing), Error> {
        let unreadable = |cause| Error::at(path.display(), format!("cannot read this file: {cause}"));
        let file = File::open(path).map_err(unreadable)?;
        let len = file.metadata().map_err(unreadable)?.len();
        let data = if len > MAX_READ_AT_ONCE {
            Data::Disk { file: Mutex::new(file), len }
        } else {
            let mut bytes = Vec::with_capacity(len as usize);
            file.take(len).read_to_end(&mut bytes).map_err(unreadable)?;
            Data::Memory(Bytes::Owned(bytes))
        };
        Self::list(path.display().to_string(), data)
    }

    /// Opens a file of the JDK, of which little will be read.
    pub(super) fn map(path: &Path) -> Result<(Self, Listing), Error> {
        let file = MappedFile::open(path)?;
        let whole = 0..file.len();
        Self::list(path.display().to_string(), Data::Memory(Bytes::Mapped(Arc::new(file), whole)))
    }

    pub(super) fn from_bytes(name: String, bytes: Vec<u8>) -> Result<(Self, Listing), Error> {
        Self::list(name, Data::Memory(Bytes::Owned(bytes)))
    }

    fn list(name: String, data: Data) -> Result<(Self, Listing), Error> {
        let entries = data.entries().map_err(|cause| Error::at(&name, cause))?;
        Ok((Self { name, data }, visible(entries)))
    }

    /// Whether it is one of the JDK's.
    pub(super) fn is_mapped(&self) -> bool {
        matches!(self.data, Data::Memory(Bytes::Mapped(..)))
    }

    /// Frees its bytes or its file. Only its name is of use afterwards.
    pub(super) fn close(&mut self) {
        self.data = Data::Memory(Bytes::Owned(Vec::new()));
    }

    /// The contents of a file, if they fit their checksum. The caller must have put a limit on its [size](Place::size).
    pub fn read(&self, place: Place) -> Result<Vec<u8>, String> {
        let bytes = self.unpack(place)?;
        place.verify(&bytes)?;
        Ok(bytes)
    }

    /// The contents of a file, whatever their checksum, as a class loader takes them.
    pub(super) fn unpack(&self, place: Place) -> Result<Vec<u8>, String> {
        let packed = self.data.packed(place).ok_or_else(|| damaged("it is not where the directory says"))?;
        let bytes = match place.method {
            STORED => packed.into_owned(),
            DEFLATED => inflate(flate2::bufread::DeflateDecoder::new(&packed[..]), place.size).map_err(damaged)?,
            other => return Err(format!("this entry is compressed by a method that Java does not read: {other}")),
        };
        if bytes.len() as u64 != place.size {
            return Err(damaged(format!("it does not have the {} bytes that the directory says", place.size)));
        }
        Ok(bytes)
    }
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("this entry of the archive is damaged: {cause}")
}

/// Of two entries with one name, `java` finds the last. If there is no entry `A.class`, it takes `A.class/`.
fn visible(mut entries: Listing) -> Listing {
    let mut taken = FxHashSet::default();
    let mut is_visible = vec![false; entries.len()];
    for (index, (name, _)) in entries.iter().enumerate().rev() {
        is_visible[index] = !name.ends_with('/') && taken.insert(name.as_str());
    }
    for (index, (name, place)) in entries.iter().enumerate().rev() {
        if let Some(name) = name.strip_suffix('/') {
            is_visible[index] = place.size > 0 && taken.insert(name);
        }
    }
    let mut is_visible = is_visible.into_iter();
    entries.retain(|_| is_visible.next() == Some(true));
    for (name, _) in entries.iter_mut().filter(|(name, _)| name.ends_with('/')) {
        name.pop();
    }
    entries
}

/// Reads at most one byte more than the `size` that the data is said to have.
pub(super) fn inflate(decoder: impl Read, size: u64) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size as usize + 1);
    decoder.take(size + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
