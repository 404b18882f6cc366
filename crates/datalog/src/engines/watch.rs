//! Tells a monitor how a run gets on, and says where the run was if it is stopped.

use std::time::{Duration, Instant};

use anyhow::Result;
use whither_compiler::ir::{RelationId, Rule};
use whither_runtime::{Database, Detail, Error, Host, Supply};

use crate::message::grouped;
use crate::{Input, Monitor, Progress};

const INTERVAL: Duration = Duration::from_millis(100);

/// What to say of a run while it lasts.
pub struct Watch<'a> {
    pub(super) input: &'a Input,
    pub(super) monitor: &'a Monitor,
    /// What progress counts: the tuples of some relations together, and what to call them. By default it is those of
    /// the relation that is being derived.
    pub counted: Vec<(Vec<RelationId>, &'static str)>,
    /// Says what has grown so far.
    pub explain: Option<&'a (dyn Fn(&Database) -> String + Sync)>,
}

/// The host of a watched run.
pub(super) struct Watched<'a> {
    watch: Watch<'a>,
    supplier: &'a mut dyn Host,
    last: Instant,
}

impl<'a> Watch<'a> {
    /// For a run of the program of `input`.
    pub fn new(input: &'a Input, monitor: &'a Monitor) -> Self {
        Self { input, monitor, counted: Vec::new(), explain: None }
    }

    /// Lets a cancellation interrupt the run of `database`, and name the rule that it was in.
    pub(super) fn register(&self, database: &Database) -> Result<()> {
        // A program may state a million facts, and none of them takes long.
        let place = |rule: &Rule| if rule.is_fact() { None } else { Some(self.input.sources.place(rule.span)) };
        database.activity().locate(|| database.program().rules.iter().map(place).collect());
        self.monitor.watch(database.activity())
    }

    pub(super) fn begin(self, database: &Database, supplier: &'a mut dyn Host) -> Result<Watched<'a>> {
        self.register(database)?;
        Ok(Watched { watch: self, supplier, last: Instant::now() })
    }
}

/// What the running rule adds to, and how much there is of it.
fn growing(progress: whither_runtime::Progress<'_>) -> Option<(String, u64)> {
    match progress.detail {
        Detail::Tables => {
            let (database, head) = (progress.database, progress.rule?.head.relation);
            Some((format!("tuples in `{}`", database.program().relations[head].name), database.size(head)))
        }
        Detail::Nodes(nodes) => Some(("nodes".to_owned(), nodes as u64)),
        Detail::Tuples(tuples) => {
            let head = &progress.database.program().relations[progress.rule?.head.relation].name;
            Some((format!("tuples in `{head}` and all other relations"), tuples))
        }
    }
}

impl Host for Watched<'_> {
    fn supply(&mut self, demand: RelationId, tuples: &[u32], supply: &mut Supply<'_>) -> Result<(), Error> {
        self.supplier.supply(demand, tuples, supply)
    }

    fn progress(&mut self, progress: whither_runtime::Progress<'_>) -> Result<(), Error> {
        let Watch { input, monitor, ref counted, explain } = self.watch;
        if let Some(reason) = monitor.reason_to_stop() {
            let mut message = reason.to_owned();
            if let Some((rule, (noun, count))) = progress.rule.zip(growing(progress)) {
                message +=
                    &format!(", in the rule at {}, with {} {noun}", input.sources.place(rule.span), grouped(count));
            }
            return Err(Error::Host(message.into()));
        }
        let (database, has_tables) = (progress.database, progress.detail == Detail::Tables);
        if let Some(explain) = explain
            && has_tables
            && monitor.observer().wants_last_words()
        {
            monitor.observer().last_words(&explain(database));
        }
        if self.last.elapsed() < INTERVAL {
            return Ok(());
        }
        self.last = Instant::now();
        let counts = if has_tables && !counted.is_empty() {
            let total = |parts: &[RelationId]| parts.iter().map(|&part| database.size(part)).sum();
            counted.iter().map(|(parts, noun)| ((*noun).to_owned(), total(parts))).collect()
        } else {
            Vec::from_iter(growing(progress))
        };
        monitor.observer().progress(&Progress { counts });
        Ok(())
    }
}
