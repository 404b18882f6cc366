//! Runs one version of a rule: plans it, compiles it, and joins and merges in waves.
//!
//! A plan is chosen when the rule first has work, from the sizes of the relations then, and again
//! whenever one of them or the rule's work has grown fourfold. A wave is a range of the outermost
//! loop. Threads share it while relations stand still, and then its output is merged, which bounds
//! the memory it takes.
//!
//! Estimates are pessimistic, so a plan buys an index only as the work that is really done comes near
//! its price, and a large one is not built until a lookup is reached. That wave is then done again.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use rayon::prelude::*;
use whither_compiler::ir::{self, Function, Literal, Operator, Program, Rule};
use whither_compiler::plan::{self, Access, Delta, Plan};
use whither_store::{KeyMap, Repr};

use crate::jit::Compiled;
use crate::jit::runtime::Context;
use crate::relation::{Index, News};
use crate::worker::Worker;
use crate::{Engine, Error, Host};

/// Sizes below this are all alike to the planner.
const SMALL: u64 = 16;
const GROWTH: u64 = 4;
/// Less work than this says nothing about a plan.
const NOTABLE_WORK: u64 = 10_000;

/// A rule, or the part of it that follows the changes of one recursive atom.
pub(crate) struct Version {
    pub(crate) rule: usize,
    /// The atom's position in the body, and its number among the recursive atoms.
    pub(crate) delta: Option<(usize, usize)>,
    /// How much of the atom's log has been read.
    pub(crate) cursor: u64,
    changes: u64,
    /// The plans tried so far, the current one last.
    plans: Vec<(Plan, Compiled)>,
    /// The relations that it reads, and their sizes when it was planned.
    planned_for: Vec<(usize, u64)>,
    planned_changes: u64,
    /// Its loop iterations so far, and when it was planned.
    work: u64,
    planned_work: u64,
    /// The work of one turn of the outermost loop, lately.
    work_per_turn: u64,
    /// Whether it must run on one thread for results to be repeatable.
    is_serial: bool,
}

/// Whether the order of evaluation can show in the program's results.
pub(crate) fn order_matters(program: &Program) -> bool {
    let shows_order = |rule: &Rule, literal: &Literal| match literal {
        Literal::Apply { function, .. } => {
            matches!(function, Function::Operator(Operator::Ord | Operator::Counter) | Function::Cast(_))
        }
        Literal::Nested(nested) => nested.aggregate.is_some_and(|it| rule.variables[it.result].repr == Repr::Float),
        _ => false,
    };
    let mut rules = program.rules.iter().chain(program.relations.iter().flat_map(|relation| &relation.equations));
    program.relations.iter().any(|relation| relation.size_limit.is_some() || !relation.choice_domains.is_empty())
        || rules.any(|rule| rule.removes || any_literal(rule, |literal| shows_order(rule, literal)))
}

fn makes_ids(rule: &Rule) -> bool {
    any_literal(rule, |literal| match *literal {
        Literal::Apply { function: Function::Operator(Operator::Counter) | Function::Defined(_), .. }
        | Literal::Construct { .. } => true,
        Literal::Apply { result, .. } => matches!(rule.variables[result].repr, Repr::Symbol(_) | Repr::Term(_)),
        _ => false,
    })
}

fn any_literal(rule: &Rule, test: impl Fn(&Literal) -> bool) -> bool {
    let mut found = false;
    ir::walk(&rule.body, &mut |literal| found |= test(literal));
    found
}

impl Version {
    pub(crate) fn new(engine: &Engine, rule: usize, delta: Option<(usize, usize)>) -> Self {
        let written = &engine.program().rules[rule];
        Self {
            rule,
            delta,
            cursor: 0,
            changes: 0,
            plans: Vec::new(),
            planned_for: written.reads().into_iter().map(|atom| (atom.relation, 0)).collect(),
            planned_changes: 0,
            work: 0,
            planned_work: 0,
            work_per_turn: 64,
            is_serial: engine.order_matters && makes_ids(written),
        }
    }

