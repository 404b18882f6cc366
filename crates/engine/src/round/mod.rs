//! Runs the tasks that are due together: plans them, and then joins and merges in waves.
//!
//! A wave is a range of the outermost loop of each task. Threads share its pieces while relations
//! stand still, and the host extracts facts beside them. Then the output is merged, each relation by
//! itself, which bounds the memory that it takes.

mod prepare;
mod wave;

use std::time::{Duration, Instant};

use whither_compiler::ir::RelationId;

use crate::crew::pick;
use crate::relation::{Index, News};
use crate::supply::{self, Request};
use crate::version::Version;
use crate::worker::Output;
use crate::{Engine, Error, Host};

/// The work that a tuple of a request is taken to be worth, for sharing it between threads.
const REQUEST_WORK: u64 = 1000;

/// How many waves a thread's memory of a plan lasts for, where it can show in the results.
const REMEMBERED_WAVES: usize = 16;

/// One run of a version of a rule.
pub(crate) struct Job<'a> {
    version: &'a mut Version,
    /// Tells this job from all others, for what threads remember of it.
    tag: u64,
    news: News,
    /// The turns of the outermost loop, and how many are done.
    turns: usize,
    done: usize,
    /// Empty indexes in place of large ones, which are built once a lookup is reached.
    stand_ins: Vec<(RelationId, Index)>,
    /// Whether all that its head has received since it began has come from it.
    is_alone: bool,
    pub(crate) work: u64,
    time: Duration,
}

impl<'a> Job<'a> {
    /// A job of all the work that `version` has.
    pub(crate) fn new(version: &'a mut Version, engine: &mut Engine) -> Self {
        let news = News::since(version.catch_up(&engine.shared.program, &mut engine.relations));
        let (tag, stand_ins) = (engine.next_tag(), Vec::new());
        Self { version, tag, news, turns: 0, done: 0, stand_ins, is_alone: true, work: 0, time: Duration::ZERO }
    }
}

/// Does the jobs and gets the facts of the requests. Returns the relations that have grown.
pub(crate) fn run(
    engine: &mut Engine,
    jobs: &mut [Job<'_>],
    mut requests: &[Request],
    host: &mut dyn Host,
) -> Result<Vec<RelationId>, Error> {
    if let Some(job) = jobs.first() {
        engine.shared.activity.lead(job.version.rule);
    }
    prepare::plan(engine, jobs);
    prepare::inputs(engine, jobs);
    let removes = jobs.iter().any(|job| engine.program().rules[job.version.rule].removes);
    let remembers_in_order = jobs.iter().any(|job| job.version.remembers_in_order());
    let (mut grown, mut waves) = (Vec::new(), 0);
    while !requests.is_empty() || jobs.iter().any(|job| job.done < job.turns) {
        let mut pieces = wave::cut(engine, jobs);
        let (reading, asked) = (&*engine, std::mem::take(&mut requests));
        let mut join = || wave::join(reading, jobs, &mut pieces);
        let mut ask = || supply::ask(host, asked, &reading.shared);
        let (mut outputs, time) = match asked.iter().map(|it| REQUEST_WORK * it.tuples.len() as u64).sum() {
            work if work > 0 && reading.crew.shares(work) => {
                reading.crew.keep_awake();
                rayon::join(ask, join).0
            }
            _ => (ask(), join()).0,
        }?;
        engine.profile.supplying += time;
        if engine.shared.activity.is_interrupted() {
            wave::abandon(engine, jobs, pieces);
            host.progress(engine)?;
            return Err(engine.shared.activity.interruption());
        }
        let shares = wave::finish(engine, jobs, pieces, &mut outputs)?;
        let merged = merge(engine, outputs, removes);
        engine.date(merged.iter().map(|it| it.relation));
        for (number, job) in jobs.iter_mut().enumerate().filter(|(_, job)| job.version.prepared().chases()) {
            let head = engine.program().rules[job.version.rule].head.relation;
            let own: usize = shares.iter().filter(|share| share.0 == number).map(|share| share.2).sum();
            job.is_alone &= merged.iter().all(|it| it.relation != head || it.size == own);
        }
        for (job, head, size) in shares {
            let Ok(found) = merged.binary_search_by_key(&head, |it| it.relation) else { continue };
            jobs[job].time += merged[found].time.mul_f64(size as f64 / merged[found].size as f64);
        }
        grown.extend(merged.iter().filter(|it| it.has_changed && !removes).map(|it| it.relation));
        engine.shared.values.settle();
        waves += 1;
        // A collection makes threads forget, and when it is due depends on how many there are.
        let is_last = jobs.iter().all(|job| job.done == job.turns);
        let may_forget = !remembers_in_order || is_last || waves % REMEMBERED_WAVES == 0;
        if may_forget {
            if remembers_in_order {
                engine.crew.workers().for_each(|worker| worker.forget());
            }
            engine.collect_sets(jobs.iter().flat_map(|job| job.news.batches.sets()).copied());
        }
        host.progress(engine)?;
    }
    engine.crew.workers().for_each(|worker| worker.forget());
    for job in jobs {
        if job.is_alone && job.version.prepared().chases() {
            job.version.catch_up(&engine.shared.program, &mut engine.relations);
        }
        engine.record(job.version.rule, job.time, job.work);
    }
    grown.sort_unstable();
    grown.dedup();
    Ok(grown)
}

/// What merging did to one relation.
struct Merged {
    relation: RelationId,
    /// How many sets it got.
    size: usize,
    time: Duration,
    has_changed: bool,
}

/// Merges the outputs, in their order for each relation. The result is sorted by relation.
fn merge(engine: &mut Engine, outputs: Vec<(RelationId, Output)>, removes: bool) -> Vec<Merged> {
    let Engine { shared, relations, crew, .. } = engine;
    let mut heads: Vec<RelationId> = outputs.iter().map(|it| it.0).collect();
    heads.sort_unstable();
    heads.dedup();
    outputs.into_iter().for_each(|(relation, output)| relations[relation].receive(output));
    let start = |&relation: &RelationId| Merged {
        relation,
        size: relations[relation].incoming(),
        time: Duration::ZERO,
        has_changed: false,
    };
    let mut merged: Vec<Merged> = heads.iter().map(start).collect();
    let work = merged.iter().map(|it| 4 * it.size as u64).sum();
    let mut items: Vec<_> = pick(relations, heads).zip(&mut merged).collect();
    items.sort_by_key(|it| std::cmp::Reverse(it.1.size));
    crew.each(&mut items, work, |(relation, merged)| {
        let start = Instant::now();
        merged.has_changed = relation.merge(removes, &shared.sets, crew);
        merged.time = start.elapsed();
    });
    merged
}
