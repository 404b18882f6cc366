//! Merges a wave's output into the relations, each relation by itself.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use whither_compiler::ir::RelationId;
use whither_runtime::Parts;

use crate::relation::MERGE_WORK;
use crate::run::Run;
use crate::workers::pick;

/// What merging did to one relation.
pub(super) struct Merged {
    pub(super) relation: RelationId,
    /// How many sets it got.
    pub(super) sets: usize,
    pub(super) time: Duration,
    pub(super) has_changed: bool,
}

/// Adds what is pending for the `heads`, which may repeat, or removes it. The result is sorted by relation.
pub(super) fn merge(run: &mut Run<'_>, mut heads: Vec<RelationId>, removes: bool) -> Vec<Merged> {
    let Parts { environment, contents, .. } = run.database.parts_mut();

    heads.sort_unstable();
    heads.dedup();
    let unmerged = |&relation: &RelationId| Merged {
        relation,
        sets: contents[relation].pending(),
        time: Duration::ZERO,
        has_changed: false,
    };
    let mut results: Vec<Merged> = heads.iter().map(unmerged).collect();
    let work = results.iter().map(|it| MERGE_WORK * it.sets as u64).sum();
    let targets = pick(&mut run.relations, heads.iter().copied()).zip(pick(contents, heads.iter().copied()));
    let mut items: Vec<_> = targets.zip(&mut results).collect();
    // The largest start first, so that the threads finish at about the same time.
    items.sort_by_key(|(_, result)| Reverse(result.sets));
    run.workers.each(&mut items, work, |((relation, contents), result)| {
        let start = Instant::now();
        result.has_changed = relation.merge(contents, removes, &environment.sets, &run.workers);
        result.time = start.elapsed();
    });
    results
}
