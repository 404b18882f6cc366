//! Stored relations: one file that is read in parts.
//!
//! ```text
//! magic, format version (u32)
//! sections
//! directory (JSON), its checksum (u32), its offset (u64)
//! ```
//!
//! Integers are little-endian; a varint is LEB128. The directory gives each section's place and
//! CRC-32, which is checked when the section is first read. There are four kinds of section:
//!
//! - **Rows** of a relation: its key columns and a set reference, as u32s, in ascending order of
//!   key. A reference with the top bit holds its one value. Any other is an index into the
//!   relation's sets.
//! - **Sets**: a list of blobs. A set is a sequence of parts, each starting with a varint `2n` for
//!   `n` varint gaps between values, or `2n + 1` for a varint index of a first word and `n` u64s
//!   of bitmap.
//! - **Texts** of symbols or terms, by id: a list of blobs of [`BLOCK`] texts. Each text is a varint
//!   count of bytes shared with the one before, a varint count of further bytes, and those bytes.
//! - **Nodes** of a relation that is stored as a [`Diagram`](crate::Diagram), as u32s: the values of each
//!   column's codes, and then three words for each node. The directory has its levels and root.
//!
//! A list of blobs is the blobs, then the end offset of each (u64), then their number (u64).

mod read;
mod write;

use serde::{Deserialize, Serialize};

pub use read::{Reader, StoredRelation, Texts};
pub use write::{Named, Tuples, write};

/// The version of the format that [`write()`] writes.
pub const FORMAT_VERSION: u32 = 1;

/// How the name of a relation starts if the user's rules have declared it, and have added it to a built-in program.
/// No rule can spell such a name, so no release has a relation of its own that is called so.
pub const USER_PREFIX: &str = "user:";

/// How every results file starts.
pub const MAGIC: &[u8; 8] = b"WHITHER\0";
/// The number of texts that are compressed together.
const BLOCK: usize = 32;

#[derive(Serialize, Deserialize)]
struct Directory {
    /// Whatever the writer wants to say about the results.
    about: serde_json::Value,
    texts: Vec<Section>,
    relations: Vec<RelationEntry>,
    diagrams: Vec<DiagramEntry>,
}

#[derive(Serialize, Deserialize)]
struct DiagramEntry {
    name: String,
    columns: Vec<Column>,
    levels: Vec<crate::Level>,
    root: u32,
    /// How many values each column has in the section.
    values: Vec<usize>,
    nodes: Section,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Section {
    offset: u64,
    len: u64,
    crc: u32,
}

#[derive(Serialize, Deserialize)]
struct RelationEntry {
    name: String,
    columns: Vec<Column>,
    tuples: u64,
    rows: Section,
    sets: Section,
}

/// A column of a stored relation.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Column {
    /// Its name.
    pub name: String,
    /// What its values mean.
    pub kind: ColumnKind,
}

/// What the values of a stored column mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ColumnKind {
    /// Signed integers.
    Number,
    /// Unsigned integers.
    Unsigned,
    /// The bits of `f32`s.
    Float,
    /// Ids in the given table of texts. Columns that share a table share their ids.
    Text(usize),
}
