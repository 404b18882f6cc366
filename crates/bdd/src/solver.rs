//! Brings the strata to their fixpoints, and hands the results to the database.
//!
//! A rule is queued when a relation that it reads has grown. As in the native engine the queue is fair:
//! a rule that took long waits while the others take as long, and so runs seldom, on large changes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::{Duration, Instant};

use oxidd::{BooleanFunction, HasWorkers, WorkerPool};
use rustc_hash::FxHashMap;
use whither_compiler::ids::{IdVec, id_vec};
use whither_compiler::ir::{DirectiveKind, RelationId, Rule, RuleId, StratumId};
use whither_runtime::{Calculator, Database, Detail, Error, Host, Progress};
use whither_store::Table;

use crate::codes::Codes;
use crate::domains::Coding;
use crate::order::Order;
use crate::paths::{Numbering, Settings};
use crate::space::{Bdd, Done, Space, Stop, minus};
use crate::steps::{Memory, Run};
use crate::{Evaluation, Outcome};

/// What does not depend on the order: the inputs and their codes.
pub(crate) struct Given {
    /// The relations that are computed here, and those that are only read, with their tuples so far.
    tables: Vec<(RelationId, Table)>,
    numberings: FxHashMap<Settings, Numbering>,
    numbered: Vec<(RelationId, Settings)>,
    codes: Vec<Codes>,
    path_bits: usize,
}

impl Given {
    pub(crate) fn take(evaluation: &Evaluation, database: &mut Database) -> Result<Self, Error> {
        let Evaluation { strata, domains, options, .. } = evaluation;
        let (mut calculator, program) = (Calculator::default(), database.program());
        let own: Vec<RelationId> = strata.iter().flat_map(|&it| program.strata[it].relations.clone()).collect();
        let mut read: Vec<RelationId> =
            evaluation.planned().flat_map(|((_, rule), _)| rule.reads()).map(|it| it.relation).collect();
        read.sort_unstable();
        read.dedup();
        read.retain(|relation| !own.contains(relation));
        let mut facts = Vec::new();
        for rule in strata.iter().flat_map(|&it| &program.strata[it].rules).map(|&it| &program.rules[it]) {
            if rule.is_fact() {
                facts.extend(calculator.fact(database.environment(), rule)?.map(|tuple| (rule.head.relation, tuple)));
            }
        }
        let with_paths = own.iter().filter(|&&it| program.relations[it].paths().is_some());
        let numbered: Vec<_> =
            with_paths.filter_map(|&it| Some((it, Settings::of(program, &program.relations[it]).ok()?))).collect();
        let mut numberings = FxHashMap::default();
        for &(_, it) in numbered.iter() {
            numberings.entry(it).or_insert_with(|| Numbering::new(database, it));
        }

        for (relation, tuple) in facts {
            database.insert(relation, &tuple);
        }
        let mut tables: Vec<_> = own.into_iter().map(|relation| (relation, database.take_given(relation))).collect();
        tables.extend(read.into_iter().map(|relation| (relation, database.table(relation).clone())));
        let mut columns = vec![Vec::new(); domains.all.len()];
        for (relation, table) in &tables {
            for (at, &domain) in domains.of_column[*relation].iter().enumerate() {
                columns[domain].push((table, at));
            }
        }
        let mut codes: Vec<Codes> = domains.all.iter().map(|domain| Codes::new(domain.coding)).collect();
        for (codes, it) in codes.iter_mut().zip(columns) {
            codes.prepare(&it, database.sets(), options.clusters);
        }
        let of_paths = codes.iter().zip(&domains.all).filter(|it| it.1.coding == Coding::Paths).map(|it| it.0.bits());
        let path_bits = numberings.values().map(Numbering::bits).chain(of_paths).max().unwrap_or(0);
        Ok(Self { tables, numberings, numbered, codes, path_bits })
    }
}