    /// The relation whose changes it follows.
    pub(crate) fn source(&self, program: &Program) -> Option<usize> {
        Some(program.rules[self.rule].body[self.delta?.0].atom()?.relation)
    }

    /// Whether its current plan uses this index.
    pub(crate) fn uses(&self, relation: usize, columns: &[usize]) -> bool {
        let mut views = self.plans.last().into_iter().flat_map(|(_, compiled)| &compiled.views);
        views.any(|view| view.0 == relation && matches!(&view.1, Access::Index(used) if used == columns))
    }

    /// Does all the work there is. Returns its amount, and whether the head changed.
    pub(crate) fn run(&mut self, engine: &mut Engine, host: &mut dyn Host) -> Result<(u64, bool), Error> {
        let cursor = self.cursor;
        if let Some(source) = self.source(engine.program()) {
            self.cursor = engine.relations[source].log.catch_up();
            self.changes += self.cursor - cursor;
        }
        self.plan(engine)?;
        let start = Instant::now();
        engine.profile.current_rule = Some(self.rule);
        let compiled = &self.plans[self.plans.len() - 1].1;
        let (mut work, mut stand_ins) = (0, Vec::new());
        for (view, (relation, access)) in compiled.views.iter().enumerate() {
            let (relation, Access::Index(columns)) = (&mut engine.relations[*relation], access) else { continue };
            if relation.tuples >= engine.shared.options.lazy_tuples
                && relation.index(columns).is_none()
                && !self.is_serial
            {
                stand_ins.push((view, Index::empty(columns, KeyMap::new(columns.len()))));
            } else {
                work += relation.update_index(columns, &engine.shared.sets, &mut engine.workers[0].ops);
            }
        }
        let shared = &mut engine.shared;
        shared.values.settle();
        for &field in &compiled.fields {
            work += shared.holders.update(field, &shared.values, &shared.sets, &mut engine.workers[0].ops);
        }
        let driver = compiled.driver.map(|driver| &compiled.views[driver]);
        let column = driver.and_then(|it| if let Access::Batches(column) = it.1 { Some(column) } else { None });
        let source = &engine.relations[driver.map_or(0, |driver| driver.0)];
        let news = source.news(cursor, column, &shared.sets, &mut engine.workers[0].ops);
        let turns = match driver {
            Some((_, Access::Batches(_))) => {
                work += self.cursor - cursor;
                news.batches.sets().len()
            }
            Some((_, Access::Changes)) => (self.cursor - cursor) as usize,
            Some((relation, _)) => engine.relations[*relation].table.sets().len(),
            None => 1,
        };
        let (mut done, mut changed) = (0, false);
        while done < turns {
            let size = (engine.shared.options.wave_work / self.work_per_turn).max(1) as usize;
            let wave = done..turns.min(done + size);
            let spent = self.join(engine, &news, wave.clone(), &stand_ins);
            if stand_ins.iter().any(|it| it.1.was_missed()) {
                for (view, index) in stand_ins.extract_if(.., |it| it.1.was_missed()) {
                    let relation = &mut engine.relations[compiled.views[view].0];
                    work += relation.update_index(&index.columns, &engine.shared.sets, &mut engine.workers[0].ops);
                }
                engine.workers.iter_mut().for_each(Worker::discard);
                continue;
            }
            let spent = spent?;
            self.work_per_turn = (spent / wave.len() as u64).max(self.work_per_turn / 4).max(1);
            (done, work, self.work) = (wave.end, work + spent, self.work + spent);

            let Engine { shared, relations, workers, .. } = engine;
            let rule = &shared.program.rules[self.rule];
            relations[rule.head.relation].gather(workers);
            changed |=
                relations[rule.head.relation].merge(rule.removes, &shared.sets, workers, shared.options.parallel_work);
            shared.values.settle();
            engine.collect_sets(news.batches.sets());
            host.progress(engine)?;
        }
        engine.workers.iter_mut().for_each(Worker::forget);
        let profile = &mut engine.profile.rules[self.rule];
        (profile.runs, profile.work, profile.time) =
            (profile.runs + 1, profile.work + work, profile.time + start.elapsed());
        profile.firings += engine.workers.iter_mut().map(|worker| std::mem::take(&mut worker.firings)).sum::<u64>();
        Ok((work, changed))
    }

