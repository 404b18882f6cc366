//! The breadth-first search that takes one row to its fixpoint. The compiler's `plan/closure.rs` says when it is used.

use rustc_hash::FxHashSet;
use whither_store::{Set, SetOps, Sets};

/// Values below this are marked in a bitmap, which so takes at most 8 MiB for each thread. Others go to a hash set.
const DIRECT: u32 = 1 << 26;

#[derive(Default)]
pub(crate) struct RowClosure {
    /// What the row had before its change. Those values have been followed already.
    old: Set,
    /// The row's new values, and then those that were found.
    queue: Vec<u32>,
    /// How many of the queue are the row's own.
    given: usize,
    /// How many of the queue have been followed.
    done: usize,
    /// The values of the queue.
    marks: Vec<u64>,
    large: FxHashSet<u32>,
}

impl RowClosure {
    /// Starts from what `set` has and `old` lacks.
    pub(crate) fn begin(&mut self, set: Set, old: Set, sets: &Sets, ops: &mut SetOps) {
        self.old = Set::EMPTY;
        self.extend(ops.difference(sets, set, old), sets);
        self.old = old;
        self.given = self.queue.len();
    }

    /// The next value to follow.
    #[inline]
    pub(crate) fn next(&mut self) -> Option<u32> {
        let value = *self.queue.get(self.done)?;
        self.done += 1;
        Some(value)
    }

    /// Queues the values of `found` that have not been seen.
    #[inline]
    pub(crate) fn extend(&mut self, found: Set, sets: &Sets) {
        match found.inline() {
            Some(value) => self.offer(value, sets),
            None => sets.for_each(found, |value| self.offer(value, sets)),
        }
    }

    #[inline]
    fn offer(&mut self, value: u32, sets: &Sets) {
        let (word, bit) = (value as usize / 64, 1 << (value % 64));
        let is_marked = self.marks.get(word).map_or_else(|| self.large.contains(&value), |word| word & bit != 0);
        if is_marked || sets.contains(self.old, value) {
            return;
        }
        self.queue.push(value);
        if value >= DIRECT {
            self.large.insert(value);
            return;
        }
        if self.marks.len() <= word {
            self.marks.resize((word + 1).next_power_of_two(), 0);
        }
        self.marks[word] |= bit;
    }

    /// The values that were found.
    pub(crate) fn end(&mut self, sets: &Sets, ops: &mut SetOps) -> Set {
        for &value in &self.queue {
            if let Some(word) = self.marks.get_mut(value as usize / 64) {
                *word = 0;
            }
        }
        if !self.large.is_empty() {
            self.large = FxHashSet::default();
        }
        let found = ops.of_values(sets, &self.queue[self.given..]);
        self.queue.clear();
        self.done = 0;
        found
    }
}
