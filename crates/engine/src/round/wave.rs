//! One wave of joins, in pieces that threads share.

use std::cmp::Reverse;
use std::ops::Range;
use std::time::{Duration, Instant};

use whither_runtime::{Error, Parts};

use super::{Job, JobId, Jobs};
use crate::context::{Context, Head, Output};
use crate::interpreter::{self, Tariff};
use crate::relation::Inputs;
use crate::run::Run;
use crate::version::{Code, Version};

/// Into how many pieces a wave is cut for each thread. More evens out turns of unequal cost, and each costs a lock
/// and a batch of its own.
const PIECES_PER_THREAD: u64 = 16;
/// The least work that is shared at all is cut into at most this many pieces.
const PIECES_OF_LEAST_WORK: u64 = 4;

/// A range of one job's turns, and what came of it.
#[derive(Default)]
pub(super) struct Piece {
    job: JobId,
    turns: Range<usize>,
    expected_work: u64,
    work: u64,
    time: Duration,
    output: Output,
    fault: Option<Error>,
    /// Whether an interruption came while it ran.
    was_interrupted: bool,
}

impl Piece {
    fn new(job: JobId, turns: Range<usize>, version: &Version) -> Self {
        Self { job, expected_work: turns.len() as u64 * version.work_per_turn(), turns, ..Self::default() }
    }
}

/// How many sets one piece has derived for its job's head.
pub(super) struct Contribution {
    pub(super) job: JobId,
    pub(super) sets: usize,
}

/// The pieces of the next wave, those of the dearest jobs first. Plans that have earned it are compiled.
pub(super) fn cut(run: &mut Run<'_>, jobs: &mut Jobs<'_>) -> Vec<Piece> {
    let mut ranges = Vec::new();
    for (id, job) in jobs.iter_mut_enumerated().filter(|(_, job)| !job.is_done()) {
        if job.version.is_hot(job.turns - job.done, run.options.compile_work) {
            compile(run, job.version);
        }
        let length = (run.options.wave_work / job.version.work_per_turn()).max(1) as usize;
        ranges.push(Piece::new(id, job.done..job.turns.min(job.done + length), job.version));
    }
    ranges.sort_by_key(|range| Reverse(range.expected_work));
    if let Some(dearest) = ranges.first() {
        blame(run, &jobs[dearest.job]);
    }
    let total: u64 = ranges.iter().map(|range| range.expected_work).sum();
    if !run.workers.is_worth_sharing(total) {
        return ranges;
    }
    let piece_work = total / (PIECES_PER_THREAD * run.workers.len() as u64);
    let piece_work = piece_work.max(run.options.parallel_work / PIECES_OF_LEAST_WORK);
    let mut pieces = Vec::new();
    for Piece { job, turns, .. } in ranges {
        let version = &*jobs[job].version;
        let length =
            if version.is_serial() { turns.len() } else { (piece_work / version.work_per_turn()).max(1) as usize };
        for start in turns.clone().step_by(length) {
            pieces.push(Piece::new(job, start..turns.end.min(start + length), version));
        }
    }
    pieces
}

fn compile(run: &mut Run<'_>, version: &mut Version) {
    let start = Instant::now();
    let Parts { environment, profile, .. } = run.database.parts_mut();
    version.prepared_mut().code = match run.jit.compile(version.routine(), &environment.activity) {
        Ok(code) => {
            profile.rules[version.rule].compiled_plans += 1;
            Code::Compiled(code)
        }
        Err(cause) => {
            profile.codegen_fault.get_or_insert(cause);
            Code::Unavailable
        }
    };
    profile.compiling += start.elapsed();
}

/// Names the job's rule to whoever asks what the run is busy with.
fn blame(run: &mut Run<'_>, job: &Job<'_>) {
    run.database.parts_mut().profile.current_rule = Some(job.version.rule);
    run.database.activity().lead(job.version.rule);
}

/// Runs the pieces, on as many threads as they are worth.
pub(super) fn join(run: &Run<'_>, jobs: &Jobs<'_>, pieces: &mut [Piece]) {
    let work = pieces.iter().map(|piece| piece.expected_work).sum();
    let activity = run.database.activity();
    run.workers.each(pieces, work, |piece| {
        if activity.is_interrupted() {
            return;
        }
        let start = Instant::now();
        let job = &jobs[piece.job];
        activity.during(job.version.rule, || run_piece(run, job, piece));
        piece.time = start.elapsed();
        piece.was_interrupted = activity.is_interrupted();
    });
}

