//! Chooses the engines that evaluate a program, and runs it on them.

#[cfg(feature = "bdd")]
mod bdd;
#[cfg(feature = "dataflow")]
mod changes;
#[cfg(feature = "dataflow")]
mod dataflow;
mod session;
mod watch;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use num_bigint::BigUint;
use whither_compiler::ir::{Program, RelationId};
use whither_engine::Native;
use whither_runtime::{Database, Error, Evaluator, Host};
use whither_store::Diagram;

pub use self::session::{Session, Task};
pub use self::watch::Watch;
use crate::{Input, Reports, WarningKind};

/// What evaluates the rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Sets and machine code. Only the rules that number call paths run on BDDs.
    #[default]
    Native,
    /// Binary decision diagrams. It needs the cargo feature `bdd`.
    Bdd,
    /// Differential dataflow. It needs the cargo feature `dataflow`.
    Dataflow,
}

/// The order of the BDDs' bits.
#[derive(Clone, Default, PartialEq)]
pub struct BddOrder {
    /// The order, from the top.
    pub text: Option<String>,
    /// A file with such an order. A search writes it.
    pub file: Option<PathBuf>,
    /// How long to try other orders.
    pub search: Option<Duration>,
}

/// How to evaluate a program.
#[derive(Clone, Default)]
pub struct Execution {
    /// The engine.
    pub engine: Engine,
    /// For BDDs, their order.
    pub order: BddOrder,
    /// For BDDs, the bytes that the process may use, if that is known. They reserve their nodes at the start.
    pub memory: Option<u64>,
    /// For BDDs, what tells how much address space is left, if that is limited.
    pub address_space_left: Option<fn() -> Option<u64>>,
    /// For dataflow, the processes that share the work.
    #[cfg(feature = "dataflow")]
    pub cluster: Option<whither_dataflow::Cluster>,
    /// For dataflow, whether to keep running and follow changes of the inputs.
    pub watch: bool,
    /// What to report on the run.
    pub reports: Reports,
    /// Whether the process is about to end, so that nothing need be freed.
    pub is_last: bool,
}

/// A value that is not dropped if the process is about to end, which frees everything faster.
pub struct Kept<T> {
    /// It is `None` only while this is dropped.
    value: Option<T>,
    is_last: bool,
}

impl<T> Kept<T> {
    /// `is_last` says that the process is about to end.
    pub fn new(value: T, is_last: bool) -> Self {
        Self { value: Some(value), is_last }
    }

    /// Drops the value in any case.
    pub fn free(mut self) {
        self.is_last = false;
    }
}

impl<T> std::ops::Deref for Kept<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.as_ref().expect("it has not been dropped")
    }
}

impl<T> std::ops::DerefMut for Kept<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().expect("it has not been dropped")
    }
}

impl<T> Drop for Kept<T> {
    fn drop(&mut self) {
        if self.is_last {
            std::mem::forget(self.value.take());
        }
    }
}

/// What a run on BDDs leaves beside the tables of its database. After other runs it is empty.
#[derive(Default)]
pub struct Outcome {
    /// The outputs that stay diagrams.
    pub diagrams: Vec<(RelationId, Diagram)>,
    /// The sizes that the database cannot hold.
    pub sizes: Vec<(RelationId, BigUint)>,
    /// The most nodes that were in use.
    pub nodes: usize,
    /// How many bits the numbers of paths have.
    pub path_bits: usize,
    /// How many nodes of graphs have paths that share a number, because there were no more bits.
    pub merged: usize,
}

impl Execution {
    /// Fails if there are options for another engine than the chosen one.
    pub fn check(&self) -> Result<()> {
        if self.engine != Engine::Dataflow {
            if self.needs_session() {
                bail!("--hosts and --watch need --engine dataflow");
            }
        } else if self.order != BddOrder::default() {
            bail!("an order is for BDDs; use --engine bdd");
        } else if self.reports.options().profile {
            bail!("the dataflow engine has no --profile or --explain");
        }
        Ok(())
    }

    /// Whether it takes [`Self::run_session`], and not just a [`Runner`].
    pub(crate) fn needs_session(&self) -> bool {
        #[cfg(feature = "dataflow")]
        if self.cluster.is_some() {
            return true;
        }
        self.watch
    }
}

/// Whether the program numbers paths, which only BDDs can do.
pub(crate) fn numbers_paths(program: &Program) -> bool {
    program.needed().any(|id| program.relations[id].paths().is_some())
}

/// The engines that a program is ready to run on.
pub struct Runner {
    /// It takes the strata that no other does.
    native: Native,
    other: Option<Other>,
    reports: Reports,
}

