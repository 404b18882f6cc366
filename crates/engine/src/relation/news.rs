//! The changes of a relation that one run of a rule follows.

use whither_store::{KeyMap, SetOps, Sets, Table};

use super::Relation;

pub(crate) struct News {
    /// Where they start in the log.
    pub(crate) cursor: u64,
    /// Their keys, for a plan that takes them in batches.
    pub(crate) batches: Table,
}

impl News {
    pub(crate) fn since(cursor: u64) -> Self {
        Self { cursor, batches: Table::new(0) }
    }

    /// Makes the keys of the changes of `source` a table that ends in `column`.
    pub(crate) fn batch(&mut self, source: &Relation, column: usize, sets: &Sets, ops: &mut SetOps) {
        let mut batches = Table::with_keys(KeyMap::with_layout(source.table.keys().width() - 1, false));
        let (mut rest, mut entries) = (Vec::new(), Vec::new());
        for change in source.log.rows_since(self.cursor) {
            rest.clear();
            rest.extend_from_slice(source.table.keys().key(change.row));
            let value = rest.remove(column);
            entries.push((batches.row(&rest), value));
        }
        entries.sort_unstable();
        let mut values = Vec::new();
        for group in entries.chunk_by(|a, b| a.0 == b.0) {
            values.clear();
            values.extend(group.iter().map(|entry| entry.1));
            batches.sets_mut()[group[0].0 as usize] = ops.of_values(sets, &values);
        }
        self.batches = batches;
    }
}
