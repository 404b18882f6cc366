//! Finds a stored relation by the name that a user gives, and lists it in order without holding all of its tuples.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use rustc_hash::{FxHashMap, FxHashSet};
use whither_datalog::message::indented;
use whither_store::results::{Column, USER_PREFIX};

use crate::Store;

/// What a user puts before the name of a built-in relation, if a relation of their own has that name.
const BUILT_IN_PREFIX: &str = "builtin.";

impl Store {
    /// The stored name of the relation that a user calls `name`: the user's own if there is one, and else the built-in.
    pub fn stored_name(&self, name: &str) -> Result<String> {
        let own = format!("{USER_PREFIX}{name}");
        let candidates = [&own, name, name.strip_prefix(BUILT_IN_PREFIX).unwrap_or(name)];
        let Some(found) = candidates.into_iter().find(|it| self.has(it)) else {
            let names = self.shown_names();
            bail!("no relation `{name}` is stored; there are:{}", indented(names.iter().map(String::as_str)));
        };
        Ok(found.to_owned())
    }

    /// What a user calls each stored relation that can be listed.
    pub fn shown_names(&self) -> BTreeSet<String> {
        self.reader().names().map(|it| self.shown_name(it)).collect()
    }

    /// What a user calls a stored relation.
    pub fn shown_name(&self, stored: &str) -> String {
        match stored.strip_prefix(USER_PREFIX) {
            Some(name) => name.to_owned(),
            None if self.has(&format!("{USER_PREFIX}{stored}")) => format!("{BUILT_IN_PREFIX}{stored}"),
            None => stored.to_owned(),
        }
    }
}

/// The distinct values of a column, in the order of their texts. The rank of a value is its place in that order.
pub struct SortedColumn {
    /// The column.
    pub column: Column,
    /// The text of each value, by rank.
    pub texts: Vec<String>,
    /// The bits of each value, by rank.
    pub bits: Vec<u32>,
    ranks: FxHashMap<u32, u32>,
}

/// A stored relation in the order of its texts. Its tuples are read a row at a time.
pub struct SortedRelation {
    store: Store,
    name: String,
    /// Its columns.
    pub columns: Vec<SortedColumn>,
    /// The number of its tuples.
    pub tuples: u64,
    /// The stored rows, in order.
    rows: Vec<usize>,
}

/// Tuples that differ only in their last column, as ranks.
pub struct SortedRow {
    /// All columns but the last.
    pub key: Vec<u32>,
    /// The last column, ascending. The tuple of a relation without columns has one value here, which means nothing.
    pub last: Vec<u32>,
}

impl Store {
    /// Sorts the relation that is stored as `name`.
    pub fn sorted(&self, name: &str) -> Result<SortedRelation> {
        let relation = self.named(name)?;
        let mut rows: Vec<usize> = relation.rows(&[]).collect();
        let mut columns = Vec::new();
        for (index, column) in relation.columns().iter().enumerate() {
            let (texts, mut values, mut sets) =
                (self.reader().texts(column)?, FxHashSet::default(), FxHashSet::default());
            for &row in &rows {
                match relation.key(row).nth(index) {
                    Some(value) => _ = values.insert(value),
                    None if sets.insert(relation.reference(row)) => values.extend(relation.last(row)),
                    None => {}
                }
            }
            let mut sorted = Vec::from_iter(values.into_iter().map(|value| (texts.get(value), value)));
            sorted.sort_unstable();
            let (texts, bits): (Vec<String>, Vec<u32>) = sorted.into_iter().unzip();
            let ranks = bits.iter().copied().zip(0..).collect();
            columns.push(SortedColumn { column: column.clone(), texts, bits, ranks });
        }
        rows.sort_by_cached_key(|&row| ranks(relation.key(row), &columns));
        Ok(SortedRelation { store: self.clone(), name: name.to_owned(), columns, tuples: relation.tuples(), rows })
    }
}

fn ranks(key: impl Iterator<Item = u32>, columns: &[SortedColumn]) -> Vec<u32> {
    key.zip(columns).map(|(value, column)| column.ranks[&value]).collect()
}

impl SortedRelation {
    /// The row at this place in the order, if there are so many.
    pub fn row(&self, index: usize) -> Option<SortedRow> {
        let row = *self.rows.get(index)?;
        let relation = self.store.named(&self.name).expect("it has been read before");
        let mut last = match self.columns.last() {
            Some(column) => relation.last(row).iter().map(|value| column.ranks[value]).collect(),
            None => vec![0],
        };
        last.sort_unstable();
        Some(SortedRow { key: ranks(relation.key(row), &self.columns), last })
    }

    /// Calls `visit` with the texts of each tuple.
    pub fn for_each<E>(&self, mut visit: impl FnMut(&[&str]) -> Result<(), E>) -> Result<(), E> {
        let mut tuple = Vec::new();
        for SortedRow { key, last } in (0..).map_while(|index| self.row(index)) {
            for rank in last {
                let ranks = key.iter().chain([&rank]).zip(&self.columns);
                tuple.clear();
                tuple.extend(ranks.map(|(&rank, column)| column.texts[rank as usize].as_str()));
                visit(&tuple)?;
            }
        }
        Ok(())
    }
}
