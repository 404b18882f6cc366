//! The changes of a relation that one job reads.

use whither_store::{KeyMap, SetOps, Sets, Table};

use super::Log;

pub(crate) struct Delta {
    /// Where the changes start in the log.
    pub(crate) cursor: u64,
    /// Their keys, for a plan that takes them in batches.
    pub(crate) batches: Table,
}

impl Delta {
    pub(crate) fn since(cursor: u64) -> Self {
        Self { cursor, batches: Table::new(0) }
    }

    /// Makes a table of the keys of the changed rows of `table`, with `column` moved to the end.
    pub(crate) fn batch(&mut self, table: &Table, log: &Log, column: usize, sets: &Sets, ops: &mut SetOps) {
        self.batches = Table::with_keys(KeyMap::with_layout(table.keys().width() - 1, false));
        let mut rest = Vec::new();
        let mut entries = Vec::new();
        for change in log.rows_since(self.cursor) {
            rest.clear();
            rest.extend_from_slice(table.keys().key(change.row));
            let value = rest.remove(column);
            entries.push((self.batches.row(&rest), value));
        }
        entries.sort_unstable();
        let mut values = Vec::new();
        for group in entries.chunk_by(|(a, _), (b, _)| a == b) {
            let (row, _) = group[0];
            values.clear();
            values.extend(group.iter().map(|&(_, value)| value));
            self.batches.sets_mut()[row as usize] = ops.of_values(sets, &values);
        }
    }
}
