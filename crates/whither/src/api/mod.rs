//! The library's interface to the engine.

mod live;

use std::path::Path;

use whither_compiler::ir::{RelationId, RelationKind};
use whither_engine::{Engine, Options, Value};
use whither_store::SortedRows;
use whither_store::text::Style;

pub use self::live::{Live, Transaction};
use crate::load::Input;

/// Why something failed, as a message for the user. For a faulty program it quotes the source.
#[derive(Debug)]
pub struct Error(anyhow::Error);

impl std::fmt::Display for Error {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:#}", self.0)
    }
}

impl std::error::Error for Error {}

/// A program and the facts that it has been given.
///
/// Every relation is computed, and `.input` and `.output` directives are not acted on.
pub struct Database {
    engine: Engine,
    threads: usize,
    /// For messages that quote the source.
    input: Input,
}

/// The relations that a program computed.
pub struct Results {
    engine: Engine,
}

fn find(engine: &Engine, name: &str) -> Result<RelationId, Error> {
    let found = engine.program().find(name).filter(|&id| engine.program().relations[id].kind != RelationKind::Inline);
    found.ok_or_else(|| Error(anyhow::anyhow!("the program has no relation `{name}`, or it is inline")))
}

fn encode(engine: &Engine, relation: &str, tuple: &[Value]) -> Result<(RelationId, Vec<u32>), Error> {
    let id = find(engine, relation)?;
    let columns = &engine.program().relations[id].columns;
    if columns.len() != tuple.len() {
        return Err(Error(anyhow::anyhow!("`{relation}` has {} columns, not {}", columns.len(), tuple.len())));
    }
    let encode = |(value, (name, repr)): (&Value, &(String, _))| {
        value
            .encode(engine.values(), *repr)
            .map_err(|cause| Error(anyhow::anyhow!("column `{name}` of `{relation}`: {cause}")))
    };
    let tuple = tuple.iter().zip(columns).map(encode).collect::<Result<Vec<u32>, Error>>()?;
    Ok((id, tuple))
}

fn tuples<'a>(engine: &'a Engine, relation: &str) -> Result<impl Iterator<Item = Vec<Value>> + use<'a>, Error> {
    let id = find(engine, relation)?;
    let reprs = engine.program().relations[id].reprs();
    let rows = SortedRows::new(engine.table(id), &reprs, engine.sets(), engine.values(), Style::Quoted);
    let decode = move |tuple: Vec<u32>| {
        tuple.iter().zip(&reprs).map(|(&bits, &repr)| Value::decode(engine.values(), repr, bits)).collect()
    };
    Ok(rows.into_tuples().map(decode))
}

impl Database {
    /// Compiles the text of a program. It includes files from the current directory.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        let mut input = Input::default();
        input.add_text("program", text);
        Self::compile(input)
    }

    /// Compiles the program in a file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut input = Input::default();
        input.add_file(path.as_ref()).map_err(Error)?;
        Self::compile(input)
    }

    fn compile(mut input: Input) -> Result<Self, Error> {
        let options = whither_compiler::Options { keep_all: true, goal: None };
        // Compiling recurses over the program, so it needs the stack of the engine's threads.
        let program = crate::thread_pool(1).and_then(|pool| pool.install(|| input.compile(&options))).map_err(Error)?;
        Ok(Self { engine: Engine::new(program, Options { keep_all: true, ..Options::default() }), threads: 0, input })
    }

    /// Uses this many threads, instead of one for each core.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads;
    }

    /// Implements the `.functor` called `name`. Where it returns `None`, the rule derives nothing.
    /// It may be called from several threads, and any number of times for the same arguments.
    pub fn set_functor(
        &mut self,
        name: &str,
        functor: impl Fn(&[Value]) -> Option<Value> + Send + Sync + 'static,
    ) -> Result<(), Error> {
        let index = self.engine.program().externals.iter().position(|external| external.name == name);
        self.engine.set_functor(
            index.ok_or_else(|| Error(anyhow::anyhow!("the program has no functor `{name}`")))?,
            Box::new(functor),
        );
        Ok(())
    }

    /// Adds a fact.
    pub fn insert(&mut self, relation: &str, tuple: &[Value]) -> Result<(), Error> {
        let (id, tuple) = encode(&self.engine, relation, tuple)?;
        self.engine.insert(id, &tuple);
        Ok(())
    }

    /// Computes all relations.
    pub fn run(mut self) -> Result<Results, Error> {
        let pool = crate::thread_pool(self.threads).map_err(Error)?;
        pool.install(|| self.engine.run(&mut ())).map_err(|cause| Error(cause.into()))?;
        Ok(Results { engine: self.engine })
    }
}

impl Results {
    /// The number of tuples of a relation.
    pub fn size(&self, relation: &str) -> Result<u64, Error> {
        Ok(self.engine.size(find(&self.engine, relation)?))
    }

    /// The tuples of a relation, in order.
    pub fn tuples(&self, relation: &str) -> Result<impl Iterator<Item = Vec<Value>> + use<'_>, Error> {
        tuples(&self.engine, relation)
    }
}
