//! Runs the tasks that are due together: plans them, and then joins and merges in waves.
//!
//! ```text
//! round   the tasks that are due, each as a job
//! wave    a range of turns of each job's outer loop, and then a merge of what they derived
//! piece   a part of one job's range, which one thread runs
//! ```
//!
//! Threads share a wave's pieces while relations stand still, and the host extracts facts beside them. Merging after
//! each wave, and not after the round, bounds the memory that the output takes.

mod merge;
mod prepare;
mod wave;

use std::time::Duration;

use whither_compiler::define_id;
use whither_compiler::ids::IdSlice;
use whither_compiler::ir::RelationId;
use whither_runtime::{Error, Host};

use self::merge::Merged;
use self::wave::{Contribution, Piece};
use crate::demand::{self, Answer, Request};
use crate::relation::{DeferredIndex, Delta};
use crate::run::Run;
use crate::version::Version;

/// The work that the host is taken to do for each value of a request. It is a guess at the cost of parsing a method,
/// and high enough that any request runs beside the joins by default.
const REQUEST_WORK: u64 = 1000;

/// How many waves a thread's memory of a plan lasts for, where that can show in the results. More saves more repeated
/// work, but sets cannot be collected meanwhile.
const REMEMBERED_WAVES: usize = 16;

define_id! {
    /// A job of the current round.
    pub(crate) struct JobId;
}

type Jobs<'a> = IdSlice<JobId, Job<'a>>;

/// One run of a version of a rule.
pub(crate) struct Job<'a> {
    version: &'a mut Version,
    head: RelationId,
    /// Tells this job from all others, for what threads remember of it.
    tag: u64,
    delta: Delta,
    /// The turns of the outer loop, and how many of them are done.
    turns: usize,
    done: usize,
    deferred_indexes: Vec<DeferredIndex>,
    /// Whether all that its head has received since it began has come from it.
    is_only_writer: bool,
    pub(crate) work: u64,
    time: Duration,
}

impl<'a> Job<'a> {
    /// A job of all the work that `version` has.
    pub(crate) fn new(version: &'a mut Version, run: &mut Run<'_>) -> Self {
        Self {
            head: run.database.program().rules[version.rule].head.relation,
            tag: run.next_tag(),
            delta: Delta::since(version.catch_up(&mut run.relations)),
            turns: 0,
            done: 0,
            deferred_indexes: Vec::new(),
            is_only_writer: true,
            work: 0,
            time: Duration::ZERO,
            version,
        }
    }

    fn is_done(&self) -> bool {
        self.done == self.turns
    }
}

/// Does the jobs and gets the facts of the requests. Returns the relations that have grown.
pub(crate) fn run(
    run: &mut Run<'_>,
    jobs: &mut Jobs<'_>,
    mut requests: &[Request],
    host: &mut dyn Host,
) -> Result<Vec<RelationId>, Error> {
    if let Some(job) = jobs.first() {
        run.database.activity().lead(job.version.rule);
    }
    prepare::plan(run, jobs);
    prepare::update_indexes(run, jobs);
    prepare::count_turns(run, jobs);
    // Order matters wherever there is subsumption, so a job that removes is alone in its round.
    let removes = jobs.iter().any(|job| run.database.program().rules[job.version.rule].removes);
    let memory_can_show = jobs.iter().any(|job| job.version.memory_can_show());
    let mut grown = Vec::new();
    let mut waves = 0;
    while !requests.is_empty() || !jobs.iter().all(Job::is_done) {
        let mut pieces = wave::cut(run, jobs);
        let Answer { batches, time } = join_and_ask(run, jobs, &mut pieces, std::mem::take(&mut requests), host)?;
        run.database.parts_mut().profile.supplying += time;
        if let Err(interruption) = run.database.activity().check() {
            wave::abandon(run, jobs, &pieces);
            // The host may have a better account of why the run stops.
            run.report(host)?;
            return Err(interruption);
        }
        let mut receivers = run.receive_supplied(batches);
        let contributions = wave::finish(run, jobs, pieces)?;
        receivers.extend(contributions.iter().map(|it| jobs[it.job].head));
        let merged = merge::merge(run, receivers, removes);
        run.date(merged.iter().map(|it| it.relation));
        account(jobs, &contributions, &merged);
        if !removes {
            grown.extend(merged.iter().filter(|it| it.has_changed).map(|it| it.relation));
        }
        run.database.parts_mut().environment.values.settle();

        // A collection makes threads forget what they have done, and when one is due depends on the number of threads.
        // If that can show, they forget at fixed times whether or not one is due, and at no others.
        waves += 1;
        if !memory_can_show || waves % REMEMBERED_WAVES == 0 || jobs.iter().all(Job::is_done) {
            if memory_can_show {
                run.workers.forget();
            }
            run.collect_sets(jobs.iter().flat_map(|job| job.delta.batches.sets()).copied());
        }
        run.report(host)?;
    }
    run.workers.forget();
    for job in jobs {
        // A closure takes each row to its fixpoint, so the changes that it has made itself can lead to nothing new.
        if job.is_only_writer && job.version.routine().closes_rows {
            job.version.catch_up(&mut run.relations);
        }
        run.database.parts_mut().profile.record(job.version.rule, job.time, job.work);
    }
    grown.sort_unstable();
    grown.dedup();
    Ok(grown)
}

/// Runs the pieces of a wave, and asks the host beside them if there is a thread for that.
fn join_and_ask(
    run: &Run<'_>,
    jobs: &Jobs<'_>,
    pieces: &mut [Piece],
    requests: &[Request],
    host: &mut dyn Host,
) -> Result<Answer, Error> {
    let mut ask = || demand::ask(host, requests, run.database.environment());
    let mut join = || wave::join(run, jobs, pieces);
    let request_work: u64 = requests.iter().map(|it| REQUEST_WORK * it.tuples.len() as u64).sum();
    if request_work > 0 && run.workers.is_worth_sharing(request_work) {
        run.workers.keep_awake();
        let (answer, ()) = rayon::join(ask, join);
        return answer;
    }
    let answer = ask()?;
    join();
    Ok(answer)
}

/// Charges each job for its part of the merge, and notes whether anything else has written to its head.
fn account(jobs: &mut Jobs<'_>, contributions: &[Contribution], merged: &[Merged]) {
    let merge_of = |relation| merged.binary_search_by_key(&relation, |it| it.relation).ok().map(|found| &merged[found]);
    for contribution in contributions {
        let job = &mut jobs[contribution.job];
        if let Some(merge) = merge_of(job.head) {
            job.time += merge.time.mul_f64(contribution.sets as f64 / merge.sets as f64);
        }
    }
    for (id, job) in jobs.iter_mut_enumerated() {
        if job.version.routine().closes_rows
            && let Some(merge) = merge_of(job.head)
        {
            let own: usize = contributions.iter().filter(|it| it.job == id).map(|it| it.sets).sum();
            job.is_only_writer &= own == merge.sets;
        }
    }
}
