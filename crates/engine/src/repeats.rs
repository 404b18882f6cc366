//! What keeps a running plan from doing the same work twice. It holds sets, so it must be dropped
//! when they are collected.

use whither_store::{KeyMap, Set, SetOps, Sets, Table};

/// How many sets are looked at before the filter judges itself.
const WINDOW: u32 = 128;
/// The most windows that it rests for. It fills this much slower then, and so still catches repeats
/// that start late.
const MAX_REST: u32 = 32;
const MAX_ROWS: usize = 1 << 22;

/// Drops repeated tuples for as long as that pays.
#[derive(Default)]
pub(crate) struct Filter {
    seen: Option<Table>,
    looked: u32,
    /// The elements that have come in this window, and those that have passed.
    offered: u64,
    passed: u64,
    /// How many sets still pass unseen, and for how many windows the last rest was.
    resting: u32,
    rest: u32,
}

impl Filter {
    /// `set` without some of the elements that have come with `key` before.
    #[inline]
    pub(crate) fn pass(&mut self, key: &[u32], set: Set, sets: &Sets, ops: &mut SetOps) -> Set {
        if self.resting > 0 {
            self.resting -= 1;
            return set;
        }
        let seen = self.seen.get_or_insert_with(|| Table::with_keys(KeyMap::with_layout(key.len(), false)));
        let row = seen.row(key) as usize;
        let new = ops.difference(sets, set, seen.sets()[row]);
        seen.sets_mut()[row] = ops.union(sets, seen.sets()[row], new);
        self.looked += 1;
        self.offered += u64::from(sets.len(set));
        self.passed += u64::from(sets.len(new));
        if self.looked == WINDOW {
            let pays = 8 * self.passed < 7 * self.offered;
            self.rest = if pays { 0 } else { (2 * self.rest).clamp(1, MAX_REST) };
            (self.looked, self.offered, self.passed, self.resting) = (0, 0, 0, self.rest * WINDOW);
            self.seen.take_if(|seen| seen.sets().len() > MAX_ROWS);
        }
        new
    }
}

/// The results of a plan's `Gather`.
#[derive(Default)]
pub(crate) struct Memo {
    results: Option<Table>,
    /// What is being gathered, and its row unless it is not worth one.
    pub(crate) parts: Vec<Set>,
    row: Option<usize>,
}

impl Memo {
    /// The key starts with the bits of the set that is looped over.
    #[inline]
    pub(crate) fn recall(&mut self, key: &[u32]) -> Option<Set> {
        self.row = None;
        if key[0] & Set::INLINE != 0 {
            return None;
        }
        self.results.take_if(|results| results.sets().len() > MAX_ROWS);
        let results = self.results.get_or_insert_with(|| Table::with_keys(KeyMap::with_layout(key.len(), false)));
        let known = results.sets().len();
        let row = results.row(key) as usize;
        self.row = Some(row);
        (row < known).then(|| results.sets()[row])
    }

    #[inline]
    pub(crate) fn remember(&mut self, sets: &Sets, ops: &mut SetOps) -> Set {
        let union = ops.union_all(sets, &mut self.parts);
        self.parts.clear();
        self.results.iter_mut().zip(self.row).for_each(|(results, row)| results.sets_mut()[row] = union);
        union
    }
}
