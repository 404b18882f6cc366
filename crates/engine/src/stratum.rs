//! Brings one stratum to its fixpoint.
//!
//! A rule runs whole once all of its atoms have tuples; from then on each of its recursive atoms has
//! a task, which is queued when that relation changes. So a rule whose inputs stand still costs
//! nothing. A round is the tasks that are due, or one of them where their order can show.
//!
//! The queue is fair by work: a task that has just done much waits until the others have done as
//! much. Cheap rules therefore run often and dear ones seldom, on larger deltas. Subsumption goes
//! before everything, so that no rule works from a tuple that is about to be removed.
//!
//! A rule that negates a relation of its own stratum goes after everything: its tasks wait outside the
//! queue until that is empty. The compiler's `passes/early.rs` explains such rules.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use rustc_hash::FxHashMap;
use whither_compiler::ir::{Deferral, RelationId};
use whither_store::text::Style;

use crate::crew::pick;
use crate::round::{self, Job};
use crate::supply::Request;
use crate::version::Version;
use crate::{Engine, Error, Fact, Host, functions};

/// The work that starting a task is worth.
const OVERHEAD: u64 = 6000;

enum Task {
    /// Waits until the rule can have its first run.
    Start(usize),
    Whole(Version),
    Changes(Version),
    /// Asks the host for the facts of a relation's new tuples. Holds a cursor once it has run.
    Demand(RelationId, Option<u64>),
    Finished,
}

#[derive(Default)]
struct Stratum {
    tasks: Vec<Task>,
    /// For each task, when it may next run, and whether it is queued.
    schedule: Vec<(u64, bool)>,
    /// Tasks by whether they can wait, and then by time.
    queue: BinaryHeap<Reverse<(bool, u64, usize)>>,
    /// The tasks that have work, but must wait until the queue is empty.
    deferred: Vec<usize>,
    now: u64,
    /// For each relation of the stratum, the tasks to queue when it changes.
    readers: FxHashMap<RelationId, Vec<usize>>,
    /// For each relation, the length that its log must reach before it is trimmed again.
    trim_at: FxHashMap<RelationId, usize>,
}

pub(crate) fn evaluate(engine: &mut Engine, index: usize, host: &mut dyn Host) -> Result<(), Error> {
    let whither_compiler::ir::Stratum { relations, rules } = engine.program().strata[index].clone();
    let mut stratum =
        Stratum { readers: relations.iter().map(|&relation| (relation, Vec::new())).collect(), ..Stratum::default() };
    if engine.shared.options.proofs {
        prepare_proofs(engine, &relations, &rules);
    }
    for rule in rules {
        let Engine { shared, crew, relations, .. } = engine;
        let written = &shared.program.rules[rule];
        relations[written.head.relation].shrinks |= written.removes;
        if written.removes && relations[written.head.relation].ranking().is_some() {
            continue;
        }
        if !written.is_fact() {
            stratum.add(Task::Start(rule), written.atoms().map(|(_, atom)| atom.relation));
            continue;
        }
        shared.activity.lead(rule);
        if let Some(tuple) = crew.with(|worker| functions::evaluate(shared, worker, written, &[])) {
            relations[written.head.relation].insert(&tuple, &shared.sets);
        }
    }
    if let Some(fault) = engine.crew.with(|worker| worker.take_fault()) {
        return Err(Error::Program(fault));
    }
    for &relation in &relations {
        if engine.relations[relation].drives {
            stratum.add(Task::Demand(relation, None), [relation].into_iter());
        }
    }
    (0..stratum.tasks.len()).for_each(|task| stratum.wake(task, engine));
    for &relation in &relations {
        engine.relations[relation].merge(false, &engine.shared.sets, &engine.crew);
    }
    engine.date(relations.iter().copied());

    let is_full = |engine: &Engine, relation: RelationId| {
        engine.program().relations[relation].size_limit.is_some_and(|limit| engine.size(relation) >= limit)
    };
    let limited: Vec<RelationId> =
        relations.iter().copied().filter(|&it| engine.program().relations[it].size_limit.is_some()).collect();
    let ranked: Vec<RelationId> =
        relations.iter().copied().filter(|&it| engine.relations[it].ranking().is_some()).collect();
    let has_rounds = engine.shared.options.rounds && !engine.order_matters();
    let slack = if has_rounds { Some(engine.shared.options.slack) } else { None };
    while let Some(mut due) = stratum.due(slack) {
        if limited.iter().any(|&relation| is_full(engine, relation)) {
            due.retain(|&task| !matches!(stratum.tasks[task], Task::Changes(_)));
        }
        stratum.run(&due, engine, host)?;
        for &relation in &ranked {
            let is_heard = |stratum: &Stratum| stratum.readers[&relation].iter().all(|&task| !stratum.schedule[task].1);
            while is_heard(&stratum) && engine.relations[relation].announce(&engine.shared.sets) {
                stratum.changed(relation, engine);
            }
        }
        if stratum.queue.is_empty() {
            relations.iter().try_for_each(|&relation| check_late(engine, relation))?;
            for task in std::mem::take(&mut stratum.deferred) {
                stratum.run(&[task], engine, host)?;
            }
        }
    }
    for relation in relations {
        engine.relations[relation].complete();
        check_keys(engine, relation)?;
    }
    Ok(())
}

