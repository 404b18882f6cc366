//! Indexes of terms by the value of one field, so that a join can go from a part to the whole.

use rustc_hash::FxHashMap;
use whither_store::{Set, SetOps, Sets, Table, Values};

/// A term type, one of its variants, and a field of that.
pub(crate) type Field = (u32, u32, u32);

#[derive(Default)]
pub(crate) struct Holders(FxHashMap<Field, Index>);

struct Index {
    /// From the field's values to terms.
    table: Table,
    /// How many terms of the type have been looked at.
    done: u32,
}

impl Holders {
    /// Makes the index on `field` exist and be current. Returns the number of terms looked at.
    pub(crate) fn update(
        &mut self,
        field @ (ty, variant, number): Field,
        values: &Values,
        sets: &Sets,
        ops: &mut SetOps,
    ) -> u64 {
        let index = self.0.entry(field).or_insert_with(|| Index { table: Table::new(2), done: 0 });
        let terms = values.settled(ty);
        let new = std::mem::replace(&mut index.done, terms.len() as u32)..index.done;
        let fitting = new.clone().filter(|&id| terms.key(id)[0] == variant);
        let mut entries: Vec<(u32, u32)> = fitting.map(|id| (terms.key(id)[1 + number as usize], id)).collect();
        entries.sort_unstable();
        for group in entries.chunk_by(|a, b| a.0 == b.0) {
            let row = index.table.row(&[group[0].0]) as usize;
            let mut parts: Vec<Set> =
                group.iter().map(|entry| sets.single(entry.1)).chain([index.table.sets()[row]]).collect();
            index.table.sets_mut()[row] = ops.union_all(sets, &mut parts);
        }
        new.len() as u64
    }

    #[inline]
    pub(crate) fn get(&self, field: Field, value: u32) -> Set {
        self.0.get(&field).map_or(Set::EMPTY, |index| index.table.get(&[value]))
    }

    pub(crate) fn roots(&self) -> impl Iterator<Item = Set> {
        self.0.values().flat_map(|index| index.table.sets().iter().copied())
    }
}