/// Evaluates under `order`, and completes the relations of `database`.
pub(crate) fn solve(
    evaluation: &Evaluation,
    given: &Given,
    order: &Order,
    database: &mut Database,
    host: &mut dyn Host,
) -> Result<Outcome, Error> {
    let outcome =
        with_solver(evaluation, given, order, database, host, |solver| solver.run().and_then(|()| solver.hand_over()));
    outcome.map_err(|stop| match stop {
        Stop::Failed(error) => error,
        _ => {
            Error::Program(format!("the diagrams need more than {} nodes; try another order", evaluation.options.nodes))
        }
    })
}

/// How long evaluating takes under `order`, unless that is longer than `allowed`.
pub(crate) fn time(
    evaluation: &Evaluation,
    given: &Given,
    order: &Order,
    allowed: Duration,
    database: &mut Database,
    host: &mut dyn Host,
) -> Result<Option<Duration>, Error> {
    let taken = with_solver(evaluation, given, order, database, host, |solver| {
        let start = Instant::now();
        solver.deadline = Some(start + allowed);
        solver.run().map(|()| start.elapsed())
    });
    match taken {
        Err(Stop::Failed(error)) => Err(error),
        _ => Ok(taken.ok().filter(|&taken| taken <= allowed)),
    }
}

fn with_solver<T: Send>(
    evaluation: &Evaluation,
    given: &Given,
    order: &Order,
    database: &mut Database,
    host: &mut dyn Host,
    job: impl FnOnce(&mut Solver<'_>) -> Done<T> + Send,
) -> Done<T> {
    let options = &evaluation.options;
    let manager = oxidd::bdd::new_manager(options.nodes, options.cache, options.threads as u32);
    // Only the manager's own threads keep their stock of free nodes between operations.
    manager.workers().install(|| {
        let space = Space::new(manager.clone(), &evaluation.domains, order, given.codes.clone(), given.path_bits);
        job(&mut Solver {
            relations: id_vec![space.none.clone(); database.program().relations.len()],
            memories: FxHashMap::default(),
            calculator: Calculator::default(),
            asked: FxHashMap::default(),
            collect_at: options.collect_nodes,
            peak: 0,
            deadline: None,
            evaluation,
            given,
            space,
            database,
            host,
        })
    })
}

struct Solver<'a> {
    evaluation: &'a Evaluation,
    given: &'a Given,
    database: &'a mut Database,
    host: &'a mut dyn Host,
    space: Space,
    calculator: Calculator,
    relations: IdVec<RelationId, Bdd>,
    /// What the rules of the current stratum remember, by their index among all. One without an entry starts afresh.
    memories: FxHashMap<usize, Vec<Memory>>,
    /// For each relation that demands facts from the host, the tuples that it has been asked about.
    asked: FxHashMap<RelationId, Bdd>,
    collect_at: usize,
    peak: usize,
    deadline: Option<Instant>,
}

