//! An analysis on the dataflow engine.
//!
//! The inputs are the facts of the methods and classes that the rules demanded last time. If the results demand others,
//! the facts are extracted again, until the two agree. The first guess is what the native `ci` demands.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, bail};
use serde_json::Value;
use whither_datalog::{Input, Monitor, Outcome, Session, Task};
use whither_runtime::Database;

use super::subject::{Opened, Provenance};
use super::{Analysis, Job, summary, warnings};
use crate::relations::analysis::{Inspected, Reached};
use crate::relations::{Relation, name, running};
use crate::supplier::{self, Demand, Supplier};

/// The names of what is demanded, of each kind.
type Demanded = BTreeMap<Demand, BTreeSet<String>>;

struct Updates<'a> {
    analysis: &'a Analysis,
    output: &'a Path,
    monitor: &'a Monitor,
    stored: &'a mut dyn FnMut(&Value),
    /// What the session has the facts of.
    demanded: Demanded,
    /// Whether those were extracted in several steps.
    is_pieced: bool,
    /// Of the program as it was last read.
    provenance: Option<Provenance>,
}

pub(super) fn run(
    analysis: &Analysis,
    database: Database,
    input: &Input,
    output: &Path,
    monitor: &Monitor,
    stored: &mut dyn FnMut(&Value),
) -> Result<()> {
    let mut updates =
        Updates { analysis, output, monitor, stored, demanded: Demanded::new(), is_pieced: false, provenance: None };
    analysis.execution.run_session(database, input, monitor, &mut updates)
}

/// What the results demand.
fn demanded(session: &dyn Session) -> Demanded {
    let of_kind = |kind: Demand| (kind, session.demanded(kind.relation().name).into_iter().collect());
    [Demand::Methods, Demand::Classes].map(of_kind).into()
}

impl Updates<'_> {
    /// What the native `ci` demands.
    fn guess(&self) -> Result<Demanded> {
        summary::prepare(self.output)?;
        let outputs = format!(".output {}, {}", name::<Reached>(), name::<Inspected>());
        let database = Job::plain(&self.analysis.open(self.monitor)?, &outputs, None, self.monitor)?;
        let methods = running::tuples::<Reached>(&database)?.map(|it| it.method).collect();
        let classes = running::tuples::<Inspected>(&database)?.map(|it| it.class).collect();
        Ok([(Demand::Methods, methods), (Demand::Classes, classes)].into())
    }

    /// Reads the program again, and gives `database` the facts of the start and of what is `demanded`.
    fn extract(&mut self, demanded: &Demanded, database: &mut Database) -> Result<()> {
        let Opened { path, start, provenance } = self.analysis.open(self.monitor)?;
        self.provenance = Some(provenance);
        let mut supplier = Supplier::start(&path, &start, database, None)?;
        for (&kind, names) in demanded {
            let names = Vec::from_iter(names.iter().map(String::as_str));
            database.supply(|supply| supplier.extract(kind, &names, supply))?;
        }
        supplier.read_other_inputs(database, self.analysis.extra_facts())
    }
}

impl Task for Updates<'_> {
    fn sources(&self, database: &Database) -> Vec<PathBuf> {
        let extra = database.program().relations.iter().filter(|it| !supplier::supplies(&it.name));
        let files = extra.flat_map(|it| whither_datalog::io::input_files(it, self.analysis.extra_facts()));
        files.chain(self.analysis.subject.paths()).collect()
    }

    fn load(&mut self, session: &mut dyn Session) -> Result<usize> {
        if self.demanded.is_empty() {
            self.demanded = self.guess()?;
        }
        self.is_pieced = false;
        let demanded = self.demanded.clone();
        session.replace_inputs(&mut |database| self.extract(&demanded, database))
    }

    fn follow(&mut self, session: &mut dyn Session) -> Result<Option<usize>> {
        let now = demanded(session);
        let new: Demanded = now.iter().map(|(&kind, names)| (kind, names - &self.demanded[&kind])).collect();
        // New code is found one call at a time, so those steps read nothing else.
        if self.analysis.execution.watch && new.values().any(|names| !names.is_empty()) {
            let added = session.add_inputs(&mut |database| self.extract(&new, database))?;
            for (kind, names) in new {
                self.demanded.entry(kind).or_default().extend(names);
            }
            self.is_pieced = true;
            return Ok(Some(added));
        }
        if now == self.demanded && !self.is_pieced {
            return Ok(None);
        }
        self.demanded = now;
        self.load(session).map(Some)
    }

    fn write(&mut self, database: &Database, start: Instant) -> Result<()> {
        let provenance = self.provenance.as_ref().expect("inputs are loaded before results are written");
        if running::size(database, <Reached>::DECLARATION)? == 0 {
            bail!("the inputs no longer have anything to start from");
        }
        let about = self.analysis.about(provenance, database, self.output)?;
        let summary = summary::store(self.output, database, &Outcome::default(), about, start, &[])?;
        warnings::of_gaps(database, self.monitor)?;
        (self.stored)(&summary);
        Ok(())
    }
}
