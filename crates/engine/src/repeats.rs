//! A filter that drops repeated tuples for as long as that pays.

use whither_store::{KeyMap, Set, SetOps, Sets, Table};

/// How many sets are looked at before the filter judges itself.
const WINDOW: u32 = 128;
/// The most windows that it rests for. It fills this much slower then, and so still catches repeats
/// that start late.
const MAX_REST: u32 = 32;
const MAX_ROWS: usize = 1 << 22;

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