impl Solver<'_> {
    fn run(&mut self) -> Done<()> {
        let Self { evaluation, given, .. } = *self;
        for (relation, table) in &given.tables {
            self.import(*relation, table)?;
        }
        for (relation, settings) in &given.numbered {
            let (reprs, places) =
                (self.database.program().relations[*relation].reprs(), &evaluation.places.of_column[*relation]);
            let paths =
                self.retry(|it| given.numberings[settings].relation(&mut it.space, it.database, &reprs, places))?;
            self.add(*relation, &paths)?;
        }
        let mut first = 0;
        for (&stratum, rules) in evaluation.strata.iter().zip(&evaluation.rules) {
            self.stratum(stratum, first, rules)?;
            self.memories.clear();
            first += rules.len();
        }
        Ok(())
    }

    /// Does `job` again with more bits as long as it runs out of them.
    fn retry<T>(&mut self, mut job: impl FnMut(&mut Self) -> Done<T>) -> Done<T> {
        loop {
            match job(self) {
                Err(Stop::Narrow) => self.widen()?,
                other => return other,
            }
        }
    }

    fn widen(&mut self) -> Done<()> {
        let (zeros, Evaluation { places, plans, .. }) = (self.space.widen()?, self.evaluation);
        let asked = self.asked.iter_mut().map(|(&relation, tuples)| (relation, tuples));
        for (relation, tuples) in self.relations.iter_mut_enumerated().chain(asked) {
            for zero in places.of_column[relation].iter().filter_map(|place| zeros.get(place)) {
                *tuples = tuples.and(zero)?;
            }
        }
        self.memories.retain(|&rule, _| {
            let mut used: Vec<_> = places.of_variable[rule].iter().flatten().collect();
            crate::plan::walk(&plans[rule].steps, &mut |step| {
                if let crate::plan::Action::Join { atom, .. } = &step.action {
                    used.extend(&places.of_column[atom.relation]);
                }
            });
            !used.into_iter().any(|place| zeros.contains_key(place))
        });
        Ok(())
    }

    /// Returns whether the relation has grown.
    fn add(&mut self, relation: RelationId, tuples: &Bdd) -> Done<bool> {
        let all = self.relations[relation].or(tuples)?;
        Ok(std::mem::replace(&mut self.relations[relation], all) != self.relations[relation])
    }

    fn import(&mut self, relation: RelationId, table: &Table) -> Done<bool> {
        self.database.activity().check()?;
        let places = &self.evaluation.places.of_column[relation];
        let tuples = self.retry(|it| it.space.import(places, table, it.database.sets()))?;
        self.add(relation, &tuples)
    }

    /// The first of `rules` has the index `first` among all.
    fn stratum(&mut self, stratum: StratumId, first: usize, rules: &[(Option<RuleId>, Rule)]) -> Done<()> {
        let program = self.database.program();
        // Facts for another evaluator's relations stay in the database.
        let mut supplied: Vec<RelationId> =
            self.evaluation.strata.iter().flat_map(|&it| program.strata[it].relations.clone()).collect();
        supplied.retain(|&it| program.relations[it].demand.is_some() && program.relations[it].paths().is_none());
        supplied.sort_unstable();
        let mut demands = program.strata[stratum].relations.clone();
        demands.retain(|&relation| self.database.is_demand(relation));
        // The tasks are the rules, and then asking the host about each demand.
        let mut readers = FxHashMap::<RelationId, Vec<usize>>::default();
        for (task, (_, rule)) in rules.iter().enumerate() {
            for (_, atom) in rule.atoms() {
                readers.entry(atom.relation).or_default().push(task);
            }
        }
        for (task, &demand) in (rules.len()..).zip(&demands) {
            readers.entry(demand).or_default().push(task);
        }

        // Where the ids of the values that rules make can show, clocks must not decide who makes them first.
        let order_matters = self.database.order_matters();
        let count = rules.len() + demands.len();
        let mut queue: BinaryHeap<_> = (0..count).map(|task| Reverse((Duration::ZERO, task))).collect();
        let (mut ready_at, mut is_queued) = (vec![Duration::ZERO; count], vec![true; count]);
        while let Some(Reverse((now, task))) = queue.pop() {
            let start = Instant::now();
            let grown = match rules.get(task) {
                Some((index, rule)) => {
                    let has_grown = self.rule(first + task, *index, rule)?;
                    if has_grown { vec![rule.head.relation] } else { Vec::new() }
                }
                None => self.ask(demands[task - rules.len()], &supplied)?,
            };
            let taken = if order_matters { Duration::from_millis(1) } else { start.elapsed() };
            (ready_at[task], is_queued[task]) = (now + taken, false);
            for &reader in grown.iter().filter_map(|relation| readers.get(relation)).flatten() {
                if !std::mem::replace(&mut is_queued[reader], true) {
                    queue.push(Reverse((ready_at[reader].max(now), reader)));
                }
            }
            if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Stop::Late);
            }
            if self.space.nodes() > self.collect_at {
                let live = self.space.collect();
                self.peak = self.peak.max(live);
                self.collect_at = live + self.evaluation.options.collect_nodes.max(live / 2);
            }
        }
        Ok(())
    }

    /// Runs the rule that is `number` among all here, and `index` in the program. Returns whether its head has grown.
    fn rule(&mut self, number: usize, index: Option<RuleId>, rule: &Rule) -> Done<bool> {
        let (start, nodes) = (Instant::now(), self.space.nodes());
        if let Some(index) = index {
            self.database.activity().lead(index);
        }
        self.host.progress(Progress { database: self.database, rule: Some(rule), detail: Detail::Nodes(nodes) })?;
        let derived = self.retry(|it| {
            let Self { evaluation, database, space, calculator, relations, memories, .. } = it;
            let (columns, variables) = (&evaluation.places.of_column, &evaluation.places.of_variable[number]);
            let mut run = Run {
                space,
                database,
                calculator,
                relations,
                columns,
                rule,
                plan: &evaluation.plans[number],
                variables,
            };
            // A run that is cut short leaves no memory, so the next one starts afresh.
            let known = memories.remove(&number);
            let (is_first, mut memory) = (known.is_none(), known.unwrap_or_default());
            run.derive(&mut memory, is_first).inspect(|_| _ = memories.insert(number, memory))
        })?;
        let has_grown = self.add(rule.head.relation, &derived)?;
        if let Some(index) = index
            && self.deadline.is_none()
        {
            self.database.parts_mut().profile.record(
                index,
                start.elapsed(),
                self.space.nodes().saturating_sub(nodes) as u64,
            );
        }
        Ok(has_grown)
    }

    /// Asks the host about the new tuples of `demand`. Returns those of `supplied` that have grown.
    fn ask(&mut self, demand: RelationId, supplied: &[RelationId]) -> Done<Vec<RelationId>> {
        let known =
            self.asked.insert(demand, self.relations[demand].clone()).unwrap_or_else(|| self.space.none.clone());
        let delta =
            self.space.tuples(&minus(&self.relations[demand], &known)?, &self.evaluation.places.of_column[demand]);
        if delta.iter().next().is_some() {
            self.database.supply(|supply| self.host.supply(demand, delta.end_to_end(), supply))?;
        }
        let mut grown = Vec::new();
        for &relation in supplied {
            let table = self.database.take_given(relation);
            if !table.sets().is_empty() && self.import(relation, &table)? {
                grown.push(relation);
            }
        }
        Ok(grown)
    }

    fn hand_over(&mut self) -> Done<Outcome> {
        self.database.activity().end();
        let Evaluation { strata, domains, places, options, .. } = self.evaluation;
        let merged = self.given.numberings.values().map(|numbering| numbering.merged).sum();
        let nodes = self.peak.max(self.space.collect());
        let mut outcome = Outcome { nodes, merged, path_bits: self.given.path_bits, ..Outcome::default() };
        let own: Vec<RelationId> =
            strata.iter().flat_map(|&it| self.database.program().strata[it].relations.clone()).collect();
        for relation in own {
            let (declared, places) = (&self.database.program().relations[relation], &places.of_column[relation]);
            let (has_paths, is_read) = (domains.has_paths(relation), self.database.is_read_after(relation, strata));
            if has_paths && !is_read && !declared.has(DirectiveKind::PrintSize) {
                continue;
            }
            let mut diagram = self.space.diagram(&self.relations[relation], places);
            let (size, is_output) = (diagram.count(), declared.has(DirectiveKind::Output));
            let is_listed = if has_paths { is_output && !options.keeps_diagrams } else { is_read };
            if is_listed && has_paths && outcome.path_bits > 32 {
                let (name, bits) = (&declared.name, outcome.path_bits);
                let message = format!(
                    "`{name}` cannot be written: its numbers of paths have {bits} bits; `.printsize` counts it"
                );
                return Err(Error::Program(message).into());
            }
            let table = if is_listed { Some(self.space.export(&diagram, places, self.database.sets())) } else { None };
            self.database.set_result(relation, table, u64::try_from(&size).unwrap_or(u64::MAX))?;
            if has_paths {
                outcome.sizes.push((relation, size));
            }
            if is_output && !is_listed {
                diagram.values = places.iter().map(|place| self.space.codes[place.domain].values.clone()).collect();
                outcome.diagrams.push((relation, diagram));
            }
        }
        Ok(outcome)
    }
}
