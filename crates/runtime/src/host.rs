//! What a running program is connected to: a source of facts on demand, and a watcher of its progress.

use whither_compiler::ids::IdVec;
use whither_compiler::ir::{Program, RelationId, Rule};
use whither_store::{Table, Values};

use crate::{Batch, Database, Environment, Error};

/// The caller's side of a run.
pub trait Host: Send {
    /// Supplies the facts that go with new `tuples` of `demand`, a relation that some `.input` names as its `demand`.
    /// The tuples lie end to end.
    fn supply(&mut self, demand: RelationId, tuples: &[u32], supply: &mut Supply<'_>) -> Result<(), Error> {
        let _ = (demand, tuples, supply);
        Ok(())
    }

    /// Is called often, by every engine. An error stops evaluation.
    fn progress(&mut self, progress: Progress<'_>) -> Result<(), Error> {
        let _ = progress;
        Ok(())
    }
}

/// A host that supplies nothing.
impl Host for () {}

/// Where a run has got to.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    /// The database. [`Self::detail`] says whether its relations are up to date.
    pub database: &'a Database,
    /// The rule that most of the work is for just now, if the engine knows.
    pub rule: Option<&'a Rule>,
    /// Where the growing relations are.
    pub detail: Detail,
}

/// Where an engine keeps the relations that it is computing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// In the database, whose tables and sizes are up to date.
    Tables,
    /// In a graph of so many nodes. The database gets them at the end.
    Nodes(usize),
    /// In the engine's own form, with so many tuples in all. The database gets them at the end.
    Tuples(u64),
}

/// Takes facts from a [`Host`]. Rules may run meanwhile, and add to the tables of values.
pub struct Supply<'a> {
    environment: &'a Environment,
    /// It is only as long as the relations that have got a tuple require.
    batches: IdVec<RelationId, Batch>,
}

impl<'a> Supply<'a> {
    /// A supply without facts.
    pub fn new(environment: &'a Environment) -> Self {
        Self { environment, batches: IdVec::new() }
    }

    /// The program.
    pub fn program(&self) -> &'a Program {
        &self.environment.program
    }

    /// The tables of symbols and terms.
    pub fn values(&self) -> &'a Values {
        &self.environment.values
    }

    /// Adds a tuple.
    #[inline]
    pub fn insert(&mut self, relation: RelationId, tuple: &[u32]) {
        if self.batches.len() <= relation.index() {
            self.batches.resize_with(relation.index() + 1, Batch::default);
        }
        let (key, last) = Table::split(tuple);
        self.batches[relation].push_key(key, self.environment.sets.single(last));
    }

    /// The facts, for each relation that has got any.
    pub fn into_batches(self) -> Vec<(RelationId, Batch)> {
        self.batches.into_iter_enumerated().filter(|(_, batch)| !batch.is_empty()).collect()
    }
}
