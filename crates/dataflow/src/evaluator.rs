//! Runs a database once, as the other engines do.

use rustc_hash::{FxHashMap, FxHashSet};
use whither_compiler::ir::{Program, RelationId, StratumId};
use whither_runtime::{Database, Detail, Error, Evaluator, Host, Progress};
use whither_syntax::Diagnostic;

use crate::{Options, Session};

/// The dataflow engine in one process, for inputs that do not change. A [`Session`] does the rest.
///
/// It evaluates whole programs, and so cannot share one with another evaluator.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dataflow;

impl Evaluator for Dataflow {
    fn refusals(&self, program: &Program) -> Vec<Diagnostic> {
        crate::refusals(program)
    }

    fn evaluate(&mut self, database: &mut Database, strata: &[StratumId], host: &mut dyn Host) -> Result<(), Error> {
        if strata.len() != database.program().strata.len() {
            return Err(Error::Program("the dataflow engine cannot share a program with another".to_owned()));
        }
        let demands: Vec<RelationId> = database.program().needed().filter(|&it| database.is_demand(it)).collect();
        // Each answer of the host changes the inputs, which is cheap only with a history.
        let options = Options { is_incremental: !demands.is_empty(), ..Options::default() };
        // A dataflow's operators must own what they use, so the session has the database until it is done.
        let mut session = Session::alone(std::mem::take(database), options);
        let outcome = session.take_facts().and_then(|()| solve(&mut session, &demands, host));
        *database = session.into_database();
        outcome
    }
}

fn solve(session: &mut Session, demands: &[RelationId], host: &mut dyn Host) -> Result<(), Error> {
    let mut asked: FxHashMap<RelationId, FxHashSet<Vec<u32>>> = FxHashMap::default();
    loop {
        session.commit_watched(&mut |database, tuples| {
            let rule = database.activity().rule_id().map(|rule| &database.program().rules[rule]);
            host.progress(Progress { database, rule, detail: Detail::Tuples(tuples) })
        })?;
        // The demands are in the order of the strata, and only the first with new tuples is passed on. A later one may
        // rest on the absence of facts that are still to come.
        let unasked = demands.iter().find_map(|&demand| {
            let arity = session.database().table(demand).arity().max(1);
            let seen = asked.entry(demand).or_default();
            let mut new = Vec::new();
            for tuple in session.demand(demand).chunks(arity) {
                if seen.insert(tuple.to_vec()) {
                    new.extend_from_slice(tuple);
                }
            }
            if new.is_empty() { None } else { Some((demand, new)) }
        });
        let Some((demand, tuples)) = unasked else { break };
        session.add(|database| database.supply(|supply| host.supply(demand, &tuples, supply)))?;
    }
    session.publish()?;
    Ok(())
}
