//! Indexes of terms by the value of one field, so that a join can go from a part to the whole.

use rustc_hash::FxHashMap;
use whither_runtime::Environment;
use whither_store::{Set, SetOps, Table};

/// A field of one variant of a term type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    pub(crate) term_type: u32,
    pub(crate) variant: u32,
    pub(crate) number: usize,
}

#[derive(Default)]
pub(crate) struct TermIndexes {
    by_field: FxHashMap<Field, TermIndex>,
}

struct TermIndex {
    /// From the field's values to terms.
    table: Table,
    /// How many terms of the type have been looked at.
    done: u32,
}

impl TermIndexes {
    /// Makes the index on `field` exist and be current. Returns the number of terms looked at.
    pub(crate) fn update(&mut self, field: Field, environment: &Environment, ops: &mut SetOps) -> u64 {
        let index = self.by_field.entry(field).or_insert_with(|| TermIndex { table: Table::new(2), done: 0 });
        let terms = environment.values.settled(field.term_type);
        let new = index.done..terms.len() as u32;
        index.done = new.end;
        let mut entries = Vec::new();
        for term in new.clone() {
            if let [variant, fields @ ..] = terms.key(term)
                && *variant == field.variant
            {
                entries.push((fields[field.number], term));
            }
        }
        entries.sort_unstable();
        for group in entries.chunk_by(|(a, _), (b, _)| a == b) {
            let (value, _) = group[0];
            let row = index.table.row(&[value]) as usize;
            let mut parts: Vec<Set> = group.iter().map(|&(_, term)| environment.sets.single(term)).collect();
            parts.push(index.table.sets()[row]);
            index.table.sets_mut()[row] = ops.union_all(&environment.sets, &mut parts);
        }
        new.len() as u64
    }

    /// The terms that have `value` in `field`.
    #[inline]
    pub(crate) fn get(&self, field: &Field, value: u32) -> Set {
        self.by_field.get(field).map_or(Set::EMPTY, |index| index.table.get(&[value]))
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Set> {
        self.by_field.values().flat_map(|index| index.table.sets().iter().copied())
    }
}
