//! Merges a wave's output into the relations, each relation by itself.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use whither_compiler::ir::RelationId;
use whither_runtime::{Batch, Parts};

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

/// Adds the batches, or removes them, in their order for each relation. The result is sorted by relation.
pub(super) fn merge(run: &mut Run<'_>, batches: Vec<(RelationId, Batch)>, removes: bool) -> Vec<Merged> {
    let Parts { environment, contents, .. } = run.database.parts_mut();
    let mut heads = Vec::with_capacity(batches.len());
    for (relation, batch) in batches {
        heads.push(relation);
        contents[relation].receive(batch);
    }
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
