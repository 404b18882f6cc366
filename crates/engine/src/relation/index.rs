//! Secondary indexes, built when a plan first asks and brought up to date before each use.
//!
//! An index whose columns are all in the table's key has an entry for each row. One that has the last column too has
//! an entry for each tuple, and so must follow the relation's log.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use smallvec::SmallVec;
use whither_compiler::ir::{self, RelationId};
use whither_runtime::{Tuple, key_map};
use whither_store::{KeyMap, Set, SetOps, Sets, Table};

use super::Relation;

/// The rows that have given values in some columns.
pub(crate) struct Index {
    pub(crate) columns: Vec<usize>,
    keys: KeyMap,
    /// By the id of a key.
    rows: Vec<SmallVec<[u32; 4]>>,
    coverage: Coverage,
    /// Whether anything was looked up while it had no entries.
    was_missed: AtomicBool,
}

/// How much of its relation an index has taken in.
#[derive(Clone, Copy)]
enum Coverage {
    /// So many rows.
    Rows(usize),
    /// All tuples, up to this place in the log.
    Log(u64),
}

impl Index {
    fn empty(columns: &[usize], keys: KeyMap) -> Self {
        let was_missed = AtomicBool::new(false);
        Self { columns: columns.to_vec(), keys, rows: Vec::new(), coverage: Coverage::Rows(0), was_missed }
    }

    #[inline]
    pub(crate) fn keys(&self) -> &KeyMap {
        &self.keys
    }

    /// The id of `key`.
    #[inline(always)]
    pub(crate) fn find(&self, key: &[u32]) -> Option<u32> {
        if self.rows.is_empty() && !self.was_missed.load(Relaxed) {
            self.was_missed.store(true, Relaxed);
        }
        self.keys.find(key)
    }

    /// The rows of the key with this id.
    #[inline]
    pub(crate) fn rows_of(&self, id: u32) -> &[u32] {
        &self.rows[id as usize]
    }

    /// Its place in the relation's log, if it reads the log.
    pub(crate) fn cursor(&self) -> Option<u64> {
        if let Coverage::Log(cursor) = self.coverage { Some(cursor) } else { None }
    }

    fn add(&mut self, key: &[u32], row: u32) {
        let id = self.keys.intern(key) as usize;
        if id == self.rows.len() {
            self.rows.push(SmallVec::new());
        }
        self.rows[id].push(row);
    }
}

/// An empty index in place of a large one that a job may never get to. It notes whether the job does.
pub(crate) struct DeferredIndex {
    pub(crate) relation: RelationId,
    empty: Index,
}

impl DeferredIndex {
    pub(crate) fn new(relation: RelationId, columns: &[usize]) -> Self {
        Self { relation, empty: Index::empty(columns, KeyMap::new(columns.len())) }
    }

    pub(crate) fn columns(&self) -> &[usize] {
        &self.empty.columns
    }

    /// Whether a lookup has come to it. The job's results are incomplete then.
    pub(crate) fn was_reached(&self) -> bool {
        self.empty.was_missed.load(Relaxed)
    }

    pub(super) fn in_place_of(&self, relation: RelationId, columns: &[usize]) -> Option<&Index> {
        if self.relation == relation && self.columns() == columns { Some(&self.empty) } else { None }
    }
}

impl Relation {
    pub(crate) fn index(&self, columns: &[usize]) -> Option<&Index> {
        self.indexes.iter().find(|index| index.columns == columns)
    }

    /// How many rows or changes the index on `columns` has yet to take in, unless it exists and is current.
    pub(crate) fn backlog(&self, table: &Table, columns: &[usize]) -> Option<u64> {
        let rows = table.sets().len();
        let Some(index) = self.index(columns) else { return Some(rows as u64) };
        let backlog = match index.coverage {
            Coverage::Rows(done) => (rows - done) as u64,
            Coverage::Log(cursor) => self.log.end() - cursor,
        };
        if backlog > 0 { Some(backlog) } else { None }
    }

    /// Makes the index on `columns` exist and be current. Returns the number of entries added.
    pub(crate) fn update_index(
        &mut self,
        declared: &ir::Relation,
        table: &Table,
        columns: &[usize],
        sets: &Sets,
        ops: &mut SetOps,
    ) -> u64 {
        let position = self.indexes.iter().position(|index| index.columns == columns).unwrap_or(self.indexes.len());
        if position == self.indexes.len() {
            self.indexes.push(Index::empty(columns, key_map(declared, columns)));
        }
        let index = &mut self.indexes[position];
        let coverage = index.coverage;
        let has_last_column = columns.contains(&table.keys().width());
        let mut key = Tuple::from_elem(0, columns.len());
        let mut added = 0;
        let mut add = |row: u32, new_values: Set| {
            let row_key = table.keys().key(row);
            for (part, &column) in key.iter_mut().zip(columns) {
                *part = row_key.get(column).copied().unwrap_or(0);
            }
            if has_last_column {
                sets.for_each(new_values, |value| {
                    key[columns.len() - 1] = value;
                    index.add(&key, row);
                    added += 1;
                });
            } else {
                index.add(&key, row);
                added += 1;
            }
        };
        match coverage {
            Coverage::Rows(done) => {
                for (row, &set) in table.sets().iter().enumerate().skip(done) {
                    add(row as u32, set);
                }
            }
            Coverage::Log(cursor) => {
                for change in self.log.rows_since(cursor) {
                    add(change.row, ops.difference(sets, table.sets()[change.row as usize], change.old));
                }
            }
        }
        index.coverage =
            if has_last_column { Coverage::Log(self.log.catch_up()) } else { Coverage::Rows(table.sets().len()) };
        added
    }
}
