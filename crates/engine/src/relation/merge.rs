//! Merges derived sets into a relation: groups them by row, then takes one union for each row.

use rayon::prelude::*;
use whither_store::{Set, Sets};

use super::Relation;
use crate::worker::Worker;

/// Pending sets, grouped by row.
pub(super) struct Groups {
    /// Each row in ascending order, with the end of its part of `sets`.
    rows: Vec<(u32, u32)>,
    sets: Vec<Set>,
}

impl Groups {
    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn get(&self, index: usize) -> (u32, &[Set]) {
        let start = index.checked_sub(1).map_or(0, |before| self.rows[before].1);
        let (row, end) = self.rows[index];
        (row, &self.sets[start as usize..end as usize])
    }
}

impl Relation {
    /// Takes what the workers derived, giving new keys their rows.
    pub(crate) fn gather(&mut self, workers: &mut [Worker]) {
        let width = self.table.keys().width();
        let mut pieces = Vec::new();
        for (index, worker) in workers.iter_mut().enumerate() {
            self.pending.append(&mut worker.output.hits);
            let mut start = 0;
            pieces.extend(
                worker
                    .output
                    .pieces
                    .drain(..)
                    .map(|(order, end)| (order, index, std::mem::replace(&mut start, end)..end)),
            );
        }
        pieces.sort_unstable_by_key(|piece| piece.0);
        for (_, worker, misses) in pieces {
            let output = &workers[worker].output;
            for miss in misses {
                self.pending.push((self.table.row(&output.missed_keys[miss * width..][..width]), output.misses[miss]));
            }
        }
        for worker in workers {
            worker.output.misses.clear();
            worker.output.missed_keys.clear();
        }
    }

    /// Adds the pending sets, or removes them. Returns whether anything changed.
    pub(crate) fn merge(&mut self, removes: bool, sets: &Sets, workers: &mut [Worker], parallel_work: u64) -> bool {
        if self.pending.is_empty() {
            return false;
        }
        let groups = self.group();
        if !removes && self.is_constrained() {
            return self.merge_constrained(&groups, sets, &mut workers[0].ops);
        }
        let current = self.table.sets();
        let combine = |worker: &mut Worker, first: usize, results: &mut [(Set, i64)]| {
            let mut parts = Vec::new();
            for (index, result) in (first..).zip(results) {
                let (row, incoming) = groups.get(index);
                let old = current[row as usize];
                parts.clear();
                parts.extend_from_slice(incoming);
                let new = if removes {
                    let removed = worker.ops.union_all(sets, &mut parts);
                    worker.ops.difference(sets, old, removed)
                } else {
                    parts.push(old);
                    worker.ops.union_all(sets, &mut parts)
                };
                *result = (new, if new == old { 0 } else { i64::from(sets.len(new)) - i64::from(sets.len(old)) });
            }
        };
        let mut results = vec![(Set::EMPTY, 0); groups.len()];
        if workers.len() > 1 && 8 * groups.len() + groups.sets.len() >= parallel_work as usize {
            let size = groups.len().div_ceil(16 * workers.len());
            let chunks = std::sync::Mutex::new(results.chunks_mut(size).enumerate());
            workers.par_iter_mut().for_each(|worker| {
                while let Some((index, chunk)) = chunks.lock().ok().and_then(|mut chunks| chunks.next()) {
                    combine(worker, index * size, chunk);
                }
            });
        } else {
            combine(&mut workers[0], 0, &mut results);
        }
        let mut changed = false;
        for (&(row, _), (new, growth)) in groups.rows.iter().zip(results).filter(|(_, result)| result.1 != 0) {
            self.replace(row, new, growth);
            changed = true;
        }
        changed
    }

    /// Gives a row a set that has `growth` more elements than its old one.
    #[inline]
    pub(super) fn replace(&mut self, row: u32, new: Set, growth: i64) {
        let old = std::mem::replace(&mut self.table.sets_mut()[row as usize], new);
        self.tuples = self.tuples.saturating_add_signed(growth);
        if growth > 0 {
            self.log.record(row, old);
        }
    }

    /// A counting sort that touches only the rows concerned.
    fn group(&mut self) -> Groups {
        self.counts.resize(self.table.sets().len(), 0);
        let mut rows: Vec<(u32, u32)> = Vec::new();
        for &(row, _) in &self.pending {
            let count = &mut self.counts[row as usize];
            if *count == 0 {
                rows.push((row, 0));
            }
            *count += 1;
        }
        rows.sort_unstable_by_key(|entry| entry.0);
        let mut total = 0;
        for (row, end) in &mut rows {
            *end = total + std::mem::replace(&mut self.counts[*row as usize], total);
            total = *end;
        }
        let mut sets = vec![Set::EMPTY; self.pending.len()];
        for (row, set) in self.pending.drain(..) {
            let next = &mut self.counts[row as usize];
            sets[*next as usize] = set;
            *next += 1;
        }
        rows.iter().for_each(|&(row, _)| self.counts[row as usize] = 0);
        Groups { rows, sets }
    }
}