/// Sets the inputs of a stratum apart from what it will derive, and starts its histories if it is recursive.
fn prepare_proofs(engine: &mut Engine, members: &[RelationId], rules: &[usize]) {
    let Engine { shared, crew, relations, clock, .. } = engine;
    let mut read = rules.iter().flat_map(|&rule| shared.program.rules[rule].atoms());
    let is_recursive = read.any(|(_, atom)| members.contains(&atom.relation));
    for &member in members {
        crew.with(|worker| relations[member].start_history(is_recursive, &shared.sets, &mut worker.ops));
    }
    *clock = 0;
}

impl Stratum {
    fn add(&mut self, task: Task, reads: impl Iterator<Item = RelationId>) {
        for relation in reads {
            self.readers.entry(relation).and_modify(|readers| readers.push(self.tasks.len()));
        }
        self.tasks.push(task);
        self.schedule.push((self.now, false));
    }

    fn wake(&mut self, task: usize, engine: &Engine) {
        let rule = match &self.tasks[task] {
            Task::Start(rule) | Task::Changes(Version { rule, .. }) => Some(&engine.program().rules[*rule]),
            Task::Demand(..) => None,
            Task::Whole(_) | Task::Finished => return,
        };
        let (time, is_queued) = &mut self.schedule[task];
        if std::mem::replace(is_queued, true) {
            return;
        }
        let deferral = rule.and_then(|rule| engine.program().relations[rule.head.relation].deferral);
        if deferral == Some(Deferral::Absent) {
            self.deferred.push(task);
        } else {
            self.queue.push(Reverse((!rule.is_some_and(|rule| rule.removes), self.now.max(*time), task)));
        }
    }

    fn changed(&mut self, relation: RelationId, engine: &mut Engine) {
        for reader in 0..self.readers[&relation].len() {
            self.wake(self.readers[&relation][reader], engine);
        }
        if engine.relations[relation].log.changes().len() >= self.trim_at.get(&relation).copied().unwrap_or(64) {
            self.trim(relation, engine);
        }
    }

    /// Drops the part of a log that all have read, and the indexes that would hold it back for
    /// a plan that is no longer in use.
    fn trim(&mut self, id: RelationId, engine: &mut Engine) {
        let relation = &mut engine.relations[id];
        let is_used = |columns: &[usize]| {
            self.tasks.iter().any(|task| matches!(task, Task::Changes(version) if version.uses(id, columns)))
        };
        relation.indexes.retain(|index| index.cursor().is_none() || is_used(&index.columns));
        let of_tasks = self.readers[&id].iter().filter_map(|&task| match &self.tasks[task] {
            Task::Changes(version) => Some(version.cursor),
            Task::Demand(_, cursor) => *cursor,
            Task::Start(_) | Task::Whole(_) | Task::Finished => None,
        });
        let oldest = of_tasks.chain(relation.indexes.iter().filter_map(|index| index.cursor())).min();
        relation.log.forget_before(oldest.unwrap_or(relation.log.end()));
        self.trim_at.insert(id, 64 + 4 * self.tasks.len() + relation.log.changes().len() * 3 / 2);
    }

