//! Jars, wars and jmods: zip files, read in place.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};
use whither_store::MappedFile;

use crate::Error;
use crate::classfile::Bytes;

pub(super) struct Archive {
    /// Its path, which may lead through other archives.
    pub(super) name: String,
    zip: ZipSliceArchive<Bytes>,
}

/// Where a file is in an archive.
#[derive(Clone, Copy)]
pub(super) struct Place(ZipArchiveEntryWayfinder, CompressionMethod);

impl Place {
    /// The size that the archive says the file has. No more than that is ever read.
    pub(super) fn size(self) -> u64 {
        self.0.uncompressed_size_hint()
    }
}

impl Archive {
    /// Opens the archive and lists its files.
    pub(super) fn open(path: &Path) -> Result<(Self, Vec<(String, Place)>), Error> {
        let file = MappedFile::open(path)?;
        let whole = 0..file.len();
        Self::new(path.display().to_string(), Bytes::Mapped(Arc::new(file), whole))
    }

    pub(super) fn new(name: String, file: Bytes) -> Result<(Self, Vec<(String, Place)>), Error> {
        let problem = match &file[..] {
            [] => "this file is empty",
            [b'P', b'K', ..] | [b'J', b'M', ..] => "this archive is truncated: the directory at its end is missing",
            _ => "this is not a jar, war, jmod or class file",
        };
        let zip = ZipArchive::from_slice(file).map_err(|_| Error::at(&name, problem))?;
        let mut files = Vec::new();
        for entry in zip.entries() {
            let entry = entry
                .map_err(|cause| Error::at(&name, format!("the directory of this archive is damaged: {cause}")))?;
            files.push((
                String::from_utf8_lossy(entry.file_path().as_ref()).into_owned(),
                Place(entry.wayfinder(), entry.compression_method()),
            ));
        }
        Ok((Self { name, zip }, files))
    }

    pub(super) fn read(&self, Place(wayfinder, method): Place) -> Result<Vec<u8>, String> {
        let damaged = |cause: &dyn std::fmt::Display| format!("this entry of the archive is damaged: {cause}");
        let entry = self.zip.get_entry(wayfinder).map_err(|cause| damaged(&cause))?;
        let size = wayfinder.uncompressed_size_hint();
        let bytes = match method {
            CompressionMethod::STORE => entry.data().to_vec(),
            CompressionMethod::DEFLATE => {
                inflate(flate2::bufread::DeflateDecoder::new(entry.data()), size).map_err(|cause| damaged(&cause))?
            }
            other => return Err(format!("this entry is compressed by a method that Java does not read: {other}")),
        };
        let found = rawzip::ZipVerification { crc: crc32fast::hash(&bytes), uncompressed_size: bytes.len() as u64 };
        entry.claim_verifier().valid(found).map_err(|cause| damaged(&cause))?;
        Ok(bytes)
    }
}

/// Reads at most one byte more than the `size` that the data is said to have.
pub(super) fn inflate(decoder: impl Read, size: u64) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(size as usize + 1);
    decoder.take(size + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
