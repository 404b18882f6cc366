//! One wave of joins, in pieces that threads share.

use std::ops::Range;
use std::time::{Duration, Instant};

use whither_compiler::ir::RelationId;

use super::Job;
use crate::relation::Inputs;
use crate::version::Code;
use crate::worker::{Context, Output};
use crate::{Engine, Error, interpreter};

/// Into how many pieces a wave is cut for each thread.
const PIECES: u64 = 16;

/// A range of one job's turns, and what came of it.
#[derive(Default)]
pub(super) struct Piece {
    job: usize,
    turns: Range<usize>,
    /// Its work: as expected, and then as done.
    work: u64,
    time: Duration,
    output: Output,
    fault: Option<String>,
    /// Whether an interruption came while it ran.
    was_interrupted: bool,
}

/// The pieces of the next wave, the dearest jobs first. Plans that have earned it are compiled.
pub(super) fn cut(engine: &mut Engine, jobs: &mut [Job<'_>]) -> Vec<Piece> {
    let Engine { shared, relations, crew, jit, profile, .. } = engine;
    let mut wholes = Vec::new();
    for (number, job) in jobs.iter_mut().enumerate().filter(|(_, job)| job.done < job.turns) {
        if job.version.is_hot(job.turns - job.done, shared.options.compile_work) {
            let (start, rule) = (Instant::now(), &shared.program.rules[job.version.rule]);
            job.version.prepared_mut().code = match jit.compile(shared, relations, rule, &job.version.prepared().plan) {
                Ok(code) => {
                    profile.rules[job.version.rule].compiled_plans += 1;
                    Code::Compiled(code)
                }
                Err(cause) => {
                    profile.codegen_fault.get_or_insert(cause);
                    Code::Unavailable
                }
            };
            profile.compiling += start.elapsed();
        }
        let each = job.version.work_per_turn();
        let turns = job.done..job.turns.min(job.done + (shared.options.wave_work / each).max(1) as usize);
        wholes.push(Piece { job: number, work: turns.len() as u64 * each, turns, ..Piece::default() });
    }
    wholes.sort_by_key(|piece| std::cmp::Reverse(piece.work));
    if let Some(dearest) = wholes.first() {
        let rule = jobs[dearest.job].version.rule;
        profile.current_rule = Some(rule);
        shared.activity.lead(rule);
    }
    let total: u64 = wholes.iter().map(|piece| piece.work).sum();
    if !crew.shares(total) {
        return wholes;
    }
    let share = (total / (PIECES * crew.len() as u64)).max(shared.options.parallel_work / 4);
    let pieces = wholes.into_iter().flat_map(|Piece { job, turns, .. }| {
        let (version, end) = (&jobs[job].version, turns.end);
        let each = version.work_per_turn();
        let size = if version.is_serial() { turns.len() } else { (share / each).max(1) as usize };
        let ranges = turns.step_by(size).map(move |start| start..end.min(start + size));
        ranges.map(move |turns| Piece { job, work: turns.len() as u64 * each, turns, ..Piece::default() })
    });
    pieces.collect()
}

pub(super) fn join(engine: &Engine, jobs: &[Job<'_>], pieces: &mut [Piece]) {
    let Engine { shared, relations, crew, jit, .. } = engine;
    let work = pieces.iter().map(|piece| piece.work).sum();
    crew.each(pieces, work, |piece| {
        if shared.activity.is_interrupted() {
            return;
        }
        let (start, Job { version, tag, news, stand_ins, .. }) = (Instant::now(), &jobs[piece.job]);
        let (rule, inputs) = (&shared.program.rules[version.rule], Inputs { relations, news, stand_ins });
        crew.with(|worker| {
            worker.begin(*tag);
            let (head, output) = (&relations[rule.head.relation], &mut piece.output);
            let mut context =
                Context { shared, worker, head: &head.table, removes: rule.removes, ranking: head.ranking(), output };
            piece.work = shared.activity.during(version.rule, || match &version.prepared().code {
                Code::Compiled(code) => code.run(jit, inputs, &mut context, piece.turns.clone()),
                Code::Cold | Code::Unavailable => interpreter::run(version, inputs, &mut context, piece.turns.clone()),
            });
            context.flush();
            piece.fault = worker.take_fault();
        });
        piece.time = start.elapsed();
        piece.was_interrupted = shared.activity.is_interrupted();
    });
}

/// Drops a wave that was interrupted. The piece that had been running for longest names the rule to blame.
pub(super) fn abandon(engine: &mut Engine, jobs: &mut [Job<'_>], pieces: Vec<Piece>) {
    for piece in &pieces {
        jobs[piece.job].time += piece.time;
        jobs[piece.job].work += if piece.time.is_zero() { 0 } else { piece.work };
    }
    for job in &*jobs {
        engine.record(job.version.rule, job.time, job.work);
    }
    if let Some(piece) = pieces.iter().filter(|piece| piece.was_interrupted).max_by_key(|piece| piece.time) {
        let rule = jobs[piece.job].version.rule;
        engine.profile.current_rule = Some(rule);
        engine.shared.activity.lead(rule);
    }
}

/// Adds the pieces' outputs to `outputs`, and returns the job, the head and the size of each. A job
/// that has reached a stand-in gets the index, and will do its pieces again.
pub(super) fn finish(
    engine: &mut Engine,
    jobs: &mut [Job<'_>],
    mut pieces: Vec<Piece>,
    outputs: &mut Vec<(RelationId, Output)>,
) -> Result<Vec<(usize, RelationId, usize)>, Error> {
    let mut shares = Vec::new();
    for pieces in pieces.chunk_by_mut(|a, b| a.job == b.job) {
        let job = &mut jobs[pieces[0].job];
        job.time += pieces.iter().map(|piece| piece.time).sum();
        if job.stand_ins.iter().any(|it| it.1.was_missed()) {
            let start = Instant::now();
            for (relation, index) in job.stand_ins.extract_if(.., |it| it.1.was_missed()) {
                let (relation, sets) = (&mut engine.relations[relation], &engine.shared.sets);
                job.work += engine.crew.with(|worker| relation.update_index(&index.columns, sets, &mut worker.ops));
            }
            (job.tag, job.time) = (engine.next_tag(), job.time + start.elapsed());
            continue;
        }
        if let Some(fault) = pieces.iter_mut().find_map(|piece| piece.fault.take()) {
            return Err(Error::Program(fault));
        }
        let (end, work) = (pieces[pieces.len() - 1].turns.end, pieces.iter().map(|piece| piece.work).sum());
        job.version.record(end - job.done, work);
        (job.done, job.work) = (end, job.work + work);
        let head = engine.program().rules[job.version.rule].head.relation;
        for Piece { job: number, output, .. } in pieces {
            engine.profile.rules[job.version.rule].firings += output.firings;
            if output.len() > 0 {
                shares.push((*number, head, output.len()));
                outputs.push((head, std::mem::take(output)));
            }
        }
    }
    Ok(shares)
}