    /// Takes the next task from the queue, and the others that are due within `slack`. They ascend.
    fn due(&mut self, slack: Option<u64>) -> Option<Vec<usize>> {
        let Reverse((_, time, first)) = self.queue.pop()?;
        self.now = self.now.max(time);
        let mut due = vec![first];
        while let Some(slack) = slack
            && let Some(next) = self.queue.peek_mut().filter(|next| next.0.1 <= self.now.saturating_add(slack))
        {
            due.push(PeekMut::pop(next).0.2);
        }
        due.sort_unstable();
        Some(due)
    }

    fn run(&mut self, due: &[usize], engine: &mut Engine, host: &mut dyn Host) -> Result<(), Error> {
        for &task in due {
            self.schedule[task].1 = false;
            if let Task::Start(rule) = self.tasks[task]
                && engine.program().rules[rule].atoms().all(|(_, atom)| engine.size(atom.relation) > 0)
            {
                self.follow(rule, engine);
                self.tasks[task] = Task::Whole(Version::new(engine, rule, None));
            }
        }
        let (mut jobs, mut running, mut requests) = (Vec::new(), Vec::new(), Vec::new());
        for (task, &number) in pick(&mut self.tasks, due.iter().copied()).zip(due) {
            match task {
                Task::Whole(version) | Task::Changes(version) => {
                    jobs.push(Job::new(version, engine));
                    running.push(number);
                }
                &mut Task::Demand(driver, ref mut cursor) => {
                    let Engine { shared, relations, crew, .. } = engine;
                    let request = Request::new(driver, cursor, &mut relations[driver], shared, crew);
                    self.schedule[number].0 = self.now + OVERHEAD + request.tuples.len() as u64;
                    requests.push(request);
                }
                Task::Start(_) | Task::Finished => {}
            }
        }
        let grown = round::run(engine, &mut jobs, &requests, host)?;
        running.iter().zip(jobs).for_each(|(&task, job)| self.schedule[task].0 = self.now + OVERHEAD + job.work);
        for task in running {
            if matches!(self.tasks[task], Task::Whole(_)) {
                self.tasks[task] = Task::Finished;
            }
        }
        // The host may supply relations of later strata, which have no readers yet.
        for relation in grown {
            if self.readers.contains_key(&relation) {
                self.changed(relation, engine);
            }
        }
        Ok(())
    }

    /// Adds a task for each recursive atom of a rule that is about to run whole.
    fn follow(&mut self, rule: usize, engine: &mut Engine) {
        let atoms = engine.program().rules[rule].atoms().map(|(position, atom)| (position, atom.relation));
        let recursive: Vec<_> = atoms.filter(|(_, relation)| self.readers.contains_key(relation)).collect();
        for (number, (position, relation)) in recursive.into_iter().enumerate() {
            let mut version = Version::new(engine, rule, Some((position, number)));
            version.cursor = engine.relations[relation].log.catch_up();
            self.add(Task::Changes(version), [relation].into_iter());
        }
    }
}

/// Fails if the relation holds tuples that came after their absence was used, and names the least.
fn check_late(engine: &Engine, relation: RelationId) -> Result<(), Error> {
    let Some(Deferral::Late { early, .. }) = engine.program().relations[relation].deferral else { return Ok(()) };
    let mut late = Vec::new();
    engine.table(relation).for_each(engine.sets(), |tuple| {
        late.push(Fact { relation: early, tuple: tuple.into() }.text(engine));
    });
    let Some(fact) = late.into_iter().min() else { return Ok(()) };
    let name = &engine.program().relations[early].name;
    Err(Error::Program(format!(
        "`.early {name}` does not hold: {fact} was derived after a rule had relied on its absence. \
         Derive `{name}` only from what is known by the time that its negation is needed"
    )))
}

pub(crate) fn check_keys(engine: &Engine, relation: RelationId) -> Result<(), Error> {
    let declared = &engine.program().relations[relation];
    for key in &declared.keys {
        let Some(clash) = engine.relations[relation].find_clash(key, engine.sets()) else { continue };
        let [first, second] = clash.map(|tuple| {
            let fields = tuple
                .iter()
                .zip(&declared.columns)
                .map(|(&value, column)| engine.values().show(column.1, value, Style::Plain));
            fields.collect::<Vec<_>>().join(", ")
        });
        let columns = key.iter().map(|&column| declared.columns[column].0.as_str()).collect::<Vec<_>>().join(", ");
        return Err(Error::Program(format!(
            "`.key {}({columns})` does not hold: the relation has both ({first}) and ({second})",
            declared.name
        )));
    }
    Ok(())
}
