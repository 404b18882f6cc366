//! Any Datalog program.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::anyhow;
use whither_analysis::Rules;
use whither_compiler::ir::{DirectiveKind, Relation, RelationId, RelationKind};
use whither_datalog::{Execution, Input, Runner, Warning, WarningKind, Watch};
use whither_runtime::{self as runtime, Value};
use whither_store::text::Style;
use whither_store::{Repr, SortedRows};

use super::{Answer, Column, ColumnKind, Control, Error};

/// A program and the facts that it has been given.
///
/// Every relation is computed, and `.input` and `.output` directives are not acted on.
pub struct Database {
    pub(super) database: runtime::Database,
    /// For messages that quote the source.
    pub(super) input: Input,
    control: Control,
    warnings: Vec<Warning>,
    /// The relations that have an `.input`, and have not been given a fact.
    unfilled: BTreeSet<RelationId>,
}

/// The relations that a program computed.
pub struct Results {
    database: runtime::Database,
    threads: usize,
    warnings: Vec<Warning>,
}

pub(super) fn find(database: &runtime::Database, name: &str) -> Result<RelationId, Error> {
    match database.program().find(name) {
        Some(id) if database.program().relations[id].kind != RelationKind::Inline => Ok(id),
        _ => Err(Error::new(anyhow!("the program has no relation `{name}`, or it is inline"))),
    }
}

pub(super) fn encode(
    database: &runtime::Database,
    relation: &str,
    tuple: &[Value],
) -> Result<(RelationId, Vec<u32>), Error> {
    let id = find(database, relation)?;
    let columns = &database.program().relations[id].columns;
    if columns.len() != tuple.len() {
        return Err(Error::new(anyhow!("`{relation}` has {} columns, not {}", columns.len(), tuple.len())));
    }
    let encode = |(value, (name, repr)): (&Value, &(String, _))| {
        let bits = value.encode(database.values(), *repr);
        bits.map_err(|cause| Error::new(anyhow!("column `{name}` of `{relation}`: {cause}")))
    };
    Ok((id, tuple.iter().zip(columns).map(encode).collect::<Result<_, _>>()?))
}

pub(super) fn tuples<'a>(
    database: &'a runtime::Database,
    relation: &str,
    threads: usize,
) -> Result<impl Iterator<Item = Vec<Value>> + use<'a>, Error> {
    let id = find(database, relation)?;
    let reprs = database.program().relations[id].reprs();
    let sort = || SortedRows::new(database.table(id), &reprs, database.sets(), database.values(), Style::Quoted);
    // Sorting would start rayon's global pool, which never ends, and which a forked child would wait for in vain.
    let rows = whither_datalog::thread_pool(threads).map_err(Error::new)?.install(sort);
    let decode = move |tuple: Vec<u32>| {
        tuple.iter().zip(&reprs).map(|(&bits, &repr)| Value::decode(database.values(), repr, bits)).collect()
    };
    Ok(rows.into_tuples().map(decode))
}

fn columns(database: &runtime::Database, relation: &str) -> Result<Vec<Column>, Error> {
    let column = |(name, repr): &(String, Repr)| {
        let kind = match repr {
            Repr::Number => ColumnKind::Number,
            Repr::Unsigned => ColumnKind::Unsigned,
            Repr::Float => ColumnKind::Float,
            Repr::Symbol(_) => ColumnKind::Symbol,
            Repr::Term(_) => ColumnKind::Term,
        };
        Column { name: name.clone(), kind }
    };
    Ok(database.program().relations[find(database, relation)?].columns.iter().map(column).collect())
}

impl Database {
    /// Compiles the text of a program. It includes files from the current directory.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        let mut input = Rules::default().input();
        input.add_text("program", text);
        Self::compile(input)
    }

    /// Compiles the program in a file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut input = Rules::default().input();
        input.add_file(path.as_ref()).map_err(Error::new)?;
        Self::compile(input)
    }

    fn compile(mut input: Input) -> Result<Self, Error> {
        let Answer { value: program, warnings } = Control::new().threads(1).run(|monitor| {
            let program = input.compile(&whither_compiler::Options { keep_all: true, goal: None })?;
            input.warn(&program, monitor);
            Ok(program)
        })?;
        let is_read = |it: &Relation| it.has(DirectiveKind::Input) && it.paths().is_none();
        let unfilled = program.relations.iter_enumerated().filter(|(_, it)| is_read(it)).map(|(id, _)| id).collect();
        let database = runtime::Database::new(program, runtime::Options { keep_all: true, ..Default::default() });
        Ok(Self { database, input, control: Control::new(), warnings, unfilled })
    }

    /// What the compiler has to say of the program, such as that a rule may never end.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The columns of a relation.
    pub fn columns(&self, relation: &str) -> Result<Vec<Column>, Error> {
        columns(&self.database, relation)
    }

    /// Uses this many threads, instead of one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.control = self.control.clone().threads(threads);
    }

    /// Sets the threads, the progress and the cancellation of [`Self::run`].
    pub fn set_control(&mut self, control: Control) {
        self.control = control;
    }

    /// Implements the `.functor` called `name`. Where it returns `None`, the rule derives nothing.
    /// It may be called from several threads, and any number of times for the same arguments.
    pub fn set_functor(
        &mut self,
        name: &str,
        functor: impl Fn(&[Value]) -> Option<Value> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        let index = self.database.program().externals.iter().position(|external| external.name == name);
        let index = index.ok_or_else(|| Error::new(anyhow!("the program has no functor `{name}`")))?;
        self.database.set_functor(index, Box::new(functor));
        Ok(())
    }

    /// Adds a fact.
    pub fn insert(&mut self, relation: &str, tuple: &[Value]) -> Result<(), Error> {
        let (id, tuple) = encode(&self.database, relation, tuple)?;
        self.database.insert(id, &tuple);
        self.unfilled.remove(&id);
        Ok(())
    }

    /// Computes all relations.
    pub fn run(self) -> Result<Results, Error> {
        let Self { mut database, input, control, unfilled, .. } = self;
        let Answer { warnings, .. } = control.run(|monitor| {
            for id in unfilled {
                let name = &database.program().relations[id].name;
                let warning =
                    format!("`{name}` has an `.input`, but the library reads no files, and it was given no facts");
                monitor.warn(WarningKind::Inputs, warning);
            }
            let mut runner = Runner::new(&Execution::default(), &database, &input)?;
            runner.run(&mut database, &mut (), Watch::new(&input, monitor))
        })?;
        Ok(Results { database, threads: control.threads, warnings })
    }
}

impl Results {
    /// What may be wrong about the run, such as that a relation with an `.input` got no facts.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The columns of a relation.
    pub fn columns(&self, relation: &str) -> Result<Vec<Column>, Error> {
        columns(&self.database, relation)
    }

    /// The number of tuples of a relation.
    pub fn size(&self, relation: &str) -> Result<u64, Error> {
        Ok(self.database.size(find(&self.database, relation)?))
    }

    /// The tuples of a relation, in order.
    pub fn tuples(&self, relation: &str) -> Result<impl Iterator<Item = Vec<Value>> + use<'_>, Error> {
        tuples(&self.database, relation, self.threads)
    }
}
