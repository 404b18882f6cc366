//! Secondary indexes, built when a plan first asks and brought up to date before each use.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use smallvec::SmallVec;
use whither_store::{KeyMap, Set, SetOps, Sets};

use super::Relation;

/// The rows that have given values in some columns.
pub(crate) struct Index {
    pub(crate) columns: Vec<usize>,
    keys: KeyMap,
    rows: Vec<SmallVec<[u32; 4]>>,
    progress: Progress,
    /// Whether anything was looked up while it had no keys.
    was_missed: AtomicBool,
}

#[derive(Clone, Copy)]
enum Progress {
    /// The columns are all in the key, and this many rows are indexed.
    Rows(usize),
    /// The last column is among them, and the log is read up to here.
    Log(u64),
}

impl Index {
    #[inline]
    pub(crate) fn keys(&self) -> &KeyMap {
        &self.keys
    }

    /// The id of `key`.
    #[inline(always)]
    pub(crate) fn find(&self, key: &[u32]) -> Option<u32> {
        if self.rows.is_empty() && !self.was_missed() {
            self.was_missed.store(true, Relaxed);
        }
        self.keys.find(key)
    }

    #[inline]
    pub(crate) fn rows_of(&self, id: u32) -> &[u32] {
        &self.rows[id as usize]
    }

    #[inline]
    pub(crate) fn rows(&self, key: &[u32]) -> &[u32] {
        self.find(key).map_or(&[], |id| self.rows_of(id))
    }

    /// An index without entries. Alone, it stands in for one that may never be needed.
    pub(crate) fn empty(columns: &[usize], keys: KeyMap) -> Self {
        Self {
            columns: columns.to_vec(),
            keys,
            rows: Vec::new(),
            progress: Progress::Rows(0),
            was_missed: AtomicBool::new(false),
        }
    }

    pub(crate) fn was_missed(&self) -> bool {
        self.was_missed.load(Relaxed)
    }

    /// Its place in the relation's log, if it reads the log.
    pub(crate) fn cursor(&self) -> Option<u64> {
        if let Progress::Log(cursor) = self.progress { Some(cursor) } else { None }
    }

    pub(crate) fn add(&mut self, key: &[u32], row: u32) {
        let id = self.keys.intern(key) as usize;
        if id == self.rows.len() {
            self.rows.push(SmallVec::new());
        }
        self.rows[id].push(row);
    }
}

impl Relation {
    pub(crate) fn index(&self, columns: &[usize]) -> Option<&Index> {
        self.indexes.iter().find(|index| index.columns == columns)
    }

    /// How many rows or changes the index on `columns` has yet to take in, unless it is current.
    pub(crate) fn backlog(&self, columns: &[usize]) -> Option<u64> {
        let rows = self.table.sets().len();
        let backlog = match self.index(columns).map(|index| index.progress) {
            None => return Some(rows as u64),
            Some(Progress::Rows(done)) => (rows - done) as u64,
            Some(Progress::Log(cursor)) => self.log.end() - cursor,
        };
        (backlog > 0).then_some(backlog)
    }

    /// Makes the index on `columns` exist and be current. Returns the number of entries added.
    pub(crate) fn update_index(&mut self, columns: &[usize], sets: &Sets, ops: &mut SetOps) -> u64 {
        let position = self.indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
            let keys = self.key_map(columns);
            self.indexes.push(Index::empty(columns, keys));
            self.indexes.len() - 1
        });
        let (index, table) = (&mut self.indexes[position], &self.table);
        let (width, progress) = (table.keys().width(), index.progress);
        let has_last = columns.contains(&width);
        let (mut key, mut added) = (SmallVec::<[u32; 8]>::from_elem(0, columns.len()), 0);
        let mut add = |row: u32, set: Set| {
            let whole = table.keys().key(row);
            key.iter_mut().zip(columns).for_each(|(part, &column)| *part = whole.get(column).copied().unwrap_or(0));
            if has_last {
                sets.for_each(set, |value| {
                    key[columns.len() - 1] = value;
                    index.add(&key, row);
                    added += 1;
                });
            } else {
                index.add(&key, row);
                added += 1;
            }
        };
        match progress {
            Progress::Rows(done) => (done..table.sets().len()).for_each(|row| add(row as u32, table.sets()[row])),
            Progress::Log(cursor) => {
                for change in self.log.rows_since(cursor) {
                    add(change.row, ops.difference(sets, table.sets()[change.row as usize], change.old));
                }
            }
        }
        index.progress = if has_last { Progress::Log(self.log.catch_up()) } else { Progress::Rows(table.sets().len()) };
        added
    }
}
