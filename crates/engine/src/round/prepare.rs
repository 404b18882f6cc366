//! Gets jobs ready to run: their plans, their indexes and their changes.

use std::time::{Duration, Instant};

use whither_compiler::ir::RelationId;
use whither_compiler::plan::Access;
use whither_store::KeyMap;

use super::Job;
use crate::Engine;
use crate::crew::pick;
use crate::relation::Index;

/// The work that choosing a plan is worth.
const PLANNING_WORK: u64 = 2000;

/// Plans the jobs that need it.
pub(super) fn plan(engine: &mut Engine, jobs: &mut [Job<'_>]) {
    let Engine { shared, relations, crew, profile, .. } = engine;
    let mut stale: Vec<_> =
        jobs.iter_mut().map(|job| &mut *job.version).filter(|it| it.needs_plan(relations)).collect();
    if stale.is_empty() {
        return;
    }
    let start = Instant::now();
    let mut read: Vec<RelationId> = stale.iter().flat_map(|version| version.reads()).collect();
    read.sort_unstable();
    read.dedup();
    let mut read: Vec<_> = pick(relations, read).filter(|relation| !relation.is_measured()).collect();
    let rows = read.iter().map(|relation| relation.table.sets().len() as u64).sum();
    crew.each(&mut read, rows, |relation| relation.measure(&shared.sets));
    let work = PLANNING_WORK * stale.len() as u64;
    crew.each(&mut stale, work, |version| {
        shared.activity.during(version.rule, || version.plan(shared, relations));
    });
    for version in &stale {
        profile.rules[version.rule].skewed_plans += u64::from(version.allows_for_skew);
    }
    for version in stale.iter().filter(|_| shared.options.profile) {
        let (plans, number) = (&mut profile.rules[version.rule].plans, version.delta.map(|delta| delta.1));
        plans.retain(|known| known.0 != number);
        plans.push((number, version.prepared().plan.explain(&shared.program, &shared.program.rules[version.rule])));
    }
    profile.planning += start.elapsed();
}

/// An index to bring up to date, the first job that needs it, and what that took.
struct Update<'a> {
    relation: RelationId,
    columns: &'a [usize],
    job: usize,
    cost: (u64, Duration),
}

/// Brings up to date what the jobs look things up in, and counts their turns.
pub(super) fn inputs(engine: &mut Engine, jobs: &mut [Job<'_>]) {
    let Engine { shared, relations, crew, .. } = engine;
    let (mut updates, mut work) = (Vec::new(), 0);
    shared.values.settle();
    for (job, Job { version, stand_ins, work: spent, .. }) in jobs.iter_mut().enumerate() {
        let prepared = version.prepared();
        for (id, columns) in &prepared.indexes {
            let relation = &relations[*id];
            let is_deferred = relation.tuples >= shared.options.lazy_tuples && relation.index(columns).is_none();
            if is_deferred && !version.makes_visible_ids {
                stand_ins.push((*id, Index::empty(columns, KeyMap::new(columns.len()))));
            } else if let Some(backlog) = relation.backlog(columns) {
                updates.push(Update { relation: *id, columns, job, cost: Default::default() });
                work += 2 * backlog;
            }
        }
        for &field in &prepared.fields {
            *spent += crew.with(|worker| shared.holders.update(field, &shared.values, &shared.sets, &mut worker.ops));
        }
    }
    updates.sort_by_key(|update| update.relation);
    let groups: Vec<_> = updates.chunk_by_mut(|a, b| a.relation == b.relation).collect();
    let ids: Vec<RelationId> = groups.iter().map(|group| group[0].relation).collect();
    crew.each(&mut pick(relations, ids).zip(groups).collect::<Vec<_>>(), work, |(relation, updates)| {
        for update in updates.iter_mut() {
            let start = Instant::now();
            let added = crew.with(|worker| relation.update_index(update.columns, &shared.sets, &mut worker.ops));
            update.cost = (added, start.elapsed());
        }
    });
    for (job, (work, time)) in updates.into_iter().map(|it| (it.job, it.cost)).collect::<Vec<_>>() {
        jobs[job].work += work;
        jobs[job].time += time;
    }
    for job in jobs {
        let changes = job.version.cursor - job.news.cursor;
        job.turns = match job.version.prepared().driven_by() {
            Some((source, &Access::Batches(column))) => {
                crew.with(|worker| job.news.batch(&relations[source], column, &shared.sets, &mut worker.ops));
                job.work += changes;
                job.news.batches.sets().len()
            }
            Some((_, Access::Changes)) => changes as usize,
            Some((relation, _)) => relations[relation].table.sets().len(),
            None => 1,
        };
    }
}
