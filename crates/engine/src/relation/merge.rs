//! Merges derived sets into a relation: groups them by row, then takes one union for each row.

use smallvec::SmallVec;
use whither_runtime::{Contents, Groups};
use whither_store::{Set, SetOps, Sets};

use super::{Log, Relation};
use crate::workers::Workers;

/// How many loop iterations one union is taken to be worth, in deciding whether to share a merge between threads.
pub(crate) const MERGE_WORK: u64 = 4;
/// Into how many parts a shared merge is cut for each thread, since rows differ much in their cost.
const PARTS_PER_THREAD: usize = 8;
/// How many rows ahead their sets are loaded, and how many sets of each. A processor can wait for only a few dozen
/// loads at once, so more would not help.
const ROWS_AHEAD: usize = 4;
const SETS_AHEAD: usize = 8;

/// A row's set after a merge.
#[derive(Clone, Copy, Default)]
struct Combined {
    set: Set,
    /// How many more elements it has than before.
    growth: i64,
}

impl Relation {
    /// Adds the pending sets of `contents`, or removes them. Returns whether readers have anything new to see.
    pub(crate) fn merge(&mut self, contents: &mut Contents, removes: bool, sets: &Sets, workers: &Workers) -> bool {
        if contents.pending() == 0 {
            return false;
        }
        let groups = contents.take_pending();
        if !removes && let Some(constraint) = &mut self.constraint {
            let mut writer = Writer { contents, log: &mut self.log };
            return workers.with(|worker| constraint.merge(&groups, &mut writer, sets, &mut worker.ops));
        }
        let mut results = vec![Combined::default(); groups.row_count()];
        let work = MERGE_WORK * groups.row_count() as u64 + groups.set_count() as u64;
        let part_count = if workers.is_worth_sharing(work) { PARTS_PER_THREAD * workers.len() } else { 1 };
        let length = groups.row_count().div_ceil(part_count);
        let mut parts: SmallVec<[_; 1]> = results.chunks_mut(length).enumerate().collect();
        let combiner = Combiner { groups: &groups, current: contents.table.sets(), removes, sets };
        workers.each(&mut parts, work, |(number, part)| {
            workers.with(|worker| combiner.combine(*number * length, part, &mut worker.ops));
        });
        drop(parts);

        let mut writer = Writer { contents, log: &mut self.log };
        let mut has_changed = false;
        for ((row, _), Combined { set, growth }) in groups.iter().zip(results) {
            if growth != 0 {
                writer.replace(row, set, growth);
                has_changed = true;
            }
        }
        has_changed
    }
}

/// Computes the new sets of rows, without changing the table.
struct Combiner<'a> {
    groups: &'a Groups,
    current: &'a [Set],
    removes: bool,
    sets: &'a Sets,
}

impl Combiner<'_> {
    /// Fills `results` for the groups from `first` on.
    fn combine(&self, first: usize, results: &mut [Combined], ops: &mut SetOps) {
        let Self { groups, current, removes, sets } = *self;
        let mut parts = Vec::new();
        for (position, result) in (first..).zip(results) {
            if position + ROWS_AHEAD < groups.row_count() {
                let (row, incoming) = groups.get(position + ROWS_AHEAD);
                for &set in incoming.iter().take(SETS_AHEAD) {
                    sets.prefetch(set);
                }
                sets.prefetch(current[row as usize]);
            }
            let (row, incoming) = groups.get(position);
            let all = if let [only] = *incoming {
                only
            } else {
                parts.clear();
                parts.extend_from_slice(incoming);
                ops.union_all(sets, &mut parts)
            };
            let old = current[row as usize];
            let set = if removes { ops.difference(sets, old, all) } else { ops.union(sets, old, all) };
            let growth = if set == old { 0 } else { i64::from(sets.len(set)) - i64::from(sets.len(old)) };
            *result = Combined { set, growth };
        }
    }
}

/// Changes the rows of a table, and keeps its size, log and history in step.
pub(super) struct Writer<'a> {
    pub(super) contents: &'a mut Contents,
    log: &'a mut Log,
}

impl Writer<'_> {
    /// The set of a row.
    pub(super) fn get(&self, row: u32) -> Set {
        self.contents.table.sets()[row as usize]
    }

    /// Gives a row another set.
    pub(super) fn set(&mut self, row: u32, new: Set, sets: &Sets) {
        self.replace(row, new, i64::from(sets.len(new)) - i64::from(sets.len(self.get(row))));
    }

    /// Gives a row a set that has `growth` more elements than its old one.
    #[inline]
    fn replace(&mut self, row: u32, new: Set, growth: i64) {
        let old = std::mem::replace(&mut self.contents.table.sets_mut()[row as usize], new);
        self.contents.size = self.contents.size.saturating_add_signed(growth);
        if growth > 0 {
            self.log.record(row, old);
            self.contents.history.record(row, old, new);
        }
    }
}
