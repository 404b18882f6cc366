//! A stored relation, as rows and as columns.

use std::sync::Arc;

use whither_analysis::{SortedColumn, SortedRelation};
use whither_store::results::ColumnKind as StoredKind;

use crate::{Column, ColumnKind, Value};

/// A stored relation, in the order of its texts. It holds each distinct value once, and reads tuples as they are asked
/// for, since there may be a billion. Clones share all that.
#[derive(Clone)]
pub struct Table(Arc<SortedRelation>);

/// The tuples of a [`Table`], with an index into [`Table::distinct`] in place of each value.
pub struct Ranks {
    table: Table,
    next_row: usize,
    /// What the next tuples start with, and their last columns.
    key: Vec<u32>,
    last: std::vec::IntoIter<u32>,
}

fn value(column: &SortedColumn, rank: usize) -> Value {
    match column.column.kind {
        StoredKind::Number => Value::Number(column.bits[rank].cast_signed()),
        StoredKind::Unsigned => Value::Unsigned(column.bits[rank]),
        StoredKind::Float => Value::Float(f32::from_bits(column.bits[rank])),
        StoredKind::Text(_) => Value::Symbol(column.texts[rank].clone()),
    }
}

impl Table {
    pub(super) fn new(relation: SortedRelation) -> Self {
        Self(Arc::new(relation))
    }

    /// Its columns.
    pub fn columns(&self) -> Vec<Column> {
        let column = |SortedColumn { column, .. }: &SortedColumn| {
            let kind = match column.kind {
                StoredKind::Number => ColumnKind::Number,
                StoredKind::Unsigned => ColumnKind::Unsigned,
                StoredKind::Float => ColumnKind::Float,
                StoredKind::Text(_) => ColumnKind::Symbol,
            };
            Column { name: column.name.clone(), kind }
        };
        self.0.columns.iter().map(column).collect()
    }

    /// The number of its tuples.
    pub fn size(&self) -> u64 {
        self.0.tuples
    }

    /// Its tuples.
    pub fn tuples(&self) -> impl Iterator<Item = Vec<Value>> + Send + Sync + use<> {
        let relation = self.0.clone();
        self.ranks()
            .map(move |ranks| relation.columns.iter().zip(ranks).map(|(it, rank)| value(it, rank as usize)).collect())
    }

    /// The distinct values of the column at this position. It panics if there is no such column.
    pub fn distinct(&self, column: usize) -> impl ExactSizeIterator<Item = Value> {
        let column = &self.0.columns[column];
        (0..column.bits.len()).map(|rank| value(column, rank))
    }

    /// Its tuples as indexes, which is far faster than their values.
    pub fn ranks(&self) -> Ranks {
        Ranks { table: self.clone(), next_row: 0, key: Vec::new(), last: Vec::new().into_iter() }
    }
}

impl Iterator for Ranks {
    type Item = Vec<u32>;

    fn next(&mut self) -> Option<Vec<u32>> {
        loop {
            if let Some(last) = self.last.next() {
                return Some(self.key.iter().copied().chain([last]).take(self.table.0.columns.len()).collect());
            }
            let row = self.table.0.row(self.next_row)?;
            self.next_row += 1;
            self.key = row.key;
            self.last = row.last.into_iter();
        }
    }
}
