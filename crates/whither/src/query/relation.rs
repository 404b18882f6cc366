//! Lists a whole stored relation in order, without holding all of its tuples.

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::Store;

/// Calls `visit` with the texts of each tuple of the relation called `name`, sorted by text.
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
