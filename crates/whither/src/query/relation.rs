//! Finds a stored relation by the name that a user gives, and lists it in order without holding all of its tuples.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use rustc_hash::FxHashMap;
use whither_store::results::USER_PREFIX;

use super::Store;
use crate::message::indented;

/// What a user puts before the name of a built-in relation, if a relation of their own has that name.
const BUILT_IN_PREFIX: &str = "builtin.";

impl Store<'_> {
    fn has(&self, stored: &str) -> bool {
        self.0.names().any(|it| it == stored) || self.0.has_diagram(stored)
    }

    /// The stored name of the relation that a user calls `name`: the user's own if there is one, and else the built-in.
    pub(crate) fn stored_name(&self, name: &str) -> Result<String> {
        let own = format!("{USER_PREFIX}{name}");
        let candidates = [&own, name, name.strip_prefix(BUILT_IN_PREFIX).unwrap_or(name)];
        let Some(found) = candidates.into_iter().find(|it| self.has(it)) else {
            let names: BTreeSet<String> = self.0.names().map(|it| self.shown_name(it)).collect();
            bail!("no relation `{name}` is stored; there are:{}", indented(names.iter().map(String::as_str)));
        };
        Ok(found.to_owned())
    }

    /// What a user calls a stored relation.
    pub(crate) fn shown_name(&self, stored: &str) -> String {
        match stored.strip_prefix(USER_PREFIX) {
            Some(name) => name.to_owned(),
            None if self.has(&format!("{USER_PREFIX}{stored}")) => format!("{BUILT_IN_PREFIX}{stored}"),
            None => stored.to_owned(),
        }
    }
}

/// Calls `visit` with the texts of each tuple of the relation that is stored as `name`, sorted by text.
pub(crate) fn for_each_tuple(
    store: &Store<'_>,
    name: &str,
    mut visit: impl FnMut(&[&str]) -> std::io::Result<()>,
) -> Result<()> {
    let relation = store.relation(name)?;
    let arity = relation.columns().len();
    let mut rows: Vec<usize> = relation.rows(&[]).collect();
    // For each column, the rank of each value and the texts by rank.
    let mut columns: Vec<(FxHashMap<u32, usize>, Vec<String>)> = Vec::new();
    for column in 0..arity {
        let (texts, mut ranks) = (store.texts(&relation, column)?, FxHashMap::default());
        for &row in &rows {
            let values = relation.key(row).nth(column).map_or_else(|| relation.last(row), |value| vec![value]);
            ranks.extend(values.into_iter().map(|value| (value, 0)));
        }
        let mut sorted: Vec<(String, u32)> = ranks.keys().map(|&value| (texts.get(value), value)).collect();
        sorted.sort_unstable();
        ranks.extend(sorted.iter().enumerate().map(|(rank, entry)| (entry.1, rank)));
        columns.push((ranks, sorted.into_iter().map(|entry| entry.0).collect()));
    }
    let key = |row: usize| relation.key(row).zip(&columns).map(|(value, column)| column.0[&value]).collect::<Vec<_>>();
    rows.sort_by_cached_key(|&row| key(row));
    for row in rows {
        let mut tuple: Vec<&str> =
            key(row).into_iter().zip(&columns).map(|(rank, column)| column.1[rank].as_str()).collect();
        let Some((ranks, texts)) = columns.last() else { return Ok(visit(&[])?) };
        let mut last: Vec<usize> = relation.last(row).iter().map(|value| ranks[value]).collect();
        last.sort_unstable();
        for rank in last {
            tuple.truncate(arity - 1);
            tuple.push(&texts[rank]);
            visit(&tuple)?;
        }
    }
    Ok(())
}
