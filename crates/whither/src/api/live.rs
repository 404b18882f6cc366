//! Results that follow changes of the facts.

use whither_compiler::ir::RelationId;
use whither_datalog::dataflow::{Options, Session, refusals};
use whither_runtime::Value;

use super::datalog::{encode, find, tuples};
use super::{Database, Error};

/// A program whose relations are kept up to date, at a cost that follows the change.
///
/// It runs on the dataflow engine, on the calling thread.
///
/// ```
/// use whither::Database;
///
/// let mut database = Database::from_text(
///     ".decl edge, path(from: number, to: number)
///      path(x, y) :- edge(x, y).
///      path(x, z) :- edge(x, y), path(y, z).",
/// )?;
/// database.insert("edge", &[1.into(), 2.into()])?;
/// let mut live = database.keep_running()?;
///
/// let mut change = live.transaction();
/// change.insert("edge", &[2.into(), 3.into()])?;
/// change.commit()?;
/// assert_eq!(live.size("path")?, 3);
///
/// let mut change = live.transaction();
/// change.remove("edge", &[1.into(), 2.into()])?;
/// change.commit()?;
/// assert_eq!(live.tuples("path")?, [[2.into(), 3.into()]]);
/// # Ok::<(), whither::Error>(())
/// ```
pub struct Live(Session);

/// Changes of facts. They take effect together, and not at all if it is dropped.
#[must_use = "nothing changes until `commit`"]
pub struct Transaction<'a> {
    live: &'a mut Live,
    changes: Vec<(RelationId, Vec<u32>, bool)>,
}

impl Database {
    /// Computes all relations, and goes on to follow changes. It fails if the dataflow engine cannot run the program.
    pub fn keep_running(self) -> Result<Live, Error> {
        self.input.reject_any(&refusals(self.database.program())).map_err(Error::new)?;
        let options = Options { cluster: None, is_incremental: true, is_open: true };
        let mut live = Live(Session::new(self.database, options).map_err(Error::new)?);
        live.transaction().commit()?;
        Ok(live)
    }
}

impl Live {
    /// Starts a change.
    pub fn transaction(&mut self) -> Transaction<'_> {
        Transaction { live: self, changes: Vec::new() }
    }

    /// The number of tuples of a relation.
    pub fn size(&self, relation: &str) -> Result<u64, Error> {
        Ok(self.0.size(find(&self.0.database(), relation)?))
    }

    /// The tuples of a relation, in order.
    pub fn tuples(&mut self, relation: &str) -> Result<Vec<Vec<Value>>, Error> {
        let id = find(&self.0.database(), relation)?;
        self.0.publish_one(id, self.0.size(id)).map_err(Error::new)?;
        Ok(tuples(&self.0.database(), relation, 1)?.collect())
    }
}

impl Transaction<'_> {
    /// Adds a fact, unless it has been added.
    pub fn insert(&mut self, relation: &str, tuple: &[Value]) -> Result<(), Error> {
        self.set(relation, tuple, true)
    }

    /// Takes back a fact that was added. What the program states or derives stays.
    pub fn remove(&mut self, relation: &str, tuple: &[Value]) -> Result<(), Error> {
        self.set(relation, tuple, false)
    }

    fn set(&mut self, relation: &str, tuple: &[Value], is_given: bool) -> Result<(), Error> {
        let (id, tuple) = encode(&self.live.0.database(), relation, tuple)?;
        self.changes.push((id, tuple, is_given));
        Ok(())
    }

    /// Applies the changes in their order. If it fails, as when a functor does, so will every later one.
    pub fn commit(self) -> Result<(), Error> {
        for (id, tuple, is_given) in &self.changes {
            self.live.0.set(*id, tuple, *is_given);
        }
        self.live.0.commit(&mut || Ok(())).map_err(Error::new)
    }
}
