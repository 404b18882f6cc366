//! A run whose inputs can change, or are shared between processes. Only the dataflow engine has such runs.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use whither_runtime::Database;

use super::Execution;
use crate::{Input, Monitor};

/// Gives a database facts.
type Fill<'a> = &'a mut dyn FnMut(&mut Database) -> Result<()>;

/// The inputs of such a run. A change returns how many facts it has changed, and if it fails none has.
pub trait Session {
    /// Replaces all inputs by the facts that `fill` gives.
    fn replace_inputs(&mut self, fill: Fill<'_>) -> Result<usize>;

    /// Adds the facts that `fill` gives.
    fn add_inputs(&mut self, fill: Fill<'_>) -> Result<usize>;

    /// The texts in a relation that some `.input` names as its `demand`.
    fn demanded(&self, relation: &str) -> Vec<String>;
}

/// Where such a run gets its inputs, and what it does with its results.
pub trait Task {
    /// The files and directories that the inputs come from.
    fn sources(&self, database: &Database) -> Vec<PathBuf>;

    /// Gives the session the inputs as they are now. Returns how many facts have changed.
    fn load(&mut self, session: &mut dyn Session) -> Result<usize>;

    /// Gives the session the other inputs that its results call for, if there are any.
    fn follow(&mut self, _session: &mut dyn Session) -> Result<Option<usize>> {
        Ok(None)
    }

    /// `start` is when this version of the inputs was first looked at.
    fn write(&mut self, database: &Database, start: Instant) -> Result<()>;
}

impl Execution {
    /// Runs `task` on the dataflow engine. If it [watches](Self::watch), it ends only when it is cancelled.
    pub fn run_session(&self, database: Database, input: &Input, monitor: &Monitor, task: &mut dyn Task) -> Result<()> {
        cfg_select! {
            feature = "dataflow" => super::dataflow::run(self, database, input, monitor, task),
            _ => {
                let _ = (database, input, monitor, task);
                Err(crate::lacks("dataflow engine", "dataflow"))
            }
        }
    }
}
