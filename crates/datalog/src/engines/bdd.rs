//! Prepares the BDD engine, and reports on its run.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use whither_bdd::{Evaluation, Options, Refusal};
use whither_compiler::ir::Program;
use whither_runtime::{Database, STACK_BYTES};
use whither_store::Staging;

use super::{BddOrder, Execution, Outcome};
use crate::message::grouped;
use crate::{Input, Monitor, WarningKind, protect};

/// What a node takes in the manager and its tables.
const NODE_BYTES: u64 = 28;
/// The room for nodes if the limit on memory is not known. It is reserved, and used only as needed.
const USUAL_BYTES: u64 = 8 << 30;

pub(super) struct Planned {
    pub(super) engine: Evaluation,
    /// Where the order that a search finds is kept.
    saved: Option<PathBuf>,
}

impl Planned {
    pub(super) fn new(execution: &Execution, database: &Database, input: &Input, keeps_diagrams: bool) -> Result<Self> {
        let BddOrder { text, file, search } = &execution.order;
        // A search may write the file for the first time.
        let read = file.as_ref().filter(|file| text.is_none() && (search.is_none() || file.exists()));
        let order = match read {
            Some(file) => Some(without_comments(&whither_store::text::read_lines(file)?)),
            None => text.clone(),
        };
        let options = Options { order, search: *search, keeps_diagrams, ..fitted_to(execution) };
        let engine = Evaluation::new(database, options).map_err(|refusal| match (refusal, read) {
            (Refusal::Program(faults), _) => input.reject(&faults),
            (Refusal::Order(cause), Some(file)) => anyhow!("{}: {cause}", file.display()),
            (Refusal::Order(cause), None) => anyhow!("--bdd-order: {cause}"),
        })?;
        Ok(Self { engine, saved: if search.is_some() { file.clone() } else { None } })
    }

    pub(super) fn explain(&self, program: &Program, input: &Input) -> String {
        self.engine.explain(program, &|span| input.sources.place(span))
    }

    /// Reports on the search and on merged paths, after a run that has ended well.
    pub(super) fn finish(&mut self, monitor: &Monitor) -> Result<Outcome> {
        let whither_bdd::Outcome { order, trials, nodes, diagrams, sizes, path_bits, merged } =
            self.engine.take_outcome();
        for (order, time) in &trials {
            let time = time.map_or("slower".to_owned(), |time| format!("{:.3} s", time.as_secs_f64()));
            monitor.observer().report(&format!("{time:>9}  {order}\n"));
        }
        if !trials.is_empty() {
            monitor.observer().report(&format!("the fastest order is: {order}\n"));
        }
        if let Some(path) = &self.saved {
            protect::named(path, None::<&Path>)?;
            let mut staging = Staging::default();
            staging.write(path, |file| writeln!(file, "{order}"))?;
            staging.commit()?;
        }
        if merged > 0 {
            let merged = grouped(merged as u64);
            let warning = format!(
                "{path_bits} bits cannot number all paths; some of those that lead to {merged} nodes of the graph are merged"
            );
            monitor.warn(WarningKind::Approximate, warning);
        }
        Ok(Outcome { diagrams, sizes, nodes, path_bits, merged })
    }
}

fn without_comments(text: &str) -> String {
    Vec::from_iter(text.lines().filter_map(|line| line.split('#').next())).join(" ")
}

/// Options for as many nodes and threads as there is room for. OxiDD reserves all of that at its start.
fn fitted_to(execution: &Execution) -> Options {
    let usual = Options::default();
    let mut threads = rayon::current_num_threads();
    let mut bytes = execution.memory.unwrap_or(USUAL_BYTES);
    if let Some(left) = execution.address_space_left.and_then(|measure| measure()) {
        threads = threads.min((left / 4) as usize / STACK_BYTES).max(1);
        // The other half is for the native engine's tables.
        bytes = bytes.min(left.saturating_sub((threads * STACK_BYTES) as u64) / 2);
    }
    let nodes = (bytes / NODE_BYTES).clamp(1 << 16, 1 << 31) as usize;
    // Unlike the nodes, the whole cache is in memory from the start.
    Options { threads, nodes, cache: usual.cache.min(1 << (nodes / 4).ilog2()), ..usual }
}
