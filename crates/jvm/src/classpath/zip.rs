//! The records of a zip file (PKWARE's APPNOTE, section 4.3), found where `java.util.zip` looks for them.
//!
//! The end record gives the length of the directory before it, and the offset at which that should start. The difference
//! is the length of a prefix, such as a launch script or a jmod's four bytes, and is added to every other offset.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::{Mutex, PoisonError};

use crate::classfile::Bytes;

const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
const DIRECTORY_HEADER: &[u8] = b"PK\x01\x02";
const END: &[u8] = b"PK\x05\x06";
const END_64: &[u8] = b"PK\x06\x06";
const LOCATOR_64: &[u8] = b"PK\x06\x07";

const LOCAL_HEADER_BYTES: u64 = 30;
const DIRECTORY_HEADER_BYTES: usize = 46;
const END_BYTES: usize = 22;
const END_64_BYTES: u64 = 56;
const LOCATOR_64_BYTES: u64 = 20;
const MAX_COMMENT_BYTES: usize = 0xFFFF;

/// A field of 32 bits has this when its value is in a zip64 record.
const ELSEWHERE: u64 = 0xFFFF_FFFF;
const EXTRA_64: u64 = 1;

/// The bytes of a zip file.
pub(super) enum Data {
    Memory(Bytes),
    Disk { file: Mutex<File>, len: u64 },
}

/// Where a file is in an archive.
#[derive(Clone, Copy)]
pub struct Place {
    header: u64,
    packed_size: u64,
    pub(super) size: u64,
    pub(super) method: u64,
    pub(super) checksum: u64,
}

/// Where the directory is.
struct Directory {
    start: u64,
    len: u64,
    prefix: u64,
}

