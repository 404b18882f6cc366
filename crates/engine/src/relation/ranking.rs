//! Subsumption that keeps the least or the greatest number of each row, as shortest paths do. The compiler's
//! `passes/ranking.rs` recognises it.
//!
//! A row holds only its best value, so nothing is ever removed. Changes are held back from the log and released the
//! best first, as in Dijkstra's algorithm. So most worse values are replaced before anything has followed from them.

use whither_compiler::ir::Ranking;
use whither_runtime::{Contents, Groups};
use whither_store::{Set, Sets, Table};

use super::Log;

/// One in this many of the waiting changes is released at a time, and at least [`LEAST_RELEASE`]. Releasing fewer
/// follows fewer values that are later replaced, but takes more rounds, each of which looks at all that wait.
const RELEASED_SHARE: usize = 4;
const LEAST_RELEASE: usize = 256;

/// A change that readers have not seen. It is stale if its row has become better since.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    rank: u32,
    row: u32,
}

pub(super) struct Ranked {
    pub(super) ranking: Ranking,
    waiting: Vec<Waiting>,
    /// The best rank of the last release. It is `None` once something better has followed from a release, as with
    /// negative edges. The best values are then not the first to settle, and taking them first could take very long.
    floor: Option<u32>,
}

impl Ranked {
    pub(super) fn new(ranking: Ranking) -> Self {
        Self { ranking, waiting: Vec::new(), floor: Some(0) }
    }

    /// The rank of the one value of a row's set.
    fn rank_of(&self, set: Set, sets: &Sets) -> u32 {
        let (only, _) = sets.bounds(set);
        self.ranking.rank(only)
    }

    /// Gives each row the best of its values. Returns whether the relation has got its first tuples: those must wake
    /// the rules that wait for any, while all other changes wait for [`Self::release`].
    pub(super) fn merge(&mut self, groups: &Groups, contents: &mut Contents, sets: &Sets) -> bool {
        let was_empty = contents.size == 0;
        for (row, incoming) in groups.iter() {
            let mut best = u32::MAX;
            for &set in incoming {
                sets.for_each(set, |value| best = best.min(self.ranking.rank(value)));
            }
            let held = &mut contents.table.sets_mut()[row as usize];
            if held.is_empty() || best < self.rank_of(*held, sets) {
                contents.size += u64::from(held.is_empty());
                *held = sets.single(self.ranking.value(best));
                contents.history.record(row, Set::EMPTY, *held);
                self.floor.take_if(|floor| best < *floor);
                self.waiting.push(Waiting { rank: best, row });
            }
        }
        was_empty && contents.size > 0
    }

    /// Logs the best of the waiting changes. Returns whether there were any.
    pub(super) fn release(&mut self, table: &Table, log: &mut Log, sets: &Sets) -> bool {
        let count = (self.waiting.len() / RELEASED_SHARE).max(LEAST_RELEASE);
        let mut worst = u32::MAX;
        if self.floor.is_some() && count < self.waiting.len() {
            let (_, last, _) = self.waiting.select_nth_unstable(count);
            worst = last.rank;
        }
        let mut released: Vec<Waiting> = self.waiting.extract_if(.., |it| it.rank <= worst).collect();
        let Some(best) = released.iter().map(|it| it.rank).min() else { return false };
        if let Some(floor) = &mut self.floor {
            *floor = best;
        }
        released.sort_unstable_by_key(|it| it.row);
        for Waiting { rank, row } in released {
            if self.rank_of(table.sets()[row as usize], sets) == rank {
                log.record(row, Set::EMPTY);
            }
        }
        true
    }
}
