//! Brings one stratum to its fixpoint, by semi-naive evaluation.
//!
//! ```text
//! path(x, z) :- path(x, y), path(y, z).
//! ```
//!
//! A rule runs once on all that its relations hold. From then on each of its recursive atoms, here two, has a *task*,
//! which joins that atom's *delta* with the whole of the other atoms. The textbook algorithm has one delta for each
//! relation, and runs all rules in step. Here a delta is whatever the relation's log has gained since that task last
//! read it. So tasks can run at different rates (`queue.rs`), and a rule whose inputs stand still costs nothing.
//!
//! A *round* runs the tasks that are due, or just one of them if their order can show in the results. The stratum is
//! complete when no task has work.
//!
//! A rule that negates a relation of its own stratum runs only when no other has work. The compiler's
//! `passes/early.rs` explains such rules.

mod queue;
mod tasks;

use whither_compiler::ir::{Deferral, RelationId, Stratum, StratumId};
use whither_runtime::{Database, Error, Fact, Host, Parts};

use self::tasks::{Task, Tasks};
use crate::run::Run;

pub(crate) fn evaluate(run: &mut Run<'_>, id: StratumId, host: &mut dyn Host) -> Result<(), Error> {
    let stratum = run.database.program().strata[id].clone();
    run.start_histories(id);
    let mut tasks = start(run, &stratum)?;

    let mut limited = stratum.relations.clone();
    limited.retain(|&relation| run.database.program().relations[relation].size_limit.is_some());
    let mut ranked = stratum.relations.clone();
    ranked.retain(|&relation| run.relations[relation].ranking().is_some());
    let slack = if run.options.rounds && !run.database.order_matters() { Some(run.options.slack) } else { None };

    while let Some(mut due) = tasks.queue.take_due(slack) {
        // `.limitsize` stops the recursion. Rules that have not had their first run still get it.
        if limited.iter().any(|&relation| is_full(run.database, relation)) {
            due.retain(|&task| !tasks.reads_delta(task));
        }
        tasks.run_round(&due, run, host)?;
        for &relation in &ranked {
            while tasks.have_caught_up(relation)
                && run.relations[relation].release_best(run.database.table(relation), run.database.sets())
            {
                tasks.notify(relation, run);
            }
        }
        if tasks.queue.is_idle() {
            for &relation in &stratum.relations {
                check_late(run.database, relation)?;
            }
            for task in tasks.queue.take_postponed() {
                tasks.run_round(&[task], run, host)?;
            }
        }
    }
    for relation in stratum.relations {
        run.relations[relation].close();
        run.database.parts_mut().contents[relation].close();
        run.database.check_keys(relation)?;
    }
    Ok(())
}

/// Merges the facts that the stratum is given or states, and returns its first tasks, all of which have work.
fn start(run: &mut Run<'_>, stratum: &Stratum) -> Result<Tasks, Error> {
    let mut tasks = Tasks::new(&stratum.relations);
    for &id in &stratum.rules {
        let environment = run.database.environment();
        let rule = &environment.program.rules[id];
        let head = rule.head.relation;
        if rule.removes {
            run.relations[head].shrinks = true;
            if run.options.ranks
                && let Some(ranking) = environment.program.relations[head].ranking
            {
                run.relations[head].keep_only_best(ranking);
                continue;
            }
        }
        if rule.is_fact() {
            environment.activity.lead(id);
            if let Some(tuple) = run.workers.with(|worker| worker.calculator.fact(environment, rule))? {
                run.database.insert(head, &tuple);
            }
        } else {
            let task = tasks.add(Task::Waiting(id), rule.atoms().map(|(_, atom)| atom.relation));
            tasks.wake(task, &environment.program);
        }
    }
    for &relation in &stratum.relations {
        if run.database.is_demand(relation) {
            let task = tasks.add(Task::Demand { relation, cursor: None }, [relation]);
            tasks.wake(task, run.database.program());
        }
        let Parts { environment, contents, .. } = run.database.parts_mut();
        run.relations[relation].merge(&mut contents[relation], false, &environment.sets, &run.workers);
    }
    run.date(stratum.relations.iter().copied());
    Ok(tasks)
}

fn is_full(database: &Database, relation: RelationId) -> bool {
    database.program().relations[relation].size_limit.is_some_and(|limit| database.size(relation) >= limit)
}

/// Fails if the relation holds tuples that came after their absence was used, and names the least.
fn check_late(database: &Database, relation: RelationId) -> Result<(), Error> {
    let Some(Deferral::Late { early, .. }) = database.program().relations[relation].deferral else { return Ok(()) };
    let mut late = Vec::new();
    database.table(relation).for_each(database.sets(), |tuple| {
        late.push(Fact { relation: early, tuple: tuple.into() }.text(database));
    });
    let Some(fact) = late.into_iter().min() else { return Ok(()) };
    let name = &database.program().relations[early].name;
    Err(Error::Program(format!(
        "`.early {name}` does not hold: {fact} was derived after a rule had relied on its absence. \
         Derive `{name}` only from what is known by the time that its negation is needed"
    )))
}
