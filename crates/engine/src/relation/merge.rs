//! Merges derived sets into a relation: groups them by row, then takes one union for each row.

use smallvec::SmallVec;
use whither_store::{Set, SetOps, Sets};

use super::Relation;
use crate::crew::Crew;

/// How many rows ahead their sets are loaded.
const AHEAD: usize = 4;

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
    /// Adds the pending sets, or removes them. Returns whether anything changed.
    pub(crate) fn merge(&mut self, removes: bool, sets: &Sets, crew: &Crew) -> bool {
        if self.pending.is_empty() {
            return false;
        }
        let groups = self.group();
        if !removes && self.is_constrained() {
            return crew.with(|worker| self.merge_constrained(&groups, sets, &mut worker.ops));
        }
        let current = self.table.sets();
        let combine = |ops: &mut SetOps, first: usize, results: &mut [(Set, i64)]| {
            let mut parts = Vec::new();
            for (index, result) in (first..).zip(results) {
                if index + AHEAD < groups.len() {
                    let (row, incoming) = groups.get(index + AHEAD);
                    incoming.iter().take(8).chain([&current[row as usize]]).for_each(|&set| sets.prefetch(set));
                }
                let (row, incoming) = groups.get(index);
                let old = current[row as usize];
                let new = match *incoming {
                    [only] if !removes => ops.union(sets, old, only),
                    _ => {
                        parts.clear();
                        parts.extend_from_slice(incoming);
                        let all = ops.union_all(sets, &mut parts);
                        if removes { ops.difference(sets, old, all) } else { ops.union(sets, old, all) }
                    }
                };
                *result = (new, if new == old { 0 } else { i64::from(sets.len(new)) - i64::from(sets.len(old)) });
            }
        };
        let mut results = vec![(Set::EMPTY, 0); groups.len()];
        let work = (4 * groups.len() + groups.sets.len()) as u64;
        let size = if crew.shares(work) { groups.len().div_ceil(8 * crew.len()) } else { usize::MAX };
        crew.each(&mut results.chunks_mut(size).enumerate().collect::<SmallVec<[_; 1]>>(), work, |(index, chunk)| {
            crew.with(|worker| combine(&mut worker.ops, *index * size, chunk))
        });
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
            self.history.record(row, old, new);
        }
    }

    /// Gives new keys their rows, and does a counting sort that touches only the rows concerned.
    pub(super) fn group(&mut self) -> Groups {
        let (mut pending, width) = (std::mem::take(&mut self.pending), self.table.keys().width());
        for output in &mut pending {
            let misses = output.misses.iter().enumerate();
            let key = |miss: usize| &output.missed_keys[miss * width..][..width];
            output.hits.extend(misses.map(|(miss, &set)| (self.table.row(key(miss)), set)));
        }
        let hits = || pending.iter().flat_map(|output| &output.hits);
        self.counts.resize(self.table.sets().len(), 0);
        let mut rows: Vec<(u32, u32)> = Vec::new();
        for &(row, _) in hits() {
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
        let mut sets = vec![Set::EMPTY; total as usize];
        for &(row, set) in hits() {
            let next = &mut self.counts[row as usize];
            sets[*next as usize] = set;
            *next += 1;
        }
        rows.iter().for_each(|&(row, _)| self.counts[row as usize] = 0);
        Groups { rows, sets }
    }
}
