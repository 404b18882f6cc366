//! The JDK's run-time image, `lib/modules`.
//!
//! After a header come a hash table, the offset of each resource's attributes, the attributes, the
//! strings and the resources. Images that `jlink` has compressed with zip are read too.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use whither_store::MappedFile;

use super::{MAX_FILE_BYTES, archive};
use crate::Error;
use crate::classfile::Bytes;

const MAGIC: u32 = 0xCAFE_DADA;
const COMPRESSED_MAGIC: u32 = 0xCAFE_FAFA;
const HEADER_BYTES: usize = 28;
const COMPRESSED_HEADER_BYTES: usize = 29;

/// The kinds of attribute.
const MODULE: usize = 1;
const PARENT: usize = 2;
const BASE: usize = 3;
const EXTENSION: usize = 4;
const OFFSET: usize = 5;
const COMPRESSED_SIZE: usize = 6;
const SIZE: usize = 7;

pub(super) struct Image {
    pub(super) path: PathBuf,
    file: Arc<MappedFile>,
    strings: usize,
}

/// Where a class is in an image.
#[derive(Clone)]
pub(super) struct Place {
    range: Range<usize>,
    size: u64,
    is_compressed: bool,
    /// The offset of its module's name among the strings.
    module: usize,
}

/// An image has the byte order of the machine that it is for.
fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_ne_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

impl Image {
    /// Opens the image and lists its classes.
    pub(super) fn open(path: &Path) -> Result<(Self, Vec<(String, Place)>), Error> {
        let mut image = Self { path: path.to_owned(), file: Arc::new(MappedFile::open(path)?), strings: 0 };
        let classes = image
            .list()
            .ok_or_else(|| Error::at(path.display(), "this run-time image is damaged or of an unknown kind"))?;
        Ok((image, classes))
    }

    fn list(&mut self) -> Option<Vec<(String, Place)>> {
        let header = |index: usize| word(&self.file, 4 * index);
        (header(0)? == MAGIC as usize && header(1)? >> 16 == 1).then_some(())?;
        let count = header(4)?;
        let (offsets, attributes) = (HEADER_BYTES + 4 * count, HEADER_BYTES + 8 * count);
        let strings = attributes + header(5)?;
        let resources = strings + header(6)?;
        self.strings = strings;
        let mut classes = Vec::new();
        for index in 0..count {
            let found = self.attributes(attributes + word(&self.file, offsets + 4 * index)?)?;
            let (parent, base) = (self.string(found[PARENT])?, self.string(found[BASE])?);
            if self.string(found[EXTENSION])? != "class" || parent.starts_with("META-INF") {
                continue;
            }
            let is_compressed = found[COMPRESSED_SIZE] != 0;
            let start = resources.checked_add(found[OFFSET])?;
            let range = start..start.checked_add(found[if is_compressed { COMPRESSED_SIZE } else { SIZE }])?;
            self.file.get(range.clone())?;
            classes.push((
                [parent, if parent.is_empty() { "" } else { "/" }, base].concat(),
                Place { range, size: found[SIZE] as u64, is_compressed, module: found[MODULE] },
            ));
        }
        Some(classes)
    }

    /// Each attribute is a byte of kind and length, and then a big-endian value.
    fn attributes(&self, mut at: usize) -> Option<[usize; 32]> {
        let mut values = [0; 32];
        while let head @ 8.. = usize::from(*self.file.get(at)?) {
            let value = self.file.get(at + 1..at + 2 + head % 8)?;
            values[head / 8] = value.iter().fold(0, |value, &byte| value << 8 | usize::from(byte));
            at += 1 + value.len();
        }
        Some(values)
    }

    fn string(&self, offset: usize) -> Option<&str> {
        std::ffi::CStr::from_bytes_until_nul(self.file.get(self.strings.checked_add(offset)?..)?).ok()?.to_str().ok()
    }

    pub(super) fn module(&self, place: &Place) -> &str {
        self.string(place.module).unwrap_or_default()
    }

    pub(super) fn read(&self, place: &Place) -> Result<Bytes, String> {
        if !place.is_compressed {
            return Ok(Bytes::Mapped(self.file.clone(), place.range.clone()));
        }
        let bytes = &self.file[place.range.clone()];
        let method = word(bytes, 20)
            .filter(|_| word(bytes, 0) == Some(COMPRESSED_MAGIC as usize))
            .and_then(|name| self.string(name));
        match (method, bytes.get(COMPRESSED_HEADER_BYTES..)) {
            _ if place.size > MAX_FILE_BYTES => Err(super::too_large()),
            (Some("zip"), Some(data)) => archive::inflate(flate2::bufread::ZlibDecoder::new(data), place.size)
                .map(Bytes::Owned)
                .map_err(|cause| cause.to_string()),
            _ => Err(format!("the image is compressed with `{}`, and only `zip` can be read", method.unwrap_or("?"))),
        }
    }
}