/// The little-endian number in `len` bytes of a record whose length has been checked.
fn field(record: &[u8], at: usize, len: usize) -> u64 {
    record[at..at + len].iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl Data {
    fn len(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::Disk { len, .. } => *len,
        }
    }

    fn range(&self, start: u64, len: u64) -> Option<Cow<'_, [u8]>> {
        let end = start.checked_add(len).filter(|&end| end <= self.len())?;
        match self {
            Self::Memory(bytes) => Some(bytes[start as usize..end as usize].into()),
            Self::Disk { file, .. } => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let mut bytes = Vec::new();
                bytes.try_reserve_exact(usize::try_from(len).ok()?).ok()?;
                file.seek(SeekFrom::Start(start)).ok()?;
                let count = (&mut *file).take(len).read_to_end(&mut bytes).ok()?;
                (count as u64 == len).then_some(bytes.into())
            }
        }
    }

    fn record(&self, start: u64, len: u64, signature: &[u8]) -> Option<Cow<'_, [u8]>> {
        self.range(start, len).filter(|record| record.starts_with(signature))
    }

    pub(super) fn starts_with(&self, signature: &[u8]) -> bool {
        self.record(0, signature.len() as u64, signature).is_some()
    }

    /// The names and places of the entries, in the order of the directory.
    pub(super) fn entries(&self) -> Result<Vec<(String, Place)>, String> {
        let Some(directory) = self.find_directory() else {
            return Err(self.why_no_directory().to_owned());
        };
        let damaged = |at: u64| format!("the directory of this archive is damaged at byte {at}");
        let headers = self.range(directory.start, directory.len).ok_or_else(|| damaged(directory.start))?;
        let (mut entries, mut rest) = (Vec::new(), &headers[..]);
        while !rest.is_empty() {
            let at = directory.start + directory.len - rest.len() as u64;
            entries.push(take_entry(&mut rest, directory.prefix).ok_or_else(|| damaged(at))?);
        }
        Ok(entries)
    }

    fn why_no_directory(&self) -> &'static str {
        if self.len() == 0 {
            "this file is empty"
        } else if self.starts_with(b"PK") || self.starts_with(b"JM") {
            "this archive is truncated: the directory at its end is missing"
        } else {
            "this is not a jar, war, jmod or class file"
        }
    }

    /// A comment or padding may follow the end record, and may itself hold the record's signature.
    fn find_directory(&self) -> Option<Directory> {
        let tail_start = self.len().saturating_sub((END_BYTES + MAX_COMMENT_BYTES) as u64);
        let tail = self.range(tail_start, self.len() - tail_start)?;
        for (at, end) in tail.windows(END_BYTES).enumerate().rev().filter(|(_, end)| end.starts_with(END)) {
            let Some(directory) = self.directory_before(tail_start + at as u64, end) else { continue };
            let ends_the_file = at + END_BYTES + field(end, 20, 2) as usize == tail.len();
            // A truncated archive may end just after a jar that is stored in it.
            let is_inner = directory.prefix > 0 && self.starts_with(LOCAL_HEADER);
            if ends_the_file || (!is_inner && self.record(directory.start, 4, DIRECTORY_HEADER).is_some()) {
                return Some(directory);
            }
        }
        None
    }

    fn directory_before(&self, end_start: u64, end: &[u8]) -> Option<Directory> {
        let (end_start, len, offset) = match self.end_64(end_start) {
            Some((start, end)) => (start, field(&end, 40, 8), field(&end, 48, 8)),
            None => (end_start, field(end, 12, 4), field(end, 16, 4)),
        };
        let start = end_start.checked_sub(len)?;
        Some(Directory { start, len, prefix: start.checked_sub(offset)? })
    }

    /// The zip64 end record and its start. After a prefix it is not where its locator says, but directly before that.
    fn end_64(&self, end_start: u64) -> Option<(u64, Cow<'_, [u8]>)> {
        let locator_start = end_start.checked_sub(LOCATOR_64_BYTES)?;
        let locator = self.record(locator_start, LOCATOR_64_BYTES, LOCATOR_64)?;
        let starts = [field(&locator, 8, 8), locator_start.checked_sub(END_64_BYTES)?];
        starts.into_iter().find_map(|start| Some((start, self.record(start, END_64_BYTES, END_64)?)))
    }

    /// The bytes of an entry as they are stored, but no more than any packer would need for its size.
    pub(super) fn packed(&self, place: Place) -> Option<Cow<'_, [u8]>> {
        let header = self.record(place.header, LOCAL_HEADER_BYTES, LOCAL_HEADER)?;
        let start = place.header + LOCAL_HEADER_BYTES + field(&header, 26, 2) + field(&header, 28, 2);
        self.range(start, place.packed_size.min(place.size.saturating_mul(8).saturating_add(1024)))
    }
}

fn take_entry(rest: &mut &[u8], prefix: u64) -> Option<(String, Place)> {
    let header = rest.split_off(..DIRECTORY_HEADER_BYTES).filter(|header| header.starts_with(DIRECTORY_HEADER))?;
    let name = rest.split_off(..field(header, 28, 2) as usize)?;
    let extras = rest.split_off(..field(header, 30, 2) as usize)?;
    let _comment = rest.split_off(..field(header, 32, 2) as usize)?;

    let mut wide_fields = extra(extras, EXTRA_64).unwrap_or_default().chunks_exact(8);
    let [size, packed_size, offset] = [24, 20, 42].map(|at| match field(header, at, 4) {
        ELSEWHERE => wide_fields.next().map_or(ELSEWHERE, |wide| field(wide, 0, 8)),
        value => value,
    });
    let (method, checksum) = (field(header, 10, 2), field(header, 16, 4));
    let place = Place { header: offset.checked_add(prefix)?, packed_size, size, method, checksum };
    Some((String::from_utf8_lossy(name).into_owned(), place))
}

fn extra(mut extras: &[u8], tag: u64) -> Option<&[u8]> {
    loop {
        let head = extras.split_off(..4)?;
        let value = extras.split_off(..field(head, 2, 2) as usize)?;
        if field(head, 0, 2) == tag {
            return Some(value);
        }
    }
}