fn run_piece(run: &Run<'_>, job: &Job<'_>, piece: &mut Piece) {
    let inputs = Inputs {
        contents: run.database.contents(),
        relations: &run.relations,
        delta: &job.delta,
        deferred_indexes: &job.deferred_indexes,
    };
    let head = Head {
        table: run.database.table(job.head),
        removes: run.database.program().rules[job.version.rule].removes,
        ranking: run.relations[job.head].ranking(),
    };
    let environment = run.database.environment();
    let routine = job.version.routine();
    let turns = piece.turns.clone();
    run.workers.with(|worker| {
        worker.begin_piece(job.tag);
        let mut context = Context { environment, terms: &run.terms, worker, head, output: &mut piece.output };
        piece.work = match &job.version.prepared().code {
            Code::Compiled(code) => code.run(inputs, &mut context, turns),
            Code::Cold => interpreter::run(routine, inputs, &mut context, turns, Tariff::Interpreted),
            Code::Unavailable => interpreter::run(routine, inputs, &mut context, turns, Tariff::Compiled),
        };
        context.flush();
        piece.fault = worker.calculator.check().err();
    });
}

/// Drops a wave that was interrupted. The piece that had been running for longest names the rule to blame.
pub(super) fn abandon(run: &mut Run<'_>, jobs: &mut Jobs<'_>, pieces: &[Piece]) {
    for piece in pieces {
        jobs[piece.job].time += piece.time;
        jobs[piece.job].work += piece.work;
    }
    for job in &*jobs {
        run.database.parts_mut().profile.record(job.version.rule, job.time, job.work);
    }
    if let Some(piece) = pieces.iter().filter(|piece| piece.was_interrupted).max_by_key(|piece| piece.time) {
        blame(run, &jobs[piece.job]);
    }
}

/// Advances each job past its pieces, and makes what they derived pending. A job that has reached a deferred
/// index gets that index instead, and will do the same turns again.
pub(super) fn finish(
    run: &mut Run<'_>,
    jobs: &mut Jobs<'_>,
    mut pieces: Vec<Piece>,
) -> Result<Vec<Contribution>, Error> {
    let mut contributions = Vec::new();
    for pieces in pieces.chunk_by_mut(|a, b| a.job == b.job) {
        let job = &mut jobs[pieces[0].job];
        job.time += pieces.iter().map(|piece| piece.time).sum();
        if job.deferred_indexes.iter().any(|it| it.was_reached()) {
            build_reached_indexes(run, job);
            continue;
        }
        if let Some(fault) = pieces.iter_mut().find_map(|piece| piece.fault.take()) {
            return Err(fault);
        }
        let end = pieces[pieces.len() - 1].turns.end;
        let work = pieces.iter().map(|piece| piece.work).sum();
        job.version.record(end - job.done, work);
        job.done = end;
        job.work += work;
        for piece in pieces {
            let Output { batch, firings } = std::mem::take(&mut piece.output);
            run.database.parts_mut().profile.rules[job.version.rule].firings += firings;
            if !batch.is_empty() {
                contributions.push(Contribution { job: piece.job, sets: batch.len() });
                run.database.parts_mut().contents[job.head].receive(batch);
            }
        }
    }
    Ok(contributions)
}

fn build_reached_indexes(run: &mut Run<'_>, job: &mut Job<'_>) {
    let start = Instant::now();
    for deferred in job.deferred_indexes.extract_if(.., |it| it.was_reached()) {
        let declared = &run.database.program().relations[deferred.relation];
        let table = run.database.table(deferred.relation);
        let relation = &mut run.relations[deferred.relation];
        job.work += run.workers.with(|worker| {
            relation.update_index(declared, table, deferred.columns(), run.database.sets(), &mut worker.ops)
        });
    }
    // What threads remember of the job rests on lookups that wrongly found nothing. A new tag makes them forget it.
    job.tag = run.next_tag();
    job.time += start.elapsed();
}
