//! Gets jobs ready to run: their plans, their indexes and the turns of their outer loops.

use std::time::{Duration, Instant};

use whither_compiler::ir::RelationId;
use whither_runtime::{Parts, PlanText};

use super::{JobId, Jobs};
use crate::relation::DeferredIndex;
use crate::routine::Part;
use crate::run::Run;
use crate::version::Version;
use crate::workers::pick;

/// The work that choosing a plan is taken to be. It only decides that two plans are worth two threads.
const PLANNING_WORK: u64 = 2000;
/// The work of adding a row or a change to an index: a lookup and an append.
const INDEXING_WORK: u64 = 2;

/// Plans the jobs that need it.
pub(super) fn plan(run: &mut Run<'_>, jobs: &mut Jobs<'_>) {
    let Parts { environment, contents, profile } = run.database.parts_mut();
    let mut stale: Vec<&mut Version> =
        jobs.iter_mut().map(|job| &mut *job.version).filter(|version| version.needs_plan(contents)).collect();
    if stale.is_empty() {
        return;
    }
    let start = Instant::now();
    let mut unmeasured: Vec<RelationId> = stale.iter().flat_map(|version| version.reads()).collect();
    unmeasured.sort_unstable();
    unmeasured.dedup();
    unmeasured.retain(|&id| !run.relations[id].is_measured(&contents[id]));
    let rows = unmeasured.iter().map(|&id| contents[id].table.sets().len() as u64).sum();
    let mut items: Vec<_> = pick(&mut run.relations, unmeasured.iter().copied()).zip(&unmeasured).collect();
    run.workers.each(&mut items, rows, |(relation, id)| relation.measure(&contents[**id], &environment.sets));

    let work = PLANNING_WORK * stale.len() as u64;
    run.workers.each(&mut stale, work, |version| {
        environment.activity.during(version.rule, || version.plan(environment, contents, &run.relations, run.options));
    });
    for version in stale {
        let profile = &mut profile.rules[version.rule];
        profile.skewed_plans += u64::from(version.allows_for_skew);
        if environment.options.profile {
            let number = version.delta_atom.map(|atom| atom.number);
            let text = version.prepared().plan.explain(&environment.program, &environment.program.rules[version.rule]);
            let routine = version.routine().text(&environment.program);
            profile.plans.retain(|known| known.version != number);
            profile.plans.push(PlanText { version: number, text, routine });
        }
    }
    profile.planning += start.elapsed();
}

/// An index to bring up to date, a job that needs it, and what that took.
struct Update<'a> {
    relation: RelationId,
    columns: &'a [usize],
    job: JobId,
    work: u64,
    time: Duration,
}

/// Brings up to date what the jobs look things up in, except for large indexes that do not exist yet.
pub(super) fn update_indexes(run: &mut Run<'_>, jobs: &mut Jobs<'_>) {
    let Parts { environment, contents, .. } = run.database.parts_mut();
    environment.values.settle();
    let mut updates = Vec::new();
    let mut work = 0;
    for (id, job) in jobs.iter_mut_enumerated() {
        let routine = job.version.routine();
        for (relation, columns) in routine.indexes() {
            let is_large = contents[relation].size >= run.options.lazy_tuples;
            // A job that reaches a deferred index runs again, which it must not if it gives out ids.
            if is_large && run.relations[relation].index(columns).is_none() && !job.version.makes_visible_ids {
                job.deferred_indexes.push(DeferredIndex::new(relation, columns));
            } else if let Some(backlog) = run.relations[relation].backlog(&contents[relation].table, columns) {
                updates.push(Update { relation, columns, job: id, work: 0, time: Duration::ZERO });
                work += INDEXING_WORK * backlog;
            }
        }
        for &field in &routine.term_fields {
            job.work += run.workers.with(|worker| run.terms.update(field, environment, &mut worker.ops));
        }
    }
    updates.sort_by_key(|update| update.relation);
    let groups: Vec<_> = updates.chunk_by_mut(|a, b| a.relation == b.relation).collect();
    let ids: Vec<RelationId> = groups.iter().map(|group| group[0].relation).collect();
    let mut items: Vec<_> = pick(&mut run.relations, ids).zip(groups).collect();
    run.workers.each(&mut items, work, |(relation, updates)| {
        for update in updates.iter_mut() {
            let start = Instant::now();
            let table = &contents[update.relation].table;
            let declared = &environment.program.relations[update.relation];
            update.work = run.workers.with(|worker| {
                relation.update_index(declared, table, update.columns, &environment.sets, &mut worker.ops)
            });
            update.time = start.elapsed();
        }
    });
    let costs: Vec<_> = updates.into_iter().map(|update| (update.job, update.work, update.time)).collect();
    for (job, work, time) in costs {
        jobs[job].work += work;
        jobs[job].time += time;
    }
}

/// Finds the length of each job's outer loop. A job that has none to cut up takes one turn.
pub(super) fn count_turns(run: &Run<'_>, jobs: &mut Jobs<'_>) {
    for job in jobs {
        let changes = job.version.cursor - job.delta.cursor;
        let Some(source) = job.version.routine().outer_source() else {
            job.turns = 1;
            continue;
        };
        let table = run.database.table(source.relation);
        job.turns = match source.part {
            Part::Changes => changes as usize,
            Part::Batches { column } => {
                let log = &run.relations[source.relation].log;
                run.workers.with(|worker| job.delta.batch(table, log, column, run.database.sets(), &mut worker.ops));
                job.work += changes;
                job.delta.batches.sets().len()
            }
            Part::Table | Part::Index { .. } => table.sets().len(),
        };
    }
}
