//! Reads a results file, touching only the sections that are asked for.

use std::path::{Path, PathBuf};

use parking_lot::RwLock;
use rustc_hash::FxHashSet;

use super::{BLOCK, Column, ColumnKind, Directory, FORMAT_VERSION, MAGIC, RelationEntry, Section};
use crate::sets::Leaf;
use crate::{Diagram, FileError, MappedFile, Repr, Set};

/// An open results file.
pub struct Reader {
    path: PathBuf,
    file: MappedFile,
    directory: Directory,
    /// The sections whose checksums have been found right. Each is checked only when it is first read.
    checked: RwLock<FxHashSet<Section>>,
}

fn damaged(path: &Path) -> FileError {
    FileError::new(path, "this results file is damaged; run the analysis again")
}

impl Reader {
    /// Opens the file and reads its directory.
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let file = MappedFile::open(path)?;
        let Some((version, _)) = file.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk) else {
            return Err(FileError::new(path, "this is not a results file"));
        };
        let version = u32::from_le_bytes(*version);
        if version != FORMAT_VERSION {
            let cause =
                format!("these results have format version {version}, and this release reads version {FORMAT_VERSION}");
            return Err(FileError::new(path, cause));
        }
        let read_directory = || {
            let (rest, offset) = file.split_last_chunk()?;
            let (rest, crc) = rest.split_last_chunk()?;
            let json = rest.get(usize::try_from(u64::from_le_bytes(*offset)).ok()?..)?;
            if crc32fast::hash(json) != u32::from_le_bytes(*crc) {
                return None;
            }
            serde_json::from_slice(json).ok()
        };
        let directory = read_directory().ok_or_else(|| damaged(path))?;
        Ok(Self { path: path.to_owned(), file, directory, checked: RwLock::default() })
    }

    /// What the writer said about the results.
    pub fn about(&self) -> &serde_json::Value {
        &self.directory.about
    }

    /// The names of the stored relations.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.directory.relations.iter().map(|relation| relation.name.as_str())
    }

    /// The relation called `name`, if it is stored.
    pub fn relation(&self, name: &str) -> Result<Option<StoredRelation<'_>>, FileError> {
        let Some(entry) = self.directory.relations.iter().find(|relation| relation.name == name) else {
            return Ok(None);
        };
        let rows = self.section(entry.rows)?.as_chunks().0;
        Ok(Some(StoredRelation { entry, rows, sets: self.blobs(entry.sets)? }))
    }

    /// Whether a relation called `name` is stored as a diagram.
    pub fn has_diagram(&self, name: &str) -> bool {
        self.directory.diagrams.iter().any(|diagram| diagram.name == name)
    }

    /// The relation called `name`, if it is stored as a diagram.
    pub fn diagram(&self, name: &str) -> Result<Option<Diagram>, FileError> {
        let Some(entry) = self.directory.diagrams.iter().find(|diagram| diagram.name == name) else { return Ok(None) };
        let mut words = self.section(entry.nodes)?.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
        let values = entry.values.iter().map(|&count| words.by_ref().take(count).collect()).collect();
        let nodes = std::iter::from_fn(|| Some([words.next()?, words.next()?, words.next()?])).collect();
        let diagram = Diagram { levels: entry.levels.clone(), nodes, root: entry.root, values };
        if diagram.is_sound(entry.columns.len()) { Ok(Some(diagram)) } else { Err(damaged(&self.path)) }
    }

    /// The texts of the values of a column.
    pub fn texts(&self, column: &Column) -> Result<Texts<'_>, FileError> {
        Ok(Texts(match column.kind {
            ColumnKind::Number => TextSource::Numbers(Repr::Number),
            ColumnKind::Unsigned => TextSource::Numbers(Repr::Unsigned),
            ColumnKind::Float => TextSource::Numbers(Repr::Float),
            ColumnKind::Text(table) => {
                TextSource::Stored(self.blobs(*self.directory.texts.get(table).ok_or_else(|| damaged(&self.path))?)?)
            }
        }))
    }

    fn section(&self, section: Section) -> Result<&[u8], FileError> {
        let bytes = self.file.get(section.offset as usize..).and_then(|rest| rest.get(..section.len as usize));
        let bytes = bytes.ok_or_else(|| damaged(&self.path))?;
        if !self.checked.read().contains(&section) {
            if crc32fast::hash(bytes) != section.crc {
                return Err(damaged(&self.path));
            }
            self.checked.write().insert(section);
        }
        Ok(bytes)
    }

    fn blobs(&self, section: Section) -> Result<Blobs<'_>, FileError> {
        let split = self.section(section)?.split_last_chunk().and_then(|(rest, count)| {
            rest.split_at_checked(rest.len().checked_sub((u64::from_le_bytes(*count) as usize).checked_mul(8)?)?)
        });
        split.map(|(bytes, ends)| Blobs { bytes, ends: ends.as_chunks().0 }).ok_or_else(|| damaged(&self.path))
    }
}

/// A list of blobs whose checksum was right. Whatever is out of range reads as empty.
#[derive(Clone, Copy)]
struct Blobs<'a> {
    bytes: &'a [u8],
    ends: &'a [[u8; 8]],
}