enum Other {
    #[cfg(feature = "bdd")]
    Bdd(Box<bdd::Planned>),
    #[cfg(feature = "dataflow")]
    Dataflow(whither_dataflow::Dataflow),
}

impl Runner {
    /// The native engine alone.
    pub fn native(reports: Reports) -> Self {
        Self { native: Native::default(), other: None, reports }
    }

    /// The native engine, with tuples arriving in the order of the heights of their lowest proofs.
    pub fn breadth_first() -> Self {
        Self { native: Native::new(whither_engine::Options::breadth_first()), ..Self::native(Reports::default()) }
    }

    /// For a program that has all its facts at the start, and whose outputs become tables.
    pub fn new(execution: &Execution, database: &Database, input: &Input) -> Result<Self> {
        Self::prepare(execution, database, input, false)
    }

    /// For a program whose facts come on demand, and whose outputs may stay diagrams.
    pub fn for_analysis(execution: &Execution, database: &Database, input: &Input) -> Result<Self> {
        if execution.engine == Engine::Bdd && execution.order.search.is_some() && !numbers_paths(database.program()) {
            bail!("--bdd-search needs all facts at the start; write them with `whither facts`, and use `whither run`");
        }
        Self::prepare(execution, database, input, true)
    }

    #[cfg_attr(not(feature = "bdd"), allow(unused_variables))]
    fn prepare(execution: &Execution, database: &Database, input: &Input, keeps_diagrams: bool) -> Result<Self> {
        execution.check()?;
        let other = match execution.engine {
            Engine::Native if !numbers_paths(database.program()) => {
                if execution.order != BddOrder::default() {
                    bail!("an order is for BDDs; add --engine bdd");
                }
                None
            }
            #[cfg(feature = "bdd")]
            Engine::Native | Engine::Bdd => {
                Some(Other::Bdd(Box::new(bdd::Planned::new(execution, database, input, keeps_diagrams)?)))
            }
            #[cfg(not(feature = "bdd"))]
            Engine::Native | Engine::Bdd => return Err(crate::lacks("BDDs, which this needs", "bdd")),
            #[cfg(feature = "dataflow")]
            Engine::Dataflow => {
                let engine = whither_dataflow::Dataflow;
                input.reject_any(&engine.refusals(database.program()))?;
                Some(Other::Dataflow(engine))
            }
            #[cfg(not(feature = "dataflow"))]
            Engine::Dataflow => return Err(crate::lacks("dataflow engine", "dataflow")),
        };
        Ok(Self { other, ..Self::native(execution.reports) })
    }

    /// The plans of the rules, unless they are the native engine's.
    #[cfg_attr(not(feature = "bdd"), allow(unused_variables))]
    pub(crate) fn explain(&self, program: &Program, input: &Input) -> Option<String> {
        match *self.other.as_ref()? {
            #[cfg(feature = "bdd")]
            Other::Bdd(ref planned) => Some(planned.explain(program, input)),
            #[cfg(feature = "dataflow")]
            Other::Dataflow(_) => Some(String::new()),
        }
    }

    /// Computes the relations of `database`. `supplier` gives the facts that are demanded.
    pub fn run(&mut self, database: &mut Database, supplier: &mut dyn Host, watch: Watch<'_>) -> Result<Outcome> {
        let (input, monitor) = (watch.input, watch.monitor);
        let mut host = watch.begin(database, supplier)?;
        let mut evaluators = Vec::from_iter(self.other.as_mut().map(Other::evaluator));
        evaluators.push(&mut self.native);
        let evaluated = whither_runtime::run(database, &mut evaluators, &mut host);
        monitor.observer().evaluated();

        if evaluated.is_ok() || monitor.is_at_limit() {
            self.reports.give(database, self, input, monitor);
        }
        match evaluated {
            Err(Error::Refused(faults)) => return Err(input.reject(&faults)),
            evaluated => evaluated?,
        }
        if let Some(cause) = &database.profile().codegen_fault {
            let warning =
                format!("some rules were interpreted, which is slower, as no code could be generated: {cause}");
            monitor.warn(WarningKind::Engine, warning);
        }
        #[cfg(feature = "bdd")]
        if let Some(Other::Bdd(planned)) = &mut self.other {
            return planned.finish(monitor);
        }
        Ok(Outcome::default())
    }
}

impl Other {
    fn evaluator(&mut self) -> &mut dyn Evaluator {
        match *self {
            #[cfg(feature = "bdd")]
            Self::Bdd(ref mut planned) => &mut planned.engine,
            #[cfg(feature = "dataflow")]
            Self::Dataflow(ref mut engine) => engine,
        }
    }
}
