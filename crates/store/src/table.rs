//! The tuples of one relation.

use crate::{KeyMap, Set, Sets};

/// A relation, as rows: a key of all columns but the last, and the set of last values.
///
/// A relation without columns has one row, whose set holds 0 if the relation is true.
#[derive(Clone)]
pub struct Table {
    arity: usize,
    keys: KeyMap,
    sets: Vec<Set>,
}

impl Table {
    /// An empty relation of `arity` columns.
    pub fn new(arity: usize) -> Self {
        Self { arity, keys: KeyMap::new(arity.saturating_sub(1)), sets: Vec::new() }
    }

    /// An empty relation whose keys go into the empty map `keys`.
    pub fn with_keys(keys: KeyMap) -> Self {
        Self { arity: keys.width() + 1, keys, sets: Vec::new() }
    }

    /// The key of a tuple's row, and its value in that row's set.
    #[inline]
    pub fn split(tuple: &[u32]) -> (&[u32], u32) {
        match *tuple {
            [ref key @ .., last] => (key, last),
            [] => (&[], 0),
        }
    }

    /// The number of columns.
    pub fn arity(&self) -> usize {
        self.arity
    }

    /// The keys. A key's id is its row.
    #[inline]
    pub fn keys(&self) -> &KeyMap {
        &self.keys
    }

    /// The set of each row. It may be empty.
    #[inline]
    pub fn sets(&self) -> &[Set] {
        &self.sets
    }

    /// The set of each row, to be changed.
    #[inline]
    pub fn sets_mut(&mut self) -> &mut [Set] {
        &mut self.sets
    }

    /// The row of `key`, which is added with an empty set if it is new.
    #[inline]
    pub fn row(&mut self, key: &[u32]) -> u32 {
        let row = self.keys.intern(key);
        if row as usize == self.sets.len() {
            self.sets.push(Set::EMPTY);
        }
        row
    }

    /// The set of `key`.
    #[inline]
    pub fn get(&self, key: &[u32]) -> Set {
        self.keys.find(key).map_or(Set::EMPTY, |row| self.sets[row as usize])
    }

    /// The number of tuples.
    pub fn count(&self, sets: &Sets) -> u64 {
        self.sets.iter().map(|&set| u64::from(sets.len(set))).sum()
    }

    /// Calls `visit` with every tuple, in no particular order.
    pub fn for_each(&self, sets: &Sets, mut visit: impl FnMut(&[u32])) {
        let width = self.keys.width();
        let mut tuple = vec![0; width + 1];
        for (row, &set) in self.sets.iter().enumerate() {
            tuple[..width].copy_from_slice(self.keys.key(row as u32));
            sets.for_each(set, |value| {
                tuple[width] = value;
                visit(&tuple[..self.arity]);
            });
        }
    }
}