    fn join(
        &self,
        engine: &mut Engine,
        news: &News,
        wave: std::ops::Range<usize>,
        stand_ins: &[(usize, Index)],
    ) -> Result<u64, Error> {
        let Engine { shared, relations, workers, jit, .. } = engine;
        let rule = &shared.program.rules[self.rule];
        let bound = self.plans[self.plans.len() - 1].1.bind(jit, relations, news, stand_ins);
        let is_shared =
            !self.is_serial && wave.len() > 1 && wave.len() as u64 * self.work_per_turn >= shared.options.parallel_work;
        let threads = if is_shared { workers.len() } else { 1 };
        let size = if threads > 1 { wave.len().div_ceil(32 * threads) } else { wave.len() };
        let next = AtomicUsize::new(wave.start);
        let work = |worker: &mut Worker| {
            worker.output.begin_wave();
            worker.expansions.iter_mut().for_each(|expansion| expansion.0 = whither_store::Set::EMPTY);
            let mut context =
                Context { shared, worker, head: &relations[rule.head.relation].table, removes: rule.removes };
            let mut spent = 0;
            while let start = next.fetch_add(size, Relaxed)
                && start < wave.end
            {
                spent += bound.run(&mut context, start..wave.end.min(start + size));
                context.worker.output.pieces.push((start, context.worker.output.misses.len()));
            }
            spent
        };
        let spent = if threads > 1 { workers.par_iter_mut().map(work).sum() } else { work(&mut workers[0]) };
        workers.iter_mut().find_map(|worker| worker.fault.take()).map_or(Ok(spent), |fault| Err(Error::Program(fault)))
    }

    fn plan(&mut self, engine: &mut Engine) -> Result<(), Error> {
        let Engine { shared, relations, jit, profile, .. } = engine;
        let size = |relation: usize| relations[relation].tuples.max(SMALL);
        // Planning and compiling cost more than a rule that has next to nothing to do.
        let growth = if self.work - self.planned_work < NOTABLE_WORK / 4 { GROWTH.pow(3) } else { GROWTH };
        let has_grown = self.planned_for.iter().any(|&(relation, then)| size(relation) > growth * then);
        let has_grown = has_grown || self.work > GROWTH * self.planned_work.max(NOTABLE_WORK);
        if !self.plans.is_empty() && !has_grown && self.changes <= growth * self.planned_changes {
            return Ok(());
        }
        let start = Instant::now();
        self.planned_for.iter_mut().for_each(|(relation, then)| *then = size(*relation));
        self.planned_changes = self.changes.max(SMALL);
        self.planned_for.iter().for_each(|&(relation, _)| relations[relation].measure(&shared.sets));
        let rule = &shared.program.rules[self.rule];
        self.planned_work = self.work;
        let expected = self.plans.last().map_or(0.0, |(plan, _)| plan.work);
        let index_price = (expected / self.work.max(NOTABLE_WORK) as f64).clamp(1.0, 1e6);
        let delta =
            self.delta.map(|(position, _)| Delta { position, changes: self.planned_changes as f64, index_price });
        let version = self.delta.map_or(0, |delta| delta.1);
        let plan = plan::plan(&shared.program, rule, delta, version, &|relation| relations[relation].statistics());
        if shared.options.profile {
            let (plans, version) = (&mut profile.rules[self.rule].plans, self.delta.map(|delta| delta.1));
            plans.retain(|known| known.0 != version);
            plans.push((version, plan.explain(&shared.program, rule)));
        }
        profile.planning += start.elapsed();
        let entry = match self.plans.iter().position(|(known, _)| known.steps == plan.steps) {
            Some(known) => (plan, self.plans.remove(known).1),
            None => {
                let start = Instant::now();
                let compiled = jit.compile(shared, relations, rule, &plan)?;
                profile.compiling += start.elapsed();
                (plan, compiled)
            }
        };
        self.plans.push(entry);
        Ok(())
    }
}