impl<'a> Blobs<'a> {
    fn get(&self, index: usize) -> Cursor<'a> {
        let end = |index: usize| self.ends.get(index).map_or(0, |&end| u64::from_le_bytes(end) as usize);
        Cursor(self.bytes.get(end(index.wrapping_sub(1))..end(index)).unwrap_or_default())
    }
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn varint(&mut self) -> Option<usize> {
        let len = self.0.iter().take(5).position(|byte| byte & 0x80 == 0)? + 1;
        Some(self.take(len)?.iter().rev().fold(0, |value, byte| value << 7 | usize::from(byte & 0x7f)))
    }

    fn take(&mut self, len: usize) -> Option<&'a [u8]> {
        self.0.split_off(..len)
    }

    /// Replaces `text` by the one after it.
    fn next_text(&mut self, text: &mut Vec<u8>) -> Option<()> {
        text.truncate(self.varint()?);
        let len = self.varint()?;
        text.extend_from_slice(self.take(len)?);
        Some(())
    }

    /// Appends the values of the next part of a set.
    fn next_part(&mut self, values: &mut Vec<u32>) -> Option<()> {
        let header = self.varint()?;
        if header % 2 == 1 {
            let first = self.varint()? as u32;
            let words: Vec<u64> =
                self.take(header / 2 * 8)?.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
            Leaf::Bits(first, &words).for_each(|value| values.push(value));
        } else {
            let mut value = 0u32;
            for _ in 0..header / 2 {
                value = value.wrapping_add(self.varint()? as u32);
                values.push(value);
            }
        }
        Some(())
    }
}

/// A relation in a results file.
pub struct StoredRelation<'a> {
    entry: &'a RelationEntry,
    rows: &'a [[u8; 4]],
    sets: Blobs<'a>,
}

impl<'a> StoredRelation<'a> {
    /// Its columns.
    pub fn columns(&self) -> &'a [Column] {
        &self.entry.columns
    }

    /// The number of its tuples.
    pub fn tuples(&self) -> u64 {
        self.entry.tuples
    }

    fn stride(&self) -> usize {
        self.entry.columns.len().max(1)
    }

    /// The rows whose keys start with `prefix`.
    pub fn rows(&self, prefix: &[u32]) -> std::ops::Range<usize> {
        let first_where = |test: fn(std::cmp::Ordering) -> bool| {
            let (mut low, mut high) = (0, self.rows.len() / self.stride());
            while low < high {
                let middle = low.midpoint(high);
                let order = self.key(middle).take(prefix.len()).cmp(prefix.iter().copied());
                if test(order) { high = middle } else { low = middle + 1 }
            }
            low
        };
        first_where(std::cmp::Ordering::is_ge)..first_where(std::cmp::Ordering::is_gt)
    }

    /// All columns but the last of a row.
    pub fn key(&self, row: usize) -> impl Iterator<Item = u32> + use<'a> {
        self.rows[row * self.stride()..][..self.stride() - 1].iter().map(|&word| u32::from_le_bytes(word))
    }

    /// A number that two rows share only if they have the same values in the last column.
    pub fn reference(&self, row: usize) -> u32 {
        u32::from_le_bytes(self.rows[(row + 1) * self.stride() - 1])
    }

    /// The values of the last column in a row.
    pub fn last(&self, row: usize) -> Vec<u32> {
        let reference = self.reference(row);
        if reference & Set::INLINE != 0 {
            return vec![reference & !Set::INLINE];
        }
        let (mut cursor, mut values) = (self.sets.get(reference as usize), Vec::new());
        while cursor.next_part(&mut values).is_some() {}
        values
    }

    /// The values of the last column in all rows whose keys start with `prefix`, row by row.
    pub fn lasts(&self, prefix: &[u32]) -> impl Iterator<Item = u32> + use<'_, 'a> {
        self.rows(prefix).flat_map(|row| self.last(row))
    }

    /// The tuples whose first columns are `prefix`, which leaves at least one column open.
    pub fn select(&self, prefix: &[u32]) -> impl Iterator<Item = Vec<u32>> + use<'_, 'a> {
        self.rows(prefix).flat_map(move |row| {
            self.last(row).into_iter().map(move |last| self.key(row).chain([last]).take(self.columns().len()).collect())
        })
    }
}

#[derive(Clone, Copy)]
enum TextSource<'a> {
    Numbers(Repr),
    Stored(Blobs<'a>),
}

/// The texts of the values of a stored column.
#[derive(Clone, Copy)]
pub struct Texts<'a>(TextSource<'a>);

impl Texts<'_> {
    /// The text of one value.
    pub fn get(&self, value: u32) -> String {
        match self.0 {
            TextSource::Numbers(repr) => {
                let mut text = String::new();
                crate::text::push_number(repr, value, &mut text);
                text
            }
            TextSource::Stored(blobs) => {
                let (mut cursor, mut text) = (blobs.get(value as usize / BLOCK), Vec::new());
                for _ in 0..=value as usize % BLOCK {
                    cursor.next_text(&mut text);
                }
                String::from_utf8_lossy(&text).into_owned()
            }
        }
    }

    /// Calls `visit` with every stored id and its text. Numbers have none.
    pub fn for_each(&self, mut visit: impl FnMut(u32, &str)) {
        let TextSource::Stored(blobs) = self.0 else { return };
        let (mut id, mut text) = (0, Vec::new());
        for block in 0..blobs.ends.len() {
            let mut cursor = blobs.get(block);
            while cursor.next_text(&mut text).is_some() {
                visit(id, str::from_utf8(&text).unwrap_or_default());
                id += 1;
            }
        }
    }
}
