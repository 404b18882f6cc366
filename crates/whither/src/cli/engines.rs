//! Chooses the engine that evaluates a program, and runs it.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use whither_bdd::{Evaluation, Outcome, Refusal};
use whither_engine::{Engine, Host, STACK_BYTES};
use whither_store::Staging;

use super::profile::Reports;
use super::{Resources, dataflow, limits};
use crate::load::Input;

/// What a node takes in the manager and its tables.
const NODE_BYTES: u64 = 28;

#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
enum Kind {
    /// Sets and machine code; only the rules that number call paths run on BDDs
    #[default]
    Native,
    /// Binary decision diagrams
    Bdd,
    /// Differential dataflow, for --hosts and --watch
    Dataflow,
}

#[derive(Default, clap::Args)]
pub(super) struct Choice {
    /// The engine
    #[arg(long, value_enum, default_value_t)]
    engine: Kind,
    /// The order of the BDDs' bits from the top, as in 'Field Var[0]*Var[1] Heap[0] Heap[1]'
    #[arg(long, value_name = "ORDER")]
    bdd_order: Option<String>,
    /// A file with such an order; --bdd-search writes it
    #[arg(long, value_name = "FILE")]
    bdd_order_file: Option<PathBuf>,
    /// Try other orders for about this long, such as 90s, and go on with the fastest
    #[arg(long, value_name = "TIME", value_parser = limits::parse_duration)]
    bdd_search: Option<Duration>,
    #[command(flatten)]
    dataflow: dataflow::Flags,
}

/// A program that is ready to run.
#[derive(Default)]
pub(super) struct Runner {
    evaluation: Option<Evaluation>,
    /// Where the order that a search finds is kept.
    saved: Option<PathBuf>,
}

impl Choice {
    fn has_order(&self) -> bool {
        self.bdd_order.is_some() || self.bdd_order_file.is_some() || self.bdd_search.is_some()
    }

    /// How to run on the dataflow engine, if that is the choice.
    pub(super) fn dataflow(&self, reports: &Reports) -> Result<Option<&dataflow::Flags>> {
        match self.engine {
            Kind::Dataflow if self.has_order() => bail!("an order is for BDDs; use --engine bdd"),
            Kind::Dataflow if reports.engine_options().profile => {
                bail!("the dataflow engine has no --profile or --explain")
            }
            Kind::Dataflow => Ok(Some(&self.dataflow)),
            _ if self.dataflow.are_given() => bail!("--hosts and --watch need --engine dataflow"),
            _ => Ok(None),
        }
    }

    /// `is_analysis` says that facts come on demand, and that outputs are stored and not printed.
    pub(super) fn prepare(
        &self,
        engine: &Engine,
        input: &Input,
        resources: &Resources,
        is_analysis: bool,
    ) -> Result<Runner> {
        limits::locate_rules(engine, &input.sources);
        let has_paths = whither_bdd::is_needed(engine.program());
        if self.engine == Kind::Native && !has_paths {
            if self.has_order() {
                bail!("an order is for BDDs; add --engine bdd");
            }
            return Ok(Runner::default());
        }
        if self.bdd_search.is_some() && is_analysis && !has_paths {
            bail!("--bdd-search needs all facts at the start; write them with `whither facts`, and use `whither run`");
        }
        let file = self
            .bdd_order_file
            .as_ref()
            .filter(|it| self.bdd_order.is_none() && (self.bdd_search.is_none() || it.exists()));
        let written = file.map(|path| whither_store::text::read_lines(path)).transpose()?;
        let without_comments =
            |text: String| text.lines().filter_map(|it| it.split('#').next()).collect::<Vec<_>>().join(" ");
        let options = whither_bdd::Options {
            order: self.bdd_order.clone().or(written.map(without_comments)),
            search: self.bdd_search,
            keeps_diagrams: is_analysis,
            ..fitted_to(resources)
        };
        let evaluation = Evaluation::new(engine, options).map_err(|refusal| match (refusal, file) {
            (Refusal::Program(faults), _) => input.reject(&faults),
            (Refusal::Order(cause), Some(path)) => anyhow!("{}: {cause}", path.display()),
            (Refusal::Order(cause), None) => anyhow!("--bdd-order: {cause}"),
        })?;
        Ok(Runner {
            evaluation: Some(evaluation),
            saved: self.bdd_order_file.clone().filter(|_| self.bdd_search.is_some()),
        })
    }
}

/// Options for as many nodes and threads as there is room for. OxiDD reserves all of that at its start.
fn fitted_to(resources: &Resources) -> whither_bdd::Options {
    let usual = whither_bdd::Options::default();
    let mut threads = rayon::current_num_threads();
    let mut bytes = limits::memory(resources.max_memory).unwrap_or(8 << 30);
    if let Some(left) = limits::address_space_left() {
        threads = threads.min((left / 4) as usize / STACK_BYTES).max(1);
        // The other half is for the native engine's tables.
        bytes = bytes.min(left.saturating_sub((threads * STACK_BYTES) as u64) / 2);
    }
    let nodes = (bytes / NODE_BYTES).clamp(1 << 16, 1 << 31) as usize;
    // Unlike the nodes, the whole cache is in memory from the start.
    whither_bdd::Options { threads, nodes, cache: usual.cache.min(1 << (nodes / 4).ilog2()), ..usual }
}

impl Runner {
    /// The plans of the rules that run on BDDs, if any do.
    pub(super) fn explain(&self, engine: &Engine, input: &Input) -> Option<String> {
        Some(self.evaluation.as_ref()?.explain(engine.program(), &|span| input.sources.place(span)))
    }

    pub(super) fn run(&self, engine: &mut Engine, host: &mut dyn Host) -> Result<Outcome> {
        let outcome = match &self.evaluation {
            Some(evaluation) => evaluation.run(engine, host)?,
            None => engine.run(host).map(|()| Outcome::default())?,
        };
        if let Some(cause) = &engine.profile().codegen_fault {
            tell!("warning: some rules were interpreted, which is slower, as no code could be generated: {cause}");
        }
        for (order, time) in &outcome.trials {
            tell!("{:>9}  {order}", time.map_or("slower".to_owned(), |time| format!("{:.3} s", time.as_secs_f64())));
        }
        if !outcome.trials.is_empty() {
            tell!("the fastest order is: {}", outcome.order);
        }
        if let Some(path) = &self.saved {
            crate::io::protect::named(path, None::<&std::path::Path>)?;
            let mut staging = Staging::default();
            staging.write(path, |file| writeln!(file, "{}", outcome.order))?;
            staging.commit()?;
        }
        if outcome.merged > 0 {
            let (merged, bits) = (super::grouped(outcome.merged as u64), outcome.path_bits);
            tell!(
                "warning: {bits} bits cannot number all paths; some of those that lead to {merged} nodes of the graph are merged"
            );
        }
        Ok(outcome)
    }
}
