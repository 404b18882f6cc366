//! The tuples of one relation, and those that wait to be merged into them.

use whither_compiler::ir::{Layout, Relation};
use whither_store::{KeyMap, Set, SetOps, Sets, Table};

use crate::History;

/// Sets that are on their way into the rows of one relation.
#[derive(Default)]
pub struct Batch {
    /// Rows that exist, each with a set.
    by_row: Vec<(u32, Set)>,
    /// Sets for keys that may have no row yet, and those keys end to end.
    by_key: Vec<Set>,
    keys: Vec<u32>,
}

impl Batch {
    /// The number of sets.
    pub fn len(&self) -> usize {
        self.by_row.len() + self.by_key.len()
    }

    /// Whether it has no sets.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds a set for a row that exists.
    #[inline]
    pub fn push_row(&mut self, row: u32, set: Set) {
        self.by_row.push((row, set));
    }

    /// Adds a set for a key that may have no row yet.
    #[inline]
    pub fn push_key(&mut self, key: &[u32], set: Set) {
        self.by_key.push(set);
        self.keys.extend(key.iter().copied());
    }

    fn sets(&self) -> impl Iterator<Item = Set> {
        self.by_row.iter().map(|&(_, set)| set).chain(self.by_key.iter().copied())
    }
}

/// Pending sets, grouped by row. The rows ascend.
pub struct Groups {
    groups: Vec<Group>,
    sets: Vec<Set>,
}

struct Group {
    row: u32,
    /// Where its part of [`Groups::sets`] ends.
    end: u32,
}

impl Groups {
    /// The number of rows.
    #[inline]
    pub fn row_count(&self) -> usize {
        self.groups.len()
    }

    /// The number of sets of all rows.
    pub fn set_count(&self) -> usize {
        self.sets.len()
    }

    /// The row at this position, and its sets.
    #[inline]
    pub fn get(&self, position: usize) -> (u32, &[Set]) {
        let start = if position == 0 { 0 } else { self.groups[position - 1].end };
        let Group { row, end } = self.groups[position];
        (row, &self.sets[start as usize..end as usize])
    }

    /// Each row with its sets.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (u32, &[Set])> {
        (0..self.groups.len()).map(|position| self.get(position))
    }
}

/// An empty map for some `columns` of a relation, stored as the program's `.index` asks.
pub fn key_map(relation: &Relation, columns: &[usize]) -> KeyMap {
    match relation.indexes.iter().find(|(indexed, _)| indexed == columns) {
        Some(&(_, Some(layout))) => KeyMap::with_layout(columns.len(), layout == Layout::Array),
        _ => KeyMap::new(columns.len()),
    }
}

/// What a database holds of one relation.
pub struct Contents {
    /// The tuples that have been merged.
    pub table: Table,
    /// Their number, which stays when the table is freed.
    pub size: u64,
    /// Where they came from, if proofs are wanted.
    pub history: History,
    /// What is to be merged.
    pending: Vec<Batch>,
    /// Scratch space of [`Self::take_pending`]: zero for each row between its calls.
    counts: Vec<u32>,
}

impl Contents {
    pub(crate) fn new(relation: &Relation) -> Self {
        let table = match relation.columns.len() {
            0 => Table::new(0),
            arity => Table::with_keys(key_map(relation, &Vec::from_iter(0..arity - 1))),
        };
        Self { table, size: 0, history: History::default(), pending: Vec::new(), counts: Vec::new() }
    }

    /// Keeps a batch for the next merge.
    pub fn receive(&mut self, batch: Batch) {
        self.pending.push(batch);
    }

    /// Keeps a tuple for the next merge.
    #[inline]
    pub(crate) fn insert(&mut self, tuple: &[u32], sets: &Sets) {
        let (key, last) = Table::split(tuple);
        self.insert_row(key, sets.single(last));
    }

    /// Keeps a key and its set for the next merge.
    #[inline]
    pub(crate) fn insert_row(&mut self, key: &[u32], set: Set) {
        let row = self.table.row(key);
        match self.pending.last_mut() {
            Some(batch) => batch.push_row(row, set),
            None => self.pending.push(Batch { by_row: vec![(row, set)], ..Batch::default() }),
        }
    }

    /// How many sets wait to be merged.
    pub fn pending(&self) -> usize {
        self.pending.iter().map(Batch::len).sum()
    }

    /// Gives new keys their rows, and returns the pending sets by row.
    ///
    /// This is a counting sort that touches only the rows concerned, so a small batch is cheap in a large table.
    pub fn take_pending(&mut self) -> Groups {
        let mut pending = std::mem::take(&mut self.pending);
        let width = self.table.keys().width();
        for Batch { by_row, by_key, keys } in &mut pending {
            let with_row = |(number, &set): (usize, &Set)| (self.table.row(&keys[number * width..][..width]), set);
            by_row.extend(by_key.iter().enumerate().map(with_row));
        }
        let entries = || pending.iter().flat_map(|batch| &batch.by_row);
        self.counts.resize(self.table.sets().len(), 0);
        let mut groups = Vec::new();
        for &(row, _) in entries() {
            let count = &mut self.counts[row as usize];
            if *count == 0 {
                groups.push(Group { row, end: 0 });
            }
            *count += 1;
        }
        groups.sort_unstable_by_key(|group| group.row);
        // From here on a row's count is the place for its next set.
        let mut total = 0;
        for group in &mut groups {
            total += std::mem::replace(&mut self.counts[group.row as usize], total);
            group.end = total;
        }
        let mut sets = vec![Set::EMPTY; total as usize];
        for &(row, set) in entries() {
            let next = &mut self.counts[row as usize];
            sets[*next as usize] = set;
            *next += 1;
        }
        for group in &groups {
            self.counts[group.row as usize] = 0;
        }
        Groups { groups, sets }
    }

    /// Notes the pending tuples as inputs, and not as derived by rules. They stay pending.
    pub fn note_pending_as_given(&mut self, sets: &Sets, ops: &mut SetOps) {
        let mut batch = Batch::default();
        for (row, parts) in self.take_pending().iter() {
            let set = ops.union_all(sets, &mut parts.to_vec());
            self.history.give(row, set, sets, ops);
            batch.push_row(row, set);
        }
        self.receive(batch);
    }

    /// Frees what only a growing relation needs.
    pub fn close(&mut self) {
        self.pending = Vec::new();
        self.counts = Vec::new();
        self.history.close();
    }

    /// The table with the pending tuples added. No `eqrel`, choice or subsumption is applied to them.
    pub(crate) fn into_table(mut self, sets: &Sets) -> Table {
        let mut ops = SetOps::default();
        let mut parts = Vec::new();
        for (row, incoming) in self.take_pending().iter() {
            let held = &mut self.table.sets_mut()[row as usize];
            parts.clear();
            parts.extend_from_slice(incoming);
            parts.push(*held);
            *held = ops.union_all(sets, &mut parts);
        }
        self.table
    }

    /// Every set that it refers to.
    pub(crate) fn roots(&self) -> impl Iterator<Item = Set> {
        let pending = self.pending.iter().flat_map(Batch::sets);
        self.table.sets().iter().copied().chain(pending).chain(self.history.roots())
    }
}
