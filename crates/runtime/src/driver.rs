//! The interface of an engine, and the driver that shares a program's strata between engines.

use whither_compiler::ids::id_vec;
use whither_compiler::ir::{Program, StratumId};
use whither_syntax::Diagnostic;

use crate::{Database, Error, Host};

/// An engine.
pub trait Evaluator {
    /// An error for each part of the program that it would have to evaluate and cannot.
    fn refusals(&self, program: &Program) -> Vec<Diagnostic>;

    /// Whether it takes a stratum that no evaluator before it has taken.
    fn takes(&self, stratum: StratumId) -> bool {
        let _ = stratum;
        true
    }

    /// Computes the relations of `strata`, which ascend. Call [`run`] and not this.
    ///
    /// Every other relation that they read is complete, and their own relations hold only the facts that they were
    /// given. An evaluator must add the facts that their rules state, ask `host` for those that they demand, and
    /// return soon after the database's [activity](Database::activity) is interrupted.
    ///
    /// One that has its own form of relations begins each with [`Database::take_given`] and ends it with
    /// [`Database::set_result`]. One that works in the database's tables uses [`Database::parts_mut`], and calls
    /// [`Database::complete`] after each stratum so that memory is freed early.
    fn evaluate(&mut self, database: &mut Database, strata: &[StratumId], host: &mut dyn Host) -> Result<(), Error>;

    /// [Runs](run) a database with this evaluator alone.
    fn run(&mut self, database: &mut Database, host: &mut dyn Host) -> Result<(), Error>
    where
        Self: Sized,
    {
        run(database, &mut [self], host)
    }
}

/// Computes the relations of `database` that are not complete yet.
///
/// Each stratum goes to the first of the `evaluators` that [takes](Evaluator::takes) it. They take turns, starting with
/// the last, and in its turn each gets all of its strata that wait for no other evaluator. So one that comes first and
/// takes a part of the program, with all that lies between those strata, gets that part in a single call.
///
/// After any error but a refusal the relations are partly computed, and the database cannot be run again.
pub fn run(database: &mut Database, evaluators: &mut [&mut dyn Evaluator], host: &mut dyn Host) -> Result<(), Error> {
    let refusals: Vec<Diagnostic> = evaluators.iter().flat_map(|it| it.refusals(database.program())).collect();
    if !refusals.is_empty() {
        return Err(Error::Refused(refusals));
    }
    if database.is_abandoned {
        return Err(Error::Program("an earlier run of this database did not finish".to_owned()));
    }
    database.is_abandoned = true;
    database.activity().begin();
    while database.program().strata.keys().any(|stratum| !database.is_complete(stratum)) {
        let mut has_advanced = false;
        for turn in (0..evaluators.len()).rev() {
            let is_own = |stratum| evaluators.iter().position(|it| it.takes(stratum)) == Some(turn);
            let strata = ready_strata(database, is_own);
            if strata.is_empty() {
                continue;
            }
            evaluators[turn].evaluate(database, &strata, host)?;
            // An interruption may have cut the evaluator's last loop short without its noticing.
            database.activity().check()?;
            for stratum in strata {
                database.complete(stratum);
            }
            has_advanced = true;
        }
        if !has_advanced {
            return Err(Error::Program("no engine takes the rest of the program".to_owned()));
        }
    }
    database.activity().end();
    database.is_abandoned = false;
    Ok(())
}

/// The incomplete strata that are an evaluator's own, and depend on no incomplete stratum of another.
fn ready_strata(database: &Database, is_own: impl Fn(StratumId) -> bool) -> Vec<StratumId> {
    let program = database.program();
    let mut is_waiting = id_vec![false; program.relations.len()];
    let mut ready = Vec::new();
    for stratum in program.strata.keys().filter(|&stratum| !database.is_complete(stratum)) {
        if is_own(stratum) && !program.prerequisites(stratum).iter().any(|&relation| is_waiting[relation]) {
            ready.push(stratum);
            continue;
        }
        for &relation in &program.strata[stratum].relations {
            is_waiting[relation] = true;
        }
    }
    ready
}
