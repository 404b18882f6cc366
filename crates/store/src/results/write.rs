//! Writes a results file.

use std::io::{self, Write};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    BLOCK, Column, ColumnKind, DiagramEntry, Directory, FORMAT_VERSION, MAGIC, RelationEntry, Section, USER_PREFIX,
};
use crate::sets::Leaf;
use crate::text::Style;
use crate::{Diagram, Repr, Sets, Table, Values};

/// A relation to store.
pub struct Named<'a> {
    /// Its name.
    pub name: &'a str,
    /// The names and representations of its columns.
    pub columns: &'a [(String, Repr)],
    /// Its tuples.
    pub tuples: Tuples<'a>,
}

/// The form in which a relation is stored.
#[derive(Clone, Copy)]
pub enum Tuples<'a> {
    /// Rows and sets.
    Table(&'a Table),
    /// A decision diagram.
    Diagram(&'a Diagram),
}

/// Writes `relations`, the texts of their values, and `about`.
pub fn write(
    out: &mut dyn Write,
    relations: &[Named<'_>],
    sets: &Sets,
    values: &Values,
    about: serde_json::Value,
) -> io::Result<()> {
    let mut textual: Vec<Repr> = Vec::new();
    let mut column = |(name, repr): &(String, Repr)| {
        let kind = match repr {
            Repr::Number => ColumnKind::Number,
            Repr::Unsigned => ColumnKind::Unsigned,
            Repr::Float => ColumnKind::Float,
            _ => ColumnKind::Text(textual.iter().position(|known| known == repr).unwrap_or_else(|| {
                textual.push(*repr);
                textual.len() - 1
            })),
        };
        Column { name: name.clone(), kind }
    };
    let columns: Vec<Vec<Column>> =
        relations.iter().map(|relation| relation.columns.iter().map(&mut column).collect()).collect();
    let (texts, tables): (Vec<_>, Vec<_>) = rayon::join(
        || textual.par_iter().map(|&repr| encode_texts(repr, relations, sets, values)).collect(),
        || {
            relations
                .par_iter()
                .map(|relation| match relation.tuples {
                    Tuples::Table(table) => encode_table(table, sets),
                    Tuples::Diagram(diagram) => (encode_diagram(diagram), Vec::new()),
                })
                .collect()
        },
    );

    out.write_all(MAGIC)?;
    out.write_all(&FORMAT_VERSION.to_le_bytes())?;
    let mut offset = MAGIC.len() as u64 + 4;
    let mut section = |bytes: &[u8]| {
        let section = Section { offset, len: bytes.len() as u64, crc: crc32fast::hash(bytes) };
        offset += section.len;
        out.write_all(bytes).map(|()| section)
    };
    let texts = texts.iter().map(|bytes| section(bytes)).collect::<io::Result<_>>()?;
    let mut directory = Directory { about, texts, relations: Vec::new(), diagrams: Vec::new() };
    for ((relation, columns), (rows, blobs)) in relations.iter().zip(columns).zip(tables) {
        let (name, rows) = (relation.name.to_owned(), section(&rows)?);
        match relation.tuples {
            Tuples::Table(table) => {
                let tuples = table.count(sets);
                directory.relations.push(RelationEntry { name, columns, tuples, rows, sets: section(&blobs)? });
            }
            Tuples::Diagram(Diagram { levels, root, values, .. }) => {
                let (levels, values) = (levels.clone(), values.iter().map(Vec::len).collect());
                directory.diagrams.push(DiagramEntry { name, columns, levels, root: *root, values, nodes: rows });
            }
        }
    }
    let place = section(&serde_json::to_vec(&directory)?)?;
    out.write_all(&place.crc.to_le_bytes())?;
    out.write_all(&place.offset.to_le_bytes())
}

#[derive(Default)]
struct Blobs {
    bytes: Vec<u8>,
    ends: Vec<u64>,
}

impl Blobs {
    fn varint(&mut self, mut value: usize) {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.bytes.push(value as u8);
    }

    /// Ends a blob and returns its index.
    fn end(&mut self) -> u32 {
        self.ends.push(self.bytes.len() as u64);
        self.ends.len() as u32 - 1
    }

    fn finish(mut self) -> Vec<u8> {
        self.ends.push(self.ends.len() as u64);
        self.bytes.extend(self.ends.iter().flat_map(|end| end.to_le_bytes()));
        self.bytes
    }

    fn leaf(&mut self, leaf: Leaf<'_>) {
        match leaf {
            Leaf::Sorted(values) => {
                self.varint(2 * values.len());
                let mut last = 0;
                for &value in values.iter() {
                    self.varint((value - std::mem::replace(&mut last, value)) as usize);
                }
            }
            Leaf::Bits(first, words) => {
                self.varint(2 * words.len() + 1);
                self.varint(first as usize);
                self.bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
            }
        }
    }

    fn texts<'a>(&mut self, count: usize, text: impl Fn(u32) -> &'a str) {
        for start in (0..count).step_by(BLOCK) {
            let mut before: &[u8] = &[];
            for id in start..count.min(start + BLOCK) {
                let bytes = text(id as u32).as_bytes();
                let shared = before.iter().zip(bytes).take_while(|(a, b)| a == b).count();
                self.varint(shared);
                self.varint(bytes.len() - shared);
                self.bytes.extend_from_slice(&bytes[shared..]);
                before = bytes;
            }
            self.end();
        }
    }
}

fn encode_table(table: &Table, sets: &Sets) -> (Vec<u8>, Vec<u8>) {
    let mut order: Vec<u32> = (0..).zip(table.sets()).filter(|(_, set)| !set.is_empty()).map(|(row, _)| row).collect();
    order.par_sort_unstable_by_key(|&row| table.keys().key(row));
    let (mut rows, mut blobs, mut written) = (Vec::new(), Blobs::default(), FxHashMap::default());
    for row in order {
        let set = table.sets()[row as usize];
        let reference = match set.inline() {
            Some(_) => set.bits(),
            None => *written.entry(set).or_insert_with(|| {
                sets.leaves(set, &mut |leaf| blobs.leaf(leaf));
                blobs.end()
            }),
        };
        rows.extend(table.keys().key(row).iter().chain([&reference]).flat_map(|word| word.to_le_bytes()));
    }
    (rows, blobs.finish())
}

fn encode_diagram(diagram: &Diagram) -> Vec<u8> {
    let words = diagram.values.iter().flatten().chain(diagram.nodes.as_flattened());
    words.flat_map(|word| word.to_le_bytes()).collect()
}

/// A symbol domain is stored whole. Of terms, only those in `relations` get their text.
fn encode_texts(repr: Repr, relations: &[Named<'_>], sets: &Sets, values: &Values) -> Vec<u8> {
    let mut blobs = Blobs::default();
    if let Repr::Symbol(domain) = repr {
        let symbols = values.symbols(domain);
        blobs.texts(symbols.len(), |id| symbols.text(id));
    } else {
        let mut used = FxHashSet::<u32>::default();
        let mut is_users = true;
        for relation in relations {
            for column in (0..relation.columns.len()).filter(|&column| relation.columns[column].1 == repr) {
                is_users &= relation.name.starts_with(USER_PREFIX);
                match relation.tuples {
                    Tuples::Table(table) => used.extend(crate::order::distinct(table, sets, column)),
                    Tuples::Diagram(diagram) => used.extend(&diagram.values[column]),
                }
            }
        }
        // The user's terms may be exported and read again, so they have quotes where they need them.
        let show = |id: u32| {
            let plain = values.show(repr, id, Style::Plain);
            if is_users && values.parse(repr, &plain) != Ok(id) { values.show(repr, id, Style::Quoted) } else { plain }
        };
        let texts: FxHashMap<u32, String> = used.iter().map(|&id| (id, show(id))).collect();
        blobs.texts(used.iter().max().map_or(0, |&max| max as usize + 1), |id| {
            texts.get(&id).map_or("", String::as_str)
        });
    }
    blobs.finish()
}
